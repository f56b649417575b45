"""Bring zones within narrow bounds one by one, each by an exchange with those not yet settled."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import kernel, step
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
    find_bumps,
    shift,
)
from districting.search.operators.tight_balance.ranked import Ranked, ranked
from districting.search.operators.tight_balance.subsets import (
    HALF,
    MOST_SETS,
    Tables,
    deal,
    find_sets,
    has,
    new_tables,
)

# How often a whole plan is tried, and how often each of its zones.
_ATTEMPTS, _TRIES = 3, 24
# The tries that may split an area on purpose.
_OPENINGS = 4
_MOST_IN_A_REGION = 6
_SWEEPS = 10
# A region is given up unless it would gain with exchanges at this share of their usual cost.
_LUCK = 0.6


class Bench(NamedTuple):
    """Room to work in."""

    bumps: Ranked
    sets: Ranked
    tables: Tables
    scratch: Ints
    # Zones, the last of which is settled first; and per zone its border with those before it.
    order: Ints
    pull: Floats
    is_open: Ints
    # Nodes, as a list and as flags.
    nearby: Ints
    listed: Ints


def new_bench(nodes: int, zones: int) -> Bench:
    return Bench(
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


@step
def _open_region(
    level: Level, state: State, ease: Floats, size: int, bench: Bench, rng: Rng
) -> None:
    """Open zones, each with a long and easy border with those before it."""
    zones, plan = len(bench.order), state.plan
    for zone in range(zones):
        bench.is_open[zone], bench.pull[zone] = 0, 1e-9
    # The last exchange has one border to choose from, so the first two zones share a long one.
    longest, first, second = -1.0, 0, 0
    for _ in range(min(size - 1, 12, state.tally[CUT_SIZE])):
        edge, length = state.cut[below(rng, state.tally[CUT_SIZE])], 0.0
        one, other = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
        for spot in range(state.tally[CUT_SIZE] if size == zones else 0):
            edge = state.cut[spot]
            ends = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
            length += ease[edge] * (min(ends) == min(one, other) and max(ends) == max(one, other))
        if length > longest:
            longest, first, second = length, one, other
    bench.pull[first] = bench.pull[second] = 1e9
    for place in range(size):
        chosen, most = 0, -1.0
        for zone in range(zones):
            pull = bench.pull[zone] * (0.5 + uniform(rng))
            if not bench.is_open[zone] and pull > most:
                chosen, most = zone, pull
        bench.order[place], bench.is_open[chosen] = chosen, 1
        for spot in range(state.tally[CUT_SIZE]):
            edge = state.cut[spot]
            one, other = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
            if chosen in (one, other):
                bench.pull[one + other - chosen] += ease[edge]


@step
def _typical_change(level: Level, rules: Rules, state: State, prices: Prices, rng: Rng) -> float:
    """The mean price of an edge, plus the geometric mean of a sample of the terms but splits."""
    edge_cost, logs, count = 0.0, 0.0, 0
    for cost in prices.cost:
        edge_cost += cost / len(prices.cost)
    for _ in range(0 if prices.cuts_only else min(state.tally[CUT_SIZE], 64)):
        edge, end = state.cut[below(rng, state.tally[CUT_SIZE])], below(rng, 2)
        node, zone = level.ends[edge, end], state.plan[level.ends[edge, 1 - end]]
        origin, of_cuts = state.plan[node], cut_change(level, state.plan, prices.cost, node, zone)
        change = shift(level, rules, state, prices, node, zone, np.inf)
        if change < np.inf:
            shift(level, rules, state, prices, node, origin, UNDO)
            other = abs(change - of_cuts)
            if not 0 < prices.split / 2 < other:
                logs, count = logs + np.log(edge_cost + 0.5 * other + 1e-12), count + 1
    return max(np.exp(logs / count) if count else edge_cost + 1e-12, 0.005 * prices.split)


@step
def _strain(rules: Rules, state: State, prices: Prices, zone: int, added: float) -> float:
    load = state.sums[zone, LOAD + prices.column] + added
    return (outside(rules, zone, prices.column, load) / prices.grain) ** 2


@step
def _unsettle(
    level: Level, rules: Rules, state: State, prices: Prices, scale: float, bench: Bench, rng: Rng
) -> tuple[float, int]:
    """Anneal the borders between open zones briefly, under soft bounds: the change and the work."""
    plan, nearby, listed = state.plan, bench.nearby, bench.listed
    count, total = 0, 0.0
    for spot in range(state.tally[CUT_SIZE]):
        edge = state.cut[spot]
        if bench.is_open[plan[level.ends[edge, 0]]] and bench.is_open[plan[level.ends[edge, 1]]]:
            for end in range(2):
                node = level.ends[edge, end]
                if not listed[node]:
                    nearby[count], listed[node], count = node, 1, count + 1
    steps = 4 * _SWEEPS * count
    first_heat, stiffness = scale * (0.2 + 0.6 * uniform(rng)), scale * 0.04 * 8 ** uniform(rng)
    for turn in range(steps):
        node = nearby[below(rng, count)]
        entry = level.indptr[node] + below(rng, level.indptr[node + 1] - level.indptr[node])
        origin, zone = plan[node], plan[level.indices[entry]]
        if origin == zone or not bench.is_open[zone]:
            continue
        load = level.mass[node, LOAD + prices.column]
        strain = _strain(rules, state, prices, origin, -load) - _strain(
            rules, state, prices, origin, 0.0
        )
        strain += _strain(rules, state, prices, zone, load) - _strain(
            rules, state, prices, zone, 0.0
        )
        limit = -first_heat * (1 - turn / steps) * np.log(1 - uniform(rng)) - stiffness * strain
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


@step
def _need(rules: Rules, state: State, column: int, place: int, bench: Bench) -> tuple[float, float]:
    """The least and the most that a zone must gain, so that those before it can be settled too."""
    zone, low, high = bench.order[place], 0.0, 0.0
    for before in range(place):
        other = bench.order[before]
        load = state.sums[other, LOAD + column]
        over, under = load - rules.upper[other, column], load - rules.lower[other, column]
        low, high, bench.tables.surplus[other] = low + over, high + under, (over + under) / 2
    load = state.sums[zone, LOAD + column]
    slack = 1e-10 * rules.target[zone, column] + 1e-12
    low = max(low, rules.lower[zone, column] - load)
    return low - slack, min(high, rules.upper[zone, column] - load) + slack


@step
def _exchange(
    level: Level, rules: Rules, state: State, prices: Prices, bench: Bench, row: int
) -> float:
    """Move a set of bumps and return the change; or none of them, and return infinity."""
    rows, moved, total = bench.bumps.rows, 0, 0.0
    for seat in range(2 * HALF):
        if total < np.inf and has(bench.sets.rows[row, seat // HALF], seat % HALF):
            bump = bench.bumps.order[bench.tables.seated[seat]]
            for place in range(NODES, NODES + rows[bump, SIZE]):
                node = rows[bump, place]
                total += shift(level, rules, state, prices, node, rows[bump, TO], np.inf)
                if total == np.inf:
                    break
                bench.scratch[0, moved], bench.scratch[1, moved] = node, rows[bump, ORIGIN]
                moved += 1
    for place in range(moved if total == np.inf else 0):
        shift(level, rules, state, prices, bench.scratch[0, place], bench.scratch[1, place], UNDO)
    return total


@step
def _offer_rough_step(
    bench: Bench, need: float, floor: float, scale: float, grain: float, rng: Rng
) -> None:
    """Where no set fits, one bump toward the need makes a new border to choose from.

    Those that cost less than `floor` come last.
    """
    chosen, least, tables = 0, np.inf, bench.tables
    for seat in range(2 * HALF):
        if tables.seated[seat] >= 0:
            miss = abs(need - tables.net[seat]) / grain + 3 * uniform(rng)
            cost = bench.bumps.costs[tables.seated[seat]]
            cost += scale * (miss + 1e6 * (cost < floor))
            if cost < least:
                chosen, least = seat, cost
    bench.sets.order[0] = bench.sets.rows[0, 0] = bench.sets.rows[0, 1] = 0
    bench.sets.rows[0, chosen // HALF] = 1 << (chosen % HALF)


@kernel
def settle(
    level: Level,
    rules: Rules,
    plan: Ints,
    prices: Prices,
    ease: Floats,
    sets: int,
    effort: int,
    bench: Bench,
    rng: Rng,
    stop: Ints,
) -> tuple[bool, int]:
    """Settle `plan` in place, then unsettle and settle a few zones at a time, for a gain.

    `ease` says how freely load crosses each edge, and `sets` are listed for either half of a
    border. Returns whether it is settled, and the work.
    """
    state, kept, zones = new_state(level, rules, plan), plan.copy(), len(rules.target)
    scale = _typical_change(level, rules, state, prices, rng)
    usual = exchanges = 0.0
    settled, work, attempts = False, len(plan), 0
    while not stop[0] and (work < effort if settled else attempts < _ATTEMPTS):
        size = min(2 + below(rng, _MOST_IN_A_REGION - 1), zones) if settled else zones
        _open_region(level, state, ease, size, bench, rng)
        rise, fits = 0.0, True
        if settled or attempts:
            rise, spent = _unsettle(level, rules, state, prices, scale, bench, rng)
            work += spent
        work += size * state.tally[CUT_SIZE] // 24 + len(plan) // 64 + 50
        attempts += 1
        for place in range(size - 1, 0, -1):
            zone, fits = bench.order[place], False
            bench.is_open[zone] = 0
            for tries in range(1 if settled else _TRIES):
                low, high = _need(rules, state, prices.column, place, bench)
                fits = low <= 0 <= high
                if fits or low >= high or stop[0] or (settled and rise + _LUCK * usual * place > 0):
                    break
                held, spent = find_bumps(
                    level,
                    rules,
                    state,
                    prices,
                    scale,
                    zone,
                    bench.is_open,
                    bench.bumps,
                    bench.scratch,
                    rng,
                )
                if held == 0:
                    break
                most = min(sets << min(tries, 2), MOST_SETS)
                work += spent + 8 * held + 3 * most
                deal(level, prices.column, zone, bench.bumps, held, bench.tables)
                found = find_sets(
                    bench.bumps,
                    bench.tables,
                    zone,
                    low,
                    high,
                    most,
                    scale,
                    prices.grain,
                    bench.sets,
                )
                # Each bump pays for its own split, though many could share one. So make one first.
                floor = -np.inf
                may_open = found > 0 and not settled and tries < _OPENINGS and prices.split > scale
                if may_open and bench.sets.costs[0] > 1.5 * prices.split + 8 * scale:
                    found, floor = 0, prices.split / 2
                for rank in range(found + (not settled)):
                    if rank == found:
                        _offer_rough_step(
                            bench,
                            (low + high) / 2,
                            floor,
                            scale * (1 + tries / 2),
                            prices.grain,
                            rng,
                        )
                    row = bench.sets.order[rank % max(found, 1)]
                    change = _exchange(level, rules, state, prices, bench, row)
                    if change < np.inf:
                        rise, fits = rise + change, rank < found
                        exchanges += fits
                        usual += fits * (change - usual) / max(exchanges, 1)
                        break
                if fits:
                    break
            if not fits:
                break
        if fits and (not settled or rise <= 1e-9 * scale):
            settled = True
            for node in range(len(plan)):
                kept[node] = plan[node]
        elif settled:
            for node in range(len(plan)):
                if plan[node] != kept[node]:
                    shift(level, rules, state, prices, node, kept[node], UNDO)
    return settled, work
