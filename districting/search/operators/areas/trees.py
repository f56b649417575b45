"""Divide a cluster into its zones with one split for each zone after the first.

A spanning tree that spans each area before it links them has no edge whose removal splits two.
"""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined, kernel, non_allocating
from districting.kernels.rng import Rng, below, uniform
from districting.search.operators.areas.sizes import (
    ANCHORS,
    LEAST_LEFT,
    MOST_LEFT,
    Pool,
    fewest_and_most,
    spare,
)

# Columns of `_Part.tree`, by node. `_ORDER` lists nodes, each before its parent.
_SET, _DEGREE, _PARENT, _ORDER, _SIDE, _BEST_SIDE = range(6)
# The cuts to choose from, and the trees to draw before a part is joined to its neighbour again.
_CUTS, _TREES = 4, 40
# Once the effort is spent, bounds give way by this share of a zone, and by more at each failure.
_FIRST_GIVE, _MORE_GIVE = 0.002, 1.4


class Cluster(NamedTuple):
    """A connected graph. Edges inside areas come first, and areas count from 0."""

    ends: Ints
    inner_edges: int
    area: Ints
    amounts: Floats


class _Part(NamedTuple):
    """The nodes and edges being cut in two, and scratch."""

    nodes: Ints
    ends: Ints
    tree: Ints
    below: Floats
    # The sums of the whole part, and of the two sides of a cut.
    whole: Floats
    near: Floats
    far: Floats
    sides_of_area: Ints


@inlined
def _root(tree: Ints, node: int) -> int:
    while tree[node, _SET] != node:
        tree[node, _SET] = tree[tree[node, _SET], _SET]
        node = tree[node, _SET]
    return node


@non_allocating
def _draw_tree(cluster: Cluster, part: _Part, nodes: int, inner: int, edges: int, rng: Rng) -> None:
    """Kruskal's method in a random order. Peeling leaves then sums what is below each node."""
    tree, ends, links = part.tree, part.ends, 1
    for node in part.nodes[:nodes]:
        tree[node, _SET], tree[node, _DEGREE], tree[node, _PARENT] = node, 0, 0
        for column in range(len(part.whole)):
            part.below[node, column] = cluster.amounts[node, column]
    for edge in range(edges):
        drawn = edge + below(rng, (inner if edge < inner else edges) - edge)
        one, other = ends[drawn, 0], ends[drawn, 1]
        ends[drawn, 0], ends[drawn, 1] = ends[edge, 0], ends[edge, 1]
        ends[edge, 0], ends[edge, 1] = one, other
        first, second = _root(tree, one), _root(tree, other)
        if first != second:
            tree[max(first, second), _SET] = min(first, second)
            tree[one, _DEGREE] += 1
            tree[other, _DEGREE] += 1
            # A leaf's only neighbour is what remains of these.
            tree[one, _PARENT] ^= other
            tree[other, _PARENT] ^= one
            links += 1
            if links == nodes:
                break
    peeled = 0
    for node in part.nodes[:nodes]:
        while tree[node, _DEGREE] == 1:
            parent = tree[node, _PARENT]
            tree[node, _DEGREE], tree[peeled, _ORDER] = 0, node
            tree[parent, _DEGREE] -= 1
            tree[parent, _PARENT] ^= node
            for column in range(len(part.whole)):
                part.below[parent, column] += part.below[node, column]
            node, peeled = parent, peeled + 1


@inlined
def _loosen(sums: Floats, give: float) -> None:
    for column in range(0, len(sums) - MOST_LEFT, 2):
        sums[MOST_LEFT + column] += give
        sums[LEAST_LEFT + column] -= give


@non_allocating
def _best_edge(
    part: _Part, nodes: int, pool: Pool, zones: int, give: float, rng: Rng
) -> tuple[int, int, float]:
    """The node below it or -1, the pool's zones that go there, and how tight that leaves them."""
    chosen, share, least = -1, 0, np.inf
    usual = max(spare(part.whole, pool, zones), 1e-12) / (zones + part.whole[ANCHORS])
    for place in range(nodes - 1):
        node = part.tree[place, _ORDER]
        for column in range(len(part.whole)):
            part.near[column] = part.below[node, column]
        _loosen(part.near, give)
        fewest, most = fewest_and_most(part.near, pool)
        if fewest > most:
            continue
        for column in range(len(part.whole)):
            part.far[column] = part.whole[column] - part.below[node, column]
        _loosen(part.far, give)
        far_fewest, far_most = fewest_and_most(part.far, pool)
        fewest, most = max(fewest, zones - far_most), min(most, zones - far_fewest)
        if fewest > most:
            continue
        for near in range(int(fewest), int(most) + 1):
            room, far = usual, zones - near
            if near + part.near[ANCHORS] > 1:
                room = min(room, spare(part.near, pool, near) / (near + part.near[ANCHORS]))
            if far + part.far[ANCHORS] > 1:
                room = min(room, spare(part.far, pool, far) / (far + part.far[ANCHORS]))
            tightness = 1 - room / usual + 0.3 * uniform(rng)
            if tightness < least:
                chosen, share, least = node, near, tightness
    return chosen, share, least


