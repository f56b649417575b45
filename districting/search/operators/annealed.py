"""The offspring that suits every problem: variation, then annealing."""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD
from districting.kernels.operators import renumbered, repair_contiguity
from districting.kernels.rng import rng_at
from districting.kernels.state import Rules
from districting.search.annealing import tuning
from districting.search.annealing.anneal import compiled_anneal
from districting.search.annealing.improve import improve
from districting.search.operators.member import Member, assess
from districting.search.operators.steering import held_apart, steered
from districting.search.operators.task import OffspringTask, Variation

# Plans met on the way are offered to the archive, as many as hold this many nodes in all.
_VISITED_NODES = 20_000
_LEAST_WORK = 100_000
_TARGETING_EFFORT = 2
_MOST_ROUNDS = 4


def _varied(instance: Instance, task: OffspringTask) -> Ints:
    """The plan that local search starts from; zones grow into its unassigned nodes."""
    problem, parent = instance.problem, task.parent
    if task.variation is Variation.START and problem.start is not None:
        return instance.to_nodes(problem.start)
    if task.variation is Variation.GROWTH or parent is None:
        return np.full(len(instance.atom), -1, dtype=np.int32)
    if parent.zones > task.zones:
        return renumbered(parent.plan, instance.level.node_weights[:, LOAD], task.zones)
    return parent.plan


def _balance_is_hard(instance: Instance, rules: Rules, parent: Member | None) -> bool:
    """It is if the parent failed at it, or if units differ by more than the room in a zone."""
    room = float((rules.upper[:, 0] - rules.lower[:, 0]).min())
    return instance.load_spread > room + 1e-9 or bool(parent and parent.violation)


def _once(instance: Instance, task: OffspringTask, stop: Ints) -> tuple[list[Member], int]:
    nodes, zones, scalarisation = len(instance.atom), task.zones, task.scalarisation
    mutating = task.variation is Variation.MUTATION
    from_scratch = not (mutating and task.parent and task.parent.zones == zones)
    guide = task.mate if mutating or task.variation is Variation.OVERLAY else None
    # Enough work to dwarf the call from Python, and for a mutation to visit most zones.
    effort = min(100 * nodes**2, _LEAST_WORK)
    if not from_scratch or task.variation is Variation.START:
        effort = max(effort, int(800 * np.sqrt(nodes * zones)))
    if scalarisation.targeted >= 0 and not from_scratch:
        effort *= _TARGETING_EFFORT
    keeps_visited = len(instance.terms) > 1 or bool(instance.tracked.shares)
    rows = min(_VISITED_NODES // nodes, tuning.TUNING.visited) * keeps_visited
    plans = np.empty((1 + rows, nodes), dtype=np.int32)
    plans[0] = _varied(instance, task)
    rules = steered(instance, task.rules or scalarisation.rules(instance, zones), task)
    if task.variation is Variation.START and task.seed % 3:
        # Region by region, so that what is within bounds can stay as it is.
        every_zone, from_scratch = np.arange(zones, dtype=np.int32), False
        repair_contiguity(instance.level, rules, plans[0], every_zone, rng_at(task.seed))
    level, constants = instance.level, tuning.TUNING
    if scalarisation.rivals and task.parent and task.parent.zones == zones:
        level, rules = held_apart(instance, rules, scalarisation.rivals, task.parent.plan)
        # A regrown region could seem to differ by the numbers of its zones alone.
        constants = constants._replace(regrown=0.0)
    work, met = improve(
        level,
        instance.atom,
        rules,
        plans[0],
        guide.plan if guide else np.zeros(nodes, dtype=np.int32),
        scalarisation.weights(instance, zones),
        from_scratch,
        effort,
        _balance_is_hard(instance, rules, task.parent),
        plans[1:],
        constants,
        rng_at(task.seed),
        stop,
        compiled_anneal().address,
    )
    return assess(instance, plans[: 1 + met], zones), work


def annealed(instance: Instance, task: OffspringTask, stop: Ints) -> tuple[list[Member], int]:
    """An offspring that targets a score goes on from itself for as long as that gains."""
    members, work = _once(instance, task, stop)
    column, before = task.scalarisation.targeted, task.parent
    for round_ in range(_MOST_ROUNDS if column >= 0 else 0):
        child = members[0]
        gained = before is None or before.costs[column] > child.costs[column]
        if stop[0] or child.violation or not gained:
            break
        again = task._replace(
            variation=Variation.MUTATION, parent=child, seed=task.seed + round_ + 1
        )
        found, more_work = _once(instance, again, stop)
        worse = found[0].violation or found[0].costs[column] > child.costs[column]
        members, work, before = (
            members + found if worse else found + members,
            work + more_work,
            child,
        )
    return members, work
