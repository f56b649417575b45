"""The whole search between two generations, and the rules that lead from one to the next."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from districting.kernels.instance import Instance
from districting.model.problem import Problem
from districting.search.annealing import tuning
from districting.search.evolution.archive import updated
from districting.search.evolution.island import Island, Orders, Report
from districting.search.operators.member import Member
from districting.search.operators.scalarisation import best_for, draw_aims
from districting.search.operators.tight_balance import needs_guest

# Units times zones.
_VAST = 1_000_000


class Evolution(NamedTuple):
    islands: tuple[Island, ...]
    archive: tuple[Member, ...] = ()
    generations: int = 0
    # Moves tried, in all and by the time of the last improvement: a clock that repeats.
    work: int = 0
    fruitful_work: int = 0

    @property
    def valid_plans(self) -> int:
        return len(self.archive) if self.archive and not self.archive[0].violation else 0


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


def is_vast(problem: Problem) -> bool:
    """Whether offspring cost so much that a search gets only a few generations."""
    return len(problem) * problem.zone_counts[-1] > _VAST


def _share_of_guests(instance: Instance, evolution: Evolution, number: int) -> float:
    """Half of the islands keep to themselves while they thrive, unless time is too short."""
    guests, patience = tuning.TUNING.guests, tuning.TUNING.patience
    if is_vast(instance.problem) or instance.problem.most_zones:
        return 2 * guests
    return 0.0 if number % 2 and evolution.islands[number].stalled <= patience else guests


def briefed(
    instance: Instance, evolution: Evolution, population: int, seed: int, steps: int
) -> list[tuple[Island, Orders]]:
    """Each island as it enters the next generation, and its orders, for `steps` offspring."""
    problem, briefs = instance.problem, []
    rng = np.random.default_rng((seed, evolution.generations))
    for number, island in enumerate(evolution.islands):
        counts = _zone_counts(problem, evolution, number)
        known = [each for each in evolution.archive if problem.most_zones or each.zones in counts]
        aims = draw_aims(instance, known, population, rng)
        hosting = rng.random(population) < _share_of_guests(instance, evolution, number)
        if known:
            zones = known[0].zones
            hosting |= [aim.leads or needs_guest(instance.at(zones), aim, zones) for aim in aims]
        guests: list[Member | None] = [None] * population
        if known and len(places := np.flatnonzero(hosting)):
            for place, guest in zip(
                places, best_for([aims[n] for n in places], known), strict=True
            ):
                guests[place] = guest
        if any(member.zones not in counts for member in island.members):
            island = Island()
        seeds = (seed, evolution.generations, number + 1)
        limit = _turns(steps, number, len(evolution.islands))
        briefs.append((island, Orders(aims, guests, counts, seeds, limit)))
    return briefs


def _turns(steps: int, island: int, islands: int) -> int:
    """The islands take turns at a generation's offspring: how many of the first `steps` are its."""
    return len(range(island, steps, islands))


def repeatable_part(reports: Sequence[Report]) -> list[Report]:
    """Only the offspring before the first, in the order of turns, that a stop has affected."""
    islands = len(reports)
    whole = (len(list(takewhile(lambda each: not each.cut_short, r.broods))) for r in reports)
    steps = min(count * islands + number for number, count in enumerate(whole))
    return [
        report._replace(broods=report.broods[: _turns(steps, number, islands)])
        for number, report in enumerate(reports)
    ]


def advanced(problem: Problem, evolution: Evolution, reports: Sequence[Report]) -> Evolution:
    broods = [brood for report in reports for brood in report.broods]
    found = [member for brood in broods for member in brood.members]
    archive = updated(problem, evolution.archive, found)
    work = evolution.work + sum(brood.work for brood in broods)
    known = {id(member) for member in evolution.archive}
    improved = any(id(member) not in known for member in archive)
    return Evolution(
        tuple(report.island for report in reports),
        tuple(archive),
        evolution.generations + 1,
        work,
        work if improved else evolution.fruitful_work,
    )


def share_done(problem: Problem, evolution: Evolution) -> float:
    """The search's own stopping rule, which reaches 1 when it should stop.

    The work allowed grows slowly with the territory and with a range of zones. The search stops
    sooner if the latter two thirds of it bring nothing, and goes on for twice as long if no plan
    is valid.
    """
    units = len(problem)
    allowed = min(1e5 * units**2, 2.5e7 * units**0.35, 5e8)
    if not problem.most_zones:
        allowed *= min(len(problem.zone_counts), 9) ** 0.5
    if not evolution.valid_plans:
        return evolution.work / (2 * allowed)
    return evolution.work / min(allowed, max(allowed / 2, 3 * evolution.fruitful_work))
