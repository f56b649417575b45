"""Moves at their full price, and the cheapest small groups of nodes that could cross a border."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.contiguity import may_join, stays_connected
from districting.kernels.jit import inlined, non_allocating
from districting.kernels.level import LOAD, RULE, UNITS, Level
from districting.kernels.rng import Rng, uniform
from districting.kernels.state import CUT_SIZE, Rules, State, faults, move
from districting.kernels.terms import cut_change, node_change, outside, zone_energy
from districting.search.operators.tight_balance.ranked import Ranked, admit, ceiling

# Columns of a compound move's row. Its nodes follow, in an order in which they can move.
ORIGIN, TO, SIZE, NODES = range(4)
MOST_NODES = 8
# The limit of a move that is made unasked, to take another back.
UNDO = -np.inf
# What a compound move is marked down by for each typical node's load: light ones disturb less.
_HEAVINESS = 0.1


class Prices(NamedTuple):
    weights: Floats
    # The `cut_price` of each CSR entry, and whether nothing else has a price.
    cost: Floats
    cuts_only: bool
    # The price of a split, or 0.
    split: float
    # The load to balance, and a typical node's.
    column: int
    typical_load: float


@non_allocating
def shift(
    level: Level, rules: Rules, state: State, prices: Prices, node: int, zone: int, limit: float
) -> float:
    """Move a node and return the change of energy; or infinity, if that is over `limit` or barred.

    Only the load to balance may go further out of bounds.
    """
    origin, change, weights = state.plan[node], 0.0, prices.weights
    if limit != UNDO:
        alone = state.sums[origin, UNITS] <= level.node_weights[node, UNITS]
        if alone or rules.banned[level.labels[node, RULE], zone]:
            return np.inf
        change = cut_change(level, state.plan, prices.cost, node, zone)
        if not prices.cuts_only:
            change += node_change(level, rules, state, weights, node, zone)
            for turn in range(4):
                side, sign = (origin, -1) if turn < 2 else (zone, 1)
                energy = zone_energy(level, rules, state, weights, side, node, sign * (turn % 2))
                change += energy if turn % 2 else -energy
        if change > limit:
            return np.inf
        for column in range(rules.target.shape[1]):
            if column != prices.column:
                worse, load = 0.0, level.node_weights[node, LOAD + column]
                for turn in range(2):
                    side, added = (zone, load) if turn else (origin, -load)
                    held = state.sums[side, LOAD + column]
                    worse += outside(rules, side, column, held + added)
                    worse -= outside(rules, side, column, held)
                if worse > 0:
                    return np.inf
        if rules.contiguous and not (
            may_join(level, state, node, zone) and stays_connected(level, state, node)
        ):
            return np.inf
    before = faults(rules, state)
    for undoing in range(2):
        move(level, rules, state, node, origin if undoing else zone)
        if limit == UNDO or faults(rules, state) <= before:
            break
    return np.inf if state.plan[node] == origin else change


@inlined
def _next_node(
    level: Level,
    plan: Ints,
    cost: Floats,
    chain: Ints,
    size: int,
    origin: int,
    noise: float,
    rng: Rng,
) -> int:
    """The node beside a chain that would follow it at the least cost in cut edges, or -1."""
    chosen, least = -1, np.inf
    for place in range(max(size - 3, 0), size):
        for entry in range(level.indptr[chain[place]], level.indptr[chain[place] + 1]):
            other = level.indices[entry]
            if plan[other] == origin:
                change = cut_change(level, plan, cost, other, plan[chain[0]]) + noise * uniform(rng)
                if change < least:
                    chosen, least = other, change
    return chosen


@non_allocating
def find_compound_moves(
    level: Level,
    rules: Rules,
    state: State,
    prices: Prices,
    scale: float,
    zone: int,
    is_open: Ints,
    compounds: Ranked,
    scratch: Ints,
    rng: Rng,
) -> tuple[int, int]:
    """Rank compound moves between a zone and the open ones: how many are held, and the work.

    From each node on the border grows a chain, and each beginning of a chain is a compound move.
    `scratch` has rows for a chain, the cut edges to start from, and the compound moves met.
    """
    plan, chain, edges, met = state.plan, scratch[0], scratch[1], scratch[2]
    count = held = work = 0
    # Where only cut edges count, a trial move need not keep the totals.
    plain = prices.cuts_only and rules.target.shape[1] == 1 and not rules.no_enclaves
    for place in range(state.counts[CUT_SIZE]):
        edge = state.cut[place]
        one, other = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
        if (one == zone and is_open[other]) or (other == zone and is_open[one]):
            # Of a very long border, a sample is enough.
            spot = count if count < len(edges) // 16 else int(uniform(rng) * (count + 1))
            edges[min(spot, len(edges) - 1)] = edge
            count += 1
    for place in range(len(met)):
        met[place] = 0
    for end in range(2 * min(count, len(edges) // 16)):
        edge = edges[end // 2]
        node, to = level.ends[edge, end % 2], plan[level.ends[edge, 1 - end % 2]]
        origin, size, key, cost, load = plan[node], 0, np.int64(to), 0.0, 0.0
        while node >= 0 and size < MOST_NODES:
            key += ((node + 1) * 0x2545F4914F6CDD1D) ^ (((node + 1) * 0x1E3779B97F4A7C15) >> 29)
            spot = (key >> 20) & (len(met) - 1)
            if size == 0 and met[spot] == key:
                break
            limit = ceiling(compounds, held) + scale - cost
            work += 6 if plain else 20
            if plain:
                change = cut_change(level, plan, prices.cost, node, to)
                if change > limit or rules.banned[level.labels[node, RULE], to]:
                    break
                if rules.contiguous and not stays_connected(level, state, node):
                    break
                plan[node] = to
            else:
                change = shift(level, rules, state, prices, node, to, limit)
                if change == np.inf:
                    break
            chain[size] = node
            size, cost, load = (
                size + 1,
                cost + change,
                load + level.node_weights[node, LOAD + prices.column],
            )
            rank = cost + scale * (_HEAVINESS * load / prices.typical_load + 0.05 * uniform(rng))
            if met[spot] != key and load > 0 and rank < ceiling(compounds, held):
                row, held = admit(compounds, held, rank)
                compounds.rows[row, ORIGIN], compounds.rows[row, TO] = origin, to
                compounds.rows[row, SIZE] = size
                for place in range(size):
                    compounds.rows[row, NODES + place] = chain[place]
            met[spot] = key
            node = _next_node(level, plan, prices.cost, chain, size, origin, scale, rng)
        for place in range(size):
            if plain:
                plan[chain[place]] = origin
            else:
                shift(level, rules, state, prices, chain[place], origin, UNDO)
    return held, work + state.counts[CUT_SIZE] // 24
