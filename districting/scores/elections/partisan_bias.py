"""`partisan-bias`: the share of zones where the first party is above its mean, less a half."""

import numpy as np

from districting.arrays import Floats
from districting.model.problem import ROUNDING_SLACK, Wording
from districting.model.terms import Quota, Summary, count_quotas
from districting.scores.elections.votes import election_score, shares_of


def partisan_bias(first: Floats, second: Floats) -> float:
    shares = first / (first + second)
    return float((shares > shares.mean() + ROUNDING_SLACK).mean() - 0.5)


def _of_plans(first: Floats, both: Floats) -> Floats:
    shares = shares_of(first, both)
    above = shares > np.nanmean(shares, axis=1, keepdims=True) + ROUNDING_SLACK
    return above.sum(axis=1) / np.isfinite(shares).sum(axis=1) - 0.5


def _steer(first: Floats, both: Floats, least: float, most: float) -> list[Quota]:
    mean, zones = float(np.nanmean(shares_of(first, both))), len(both)
    return count_quotas(mean, np.inf, zones, (least + 0.5) * zones, (most + 0.5) * zones)


SCORE = election_score(
    "partisan-bias",
    partisan_bias,
    lambda election: Summary(election.first, election.both, _of_plans, _steer),
    Wording(
        "Partisan bias",
        "Least partisan bias",
        "Share of seats beyond half at an even vote; above 0 favours the first party",
        "share",
    ),
    lambda problem, zones, election: (-0.5, 0.5 - 1 / problem.seats(zones).sum()),
    absolute=True,
)
