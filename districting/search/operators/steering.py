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
_RELAXING, _IGNORING = 0.2, 0.08


def steered(instance: Instance, rules: Rules, task: OffspringTask) -> Rules:
    """Hold each such score about where the parent has it, and take the targeted one further."""
    parent = task.parent
    if not instance.tracked.shares or parent is None or parent.zones != task.zones:
        return rules
    rng = np.random.default_rng(task.seed)
    measures = instance.measure(parent.plan[None], parent.zones)
    target = rules.target[:, 0]
    rows: list[list[float]] = []
    for required, score in instance.required:
        if score.shares and not isinstance(score.term, Count):
            now = float(score.values(measures, target)[0])
            # A quota is only near the score, so a plan that fails it is sent past the bound.
            past = rng.random() * float(required.excess(now))
            span = (
                required.least + past * (now < required.least),
                required.most - past * (now > required.most),
            )
            rows += _quotas(score, measures.sums, now, (min(span), max(span)), rng)
    for column, score in enumerate(instance.objectives):
        targeted = task.scalarisation.targeted == column
        if score.shares and not parent.violation and (targeted or rng.random() > _IGNORING):
            now = float(score.values(measures, target)[0])
            rows += _quotas(score, measures.sums, now, _wanted(score, now, targeted, rng), rng)
    return rules._replace(quotas=np.vstack([rules.quotas, quota_table(rows)]))


def _wanted(
    score: Score, now: float, targeted: bool, rng: np.random.Generator
) -> tuple[float, float]:
    relaxing = not targeted and rng.random() < _RELAXING
    if score.goal.absolute:
        most = abs(now) * (0.8 * rng.random() if targeted else 1 + 2 * relaxing)
        return -most, most
    return now + score.factor * (int(targeted) - int(relaxing)), np.inf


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
        part, whole = score.tracked.sums_of(place, sums[0])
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
            yield score.tracked.row(place, quota, favourite if quota.inside else -1)
