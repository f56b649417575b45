"""A planar embedding of a small graph, without the few edges that would cross."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from districting.arrays import Floats, Ints
from districting.kernels.level import BORDER, LOAD, Level

_MOST_PLANARITY_TESTS = 150


class Embedding(NamedTuple):
    """Each edge is two darts, one from either end. A node's darts are listed clockwise."""

    indptr: Ints
    head: Ints
    twin: Ints
    edge: Ints
    load: Floats


def _surest_first(level: Level) -> tuple[Ints, Ints]:
    """The edges of a spanning forest and the others. Those that cross mostly meet at a point."""
    order = np.argsort(-level.edge_weights[:, BORDER], kind="stable")
    ranks = csr_array(
        (np.arange(1.0, len(order) + 1), tuple(level.ends[order].T)),
        shape=(len(level.node_weights),) * 2,
    )
    in_forest = np.zeros(len(order), dtype=bool)
    in_forest[minimum_spanning_tree(ranks).data.astype(int) - 1] = True
    return order[in_forest], order[~in_forest]


def embed(level: Level) -> Embedding:
    """What is connected in the embedding is so in the graph."""
    import networkx as nx  # It is slow to import, and few runs need it.

    load = level.node_weights[:, LOAD]
    forest, others = _surest_first(level)
    graph = nx.empty_graph(len(load))
    graph.add_edges_from(level.ends[forest].tolist())
    batches = [others]
    for _ in range(_MOST_PLANARITY_TESTS):
        if not batches:
            break
        batch = batches.pop()
        graph.add_edges_from(pairs := level.ends[batch].tolist())
        if not nx.is_planar(graph):
            graph.remove_edges_from(pairs)
            batches += np.array_split(batch, 2)[::-1] if len(batch) > 1 else []
    around = nx.check_planarity(graph)[1].get_data()
    darts = [(node, other) for node in range(len(load)) for other in around[node]]
    number = {dart: place for place, dart in enumerate(darts)}
    edge = {frozenset(ends): place for place, ends in enumerate(level.ends.tolist())}
    columns = (
        np.cumsum([0, *(len(around[node]) for node in range(len(load)))]),
        [other for _, other in darts],
        [number[other, node] for node, other in darts],
        [edge[frozenset(dart)] for dart in darts],
    )
    indptr, head, twin, edges = (np.array(column, dtype=np.int32) for column in columns)
    return Embedding(indptr, head, twin, edges, load.copy())