@non_allocating
def _mark_sides(cluster: Cluster, part: _Part, nodes: int, edges: int, top: int) -> tuple[int, int]:
    """Side 1 is `top` and all below it. Returns the areas split and the edges cut."""
    tree, split, cut = part.tree, 0, 0
    for node in part.nodes[:nodes]:
        tree[node, _SIDE] = part.sides_of_area[cluster.area[node]] = 0
    for place in range(nodes - 2, -1, -1):
        node = tree[place, _ORDER]
        tree[node, _SIDE] = 1 if node == top else tree[tree[node, _PARENT], _SIDE]
    for node in part.nodes[:nodes]:
        before = part.sides_of_area[cluster.area[node]]
        after = part.sides_of_area[cluster.area[node]] = before | (1 + tree[node, _SIDE])
        split += after == 3 and before != 3
    for edge in range(edges):
        cut += tree[part.ends[edge, 0], _SIDE] != tree[part.ends[edge, 1], _SIDE]
    return split, cut


@non_allocating
def _gather(cluster: Cluster, part: _Part, of: Ints, number: int) -> tuple[int, int, int]:
    """List a part. Returns how many nodes, edges inside areas, and edges it has."""
    nodes = inner = edges = 0
    for column in range(len(part.whole)):
        part.whole[column] = 0.0
    for node in range(len(of)):
        if of[node] == number:
            part.nodes[nodes] = node
            nodes += 1
            for column in range(len(part.whole)):
                part.whole[column] += cluster.amounts[node, column]
    for edge in range(len(cluster.ends)):
        one, other = cluster.ends[edge, 0], cluster.ends[edge, 1]
        if of[one] == number and of[other] == number:
            part.ends[edges, 0], part.ends[edges, 1] = one, other
            edges += 1
            inner += edge < cluster.inner_edges
    return nodes, inner, edges


@non_allocating
def _partner(cluster: Cluster, of: Ints, number: int, rng: Rng) -> int:
    """A part that shares an area with this one, or else one that touches it."""
    chosen, met = -1, 0
    for edge in range(len(cluster.ends)):
        if met and edge == cluster.inner_edges:
            break
        one, other = of[cluster.ends[edge, 0]], of[cluster.ends[edge, 1]]
        if (one == number) != (other == number):
            met += 1
            chosen = one + other - number if below(rng, met) == 0 else chosen
    return chosen


@kernel
def divide(
    cluster: Cluster, pool: Pool, of: Ints, effort: int, insist: bool, rng: Rng, stop: Ints
) -> tuple[bool, int]:
    """Fill `of` with a connected part for each zone. Returns whether all fit, and the work.

    With `insist`, bounds give way when the effort is spent, so only a stop leaves it unfinished.
    """
    size, columns = len(of), cluster.amounts.shape[1]
    part = _Part(
        np.empty(size, np.int32),
        np.empty((len(cluster.ends), 2), np.int32),
        np.empty((size, 6), np.int32),
        np.empty((size, columns), np.float64),
        np.empty(columns, np.float64),
        np.empty(columns, np.float64),
        np.empty(columns, np.float64),
        np.empty(size, np.int32),
    )
    # For each part, the pool's zones and all its zones. A number that is free has none.
    pooled, held = np.zeros(size, np.int64), np.zeros(size, np.int64)
    pooled[0] = held[0] = pool.zones
    for node in range(size):
        of[node] = 0
        held[0] += int(cluster.amounts[node, ANCHORS])
    zones, work, give = held[0], 0, 0.0
    while not stop[0]:
        number = free = -1
        for each in range(zones):
            if held[each] > 1 and (number < 0 or held[each] < held[number]):
                number = each
            free = each if held[each] == 0 else free
        if number < 0:
            return give == 0, work
        nodes, inner, edges = _gather(cluster, part, of, number)
        work += size // 8 + 5
        cuts, least, share, moved = 0, np.inf, 0, 0
        for _ in range(_TREES):
            _draw_tree(cluster, part, nodes, inner, edges, rng)
            top, near, tightness = _best_edge(part, nodes, pool, pooled[number], give, rng)
            work += nodes + nodes // 2
            if top < 0:
                continue
            split, cut = _mark_sides(cluster, part, nodes, edges, top)
            taken = near + int(part.below[top, ANCHORS])
            cost = 10 * split + tightness + np.log(cut / np.sqrt(min(taken, held[number] - taken)))
            if cost < least:
                least, share, moved = cost, near, taken
                for node in part.nodes[:nodes]:
                    part.tree[node, _BEST_SIDE] = part.tree[node, _SIDE]
            cuts += _CUTS if split <= 1 else 1
            if cuts >= _CUTS * _CUTS:
                break
        if cuts:
            for node in part.nodes[:nodes]:
                of[node] = free if part.tree[node, _BEST_SIDE] else number
            pooled[free], pooled[number] = share, pooled[number] - share
            held[free], held[number] = moved, held[number] - moved
        elif work > effort:
            if not insist or give > 2 * zones:
                return False, work
            give = max(_FIRST_GIVE, _MORE_GIVE * give)
        elif held[number] < zones:
            other = _partner(cluster, of, number, rng)
            for node in range(size):
                of[node] = number if of[node] == other else of[node]
            pooled[number], pooled[other] = pooled[number] + pooled[other], 0
            held[number], held[other] = held[number] + held[other], 0
    return False, work
