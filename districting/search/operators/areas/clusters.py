"""Group the pieces of areas into many connected clusters that each hold a whole number of zones.

The search anneals a fixed number of clusters on their misfits. When all fit it adds a cluster, and
when it has tried for long enough it merges two.
"""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined, kernel, non_allocating
from districting.kernels.rng import Rng, below, uniform
from districting.search.operators.areas.sizes import ANCHORS, HASH, Pool, fewest_and_most, spare

# Columns of `_Clusters.rating`.
_MISFIT, _FEWEST, _MOST = range(3)
# Columns of `_Clusters.scratch`.
_SEEN, _QUEUE, _PLACE = range(3)
_SEED_TRIALS = 6


class PieceGraph(NamedTuple):
    """Its nodes are the connected pieces of areas."""

    indptr: Ints
    indices: Ints
    # For each entry, its length as a multiple of the mean.
    border: Floats
    # The pieces of each area as a ring of (next, previous).
    same_area: Ints
    # With a last row of zeros, which stands for no piece.
    amounts: Floats


class ClusterSchedule(NamedTuple):
    """A cluster that does not fit costs `fixed_penalty` and the root of its misfit in zones."""

    temperature: float
    fixed_penalty: float
    # The prices of a mean border, of parting an area, and of a zone too many or too few in all.
    border: float
    parting: float
    miscount: float
    # The shares of moves that start at a misfit, and that pass a second piece on.
    focus: float
    chains: float
    # Moves before a cluster is given up.
    patience: int


class _Clusters(NamedTuple):
    of: Ints
    size: Ints
    members: Ints
    sums: Floats
    rating: Floats
    scratch: Ints
    trial: Floats
    # Each hash of a cluster that must not be formed, at its remainder by the length.
    barred: Ints


@inlined
def _rate(
    graph: PieceGraph,
    pool: Pool,
    now: _Clusters,
    fixed_penalty: float,
    cluster: int,
    gain: int,
    loss: int,
) -> tuple[float, float, float]:
    """A row of `_Clusters.rating`, once the cluster has gained one piece and lost another."""
    sums = now.trial
    for column in range(len(sums)):
        change = graph.amounts[np.uint32(gain), column] - graph.amounts[np.uint32(loss), column]
        sums[column] = now.sums[np.uint32(cluster), column] + change
    fewest, most = fewest_and_most(sums, pool)
    if fewest <= most:
        set_hash = np.int64(sums[HASH])
        return (
            (fixed_penalty + 0.1) * (now.barred[set_hash & (len(now.barred) - 1)] == set_hash),
            fewest,
            most,
        )
    least = 1.0 * (sums[ANCHORS] == 0)
    more = max(min(fewest, pool.zones), least)
    less = max(more - 1, least)
    over, under = -spare(sums, pool, less), -spare(sums, pool, more)
    zones = less if over < under else more
    return fixed_penalty + 0.001 + np.sqrt(abs(min(over, under))), zones, zones


@inlined
def _put(graph: PieceGraph, now: _Clusters, piece: int, cluster: int) -> None:
    now.of[piece], now.scratch[piece, _PLACE] = cluster, now.size[cluster]
    now.members[cluster, now.size[cluster]] = piece
    now.size[cluster] += 1
    for column in range(len(now.trial)):
        now.sums[cluster, column] += graph.amounts[piece, column]


@non_allocating
def _move(graph: PieceGraph, now: _Clusters, piece: int, cluster: int) -> None:
    origin, place = now.of[piece], now.scratch[piece, _PLACE]
    now.size[origin] -= 1
    last = now.members[origin, now.size[origin]]
    now.members[origin, place], now.scratch[last, _PLACE] = last, place
    for column in range(len(now.trial)):
        now.sums[origin, column] -= graph.amounts[piece, column]
    _put(graph, now, piece, cluster)


@non_allocating
def _may_leave(graph: PieceGraph, now: _Clusters, piece: int) -> bool:
    """Whether its cluster stays connected, and not empty, without it."""
    scratch, cluster = now.scratch, now.of[piece]
    scratch[-1, _SEEN] += 2
    wanted, seen, missing = scratch[-1, _SEEN] - 1, scratch[-1, _SEEN], 0
    for entry in range(graph.indptr[piece], graph.indptr[piece + 1]):
        if now.of[graph.indices[entry]] == cluster:
            scratch[0, _QUEUE], scratch[graph.indices[entry], _SEEN] = graph.indices[entry], wanted
            missing += 1
    if missing <= 1:
        return missing == 1
    scratch[piece, _SEEN] = scratch[scratch[0, _QUEUE], _SEEN] = seen
    head, tail = 0, 1
    while head < tail:
        current = scratch[head, _QUEUE]
        head += 1
        for entry in range(graph.indptr[current], graph.indptr[current + 1]):
            other = graph.indices[entry]
            if now.of[other] == cluster and scratch[other, _SEEN] != seen:
                missing -= scratch[other, _SEEN] == wanted
                if missing == 1:
                    return True
                scratch[other, _SEEN], scratch[tail, _QUEUE] = seen, other
                tail += 1
    return False


