"""The whole search between two generations, and the rules that lead from one to the next."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from districting.kernels.instance import Instance
from districting.model.problem import Problem
from districting.search.annealing import tuning
from districting.search.evolution.archive import updated
from districting.search.evolution.island import Island, IslandResult, IslandTask
from districting.search.operators.directions import draw_scalarisations
from districting.search.operators.member import Member, costs_of
from districting.search.operators.scalarisation import Scalarisation, best_for
from districting.search.operators.tight_balance import needs_migrant

# Units times zones.
_LARGE = 1_000_000
# With this many units a search is always gaining, and says so in place of going on.
_HUGE = 200_000
# On fewer units than this, all islands have time to converge.
_HURRIED = 1000
_FROM_NEIGHBOURS = 0.15
# A clear gain, as a share of an objective's best. One in the work's last 30% promises more.
_CLEAR, _LATELY = 0.01, 0.7
_FORGETTING = 0.3


class Evolution(NamedTuple):
    islands: tuple[Island, ...]
    archive: tuple[Member, ...] = ()
    generations: int = 0
    # Moves tried, in all and by the time of the last improvement: a clock that repeats.
    work: int = 0
    work_at_last_gain: int = 0
    # By the time of the last clear gain: the work, and for each number of zones its best costs.
    work_at_clear_gain: int = 0
    bests: Sequence[Sequence[float]] = ()
    # By what share each objective's best has improved in a generation, of late.
    gains: Sequence[float] = ()

    @property
    def valid_plans(self) -> int:
        return len(self.archive) if self.archive and not self.archive[0].violation else 0

    @property
    def still_gaining(self) -> bool:
        return self.work_at_clear_gain > _LATELY * self.work


def _zone_counts(problem: Problem, evolution: Evolution, island: int) -> Sequence[int]:
    """The numbers of a range are dealt out to the islands, since fewer zones would always win.

    For the most zones, some islands refine the best number so far and others try for more.
    """
    counts = problem.zone_counts
    if not problem.most_zones:
        return counts[island % len(counts) :: len(evolution.islands)]
    reached = counts.index(evolution.archive[0].zones) if evolution.valid_plans else -1
    left = len(counts) - 1 - reached
    ahead = (0, 1, left // 8, left // 3)[island % 4]
    return (counts[min(max(reached + ahead, 0), len(counts) - 1)],)


def is_large(problem: Problem) -> bool:
    """Whether offspring cost so much that a search gets only a few generations."""
    return len(problem) * problem.zone_counts[-1] > _LARGE


def _migration_rate(instance: Instance, evolution: Evolution, number: int) -> float:
    """Half of the islands keep to themselves while they thrive, unless time is too short."""
    migrants, patience = tuning.TUNING.migrants, tuning.TUNING.patience
    if is_large(instance.problem) or instance.problem.most_zones:
        return 2 * migrants
    return 0.0 if number % 2 and evolution.islands[number].stalled <= patience else migrants


def _survivors(problem: Problem, number: int, population: int) -> int:
    """With one objective, the islands that take migrants stay small, and so converge sooner."""
    hurrying = len(problem.objectives) == 1 and len(problem) >= _HURRIED and number % 2 == 0
    return max(population // 4, 2) if hurrying else population


def _seed_from_neighbours(
    evolution: Evolution,
    counts: Sequence[int],
    scalarisations: list[Scalarisation],
    rng: np.random.Generator,
) -> None:
    """In a range, some offspring start from the best plan with a zone more or a zone fewer."""
    near = {count + step for count in counts for step in (-1, 1)} - set(counts)
    plans = [each for each in evolution.archive if each.zones in near and not each.violation]
    for place, scalarisation in enumerate(scalarisations if plans else ()):
        if rng.random() < _FROM_NEIGHBOURS:
            zones = plans[rng.integers(len(plans))].zones
            anchor = best_for([scalarisation], [each for each in plans if each.zones == zones])[0]
            scalarisations[place] = scalarisation._replace(anchor=anchor, bound=None, rivals=())


def island_tasks(
    instance: Instance, evolution: Evolution, population: int, seed: int, steps: int
) -> list[tuple[Island, IslandTask]]:
    """Each island as it enters the next generation, and its task, for `steps` offspring."""
    problem, tasks = instance.problem, []
    rng = np.random.default_rng((seed, evolution.generations))
    for number, island in enumerate(evolution.islands):
        counts = _zone_counts(problem, evolution, number)
        known = [each for each in evolution.archive if problem.most_zones or each.zones in counts]
        scalarisations = draw_scalarisations(instance, known, population, rng, evolution.gains)
        migrating = rng.random(population) < _migration_rate(instance, evolution, number)
        if known:
            zones = known[0].zones
            migrating |= [
                needs_migrant(instance.at(zones), scalarisation, zones)
                for scalarisation in scalarisations
            ]
        migrants: list[Member | None] = [None] * population
        if known and len(places := np.flatnonzero(migrating)):
            for place, migrant in zip(
                places, best_for([scalarisations[n] for n in places], known), strict=True
            ):
                migrants[place] = migrant
        if not problem.most_zones:
            _seed_from_neighbours(evolution, counts, scalarisations, rng)
        if any(member.zones not in counts for member in island.members):
            island = Island()
        seeds = (seed, evolution.generations, number + 1)
        limit = _turns(steps, number, len(evolution.islands))
        size = _survivors(problem, number, population)
        tasks.append((island, IslandTask(scalarisations, migrants, counts, seeds, limit, size)))
    return tasks


def _turns(steps: int, island: int, islands: int) -> int:
    """The islands take turns at a generation's offspring: how many of the first `steps` are its."""
    return len(range(island, steps, islands))


