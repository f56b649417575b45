"""A service radius, and pairs that are out of reach, as locks."""

from dataclasses import replace

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.build.options.locks import MOST_CELLS, Fixtures
from districting.display.phrases import counted, figure, rounded_up, unit_names
from districting.errors import InputError, NoValidPlanError
from districting.model import travel
from districting.model.problem import Locks, Problem, Requirement
from districting.model.scorer import components
from districting.naming import option
from districting.territory.core import Territory

# Zones are traced from their homes while this many edge visits last; the search finds the rest.
_MOST_VISITS = 50_000_000


def _radius(problem: Problem) -> Requirement | None:
    bounds = (each for each in problem.requirements if not each.goal.custom and each.most < np.inf)
    found = next((each for each in bounds if each.goal.name == travel.LONGEST), None)
    return found and replace(found, least=-np.inf)


def _too_far(problem: Problem, plan: Ints) -> Bools:
    way, radius = travel.trips(problem, plan), _radius(problem)
    finite = np.where(np.isfinite(way), way, -1e300)
    return np.isinf(way) | (radius is not None and radius.excess(finite) > 0)


def beyond(problem: Problem, zone: int) -> Bools:
    """The units that a zone's home does not reach, or not in time."""
    if not travel.has_homes(problem):
        return np.zeros(len(problem), dtype=bool)
    return _too_far(problem, np.full(len(problem), zone))


def within_reach(
    territory: Territory, problem: Problem, fixtures: Fixtures
) -> tuple[Problem, Fixtures]:
    """Lock each unit out of the zones that do not reach it. A unit left with none is refused."""
    radius = _radius(problem)
    if radius is None and not np.isinf(problem.inputs.get(travel.COSTS, 0.0)).any():
        return problem, fixtures
    assert problem.zone_specs is not None
    zones = len(problem.zone_specs.names)
    if len(problem) * zones > MOST_CELLS:
        raise InputError(
            f"A bound on {travel.LONGEST} takes at most {MOST_CELLS:,} pairs of unit and zone. "
            "Merge the units, or run each region on its own."
        )
    _check_nearest(territory, problem, radius)
    banned = np.column_stack([beyond(problem, zone) for zone in range(zones)])
    if not banned.any():
        return problem, fixtures
    cause, remedy = "the pairs that are out of reach", "Add costs or roads for them"
    if radius is not None:
        cause, remedy = option("require", f"{travel.LONGEST}<={radius.most:g}"), "Raise the bound"

    def refuse_left_out(why: str, other_remedy: str) -> None:
        if len(rows := np.flatnonzero(banned.all(axis=1))):
            raise NoValidPlanError(
                f"With {cause}, no zone is left for {unit_names(territory, rows)}: {why}. "
                f"{remedy}, or {other_remedy}."
            )

    if problem.locks is not None:
        banned |= problem.locks.banned[problem.locks.rule]
        refuse_left_out("homes, locks or regions keep them from those in reach", "free them")
    if problem.never_split and problem.groups is not None:
        of_area = np.zeros((problem.groups.max() + 1, zones), dtype=bool)
        np.logical_or.at(of_area, problem.groups, banned)
        banned = of_area[problem.groups]
        refuse_left_out("no one home reaches all of their area", f"drop {option('never_split')}")
    if problem.contiguous:
        _ban_cut_off(problem, fixtures, banned)
        why = "a zone that reaches them would have to cross units that it may not have"
        refuse_left_out(why, f"give {option('no_contiguity')}")
    _, first, rule = np.unique(
        np.packbits(banned, axis=1), axis=0, return_index=True, return_inverse=True
    )
    locks = Locks(rule.ravel().astype(np.int32), banned[first])
    return replace(problem, locks=locks), replace(fixtures, reach=cause)


def _check_nearest(territory: Territory, problem: Problem, radius: Requirement | None) -> None:
    nearest = travel.nearest_homes(problem)
    way: Floats = travel.trips(problem, nearest)
    if len(rows := np.flatnonzero(np.isinf(way))):
        raise NoValidPlanError(
            f"No home reaches {counted(len(rows), 'unit')} with {problem.loads[0].name}: "
            f"{unit_names(territory, rows)}. Add their rows to {option('distances')}, or leave "
            "them out."
        )
    if radius is not None and len(rows := np.flatnonzero(_too_far(problem, nearest))):
        rows, unit = rows[np.argsort(-way[rows], kind="stable")], travel.unit_of(problem)
        longest = way[rows[0]]
        offer = rounded_up(longest)
        if longest - offer > 1e-12 * longest:
            offer = rounded_up(longest * 1.001)
        raise NoValidPlanError(
            f"No home is within {figure(radius.most)} {unit} of {counted(len(rows), 'unit')}: "
            f"{unit_names(territory, rows)}. The first is {figure(longest)} {unit} from its "
            "nearest. What could work: another home, or "
            f"{option('require', f'{travel.LONGEST}<={offer:.10g}')}."
        )


def _ban_cut_off(problem: Problem, fixtures: Fixtures, banned: Bools) -> None:
    """A contiguous zone keeps to what hangs together with the units that are tied to it."""
    land = np.ones(len(problem), dtype=bool) if problem.water is None else ~problem.water
    land = land if problem.detached is None else land & ~problem.detached
    tied = np.where(land, fixtures.only, -1)
    for zone in np.unique(tied[tied >= 0])[: _MOST_VISITS // (len(problem.edges) + 1)]:
        piece = components(len(problem), problem.edges[~banned[problem.edges, zone].any(axis=1)])
        banned[:, zone] |= land & ~np.isin(piece, piece[tied == zone])
