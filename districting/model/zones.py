"""Sums and counts over the zones of a plan. Unassigned units count towards no zone."""

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.model.problem import ROUNDING_SLACK, Band, Problem, Tally


def zone_count(plan: Ints) -> int:
    return int(plan.max()) + 1


def zone_sums(plan: Ints, values: Floats, zones: int | None = None) -> Floats:
    length = (zones or zone_count(plan)) + 1
    return np.bincount(plan + 1, weights=values, minlength=length)[1:].astype(np.float64)


def is_cut(pairs: Ints, plan: Ints) -> np.ndarray:
    return plan.take(pairs[:, 0]) != plan.take(pairs[:, 1])


def zone_perimeters(problem: Problem, plan: Ints) -> Floats:
    assert problem.perimeter is not None and problem.border is not None
    perimeter = zone_sums(plan, problem.perimeter)
    for pairs, border in ((problem.edges, problem.border), (problem.seams, problem.seam_border)):
        inside = ~is_cut(pairs, plan)
        perimeter -= 2 * zone_sums(plan[pairs[inside, 0]], border[inside], len(perimeter))
    return perimeter


def zones_per_area(areas: Ints, plan: Ints) -> Ints:
    zones, assigned = zone_count(plan), plan >= 0
    if not assigned.all():
        areas, plan = areas[assigned], plan[assigned]
    # Most units share their zone with any one unit of their area, and need no sorting.
    some_zone = np.full(areas.max(initial=-1) + 1, -1)
    some_zone[areas] = plan
    others = plan != some_zone.take(areas)
    pairs = np.unique(areas[others].astype(np.int64) * zones + plan[others])
    return (some_zone >= 0) + np.bincount(pairs // max(zones, 1), minlength=len(some_zone))


def zones_per_group(problem: Problem, plan: Ints) -> Ints:
    assert problem.groups is not None
    return zones_per_area(problem.groups, plan)


def zone_tallies(tally: Tally, plan: Ints) -> Floats:
    """A share is NaN in a zone that has none of its base."""
    part = zone_sums(plan, tally.part)
    if tally.whole is None:
        return part
    whole = zone_sums(plan, tally.whole)
    return part / np.where(whole > 0, whole, np.nan)


def in_band(band: Band, plan: Ints) -> Bools:
    shares = zone_tallies(band.figure, plan)
    return (shares >= band.low - ROUNDING_SLACK) & (shares <= band.high + ROUNDING_SLACK)
