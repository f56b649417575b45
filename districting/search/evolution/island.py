"""One population, and one generation of it: crossover, elitism, mutation, elitism."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.search.annealing import tuning
from districting.search.evolution.population import Population
from districting.search.operators.member import Member
from districting.search.operators.offspring import breed
from districting.search.operators.scalarisation import Scalarisation, best_for
from districting.search.operators.task import Offspring, OffspringTask, Variation

Mapper = Callable[
    [Callable[[OffspringTask], Offspring | None], list[OffspringTask]], Iterable[Offspring | None]
]


class Island(NamedTuple):
    members: tuple[Member, ...] = ()
    # Generations since an offspring was last better, in some way, than every member.
    stalled: int = 0


class Orders(NamedTuple):
    """What an island is told for one generation. There is an offspring for each aim."""

    aims: Sequence[Scalarisation]
    # For some aims, the archive's best plan, to serve as a parent.
    guests: Sequence[Member | None]
    zone_counts: Sequence[int]
    seed: tuple[int, ...]
    # Only the first so many offspring are made.
    limit: int


class Report(NamedTuple):
    island: Island
    broods: list[Offspring]


def _founders(
    instance: Instance, orders: Orders, rng: np.random.Generator
) -> Iterator[OffspringTask]:
    problem = instance.problem
    least_change = any(goal.option == "start" for goal in problem.objectives)
    starts_in_four = 0 if problem.start is None else 3 if least_change else 2
    for place, (aim, guest) in enumerate(zip(orders.aims, orders.guests, strict=True)):
        variation, parent = Variation.GROWTH, None
        if place % 4 < starts_in_four:
            variation = Variation.START
        elif problem.most_zones and guest:
            variation, parent = Variation.MUTATION, guest
        zones = orders.zone_counts[int(rng.integers(len(orders.zone_counts)))]
        yield OffspringTask(variation, aim, zones, parent, None, int(rng.integers(2**63)))


def _parents(
    ranked: Sequence[Member], aim: Scalarisation, guest: Member | None, rng: np.random.Generator
) -> tuple[Member, Member]:
    """Two winners of binary tournaments, or one and the guest. The first suits the aim better."""
    first, second, *spare = (ranked[min(pair)] for pair in rng.integers(len(ranked), size=(4, 2)))
    second = guest or next((each for each in (second, *spare) if each is not first), first)
    return (first, second) if best_for([aim], [first, second])[0] is first else (second, first)


def _offspring(
    instance: Instance,
    ranked: list[Member],
    orders: Orders,
    crossing: bool,
    rng: np.random.Generator,
) -> Iterator[OffspringTask]:
    counts, shares = orders.zone_counts, tuning.TUNING
    for place in range(0 if crossing else 1, len(orders.aims), 2):
        aim, guest = orders.aims[place], orders.guests[place]
        parent, mate = _parents(
            ranked, aim, guest if guest and guest.zones in counts else None, rng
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
        yield OffspringTask(variation, aim, zones, parent, mate, int(rng.integers(2**63)))


def advance(
    instance: Instance, island: Island, orders: Orders, stop: Ints, mapper: Mapper = map
) -> Report:
    """An empty island is founded; any other goes through one generation."""
    rng = np.random.default_rng(orders.seed)
    population = Population(instance, island.members, len(orders.aims))
    broods: list[Offspring] = []

    def bred(recipe: OffspringTask) -> Offspring | None:
        if stop[0]:
            return None
        return breed(instance, recipe, stop)._replace(cut_short=bool(stop[0]))

    def brings_progress(recipes: Iterator[OffspringTask]) -> bool:
        novel = False
        for brood in mapper(bred, list(recipes)[: orders.limit - len(broods)]):
            if brood is None:
                break
            broods.append(brood)
            novel |= population.offer(brood.members[0])
        return novel

    if island.members:
        progress = brings_progress(_offspring(instance, population.ranked(), orders, True, rng))
        progress |= brings_progress(_offspring(instance, population.ranked(), orders, False, rng))
    else:
        progress = brings_progress(_founders(instance, orders, rng))
    stalled = 0 if progress else island.stalled + 1
    return Report(Island(tuple(population.members), stalled), broods)
