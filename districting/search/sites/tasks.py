"""The steps of the search for sites. Each is a pure function of its task."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from districting.arrays import Ints
from districting.errors import DistrictingError
from districting.model.placement import best_sites, misfits
from districting.model.solver import Budget
from districting.model.travel import LONGEST, trips
from districting.search import moea
from districting.search.evolution.generations import Evolution
from districting.search.execution.checkpoint import Checkpoint
from districting.search.sites import relaxation
from districting.search.sites.archive import Entry, judged
from districting.search.sites.choosing import (
    can_price,
    covering,
    interchanged,
    longest_trip,
    repriced,
    resized,
    to_cheapest,
)
from districting.search.sites.instance import Prices, SiteInstance, Solution
from districting.search.sites.relocation import Relocation

_ZONING_MOVE = 40
_MOST_SEEDS = 300


class Done(NamedTuple):
    entries: list[Entry]
    work: float
    # By a range of numbers of zones and a score's name, a cost that no plan is below.
    bounds: Mapping[tuple[int, int, str], float] = MappingProxyType({})
    evolution: Evolution | None = None
    # Whether every set of sites on the relaxed front gave a plan that is as good.
    complete: bool = False


class Locating(NamedTuple):
    """Choose sites and zones under one set of prices."""

    prices: Prices
    counts: tuple[int, int]
    parent: Entry | None
    mate: Entry | None
    effort: float
    seed: int
    # Whether to cut the longest trip as far as it will go.
    shortening: bool = False

    def __call__(self, instance: SiteInstance, stop: Ints) -> Done:
        rng, prices, effort, work = np.random.default_rng(self.seed), self.prices, self.effort, 0.0
        costs = instance.costs(prices)
        parent = instance.solution(self.parent.plan) if self.parent else None
        count = len(parent.sites) if parent else int(np.sqrt(self.counts[0] * self.counts[1]))
        count = int(np.clip(count, *self.counts))
        sites = resized(instance, parent.sites if parent else None, count, rng)
        if len(sites) < self.counts[0]:
            return Done([], effort)
        fresh = parent is None or len(parent.sites) != len(sites)
        relaxed = instance.is_free or fresh or (not instance.sized and rng.random() < 0.5)
        share = 1.0 if instance.is_free else 0.1 if instance.sized else 0.4
        if relaxed and (
            self.shortening or (prices.radius < np.inf and self.counts[0] == self.counts[1])
        ):
            sites, radius, work = self._covering(instance, sites, share * effort, rng, stop)
            prices = prices._replace(radius=radius)
            costs, share = instance.costs(prices), share / 5
        elif self.shortening and self.parent:
            radius = _longest(instance, self.parent) * (1 - 1e-6 - 0.1 * rng.random() ** 3)
            costs = instance.costs(prices._replace(radius=min(radius, prices.radius)))
        if relaxed:
            heat = 0.2 * 0.02 ** rng.random()
            sites, _, more = interchanged(
                instance, costs, sites, self.counts, heat, share * effort, rng, stop
            )
            work += more
        if can_price(instance) and (fresh or rng.random() < 0.6):
            sites = _roomy(instance, sites, self.counts[1], rng)
            sites = repriced(instance, costs, sites, self.counts, effort / 2, rng, stop)
            relaxed, work = True, work + effort / 2
        solutions = [to_cheapest(instance, costs, sites)]
        if not instance.is_free:
            search = Relocation(instance, costs, self.counts, rng, stop)
            start = search.drawn(_roomy(instance, sites, self.counts[1], rng)) if relaxed else None
            start = start or (search.state(parent) if parent and not fresh else None)
            if start is not None:
                liked = instance.solution(self.mate.plan).sites if self.mate else sites[:0]
                liked = np.intersect1d(liked, instance.pool)
                best = search.improved(start, liked, 0.15 * 0.07 ** rng.random(), effort - work)
                solutions, work = [Solution(*best[:2])], work + search.work
        return Done(_judged(instance, solutions), work + _judging(instance))

    def _covering(
        self,
        instance: SiteInstance,
        sites: Ints,
        effort: float,
        rng: np.random.Generator,
        stop: Ints,
    ) -> tuple[Ints, float, float]:
        """Sites that reach every unit, the radius within which they do, and the work."""
        costs, radius, work, step = instance.costs(self.prices), self.prices.radius, 0.0, 0.1
        if not np.isfinite(reached := longest_trip(instance, costs, sites)):
            found, work = covering(instance, costs, sites, radius, effort, rng, stop)
            if found is None:
                return sites, radius, work
            sites, reached = found, longest_trip(instance, costs, found)
        step = 0.0 if self.parent else step
        for _ in range(1000 * self.shortening):
            if work > effort or not reached or stop[0]:
                break
            allowed = effort / 10 if step else effort - work
            found, more = covering(
                instance, costs, sites, reached * (1 - 1e-9 - step), allowed, rng, stop
            )
            work += more
            if found is not None:
                sites, reached = found, longest_trip(instance, costs, found)
            elif not step:
                break
            else:
                step = step / 3 if step > 0.02 else 0.0
        return sites, reached if self.shortening else radius, work


def _longest(instance: SiteInstance, entry: Entry) -> float:
    names = [goal.name for goal in instance.problem.objectives]
    if LONGEST in names:
        return float(entry.costs[names.index(LONGEST)])
    return float(np.nanmax(trips(*instance.problem.resolved(entry.plan))))


def _roomy(instance: SiteInstance, sites: Ints, most: int, rng: np.random.Generator) -> Ints:
    """With more sites, or larger ones, until they can hold the load."""
    if instance.siting.own_bounds is None:
        return sites
    room, total = instance.siting.own_bounds[1][:, 0], instance.loads[:, 0].sum()
    for _ in range(len(instance.candidates)):
        closed = instance.pool[~np.isin(instance.holds[instance.pool], instance.holds[sites])]
        if room[sites].sum() >= total or not len(closed):
            break
        if len(sites) < most:
            sites = np.append(sites, rng.choice(closed))
            continue
        smallest = np.where(instance.stays[sites], np.inf, room[sites])
        if not len(larger := closed[room[closed] > smallest.min()]):
            break
        sites = sites.copy()
        sites[smallest.argmin()] = rng.choice(larger)
    return sites


def _judged(instance: SiteInstance, solutions: list[Solution]) -> list[Entry]:
    return judged(instance.problem, map(instance.plan, solutions))


def _judging(instance: SiteInstance) -> float:
    return 5e6 + 2000 * len(instance.problem)


def _with_zones(instance: SiteInstance, prices: Prices, sets: list[Ints], stop: Ints) -> Done:
    """A plan for each set of sites."""
    costs, rng, solutions, work = instance.costs(prices), np.random.default_rng(0), [], 0
    for found in sets:
        sites = resized(
            instance, found if not len(instance.rows) else np.append(found, -1), len(found), rng
        )
        if stop[0] or len(sites) < len(found):
            continue
        solutions.append(to_cheapest(instance, costs, sites))
        if not instance.is_free:
            search = Relocation(instance, costs, (len(sites), len(sites)), rng, stop)
            solutions += [Solution(*state[:2]) for state in [search.drawn(sites)] if state]
            work += search.work
    return Done(_judged(instance, solutions), work + len(solutions) * _judging(instance))


def _all_serve(instance: SiteInstance, prices: Prices, sites: Ints) -> bool:
    return len(np.unique(instance.costs(prices).pairs[sites].argmin(axis=0))) == len(sites)


class Enumerating(NamedTuple):
    prices: Prices
    zones: int

    def __call__(self, instance: SiteInstance, stop: Ints) -> Done:
        least, front = relaxation.enumerated(instance, self.zones)
        bounds = {(self.zones, self.zones, name): cost for name, cost in least.items()}
        # With no name it is a bound on the number of zones.
        bounds |= {} if front else {(self.zones, self.zones, ""): np.inf}
        done = _with_zones(instance, self.prices, front[:: len(front) // _MOST_SEEDS + 1], stop)
        valid = sum(not entry.fault for entry in done.entries)
        # A site that must hold its own unit may take it from a nearer one.
        sites = np.unique(front).astype(np.intp)
        tied = sites[instance.siting.tied[sites]]
        at_home = (
            not instance.candidates.ways(tied, instance.problem.xy, instance.near[tied])
            .diagonal()
            .any()
        )
        served = all(_all_serve(instance, self.prices, own) for own in front[:_MOST_SEEDS])
        return done._replace(bounds=bounds, complete=valid == len(front) and at_home and served)


class Bounding(NamedTuple):
    """A bound on one score, or with None on the number of zones; and a plan from its sites."""

    name: str | None
    prices: Prices
    counts: tuple[int, int]
    best: Entry

    def __call__(self, instance: SiteInstance, stop: Ints) -> Done:
        rng, known = np.random.default_rng(0), instance.solution(self.best.plan).sites
        bound, sites = relaxation.lagrangian(instance, self.name, self.counts, known, stop)
        sets = []
        if self.name and instance.is_free and not len(instance.rows):
            sites = resized(instance, sites, len(sites), rng)
            given = instance.costs(self.prices), sites, self.counts, 0.001, 2e7, rng, stop
            sets = [interchanged(instance, *given)[0]]
        done = _with_zones(instance, self.prices, sets, stop)
        return Done(done.entries, done.work + 2e8, {(*self.counts, self.name or ""): bound})


@dataclass(frozen=True)
class _InMemory(Checkpoint):
    states: list[Evolution] = field(default_factory=list)

    def save(self, evolution: Evolution, seconds: float) -> None:
        self.states[:] = [evolution]

    def load(self) -> tuple[Evolution, float]:
        return self.states[0], 0.0


class Zoning(NamedTuple):
    """The ordinary search on one set of sites, for the criteria that only it can steer by."""

    codes: tuple[int, ...]
    # Where an earlier one on these sites left off.
    evolution: Evolution | None
    generations: int
    seed: int

    def __call__(self, instance: SiteInstance, stop: Ints) -> Done:
        codes, earlier, siting = (
            np.array(self.codes, dtype=np.int32),
            self.evolution,
            instance.siting,
        )
        try:
            own = siting.problem_of(codes, True)
        except DistrictingError:
            return Done([], _judging(instance))
        memory = _InMemory(Path(), "", bool(earlier), True, [earlier] if earlier else [])
        generations = self.generations + (earlier.generations if earlier else 0)
        budget = Budget(self.seed, generations, workers=1, stop=stop)
        plans = moea.solve(own, budget, islands=1, checkpoint=memory).plans
        found: list[Ints] = [codes[plan] for plan in plans]
        for plan in (
            plans[:: len(plans) // 2 + 1] if len(instance.candidates) * len(own) < 5e6 else ()
        ):
            sites = codes % len(instance.candidates)
            kept = np.where(instance.stays[sites], sites, -1)
            fit = misfits(instance.problem, np.where(kept[plan] < 0, plan, -1), len(codes))
            found.append(siting.codes(best_sites(fit, kept))[plan])
        work = memory.states[0].work - (earlier.work if earlier else 0)
        entries = judged(instance.problem, found)
        return Done(
            entries, _ZONING_MOVE * work + len(found) * _judging(instance), {}, memory.states[0]
        )


Task = Locating | Enumerating | Bounding | Zoning
