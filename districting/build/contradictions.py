"""Locks that no plan can keep together with sizes, whole areas or contiguity."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from districting.arrays import Bools
from districting.build.options.locks import Fixtures
from districting.build.parts import Parts
from districting.display.phrases import figure, unit_names
from districting.errors import NoValidPlanError, listing
from districting.model.problem import Problem
from districting.model.scorer import zone_pieces
from districting.model.zones import zone_sums
from districting.naming import option
from districting.territory.core import Territory

# Paths are traced for as many zones as this many edge visits allow; the search finds the rest.
_MOST_VISITS = 20_000_000


def check_areas(problem: Problem, parts: Parts, fixtures: Fixtures) -> None:
    """An area that is never split lies in one part, and is tied to one zone at most."""
    if not problem.never_split or problem.groups is None or problem.zone_specs is None:
        return
    tied, names = np.flatnonzero(fixtures.only >= 0), problem.zone_specs.names
    for rows, place in ((np.arange(len(problem)), parts.of_unit), (tied, fixtures.only)):
        example = np.zeros(len(problem.group_names), dtype=np.intp)
        example[problem.groups[rows]] = rows
        for unit in rows[place[rows] != place[example[problem.groups[rows]]]][:1]:
            one, other = (
                f"{problem.ids[row]} is tied to zone {names[place[row]]} by {fixtures.cause[row]}"
                if rows is tied
                else f"{parts.cause} puts {problem.ids[row]} in {parts.names[place[row]]}"
                for row in (unit, example[problem.groups[unit]])
            )
            raise NoValidPlanError(
                f"{option('never_split')} keeps the area "
                f"{problem.group_names[problem.groups[unit]]} whole, but {one}, and {other}. Drop "
                f"one of them, or use {option('keep_together')}."
            )


def check_locks(territory: Territory, problem: Problem, fixtures: Fixtures) -> None:
    if not fixtures:
        return
    assert problem.locks is not None and problem.zone_specs is not None
    rule, banned = problem.locks.rule, problem.locks.banned
    names = problem.zone_specs.names
    if (homeless := np.asarray(banned.all(axis=1))[rule]).any():
        raise NoValidPlanError(
            f"{option('bar')} leaves no zone for "
            f"{unit_names(territory, np.flatnonzero(homeless))}. Drop one of the bars."
        )
    if (shut := banned.all(axis=0)).any():
        raise NoValidPlanError(
            f"The locks ({_causes(fixtures)}) leave no unit for zone {names[shut.argmax()]}. "
            "Drop some, or ask for fewer zones."
        )
    only = fixtures.only
    if problem.never_split and problem.groups is not None:
        # A tie on one unit binds its whole area.
        of_area = np.full(len(problem.group_names), -1)
        np.maximum.at(of_area, problem.groups, only)
        only = of_area[problem.groups]
        for unit in np.flatnonzero((only >= 0) & banned[rule, only])[:1]:
            raise NoValidPlanError(
                f"{option('never_split')} ties {unit_names(territory, [unit])} to zone "
                f"{names[only[unit]]} with the rest of its area, and {option('bar')} keeps it out. "
                "Drop one of them."
            )
    _check_loads(problem, fixtures, only)
    if problem.contiguous:
        _check_frozen(problem, fixtures)
        _check_paths(territory, problem, fixtures)


def _causes(fixtures: Fixtures, units: Bools | None = None) -> str:
    causes = set(fixtures.cause if units is None else fixtures.cause[units]) - {""}
    if units is None:
        causes |= {option("bar") * bool(len(fixtures.bars)), fixtures.reach} - {""}
    return " and ".join(sorted(causes))


def _check_loads(problem: Problem, fixtures: Fixtures, only: np.ndarray) -> None:
    assert problem.locks is not None and problem.zone_specs is not None
    names, bounds = problem.zone_specs.names, problem.zone_specs.bounds
    tied = np.column_stack([zone_sums(only, load.values, len(names)) for load in problem.loads])
    by_rule = np.column_stack(
        [zone_sums(problem.locks.rule, load.values) for load in problem.loads]
    )
    allowed = np.zeros_like(tied)
    for banned, loads in zip(problem.locks.banned, by_rule, strict=True):
        allowed[~banned] += loads
    for zone, column in np.argwhere((bounds.excess(tied) > 0) & (tied > bounds.upper))[:1]:
        whole = f" with {option('never_split')}" if problem.never_split else ""
        raise NoValidPlanError(
            f"The units tied to zone {names[zone]} by {_causes(fixtures, only == zone)}{whole} "
            f"have {figure(tied[zone, column])} of {problem.loads[column].name}, and the zone may "
            f"hold only {figure(bounds.upper[zone, column])}. Free some, or allow larger zones."
        )
    for zone, column in np.argwhere((bounds.excess(allowed) > 0) & (allowed < bounds.lower))[:1]:
        raise NoValidPlanError(
            f"The locks ({_causes(fixtures)}) leave zone {names[zone]} only "
            f"{figure(allowed[zone, column])} of {problem.loads[column].name}, and it needs "
            f"{figure(bounds.lower[zone, column])}. Drop some, or allow smaller zones."
        )


def _check_frozen(problem: Problem, fixtures: Fixtures) -> None:
    assert problem.zone_specs is not None
    if fixtures.frozen.any():
        pieces = zone_pieces(problem, fixtures.only)
        if len(broken := np.flatnonzero((pieces > 1) & fixtures.frozen[: len(pieces)])):
            raise NoValidPlanError(
                f"{option('freeze')} keeps zones that are not contiguous: "
                f"{listing(problem.zone_specs.names[zone] for zone in broken)}. Leave them out of "
                f"{option('freeze')}, or join their pieces with {option('links')}."
            )


def _check_paths(territory: Territory, problem: Problem, fixtures: Fixtures) -> None:
    """A zone must reach all its tied units, by a path that it can hold, and enough load."""
    assert problem.locks is not None and problem.zone_specs is not None
    indptr, indices, _ = problem.adjacency
    detached = np.zeros(len(problem), dtype=bool) if problem.detached is None else problem.detached
    tied = np.where(detached, -1, fixtures.only)
    zones = np.unique(tied[tied >= 0])
    bounds, load = problem.zone_specs.bounds, problem.loads[0]
    for zone in zones[~fixtures.frozen[zones]][: _MOST_VISITS // (len(indices) + len(indptr))]:
        name, slack = problem.zone_specs.names[zone], 1e-6 * bounds.target[zone, 0]
        first, *others = np.flatnonzero(tied == zone).tolist()
        price = np.where(problem.locks.banned[problem.locks.rule, zone], np.inf, load.values)
        graph = csr_array((price[indices], indices, indptr), shape=(len(problem), len(problem)))
        way = dijkstra(graph, indices=first) + load.values[first]
        causes = _causes(fixtures, fixtures.only == zone)
        farthest = max(others, key=way.__getitem__, default=first)
        if np.isinf(way[farthest]) or way[farthest] > bounds.upper[zone, 0] + slack:
            why = (
                "other locks block every way between them"
                if np.isinf(way[farthest])
                else f"the lightest way between them has {figure(way[farthest])} of {load.name}, "
                f"where the zone may hold {figure(bounds.upper[zone, 0])}"
            )
            raise NoValidPlanError(
                f"Zone {name} cannot be contiguous: it must hold "
                f"{unit_names(territory, [first, farthest])} (by {causes}), and {why}. "
                "Drop one of the locks."
            )
        if (reach := load.values[np.isfinite(way) | detached].sum()) < bounds.lower[
            zone, 0
        ] - slack:
            closing = " and ".join(filter(None, (fixtures.reach, "other locks")))
            raise NoValidPlanError(
                f"Zone {name} must hold {unit_names(territory, [first])} (by {causes}), where "
                f"{closing} close it in with {figure(reach)} of {load.name}; it needs "
                f"{figure(bounds.lower[zone, 0])}. Drop one of the locks."
            )
