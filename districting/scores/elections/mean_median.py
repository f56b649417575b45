"""`mean-median`: the median of the first party's shares of zones, less their mean."""

import numpy as np

from districting.arrays import Floats
from districting.model.problem import Wording
from districting.model.terms import Quota, Summary
from districting.scores.elections.votes import election_score, shares_of


def mean_median(first: Floats, second: Floats) -> float:
    shares = first / (first + second)
    return float(np.median(shares) - shares.mean())


def _of_plans(first: Floats, both: Floats) -> Floats:
    shares = np.sort(shares_of(first, both), axis=1)
    voted, rows = np.isfinite(shares).sum(axis=1), np.arange(len(shares))
    middle = shares[rows, (voted - 1) // 2] + shares[rows, voted // 2]
    return middle / 2 - np.nansum(shares, axis=1) / voted


def _steer(first: Floats, both: Floats, least: float, most: float) -> list[Quota]:
    """The median lies past a mark if more than half of the zones do."""
    mean, half = float(np.nanmean(shares_of(first, both))), len(both) // 2 + 1
    quotas = (Quota(mean + least, np.inf, half), Quota(mean + most, np.inf, half, inside=False))
    return [quota for quota in quotas if np.isfinite(quota.low)]


SCORE = election_score(
    "mean-median",
    mean_median,
    lambda election: Summary(election.first, election.both, _of_plans, _steer),
    Wording(
        "Mean-median",
        "Least mean-median gap",
        "Median share of the vote less the mean; above 0 favours the first party",
        "share",
    ),
    lambda problem, zones, election: (-0.5, 0.5) if problem.seats(zones).sum() > 2 else (0.0, 0.0),
    absolute=True,
)