@inlined
def _shape_change(
    graph: PieceGraph, of: Ints, schedule: ClusterSchedule, piece: int, to: int
) -> float:
    origin, border, parted = of[piece], 0.0, 0
    for entry in range(graph.indptr[piece], graph.indptr[piece + 1]):
        across = of[np.uint32(graph.indices[entry])]
        border += graph.border[entry] * (np.int32(across == origin) - np.int32(across == to))
    for side in range(2 * (graph.same_area[piece, 0] != piece)):
        across = of[graph.same_area[piece, side]]
        parted += int(across == origin) - int(across == to)
    return schedule.border * border + schedule.parting * parted / 2


@inlined
def _neighbour(graph: PieceGraph, piece: int, rng: Rng) -> int:
    first, degree = graph.indptr[piece], graph.indptr[piece + 1] - graph.indptr[piece]
    return graph.indices[first + below(rng, degree)] if degree else piece


@non_allocating
def _anneal(
    graph: PieceGraph,
    pool: Pool,
    now: _Clusters,
    count: int,
    misfits: Ints,
    schedule: ClusterSchedule,
    must_move: bool,
    rng: Rng,
) -> tuple[bool, int]:
    """Whether all clusters came to fit, after one move at least if `must_move`, and the steps."""
    of, rating, none, fixed_penalty = now.of, now.rating, len(now.of), schedule.fixed_penalty
    fewest = most = miscount = 0.0
    stale, unfit = True, 0
    for cluster in range(count):
        rated = _rate(graph, pool, now, fixed_penalty, cluster, none, none)
        rating[cluster, _MISFIT], rating[cluster, _FEWEST], rating[cluster, _MOST] = rated
    for steps in range(schedule.patience):
        if stale:
            fewest, most, unfit, stale = 0.0, 0.0, 0, False
            for cluster in range(count):
                fewest, most = fewest + rating[cluster, _FEWEST], most + rating[cluster, _MOST]
                misfits[unfit] = cluster
                unfit += rating[cluster, _MISFIT] > 0
            miscount = max(fewest - pool.zones, pool.zones - most, 0.0)
            if unfit == 0 and miscount == 0 and (steps or not must_move):
                return True, steps
        if unfit and uniform(rng) < schedule.focus:
            cluster = misfits[below(rng, unfit)]
            piece = now.members[cluster, below(rng, now.size[cluster])]
        else:
            piece = below(rng, none)
        other = _neighbour(graph, piece, rng)
        if of[piece] == of[other]:
            continue
        if below(rng, 2):
            piece, other = other, piece
        # `piece` goes from the giver to the taker, which may pass `second` on to the third.
        giver, taker, second, third = of[piece], of[other], none, -1
        if now.size[giver] == 1:
            continue
        if uniform(rng) < schedule.chains:
            second = now.members[taker, below(rng, now.size[taker])]
            beyond = _neighbour(graph, second, rng)
            third = of[beyond]
            if third == taker or beyond == piece:
                second, third = none, -1
        given = _rate(
            graph, pool, now, fixed_penalty, giver, second if third == giver else none, piece
        )
        taken = _rate(graph, pool, now, fixed_penalty, taker, piece, second)
        rise = given[0] + taken[0] - rating[giver, _MISFIT] - rating[taker, _MISFIT]
        low = fewest + given[1] + taken[1] - rating[giver, _FEWEST] - rating[taker, _FEWEST]
        high = most + given[2] + taken[2] - rating[giver, _MOST] - rating[taker, _MOST]
        passed = given
        if third >= 0 and third != giver:
            passed = _rate(graph, pool, now, fixed_penalty, third, second, none)
            rise += passed[0] - rating[third, _MISFIT]
            low += passed[1] - rating[third, _FEWEST]
            high += passed[2] - rating[third, _MOST]
        rise += schedule.miscount * (max(low - pool.zones, pool.zones - high, 0.0) - miscount)
        if rise > 8 * schedule.temperature:
            continue
        rise += _shape_change(graph, of, schedule, piece, taker)
        if third >= 0:
            rise += _shape_change(graph, of, schedule, second, third)
        if rise > 0 and uniform(rng) > np.exp(-rise / schedule.temperature):
            continue
        if not _may_leave(graph, now, piece):
            continue
        _move(graph, now, piece, taker)
        if third >= 0:
            if not _may_leave(graph, now, second):
                _move(graph, now, piece, giver)
                continue
            _move(graph, now, second, third)
            rating[third, _MISFIT], rating[third, _FEWEST], rating[third, _MOST] = passed
        rating[giver, _MISFIT], rating[giver, _FEWEST], rating[giver, _MOST] = given
        rating[taker, _MISFIT], rating[taker, _FEWEST], rating[taker, _MOST] = taken
        stale = True
    return False, schedule.patience


