"""Meet in the middle for the cheapest sets of separate compound moves with a given net load."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined, non_allocating
from districting.kernels.level import LOAD, Level
from districting.search.operators.tight_balance.compound_moves import NODES, ORIGIN, SIZE, TO
from districting.search.operators.tight_balance.ranked import Ranked, admit, ceiling

# The compound moves are split into two halves, and a set of either half's is a word of bits.
HALF = 64
MOST_SETS = 8192
_COST, _NET = range(2)
# Columns of `Tables.words`: a set, and for one of the first half what it touches in the second.
_SET, _BARRED = range(2)
# What a set is marked down by, for each typical node's load that it leaves its neighbours off.
_DRIFT = 0.2
_MOST_MATCHES = 300


class Tables(NamedTuple):
    # By a compound move's slot, which is its half and bit: its rank, or -1; its net load; those it
    # touches.
    rank_in_slot: Ints
    net: Floats
    touches: Ints
    # Per node, the compound moves that hold it.
    holders: Ints
    # For each half, and once more to merge into, the cheapest sets.
    words: Ints
    sums: Floats
    buckets: Ints
    following: Ints
    # Per zone, its load over the middle of its bounds, and scratch for a change of that.
    surplus: Floats
    drift: Floats


def new_tables(nodes: int, zones: int) -> Tables:
    return Tables(
        np.empty(2 * HALF, np.int32),
        np.empty(2 * HALF),
        np.empty((2 * HALF, 2), np.int64),
        np.zeros((nodes, 2), np.int64),
        np.empty((3, MOST_SETS, 2), np.int64),
        np.empty((3, MOST_SETS, 2)),
        np.empty(2 * MOST_SETS, np.int32),
        np.empty(MOST_SETS, np.int32),
        np.zeros(zones),
        np.zeros(zones),
    )


@inlined
def has(word: int, bit: int) -> bool:
    return (word >> bit) & 1 != 0


@inlined
def _find_touches(level: Level, compounds: Ranked, tables: Tables) -> None:
    holders, touches = tables.holders, tables.touches
    for stage in range(3):
        for slot in range(2 * HALF):
            if tables.rank_in_slot[slot] < 0:
                continue
            row = compounds.order[tables.rank_in_slot[slot]]
            for place in range(NODES, NODES + compounds.rows[row, SIZE]):
                node = compounds.rows[row, place]
                if stage == 0:
                    holders[node, slot // HALF] |= 1 << (slot % HALF)
                    touches[slot, 0] = touches[slot, 1] = 0
                elif stage == 1:
                    for half in range(2):
                        touches[slot, half] |= holders[node, half]
                        for entry in range(level.indptr[node], level.indptr[node + 1]):
                            touches[slot, half] |= holders[level.indices[entry], half]
                else:
                    holders[node, 0] = holders[node, 1] = 0


@non_allocating
def split_in_halves(
    level: Level, column: int, zone: int, compounds: Ranked, held: int, tables: Tables
) -> None:
    """Fill the slots, cheapest first, so that each half lies along its own stretch of border."""
    rank_in_slot, queue, place_of = tables.rank_in_slot, tables.following, tables.buckets
    for final in range(2):
        first = second = 0
        for slot in range(2 * HALF):
            rank_in_slot[slot] = slot if slot < held and not final else -1
        for rank in range(held * final):
            if place_of[rank] < held // 2:
                rank_in_slot[first], first = rank, first + 1
            else:
                rank_in_slot[HALF + second], second = rank, second + 1
        _find_touches(level, compounds, tables)
        # The second search starts where the first one ended, which is at an end of the border.
        start = 0
        for _ in range(0 if final else 2):
            for rank in range(held):
                place_of[rank] = -1
            queued = met = met_too = 0
            for place in range(held):
                if place == queued:
                    while place_of[start] >= 0:
                        start = (start + 1) % held
                    queue[place], place_of[start], queued = start, place, place + 1
                one, other = tables.touches[queue[place], 0], tables.touches[queue[place], 1]
                for rank in range(held if one & ~met or other & ~met_too else 0):
                    if has(other if rank >= HALF else one, rank % HALF) and place_of[rank] < 0:
                        queue[queued], place_of[rank], queued = rank, queued, queued + 1
                met, met_too = met | one, met_too | other
            start = queue[held - 1]
    for slot in range(2 * HALF):
        if rank_in_slot[slot] >= 0:
            row, load = compounds.order[rank_in_slot[slot]], 0.0
            for place in range(NODES, NODES + compounds.rows[row, SIZE]):
                load += level.node_weights[compounds.rows[row, place], LOAD + column]
            tables.net[slot] = load if compounds.rows[row, TO] == zone else -load


@inlined
def _list_sets(compounds: Ranked, tables: Tables, half: int, most: int) -> int:
    """List a half's cheapest sets in order, by merging in one compound move after another."""
    words, sums, count = tables.words, tables.sums, 1
    words[half, 0, _SET] = words[half, 0, _BARRED] = 0
    sums[half, 0, _COST] = sums[half, 0, _NET] = 0.0
    for bit in range(HALF):
        slot = half * HALF + bit
        if tables.rank_in_slot[slot] < 0:
            break
        cost, added = compounds.costs[tables.rank_in_slot[slot]], 0
        max_cost = sums[half, count - 1, _COST] if count == most else np.inf
        for old in range(count):
            if sums[half, old, _COST] + cost >= max_cost:
                break
            words[2, added, _SET] = words[half, old, _SET] | (1 << bit)
            words[2, added, _BARRED] = words[half, old, _BARRED] | tables.touches[slot, 1]
            sums[2, added, _COST] = sums[half, old, _COST] + cost
            sums[2, added, _NET] = sums[half, old, _NET] + tables.net[slot]
            added += words[half, old, _SET] & tables.touches[slot, half] == 0
        old, count = count, min(count + added, most)
        while added:
            place = old + added - 1
            if old and sums[half, old - 1, _COST] > sums[2, added - 1, _COST]:
                old -= 1
                source, row = half, old
            else:
                added -= 1
                source, row = 2, added
            if place < most:
                for column in range(2):
                    words[half, place, column] = words[source, row, column]
                    sums[half, place, column] = sums[source, row, column]
    return count