def repeatable_part(results: Sequence[IslandResult]) -> list[IslandResult]:
    """Only the offspring before the first, in the order of turns, that a stop has affected."""
    islands = len(results)
    whole = (len(list(takewhile(lambda each: not each.cut_short, r.offspring))) for r in results)
    steps = min(count * islands + number for number, count in enumerate(whole))
    return [
        result._replace(offspring=result.offspring[: _turns(steps, number, islands)])
        for number, result in enumerate(results)
    ]


def _clear_gain(
    instance: Instance, before: Sequence[Sequence[float]], archive: Sequence[Member]
) -> list[list[float]]:
    """A row of zones and best costs for each number, if any is clearly better than before."""
    counts = sorted({member.zones for member in archive if not member.violation})
    fronts = [costs_of([each for each in archive if each.zones == zones]) for zones in counts]
    bests = [
        [zones, *front.min(axis=0).tolist()] for zones, front in zip(counts, fronts, strict=True)
    ]
    if counts != [row[0] for row in before]:
        return bests
    counted = np.logical_not(instance.preference.minor)
    for earlier, front in zip(before, fronts, strict=True):
        gain = (earlier[1:] - front.min(axis=0)) / instance.preference.scales(front)
        if (gain[counted] > _CLEAR).any():
            return bests
    return []


def _gains(instance: Instance, evolution: Evolution, archive: Sequence[Member]) -> list[float]:
    if not evolution.valid_plans:
        return []
    now = costs_of(archive)
    gain = (costs_of(evolution.archive).min(axis=0) - now.min(axis=0)).clip(min=0)
    gain /= instance.preference.scales(now)
    before = np.array(evolution.gains) if len(evolution.gains) else gain
    return (before + _FORGETTING * (gain - before)).tolist()


def advanced(
    instance: Instance, evolution: Evolution, results: Sequence[IslandResult]
) -> Evolution:
    offspring = [each for result in results for each in result.offspring]
    found = [member for each in offspring for member in each.members]
    archive = updated(instance, evolution.archive, found)
    work = evolution.work + sum(each.work for each in offspring)
    known = {id(member) for member in evolution.archive}
    improved = any(id(member) not in known for member in archive)
    bests = _clear_gain(instance, evolution.bests, archive)
    return Evolution(
        tuple(result.island for result in results),
        tuple(archive),
        evolution.generations + 1,
        work,
        work if improved else evolution.work_at_last_gain,
        work if bests else evolution.work_at_clear_gain,
        bests or evolution.bests,
        _gains(instance, evolution, archive),
    )


def share_done(problem: Problem, evolution: Evolution) -> float:
    """The search's own stopping rule, which reaches 1 when it should stop.

    The work allowed grows slowly with the territory and with a range of zones. The search stops
    sooner if the latter two thirds of it bring nothing, and goes on for up to twice as long while
    no plan is valid or the gains are clear.
    """
    units = len(problem)
    allowed = min(1e5 * units**2, 2.5e7 * units**0.35, 5e8)
    # Each move costs more there, and reading and saving take their time too.
    allowed *= 0.75 if units >= _HUGE else 1.0
    if not problem.most_zones:
        allowed *= min(len(problem.zone_counts), 9) ** 0.5
    if not evolution.valid_plans:
        return evolution.work / (2 * allowed)
    usual = min(allowed, max(allowed / 2, 3 * evolution.work_at_last_gain))
    longest = allowed * (2 if units < _HUGE else 1)
    return evolution.work / max(usual, min(evolution.work_at_clear_gain / _LATELY, longest))
