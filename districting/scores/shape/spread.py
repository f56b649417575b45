"""`spread`: the sum of the zones' longer sides, Datta et al.'s f3."""

import numpy as np

from districting.arrays import Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import Extent
from districting.model.zones import zone_count
from districting.scores.common import lacks_coordinates


def spread(problem: Problem, plan: Ints) -> float:
    assert problem.xy is not None
    # Row 0 takes the unassigned units.
    rows, extent = plan + 1, np.zeros(zone_count(plan) + 1)
    for axis in problem.xy.T:
        low, high = np.full_like(extent, np.inf), np.full_like(extent, -np.inf)
        np.minimum.at(low, rows, axis.copy())
        np.maximum.at(high, rows, axis.copy())
        extent = np.maximum(extent, high - low)
    return float(extent[1:].sum())


def _term(problem: Problem) -> Extent:
    assert problem.xy is not None
    return Extent(problem.xy - problem.xy.mean(axis=0))


SCORE = Objective(
    "spread",
    spread,
    term=_term,
    lacks=lacks_coordinates,
    wording=Wording(
        "Spread", "Least spread out", "Sum of the zones' longer sides", unit="{length}"
    ),
    technical=True,
)
