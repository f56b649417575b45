"""An offspring that ignores some objectives is made on the problem without them.

A price near 0 is not enough. Each move is still scored on such an objective, and its areas and its
start still keep the graph from being contracted.
"""

import threading
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.search.operators.annealed import mutation_effort
from districting.search.operators.member import Member, assess
from districting.search.operators.task import OffspringTask, Operator, Variation

# Each subproblem holds its own copy of the graph. Past so many nodes in all, the oldest goes.
NODES_HELD = 1_000_000
# The rounds of one offspring, and how many plans of the earlier ones go to the archive.
_ROUNDS, _MET = 3, 6

_ONE_AT_A_TIME = threading.Lock()
_SUBPROBLEMS: WeakKeyDictionary[Instance, dict[tuple[int, ...], Instance]] = WeakKeyDictionary()


def _on(instance: Instance, kept: list[int]) -> Instance:
    """Its nodes are in the same order."""
    with _ONE_AT_A_TIME:
        known, key = _SUBPROBLEMS.setdefault(instance, {}), tuple(kept)
        objectives = tuple(instance.problem.objectives[column] for column in kept)
        found = known.pop(key, None) or Instance(replace(instance.problem, objectives=objectives))
        if len(known) * len(instance.atom) > NODES_HELD:
            del known[next(iter(known))]
        known[key] = found
        return found


def _repeated(
    inner: Operator, instance: Instance, task: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    """Few offspring come to each subproblem, and they are cheap, so each goes on from itself."""
    members, work = inner(instance, task, stop)
    most = _ROUNDS * mutation_effort(instance, task.zones)
    for seed in range(task.seed + 1, task.seed + _ROUNDS):
        if stop[0] or members[0].violation or work > most:
            break
        again = task._replace(variation=Variation.MUTATION, parent=members[0], seed=seed)
        found, spent = inner(instance, again, stop)
        members, work = found + members[:_MET], work + spent
    return members, work


def make_offspring(
    inner: Operator, instance: Instance, task: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    drawn = task.scalarisation
    if not drawn.ignored:
        return inner(instance, task, stop)
    kept = [column for column in range(len(drawn.prices)) if column not in drawn.ignored]

    def narrowed(member: Member | None) -> Member | None:
        return member and member._replace(costs=member.costs[kept])

    drawn = drawn._replace(
        prices=drawn.prices[kept],
        anchor=narrowed(drawn.anchor),
        bound=drawn.bound and (kept.index(drawn.bound[0]), drawn.bound[1]),
        front=None if drawn.front is None else drawn.front[:, kept],
        ignored=(),
    )
    task = task._replace(
        scalarisation=drawn, parent=narrowed(task.parent), mate=narrowed(task.mate)
    )
    members, work = _repeated(inner, _on(instance, kept), task, stop)
    found = assess(instance, np.array([each.plan for each in members]), task.zones)
    if members[0].violation:
        # A relaxed plan keeps the standing that its operator gave it.
        costs = found[0].costs.copy()
        costs[kept] = members[0].costs
        found = [members[0]._replace(costs=costs), *found[1:]]
    return found, work
