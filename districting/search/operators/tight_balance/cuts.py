"""The cheapest cuts of an embedded region into two connected parts of given loads.

Such a cut is a closed path from face to face. The halves of paths are listed from the outer face,
and joined by hashing their flows, so the work grows as the root of the number of cuts.
"""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined, non_allocating
from districting.search.operators.tight_balance.embedding import Embedding
from districting.search.operators.tight_balance.faces import (
    Dual,
    Records,
    find_least_loads,
    new_dual,
    records,
    root_tree,
    trace_faces,
)
from districting.search.operators.tight_balance.ranked import Ranked, admit, ceiling, ranked

# A first half has the heaviest node's part at the tails of its darts, and a second at the heads.
_FIRST_HALF, _SECOND_HALF = 1, 2
# Each round lists cuts that are this many mean edges longer, from about thrice as many paths.
_DEEPENING = 3.5


class PathBuffers(NamedTuple):
    """Preallocated arrays."""

    dual: Dual
    # A path is another one and a step. Path 0 is the empty one.
    paths: Records
    # For each beginning of a path and either side of it: the load along it, and the least `way`.
    stack: Records
    # Chains of second halves, each with a word of bits that spares most visits to it.
    buckets: Records
    # The paths listed and compared so far.
    work: Ints


class Cuts(NamedTuple):
    """`best` has the halves of each cut and the step between. `parts` labels the nodes, by rank."""

    best: Ranked
    parts: Ints


def new_path_buffers(embedding: Embedding, paths: int) -> PathBuffers:
    return PathBuffers(
        new_dual(embedding),
        records(paths, "cost flow", "before step face", "following serves"),
        records(len(embedding.head) + 1, "tails heads tail_way head_way", ""),
        records(paths + 4, "", "bits", "first"),
        np.zeros(1, np.int64),
    )


def new_cuts(embedding: Embedding, room: int) -> Cuts:
    return Cuts(ranked(room, 3), np.empty((room, len(embedding.load)), np.int8))


@non_allocating
def _list_paths(
    dual: Dual, paths: Records, stack: Records, longest: float, near: float, far: float
) -> tuple[int, bool]:
    """List the paths that follow on the empty one: how many, and whether there are longer ones.

    The heaviest node's part may weigh `near`, and the other `far`.
    """
    nodes, faces, steps, outer = dual.nodes, dual.faces, dual.steps, paths[0]["face"]
    stack[0]["tails"] = stack[0]["heads"] = 0.0
    stack[0]["tail_way"] = stack[0]["head_way"] = np.inf
    path, depth, count, longer = 0, 0, 1, False
    place, end = np.int64(faces[outer]["first"]), faces[outer]["end"]
    faces[outer]["visited"] = 1
    while place < end or path:
        here, sides = paths[np.uint32(path)], stack[np.uint32(depth)]
        if place == end:
            nodes[steps[here["step"]]["tail"]]["side"] -= 1
            nodes[steps[here["step"]]["head"]]["side"] += 1
            faces[here["face"]]["visited"] = 0
            path, depth, place = here["before"], depth - 1, here["step"] + 1
            end = faces[paths[here["before"]]["face"]]["end"]
            continue
        across = steps[np.uint32(place)]
        place += 1
        face, tail, head = faces[across["beyond"]], nodes[across["tail"]], nodes[across["head"]]
        cost = here["cost"] + across["cost"]
        too_long = (cost > longest) | (count == len(paths))
        longer |= too_long
        if too_long | (face["visited"] != 0) | (tail["side"] < 0) | (head["side"] > 0):
            continue
        tails = sides["tails"] + tail["load"] * (tail["side"] == 0)
        heads = sides["heads"] + head["load"] * (head["side"] == 0)
        tail_way, head_way = (
            min(sides["tail_way"], tail["way"]),
            min(sides["head_way"], head["way"]),
        )
        serves = _FIRST_HALF * ((tails + tail_way <= near) & (heads <= far) & (head_way > 0))
        serves += _SECOND_HALF * ((heads + head_way <= near) & (tails <= far) & (tail_way > 0))
        if not serves:
            continue
        new = paths[np.uint32(count)]
        new["before"], new["step"], new["face"] = path, place - 1, across["beyond"]
        new["cost"], new["flow"], new["serves"] = cost, here["flow"] + across["flow"], serves
        count += 1
        if cost + face["least"] > longest:
            longer = True
            continue
        tail["side"] += 1
        head["side"] -= 1
        path, depth, face["visited"] = count - 1, depth + 1, 1
        place, end, sides = np.int64(face["first"]), face["end"], stack[np.uint32(depth)]
        sides["tails"], sides["heads"] = tails, heads
        sides["tail_way"], sides["head_way"] = tail_way, head_way
    faces[outer]["visited"] = 0
    return count, longer


