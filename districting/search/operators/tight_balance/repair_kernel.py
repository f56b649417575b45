"""Bring zones within narrow bounds one by one, each by an exchange with those still open."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined, kernel
from districting.kernels.level import LOAD, Level
from districting.kernels.rng import Rng, below, uniform
from districting.kernels.state import CUT_SIZE, Rules, State, new_state
from districting.kernels.terms import cut_change, outside
from districting.search.operators.tight_balance.compound_moves import (
    MOST_NODES,
    NODES,
    ORIGIN,
    SIZE,
    TO,
    UNDO,
    Prices,
    find_compound_moves,
    shift,
)
from districting.search.operators.tight_balance.ranked import Ranked, ranked
from districting.search.operators.tight_balance.subsets import (
    HALF,
    MOST_SETS,
    Tables,
    find_sets,
    has,
    new_tables,
    split_in_halves,
)

# How often a whole plan is tried, and how often each of its zones.
_ATTEMPTS, _TRIES = 3, 24
# The tries that may split an area on purpose.
_OPENINGS = 4
_MOST_IN_A_REGION = 6
_SWEEPS = 10
# A region is given up unless it would gain with exchanges at this share of their usual cost.
_OPTIMISM = 0.6


class Workspace(NamedTuple):
    """Preallocated arrays."""

    compounds: Ranked
    sets: Ranked
    tables: Tables
    scratch: Ints
    # Zones, the last of which is balanced first; and per zone its border with those before it.
    order: Ints
    pull: Floats
    is_open: Ints
    # Nodes, as a list and as flags.
    nearby: Ints
    listed: Ints


def new_workspace(nodes: int, zones: int) -> Workspace:
    return Workspace(
        ranked(2 * HALF, NODES + MOST_NODES),
        ranked(6, 2),
        new_tables(nodes, zones),
        np.empty((3, 2048), np.int64),
        np.empty(zones, np.int32),
        np.empty(zones),
        np.zeros(zones, np.int32),
        np.empty(nodes, np.int32),
        np.zeros(nodes, np.int32),
    )


@inlined
def _open_region(
    level: Level, state: State, ease: Floats, size: int, workspace: Workspace, rng: Rng
) -> None:
    """Open zones, each with a long and easy border with those before it."""
    zones, plan = len(workspace.order), state.plan
    for zone in range(zones):
        workspace.is_open[zone], workspace.pull[zone] = 0, 1e-9
    # The last exchange has one border to choose from, so the first two zones share a long one.
    longest, first, second = -1.0, 0, 0
    for _ in range(min(size - 1, 12, state.counts[CUT_SIZE])):
        edge, length = state.cut[below(rng, state.counts[CUT_SIZE])], 0.0
        one, other = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
        for spot in range(state.counts[CUT_SIZE] if size == zones else 0):
            edge = state.cut[spot]
            ends = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
            length += ease[edge] * (min(ends) == min(one, other) and max(ends) == max(one, other))
        if length > longest:
            longest, first, second = length, one, other
    workspace.pull[first] = workspace.pull[second] = 1e9
    for place in range(size):
        chosen, most = 0, -1.0
        for zone in range(zones):
            pull = workspace.pull[zone] * (0.5 + uniform(rng))
            if not workspace.is_open[zone] and pull > most:
                chosen, most = zone, pull
        workspace.order[place], workspace.is_open[chosen] = chosen, 1
        for spot in range(state.counts[CUT_SIZE]):
            edge = state.cut[spot]
            one, other = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
            if chosen in (one, other):
                workspace.pull[one + other - chosen] += ease[edge]


@inlined
def _typical_change(level: Level, rules: Rules, state: State, prices: Prices, rng: Rng) -> float:
    """The mean price of an edge, plus the geometric mean of a sample of the terms but splits."""
    edge_cost, logs, count = 0.0, 0.0, 0
    for cost in prices.cost:
        edge_cost += cost / len(prices.cost)
    for _ in range(0 if prices.cuts_only else min(state.counts[CUT_SIZE], 64)):
        edge, end = state.cut[below(rng, state.counts[CUT_SIZE])], below(rng, 2)
        node, zone = level.ends[edge, end], state.plan[level.ends[edge, 1 - end]]
        origin, of_cuts = state.plan[node], cut_change(level, state.plan, prices.cost, node, zone)
        change = shift(level, rules, state, prices, node, zone, np.inf)
        if change < np.inf:
            shift(level, rules, state, prices, node, origin, UNDO)
            other = abs(change - of_cuts)
            if not 0 < prices.split / 2 < other:
                logs, count = logs + np.log(edge_cost + 0.5 * other + 1e-12), count + 1
    return max(np.exp(logs / count) if count else edge_cost + 1e-12, 0.005 * prices.split)


@inlined
def _squared_excess(rules: Rules, state: State, prices: Prices, zone: int, added: float) -> float:
    load = state.sums[zone, LOAD + prices.column] + added
    return (outside(rules, zone, prices.column, load) / prices.typical_load) ** 2


@inlined
def _perturb(
    level: Level,
    rules: Rules,
    state: State,
    prices: Prices,
    scale: float,
    workspace: Workspace,
    rng: Rng,
) -> tuple[float, int]:
    """Anneal the borders between open zones briefly, under soft bounds: the change and the work."""
    plan, nearby, listed = state.plan, workspace.nearby, workspace.listed
    count, total = 0, 0.0
    for spot in range(state.counts[CUT_SIZE]):
        edge = state.cut[spot]
        if (
            workspace.is_open[plan[level.ends[edge, 0]]]
            and workspace.is_open[plan[level.ends[edge, 1]]]
        ):
            for end in range(2):
                node = level.ends[edge, end]
                if not listed[node]:
                    nearby[count], listed[node], count = node, 1, count + 1
    steps = 4 * _SWEEPS * count
    first_temperature, quadratic_penalty = (
        scale * (0.2 + 0.6 * uniform(rng)),
        scale * 0.04 * 8 ** uniform(rng),
    )
    for turn in range(steps):
        node = nearby[below(rng, count)]
        entry = level.indptr[node] + below(rng, level.indptr[node + 1] - level.indptr[node])
        origin, zone = plan[node], plan[level.indices[entry]]
        if origin == zone or not workspace.is_open[zone]:
            continue
        load = level.node_weights[node, LOAD + prices.column]
        excess = _squared_excess(rules, state, prices, origin, -load) - _squared_excess(
            rules, state, prices, origin, 0.0
        )
        excess += _squared_excess(rules, state, prices, zone, load) - _squared_excess(
            rules, state, prices, zone, 0.0
        )
        limit = (
            -first_temperature * (1 - turn / steps) * np.log(1 - uniform(rng))
            - quadratic_penalty * excess
        )
        if prices.cuts_only and cut_change(level, plan, prices.cost, node, zone) > limit:
            continue
        change = shift(level, rules, state, prices, node, zone, limit)
        if change < np.inf:
            total += change
            for entry in range(level.indptr[node], level.indptr[node + 1]):
                other = level.indices[entry]
                if plan[other] == origin and not listed[other]:
                    nearby[count], listed[other], count = other, 1, count + 1
    for place in range(count):
        listed[nearby[place]] = 0
    return total, steps // (3 if prices.cuts_only else 1)


@inlined
def _need(
    rules: Rules, state: State, column: int, place: int, workspace: Workspace
) -> tuple[float, float]:
    """The least and the most that a zone must gain, so that those before it can be balanced too."""
    zone, low, high = workspace.order[place], 0.0, 0.0
    for before in range(place):
        other = workspace.order[before]
        load = state.sums[other, LOAD + column]
        over, under = load - rules.upper[other, column], load - rules.lower[other, column]
        low, high, workspace.tables.surplus[other] = low + over, high + under, (over + under) / 2
    load = state.sums[zone, LOAD + column]
    slack = 1e-10 * rules.target[zone, column] + 1e-12
    low = max(low, rules.lower[zone, column] - load)
    return low - slack, min(high, rules.upper[zone, column] - load) + slack


@inlined
def _exchange(
    level: Level, rules: Rules, state: State, prices: Prices, workspace: Workspace, row: int
) -> float:
    """Move a set of compound moves and return the change; or none of them, and return infinity."""
    rows, moved, total = workspace.compounds.rows, 0, 0.0
    for slot in range(2 * HALF):
        if total < np.inf and has(workspace.sets.rows[row, slot // HALF], slot % HALF):
            compound = workspace.compounds.order[workspace.tables.rank_in_slot[slot]]
            for place in range(NODES, NODES + rows[compound, SIZE]):
                node = rows[compound, place]
                total += shift(level, rules, state, prices, node, rows[compound, TO], np.inf)
                if total == np.inf:
                    break
                workspace.scratch[0, moved], workspace.scratch[1, moved] = (
                    node,
                    rows[compound, ORIGIN],
                )
                moved += 1
    for place in range(moved if total == np.inf else 0):
        shift(
            level,
            rules,
            state,
            prices,
            workspace.scratch[0, place],
            workspace.scratch[1, place],
            UNDO,
        )
    return total


@inlined
def _offer_rough_step(
    workspace: Workspace, need: float, floor: float, scale: float, typical_load: float, rng: Rng
) -> None:
    """Where no set fits, one compound move toward the need makes a new border to choose from.

    Those that cost less than `floor` come last.
    """
    chosen, least, tables = 0, np.inf, workspace.tables
    for slot in range(2 * HALF):
        if tables.rank_in_slot[slot] >= 0:
            miss = abs(need - tables.net[slot]) / typical_load + 3 * uniform(rng)
            cost = workspace.compounds.costs[tables.rank_in_slot[slot]]
            cost += scale * (miss + 1e6 * (cost < floor))
            if cost < least:
                chosen, least = slot, cost
    workspace.sets.order[0] = workspace.sets.rows[0, 0] = workspace.sets.rows[0, 1] = 0
    workspace.sets.rows[0, chosen // HALF] = 1 << (chosen % HALF)


@kernel
def repair_balance(
    level: Level,
    rules: Rules,
    plan: Ints,
    prices: Prices,
    ease: Floats,
    sets: int,
    effort: int,
    workspace: Workspace,
    rng: Rng,
    stop: Ints,
) -> tuple[bool, int]:
    """Balance `plan` in place, then perturb and balance a few zones at a time, for a gain.

    `ease` says how freely load crosses each edge, and `sets` are listed for either half of a
    border. Returns whether it is balanced, and the work.
    """
    state, kept, zones = new_state(level, rules, plan), plan.copy(), len(rules.target)
    scale = _typical_change(level, rules, state, prices, rng)
    usual = exchanges = 0.0
    balanced, work, attempts = False, len(plan), 0
    while not stop[0] and (work < effort if balanced else attempts < _ATTEMPTS):
        size = min(2 + below(rng, _MOST_IN_A_REGION - 1), zones) if balanced else zones
        _open_region(level, state, ease, size, workspace, rng)
        rise, fits = 0.0, True
        if balanced or attempts:
            rise, spent = _perturb(level, rules, state, prices, scale, workspace, rng)
            work += spent
        work += size * state.counts[CUT_SIZE] // 24 + len(plan) // 64 + 50
        attempts += 1
        for place in range(size - 1, 0, -1):
            zone, fits = workspace.order[place], False
            workspace.is_open[zone] = 0
            for tries in range(1 if balanced else _TRIES):
                low, high = _need(rules, state, prices.column, place, workspace)
                fits = low <= 0 <= high
                if (
                    fits
                    or low >= high
                    or stop[0]
                    or (balanced and rise + _OPTIMISM * usual * place > 0)
                ):
                    break
                held, spent = find_compound_moves(
                    level,
                    rules,
                    state,
                    prices,
                    scale,
                    zone,
                    workspace.is_open,
                    workspace.compounds,
                    workspace.scratch,
                    rng,
                )
                if held == 0:
                    break
                most = min(sets << min(tries, 2), MOST_SETS)
                work += spent + 8 * held + 3 * most
                split_in_halves(
                    level, prices.column, zone, workspace.compounds, held, workspace.tables
                )
                found = find_sets(
                    workspace.compounds,
                    workspace.tables,
                    zone,
                    low,
                    high,
                    most,
                    scale,
                    prices.typical_load,
                    workspace.sets,
                )
                # Each compound move pays for its own split, though many could share one. So make
                # one first.
                floor = -np.inf
                may_open = found > 0 and not balanced and tries < _OPENINGS and prices.split > scale
                if may_open and workspace.sets.costs[0] > 1.5 * prices.split + 8 * scale:
                    found, floor = 0, prices.split / 2
                for rank in range(found + (not balanced)):
                    if rank == found:
                        _offer_rough_step(
                            workspace,
                            (low + high) / 2,
                            floor,
                            scale * (1 + tries / 2),
                            prices.typical_load,
                            rng,
                        )
                    row = workspace.sets.order[rank % max(found, 1)]
                    change = _exchange(level, rules, state, prices, workspace, row)
                    if change < np.inf:
                        rise, fits = rise + change, rank < found
                        exchanges += fits
                        usual += fits * (change - usual) / max(exchanges, 1)
                        break
                if fits:
                    break
            if not fits:
                break
        if fits and (not balanced or rise <= 1e-9 * scale):
            balanced = True
            for node in range(len(plan)):
                kept[node] = plan[node]
        elif balanced:
            for node in range(len(plan)):
                if plan[node] != kept[node]:
                    shift(level, rules, state, prices, node, kept[node], UNDO)
    return balanced, work
