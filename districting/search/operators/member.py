"""A plan together with what selection needs to know of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.instance import CUT_EDGES, Instance
from districting.model.front import rounded
from districting.model.terms import UnitSum

# Of plans with equal counts, the one nearest to the next is better by up to this, and so is kept.
_NEARNESS_BONUS = 1e-4
# A sum over units is blind to the empty ones, so among equal plans fewer cuts win by this share.
_TIE_BREAK = 2e-8


class Member(NamedTuple):
    plan: Ints
    zones: int
    costs: Floats
    # 0 exactly if the plan is valid.
    violation: float
    deviation: float


def costs_of(members: Sequence[Member]) -> Floats:
    return np.array([member.costs for member in members])


def violations_of(members: Sequence[Member]) -> Floats:
    return np.array([member.violation for member in members])


def assess(instance: Instance, plans: Ints, zones: int) -> list[Member]:
    """The first plan, and those of the rest that are valid and that no other one beats."""
    measures = instance.measure(plans, zones)
    costs = instance.costs(plans, measures, zones)
    for column, score in enumerate(instance.at(zones).objectives):
        if score.shares:
            costs[:, column] -= _NEARNESS_BONUS * score.nearness(measures.sums)
    if CUT_EDGES not in instance.places:
        relative_cut = measures.values[:, CUT_EDGES] / instance.usual_cut(zones)
        for column, score in enumerate(instance.objectives):
            if isinstance(score.term, UnitSum):
                costs[:, column] += _TIE_BREAK * relative_cut * (1 + np.abs(costs[:, column]))
    costs, breach = rounded(costs), instance.violations(plans, measures, zones)
    wanted = breach == 0
    if len(plans) > 1:
        no_worse = (costs[:, None] <= costs).all(axis=2) & wanted[:, None]
        wanted &= ~(no_worse & ~np.tril(no_worse.T)).any(axis=0)
    wanted[0] = True
    violations, deviations = breach.tolist(), measures.deviations.tolist()
    return [
        Member(plans[row].copy(), zones, costs[row], violations[row], deviations[row])
        for row in np.flatnonzero(wanted)
    ]
