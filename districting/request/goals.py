"""`--objectives`, and the data that objectives count: edge weights, areas and traits."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from districting.arrays import Floats
from districting.errors import InputError, suggestion
from districting.model.objectives import OBJECTIVES
from districting.model.problem import Objective, Problem
from districting.request import custom
from districting.request.criteria import Criteria, comma_separated, flag
from districting.territory.columns import column_name, numbers, texts
from districting.territory.core import Note, Territory

# Options that do their work through an objective.
_OBJECTIVE_OF = {
    "start": "moved",
    "keep_together": "splits",
    "similar": "heterogeneity",
    "edge_weight": "cut-weight",
}
# The other columns of a table of scores.
_RESERVED = ("plan", "zones", "recommended", "contiguous", "valid")


def read_objectives(
    territory: Territory, criteria: Criteria, problem: Problem
) -> tuple[Objective, ...]:
    """`problem` is whole but for its objectives."""
    wanted = comma_separated(criteria.objectives)
    if criteria.objectives is None:
        wanted = _defaults(territory, criteria, problem)
    if not wanted:
        raise InputError(f"--objectives needs at least one of: {', '.join(OBJECTIVES)}.")
    goals: dict[str, Objective] = {}
    for goal in (_objective(territory, item) for item in wanted):
        if lack := goal.lacks(problem):
            raise InputError(f"The objective {goal.name} needs {lack}.")
        if goal.custom and goal.name in (*goals, *OBJECTIVES, *_RESERVED):
            raise InputError(
                f"The name {goal.name} is taken. Give the objective another, with "
                "districting.objective(function, name=...)."
            )
        goals[goal.name] = goal
    return tuple(goals.values())


def _defaults(territory: Territory, criteria: Criteria, problem: Problem) -> list[str]:
    # The cells around points are an artefact, and their shapes say little.
    points = territory.geometry is not None and territory.geometry.geom_type.iloc[0] == "Point"
    shapes = ["travel", "spread"] if points else ["travel", "polsby-popper", "spread"]
    shape = [name for name in shapes if not OBJECTIVES[name].lacks(problem)][:1]
    asked = [
        name for option, name in _OBJECTIVE_OF.items() if getattr(criteria, option) is not None
    ]
    return ["cut-edges", "deviation", *shape, *asked]


def _objective(territory: Territory, item: Any) -> Objective:
    if isinstance(item, str) and custom.is_in_file(item):
        item = custom.from_file(item)
    if callable(item):
        return custom.custom_objective(item, territory.table)
    if (name := str(item).lower().replace("_", "-")) not in OBJECTIVES:
        raise InputError(f"There is no objective {item!r}. {suggestion(name, OBJECTIVES)}")
    return OBJECTIVES[name]


def idle_options(criteria: Criteria, problem: Problem) -> Iterator[Note]:
    chosen = {goal.name for goal in problem.objectives}
    for option, name in _OBJECTIVE_OF.items():
        if getattr(criteria, option) is not None and name not in chosen:
            message = f"{flag(option)} steers the search only if {name} is among --objectives."
            yield Note("objectives", message)


def edge_weights(territory: Territory, kind: str | None) -> Floats | None:
    distance = None
    if territory.xy is not None:
        distance = np.hypot(*np.diff(territory.xy[territory.edges], axis=1)[:, 0].T)
    kinds = {
        "distance": (distance, "coordinates"),
        "border": (territory.border, "border lengths"),
        "file": (territory.edge_weight, "edge weights of its own"),
    }
    if kind is None:
        return territory.edge_weight if distance is None else distance
    if kind not in kinds:
        raise InputError(f"--edge-weight cannot be {kind!r}. {suggestion(str(kind), kinds)}")
    weights, needed = kinds[kind]
    if weights is None:
        raise InputError(f"--edge-weight {kind} cannot be used: {territory.name} has no {needed}.")
    return weights


def read_areas(territory: Territory, criteria: Criteria) -> dict[str, Any]:
    """The problem's fields for `--keep-together` and `--never-split`."""
    given = (criteria.keep_together, criteria.never_split)
    columns = {column_name(territory, column) for column in given if column is not None}
    if not columns:
        return {}
    if len(columns) > 1:
        raise InputError(
            f"--keep-together {given[0]} and --never-split {given[1]} name different columns, "
            "and a run has one set of areas. Drop one, or dissolve the layer by the second first."
        )
    labels = texts(territory, columns.pop(), blanks=True)
    blank = labels == ""
    names, named = np.unique(labels[~blank], return_inverse=True)
    # A unit with no area is an area of its own, which nothing can split.
    groups = (len(names) + np.cumsum(blank) - 1).astype(np.int32)
    groups[~blank] = named
    return {
        "groups": groups,
        "group_names": (*names, *labels[blank]),
        "never_split": criteria.never_split is not None,
    }


def read_traits(territory: Territory, similar: Any) -> Floats | None:
    """The columns as z-scores."""
    traits = []
    for column in comma_separated(similar, territory.table.columns):
        values = numbers(territory, column, negative=True)
        if np.ptp(values) == 0:
            raise InputError(f"{column} is the same in every unit. Drop it from --similar.")
        traits.append((values - values.mean()) / values.std())
    return np.column_stack(traits) if traits else None
