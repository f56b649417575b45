"""Kang and Moon's cyclic partitioning, CP (their section 3 and Figure 1)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from districting.arrays import Bools, Ints
from districting.baselines.shared.buckets import (
    Buckets,
    Graph,
    add,
    clear,
    cut_size,
    first,
    following,
    new_buckets,
    remove,
    unsigned,
)
from districting.baselines.shared.driver import Run, Step, drive
from districting.baselines.shared.preparation import require
from districting.baselines.shared.splits import graph_of, random_partition
from districting.kernels.jit import inlined, kernel, non_allocating
from districting.kernels.rng import Rng, below, shuffle
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome

_FAR = 1 << 29


class Work(NamedTuple):
    # Unlocked vertices by g_v, their best gain.
    buckets: Buckets
    # Each vertex's edges into each part. That to its own part is `_FAR` less, so that the
    # greatest in a row is always another part's.
    links: Ints
    locked: Bools
    # The moves of this pass in order: (vertex, the part it left).
    moves: Ints
    order: Ints


@kernel
def new_work(graph: Graph, parts: int) -> Work:
    vertices = len(graph.indptr) - 1
    order = np.empty(vertices, np.int32)
    for vertex in range(vertices):
        order[vertex] = vertex
    return Work(
        new_buckets(graph, parts),
        np.empty((vertices, parts), np.int32),
        np.empty(vertices, np.bool_),
        np.empty((vertices, 2), np.int32),
        order,
    )


@inlined
def _inside(work: Work, plan: Ints, vertex: int) -> int:
    return work.links[unsigned(vertex), unsigned(plan[unsigned(vertex)])] + _FAR


@inlined
def _most_links(work: Work, vertex: int) -> int:
    most = np.int32(0)
    for part in range(work.links.shape[1]):
        most = max(most, work.links[unsigned(vertex), part])
    return int(most)


@inlined
def _unlock(work: Work, plan: Ints, vertex: int) -> None:
    work.locked[vertex] = False
    add(work.buckets, plan[vertex], vertex, _most_links(work, vertex) - _inside(work, plan, vertex))


@non_allocating
def _shift(graph: Graph, work: Work, plan: Ints, vertex: int, part: int) -> None:
    """Move a locked vertex, and adjust the gains that it affects."""
    links, source, goal = work.links, unsigned(plan[vertex]), unsigned(part)
    links[vertex, source] += _FAR
    links[vertex, goal] -= _FAR
    plan[vertex] = part
    for entry in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
        other = unsigned(graph.indices[unsigned(entry)])
        own = unsigned(plan[other])
        most = work.buckets.gain[other] + links[other, own] + _FAR
        links[other, source] -= 1
        links[other, goal] += 1
        if work.locked[other]:
            continue
        if links[other, goal] >= most:
            most = links[other, goal]
        elif links[other, source] + 1 == most:
            most = _most_links(work, other)
        gain = most - links[other, own] - _FAR
        if gain != work.buckets.gain[other]:
            remove(work.buckets, own, other)
            add(work.buckets, own, other, gain)


@inlined
def _move(graph: Graph, work: Work, plan: Ints, vertex: int, part: int, made: int) -> None:
    work.moves[made, 0], work.moves[made, 1] = vertex, plan[vertex]
    remove(work.buckets, plan[vertex], vertex)
    work.locked[vertex] = True
    _shift(graph, work, plan, vertex, part)


@inlined
def _destination(work: Work, vertex: int, start: int, rng: Rng) -> int:
    """The best part that closes the cycle or lets it go on; of equals, a random one."""
    parts = work.links.shape[1]
    best, most, part = start, -1, below(rng, parts)
    for _ in range(parts):
        if work.links[vertex, part] > most and (part == start or work.buckets.size[part] > 0):
            best, most = part, work.links[vertex, part]
        part = part + 1 if part + 1 < parts else 0
    return best


@inlined
def _closer(work: Work, plan: Ints, part: int, start: int, to_beat: int) -> tuple[int, int]:
    """The vertex of `part` that gains most by moving to `start`, if it beats a gain, or -1."""
    best, vertex = -1, first(work.buckets, part)
    while vertex >= 0 and work.buckets.gain[vertex] > to_beat:
        gain = work.links[vertex, start] - _inside(work, plan, vertex)
        if gain > to_beat:
            best, to_beat = vertex, gain
        vertex = following(work.buckets, part, vertex)
    return best, to_beat


@non_allocating
def _cycle(
    graph: Graph, work: Work, plan: Ints, start: int, made: int, rng: Rng
) -> tuple[int, int]:
    """Lines 13 to 28: make one cycle. Returns its gain, and the number of moves made by then."""
    part, total = start, 0
    best, kept, last = -_FAR, made, -1
    while True:
        vertex = first(work.buckets, part)
        part = _destination(work, vertex, start, rng)
        if part == start:
            # This move would close the cycle, and `_closer` has weighed it already.
            break
        total += work.links[vertex, part] - _inside(work, plan, vertex)
        _move(graph, work, plan, vertex, part, made)
        made += 1
        # Of equally good partial cycles the longest is kept.
        closer, gain = _closer(work, plan, part, start, best - total - 1)
        if closer >= 0:
            best, kept, last = total + gain, made, closer
    for undone in range(made - 1, kept - 1, -1):
        _shift(graph, work, plan, work.moves[undone, 0], work.moves[undone, 1])
        _unlock(work, plan, work.moves[undone, 0])
    _move(graph, work, plan, last, start, kept)
    return best, kept + 1


@inlined
def _starting_part(buckets: Buckets) -> int:
    """The part with the greatest gain; -1 once at most one part has an unlocked vertex."""
    best, open_parts = -1, 0
    for part in range(len(buckets.size)):
        if first(buckets, part) >= 0:
            open_parts += 1
            if best < 0 or buckets.ceiling[part] > buckets.ceiling[best]:
                best = part
    return best if open_parts > 1 else -1


@kernel
def move_cycles(graph: Graph, work: Work, plan: Ints, rng: Rng, halt: Ints) -> int:
    """One pass, in place. Returns the fall in cut size."""
    clear(work.buckets)
    shuffle(rng, work.order)
    for vertex in work.order:
        for part in range(work.links.shape[1]):
            work.links[vertex, part] = 0
        work.links[vertex, plan[vertex]] = -_FAR
        for entry in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
            work.links[vertex, plan[graph.indices[entry]]] += 1
        _unlock(work, plan, vertex)
    made, total, best, kept = 0, 0, 0, 0
    start = _starting_part(work.buckets)
    while start >= 0 and not halt[0]:
        gain, made = _cycle(graph, work, plan, start, made, rng)
        total += gain
        if total >= best:
            best, kept = total, made
        start = _starting_part(work.buckets)
    for undone in range(kept, made):
        plan[work.moves[undone, 0]] = work.moves[undone, 1]
    return best


@kernel
def cyclic_partitioning(graph: Graph, work: Work, plan: Ints, rng: Rng, halt: Ints) -> int:
    """Passes until one gains nothing. Returns the cut size."""
    while move_cycles(graph, work, plan, rng, halt):
        pass
    return cut_size(graph, plan)


def _best_of(problem: Problem, run: Run, starts: int) -> Iterator[Step]:
    graph = graph_of(problem)
    work, best = new_work(graph, run.zones), np.inf
    starts = run.generations or starts
    for start in range(1, starts + 1):
        plan = random_partition(len(problem), run.zones, run.random)
        cut = cyclic_partitioning(graph, work, plan, run.rng, run.halt)
        yield Step(plan if cut < best else None, start, start / starts)
        best = min(best, cut)


def solve_cp(problem: Problem, budget: Budget) -> Outcome:
    """CP from a random partition. A generation is one start."""
    search = partial(_best_of, starts=1)
    return drive(problem, budget, search, one_shot=True, cells_per_unit=max(problem.zone_counts))


def solve_multistart_cp(problem: Problem, budget: Budget, *, starts: int = 135) -> Outcome:
    """The best of many runs of CP. A generation is one start."""
    require("starts", starts, 1)
    search = partial(_best_of, starts=starts)
    return drive(problem, budget, search, cells_per_unit=max(problem.zone_counts))
