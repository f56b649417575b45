"""Operators for few splits of areas.

A plan's splits are at least its zones less its *clusters*, the sets of whole areas that hold whole
zones. So these operators look for many clusters, and divide each with as few splits as that allows.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance, smallest_problem
from districting.model.problem import Objective, Problem
from districting.model.terms import Pieces, Several
from districting.search.operators.areas.area_graph import (
    AreaGraph,
    area_graphs,
    areas_at_stake,
    fewest_splits,
)
from districting.search.operators.areas.redraw import RegionSolver
from districting.search.operators.areas.region import Region
from districting.search.operators.areas.working_plan import WorkingPlan
from districting.search.operators.member import Member, assess
from districting.search.operators.steering import steered
from districting.search.operators.task import OffspringTask, Operator, Variation

# The share of new plans that are drawn by clusters, and the most of other offspring.
_CONSTRUCTED, _REWORKED = 0.25, 0.85
# The share of the latter that try for fewer splits whatever the scalarisation, where splits cost
# most.
_GAINING = 0.35
# In cut edges.
_SPLIT_PRICE = 10
# Work for the root of nodes × zones.
_GAIN_EFFORT, _RESHAPE_EFFORT = 4_000, 1_500


def split_importance(
    instance: Instance, area_graph: AreaGraph, task: OffspringTask, parent: Member
) -> float:
    """From 0 to 1, these splits' share of the weighted costs that plans usually differ in."""
    if parent.violation or area_graph.objective is None:
        return 0.5
    # A redrawn region moves much of the load, however little the parent does.
    is_change = [goal.option == "start" for goal in instance.problem.objectives]
    stakes = 0.15 * task.scalarisation.prices * np.where(is_change, 2.0, np.abs(parent.costs))
    stakes[area_graph.objective] = task.scalarisation.prices[area_graph.objective] * task.zones / 2
    return float(stakes[area_graph.objective] / stakes.sum()) if stakes.any() else 0.5


def effort_scale(parent: Member) -> float:
    """A tiny territory has too few plans to be worth the usual effort."""
    nodes = len(parent.plan)
    return float(min(np.sqrt(nodes * parent.zones), nodes**2 / 100))


def _splits(area_graph: AreaGraph, member: Member) -> int:
    return len(np.unique(area_graph.area * member.zones + member.plan)) - len(area_graph.loads)


def _constructed(
    inner: Operator,
    instance: Instance,
    area_graph: AreaGraph,
    task: OffspringTask,
    rng: np.random.Generator,
    stop: Ints,
) -> tuple[list[Member], int]:
    members, work = inner(instance, task, stop)
    rules = task.rules or instance.rules(task.zones, task.scalarisation.place)
    weights = task.scalarisation.weights(instance, task.zones)
    working = WorkingPlan(instance, area_graph, rules, weights, members[0].plan, rng, stop)
    working.construct()
    drawn, work = assess(instance, working.plan[None], task.zones), work + working.work
    if working.violation_and_splits[0] and not stop[0]:
        # Heavy units or locks can force a few more splits, which plain annealing finds.
        prices = np.zeros(len(instance.terms))
        if area_graph.objective is not None:
            prices[area_graph.objective] = _SPLIT_PRICE / instance.usual_cut(task.zones)
        scalarisation = task.scalarisation._replace(prices=prices, regularisation=1.0)
        repair = task._replace(
            variation=Variation.MUTATION,
            scalarisation=scalarisation,
            parent=drawn[0],
            mate=None,
            rules=rules,
        )
        drawn, more_work = inner(instance, repair, stop)
        work += more_work
        if drawn[0].violation > members[0].violation:
            return members, work
    return drawn + members, work


def make_offspring(
    inner: Operator, instance: Instance, task: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    kinds, parent, zones = area_graphs(instance), task.parent, task.zones
    if not kinds or zones < 2 or task.variation is Variation.START:
        return inner(instance, task, stop)
    rng = np.random.default_rng(task.seed)
    area_graph = kinds[int(rng.integers(len(kinds)))]
    if task.variation is Variation.GROWTH or parent is None:
        if rng.random() < _CONSTRUCTED:
            return _constructed(inner, instance, area_graph, task, rng, stop)
        return inner(instance, task, stop)
    importance = split_importance(instance, area_graph, task, parent)
    if (
        parent.zones != zones
        or task.scalarisation.targeted >= 0
        or task.scalarisation.rivals
        or rng.random() >= _REWORKED * importance
    ):
        return inner(instance, task, stop)

    scale, weights = effort_scale(parent), task.scalarisation.weights(instance, zones)
    mate = task.mate if task.mate and task.mate.zones == zones else parent
    leader = min(parent, mate, key=lambda member: (member.violation, _splits(area_graph, member)))
    rules = task.rules or instance.rules(zones, task.scalarisation.place)
    if task.scalarisation.anchor and parent.deviation <= task.scalarisation.tolerance < np.inf:
        # It was sent to find fewer splits at this balance.
        leader, rules = parent, task.rules or task.scalarisation.rules(instance, zones)
    can_gain = leader.violation or _splits(area_graph, leader) > fewest_splits(
        area_graph, rules.upper
    )
    if rng.random() < _GAINING and can_gain:
        parent = leader
        rules = steered(instance, rules, task._replace(parent=parent))
        working = WorkingPlan(instance, area_graph, rules, weights, parent.plan, rng, stop)
        working.gain(int(_GAIN_EFFORT * scale))
    else:
        rules = steered(instance, task.rules or task.scalarisation.rules(instance, zones), task)
        working = WorkingPlan(instance, area_graph, rules, weights, parent.plan, rng, stop)
        working.reshape(int(_RESHAPE_EFFORT * scale))
    if working.plan is parent.plan:
        members, work = inner(instance, task, stop)
        return members, work + working.work
    return assess(instance, working.plan[None], zones), working.work


@cache
def _compile() -> None:
    splits = Objective("splits", lambda *_: 0.0, term=lambda _: Pieces(np.zeros(2, np.int32)))
    problem = replace(smallest_problem(), objectives=(splits,))
    instance, plan, stop = Instance(problem), np.arange(2, dtype=np.int32), np.zeros(1, np.int32)
    rng = np.random.default_rng(0)
    region = Region(instance, area_graphs(instance)[0], instance.rules(2), plan, plan, rng)
    RegionSolver(rng, stop).redrawn(region, 100, np.zeros(2, dtype=bool), False, True)


def compilers(problem: Problem) -> list[Callable[[], None]]:
    """What compiles the kernels that this problem calls for."""
    goals = (*problem.objectives, *(required.goal for required in problem.requirements))
    for term in (goal.term(problem) for goal in goals if goal.term):
        parts = term.terms if isinstance(term, Several) else (term,)
        if any(areas_at_stake(problem, part) is not None for part in parts):
            return [_compile]
    return []
