"""`pairings`: the sum over zones of the incumbents beyond the first."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Tally, Wording
from districting.model.terms import ZoneSum
from districting.model.zones import zone_sums
from districting.scores.common import needs_input
from districting.territory.persons import persons_per_unit

_OPTION = "incumbents"


def pairings(problem: Problem, plan: Ints) -> float:
    return float((zone_sums(plan, problem.inputs[_OPTION]) - 1).clip(min=0).sum())


def _beyond_one(sums: Floats, constants: Floats) -> float:
    return max(sums[0] - 1.0, 0.0)


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    counts = problem.inputs[_OPTION]
    whole_areas = problem.groups if problem.never_split else None
    together = counts if whole_areas is None else np.bincount(whole_areas, counts)
    fewest = max((together - 1).clip(min=0).sum(), counts.sum() - zones)
    return fewest, max(counts.sum() - 1, 0)


CRITERION = Objective(
    "pairings",
    pairings,
    term=lambda problem: ZoneSum(problem.inputs[_OPTION][:, None], _beyond_one),
    lacks=needs_input(_OPTION, "where the incumbents live (--incumbents)"),
    option=_OPTION,
    read=persons_per_unit,
    tallies=lambda problem: [Tally(_OPTION, problem.inputs[_OPTION])],
    limits=_limits,
    wording=Wording(
        "Pairings", "Fewest pairings", "Incumbents in a zone beyond its first", "count"
    ),
)
