"""Multilevel refinement of a plan, or of a few adjacent zones of it."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined_allocating
from districting.kernels.level import LOAD, Level, contract, lifted, match, project
from districting.kernels.rng import Rng
from districting.kernels.state import Rules
from districting.search.annealing.anneal import call_anneal
from districting.search.annealing.tuning import Schedule

_MOST_LEVELS = 40


@inlined_allocating
def refine(
    top: Level,
    rules: Rules,
    plan: Ints,
    mate: Ints,
    zones: Ints,
    needs: Ints,
    weights: Floats,
    schedule: Schedule,
    by_border: bool,
    visited: Ints,
    rng: Rng,
    stop: Ints,
    anneal_address: int,
) -> tuple[Ints, int, int]:
    """Contract what both plans keep together, then anneal each level on the way back.

    Unassigned nodes get their zones on the coarsest level. Returns the plan, the work done, and
    how many valid plans were put in `visited`.
    """
    load = 0.0
    for node in range(len(plan)):
        load += top.node_weights[node, LOAD]
    fewest = schedule.nodes_per_zone * len(zones)
    levels, parents = [top], [plan]
    for _ in range(_MOST_LEVELS):
        if len(plan) <= fewest:
            break
        parent, nodes = match(levels[-1], plan, mate, 2 * load / fewest, by_border, rng)
        if nodes > 0.9 * len(plan) or nodes < len(zones):
            break
        levels.append(contract(levels[-1], parent, nodes))
        parents.append(parent)
        plan, mate = lifted(plan, parent, nodes), lifted(mate, parent, nodes)
    plan = plan.copy()
    work = snapshots = 0
    for depth in range(len(levels) - 1, -1, -1):
        kept = visited[: 0 if depth else len(visited)]
        level, first, last = levels[depth], depth == len(levels) - 1, depth == 0
        given = level, rules, plan, zones, needs, weights, schedule, first, last, kept, rng, stop
        done, spent, snapshots = call_anneal(anneal_address, given)
        if not done:
            raise MemoryError
        work += spent
        if depth:
            finer = np.empty(len(parents[depth]), np.int32)
            project(plan, parents[depth], finer)
            plan = finer
    return plan, work, snapshots
