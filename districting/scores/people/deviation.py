"""`deviation`: the largest gap between a zone's load and its ideal, as a share of that."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import Balance, worst_share
from districting.scores.common import surplus


def deviation(problem: Problem, plan: Ints) -> float:
    beyond, target = surplus(problem, plan)
    return float((np.abs(beyond) / np.where(target > 0, target, 1.0)).max())


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    """Some zone holds the heaviest unit, and whole loads come only so near a fraction."""
    target = problem.bounds(zones).target[:, 0].clip(min=1e-300)
    fraction = np.abs(target - np.round(target)) * problem.loads[0].whole
    return max(problem.load.max() / target.max() - 1, (fraction / target).max()), np.inf


def _term(problem: Problem) -> Balance:
    def window(zones: int, most: float, place: float) -> tuple[Floats, Floats]:
        target = problem.bounds(zones).target[:, 0]
        return target * (1 - most), target * (1 + most)

    return Balance(worst_share, window=window)


SCORE = Objective(
    "deviation",
    deviation,
    term=_term,
    is_balance=True,
    limits=_limits,
    wording=Wording(
        "Deviation", "Most even", "Largest gap between a zone's load and its ideal", "share"
    ),
)