@inlined
def _are_apart(faces: Records, paths: Records, first: int, second: int) -> bool:
    apart = True
    for mark in range(1, -1, -1):
        path = first
        while path:
            faces[paths[path]["face"]]["visited"], path = mark, paths[path]["before"]
        while second and apart:
            apart, second = not faces[paths[second]["face"]]["visited"], paths[second]["before"]
    return apart


@inlined
def _hashed(face: int, band: int, buckets: int) -> tuple[np.uint32, int]:
    """A bucket, and a bit of its word."""
    mixed = (band * 1021 + face) * 0x2545F4914F6CDD1D
    return np.uint32((((mixed >> 32) & 0xFFFFFFFF) * buckets) >> 32), 1 << ((mixed >> 27) & 31)


@non_allocating
def _join(
    buffers: PathBuffers, count: int, max_cost: float, low: float, high: float, best: Ranked
) -> int:
    """Rank the cuts with a flow from `low` to `high`. Returns how many are held."""
    paths, faces, steps, buckets = (
        buffers.paths,
        buffers.dual.faces,
        buffers.dual.steps,
        buffers.buckets,
    )
    outer, per_band, held, compared = paths[0]["face"], 0.3 / (high - low), 0, 0
    for place in range(count):
        buckets[place]["bits"], buckets[place]["first"] = 0, -1
    for path in range(count):
        half = paths[path]
        if half["serves"] & _SECOND_HALF:
            spot, bit = _hashed(half["face"], int(np.floor(half["flow"] * per_band)), count)
            half["following"], buckets[spot]["first"] = buckets[spot]["first"], path
            buckets[spot]["bits"] |= bit
    for first in range(count):
        half = paths[first]
        if not half["serves"] & _FIRST_HALF or compared > 30 * len(paths):
            continue
        back = paths[half["before"]]["face"]
        for place in range(faces[half["face"]]["first"], faces[half["face"]]["end"]):
            across = steps[np.uint32(place)]
            face, spent = across["beyond"], half["cost"] + across["cost"]
            flow = half["flow"] + across["flow"]
            band = int(np.floor((flow - high) * per_band))
            last = int(np.floor((flow - low) * per_band))
            spot, bit = _hashed(face, band, count)
            last_spot, last_bit = _hashed(face, last, count)
            known = (buckets[spot]["bits"] & bit) | (buckets[last_spot]["bits"] & last_bit)
            # A cut is met just once: at the step that passes the middle, or that ends it.
            due = (face == outer) | ((spent > max_cost / 2) & (face != back))
            for turn in range((1 + (last_spot != spot)) * (due & (known != 0))):
                following = buckets[last_spot if turn else spot]["first"]
                while following >= 0:
                    second, other = following, paths[np.uint32(following)]
                    following, cost = other["following"], spent + other["cost"]
                    compared += 1
                    fits = (low <= flow - other["flow"] <= high) & (other["face"] == face)
                    if fits and cost <= max_cost and cost < ceiling(best, held):
                        compared += 8
                        if _are_apart(faces, paths, first, second):
                            row, held = admit(best, held, cost)
                            best.rows[row, 0], best.rows[row, 1] = first, second
                            best.rows[row, 2] = place
                            compared += held // 32
    buffers.work[0] += count + compared // 8
    return held


