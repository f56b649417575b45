"""`inertia`: load-weighted squared distance to each zone's centre of load."""

from districting.arrays import Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import ZoneSum
from districting.scores.common import lacks_coordinates, scatter, scatter_term


def inertia(problem: Problem, plan: Ints) -> float:
    assert problem.xy is not None
    return scatter(plan, problem.xy, problem.load)


def _term(problem: Problem) -> ZoneSum:
    assert problem.xy is not None
    return scatter_term(problem.xy, problem.load)


SCORE = Objective(
    "inertia",
    inertia,
    term=_term,
    lacks=lacks_coordinates,
    wording=Wording(
        "Inertia",
        "Most centred",
        "Load-weighted squared distance to each zone's centre",
        unit="{load} × {length}²",
    ),
    technical=True,
)
