"""Operators for balance that single moves cannot reach."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.model.problem import Load, Problem
from districting.model.terms import Balance
from districting.search.operators.member import Member
from districting.search.operators.scalarisation import Scalarisation
from districting.search.operators.task import Breeder, OffspringTask
from districting.search.operators.tight_balance.divided import Division
from districting.search.operators.tight_balance.narrow import Grain
from districting.search.operators.tight_balance.precomputed import ground_of
from districting.search.operators.tight_balance.repair import settled
from districting.search.operators.tight_balance.selection import OperatorSelection, breeds_drafts
from districting.search.operators.tolerances import is_small


def _is_for_balance(problem: Problem) -> bool:
    return any(goal.term and isinstance(goal.term(problem), Balance) for goal in problem.objectives)


def needs_guest(instance: Instance, aim: Scalarisation, zones: int) -> bool:
    """Islands hold few plans from the front's tight end, since those lie so close together."""
    if aim.tolerance == np.inf or breeds_drafts(instance, zones):
        return False
    rules = aim.rules(instance, zones)
    return ground_of(instance).grain.narrowest(rules.lower, rules.upper) is not None


def breed(
    inner: Breeder, instance: Instance, recipe: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    ground, rules = ground_of(instance), recipe.rules or recipe.aim.rules(instance, recipe.zones)
    narrow = ground.grain.narrowest(rules.lower, rules.upper)
    is_fine = recipe.aim.tolerance < np.inf and ground.grain.could_be_narrow()
    if recipe.zones < 2 or (narrow is None and not (is_fine and ground.is_drawn)):
        return inner(instance, recipe, stop)
    litter = OperatorSelection(inner, instance, recipe, rules, narrow, stop)
    return litter.members(), litter.work


@cache
def _compile(enumerating: bool) -> None:
    problem = Problem(
        ids=np.array(["a", "b"], dtype=object),
        edges=np.array([[0, 1]], dtype=np.int32),
        loads=(Load("units", np.ones(2), 0.0),),
        zone_counts=(2,),
        objectives=(),
    )
    instance, plan = Instance(problem), np.arange(2, dtype=np.int32)
    weights = Scalarisation(np.empty(0), 1.0, np.inf, np.inf).weights(instance, 2)
    ground, stop = ground_of(instance), np.zeros(1, dtype=np.int32)
    given = plan, instance.rules(2), weights, 0, np.random.default_rng(0), stop
    if enumerating:
        Division(ground, *given).plans(1)
    else:
        settled(ground.level, ground.grain, *given)


def compilers(problem: Problem) -> list[Callable[[], None]]:
    """What compiles the kernels that this problem calls for."""
    grain = Grain.of(problem)
    bounds = [problem.bounds(zones) for zones in (problem.zone_counts[0], problem.zone_counts[-1])]
    narrow = any(grain.narrowest(each.lower, each.upper) is not None for each in bounds)
    if narrow or (grain.could_be_narrow() and _is_for_balance(problem)):
        kinds = (False, True) if is_small(problem) else (False,)
        return [partial(_compile, enumerating) for enumerating in kinds]
    return []
