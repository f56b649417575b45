"""`overall-deviation`: `deviation` from the whole territory's ideal, and not a region's."""

import numpy as np

from districting.model.problem import Problem, Wording
from districting.scores.people.sizes import size_score


def _has_several_ideals(problem: Problem) -> bool:
    facts = problem.facts(problem.zone_counts[0])
    return facts.region is not None and facts.size is None


SCORE = size_score(
    "overall-deviation",
    lambda smallest, largest: np.maximum(1 - smallest, largest - 1),
    lambda most, low, high: (1 - most, 1 - most),
    lambda most, least: 1 + most,
    Wording(
        "Overall deviation",
        "Most even overall",
        "Largest gap between one zone's load and the mean of the whole territory's zones",
        "share",
    ),
    _has_several_ideals,
)
