"""The chain's step: Metropolis-Hastings on forests, with a spanning tree for each zone.

1. Pick any edge. Stay unless it joins two zones. With their trees it makes one tree, which can be
   cut in b ways that keep the first load within bounds.
2. Draw a spanning tree of the two zones, by Wilson's algorithm. It can be cut in b' ways.
3. Take one of those at random. Accept it with chance b' / b, if the other bounds and locks hold.

Every forest is then as likely as any other, and so a plan in proportion to its spanning trees. Step
2 may be tried again while b' is 0, since its chance of success depends only on the two zones'
union, which is the same for the way back.

With weights, a forest counts for the product of its edges'. Step 1 then goes on with chance √w,
since steps from light edges mostly fail, and step 3 multiplies by √(w / w'), of the old joining
edge and the new.
"""

from typing import NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.jit import inlined, kernel, non_allocating
from districting.kernels.rng import Rng, below, uniform

# Rows of `Forest.links`: each node's zone, its parent or itself, and the next node of its zone.
ZONE, PARENT, NEXT = range(3)
# Rows of the scratch array.
_MEMBERS, _ORDER, _ENTRY, _PARENT, _STATE, _CUTS, _SIDE = range(7)
SCRATCH_ROWS = 7
_OUTSIDE, _FREE, _IN_TREE = range(3)
# Entries of the counts that `walk` adds to.
MOVES, TREES, WORK = range(3)
# Knuth's, for 64 bits.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_HALF = np.uint64(32)


class Graph(NamedTuple):
    """In CSR form. Numbers are unsigned, which spares each look-up a test for a negative index."""

    indptr: Ints
    heads: Ints
    tails: Ints
    # Empty where every edge counts alike.
    weights: Floats
    # Columns × nodes, and their bounds as columns × zones. The first column guides the cuts.
    loads: Floats
    lower: Floats
    upper: Floats
    rule: Ints
    banned: Bools


class Forest(NamedTuple):
    links: Ints
    # Each zone's root, where its list of nodes begins.
    roots: Ints
    # The first load of each node's subtree.
    under: Floats


@non_allocating
def _wilson(graph: Graph, scratch: Ints, under: Floats, size: int, root: int, rng: Rng) -> int:
    """A tree of the first `size` members, parents first in `_ORDER`. Gives the steps walked."""
    indptr, heads, weights, load = graph.indptr, graph.heads, graph.weights, graph.loads[0]
    members, order, entries = scratch[_MEMBERS], scratch[_ORDER], scratch[_ENTRY]
    parent, state = scratch[_PARENT], scratch[_STATE]
    for place in range(size):
        node = members[place]
        state[node], under[node] = _FREE, load[node]
    state[root], order[0], parent[root] = _IN_TREE, root, root
    grown, walked, weighted = 1, 0, len(weights) > 0
    # The walk takes the top bits of a linear congruential generator, seeded for each tree.
    bits = np.uint64(below(rng, 2**31 - 1)) << _HALF | np.uint64(below(rng, 2**31 - 1))
    for place in range(size):
        node = members[place]
        if state[node] == _IN_TREE:
            continue
        while True:
            walked += 1
            first, end = indptr[node], indptr[np.uint32(node + 1)]
            bits = bits * _MULTIPLIER + _INCREMENT
            entry = first + ((bits >> _HALF) * np.uint64(end - first) >> _HALF)
            other = heads[entry]
            # To stay put instead changes no tree's chance.
            if weighted and weights[entry] < 1 and uniform(rng) >= weights[entry]:
                continue
            entries[node] = entry
            if state[other] == _FREE:
                node = other
            elif state[other] == _IN_TREE:
                break
        node, low = members[place], grown
        while state[node] == _FREE:
            state[node], order[np.uint32(grown)] = _IN_TREE, node
            parent[node] = heads[entries[node]]
            node, grown = parent[node], grown + 1
        high = grown - 1
        while low < high:
            one, other = np.uint32(low), np.uint32(high)
            order[one], order[other] = order[other], order[one]
            low, high = low + 1, high - 1
    for place in range(size - 1, 0, -1):
        node = order[np.uint32(place)]
        under[parent[node]] += under[node]
    return walked


@inlined
def _list_members(forest: Forest, zone: int, members: Ints, size: int) -> int:
    following, node = forest.links[NEXT], forest.roots[zone]
    while True:
        members[np.uint32(size)] = node
        size += 1
        if following[node] == node:
            return size
        node = following[node]


@inlined
def _ways(load: float, total: float, least: float, most: float) -> int:
    """In how many ways the two zones can take a piece with this load, and the rest."""
    rest = total - load
    return int((least <= load) & (load <= most)) + int((least <= rest) & (rest <= most))


@inlined
def _old_ways(
    graph: Graph, forest: Forest, members: Ints, size: int, entry: int, least: float, most: float
) -> int:
    """b, for the two zones' trees and the edge that joins them."""
    zone, parent, under = forest.links[ZONE], forest.links[PARENT], forest.under
    ends = graph.tails[entry], graph.heads[entry]
    held = under[forest.roots[zone[ends[0]]]]
    total = held + under[forest.roots[zone[ends[1]]]]
    # Each root stands for the joining edge.
    ways = -_ways(held, total, least, most)
    for place in range(size):
        ways += _ways(under[members[place]], total, least, most)
    for node in ends:
        held = under[forest.roots[zone[node]]]
        # Above the joining edge, what a cut takes off is the zone less the subtree.
        while parent[node] != node:
            ways += _ways(held - under[node], total, least, most)
            ways -= _ways(under[node], total, least, most)
            node = parent[node]
    return ways


