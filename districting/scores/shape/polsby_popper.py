"""`polsby-popper`: the mean of 4πA/P² over zones."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import ZoneSum
from districting.model.zones import zone_perimeters, zone_sums
from districting.scores.common import needs


def zone_polsby_popper(problem: Problem, plan: Ints) -> Floats:
    assert problem.area is not None
    perimeter = zone_perimeters(problem, plan)
    return (
        4 * np.pi * zone_sums(plan, problem.area) / np.where(perimeter > 0, perimeter, np.inf) ** 2
    )


def polsby_popper(problem: Problem, plan: Ints) -> float:
    return float(zone_polsby_popper(problem, plan).mean())


def _shape(sums: Floats, constants: Floats) -> float:
    perimeter, area = sums[0], sums[1]
    return -4 * np.pi * area / (perimeter * perimeter) if perimeter > 0 else 0.0


def perimeter_term(problem: Problem) -> ZoneSum:
    assert problem.area is not None
    return ZoneSum(problem.area[:, None], _shape, perimeter=True, mean=True)


SCORE = Objective(
    "polsby-popper",
    polsby_popper,
    term=perimeter_term,
    feed="outlines",
    maximise=True,
    lacks=needs("area", "polygons"),
    limits=lambda problem, zones: (0.0, 1.0),
    wording=Wording(
        "Polsby-Popper", "Most compact", "Mean compactness, from 0 to 1 for a circle", "ratio"
    ),
)
