"""Local search in Python, for a user's function of a whole plan, which kernels cannot call."""

from collections.abc import Callable

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance, smallest_problem
from districting.kernels.level import contract
from districting.kernels.operators import mutate_boundary
from districting.kernels.rng import new_rng
from districting.model.problem import Problem
from districting.search.operators.member import Member, assess
from districting.search.operators.scalarisation import Scalarisation

_WORK = 400_000
# A step costs about as much as this many compiled moves, and a few more for each node.
_STEP_WORK = 1000


def climb(
    instance: Instance, start: Member, scalarisation: Scalarisation, seed: int, stop: Ints
) -> tuple[list[Member], int]:
    """Anneal by boundary mutations within the sizes: the plans taken, best first, and the work."""
    nodes, zones, atom = len(start.plan), start.zones, instance.atom
    level = contract(instance.level, atom, int(atom.max()) + 1)
    a_node_of_atom = np.unique(atom, return_index=True)[1]
    rng, draws = new_rng(seed), np.random.default_rng(seed)
    step_work = _STEP_WORK + 2 * nodes
    steps = int(np.clip(_WORK // step_work, 20, 4 * nodes + 20))
    accepted, changes = [start], []
    for step in range(steps):
        if stop[0]:
            break
        current = accepted[-1]
        by_atom = current.plan[a_node_of_atom]
        mutate_boundary(level, instance.rules(zones), by_atom, int(draws.integers(1, 4)), rng)
        plans = by_atom[atom][None]
        measures = instance.measure(plans, zones)
        if measures.violations[0] or measures.deviations[0] > max(
            scalarisation.tolerance, current.deviation
        ):
            continue
        candidate = assess(instance, plans, zones)[0]
        change = float((candidate.costs - current.costs) @ scalarisation.prices)
        changes.append(abs(change))
        temperature = 0.3 * sum(changes) / len(changes) * (1 - step / steps)
        cooler = change <= temperature * draws.exponential()
        if (
            cooler
            if candidate.violation == current.violation
            else candidate.violation < current.violation
        ):
            accepted.append(candidate)
    # Of equal plans the latest comes first, so that the search can cross plateaus.
    accepted.reverse()
    return sorted(
        accepted, key=lambda each: (each.violation, each.costs @ scalarisation.prices)
    ), steps * step_work


def _compile() -> None:
    instance = Instance(smallest_problem())
    mutate_boundary(instance.level, instance.rules(2), np.arange(2, dtype=np.int32), 0, new_rng(0))


def compilers(problem: Problem) -> list[Callable[[], None]]:
    """What compiles the kernels that this problem calls for."""
    goals = (*problem.objectives, *(required.goal for required in problem.requirements))
    return [_compile] * any(goal.absolute or not goal.term for goal in goals)
