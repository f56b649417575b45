"""`heterogeneity`: the within-zone sum of squares of standardised columns."""

from typing import Any

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import InputError
from districting.files.names import comma_separated
from districting.model.problem import Objective, Problem, Wording
from districting.notes import Note
from districting.scores.common import needs_input, scatter, scatter_term
from districting.territory.columns import numbers
from districting.territory.core import Territory

_OPTION = "similar"


def _z_scores(territory: Territory, similar: Any, notes: list[Note]) -> Floats | None:
    traits = []
    for column in comma_separated(similar, territory.table.columns):
        values = numbers(territory, column, negative=True)
        if np.ptp(values) == 0:
            raise InputError(f"{column} is the same in every unit. Drop it from --similar.")
        traits.append((values - values.mean()) / values.std())
    return np.column_stack(traits) if traits else None


def heterogeneity(problem: Problem, plan: Ints) -> float:
    return scatter(plan, problem.inputs[_OPTION], np.ones(len(plan)))


CRITERION = Objective(
    "heterogeneity",
    heterogeneity,
    term=lambda problem: scatter_term(problem.inputs[_OPTION], np.ones(len(problem))),
    lacks=needs_input(_OPTION, "columns (--similar)"),
    option=_OPTION,
    read=_z_scores,
    wording=Wording(
        "Heterogeneity", "Most alike within", "How much the units within a zone differ"
    ),
)
