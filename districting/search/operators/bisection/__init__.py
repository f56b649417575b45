"""Operators for exact balance and few splits at once.

Whole areas all but never add up to an exact load, so each zone after the first costs a split. These
operators spend no more: they halve a region again and again, each time through one area.
"""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.search.operators.areas import effort_scale, split_importance
from districting.search.operators.areas.area_graph import area_graphs
from districting.search.operators.bisection.working_plan import BisectedPlan
from districting.search.operators.member import Member, assess
from districting.search.operators.steering import steered
from districting.search.operators.task import OffspringTask, Operator, Variation
from districting.search.operators.tight_balance.atom_graph import atom_graph_of

# The share of new plans that are drawn by halving, and the most of other offspring.
_CONSTRUCTED, _REWORKED = 0.25, 0.85
# Work for the root of nodes × zones.
_EFFORT = 4_000


def make_offspring(
    inner: Operator, instance: Instance, task: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    kinds, parent, zones = area_graphs(instance), task.parent, task.zones
    if (
        not kinds
        or zones < 2
        or task.variation is Variation.START
        or task.scalarisation.targeted >= 0
    ):
        return inner(instance, task, stop)
    granularity, rules = (
        atom_graph_of(instance).granularity,
        task.scalarisation.rules(instance, zones),
    )
    column = granularity.narrowest(rules.lower, rules.upper)
    if column is None:
        return inner(instance, task, stop)
    # The inner operators draw from the plain seed.
    rng = np.random.default_rng((task.seed, 1))
    area_graph = kinds[int(rng.integers(len(kinds)))]

    def working_plan(member: Member) -> BisectedPlan:
        exact = granularity.rounded(steered(instance, rules, task))
        weights = task.scalarisation.weights(instance, zones)
        return BisectedPlan(instance, area_graph, exact, weights, member.plan, column, rng, stop)

    is_new = task.variation is Variation.GROWTH
    if parent and parent.zones == zones and not (is_new or parent.violation):
        if rng.random() >= _REWORKED * split_importance(instance, area_graph, task, parent):
            return inner(instance, task, stop)
        working = working_plan(parent)
        working.reshape(int(_EFFORT * effort_scale(parent)))
        return assess(instance, working.plan[None], zones), working.work

    members, work = inner(instance, task, stop)
    if rng.random() < _CONSTRUCTED:
        working = working_plan(members[0])
        working.construct()
        work += working.work
        if working.plan is not members[0].plan:
            drawn = assess(instance, working.plan[None], zones)
            members = members + drawn if drawn[0].violation else drawn + members
    return members, work
