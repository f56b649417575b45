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
# The share of the archive's plans that are mutated, where an island's own would be crossed.
_ANCHORS_MUTATED = 0.6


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
    # How many plans survive.
    size: int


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
    if scalarisation.anchor:
        return scalarisation.anchor, first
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
    counts = island_task.zone_counts
    for place in range(0 if crossing else 1, len(island_task.scalarisations), 2):
        scalarisation, migrant = island_task.scalarisations[place], island_task.migrants[place]
        migrant = migrant if migrant and migrant.zones in counts else None
        parent, mate = _parents(ranked, scalarisation, migrant, rng)
        zones = parent.zones
        if zones not in counts:
            zones = min(counts, key=lambda count: abs(count - parent.zones))
        if not crossing or (scalarisation.anchor and rng.random() < _ANCHORS_MUTATED):
            variation = Variation.MUTATION
        elif scalarisation.anchor or rng.random() < tuning.TUNING.overlay:
            variation = Variation.OVERLAY
        elif instance.preference.today is not None and rng.random() < 0.5:
            variation = Variation.START
        else:
            variation, zones = Variation.GROWTH, counts[int(rng.integers(len(counts)))]
        yield OffspringTask(variation, scalarisation, zones, parent, mate, int(rng.integers(2**63)))


def advance(
    instance: Instance, island: Island, island_task: IslandTask, stop: Ints, mapper: Mapper = map
) -> IslandResult:
    """An empty island gets its first plans; any other goes through one generation."""
    rng = np.random.default_rng(island_task.seed)
    population = Population(instance, island.members, island_task.size)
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
