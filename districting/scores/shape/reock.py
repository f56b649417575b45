"""`reock`: the mean share of its smallest enclosing circle that a zone fills."""

from collections.abc import Callable

import numpy as np

from districting.arrays import Floats, Geometries, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.shapes import circle_areas, fill
from districting.model.terms import Guided, ZoneSum
from districting.model.zones import zone_count, zone_sums
from districting.scores.common import needs


def mean_fill(cover: Callable[[Geometries], Floats]) -> Callable[[Problem, Ints], float]:
    """`cover` gives an area for each zone's convex hull."""

    def measure(problem: Problem, plan: Ints) -> float:
        assert problem.hulls is not None and problem.area is not None
        hulls = problem.hulls.of_zones(problem, plan, zone_count(plan))
        return float(fill(zone_sums(plan, problem.area), cover(hulls)).mean())

    return measure


def _roundness(sums: Floats, constants: Floats) -> float:
    area = sums[0]
    if area < 1e-12:
        return 0.0
    moment = sums[3] - (sums[1] * sums[1] + sums[2] * sums[2]) / area
    return -area * area / max(2 * np.pi * moment, area * area)


def _term(problem: Problem) -> Guided:
    """No sum gives a circle, so the search follows a disc's moment of inertia over the zone's."""
    assert problem.xy is not None and problem.area is not None
    total = problem.area.sum()
    area, xy = problem.area / total, (problem.xy - problem.xy.mean(axis=0)) / np.sqrt(total)
    moment = area * ((xy**2).sum(axis=1) + area / 6)
    columns = np.column_stack([area, xy * area[:, None], moment])
    return Guided(ZoneSum(columns, _roundness, scale=1 / problem.zone_counts[0]))


SCORE = Objective(
    "reock",
    mean_fill(circle_areas),
    term=_term,
    maximise=True,
    lacks=needs("hulls", "polygons"),
    limits=lambda problem, zones: (0.0, 1.0),
    feed="hulls",
    yields_name=True,
    wording=Wording(
        "Reock",
        "Roundest",
        "Mean of each zone's area over that of the smallest circle around it",
        "ratio",
    ),
)