@inlined
def _drift(compounds: Ranked, tables: Tables, zone: int, first: int, second: int) -> float:
    """How much further the zone's neighbours would be from their loads."""
    total = 0.0
    for stage in range(2):
        for half in range(2):
            word = second if half else first
            for slot in range(half * HALF, (half + 1) * HALF):
                if word == 0:
                    break
                if has(word, slot % HALF):
                    word ^= 1 << (slot % HALF)
                    row = compounds.order[tables.rank_in_slot[slot]]
                    other = compounds.rows[row, ORIGIN] + compounds.rows[row, TO] - zone
                    if stage:
                        surplus = tables.surplus[other]
                        total += abs(surplus + tables.drift[other]) - abs(surplus)
                    tables.drift[other] = 0.0 if stage else tables.drift[other] - tables.net[slot]
    return total


@non_allocating
def find_sets(
    compounds: Ranked,
    tables: Tables,
    zone: int,
    low: float,
    high: float,
    most: int,
    scale: float,
    typical_load: float,
    best: Ranked,
) -> int:
    """Rank sets that bring the zone from `low` to `high`, as a word for each half: how many.

    `most`, a power of two, is the number of sets listed for either half.
    """
    words, sums, buckets = tables.words, tables.sums, tables.buckets
    firsts = seconds = 0
    for half in range(2):
        firsts, seconds = seconds, _list_sets(compounds, tables, half, most)
    per_band, mask = 1 / (high - low), 2 * most - 1
    for bucket in range(2 * most):
        buckets[bucket] = -1
    for second in range(seconds - 1, -1, -1):
        bucket = int(np.floor(sums[1, second, _NET] * per_band)) & mask
        tables.following[second], buckets[bucket] = buckets[bucket], second
    held, matches, max_cost = 0, 0, np.inf
    for first in range(firsts):
        net = sums[0, first, _NET]
        band = int(np.floor((low - net) * per_band))
        for bucket in range(band, band + 2):
            second = buckets[bucket & mask]
            while second >= 0 and matches < _MOST_MATCHES:
                cost = sums[0, first, _COST] + sums[1, second, _COST]
                if cost > max_cost:
                    break
                one, other = words[0, first, _SET], words[1, second, _SET]
                fits = low <= net + sums[1, second, _NET] <= high
                if fits and not words[0, first, _BARRED] & other:
                    matches, max_cost = matches + 1, min(max_cost, cost + 2.5 * scale)
                    cost += (
                        _DRIFT * scale * _drift(compounds, tables, zone, one, other) / typical_load
                    )
                    if cost < ceiling(best, held):
                        row, held = admit(best, held, cost)
                        best.rows[row, 0], best.rows[row, 1] = one, other
                second = tables.following[second]
    return held
