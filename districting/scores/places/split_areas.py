"""`split-areas`: the areas that lie in more than one zone."""

from districting.arrays import Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import Divided
from districting.model.zones import zones_per_area
from districting.scores.common import combined, each_kind_of_area, least_splits, needs


def split_areas(problem: Problem, plan: Ints) -> float:
    return float(sum((zones_per_area(each.of_unit, plan) > 1).sum() for each in problem.area_kinds))


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    each = [least_splits(problem, areas.of_unit, zones) for areas in problem.area_kinds]
    return float(sum((extra > 0).sum() for extra in each)), sum(map(len, each))


SCORE = Objective(
    "split-areas",
    split_areas,
    term=lambda problem: combined(Divided(areas.of_unit) for areas in problem.area_kinds),
    lacks=needs("groups", "areas to count", "keep_together"),
    feed="keep_together",
    instances=each_kind_of_area,
    limits=_limits,
    wording=Wording("Split areas", "Fewest split areas", "Areas in more than one zone", "count"),
)
