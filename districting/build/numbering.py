"""Which zone of a plan gets which number, where the criteria leave a choice."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import InputError, suggestion
from districting.files.names import find_name
from districting.model import travel
from districting.model.levels import ranked
from districting.model.pairing import best_matching
from districting.model.problem import Problem
from districting.model.zones import zone_count, zone_sums
from districting.naming import option
from districting.notes import Note
from districting.territory.columns import texts
from districting.territory.core import Territory

_SIDES = ("north", "west")


def read_number_by(territory: Territory, given: str, notes: list[Note]) -> str | Ints:
    """`Problem.number_by`. A column comes before a side of the map of just its name."""
    side = None if given in territory.table else find_name(given, _SIDES)
    if side and territory.xy is None:
        raise InputError(
            f"{option('number_by', side)} needs coordinates, and {territory.name} has none. "
            "Name a column."
        )
    if not side and not find_name(given, territory.table.columns):
        hint = suggestion(given, [*_SIDES, *territory.table.columns])
        raise InputError(
            f"{option('number_by')} takes north, west or a column, not {given!r}. {hint}"
        )
    return side or ranked(texts(territory, given, notes=notes))[1]


def in_order(problem: Problem, labels: Ints) -> Ints:
    """The zones, or any other sets of units, in the order in which they are to be numbered."""
    count, by = zone_count(labels), problem.number_by
    if problem.xy is None:
        order: Ints = np.argsort(np.unique(labels, return_index=True)[1])
    else:
        weight = np.ones(len(labels)) if problem.area is None else problem.area + 1e-12
        weight = weight / zone_sums(labels, weight)[labels]
        x, y = (zone_sums(labels, weight * axis) for axis in problem.xy.T)
        if isinstance(by, str):
            return np.lexsort((x, -y) if by == "north" else (-y, x))
        # A band of even density reaches √3 standard deviations to each side of its middle.
        spread = (problem.xy[:, 1] - y[labels]) ** 2 + _unit_area(problem) / 12
        order = _reading_order(x, y, np.sqrt(3 * zone_sums(labels, weight * spread)))
    if by is None or isinstance(by, str):
        return order
    first = np.full(count, len(labels))
    np.minimum.at(first, labels, by)
    mean = zone_sums(labels, by.astype(np.float64)) / np.bincount(labels)
    return np.lexsort((np.argsort(order), mean, first))


def _unit_area(problem: Problem) -> Floats | float:
    assert problem.xy is not None
    if problem.area is not None or not len(problem.edges):
        return 0.0 if problem.area is None else problem.area
    return float(np.median((np.diff(problem.xy[problem.edges], axis=1) ** 2).sum(axis=2)))


def _reading_order(x: Floats, y: Floats, half_height: Floats) -> Ints:
    """Rows from north to south, each from west to east.

    A row is the northernmost zone that is left, and those of which one spans the other's centre.
    """
    rows, left = [], np.argsort(-y, kind="stable")
    while len(left):
        level = y[left[0]] - y[left] <= np.maximum(half_height[left], half_height[left[0]])
        level[0] = True
        rows.append(left[level][np.argsort(x[left[level]], kind="stable")])
        left = left[~level]
    return np.concatenate(rows)


def _kinds(problem: Problem, zones: int) -> Ints:
    """Zones of one kind have the same bounds and locks, and can swap numbers."""
    if problem.zone_specs is None:
        return np.zeros(zones, dtype=np.intp)
    if travel.is_given(problem):
        return np.arange(zones)
    facts = np.column_stack(
        [*problem.zone_specs.bounds, problem.zone_specs.homes, problem.seats(zones)]
    )
    banned = np.zeros((1, zones), dtype=bool) if problem.locks is None else problem.locks.banned
    kinds: dict[bytes, int] = {}
    keys = (a.tobytes() + b.tobytes() for a, b in zip(facts, np.packbits(banned, 0).T, strict=True))
    return np.array([kinds.setdefault(key, len(kinds)) for key in keys])


def renumbered(problem: Problem, plan: Ints) -> Ints:
    """Zones take the start's numbers where that moves least, and else follow `in_order`."""
    zones = zone_count(plan)
    problem = problem.at(zones)
    kind, number = _kinds(problem, zones), np.full(zones, -1)
    if problem.start is not None:
        stays = (problem.start >= 0) & (kind[plan] == kind[problem.start])
        number = best_matching(
            plan[stays], problem.start[stays], problem.load[stays], (zones, zones)
        )
    place = np.argsort(in_order(problem, plan))
    waiting, free = np.flatnonzero(number < 0), np.setdiff1d(np.arange(zones), number)
    waiting = waiting[np.lexsort((place[waiting], kind[waiting]))]
    number[waiting] = free[np.argsort(kind[free], kind="stable")]
    return number.astype(np.int32)[plan]
