"""What several scores share."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import ROUNDING_SLACK, Problem
from districting.model.terms import Several, SingleTerm, Term, ZoneSum
from districting.model.zones import zone_count, zone_sums
from districting.naming import option


def _given_by(what: str, field: str | None) -> str:
    return f"{what} ({option(field)})" if field else what


def needs(attribute: str, what: str, field: str | None = None) -> Callable[[Problem], str | None]:
    """`field` is the option that gives it."""
    return lambda problem: _given_by(what, field) if getattr(problem, attribute) is None else None


lacks_coordinates = needs("xy", "coordinates (polygons, points, or x and y on a graph's nodes)")


def needs_input(key: str, what: str) -> Callable[[Problem], str | None]:
    return lambda problem: None if key in problem.inputs else _given_by(what, key)


def each_input(key: str) -> Callable[[Problem], dict[str, Problem]]:
    """`Objective.instances` for an entry of `Problem.inputs` that maps labels to data."""
    return lambda problem: {
        label: replace(problem, inputs={**problem.inputs, key: {label: data}})
        for label, data in problem.inputs[key].items()
    }


def each_kind_of_area(problem: Problem) -> dict[str, Problem]:
    return {areas.kind: replace(problem, areas=(areas,)) for areas in problem.area_kinds}


def least_splits(problem: Problem, areas: Ints, zones: int) -> Ints:
    """For each area, the zones that it takes to hold it, less one."""
    target, _, upper = problem.bounds(zones)
    held = np.cumsum(-np.sort(-(upper + 2 * ROUNDING_SLACK * target), axis=0), axis=0)
    extra = [
        np.searchsorted(held[:, column], np.bincount(areas, load.values))
        for column, load in enumerate(problem.loads)
    ]
    return np.max(extra, axis=0)


def combined(terms: Iterable[SingleTerm], *, mean: bool = False) -> Term:
    listed = tuple(terms)
    return listed[0] if len(listed) == 1 else Several(listed, mean)


def most_zones_reaching(problem: Problem, zones: int, margin: Floats) -> int:
    """No valid plan has more zones in which `margin` adds up to 0 or more.

    Together such zones hold their least loads, and the units richest in margin do that best.
    """
    most = zones
    for column, load in enumerate(problem.loads):
        with np.errstate(divide="ignore", invalid="ignore"):
            order = np.argsort(-np.nan_to_num(margin / load.values), kind="stable")
        held, left = (np.cumsum(np.append(0, values[order])) for values in (load.values, margin))
        slack = 1e-9 * np.abs(margin).sum()
        last = np.flatnonzero(left >= -slack)[-1]
        reach = held[last]
        if last < len(order):
            reach += load.values[order[last]] * (left[last] + slack) / -margin[order[last]]
        needed = np.cumsum(np.sort(problem.bounds(zones).lower[:, column]))
        most = min(most, int(np.searchsorted(needed, reach * (1 + 1e-8), side="right")))
    return most if margin.max() >= 0 else 0


def most_seats(problem: Problem, zones: int, count: int) -> float:
    """The most that so many of the zones can have."""
    return float(np.sort(problem.seats(zones))[::-1][:count].sum())


def table_seats(problem: Problem) -> Floats | None:
    """Each zone's seats, where some have several."""
    return problem.facts(problem.zone_counts[0]).seats


def surplus(problem: Problem, plan: Ints) -> tuple[Floats, Floats]:
    """Each zone's first load less its target, and the targets."""
    target = problem.bounds(zone_count(plan)).target[:, 0]
    return zone_sums(plan, problem.load) - target, target


def scatter(plan: Ints, columns: Floats, weights: Floats) -> float:
    """Weighted squared distance of each row to its zone's weighted mean."""
    mass = zone_sums(plan, weights)
    total = 0.0
    for column in columns.T:
        mean = zone_sums(plan, weights * column) / np.where(mass > 0, mass, 1.0)
        total += float((weights * (column - mean[plan]) ** 2)[plan >= 0].sum())
    return total


def _explained(sums: Floats, count: Floats) -> float:
    squares = 0.0
    for column in range(1, 1 + int(count[0])):
        squares += sums[column] * sums[column]
    # Moving fractional loads in and out leaves crumbs in a zone that has none.
    return -squares / sums[0] if sums[0] > 1e-9 else 0.0


def scatter_term(columns: Floats, weights: Floats) -> ZoneSum:
    """`scatter`, as the whole sum of squares less the part that the zones' means explain."""
    centred = columns - columns.mean(axis=0)
    moments = centred * weights[:, None]
    whole = float((moments * centred).sum())
    return ZoneSum(
        np.column_stack([weights, moments]),
        _explained,
        lambda zones: np.full((zones, 1), columns.shape[1]),
        offset=whole,
    )
