"""`competitive`: the seats with a two-party share from 45% to 55%."""

from districting.arrays import Floats
from districting.model.problem import ROUNDING_SLACK, Problem, Wording
from districting.model.terms import Count
from districting.scores.common import most_seats, most_zones_reaching
from districting.scores.elections.votes import Election, election_score

_LOW, _HIGH = 0.45 - ROUNDING_SLACK, 0.55 + ROUNDING_SLACK


def competitive(first: Floats, second: Floats) -> float:
    shares = first / (first + second)
    return float(((shares >= _LOW) & (shares <= _HIGH)).sum())


def _limits(problem: Problem, zones: int, election: Election) -> tuple[float, float]:
    margins = (election.first - _LOW * election.both, _HIGH * election.both - election.first)
    count = min(most_zones_reaching(problem, zones, margin) for margin in margins)
    return 0, most_seats(problem, zones, count)


SCORE = election_score(
    "competitive",
    competitive,
    lambda election: Count(election.first, election.both, _LOW, _HIGH),
    Wording(
        "Competitive", "Most competitive", "Seats with a two-party share from 45% to 55%", "count"
    ),
    _limits,
)
