"""`travel`: load × the way to each zone's home, in metres or in the costs that are given."""

from collections.abc import Callable

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import UnitSum
from districting.model.travel import COSTS, Ways, has_homes, home_xy, nearest_homes
from districting.naming import option
from districting.scores.common import lacks_coordinates


def travel(problem: Problem, plan: Ints) -> float:
    way = Ways.of(problem).raw(plan)
    made = np.isfinite(way)
    return float((problem.load[made] * way[made]).sum())


def lacks_homes(problem: Problem) -> str | None:
    if has_homes(problem):
        return None
    if problem.zone_specs is None or (problem.zone_specs.homes < 0).any():
        return f"a home unit for every zone, or its lon and lat ({option('zone_table')})"
    return lacks_coordinates(problem)


def from_nearest(
    measure: Callable[[Problem, Ints], float],
) -> Callable[[Problem, int], tuple[float, float]]:
    """`Objective.limits`: no plan beats sending each unit to its nearest home."""
    return lambda problem, zones: (measure(problem, nearest_homes(problem)), np.inf)


def finite_costs(problem: Problem) -> Floats:
    """Locks keep units from the zones that are out of reach, so any high cost will do there."""
    costs = problem.inputs[COSTS]
    known = np.isfinite(costs)
    return np.where(known, costs, costs.max(where=known, initial=0.0))


def _own_column(values: Floats, zone: Floats, label: int) -> float:
    return values[int(zone[0])]


def by_zone(columns: Floats, scale: float = 1.0) -> UnitSum:
    """The sum of each unit's value in the column of its zone."""
    return UnitSum(
        columns, _own_column, lambda zones: np.arange(float(zones))[:, None], scale=scale
    )


def _way_home(values: Floats, home: Floats, label: int) -> float:
    load = values[0]
    east, north = values[1] - load * home[0], values[2] - load * home[1]
    return np.sqrt(east * east + north * north)


def travel_term(problem: Problem) -> UnitSum:
    if COSTS in problem.inputs:
        return by_zone(finite_costs(problem) * problem.load[:, None])
    assert problem.xy is not None
    middle = problem.xy.mean(axis=0)
    homes = home_xy(problem) - middle
    columns = np.column_stack([problem.load, (problem.xy - middle) * problem.load[:, None]])
    return UnitSum(columns, _way_home, lambda zones: homes)


SCORE = Objective(
    "travel",
    travel,
    term=travel_term,
    lacks=lacks_homes,
    limits=from_nearest(travel),
    wording=Wording(
        "Travel",
        "Least travel",
        "Load-weighted distance to each zone's home",
        unit="{load} × {way}",
    ),
)
