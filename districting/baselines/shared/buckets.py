"""Gain buckets: each part's unlocked vertices by gain, the last one changed first among equals."""

from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Ints
from districting.kernels.jit import allocating, inlined, inlined_kernel

# An unsigned index spares numba its test for negative ones, which the innermost loops feel.
unsigned: Any = np.uint32


class Graph(NamedTuple):
    indptr: Ints
    indices: Ints


class Buckets(NamedTuple):
    """Rings through `after` and `before`. Entries past the vertices are the rings' heads."""

    after: Ints
    before: Ints
    gain: Ints
    # Per part: its number of vertices, and a gain that none of them exceeds.
    size: Ints
    ceiling: Ints
    # Gains run from -span to span.
    span: int


@allocating
def new_buckets(graph: Graph, parts: int) -> Buckets:
    vertices, span = len(graph.indptr) - 1, 0
    for vertex in range(vertices):
        span = max(span, graph.indptr[vertex + 1] - graph.indptr[vertex])
    entries = vertices + parts * (2 * span + 1)
    return Buckets(
        np.empty(entries, np.int32),
        np.empty(entries, np.int32),
        np.empty(vertices, np.int32),
        np.empty(parts, np.int32),
        np.empty(parts, np.int32),
        span,
    )


@inlined
def clear(buckets: Buckets) -> None:
    for entry in range(len(buckets.gain), len(buckets.after)):
        buckets.after[entry] = buckets.before[entry] = entry
    for part in range(len(buckets.size)):
        buckets.size[part], buckets.ceiling[part] = 0, -buckets.span


@inlined
def _head(buckets: Buckets, part: int, gain: int) -> int:
    return len(buckets.gain) + part * (2 * buckets.span + 1) + buckets.span + gain


@inlined
def add(buckets: Buckets, part: int, vertex: int, gain: int) -> None:
    head, at, row = unsigned(_head(buckets, part, gain)), unsigned(vertex), unsigned(part)
    old = unsigned(buckets.after[head])
    buckets.after[at], buckets.before[at] = old, head
    buckets.before[old] = buckets.after[head] = vertex
    buckets.gain[at] = gain
    buckets.size[row] += 1
    buckets.ceiling[row] = max(buckets.ceiling[row], gain)


@inlined
def remove(buckets: Buckets, part: int, vertex: int) -> None:
    after, before = buckets.after[unsigned(vertex)], buckets.before[unsigned(vertex)]
    buckets.after[unsigned(before)], buckets.before[unsigned(after)] = after, before
    buckets.size[unsigned(part)] -= 1


@inlined
def _first_from(buckets: Buckets, part: int, most: int) -> int:
    for gain in range(most, -buckets.span - 1, -1):
        vertex = buckets.after[_head(buckets, part, gain)]
        if vertex < len(buckets.gain):
            return vertex
    return -1


@inlined
def first(buckets: Buckets, part: int) -> int:
    """The part's vertex of greatest gain, or -1."""
    vertex = _first_from(buckets, part, buckets.ceiling[part])
    buckets.ceiling[part] = buckets.gain[vertex] if vertex >= 0 else -buckets.span
    return vertex


@inlined
def following(buckets: Buckets, part: int, vertex: int) -> int:
    """The next vertex by falling gain, or -1."""
    if buckets.after[vertex] < len(buckets.gain):
        return buckets.after[vertex]
    return _first_from(buckets, part, buckets.gain[vertex] - 1)


@inlined_kernel
def cut_size(graph: Graph, plan: Ints) -> int:
    ends = 0
    for vertex in range(len(plan)):
        for entry in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
            ends += plan[graph.indices[entry]] != plan[vertex]
    return ends // 2
