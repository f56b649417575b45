"""`efficiency-gap`: the second party's wasted votes less the first's, as a share of all votes."""

import numpy as np

from districting.arrays import Floats
from districting.model.problem import Problem, Wording
from districting.model.terms import Quota, Summary, count_quotas
from districting.scores.elections.votes import WINNING, Election, election_score


def efficiency_gap(first: Floats, second: Floats) -> float:
    """A loser wastes all its votes, and a winner those beyond half."""
    half, won = (first + second) / 2, first / (first + second) >= WINNING
    wasted = np.where(won, first - half, first), np.where(won, second, second - half)
    return float((wasted[1] - wasted[0]).sum() / (2 * half.sum()))


def _with_no_seat(first: Floats, both: Floats) -> Floats:
    return 0.5 - 2 * first.sum(axis=-1) / both.sum(axis=-1)


def _by_turnout(first: Floats, both: Floats) -> Floats:
    """Each zone won adds its share of the turnout."""
    won = first >= WINNING * both
    return _with_no_seat(first, both) + (both * won).sum(axis=-1) / both.sum(axis=-1)


def _steer(first: Floats, both: Floats, least: float, most: float) -> list[Quota]:
    zones, now = len(both), float(_by_turnout(first, both))
    seats = int((first >= WINNING * both).sum())
    wanted = (seats + zones * (bound - now) for bound in (least, most))
    return count_quotas(WINNING, np.inf, zones, *wanted)


def _limits(problem: Problem, zones: int, election: Election) -> tuple[float, float]:
    least = float(_with_no_seat(election.first, election.both))
    return max(least, -0.5), min(least + 1, 0.5)


SCORE = election_score(
    "efficiency-gap",
    efficiency_gap,
    lambda election: Summary(election.first, election.both, _by_turnout, _steer),
    Wording(
        "Efficiency gap",
        "Least efficiency gap",
        "Difference in wasted votes; above 0 favours the first party",
        "share",
    ),
    _limits,
    absolute=True,
)
