"""Kernighan-Lin bisection, and Kang and Moon's two k-way forms of it (their section 2)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from districting.arrays import Ints
from districting.baselines.shared.buckets import (
    Buckets,
    Graph,
    add,
    clear,
    first,
    following,
    new_buckets,
    remove,
)
from districting.baselines.shared.driver import Run, Step, drive
from districting.baselines.shared.splits import bisections, graph_of, random_partition
from districting.errors import InputError
from districting.kernels.jit import inlined, kernel
from districting.kernels.rng import Rng, shuffle
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome


class Work(NamedTuple):
    buckets: Buckets
    # Per vertex: 0 or 1 while it is unlocked in the current pass, else -1.
    side: Ints
    swapped: Ints


@kernel
def new_work(graph: Graph) -> Work:
    side = np.empty(len(graph.indptr) - 1, np.int32)
    side[:] = -1
    return Work(new_buckets(graph, 2), side, np.empty(len(side), np.int32))


@inlined
def _adjacent(graph: Graph, one: int, other: int) -> bool:
    found = False
    for entry in range(graph.indptr[one], graph.indptr[one + 1]):
        found |= graph.indices[entry] == other
    return found


@inlined
def _best_pair(graph: Graph, buckets: Buckets) -> tuple[int, int, int]:
    """The pair with the greatest g(a, b) = g(a) + g(b) - 2δ(a, b), and that gain."""
    best, best_a, best_b = -4 * buckets.span - 4, -1, -1
    a, top_b = first(buckets, 0), first(buckets, 1)
    while a >= 0 and buckets.gain[a] + buckets.gain[top_b] > best:
        b = top_b
        while b >= 0 and buckets.gain[a] + buckets.gain[b] > best:
            gain = buckets.gain[a] + buckets.gain[b] - 2 * _adjacent(graph, a, b)
            if gain > best:
                best, best_a, best_b = gain, a, b
            b = following(buckets, 1, b)
        a = following(buckets, 0, a)
    return best_a, best_b, best


@inlined
def _lock(graph: Graph, work: Work, vertex: int) -> None:
    """Lock a vertex, and change its neighbours' gains as if it had crossed over."""
    origin = work.side[vertex]
    remove(work.buckets, origin, vertex)
    work.side[vertex] = -1
    for entry in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
        other = graph.indices[entry]
        side = work.side[other]
        if side >= 0:
            remove(work.buckets, side, other)
            add(work.buckets, side, other, work.buckets.gain[other] + 4 * (side == origin) - 2)


@kernel
def swap_pass(graph: Graph, work: Work, plan: Ints, members: Ints, left: int, right: int) -> int:
    """One pass over `members`, the vertices of two parts. Returns the fall in cut size."""
    buckets = work.buckets
    clear(buckets)
    for vertex in members:
        work.side[vertex] = plan[vertex] == right
    for vertex in members:
        gain = 0
        for entry in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
            side = work.side[graph.indices[entry]]
            if side >= 0:
                gain += 1 if side != work.side[vertex] else -1
        add(buckets, work.side[vertex], vertex, gain)
    total, best, kept = 0, 0, 0
    for pair in range(min(buckets.size[0], buckets.size[1])):
        a, b, gain = _best_pair(graph, buckets)
        work.swapped[2 * pair], work.swapped[2 * pair + 1] = a, b
        for vertex in (a, b):
            _lock(graph, work, vertex)
        total += gain
        if total > best:
            best, kept = total, pair + 1
    for vertex in work.swapped[: 2 * kept]:
        plan[vertex] = left + right - plan[vertex]
    for vertex in members:
        work.side[vertex] = -1
    return best


@kernel
def kernighan_lin(
    graph: Graph, work: Work, plan: Ints, left: int, right: int, rng: Rng, halt: Ints
) -> int:
    """Passes between two parts until one gains nothing. Returns the fall in cut size."""
    members, count = np.empty(len(plan), np.int32), 0
    for vertex in range(len(plan)):
        members[count] = vertex
        count += plan[vertex] == left or plan[vertex] == right
    total = 0
    while not halt[0]:
        shuffle(rng, members[:count])
        gain = swap_pass(graph, work, plan, members[:count], left, right)
        if gain == 0:
            break
        total += gain
    return total


@kernel
def pairwise(graph: Graph, plan: Ints, parts: int, rng: Rng, halt: Ints) -> None:
    """Kernighan-Lin on every pair of parts, until a whole round gains nothing."""
    work, gain = new_work(graph), 1
    while gain:
        gain = 0
        for left in range(parts):
            for right in range(left + 1, parts):
                if not halt[0]:
                    gain += kernighan_lin(graph, work, plan, left, right, rng, halt)


def _recursive(problem: Problem, run: Run) -> Iterator[Step]:
    graph = graph_of(problem)
    work, plan = new_work(graph), np.zeros(len(problem), np.int32)
    for left, right, moving in bisections(len(plan), run.zones):
        members = np.flatnonzero(plan == left)
        plan[run.random.choice(members, moving, replace=False)] = right
        kernighan_lin(graph, work, plan, left, right, run.rng, run.halt)
    yield Step(plan)


def _pairwise(problem: Problem, run: Run) -> Iterator[Step]:
    plan = random_partition(len(problem), run.zones, run.random)
    pairwise(graph_of(problem), plan, run.zones, run.rng, run.halt)
    yield Step(plan)


def solve_kl(problem: Problem, budget: Budget) -> Outcome:
    """Kernighan-Lin from a random bisection. A generation is one start."""
    if problem.zone_counts != (2,):
        raise InputError("Kernighan-Lin makes two zones. For another number, use rkl or pkl.")
    return solve_rkl(problem, budget)


def solve_rkl(problem: Problem, budget: Budget) -> Outcome:
    """Recursive Kernighan-Lin. A generation is one start."""
    return drive(problem, budget, _recursive, one_shot=True)


def solve_pkl(problem: Problem, budget: Budget) -> Outcome:
    """Pairwise Kernighan-Lin from a random partition. A generation is one start."""
    return drive(problem, budget, _pairwise, one_shot=True)
