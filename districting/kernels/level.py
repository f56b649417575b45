"""The graph that kernels work on, and its contraction to coarser graphs."""

from typing import NamedTuple

import numpy as np
from numba import float64, int32, types

from districting.arrays import Floats, Ints
from districting.kernels.jit import allocating, kernel
from districting.kernels.rng import Rng, shuffle, uniform

# Columns of `Level.node_weights`, which add up over a node's units. The loads begin at `LOAD`, and
# the columns of terms follow them.
UNITS, PERIMETER, OUTER, LOAD = range(4)
# Columns of `Level.edge_weights`. The costs of terms follow.
COUNT, BORDER = range(2)
# Columns of `Level.labels`: the lock, whether the node need not touch its zone, each kind of area,
# then the labels of terms. Nodes are matched only where all agree.
RULE, FLOATS, AREAS = range(3)


class Level(NamedTuple):
    """A graph whose nodes are units or connected sets of units."""

    indptr: Ints
    indices: Ints
    edge: Ints
    ends: Ints
    edge_weights: Floats
    node_weights: Floats
    # The greatest x, y, -x and -y among a node's points, or no columns.
    box: Floats
    labels: Ints


LEVEL_TYPE = types.NamedTuple(
    [*[int32[::1]] * 3, int32[:, ::1], *[float64[:, ::1]] * 3, int32[:, ::1]], Level
)


@kernel
def assemble(
    ends: Ints, edge_weights: Floats, node_weights: Floats, box: Floats, labels: Ints
) -> Level:
    nodes = len(node_weights)
    indptr = np.zeros(nodes + 1, np.int32)
    for edge in range(len(ends)):
        indptr[ends[edge, 0]] += 1
        indptr[ends[edge, 1]] += 1
    for node in range(nodes):
        indptr[node + 1] += indptr[node]
    indices = np.empty(2 * len(ends), np.int32)
    edge_of = np.empty(2 * len(ends), np.int32)
    for edge in range(len(ends)):
        for side in range(2):
            node = ends[edge, side]
            indptr[node] -= 1
            indices[indptr[node]] = ends[edge, 1 - side]
            edge_of[indptr[node]] = edge
    return Level(indptr, indices, edge_of, ends, edge_weights, node_weights, box, labels)


@kernel
def contract(fine: Level, parent: Ints, nodes: int) -> Level:
    """Merge the nodes that share a parent, and leave out those whose parent is -1."""
    node_weights = np.zeros((nodes, fine.node_weights.shape[1]), np.float64)
    box = np.empty((nodes, fine.box.shape[1]), np.float64)
    labels = np.empty((nodes, fine.labels.shape[1]), np.int32)
    first = np.zeros(nodes, np.int32)
    sibling = np.empty(len(parent), np.int32)
    entries = 0
    for child in range(len(parent)):
        node = parent[child]
        if node < 0:
            continue
        for column in range(node_weights.shape[1]):
            node_weights[node, column] += fine.node_weights[child, column]
        for side in range(box.shape[1]):
            if first[node] == 0 or fine.box[child, side] > box[node, side]:
                box[node, side] = fine.box[child, side]
        for column in range(labels.shape[1]):
            labels[node, column] = fine.labels[child, column]
        sibling[child], first[node] = first[node], child + 1
        entries += fine.indptr[child + 1] - fine.indptr[child]

    ends = np.empty((entries // 2, 2), np.int32)
    edge_weights = np.zeros((entries // 2, fine.edge_weights.shape[1]), np.float64)
    latest = np.zeros(nodes, np.int32)
    edges = 0
    for node in range(nodes):
        own_edges_from = edges
        child = first[node] - 1
        while child >= 0:
            for entry in range(fine.indptr[child], fine.indptr[child + 1]):
                other, edge = parent[fine.indices[entry]], fine.edge[entry]
                if other > node:
                    if latest[other] <= own_edges_from:
                        ends[edges, 0], ends[edges, 1] = node, other
                        edges += 1
                        latest[other] = edges
                    for column in range(edge_weights.shape[1]):
                        edge_weights[latest[other] - 1, column] += fine.edge_weights[edge, column]
                elif other == node:
                    node_weights[node, PERIMETER] -= fine.edge_weights[edge, BORDER]
                elif other < 0:
                    node_weights[node, OUTER] += 1
            child = sibling[child] - 1
    return assemble(ends[:edges], edge_weights[:edges], node_weights, box, labels)


@allocating
def match(
    level: Level, plan: Ints, mate: Ints, heaviest: float, by_border: bool, rng: Rng
) -> tuple[Ints, int]:
    """Pair nodes along heavy edges that both plans leave uncut: each one's parent, and how many.

    `by_border` weighs edges by length, which swallows slivers and gives short outlines.
    """
    nodes = len(plan)
    order = np.empty(nodes, np.int32)
    partner = np.empty(nodes, np.int32)
    for node in range(nodes):
        order[node], partner[node] = node, -1
    # Shuffling in blocks keeps a large graph's reads within the cache.
    for block in range(0, nodes, 4096):
        shuffle(rng, order[block : block + 4096])
    for place in range(nodes):
        node = order[place]
        if partner[node] >= 0:
            continue
        chosen, best = node, 0.0
        for entry in range(level.indptr[node], level.indptr[node + 1]):
            other = level.indices[entry]
            alike = partner[other] < 0 and plan[other] == plan[node] and mate[other] == mate[node]
            for column in range(level.labels.shape[1] if alike else 0):
                alike &= level.labels[node, column] == level.labels[other, column]
            if (
                alike
                and level.node_weights[node, LOAD] + level.node_weights[other, LOAD] <= heaviest
            ):
                edge = level.edge[entry]
                rating = level.edge_weights[edge, COUNT] ** 2 / level.node_weights[other, UNITS]
                if by_border:
                    rating = 1e-9 + level.edge_weights[edge, BORDER] / (
                        level.node_weights[other, PERIMETER] + 1e-9
                    )
                rating *= 1.0 + uniform(rng)
                if rating > best:
                    chosen, best = other, rating
        partner[node], partner[chosen] = chosen, node
    parent, parents = order, 0
    for node in range(nodes):
        if partner[node] >= node:
            parent[node] = parent[partner[node]] = parents
            parents += 1
    return parent, parents


@allocating
def lifted(values: Ints, parent: Ints, nodes: int) -> Ints:
    """Each parent's value, taken from one of its children."""
    coarse = np.empty(nodes, np.int32)
    for child in range(len(parent)):
        if parent[child] >= 0:
            coarse[parent[child]] = values[child]
    return coarse


@allocating
def project(coarse: Ints, parent: Ints, fine: Ints) -> None:
    for child in range(len(parent)):
        if parent[child] >= 0:
            fine[child] = coarse[parent[child]]
