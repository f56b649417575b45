"""`mean-travel`: `travel` per unit of load, with straight lines in kilometres."""

import numpy as np

from districting.arrays import Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import UnitSum
from districting.model.travel import MEAN, scale_of, trips
from districting.scores.places.travel import from_nearest, lacks_homes, travel_term


def mean_travel(problem: Problem, plan: Ints) -> float:
    way = trips(problem, plan)
    made = np.isfinite(way)
    return float(np.average(way[made], weights=problem.load[made])) if made.any() else 0.0


def _term(problem: Problem) -> UnitSum:
    return travel_term(problem)._replace(scale=scale_of(problem) / (problem.loads[0].total or 1.0))


SCORE = Objective(
    MEAN,
    mean_travel,
    term=_term,
    lacks=lacks_homes,
    limits=from_nearest(mean_travel),
    wording=Wording(
        "Mean travel",
        "Shortest mean travel",
        "The mean way to a zone's home",
        unit="{trip}",
    ),
)