@inlined
def _is_allowed(graph: Graph, order: Ints, side: Ints, size: int, zone: int) -> bool:
    """The locks, and the bounds of all but the first load."""
    if graph.banned.shape[0]:
        for node in order[:size]:
            if side[node] == zone and graph.banned[graph.rule[node], zone]:
                return False
    for column in range(1, len(graph.loads)):
        held = 0.0
        for node in order[:size]:
            held += graph.loads[column, node] * (side[node] == zone)
        if not graph.lower[column, zone] <= held <= graph.upper[column, zone]:
            return False
    return True


@non_allocating
def _adopt(forest: Forest, scratch: Ints, under: Floats, size: int, cut: int) -> bool:
    """Make the new tree the zones' own, less the edge above `cut`. Gives whether any changed."""
    zone, parent, following = forest.links[ZONE], forest.links[PARENT], forest.links[NEXT]
    order, side, new_parent = scratch[_ORDER], scratch[_SIDE], scratch[_PARENT]
    node = np.uint32(cut)
    while new_parent[node] != node:
        node = new_parent[node]
        under[node] -= under[cut]
    new_parent[cut] = cut
    for root in (np.uint32(cut), order[0]):
        forest.roots[side[root]] = root
    kept, last, upper = 0, order[0], side[order[0]]
    other_last = np.uint32(cut)
    for place in range(size):
        node = order[place]
        kept += side[node] == zone[node]
        zone[node], parent[node], forest.under[node] = side[node], new_parent[node], under[node]
        above = side[node] == upper
        following[last if above else other_last] = node
        last, other_last = (node, other_last) if above else (last, node)
    following[last], following[other_last] = last, other_last
    return 0 < kept < size


@non_allocating
def _recombine(
    graph: Graph,
    forest: Forest,
    entry: int,
    tries: int,
    scratch: Ints,
    under: Floats,
    rng: Rng,
    counts: Ints,
) -> None:
    members, order, cuts, side = scratch[_MEMBERS], scratch[_ORDER], scratch[_CUTS], scratch[_SIDE]
    root = graph.tails[entry]
    one, other = forest.links[ZONE, root], forest.links[ZONE, graph.heads[entry]]
    size = _list_members(forest, other, members, _list_members(forest, one, members, 0))
    total = forest.under[forest.roots[one]] + forest.under[forest.roots[other]]
    # What `one` may hold, with the rest in `other`.
    least = max(graph.lower[0, one], total - graph.upper[0, other])
    most = min(graph.upper[0, one], total - graph.lower[0, other])
    ways = 0
    for _ in range(tries):
        counts[TREES] += 1
        counts[WORK] += _wilson(graph, scratch, under, size, root, rng) + 4 * size
        for node in order[1:size]:
            if under[node] >= min(least, total - most):
                for _ in range(_ways(under[node], total, least, most)):
                    cuts[ways] = node
                    ways += 1
        if ways:
            break
    for place in range(size):
        scratch[_STATE, members[place]] = _OUTSIDE
    if not ways:
        return
    cut = cuts[below(rng, ways)]
    odds, joining = float(ways), scratch[_ENTRY, cut]
    if len(graph.weights):
        odds *= np.sqrt(graph.weights[entry] / graph.weights[joining])
    if uniform(rng) * _old_ways(graph, forest, members, size, entry, least, most) >= odds:
        return
    either = _ways(under[cut], total, least, most) == 2
    if uniform(rng) < 0.5 if either else least <= under[cut] <= most:
        one, other = other, one
    side[root] = one
    for place in range(1, size):
        node = order[place]
        side[node] = other if node == cut else side[scratch[_PARENT, node]]
    for zone in (one, other):
        if not _is_allowed(graph, order, side, size, zone):
            return
    counts[MOVES] += _adopt(forest, scratch, under, size, cut)


@kernel
def walk(
    graph: Graph,
    forest: Forest,
    plans: Ints,
    steps: int,
    tries: int,
    scratch: Ints,
    under: Floats,
    rng: Rng,
    counts: Ints,
    stop: Ints,
) -> None:
    """Fill each row of `plans` after so many more steps. With no row, draw the zones' trees."""
    zone = forest.links[ZONE]
    if not len(plans):
        for own in range(len(forest.roots)):
            size = _list_members(forest, own, scratch[_MEMBERS], 0)
            _wilson(graph, scratch, forest.under, size, forest.roots[own], rng)
            for node in scratch[_MEMBERS, :size]:
                forest.links[PARENT, node], scratch[_STATE, node] = scratch[_PARENT, node], _OUTSIDE
    for row in range(len(plans)):
        for _ in range(steps if len(graph.heads) else 0):
            entry = below(rng, len(graph.heads))
            if zone[graph.tails[entry]] != zone[graph.heads[entry]]:
                if stop[0]:
                    return
                if len(graph.weights) and uniform(rng) ** 2 >= graph.weights[entry]:
                    continue
                _recombine(graph, forest, entry, tries, scratch, under, rng, counts)
        for node in range(len(zone)):
            plans[row, node] = zone[node]
