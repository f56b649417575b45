"""`seats`: the seats of the zones that the first party wins."""

from districting.arrays import Floats
from districting.model.problem import Problem, Wording
from districting.model.terms import Count
from districting.scores.common import most_seats, most_zones_reaching
from districting.scores.elections.votes import WINNING, Election, election_score


def seats(first: Floats, second: Floats) -> float:
    return float((first / (first + second) >= WINNING).sum())


def _limits(problem: Problem, zones: int, election: Election) -> tuple[float, float]:
    lead = election.first - WINNING * election.both
    lost, won = (most_zones_reaching(problem, zones, side * lead) for side in (-1, 1))
    every = problem.seats(zones).sum()
    return every - most_seats(problem, zones, lost), most_seats(problem, zones, won)


SCORE = election_score(
    "seats",
    seats,
    lambda election: Count(election.first, election.both, WINNING),
    Wording("Seats", "Most seats", "Seats that the first party wins", "count"),
    _limits,
)
