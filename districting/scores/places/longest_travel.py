"""`longest-travel`: the longest way between a unit that has load and its zone's home."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import Guided, UnitSum
from districting.model.travel import COSTS, LONGEST, home_xy, nearest_homes, scale_of, trips
from districting.scores.places.travel import by_zone, finite_costs, from_nearest, lacks_homes

# A maximum gives no slope, so the search follows the sum of this power of the trips.
_POWER = 8
# Beyond this many times the least possible it grows linearly, so that sums keep their digits.
_KNEE = 4.0


def longest_travel(problem: Problem, plan: Ints) -> float:
    way = trips(problem, plan)
    return float(way.max(where=np.isfinite(way), initial=0.0))


def _strain(way: Floats) -> Floats:
    return np.minimum(way, _KNEE) ** (_POWER - 1) * way


def _straight_strain(values: Floats, home: Floats, label: int) -> float:
    count = values[0]
    if count < 0.5:
        return 0.0
    east, north = values[1] / count - home[0], values[2] / count - home[1]
    way = np.sqrt(east * east + north * north)
    return count * min(way, _KNEE) ** (_POWER - 1) * way


def _term(problem: Problem) -> Guided:
    shortest = trips(problem, nearest_homes(problem))
    shortest = shortest[np.isfinite(shortest)]
    least, loaded = shortest.max(initial=0.0) or 1.0, (problem.load > 0)[:, None]
    # Near the best plan, one unit of the guide is then about one of the score.
    scale = least / (_POWER * max(_strain(shortest / least).sum(), 1.0))
    if COSTS in problem.inputs:
        return Guided(by_zone(_strain(finite_costs(problem) / least) * loaded, scale))
    assert problem.xy is not None
    middle, per_metre = problem.xy.mean(axis=0), scale_of(problem) / least
    homes = (home_xy(problem) - middle) * per_metre
    columns = np.column_stack([loaded, (problem.xy - middle) * per_metre * loaded])
    return Guided(UnitSum(columns, _straight_strain, lambda zones: homes, scale=scale))


SCORE = Objective(
    LONGEST,
    longest_travel,
    term=_term,
    lacks=lacks_homes,
    limits=from_nearest(longest_travel),
    wording=Wording(
        "Longest travel",
        "Shortest longest trip",
        "The longest way to a zone's home",
        unit="{trip}",
    ),
)
