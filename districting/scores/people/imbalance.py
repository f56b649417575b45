"""`imbalance`: the sum over pairs of zones of the difference in load, Datta et al.'s f2."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import Balance, ZoneSum
from districting.scores.common import surplus


def imbalance(problem: Problem, plan: Ints) -> float:
    """Each zone's load is taken from its own target."""
    gaps = np.diff(np.sort(surplus(problem, plan)[0]))
    below = np.arange(1, len(gaps) + 1)
    return float((gaps * below * below[::-1]).sum())


def _by_rank(surpluses: Floats, target: Floats) -> Floats:
    zones = len(target)
    return np.sort(surpluses, axis=1) @ (2.0 * np.arange(zones) - zones + 1)


def _off_target(sums: Floats, target: Floats) -> float:
    return abs(sums[0] - target[0])


def _term(problem: Problem) -> Balance:
    guide = ZoneSum(problem.load[:, None], _off_target, lambda zones: problem.bounds(zones).target)
    return Balance(_by_rank, guide, guide_per_zone=0.5)


SCORE = Objective(
    "imbalance",
    imbalance,
    term=_term,
    is_balance=True,
    wording=Wording(
        "Imbalance", "Least imbalance", "Difference in load, summed over all pairs of zones"
    ),
    technical=True,
)
