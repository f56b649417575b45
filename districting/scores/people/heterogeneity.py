"""`heterogeneity`: the within-zone sum of squares of standardised columns."""

from typing import Any

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import InputError
from districting.files.names import comma_separated
from districting.model.problem import Objective, Problem, Tally, Wording
from districting.naming import option
from districting.notes import Note
from districting.scores.common import needs_input, scatter, scatter_term
from districting.scores.tallies import with_suffix
from districting.territory.columns import column_name, numbers
from districting.territory.core import Territory

_OPTION = "similar"


def _columns(territory: Territory, similar: Any) -> dict[Any, float]:
    """Each column's weight: 1, or as in `COL:2`."""
    weights = {}
    for column, given in with_suffix(territory, comma_separated(similar, territory.table.columns)):
        try:
            weights[column] = 1.0 if given is None else float(given)
        except ValueError:
            weights[column] = np.nan
        if not 0 < weights[column] < np.inf:
            raise InputError(
                f"{option(_OPTION)}: the weight of {column} must be a number above 0, as in "
                f"{column}:2; not {given!r}.",
                field=_OPTION,
            )
    return weights


def _z_scores(territory: Territory, similar: Any, notes: list[Note]) -> Floats | None:
    traits = []
    for column, weight in _columns(territory, similar).items():
        values = numbers(territory, column, negative=True)
        if np.ptp(values) == 0:
            message = f"{column} is the same in every unit. Drop it from {option(_OPTION)}."
            raise InputError(message, field=_OPTION)
        traits.append((values - values.mean()) / values.std() * np.sqrt(weight))
    return np.column_stack(traits) if traits else None


def _means(territory: Territory, similar: Any) -> list[Tally]:
    names = (column_name(territory, column) for column in _columns(territory, similar))
    each = np.ones(len(territory))
    return [Tally(f"mean {n}", numbers(territory, n, negative=True), each, str(n)) for n in names]


def heterogeneity(problem: Problem, plan: Ints) -> float:
    return scatter(plan, problem.inputs[_OPTION], np.ones(len(plan)))


SCORE = Objective(
    "heterogeneity",
    heterogeneity,
    term=lambda problem: scatter_term(problem.inputs[_OPTION], np.ones(len(problem))),
    lacks=needs_input(_OPTION, "columns"),
    option=_OPTION,
    read=_z_scores,
    read_tallies=_means,
    wording=Wording(
        "Heterogeneity", "Most alike within", "How much the units within a zone differ"
    ),
)
