"""`pairings`: the sum over zones of the incumbents beyond its seats."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Tally, Wording
from districting.model.terms import ZoneSum
from districting.model.zones import zone_sums
from districting.scores.common import needs_input
from districting.territory.persons import persons_per_unit

_OPTION = "incumbents"


def pairings(problem: Problem, plan: Ints) -> float:
    held = zone_sums(plan, problem.inputs[_OPTION])
    return float((held - problem.seats(len(held))).clip(min=0).sum())


def _beyond_seats(sums: Floats, seats: Floats) -> float:
    return max(sums[0] - seats[0], 0.0)


def _term(problem: Problem) -> ZoneSum:
    persons = problem.inputs[_OPTION][:, None]
    return ZoneSum(persons, _beyond_seats, lambda zones: problem.seats(zones)[:, None])


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    counts, seats = problem.inputs[_OPTION], problem.seats(zones)
    whole_areas = problem.groups if problem.never_split else None
    together = counts if whole_areas is None else np.bincount(whole_areas, counts)
    fewest = max((together - seats.max()).clip(min=0).sum(), counts.sum() - seats.sum())
    return fewest, max(counts.sum() - 1, 0)


SCORE = Objective(
    "pairings",
    pairings,
    term=_term,
    lacks=needs_input(_OPTION, "where the incumbents live"),
    option=_OPTION,
    read=persons_per_unit,
    tallies=lambda problem: [Tally(_OPTION, problem.inputs[_OPTION])],
    limits=_limits,
    wording=Wording(
        "Pairings", "Fewest pairings", "Incumbents beyond the seats of their zone", "count"
    ),
)
