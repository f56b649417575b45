"""The offspring that suits every problem: variation, then annealing."""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD
from districting.kernels.operators import insert_zone, renumbered
from districting.kernels.rng import rng_at
from districting.kernels.state import Rules
from districting.search.annealing import tuning
from districting.search.annealing.improve import improve
from districting.search.operators.member import Member, assess
from districting.search.operators.steering import steered
from districting.search.operators.task import OffspringTask, Variation

# Plans met on the way are offered to the archive, as many as hold this many nodes in all.
_TRAIL_NODES = 20_000
_LEAST_WORK = 100_000
_PRESSING_EFFORT = 2
_MOST_ROUNDS = 4


def _varied(instance: Instance, recipe: OffspringTask) -> Ints:
    """The plan that local search starts from; zones grow into its unassigned nodes."""
    problem, parent, mate = instance.problem, recipe.parent, recipe.mate
    if recipe.variation is Variation.START and problem.start is not None:
        return instance.to_nodes(problem.start)
    if recipe.variation is Variation.GROWTH or parent is None:
        return np.full(len(problem), -1, dtype=np.int32)
    if recipe.variation is Variation.INSERTION and mate is not None:
        most = None if problem.roster else recipe.zones
        return insert_zone(instance.level, parent.plan, mate.plan, recipe.seed % mate.zones, most)
    if parent.zones > recipe.zones:
        return renumbered(parent.plan, instance.level.mass[:, LOAD], recipe.zones)
    return parent.plan


def _balance_is_hard(instance: Instance, rules: Rules, parent: Member | None) -> bool:
    """It is if the parent failed at it, or if units differ by more than the room in a zone."""
    room = float((rules.upper[:, 0] - rules.lower[:, 0]).min())
    return instance.load_spread > room + 1e-9 or bool(parent and parent.violation)


def _once(instance: Instance, recipe: OffspringTask, stop: Ints) -> tuple[list[Member], int]:
    nodes, zones, aim = len(instance.problem), recipe.zones, recipe.aim
    mutating = recipe.variation is Variation.MUTATION
    afresh = not (mutating and recipe.parent and recipe.parent.zones == zones)
    guide = recipe.mate if mutating or recipe.variation is Variation.OVERLAY else None
    # Enough work to dwarf the call from Python, and for a mutation to visit most zones.
    effort = min(100 * nodes**2, _LEAST_WORK)
    if not afresh:
        effort = max(effort, int(800 * np.sqrt(nodes * zones)))
    if aim.pressed >= 0 and not afresh:
        effort *= _PRESSING_EFFORT
    has_trail = len(instance.terms) > 1 or bool(instance.kept.shares)
    rows = min(_TRAIL_NODES // nodes, tuning.TUNING.trail) * has_trail
    plans = np.empty((1 + rows, nodes), dtype=np.int32)
    plans[0] = _varied(instance, recipe)
    rules = steered(instance, recipe.rules or aim.rules(instance, zones), recipe)
    work, met = improve(
        instance.level,
        instance.atom,
        rules,
        plans[0],
        guide.plan if guide else np.zeros(nodes, dtype=np.int32),
        aim.weights(instance, zones),
        afresh,
        effort,
        _balance_is_hard(instance, rules, recipe.parent),
        plans[1:],
        tuning.TUNING,
        rng_at(recipe.seed),
        stop,
    )
    return assess(instance, plans[: 1 + met], zones), work


def annealed(instance: Instance, recipe: OffspringTask, stop: Ints) -> tuple[list[Member], int]:
    """An offspring that presses a score goes on from itself for as long as that gains."""
    members, work = _once(instance, recipe, stop)
    column, before = recipe.aim.pressed, recipe.parent
    for round_ in range(_MOST_ROUNDS if column >= 0 else 0):
        child = members[0]
        gained = before is None or before.costs[column] > child.costs[column]
        if stop[0] or child.violation or not gained:
            break
        again = recipe._replace(
            variation=Variation.MUTATION, parent=child, seed=recipe.seed + round_ + 1
        )
        found, more_work = _once(instance, again, stop)
        worse = found[0].violation or found[0].costs[column] > child.costs[column]
        members, work, before = (
            members + found if worse else found + members,
            work + more_work,
            child,
        )
    return members, work
