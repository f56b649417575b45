"""One population, and one generation of it: crossover, elitism, mutation, elitism."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from districting.arrays import Ints
from districting.search.aim import Aim, best_for
from districting.search.instance import Instance
from districting.search.member import Member, costs_of, violations_of
from districting.search.offspring import Brood, Recipe, Variation, breed
from districting.search.selection import best_first

Mapper = Callable[[Callable[[Recipe], Brood | None], list[Recipe]], Iterable[Brood | None]]


class Island(NamedTuple):
    members: tuple[Member, ...] = ()
    age: int = 0
    # Generations since an offspring was last better, in some way, than every member.
    stalled: int = 0


class Orders(NamedTuple):
    """What an island is told for one generation. There is an offspring for each aim."""

    aims: Sequence[Aim]
    # For each aim, the archive's best plan; empty if the island is to keep to itself.
    guests: Sequence[Member]
    zone_counts: Sequence[int]
    seed: tuple[int, ...]


class Report(NamedTuple):
    island: Island
    broods: list[Brood]


class _Population:
    def __init__(self, instance: Instance, members: Sequence[Member], size: int) -> None:
        self.members, self.size = list(members), size
        self.tuning = instance.tuning
        self._ends = instance.tails, instance.heads
        self._cuts = [self._cut(member) for member in members]

    def _cut(self, member: Member) -> Ints:
        return np.packbits(member.plan.take(self._ends[0]) != member.plan.take(self._ends[1]))

    def ranking(self) -> Ints:
        return best_first(costs_of(self.members), violations_of(self.members))

    def offer(self, child: Member) -> bool:
        """A child replaces the most similar member that it beats. True if no member matches it."""
        cut, leaver, novel = self._cut(child), None, True
        if self.members:
            costs, violations = costs_of(self.members), violations_of(self.members)
            level = violations == child.violation
            beaten = (violations > child.violation) | level & (costs >= child.costs).all(axis=1)
            as_good = (violations < child.violation) | level & (costs <= child.costs).all(axis=1)
            distance = np.bitwise_count(np.array(self._cuts) ^ cut).sum(axis=1)
            near = distance <= self.tuning.near * np.bitwise_count(cut).sum()
            if (as_good & (distance == 0)).any() or (as_good & ~beaten & near).any():
                return False
            novel = not as_good.any()
            if beaten.any() and len(self.members) >= self.size:
                leaver = int(np.where(beaten, distance, np.inf).argmin())
        self.members.append(child)
        self._cuts.append(cut)
        if len(self.members) > self.size:
            leaver = int(self.ranking()[-1]) if leaver is None else leaver
            del self.members[leaver], self._cuts[leaver]
        return novel


def _founders(instance: Instance, orders: Orders, rng: np.random.Generator) -> list[Recipe]:
    problem, recipes = instance.problem, []
    for place, aim in enumerate(orders.aims):
        variation, parent = Variation.GROWTH, None
        if problem.start is not None and (
            place % 2 == 0 or (place % 4 == 1 and "moved" in instance.names)
        ):
            variation = Variation.START
        elif problem.most_zones and orders.guests and place % 2 == 0:
            variation, parent = Variation.MUTATION, orders.guests[place]
        zones = int(rng.choice(orders.zone_counts))
        recipes.append(Recipe(variation, aim, zones, parent, None, int(rng.integers(2**63))))
    return recipes


def _recipes(
    population: _Population, orders: Orders, crossing: bool, rng: np.random.Generator
) -> list[Recipe]:
    members, ranking, recipes = population.members, population.ranking(), []
    counts, tuning = orders.zone_counts, population.tuning
    for place in range(0 if crossing else 1, len(orders.aims), 2):
        aim = orders.aims[place]
        draws = rng.random(4)
        parent, mate = (
            members[ranking[rank]] for rank in rng.integers(len(members), size=(2, 2)).min(axis=1)
        )
        if mate is parent:
            mate = members[rng.integers(len(members))]
        if orders.guests and orders.guests[place].zones in counts and draws[0] < tuning.guests:
            mate = orders.guests[place]
        if best_for([aim], [parent, mate])[0] is mate:
            parent, mate = mate, parent
        zones = parent.zones
        if not crossing:
            variation = Variation.MUTATION
        elif draws[1] < tuning.overlay:
            variation = Variation.OVERLAY
        elif draws[1] < tuning.overlay + tuning.insertion:
            variation = Variation.INSERTION
            zones = counts[np.clip(counts.index(zones) + rng.integers(-1, 2), 0, len(counts) - 1)]
        else:
            variation, zones = Variation.GROWTH, counts[rng.integers(len(counts))]
        recipes.append(Recipe(variation, aim, zones, parent, mate, int(rng.integers(2**63))))
    return recipes


def advance(
    instance: Instance, island: Island, orders: Orders, stop: Ints, mapper: Mapper = map
) -> Report:
    """An empty island is founded; any other goes through one generation."""
    rng = np.random.default_rng(orders.seed)
    population = _Population(instance, island.members, len(orders.aims))
    broods: list[Brood] = []
    stalled = island.stalled + 1

    def bred(recipe: Recipe) -> Brood | None:
        return None if stop[0] else breed(instance, recipe, stop)

    for crossing in (True, False) if island.members else (None,):
        if crossing is None:
            recipes = _founders(instance, orders, rng)
        else:
            recipes = _recipes(population, orders, crossing, rng)
        for brood in filter(None, mapper(bred, recipes)):
            broods.append(brood)
            if population.offer(brood.members[0]):
                stalled = 0
    return Report(Island(tuple(population.members), island.age + 1, stalled), broods)
