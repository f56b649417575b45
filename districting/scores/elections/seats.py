"""`seats`: the zones that the first party wins."""

from districting.arrays import Floats
from districting.model.problem import Problem, Wording
from districting.model.terms import Count
from districting.scores.common import most_zones_reaching
from districting.scores.elections.votes import WINNING, Election, election_score


def seats(first: Floats, second: Floats) -> float:
    return float((first / (first + second) >= WINNING).sum())


def _limits(problem: Problem, zones: int, election: Election) -> tuple[float, float]:
    lead = election.first - WINNING * election.both
    return zones - most_zones_reaching(problem, zones, -lead), most_zones_reaching(
        problem, zones, lead
    )


CRITERION = election_score(
    "seats",
    seats,
    lambda election: Count(election.first, election.both, WINNING),
    Wording("Seats", "Most seats", "Zones that the first party wins", "count"),
    _limits,
)
