"""Chen, Wang and Okazaki's bisection GAs: `conditional-ga`, and the simple GA it is set against.

A population is rows of bits. Its cuts are kept up to date gene by gene.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from math import ceil, log

import numpy as np

from districting.arrays import Bools, Ints
from districting.baselines.chromosomes import (
    BitGraph,
    Population,
    bit_graph,
    copy_member,
    cross,
    difference,
    mutate,
    new_population,
    unpacked,
)
from districting.baselines.shared.driver import Run, Step, drive
from districting.baselines.shared.preparation import require
from districting.baselines.shared.splits import bisections
from districting.kernels.jit import inlined, kernel
from districting.kernels.rng import Rng, below, shuffle, uniform
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome

# Genes × generations between two looks at the clock.
_BATCH = 20_000
# (graph, parents, children, best, times, rng, halt): a generation for each t in `times`.
Evolve = Callable[..., None]


def schedule_length(difference: float, cooling: float, final_difference: float) -> int:
    """The generations until Ds falls below its final value."""
    return max(ceil(log(final_difference / difference) / log(cooling)), 1)


@inlined
def _pair(size: int, rng: Rng) -> tuple[int, int]:
    one = below(rng, size)
    return one, (one + 1 + below(rng, size - 1)) % size


@kernel
def breed(graph: BitGraph, parents: Population, children: Population, ds: float, rng: Rng) -> None:
    """Section 3.1: pairs that differ by more than Ds cross, and the others mutate in place."""
    size, born = len(parents.cuts), 0
    alike = np.empty(size, np.int32)
    # The paper's loop has no bound. Past this one, pairs cross however alike they are.
    for rounds_left in range(100 + graph.genes, -1, -1):
        waiting = 0
        for _ in range((size - born) // 2):
            one, other = _pair(size, rng)
            if difference(graph, parents, one, other) > ds or rounds_left == 0:
                copy_member(parents, one, children, born)
                copy_member(parents, other, children, born + 1)
                cross(graph, children, born, born + 1, rng)
                born += 2
            else:
                alike[waiting], alike[waiting + 1] = one, other
                waiting += 2
        if born == size:
            break
        for place in range(waiting):
            mutate(graph, parents, alike[place], rng)


@kernel
def spin(cuts: Ints, edges: int, rng: Rng) -> Ints:
    """As many roulette draws as there are members, with the fitness of equation 8: edges - cut."""
    lowest, drawn = edges, np.empty(len(cuts), np.int32)
    for cut in cuts:
        lowest = min(lowest, cut)
    for draw in range(len(cuts)):
        # Stochastic acceptance: the fittest is always accepted, so this ends soon.
        member = below(rng, len(cuts))
        while uniform(rng) * (edges - lowest) > edges - cuts[member]:
            member = below(rng, len(cuts))
        drawn[draw] = member
    return drawn


@kernel
def select(cuts: Ints, edges: int, pressure: float, rng: Rng) -> Ints:
    """Section 3.2: roulette candidates, each of which a fitter rival replaces with chance P."""
    survivors, rivals = spin(cuts, edges, rng), np.empty(len(cuts), np.int32)
    for member in range(len(cuts)):
        rivals[member] = member
    shuffle(rng, rivals)
    for place in range(len(cuts)):
        if cuts[rivals[place]] <= cuts[survivors[place]] and uniform(rng) < pressure:
            survivors[place] = rivals[place]
    return survivors


@inlined
def _note_best(members: Population, best: Population) -> None:
    for member in range(len(members.cuts)):
        if members.cuts[member] < best.cuts[0]:
            copy_member(members, member, best, 0)


@kernel
def _evolve_conditional(
    initial_ds: float,
    cooling: float,
    graph: BitGraph,
    parents: Population,
    children: Population,
    best: Population,
    times: Ints,
    rng: Rng,
    halt: Ints,
) -> None:
    for t in times:
        breed(graph, parents, children, initial_ds * cooling**t, rng)
        _note_best(children, best)
        survivors = select(children.cuts, graph.edges, 1 - cooling ** (t + 1), rng)
        for place in range(len(survivors)):
            copy_member(children, survivors[place], parents, place)
        if halt[0]:
            break


@inlined
def _keep_elite(members: Population, elite: Population) -> None:
    """Roulette on equation 8 is nearly blind, and without an elite it keeps nothing.

    The elite returns only if no member is as good. One that equals it takes its place, or the
    search could not cross the plateaus of equal cuts that sparse graphs have.
    """
    fittest = weakest = 0
    for member in range(len(members.cuts)):
        if members.cuts[member] <= members.cuts[fittest]:
            fittest = member
        if members.cuts[member] > members.cuts[weakest]:
            weakest = member
    if members.cuts[fittest] <= elite.cuts[0]:
        copy_member(members, fittest, elite, 0)
    else:
        copy_member(elite, 0, members, weakest)


@kernel
def evolve_simple(
    crossover: float,
    mutation: float,
    graph: BitGraph,
    parents: Population,
    children: Population,
    best: Population,
    times: Ints,
    rng: Rng,
    halt: Ints,
) -> None:
    size = len(parents.cuts)
    for _ in times:
        drawn = spin(parents.cuts, graph.edges, rng)
        for place in range(size):
            copy_member(parents, drawn[place], children, place)
        for place in range(0, size, 2):
            if uniform(rng) < crossover:
                cross(graph, children, place, place + 1, rng)
        for place in range(size):
            if uniform(rng) < mutation:
                mutate(graph, children, place, rng)
            copy_member(children, place, parents, place)
        _keep_elite(parents, best)
        if halt[0]:
            break


class _Bisection:
    def __init__(self, graph: BitGraph, ones: int, size: int, run: Run) -> None:
        self.graph, self.run = graph, run
        # Parents, children, and the best chromosome so far.
        self.populations = [new_population(graph, rows, ones, run.rng) for rows in (size, size, 1)]

    def evolve(self, evolve: Evolve, length: int, seconds: float) -> Iterator[tuple[int, float]]:
        """Yields each batch's generations and the share done.

        With fewer generations or less time than the schedule needs, t takes longer strides.
        """
        run, generations = self.run, self.run.generations or length
        began, made, share = time.perf_counter(), 0, 0.0
        while share < 1 and not run.halt[0]:
            batch = min(_BATCH // (self.graph.genes + 100) + 1, generations - made)
            times = ((share + np.arange(batch) / generations) * length).round().astype(np.int64)
            evolve(self.graph, *self.populations, times, run.rng, run.halt)
            made += batch
            elapsed = (time.perf_counter() - began) / max(seconds, 1e-9)
            share = min(max(made / generations, elapsed), 1.0)
            yield batch, share

    def best(self) -> Bools:
        return unpacked(self.graph, self.populations[-1], 0)


def _recursive(
    problem: Problem, run: Run, evolve: Evolve, size: int, length: int
) -> Iterator[Step]:
    plan = np.zeros(len(problem), np.int32)
    splits = list(bisections(len(plan), run.zones))
    work = sum(moving for _, _, moving in splits)
    done = generations = 0
    for left, right, moving in splits:
        members = np.flatnonzero(plan == left)
        seconds = (run.deadline - time.perf_counter()) * moving / (work - done)
        bisection = _Bisection(bit_graph(problem, members), moving, size, run)
        for made, share in bisection.evolve(evolve, length, seconds):
            generations += made
            yield Step(None, generations, (done + share * moving) / work)
        plan[members[bisection.best()]] = right
        done += moving
    yield Step(plan, generations)


def _drive(problem: Problem, budget: Budget, evolve: Evolve, size: int, length: int) -> Outcome:
    require("population", size, 2, 10_000)
    # Children come in pairs.
    search = partial(_recursive, evolve=evolve, size=size + size % 2, length=length)
    return drive(problem, budget, search, cells_per_unit=size // 8)


def solve_conditional(
    problem: Problem,
    budget: Budget,
    *,
    population: int = 100,
    difference: float = 0.4,
    cooling: float = 0.9999,
    final_difference: float = 0.01,
) -> Outcome:
    """`difference` is the paper's initial Ds and `cooling` its μ."""
    require("difference", difference, 1e-06, 1)
    require("cooling", cooling, 0.01, 0.9999999)
    require("final_difference", final_difference, 1e-06, difference)
    evolve = partial(_evolve_conditional, float(difference), float(cooling))
    length = schedule_length(difference, cooling, final_difference)
    return _drive(problem, budget, evolve, population, length)


def solve_simple(
    problem: Problem,
    budget: Budget,
    *,
    population: int = 100,
    crossover: float = 0.7,
    mutation: float = 0.04,
) -> Outcome:
    """By default it runs as many generations as `conditional-ga`."""
    require("crossover", crossover, 0, 1)
    require("mutation", mutation, 0, 1)
    evolve = partial(evolve_simple, float(crossover), float(mutation))
    return _drive(problem, budget, evolve, population, schedule_length(0.4, 0.9999, 0.01))
