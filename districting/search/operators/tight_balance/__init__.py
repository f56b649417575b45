"""Operators for balance that single moves cannot reach."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance, smallest_problem
from districting.model.problem import Problem
from districting.model.terms import Balance
from districting.search.operators.member import Member
from districting.search.operators.scalarisation import Scalarisation
from districting.search.operators.task import OffspringTask, Operator
from districting.search.operators.tight_balance.atom_graph import atom_graph_of
from districting.search.operators.tight_balance.enumeration import Enumeration
from districting.search.operators.tight_balance.granularity import Granularity
from districting.search.operators.tight_balance.repair import repaired
from districting.search.operators.tight_balance.selection import (
    OperatorSelection,
    evolves_relaxed_plans,
)
from districting.search.operators.tolerances import is_small


def _is_for_balance(problem: Problem) -> bool:
    return any(goal.term and isinstance(goal.term(problem), Balance) for goal in problem.objectives)


def needs_migrant(instance: Instance, scalarisation: Scalarisation, zones: int) -> bool:
    """Islands hold few plans from the front's tight end, since those lie so close together."""
    if scalarisation.tolerance == np.inf or evolves_relaxed_plans(instance, zones):
        return False
    rules = scalarisation.rules(instance, zones)
    return atom_graph_of(instance).granularity.narrowest(rules.lower, rules.upper) is not None


def make_offspring(
    inner: Operator, instance: Instance, task: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    graph = atom_graph_of(instance)
    rules = task.rules or task.scalarisation.rules(instance, task.zones)
    narrow = graph.granularity.narrowest(rules.lower, rules.upper)
    is_fine = task.scalarisation.tolerance < np.inf and graph.granularity.could_be_narrow()
    if task.zones < 2 or (narrow is None and not (is_fine and graph.is_embedded)):
        return inner(instance, task, stop)
    selection = OperatorSelection(inner, instance, task, rules, narrow, stop)
    return selection.members(), selection.work


@cache
def _compile(enumerating: bool) -> None:
    instance, plan = Instance(smallest_problem()), np.arange(2, dtype=np.int32)
    weights = Scalarisation(np.empty(0), 1.0, np.inf, np.inf).weights(instance, 2)
    graph, stop = atom_graph_of(instance), np.zeros(1, dtype=np.int32)
    given = plan, instance.rules(2), weights, 0, np.random.default_rng(0), stop
    if enumerating:
        Enumeration(graph, *given).plans(1)
    else:
        repaired(graph.level, graph.granularity, *given)


def compilers(problem: Problem) -> list[Callable[[], None]]:
    """What compiles the kernels that this problem calls for."""
    granularity = Granularity.of(problem)
    bounds = [problem.bounds(zones) for zones in (problem.zone_counts[0], problem.zone_counts[-1])]
    narrow = any(granularity.narrowest(each.lower, each.upper) is not None for each in bounds)
    if narrow or (granularity.could_be_narrow() and _is_for_balance(problem)):
        kinds = (False, True) if is_small(problem) else (False,)
        return [partial(_compile, enumerating) for enumerating in kinds]
    return []
