"""Kang and Moon's genetic cyclic multiway algorithm, GCMA (their section 4)."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from districting.arrays import Floats, Ints
from districting.baselines.cyclic import cyclic_partitioning, new_work
from districting.baselines.shared.buckets import cut_size
from districting.baselines.shared.driver import Run, Step, drive
from districting.baselines.shared.preparation import require
from districting.baselines.shared.splits import graph_of, random_partition
from districting.kernels.jit import kernel
from districting.kernels.rng import Rng, below
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome


def roulette(cuts: Ints, pressure: float) -> Floats:
    """Chances that fall linearly with the cut, the best's being `pressure` times the worst's."""
    fitness = 1 + (pressure - 1) * (cuts.max() - cuts) / max(np.ptp(cuts), 1)
    return fitness / fitness.sum()


@kernel
def normalised(first: Ints, second: Ints, parts: int) -> Ints:
    """Figure 4: the second parent, its parts renamed greedily by overlap with the first's."""
    overlap = np.zeros((parts, parts), np.int32)
    for vertex in range(len(first)):
        overlap[first[vertex], second[vertex]] += 1
    name, renamed = np.empty(parts, np.int32), np.empty(len(second), np.int32)
    for _ in range(parts):
        p, q = 0, 0
        for row in range(parts):
            for column in range(parts):
                if overlap[row, column] > overlap[p, q]:
                    p, q = row, column
        for part in range(parts):
            overlap[p, part] = overlap[part, q] = -1
        name[q] = p
    for vertex in range(len(second)):
        renamed[vertex] = name[second[vertex]]
    return renamed


def crossover(first: Ints, second: Ints, points: int, random: np.random.Generator) -> Ints:
    switches = np.zeros(len(first), dtype=bool)
    switches[1 + random.choice(len(first) - 1, min(points, len(first) - 1), replace=False)] = True
    return np.where(np.logical_xor.accumulate(switches), second, first)


@kernel
def _even_out(genes: Ints, surplus: Ints, rng: Rng) -> None:
    start = below(rng, len(genes))
    for offset in range(len(genes)):
        place = (start + offset) % len(genes)
        if surplus[genes[place]] > 0:
            part = below(rng, len(surplus))
            while surplus[part] >= 0:
                part = (part + 1) % len(surplus)
            surplus[genes[place]] -= 1
            surplus[part] += 1
            genes[place] = part


def rebalance(genes: Ints, parts: int, rng: Rng) -> None:
    """From a random point rightwards, give genes of parts that are too big to ones too small."""
    surplus = np.bincount(genes, minlength=parts) - len(genes) // parts
    surplus[np.argsort(-surplus, kind="stable")[: len(genes) % parts]] -= 1
    _even_out(genes, surplus, rng)


def suited(cuts: Ints, parents: Ints, cut: int) -> bool:
    """Figure 3's test, which the text does not define. `parents` has the closer one first.

    CP often leads an offspring back to its closer parent, give or take moves of no gain. If it
    were let in, it would push out another member, and such copies would fill the population.
    """
    return bool(cut != cuts[parents[0]])


def replaced(cuts: Ints, parents: Ints, cut: int) -> int:
    """Who makes room: the closer parent if it is worse, else the other, else the worst of all."""
    for parent in parents:
        if cut < cuts[parent]:
            return int(parent)
    return int(cuts.argmax())


def _evolve(
    problem: Problem,
    run: Run,
    population: int,
    points: int,
    pressure: float,
    normalise: bool,
    patience: int,
) -> Iterator[Step]:
    graph, parts = graph_of(problem), run.zones
    work = new_work(graph, parts)
    members = [random_partition(len(problem), parts, run.random) for _ in range(population)]
    cuts = np.array([cut_size(graph, member) for member in members])
    best, failures, most_failures = np.inf, 0, 0
    for generation in count(1):
        parents = run.random.choice(population, 2, replace=False, p=roulette(cuts, pressure))
        first, second = (members[parent] for parent in parents)
        if normalise:
            second = normalised(first, second, parts)
        child = crossover(first, second, points, run.random)
        rebalance(child, parts, run.rng)
        cut = cyclic_partitioning(graph, work, child, run.rng, run.halt)
        if np.count_nonzero(child != second) < np.count_nonzero(child != first):
            parents = parents[::-1]
        failures += 1
        if suited(cuts, parents, cut):
            if cut < cuts[parents].max():
                failures = 0
            place = replaced(cuts, parents, cut)
            members[place], cuts[place] = child, cut
        most_failures = max(most_failures, failures)
        share = generation / run.generations if run.generations else most_failures / patience
        yield Step(child if cut < best else None, generation, share)
        best = min(best, cut)
        if share >= 1 or (not run.generations and generation >= 1000 * population):
            return


def solve(
    problem: Problem,
    budget: Budget,
    *,
    population: int = 50,
    crossover_points: int = 5,
    pressure: float = 4.0,
    normalise: bool = True,
    patience: int = 20,
) -> Outcome:
    """A generation is one offspring. It stops when `patience` in a row replace neither parent."""
    require("population", population, 2, 10_000)
    require("crossover_points", crossover_points, 1)
    require("pressure", pressure, 1)
    require("patience", patience, 1)
    search = partial(
        _evolve,
        population=population,
        points=crossover_points,
        pressure=pressure,
        normalise=normalise,
        patience=patience,
    )
    return drive(problem, budget, search, cells_per_unit=population + max(problem.zone_counts))
