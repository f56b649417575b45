"""Annealed boundary moves, with zone size as a rising price rather than a wall."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import boolean, float64, int32, int64, types, uint64

from districting.arrays import Floats, Ints
from districting.kernels.calls import caller_of
from districting.kernels.contiguity import may_join, stays_connected
from districting.kernels.jit import c_function, inlined, non_allocating
from districting.kernels.level import COUNT, LEVEL_TYPE, LOAD, RULE, UNITS, Level
from districting.kernels.operators import repair_contiguity
from districting.kernels.quotas import hold, shortfall
from districting.kernels.rng import Rng, below, uniform
from districting.kernels.state import (
    CUT_SIZE,
    ENCLAVES,
    RULES_TYPE,
    Rules,
    State,
    faults,
    move,
    new_state,
)
from districting.kernels.terms import (
    CUT_SUM,
    KIND,
    cut_change,
    cut_price,
    node_change,
    outside,
    splits_change,
    zone_energy,
)
from districting.search.annealing.tuning import Schedule

# What a coarse level pays for a node's load out of bounds when it picks its best plan.
_COARSE_PRICE = 2.0
# A node in a zone that bars it counts as this many node loads out of bounds.
_MISPLACED_PRICE = 4.0


class _Workspace(NamedTuple):
    # Per CSR entry: the price of cutting it, and its cut edges as a multiple of the mean.
    cost: Floats
    breadth: Floats
    per_load: Floats
    # For each quota, how many of these zones it needs; and a shortfall's worth in node loads.
    needs: Ints
    per_shortfall: float
    # Where much of the graph is cut, a linear price alone lets one zone swallow the others.
    quadratic_penalty: float
    # Per zone: its `zone_energy`, the typical change of energy in its moves, its load out of
    # bounds, and the multiple of the price that it pays for that.
    energy: Floats
    typical: Floats
    excess: Floats
    penalty_factor: Floats
    # The best plan seen, and the nodes that have moved since, as a list and as flags.
    best: Ints
    since: Ints
    listed: Ints


@inlined
def _excess(
    level: Level, rules: Rules, state: State, workspace: _Workspace, zone: int, node: int, sign: int
) -> float:
    excess = 0.0
    for column in range(len(workspace.per_load)):
        load = state.sums[zone, LOAD + column] + sign * level.node_weights[node, LOAD + column]
        excess += outside(rules, zone, column, load) * workspace.per_load[column]
    if len(rules.quotas):
        lack = shortfall(rules.quotas, state.held, state.sums, level.node_weights, zone, node, sign)
        excess += lack * workspace.per_shortfall
    return excess * (1.0 + workspace.quadratic_penalty * excess)


@inlined
def _propose(level: Level, rules: Rules, state: State, zones: Ints, rng: Rng) -> tuple[int, int]:
    """A node and a zone across a cut edge or, now and then for one that need not touch it, any."""
    ends = 2 * state.counts[CUT_SIZE]
    end = below(rng, ends + (len(state.floating) if rules.contiguous else len(state.plan) // 4 + 1))
    if end >= ends:
        node = state.floating[end - ends] if rules.contiguous else below(rng, len(state.plan))
        return node, zones[below(rng, len(zones))]
    edge, side = np.uint32(state.cut[np.uint32(end >> 1)]), np.uint32(end & 1)
    return level.ends[edge, side], state.plan[np.uint32(level.ends[edge, np.uint32(1 - side)])]


@inlined
def _may_move(level: Level, rules: Rules, state: State, node: int, zone: int) -> bool:
    origin = state.plan[node]
    return (
        origin != zone
        and state.sums[origin, UNITS] > level.node_weights[node, UNITS]
        and not rules.banned[level.labels[node, RULE], zone]
    )


@inlined
def _other_change(
    level: Level,
    rules: Rules,
    state: State,
    workspace: _Workspace,
    weights: Floats,
    node: int,
    zone: int,
) -> tuple[float, float, float]:
    """The change of all terms but cut sums, and the new energies of the zones left and joined."""
    origin = state.plan[node]
    left = zone_energy(level, rules, state, weights, origin, node, -1)
    joined = zone_energy(level, rules, state, weights, zone, node, 1)
    change = (left - workspace.energy[origin]) + (joined - workspace.energy[zone])
    return change + node_change(level, rules, state, weights, node, zone), left, joined


@inlined
def _own_scale(typical: Floats, zone: int, change: float, adaptation: float) -> float:
    typical[zone] += adaptation * (0.5 * abs(change) - typical[zone])
    return typical[zone]


@non_allocating
def _sweep(
    level: Level,
    rules: Rules,
    state: State,
    workspace: _Workspace,
    zones: Ints,
    weights: Floats,
    schedule: Schedule,
    scale: float,
    uneven: float,
    zonal: float,
    violation_weight: float,
    visited: Ints,
    rng: Rng,
    stop: Ints,
) -> tuple[int, int]:
    """Returns the work done and the number of plans added to `visited`."""
    plan, excess, penalty_factor = state.plan, workspace.excess, workspace.penalty_factor
    cuts_only = True
    for term in range(len(weights)):
        cuts_only &= weights[term] == 0 or rules.terms[term, KIND] == CUT_SUM
    for zone in zones:
        penalty_factor[zone] = 1.0
    energy = best_energy = best_breach = total_excess = 0.0
    moved_since = work = snapshots = zones_out = 0

    for sweep in range(schedule.sweeps):
        if sweep == 0 or len(rules.quotas):
            hold(rules.quotas, state.held, state.sums, zones, workspace.needs)
            total_excess, zones_out = 0.0, 0
            for zone in zones:
                excess[zone] = _excess(level, rules, state, workspace, zone, 0, 0)
                total_excess += excess[zone]
                zones_out += excess[zone] > 0
            best_breach = best_breach if sweep else total_excess + faults(rules, state)
        if stop[0] or (rules.contiguous and state.counts[CUT_SIZE] == 0):
            break
        share = sweep / max(schedule.sweeps - 1, 1)
        late = share**schedule.delay
        penalty_growth = schedule.penalty_growth * schedule.delay * share ** (schedule.delay - 1)
        temperature = (
            scale
            * schedule.first_temperature
            * (schedule.last_temperature / schedule.first_temperature) ** share
        )
        temperature *= schedule.extra_cooling ** (share * uneven)
        # Without it borders fray wherever the terms hardly care, as across empty units.
        smoothing = temperature * schedule.smoothing * uneven
        price = scale * schedule.first_price * (schedule.last_price / schedule.first_price) ** late
        price *= schedule.discount**zonal
        fixed_penalty = schedule.fixed_penalty * temperature
        wants_snapshot = len(visited) > 0
        steps = state.counts[CUT_SIZE] + (0 if rules.contiguous else len(plan) // 4) + 1
        work += steps
        for _ in range(steps):
            node, zone = _propose(level, rules, state, zones, rng)
            origin = plan[node]
            if not _may_move(level, rules, state, node, zone):
                continue
            change, left, joined = cut_change(level, plan, workspace.cost, node, zone), 0.0, 0.0
            effective = change
            if not cuts_only:
                more, left, joined = _other_change(
                    level, rules, state, workspace, weights, node, zone
                )
                change += more
                # Zones differ by orders of magnitude in what a move does to them, and at one
                # temperature some would melt while others froze.
                zones_change = left - workspace.energy[origin] + joined - workspace.energy[zone]
                own = _own_scale(workspace.typical, origin, zones_change, schedule.adaptation)
                own += _own_scale(workspace.typical, zone, zones_change, schedule.adaptation)
                effective = change / max(1 - zonal + 0.5 * own / scale, 1e-6)
                effective += smoothing * cut_change(level, plan, workspace.breadth, node, zone)
            giver = _excess(level, rules, state, workspace, origin, node, -1)
            taker = _excess(level, rules, state, workspace, zone, node, 1)
            more_out = int(giver > 0) + int(taker > 0)
            more_out -= int(excess[origin] > 0) + int(excess[zone] > 0)
            penalty_change = penalty_factor[origin] * (giver - excess[origin])
            penalty_change += penalty_factor[zone] * (taker - excess[zone])
            penalty_change -= _MISPLACED_PRICE * rules.banned[level.labels[node, RULE], origin]
            if rules.never_split:
                penalty_change += splits_change(level, rules, state, 0, node, zone)
            rise = effective + price * penalty_change + fixed_penalty * more_out
            if rise > 0 and (rise > 10 * temperature or uniform(rng) > np.exp(-rise / temperature)):
                continue
            work += 4
            if rules.contiguous and not (
                may_join(level, state, node, zone) and stays_connected(level, state, node)
            ):
                continue
            enclaves = state.counts[ENCLAVES]
            # A move that makes an enclave is taken back.
            for undoing in range(2):
                move(level, rules, state, node, origin if undoing else zone)
                if state.counts[ENCLAVES] <= enclaves:
                    break
            if plan[node] == origin:
                continue

            energy += change
            zones_out += more_out
            total_excess += giver + taker - excess[origin] - excess[zone]
            total_excess *= zones_out > 0
            excess[origin], excess[zone] = giver, taker
            workspace.energy[origin], workspace.energy[zone] = left, joined
            if not workspace.listed[node]:
                workspace.listed[node], workspace.since[moved_since] = 1, node
                moved_since += 1
            breach = total_excess + faults(rules, state)
            if energy - best_energy + violation_weight * (breach - best_breach) <= 1e-9 * scale:
                best_energy, best_breach = energy, breach
                for place in range(moved_since):
                    changed = workspace.since[place]
                    workspace.best[changed], workspace.listed[changed] = plan[changed], 0
                moved_since = 0
            if wants_snapshot and breach == 0:
                for each in range(len(plan)):
                    visited[snapshots % len(visited), each] = plan[each]
                snapshots, wants_snapshot = snapshots + 1, False
        for zone in zones:
            if excess[zone] > 0:
                penalty_factor[zone] = min(penalty_factor[zone] * (1 + penalty_growth), 1e4)
            else:
                penalty_factor[zone] = max(penalty_factor[zone] / (1 + schedule.penalty_decay), 1.0)
    return work, min(snapshots, len(visited))


@non_allocating
def _typical_change(
    level: Level,
    rules: Rules,
    state: State,
    workspace: _Workspace,
    zones: Ints,
    weights: Floats,
    rng: Rng,
) -> tuple[float, float, float]:
    """The scale of temperature and prices: the mean edge cost, plus a sample of the other terms.

    Also the share of it that is not from cuts, and the share that is from zones' energies.
    """
    edge_cost = 0.0
    for entry_cost in workspace.cost:
        edge_cost += entry_cost / len(workspace.cost)
    other = zonal = 0.0
    samples = 48 if state.counts[CUT_SIZE] else 0
    for _ in range(samples):
        node, zone = _propose(level, rules, state, zones, rng)
        if _may_move(level, rules, state, node, zone):
            change, left, joined = _other_change(
                level, rules, state, workspace, weights, node, zone
            )
            of_zones = left - workspace.energy[state.plan[node]] + joined - workspace.energy[zone]
            other += 0.5 * abs(change - of_zones) / samples
            zonal += 0.5 * abs(of_zones) / samples
    scale = (edge_cost + other + zonal) or 1e-6
    return scale, (other + zonal) / scale, zonal / scale


def anneal(
    level: Level,
    rules: Rules,
    plan: Ints,
    zones: Ints,
    needs: Ints,
    weights: Floats,
    schedule: Schedule,
    coarsest: bool,
    finest: bool,
    visited: Ints,
    rng: Rng,
    stop: Ints,
) -> tuple[bool, int, int]:
    """Leave the best plan seen in `plan`. Returns True, the work, and the plans put in `visited`.

    An error cannot pass through a call by address: it is printed, and the caller gets False.
    On the finest level a smaller breach of the rules always wins; coarser ones only price it.
    """
    if coarsest:
        repair_contiguity(level, rules, plan, zones, rng)
    nodes, loads = len(plan), rules.target.shape[1]
    state = new_state(level, rules, plan)
    workspace = _Workspace(
        np.empty(len(level.edge), np.float64),
        np.empty(len(level.edge), np.float64),
        np.zeros(loads, np.float64),
        needs,
        schedule.quota_weight * nodes * len(rules.target) / len(zones),
        schedule.quadratic_penalty * state.counts[CUT_SIZE] * len(zones) / nodes**2,
        np.empty(len(rules.target), np.float64),
        np.empty(len(rules.target), np.float64),
        np.empty(len(rules.target), np.float64),
        np.empty(len(rules.target), np.float64),
        plan.copy(),
        np.empty(nodes, np.int32),
        np.zeros(nodes, np.int32),
    )
    breadth = 0.0
    for edge in range(len(level.edge_weights)):
        breadth += level.edge_weights[edge, COUNT] / len(level.edge_weights)
    for entry, edge in enumerate(level.edge):
        workspace.breadth[entry] = level.edge_weights[edge, COUNT] / breadth
        workspace.cost[entry] = cut_price(level.edge_weights, rules.terms, weights, edge)
    for zone in zones:
        workspace.energy[zone] = zone_energy(level, rules, state, weights, zone, 0, 0)
    for column in range(loads):
        total = 0.0
        for zone in zones:
            total += state.sums[zone, LOAD + column]
        workspace.per_load[column] = nodes / (total or 1.0)
    scale, uneven, zonal = _typical_change(level, rules, state, workspace, zones, weights, rng)
    for zone in zones:
        workspace.typical[zone] = scale * zonal
    violation_weight = scale * (1e9 if finest else _COARSE_PRICE)
    work, snapshots = _sweep(
        level,
        rules,
        state,
        workspace,
        zones,
        weights,
        schedule,
        scale,
        uneven,
        zonal,
        violation_weight,
        visited,
        rng,
        stop,
    )
    for node in range(nodes):
        plan[node] = workspace.best[node]
    return True, work + len(level.edge), snapshots


_SCHEDULE_TYPE = types.NamedTuple([int64, *[float64] * (len(Schedule._fields) - 1)], Schedule)
_SIGNATURE = types.Tuple([boolean, int64, int64])(
    *(LEVEL_TYPE, RULES_TYPE, int32[::1], int32[::1], int32[::1], float64[::1], _SCHEDULE_TYPE),
    *(boolean, boolean, int32[:, ::1], uint64[::1], int32[::1]),
)
# `anneal` is half of the search's compile time, so it is compiled apart from its caller.
call_anneal = caller_of(_SIGNATURE)


@cache
def compiled_anneal() -> Any:
    return c_function(anneal, _SIGNATURE)
