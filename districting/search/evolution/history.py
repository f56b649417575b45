"""How the front grew over time, for convergence plots."""

from collections.abc import Sequence

import numpy as np

from districting.arrays import Floats
from districting.model.front import non_dominated
from districting.search.evolution.generations import Evolution
from districting.search.operators.member import costs_of
from districting.search.operators.task import Offspring

# Fronts of several objectives are recorded no more often than each time the clock grows by this.
_SPACING = 1.05


def record(
    history: list[tuple[float, Floats]],
    evolution: Evolution,
    offspring: Sequence[Offspring],
    began: float,
    now: float,
) -> None:
    """Add what a generation found. `began` is the search's start on the clock of `Offspring`."""
    if not evolution.valid_plans:
        return
    front = costs_of(evolution.archive)
    front = front[non_dominated(front)]
    if front.shape[1] == 1:
        for each in sorted(offspring, key=lambda each: each.finished):
            child = min(each.members, key=lambda member: (member.violation, member.costs[0]))
            if not child.violation and (not history or child.costs[0] < history[-1][1][0, 0]):
                earliest = history[-1][0] if history else 0.0
                seconds = float(np.clip(each.finished - began, earliest, now))
                history.append((seconds, child.costs[None]))
    if history and np.array_equal(history[-1][1], front):
        return
    if len(history) > 1 and now < _SPACING * history[-2][0]:
        history.pop()
    history.append((now, front))
