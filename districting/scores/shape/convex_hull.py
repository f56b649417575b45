"""`convex-hull`: the mean share of its convex hull that a zone fills."""

import shapely

from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import Guided
from districting.scores.common import needs
from districting.scores.shape.polsby_popper import perimeter_term
from districting.scores.shape.reock import mean_fill


def _term(problem: Problem) -> Guided:
    """No sum gives a hull. A dent lengthens the border, so the search follows Polsby-Popper."""
    return Guided(perimeter_term(problem)._replace(mean=False, scale=1 / problem.zone_counts[0]))


SCORE = Objective(
    "convex-hull",
    mean_fill(shapely.area),
    term=_term,
    maximise=True,
    lacks=needs("hulls", "polygons"),
    limits=lambda problem, zones: (0.0, 1.0),
    feed="hulls",
    yields_name=True,
    wording=Wording(
        "Convex hull",
        "Most convex",
        "Mean of each zone's area over that of its convex hull",
        "ratio",
    ),
)
