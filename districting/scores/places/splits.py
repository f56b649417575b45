"""`splits`: the sum over areas of the zones that each touches, less one."""

import numpy as np

from districting.arrays import Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import Pieces
from districting.model.zones import zones_per_area
from districting.scores.common import combined, each_kind_of_area, least_splits, needs


def splits(problem: Problem, plan: Ints) -> float:
    touched = (zones_per_area(areas.of_unit, plan) for areas in problem.area_kinds)
    return float(sum((zones - 1).clip(min=0).sum() for zones in touched))


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    """Each area needs enough zones to hold it, and each zone needs an area."""
    each = (least_splits(problem, areas.of_unit, zones) for areas in problem.area_kinds)
    return float(sum(max(extra.sum(), zones - len(extra)) for extra in each)), np.inf


SCORE = Objective(
    "splits",
    splits,
    term=lambda problem: combined(Pieces(areas.of_unit) for areas in problem.area_kinds),
    lacks=needs("groups", "areas to count", "keep_together"),
    option="keep_together",
    instances=each_kind_of_area,
    limits=_limits,
    wording=Wording(
        "Splits", "Fewest splits", "Extra pieces that zones cut the areas into", "count"
    ),
)
