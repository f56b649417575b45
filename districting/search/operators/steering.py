"""Quotas for one offspring, which steer the scores that no single move changes."""

from collections.abc import Iterator

import numpy as np

from districting.arrays import Floats
from districting.kernels.instance import Instance
from districting.kernels.scores import Score, gaps, quota_table
from districting.kernels.state import Rules
from districting.model.terms import Count, count_quotas
from districting.search.operators.task import OffspringTask

# The shares of offspring that give up some of a score, and that take no heed of it.
_YIELDING, _HEEDLESS = 0.2, 0.08


def steered(instance: Instance, rules: Rules, recipe: OffspringTask) -> Rules:
    """Hold each such score about where the parent has it, and press the aim's own further."""
    parent = recipe.parent
    if not instance.kept.shares or parent is None or parent.zones != recipe.zones:
        return rules
    rng = np.random.default_rng(recipe.seed)
    measures = instance.measure(parent.plan[None], parent.zones)
    target = rules.target[:, 0]
    rows: list[list[float]] = []
    for required, score in instance.required:
        if score.shares and not isinstance(score.term, Count):
            now = float(score.values(measures, target)[0])
            # A quota is only near the score, so a plan that fails it aims past the bound.
            past = rng.random() * float(required.excess(now))
            span = (
                required.least + past * (now < required.least),
                required.most - past * (now > required.most),
            )
            rows += _quotas(score, measures.sums, now, (min(span), max(span)), rng)
    for column, score in enumerate(instance.objectives):
        pressed = recipe.aim.pressed == column
        if score.shares and not parent.violation and (pressed or rng.random() > _HEEDLESS):
            now = float(score.values(measures, target)[0])
            rows += _quotas(score, measures.sums, now, _wanted(score, now, pressed, rng), rng)
    return rules._replace(quotas=np.vstack([rules.quotas, quota_table(rows)]))


def _wanted(
    score: Score, now: float, pressed: bool, rng: np.random.Generator
) -> tuple[float, float]:
    yielding = not pressed and rng.random() < _YIELDING
    if score.goal.absolute:
        most = abs(now) * (0.8 * rng.random() if pressed else 1 + 2 * yielding)
        return -most, most
    return now + score.factor * (int(pressed) - int(yielding)), np.inf


def _quotas(
    score: Score, sums: Floats, now: float, wanted: tuple[float, float], rng: np.random.Generator
) -> Iterator[list[float]]:
    """One of the score's shares makes the whole change, and the others stay as good."""
    mover = rng.integers(len(score.shares))
    for number, ((term, place), (own,)) in enumerate(
        zip(score.shares, score.by_share(sums), strict=True)
    ):
        least, most = (
            own + (bound - now) / score.factor if number == mover or np.isinf(bound) else own
            for bound in wanted
        )
        part, whole = score.kept.sums_of(place, sums[0])
        favourite = -1
        if isinstance(term, Count):
            quotas = count_quotas(term.low, term.high, len(part), least, most)
            if own < least <= len(part):
                # The nearest zone may be a dead end, so the next ones get a turn.
                waiting = np.argsort(gaps(term, part, whole), kind="stable")[int(own) :]
                favourite = waiting[min(rng.geometric(0.4) - 1, len(waiting) - 1)]
        else:
            quotas = term.steer(part, whole, least, most)
        for quota in quotas:
            yield score.kept.row(place, quota, favourite if quota.inside else -1)
