"""One population, and one generation of it: crossover, elitism, mutation, elitism."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.search.annealing import tuning
from districting.search.evolution.population import Population
from districting.search.operators.member import Member
from districting.search.operators.offspring import make_offspring
from districting.search.operators.scalarisation import Scalarisation, best_for
from districting.search.operators.task import Offspring, OffspringTask, Variation

Mapper = Callable[
    [Callable[[OffspringTask], Offspring | None], list[OffspringTask]], Iterable[Offspring | None]
]


class Island(NamedTuple):
    members: tuple[Member, ...] = ()
    # Generations since an offspring was last better, in some way, than every member.
    stalled: int = 0


class IslandTask(NamedTuple):
    """What an island is told for one generation. There is an offspring for each scalarisation."""

    scalarisations: Sequence[Scalarisation]
    # For some scalarisations, the archive's best plan, to serve as a parent.
    migrants: Sequence[Member | None]
    zone_counts: Sequence[int]
    seed: tuple[int, ...]
    # Only the first so many offspring are made.
    limit: int


class IslandResult(NamedTuple):
    island: Island
    offspring: list[Offspring]


def _initial_tasks(
    instance: Instance, island_task: IslandTask, rng: np.random.Generator
) -> Iterator[OffspringTask]:
    problem = instance.problem
    least_change = any(goal.option == "start" for goal in problem.objectives)
    starts_in_four = 0 if problem.start is None else 3 if least_change else 2
    for place, (scalarisation, migrant) in enumerate(
        zip(island_task.scalarisations, island_task.migrants, strict=True)
    ):
        variation, parent = Variation.GROWTH, None
        if place % 4 < starts_in_four:
            variation = Variation.START
        elif problem.most_zones and migrant:
            variation, parent = Variation.MUTATION, migrant
        zones = island_task.zone_counts[int(rng.integers(len(island_task.zone_counts)))]
        yield OffspringTask(variation, scalarisation, zones, parent, None, int(rng.integers(2**63)))


def _parents(
    ranked: Sequence[Member],
    scalarisation: Scalarisation,
    migrant: Member | None,
    rng: np.random.Generator,
) -> tuple[Member, Member]:
    """Two winners of binary tournaments, or one and the migrant, the more suitable first."""
    first, second, *spare = (ranked[min(pair)] for pair in rng.integers(len(ranked), size=(4, 2)))
    second = migrant or next((each for each in (second, *spare) if each is not first), first)
    return (
        (first, second)
        if best_for([scalarisation], [first, second])[0] is first
        else (second, first)
    )


def _offspring(
    instance: Instance,
    ranked: list[Member],
    island_task: IslandTask,
    crossing: bool,
    rng: np.random.Generator,
) -> Iterator[OffspringTask]:
    counts, shares = island_task.zone_counts, tuning.TUNING
    for place in range(0 if crossing else 1, len(island_task.scalarisations), 2):
        scalarisation, migrant = island_task.scalarisations[place], island_task.migrants[place]
        parent, mate = _parents(
            ranked, scalarisation, migrant if migrant and migrant.zones in counts else None, rng
        )
        zones, draw = parent.zones, rng.random()
        if not crossing:
            variation = Variation.MUTATION
        elif draw < shares.overlay:
            variation = Variation.OVERLAY
        elif draw < shares.overlay + shares.insertion:
            variation = Variation.INSERTION
            nearby = counts.index(zones) + int(rng.integers(-1, 2))
            zones = counts[min(max(nearby, 0), len(counts) - 1)]
        else:
            variation, zones = Variation.GROWTH, counts[int(rng.integers(len(counts)))]
        yield OffspringTask(variation, scalarisation, zones, parent, mate, int(rng.integers(2**63)))


def advance(
    instance: Instance, island: Island, island_task: IslandTask, stop: Ints, mapper: Mapper = map
) -> IslandResult:
    """An empty island gets its first plans; any other goes through one generation."""
    rng = np.random.default_rng(island_task.seed)
    population = Population(instance, island.members, len(island_task.scalarisations))
    offspring: list[Offspring] = []

    def make(task: OffspringTask) -> Offspring | None:
        if stop[0]:
            return None
        return make_offspring(instance, task, stop)._replace(cut_short=bool(stop[0]))

    def brings_progress(tasks: Iterator[OffspringTask]) -> bool:
        novel = False
        for each in mapper(make, list(tasks)[: island_task.limit - len(offspring)]):
            if each is None:
                break
            offspring.append(each)
            novel |= population.offer(each.members[0])
        return novel

    if island.members:
        progress = brings_progress(
            _offspring(instance, population.ranked(), island_task, True, rng)
        )
        progress |= brings_progress(
            _offspring(instance, population.ranked(), island_task, False, rng)
        )
    else:
        progress = brings_progress(_initial_tasks(instance, island_task, rng))
    stalled = 0 if progress else island.stalled + 1
    return IslandResult(Island(tuple(population.members), stalled), offspring)