@inlined
def _label(
    embedding: Embedding,
    parts: Ints,
    buffers: PathBuffers,
    cuts: Cuts,
    rank: int,
    near: int,
    far: int,
) -> None:
    """Label the near nodes along a cut, and let the other label spread up to them."""
    labels, queue, steps, row = (
        cuts.parts,
        buffers.dual.queue,
        buffers.dual.steps,
        cuts.best.order[rank],
    )
    for node in range(len(parts)):
        labels[rank, node] = parts[node]
    middle = steps[cuts.best.rows[row, 2]]
    region, labels[rank, middle["tail"]] = parts[middle["tail"]], near
    for half in range(2):
        path = cuts.best.rows[row, half]
        while path:
            across = steps[buffers.paths[path]["step"]]
            labels[rank, across["head"] if half else across["tail"]] = near
            path = buffers.paths[path]["before"]
    labels[rank, middle["head"]], queue[0], queued = far, middle["head"], 1
    while queued:
        queued -= 1
        node = queue[queued]
        for dart in range(embedding.indptr[node], embedding.indptr[node + 1]):
            if labels[rank, embedding.head[dart]] == region:
                labels[rank, embedding.head[dart]], queue[queued] = far, embedding.head[dart]
                queued += 1
    for node in range(len(parts)):
        if labels[rank, node] == region:
            labels[rank, node] = near


@non_allocating
def find_cuts(
    embedding: Embedding,
    cost: Floats,
    bounds: Floats,
    wished: Ints,
    parts: Ints,
    region: int,
    near: int,
    far: int,
    max_cost: float,
    most_paths: int,
    buffers: PathBuffers,
    cuts: Cuts,
) -> int:
    """Cut the nodes labelled `region` into parts `near` and `far`. Returns the number of cuts.

    Costs have a mean of about 1. `bounds` has a row for each part. The heaviest node goes to
    `near`, unless it is `wished` to be in `far`. The search ends early when `cuts` is full.
    """
    dual, empty = buffers.dual, buffers.paths[0]
    top, size = root_tree(embedding, parts, region, dual)
    buffers.work[0] += len(parts)
    if wished[top] == far:
        near, far = far, near
    total = dual.nodes[top]["hanging"]
    low = max(bounds[far, 0], total - bounds[near, 1], 1e-9 * total)
    high = min(bounds[far, 1], total - bounds[near, 0], total - embedding.load[top] * (1 - 1e-9))
    if size < 2 or low >= high:
        return 0
    find_least_loads(embedding, dual, size, total - low)
    empty["face"] = trace_faces(embedding, cost, parts, region, dual)
    empty["serves"] = _FIRST_HALF | _SECOND_HALF
    # The rounds are spaced so that the last one, which is most of the work, is a full one.
    held, limit = 0, _DEEPENING + (max_cost % _DEEPENING if max_cost < np.inf else 0.0)
    for _ in range(2 * len(parts)):
        limit = max_cost if limit + 1.1 * _DEEPENING > max_cost else limit + _DEEPENING
        count, longer = _list_paths(
            dual, buffers.paths, buffers.stack, limit / 2, total - low, high
        )
        held = _join(buffers, count, limit, low, high, cuts.best)
        if limit == max_cost or held == len(cuts.parts) or 2.5 * count > most_paths:
            break
        if not longer:
            # Every path is listed, so one more round finds every cut.
            limit = max_cost = min(max_cost, 1e9)
        elif 12 * count < most_paths and held == 0 and max_cost - limit < 2.1 * _DEEPENING:
            limit = max_cost
    for rank in range(held):
        _label(embedding, parts, buffers, cuts, rank, near, far)
    buffers.work[0] += held * len(parts) // 8
    return held
