"""`covered:15`: the share of the load within 15 of its home, in the unit of `mean-travel`."""

import math
from dataclasses import replace

import numpy as np

from districting.arrays import Ints
from districting.errors import InputError
from districting.model.problem import Objective, Problem, Wording
from districting.model.sites import COVERED
from districting.model.terms import UnitSum
from districting.model.travel import in_reach, nearest_homes, trips
from districting.scores.places.travel import by_zone, lacks_homes

SCORE = Objective(
    COVERED,
    lambda problem, plan: math.nan,
    maximise=True,
    lacks=lambda problem: f"a reach, as in {COVERED}:15",
    yields_name=True,
    wording=Wording(
        "Covered", "Most within reach", "Share of the load within reach of its home", "share"
    ),
)


def covered_within(text: str) -> Objective:
    try:
        reach = float(text)
    except ValueError:
        reach = math.nan
    if not 0 <= reach < math.inf:
        raise InputError(
            f"{COVERED} takes a number in the unit of mean-travel, as in {COVERED}:15; not "
            f"{text!r}."
        )

    def measure(problem: Problem, plan: Ints) -> float:
        within = in_reach(trips(problem, plan), reach)
        return float(problem.load[within].sum() / (problem.loads[0].total or 1.0))

    def term(problem: Problem) -> UnitSum:
        assert problem.zone_specs is not None
        zones = range(len(problem.zone_specs.names))
        ways = np.column_stack([trips(problem, np.full(len(problem), zone)) for zone in zones])
        gains = in_reach(ways, reach) * problem.load[:, None]
        return by_zone(-gains, 1 / (problem.loads[0].total or 1.0))

    return replace(
        SCORE,
        name=f"{COVERED}:{text.strip()}",
        measure=measure,
        term=term,
        lacks=lacks_homes,
        limits=lambda problem, zones: (0.0, measure(problem, nearest_homes(problem))),
    )
