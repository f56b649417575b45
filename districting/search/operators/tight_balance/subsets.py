"""The cheapest sets of bumps that do not touch and have a given net load, met in the middle."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import loop, step
from districting.kernels.level import LOAD, Level
from districting.search.operators.tight_balance.compound_moves import NODES, ORIGIN, SIZE, TO
from districting.search.operators.tight_balance.ranked import Ranked, admit, ceiling

# The bumps are dealt into two halves, and a set of either half's is a word of bits.
HALF = 64
MOST_SETS = 8192
_COST, _NET = range(2)
# Columns of `Tables.words`: a set, and for one of the first half what it touches in the second.
_SET, _BARRED = range(2)
# What a set is marked down by, for each typical node's load that it leaves its neighbours off.
_DRIFT = 0.2
_MOST_MATCHES = 300


class Tables(NamedTuple):
    # By a bump's seat, which is its half and bit: its rank, or -1; its net load; those it touches.
    seated: Ints
    net: Floats
    touches: Ints
    # Per node, the bumps that hold it.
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


@step
def has(word: int, bit: int) -> bool:
    return (word >> bit) & 1 != 0


@step
def _find_touches(level: Level, bumps: Ranked, tables: Tables) -> None:
    holders, touches = tables.holders, tables.touches
    for stage in range(3):
        for seat in range(2 * HALF):
            if tables.seated[seat] < 0:
                continue
            row = bumps.order[tables.seated[seat]]
            for place in range(NODES, NODES + bumps.rows[row, SIZE]):
                node = bumps.rows[row, place]
                if stage == 0:
                    holders[node, seat // HALF] |= 1 << (seat % HALF)
                    touches[seat, 0] = touches[seat, 1] = 0
                elif stage == 1:
                    for half in range(2):
                        touches[seat, half] |= holders[node, half]
                        for entry in range(level.indptr[node], level.indptr[node + 1]):
                            touches[seat, half] |= holders[level.indices[entry], half]
                else:
                    holders[node, 0] = holders[node, 1] = 0


@loop
def deal(level: Level, column: int, zone: int, bumps: Ranked, held: int, tables: Tables) -> None:
    """Seat the bumps, cheapest first, so that each half lies along its own stretch of border."""
    seated, queue, place_of = tables.seated, tables.following, tables.buckets
    for final in range(2):
        first = second = 0
        for seat in range(2 * HALF):
            seated[seat] = seat if seat < held and not final else -1
        for rank in range(held * final):
            if place_of[rank] < held // 2:
                seated[first], first = rank, first + 1
            else:
                seated[HALF + second], second = rank, second + 1
        _find_touches(level, bumps, tables)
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
    for seat in range(2 * HALF):
        if seated[seat] >= 0:
            row, load = bumps.order[seated[seat]], 0.0
            for place in range(NODES, NODES + bumps.rows[row, SIZE]):
                load += level.mass[bumps.rows[row, place], LOAD + column]
            tables.net[seat] = load if bumps.rows[row, TO] == zone else -load


@step
def _list_sets(bumps: Ranked, tables: Tables, half: int, most: int) -> int:
    """List a half's cheapest sets in order, by merging in one bump after another."""
    words, sums, count = tables.words, tables.sums, 1
    words[half, 0, _SET] = words[half, 0, _BARRED] = 0
    sums[half, 0, _COST] = sums[half, 0, _NET] = 0.0
    for bit in range(HALF):
        seat = half * HALF + bit
        if tables.seated[seat] < 0:
            break
        cost, added = bumps.costs[tables.seated[seat]], 0
        dearest = sums[half, count - 1, _COST] if count == most else np.inf
        for old in range(count):
            if sums[half, old, _COST] + cost >= dearest:
                break
            words[2, added, _SET] = words[half, old, _SET] | (1 << bit)
            words[2, added, _BARRED] = words[half, old, _BARRED] | tables.touches[seat, 1]
            sums[2, added, _COST] = sums[half, old, _COST] + cost
            sums[2, added, _NET] = sums[half, old, _NET] + tables.net[seat]
            added += words[half, old, _SET] & tables.touches[seat, half] == 0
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


@step
def _drift(bumps: Ranked, tables: Tables, zone: int, first: int, second: int) -> float:
    """How much further the zone's neighbours would be from their loads."""
    total = 0.0
    for stage in range(2):
        for half in range(2):
            word = second if half else first
            for seat in range(half * HALF, (half + 1) * HALF):
                if word == 0:
                    break
                if has(word, seat % HALF):
                    word ^= 1 << (seat % HALF)
                    row = bumps.order[tables.seated[seat]]
                    other = bumps.rows[row, ORIGIN] + bumps.rows[row, TO] - zone
                    if stage:
                        surplus = tables.surplus[other]
                        total += abs(surplus + tables.drift[other]) - abs(surplus)
                    tables.drift[other] = 0.0 if stage else tables.drift[other] - tables.net[seat]
    return total


@loop
def find_sets(
    bumps: Ranked,
    tables: Tables,
    zone: int,
    low: float,
    high: float,
    most: int,
    scale: float,
    grain: float,
    best: Ranked,
) -> int:
    """Rank sets that bring the zone from `low` to `high`, as a word for each half: how many.

    `most`, a power of two, is the number of sets listed for either half.
    """
    words, sums, buckets = tables.words, tables.sums, tables.buckets
    firsts = seconds = 0
    for half in range(2):
        firsts, seconds = seconds, _list_sets(bumps, tables, half, most)
    per_band, mask = 1 / (high - low), 2 * most - 1
    for bucket in range(2 * most):
        buckets[bucket] = -1
    for second in range(seconds - 1, -1, -1):
        bucket = int(np.floor(sums[1, second, _NET] * per_band)) & mask
        tables.following[second], buckets[bucket] = buckets[bucket], second
    held, matches, dearest = 0, 0, np.inf
    for first in range(firsts):
        net = sums[0, first, _NET]
        band = int(np.floor((low - net) * per_band))
        for bucket in range(band, band + 2):
            second = buckets[bucket & mask]
            while second >= 0 and matches < _MOST_MATCHES:
                cost = sums[0, first, _COST] + sums[1, second, _COST]
                if cost > dearest:
                    break
                one, other = words[0, first, _SET], words[1, second, _SET]
                fits = low <= net + sums[1, second, _NET] <= high
                if fits and not words[0, first, _BARRED] & other:
                    matches, dearest = matches + 1, min(dearest, cost + 2.5 * scale)
                    cost += _DRIFT * scale * _drift(bumps, tables, zone, one, other) / grain
                    if cost < ceiling(best, held):
                        row, held = admit(best, held, cost)
                        best.rows[row, 0], best.rows[row, 1] = one, other
                second = tables.following[second]
    return held
