"""The faces of an embedded region, and the steps from one to the next.

Each edge of a spanning tree carries the load that hangs from it, signed by the direction of
crossing. The sum of this flow along a closed path of steps is the load that the path cuts off.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined
from districting.search.operators.tight_balance.embedding import Embedding

Records = NDArray[Any]


def records(count: int, floats: str, indices: str, signed: str = "") -> Records:
    """Kernels find a record's fields faster than a row's, and unsigned indices need no check."""
    kinds = ((floats, "f8"), (indices, "u4"), (signed, "i4"))
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.zeros(count, np.dtype(fields, align=True))


class Dual(NamedTuple):
    # `way` is the least load that joins a node to the heaviest, and `side` is scratch.
    nodes: Records
    # A face's steps run from `first` to `end`, and `least` is the cheapest one's cost.
    faces: Records
    # A step leaves a face across a dart.
    steps: Records
    face_of: Ints
    queue: Ints


def new_dual(embedding: Embedding) -> Dual:
    nodes, darts = len(embedding.load), len(embedding.head) + 1
    return Dual(
        records(nodes, "load hanging way", "", "up side"),
        records(darts, "least", "first end visited"),
        records(darts, "cost flow", "tail head beyond dart"),
        np.empty(darts, np.int32),
        np.empty(nodes, np.int32),
    )


@inlined
def root_tree(embedding: Embedding, parts: Ints, region: int, dual: Dual) -> tuple[int, int]:
    """Root a spanning tree at the heaviest node: that node and the size, or 0 if in pieces."""
    nodes, queue, top, size = dual.nodes, dual.queue, -1, 0
    for node in range(len(parts)):
        nodes[node]["up"] = -1
        nodes[node]["load"] = nodes[node]["hanging"] = embedding.load[node]
        if parts[node] == region:
            size += 1
            top = node if top < 0 or embedding.load[node] > embedding.load[top] else top
    queue[0], nodes[top]["up"], queued = top, top, 1
    for place in range(size):
        if place == queued:
            return top, 0
        node = queue[place]
        for dart in range(embedding.indptr[node], embedding.indptr[node + 1]):
            other = embedding.head[dart]
            if parts[other] == region and nodes[other]["up"] < 0:
                nodes[other]["up"], queue[queued] = node, other
                queued += 1
    for place in range(size - 1, 0, -1):
        nodes[nodes[queue[place]]["up"]]["hanging"] += nodes[queue[place]]["hanging"]
    return top, size


@inlined
def find_least_loads(embedding: Embedding, dual: Dual, size: int, most: float) -> None:
    """Where the heaviest node is light beside the `most` of its part, its own load will do."""
    nodes, top = dual.nodes, dual.queue[0]
    changed = embedding.load[top] > most / 3
    for node in range(len(nodes)):
        nodes[node]["way"] = np.inf if changed else embedding.load[top]
    nodes[top]["way"] = 0.0
    while changed:
        changed = False
        for place in range(size):
            node = dual.queue[place]
            way = nodes[node]["way"] + embedding.load[node]
            for dart in range(embedding.indptr[node], embedding.indptr[node + 1]):
                other = nodes[embedding.head[dart]]
                if way < other["way"]:
                    other["way"], changed = way, True


@inlined
def trace_faces(embedding: Embedding, cost: Floats, parts: Ints, region: int, dual: Dual) -> int:
    """Fill in the faces and steps. Returns the face with the most, taken for the outer one."""
    head, twin, nodes, steps = embedding.head, embedding.twin, dual.nodes, dual.steps
    for dart in range(len(head)):
        dual.face_of[dart] = -1
    faces = count = outer = most = 0
    for first in range(len(head)):
        inside = parts[head[first]] == region and parts[head[twin[first]]] == region
        if dual.face_of[first] >= 0 or not inside:
            continue
        dart, face = first, dual.faces[faces]
        face["first"], face["least"] = count, np.inf
        while dual.face_of[dart] < 0:
            tail, node, across = head[twin[dart]], head[dart], steps[count]
            dual.face_of[dart] = faces
            across["tail"], across["head"], across["dart"] = tail, node, dart
            across["flow"] = nodes[node]["hanging"] * (nodes[node]["up"] == tail)
            across["flow"] -= nodes[tail]["hanging"] * (nodes[tail]["up"] == node)
            across["cost"] = cost[embedding.edge[dart]]
            face["least"] = min(face["least"], across["cost"])
            count, dart = count + 1, twin[dart]
            for _ in range(len(head)):
                dart = dart + 1 if dart + 1 < embedding.indptr[node + 1] else embedding.indptr[node]
                if parts[head[dart]] == region:
                    break
        face["end"] = count
        if count - face["first"] > most:
            outer, most = faces, count - face["first"]
        faces += 1
    for place in range(count):
        steps[place]["beyond"] = dual.face_of[twin[steps[place]["dart"]]]
    return outer