@non_allocating
def _add_cluster(graph: PieceGraph, pool: Pool, now: _Clusters, count: int, rng: Rng) -> bool:
    """One piece starts it, if possible from a cluster of several zones."""
    none, chosen, best, trials = len(now.of), -1, -np.inf, 0
    for _ in range(20 * _SEED_TRIALS):
        piece = below(rng, none)
        cluster = now.of[piece]
        if not _may_leave(graph, now, piece):
            continue
        # With nothing in the pool, a cluster can only hold the zones that are anchored in it.
        holds_no_zone = pool.zones == 0 and graph.amounts[piece, ANCHORS] == 0
        merit = (
            uniform(rng)
            - holds_no_zone
            + (now.rating[cluster, _MOST] + now.sums[cluster, ANCHORS] > 1)
        )
        if merit > best:
            chosen, best = piece, merit
        trials += not holds_no_zone
        if trials == _SEED_TRIALS:
            break
    if chosen >= 0:
        now.size[count] = 0
        for column in range(len(now.trial)):
            now.sums[count, column] = 0.0
        _move(graph, now, chosen, count)
    return chosen >= 0


@non_allocating
def _merge_clusters(graph: PieceGraph, now: _Clusters, count: int, rng: Rng) -> bool:
    """Two that touch become one, misfits for choice. The last cluster takes the free number."""
    kept, gone, best = -1, -1, -1.0
    for piece in range(len(now.of)):
        for entry in range(graph.indptr[piece], graph.indptr[piece + 1]):
            own, other = now.of[piece], now.of[graph.indices[entry]]
            if own < other:
                merit = uniform(rng) + (now.rating[own, _MISFIT] > 0)
                merit += now.rating[other, _MISFIT] > 0
                if merit > best:
                    kept, gone, best = own, other, merit
    for piece in range(len(now.of) * (kept >= 0)):
        if now.of[piece] == gone:
            _move(graph, now, piece, kept)
    for piece in range(len(now.of) * (kept >= 0)):
        if now.of[piece] == count - 1:
            _move(graph, now, piece, gone)
    return kept >= 0


@inlined
def _merit(graph: PieceGraph, of: Ints, count: int) -> float:
    """The clusters less the parted areas, and then short borders."""
    parted, border = 0, 0.0
    for piece in range(len(of)):
        parted += of[piece] != of[graph.same_area[piece, 0]]
        for entry in range(graph.indptr[piece], graph.indptr[piece + 1]):
            border += graph.border[entry] * (of[piece] != of[graph.indices[entry]])
    return count - parted / 2 - 0.4 * border / (len(graph.border) + 1)


@kernel
def regroup(
    graph: PieceGraph,
    pool: Pool,
    barred: Ints,
    best: Ints,
    ceiling: int,
    effort: int,
    schedule: ClusterSchedule,
    rng: Rng,
) -> tuple[bool, int]:
    """Replace the connected clusters in `best` by the best others met, of `ceiling` at most.

    Returns whether they all fit, and the work done.
    """
    pieces, columns, count = len(best), graph.amounts.shape[1], 0
    for cluster in best:
        count = max(count, cluster + 1)
    rows = max(count, ceiling)
    now = _Clusters(
        np.empty(pieces, np.int32),
        np.zeros(rows, np.int32),
        np.empty((rows, pieces), np.int32),
        np.zeros((rows, columns), np.float64),
        np.empty((rows, 3), np.float64),
        np.zeros((pieces + 1, 3), np.int64),
        np.empty(columns, np.float64),
        barred,
    )
    misfits = np.empty(rows + 1, np.int32)
    for piece in range(pieces):
        _put(graph, now, piece, best[piece])
    record, work, must_move = -np.inf, 0, False
    while work < effort:
        fits, steps = _anneal(graph, pool, now, count, misfits, schedule, must_move, rng)
        if fits:
            # Any other grouping with as many clusters is preferred to the first.
            merit = _merit(graph, now.of, count) - 0.45 * (work + steps == 0)
            if merit > record:
                record = merit
                for piece in range(pieces):
                    best[piece] = now.of[piece]
            must_move = not (count < ceiling and _add_cluster(graph, pool, now, count, rng))
            count += not must_move
        else:
            count -= _merge_clusters(graph, now, count, rng)
            must_move = False
        work += steps + steps // 2 + pieces // 4 + 10
    return record > -np.inf, work
