"""The offspring that suits every problem: variation, then annealing."""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD
from districting.kernels.operators import renumbered, repair_contiguity
from districting.kernels.rng import rng_at
from districting.kernels.state import Rules
from districting.kernels.terms import measure_one
from districting.search.annealing import tuning
from districting.search.annealing.anneal import compiled_anneal
from districting.search.annealing.improve import improve
from districting.search.operators.apart import held_apart, too_near
from districting.search.operators.member import Member, assess
from districting.search.operators.steering import steered
from districting.search.operators.task import OffspringTask, Variation
from districting.search.operators.tolerances import is_small

# Plans met on the way are offered to the archive, as many as hold this many nodes in all.
_VISITED_NODES = 20_000
_LEAST_WORK = 100_000
_TARGETING_EFFORT = 2
# A plan that moves less than this share of the load is near the start.
_NEAR = 0.15
_MOST_ROUNDS, _SLOW_ROUNDS, _APART_ROUNDS = 4, 3, 40
# The most, from a deviation to none.
_TIGHTENING_STEPS = 5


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


def mutation_effort(instance: Instance, zones: int) -> int:
    """Enough to visit most zones."""
    nodes = len(instance.atom)
    return max(min(100 * nodes**2, _LEAST_WORK), int(800 * np.sqrt(nodes * zones)))


def _constants(instance: Instance, task: OffspringTask) -> tuning.Tuning:
    """A regrown region is kept if it is nearer to its bounds, however much worse it is.

    So few are regrown near the start, or from a plan of the front that is to meet a tighter bound.
    """
    goals, parent, drawn = instance.problem.objectives, task.parent, task.scalarisation
    changes = [n for n, goal in enumerate(goals) if goal.option == "start"]
    near = task.variation is Variation.START or (parent and (parent.costs[changes] < _NEAR).all())
    column, most = drawn.bound or (0, np.inf)
    tightening = (
        parent
        and drawn.anchor
        and (parent.deviation > drawn.tolerance or parent.costs[column] > most)
    )
    if ((changes and near) or tightening) and task.seed % 5:
        return tuning.TUNING._replace(regrown=0.0)
    return tuning.TUNING


def _once(
    instance: Instance, task: OffspringTask, stop: Ints, constants: tuning.Tuning | None = None
) -> tuple[list[Member], int]:
    nodes, zones, scalarisation = len(instance.atom), task.zones, task.scalarisation
    mutating = task.variation is Variation.MUTATION
    from_scratch = not (mutating and task.parent and task.parent.zones == zones)
    guide = task.mate if mutating or task.variation is Variation.OVERLAY else None
    # Enough work to dwarf the call from Python.
    effort = min(100 * nodes**2, _LEAST_WORK)
    if not from_scratch or task.variation is Variation.START:
        effort = mutation_effort(instance, zones)
    if scalarisation.targeted >= 0 and not from_scratch:
        effort *= _TARGETING_EFFORT
    keeps_visited = len(instance.terms) > 1 or bool(instance.tracked.shares)
    rows = min(_VISITED_NODES // nodes, tuning.TUNING.visited) * keeps_visited
    plans = np.empty((1 + rows, nodes), dtype=np.int32)
    plans[0] = _varied(instance, task)
    rules = steered(instance, task.rules or scalarisation.rules(instance, zones), task)
    if task.variation is Variation.START and task.seed % 2:
        # Region by region, so that what is within bounds can stay as it is.
        every_zone, from_scratch = np.arange(zones, dtype=np.int32), False
        repair_contiguity(instance.level, rules, plans[0], every_zone, rng_at(task.seed))
    level, effort = instance.level, 1 if constants else effort
    if scalarisation.rivals and mutating and not from_scratch:
        # One region at a time, after which zones are paired anew.
        level, rules = held_apart(instance, rules, scalarisation.rivals, plans[0])
        effort = 1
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
        constants or _constants(instance, task),
        rng_at(task.seed),
        stop,
        compiled_anneal().address,
    )
    return assess(instance, plans[: 1 + met], zones), work


