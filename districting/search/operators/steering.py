"""Quotas and sizes for one offspring, which steer the scores that no single move changes."""

from collections.abc import Iterator

import numpy as np

from districting.arrays import Floats
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD
from districting.kernels.scores import Score, gaps, quota_table
from districting.kernels.state import Rules
from districting.model.terms import Count, count_quotas
from districting.search.operators.task import OffspringTask, Variation

# The shares of offspring that give up some of a score, and that take no heed of it.
_RELAXING, _IGNORING = 0.2, 0.08
# The share whose window of sizes holds their parent, and how far the others' lies from that.
_STAYING, _SLIDE = 0.6, 0.1


def with_window(instance: Instance, task: OffspringTask) -> OffspringTask:
    """A bound on `range` or `ratio` lets all zones' sizes slide together. Choose where to."""
    windows, parent = instance.windows(task.zones), task.parent
    rise = windows[:, 1] - windows[:, 0]
    if not (sliding := (rise > 0).all(axis=(1, 2))).any():
        return task
    rng = np.random.default_rng((task.seed, 2))
    if parent is None or parent.zones != task.zones or task.variation is Variation.GROWTH:
        place = 0.5 if rng.random() < 0.5 else rng.random()
    else:
        loads = instance.measure(parent.plan[None], task.zones).sums[0, :, LOAD]
        reached = (loads - windows[sliding, 0]) / rise[sliding]
        first, last = np.clip([reached[:, 1].max(), reached[:, 0].min()], 0, 1)
        place = first + rng.random() * (last - first)
        if rng.random() > _STAYING:
            place = np.clip(place + _SLIDE * rng.standard_normal(), 0, 1)
    return task._replace(scalarisation=task.scalarisation._replace(place=float(place)))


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
        exact = isinstance(score.term, Count) and score.term.seats is None
        if score.shares and not exact:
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
            gap, gaining = gaps(term, part, whole), own < least
            if term.seats is not None:
                least, most = _in_zones(term.seats, gap, least, most, rng)
            quotas = count_quotas(term.low, term.high, len(part), least, most)
            waiting = np.argsort(gap, kind="stable")[(gap == 0).sum() :]
            if gaining and least <= len(part) and len(waiting):
                # The nearest zone may be a dead end, so the next ones get a turn.
                favourite = waiting[min(rng.geometric(0.4) - 1, len(waiting) - 1)]
        else:
            quotas = term.steer(part, whole, least, most)
        for quota in quotas:
            yield score.tracked.row(place, quota, favourite if quota.inside else -1)


def _in_zones(
    seats: Floats, gap: Floats, least: float, most: float, rng: np.random.Generator
) -> tuple[float, float]:
    """A range of seats as one of zones, taking those that are nearest to the band first."""
    held = np.cumsum([0, *seats[np.argsort(gap, kind="stable")]])
    fewest = int(np.searchsorted(held, least))
    greatest = int(np.searchsorted(held, most, side="right")) - 1
    # To give up a zone for one with more seats is a gain too.
    swapping = fewest > max((gap == 0).sum(), 1) and rng.random() < _RELAXING
    return float(min(fewest - swapping, len(seats))), float(max(greatest, fewest - swapping))
