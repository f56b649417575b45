"""Operators for few splits of areas.

A plan's splits are at least its zones less its *clusters*, the sets of whole areas that hold whole
zones. So these operators look for many clusters, and divide each with as few splits as that allows.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.model.problem import Load, Objective, Problem
from districting.model.terms import Pieces, Several
from districting.search.operators.areas.area_graph import (
    AreaGraph,
    areas_at_stake,
    fewest_splits,
    grounds,
)
from districting.search.operators.areas.draft import Draft
from districting.search.operators.member import Member, assess
from districting.search.operators.steering import steered
from districting.search.operators.task import Breeder, OffspringTask, Variation

# The share of new plans that are drawn by clusters, and the most of other offspring.
_FOUNDED, _REWORKED = 0.25, 0.85
# The share of the latter that try for fewer splits whatever the aim, where splits are dearest.
_GAINING = 0.35
# In cut edges.
_DEAR_SPLIT = 10
# Work for the root of nodes × zones.
_GAIN_EFFORT, _RESHAPE_EFFORT = 4_000, 1_500


def dearness_of(
    instance: Instance, ground: AreaGraph, recipe: OffspringTask, parent: Member
) -> float:
    """From 0 to 1, how much of the aim is about these splits, by what plans usually differ in."""
    if parent.violation or ground.objective is None:
        return 0.5
    stakes = 0.15 * recipe.aim.prices * np.abs(parent.costs)
    stakes[ground.objective] = recipe.aim.prices[ground.objective] * recipe.zones / 2
    return float(stakes[ground.objective] / stakes.sum()) if stakes.any() else 0.5


def effort_scale(parent: Member) -> float:
    """A tiny territory has too few plans to be worth the usual effort."""
    nodes = len(parent.plan)
    return float(min(np.sqrt(nodes * parent.zones), nodes**2 / 100))


def _splits(ground: AreaGraph, member: Member) -> int:
    return len(np.unique(ground.area * member.zones + member.plan)) - len(ground.loads)


def _founded(
    inner: Breeder,
    instance: Instance,
    ground: AreaGraph,
    recipe: OffspringTask,
    rng: np.random.Generator,
    stop: Ints,
) -> tuple[list[Member], int]:
    members, work = inner(instance, recipe, stop)
    rules = recipe.rules or instance.rules(recipe.zones)
    weights = recipe.aim.weights(instance, recipe.zones)
    draft = Draft(instance, ground, rules, weights, members[0].plan, rng, stop)
    draft.found()
    drawn, work = assess(instance, draft.plan[None], recipe.zones), work + draft.work
    if draft.standing[0] and not stop[0]:
        # Heavy units or locks can force a few more splits, which plain annealing finds.
        prices = np.zeros(len(instance.terms))
        if ground.objective is not None:
            usual_cut = np.sqrt((len(instance.tails) + 1) * recipe.zones)
            prices[ground.objective] = _DEAR_SPLIT / usual_cut
        aim = recipe.aim._replace(prices=prices, tidiness=1.0)
        repair = recipe._replace(
            variation=Variation.MUTATION, aim=aim, parent=drawn[0], mate=None, rules=rules
        )
        drawn, more_work = inner(instance, repair, stop)
        work += more_work
        if drawn[0].violation > members[0].violation:
            return members, work
    return drawn + members, work


def breed(
    inner: Breeder, instance: Instance, recipe: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    kinds, parent, zones = grounds(instance), recipe.parent, recipe.zones
    if not kinds or zones < 2 or recipe.variation is Variation.START:
        return inner(instance, recipe, stop)
    rng = np.random.default_rng(recipe.seed)
    ground = kinds[int(rng.integers(len(kinds)))]
    if recipe.variation is Variation.GROWTH or parent is None:
        if rng.random() < _FOUNDED:
            return _founded(inner, instance, ground, recipe, rng, stop)
        return inner(instance, recipe, stop)
    dearness = dearness_of(instance, ground, recipe, parent)
    if parent.zones != zones or recipe.aim.pressed >= 0 or rng.random() >= _REWORKED * dearness:
        return inner(instance, recipe, stop)

    scale, weights = effort_scale(parent), recipe.aim.weights(instance, zones)
    mate = recipe.mate if recipe.mate and recipe.mate.zones == zones else parent
    leader = min(parent, mate, key=lambda member: (member.violation, _splits(ground, member)))
    rules = recipe.rules or instance.rules(zones)
    can_gain = leader.violation or _splits(ground, leader) > fewest_splits(ground, rules.upper)
    if rng.random() < _GAINING and can_gain:
        parent = leader
        rules = steered(instance, rules, recipe._replace(parent=parent))
        draft = Draft(instance, ground, rules, weights, parent.plan, rng, stop)
        draft.gain(int(_GAIN_EFFORT * scale))
    else:
        rules = steered(instance, recipe.rules or recipe.aim.rules(instance, zones), recipe)
        draft = Draft(instance, ground, rules, weights, parent.plan, rng, stop)
        draft.reshape(int(_RESHAPE_EFFORT * scale))
    if draft.plan is parent.plan:
        members, work = inner(instance, recipe, stop)
        return members, work + draft.work
    return assess(instance, draft.plan[None], zones), draft.work


@cache
def _compile() -> None:
    splits = Objective("splits", lambda *_: 0.0, term=lambda _: Pieces(np.zeros(2, np.int32)))
    problem = Problem(
        ids=np.array(["a", "b"], dtype=object),
        edges=np.array([[0, 1]], dtype=np.int32),
        loads=(Load("units", np.ones(2)),),
        zone_counts=(2,),
        objectives=(splits,),
    )
    instance, plan, stop = Instance(problem), np.arange(2, dtype=np.int32), np.zeros(1, np.int32)
    weights, rng = instance.weights(np.ones(1), 2), np.random.default_rng(0)
    Draft(instance, grounds(instance)[0], instance.rules(2), weights, plan, rng, stop).found()


def compilers(problem: Problem) -> list[Callable[[], None]]:
    """What compiles the kernels that this problem calls for."""
    goals = (*problem.objectives, *(required.goal for required in problem.requirements))
    for term in (goal.term(problem) for goal in goals if goal.term):
        parts = term.terms if isinstance(term, Several) else (term,)
        if any(areas_at_stake(problem, part) is not None for part in parts):
            return [_compile]
    return []