def _apart(instance: Instance, task: OffspringTask, stop: Ints) -> tuple[list[Member], int]:
    """The best plan that is far enough from its rivals, and the others met."""
    assert task.parent
    rivals, prices = task.scalarisation.rivals, task.scalarisation.prices

    def standing(member: Member) -> tuple[float, float, float]:
        return member.violation, too_near(instance, rivals, member), float(member.costs @ prices)

    best, met, work = task.parent, [], 0
    for round_ in range(_APART_ROUNDS):
        if stop[0] or work > 2 * mutation_effort(instance, task.zones):
            break
        again = task._replace(variation=Variation.MUTATION, parent=best, seed=task.seed + round_)
        members, spent = _once(instance, again, stop)
        work += spent
        met += [each for each in members if not standing(each)[1]][:1]
        best = min(members[0], best, key=standing)
    return [best, *sorted(met, key=standing)[:4]], work


def _made_valid(
    instance: Instance, task: OffspringTask, members: list[Member], work: int, stop: Ints
) -> tuple[list[Member], int]:
    """Load may have to cross many zones, which takes a slow annealing of the whole plan."""
    rules, before = task.rules or instance.rules(task.zones, task.scalarisation.place), np.inf
    for round_ in range(_SLOW_ROUNDS):
        excess = measure_one(instance.level, rules, members[0].plan)[1]
        if stop[0] or not 0 < excess < 0.8 * before:
            break
        sweeps = tuple(each * 2 ** (round_ + 1) for each in tuning.TUNING.sweeps)
        slow = tuning.TUNING._replace(regrown=0.0, region=(1e9, 1e9), sweeps=(sweeps[0], sweeps[1]))
        again = task._replace(
            variation=Variation.MUTATION, parent=members[0], seed=task.seed + round_
        )
        members, spent = _once(instance, again, stop, slow)
        work, before = work + spent, excess
    return members, work


def _is_tightening(instance: Instance, task: OffspringTask) -> bool:
    """Region by region, a plan with all its zones out of the tolerance seldom gets within it."""
    parent = task.parent
    if (
        parent is None
        or parent.violation
        or parent.zones != task.zones
        or is_small(instance.problem)
    ):
        return False
    inherits = task.variation in (Variation.MUTATION, Variation.OVERLAY)
    return inherits and parent.deviation > task.scalarisation.tolerance and task.seed % 7 > 0


def _tightened(instance: Instance, task: OffspringTask, stop: Ints) -> tuple[list[Member], int]:
    """In steps, which add to the front too, and then by the usual mutation."""
    last, drawn, met, work = task.parent, task.scalarisation, list[Member](), 0
    assert last
    task, span = task._replace(variation=Variation.MUTATION), last.deviation - drawn.tolerance
    steps = 1 if task.rules else int(np.ceil(_TIGHTENING_STEPS * span / last.deviation))
    for step in range(steps, 0, -1):
        own = drawn._replace(tolerance=drawn.tolerance + span * (step - 1) / steps)
        given = task._replace(scalarisation=own, parent=last, seed=task.seed + step)
        (last, *_), spent = _once(instance, given, stop, tuning.TIGHTENING)
        met, work = met + [last] * (not last.violation), work + spent
    members, spent = _once(instance, task._replace(parent=last), stop)
    return members + met, work + spent


def annealed(instance: Instance, task: OffspringTask, stop: Ints) -> tuple[list[Member], int]:
    """An offspring that targets a score goes on from itself for as long as that gains."""
    if task.scalarisation.rivals and task.parent and task.parent.zones == task.zones:
        return _apart(instance, task, stop)
    if _is_tightening(instance, task):
        return _tightened(instance, task, stop)
    members, work = _once(instance, task, stop)
    if task.variation is Variation.START:
        return _made_valid(instance, task, members, work, stop)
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
