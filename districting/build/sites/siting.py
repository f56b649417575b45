"""A problem that chooses its sites, and the ordinary problem of each choice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from districting.arrays import Ints
from districting.build.homes import hold_homes
from districting.build.options.locks import Fixtures, Pairs, fix_units
from districting.build.options.zone_table import ZoneTable
from districting.build.options.zones import Names, start_zones
from districting.build.plans.zones import Assignment
from districting.build.sites.reading import SiteTable
from districting.errors import InputError, listing
from districting.model.levels import Level
from districting.model.problem import Bounds, Problem
from districting.model.scorer import components
from districting.model.sites import Candidates, Claims, Siting
from districting.model.travel import COSTS, HOMES, UNIT
from districting.model.zones import is_cut
from districting.naming import option
from districting.notes import Note
from districting.spec import Spec
from districting.spec.sizes import is_fewest
from districting.territory.core import Territory

# Each holds the costs of its zones.
_PROBLEMS_KEPT = 4


@dataclass(frozen=True, eq=False)
class SiteRequest:
    """What was read of the criteria, and how a request treats a table whose zones have homes."""

    territory: Territory
    spec: Spec
    found: SiteTable
    start: Assignment | None
    regions: Level | None
    pins: Pairs
    bars: Pairs
    freeze: Sequence[str]
    notes: list[Note]
    with_table: Callable[[Problem, ZoneTable, Pairs, Pairs, list[str], bool], Problem]
    bounds_with: Callable[[Problem, ZoneTable, Ints], Bounds]


def with_siting(request: SiteRequest, problem: Problem) -> Problem:
    assert problem.candidates is not None
    spec, found = request.spec, request.found
    names = Names((found.zones or found.sites).names)
    one_place = problem.contiguous or request.regions is not None
    claims = _claims(request, problem.candidates, names)
    found, candidates = _with_units_apart(request, problem.candidates, claims, one_place)
    if found.zones is None:
        claimed = np.isin(np.arange(len(candidates)), claims.only)
        candidates = replace(candidates, must_stay=candidates.must_stay | claimed)
    problem = replace(problem, candidates=candidates)
    region = np.zeros(len(problem), np.intp) if request.regions is None else request.regions.of_unit
    if request.regions is not None and (lost := np.flatnonzero(candidates.units < 0)).size:
        raise InputError(
            f"With {option('within')}, each candidate needs a position, to tell its region. These "
            f"have none: {listing(candidates.names[site] for site in lost)}.",
            field="sites",
        )

    def bounds_of(codes: Ints) -> Bounds:
        return request.bounds_with(
            problem, found.of(codes), candidates.units[codes % len(candidates)]
        )

    @lru_cache(_PROBLEMS_KEPT)
    def cached(codes: tuple[int, ...], to_search: bool) -> Problem:
        return _problem_of(request, problem, found, claims, np.array(codes), to_search)

    every, start = np.arange(len(candidates)), request.start
    candidates = replace(
        candidates,
        tied=(found.sites.homes >= 0) | (one_place & (candidates.units >= 0)),
        bounds=np.array(bounds_of(every)[1:]) if _stand_alone(request, problem) else None,
        start=claims.start,
        start_names=()
        if start is None
        else start.zone_names
        if claims.start is start.labels
        else names.names,
    )
    problem = replace(problem, candidates=candidates)
    inside = problem.edges[~is_cut(problem.edges, region)]
    siting = Siting(
        candidates=candidates,
        rows=np.empty(0, dtype=np.intp) if found.rows is None else found.rows,
        claims=claims,
        parts=components(len(problem), inside) if problem.contiguous else region,
        fewest=is_fewest(spec.zones),
        any_number=spec.zones is None and len(problem.zone_counts) > 1,
        problem_of=lambda codes, to_search=False: cached(tuple(codes.tolist()), to_search),
        bounds_of=bounds_of,
    )
    return replace(problem, siting=siting)


def _stand_alone(request: SiteRequest, problem: Problem) -> bool:
    """Whether no bound follows from an ideal load, which depends on the sites that are open."""
    table, (first, *others) = request.found.sites, problem.loads
    if request.found.zones is not None or any(load.tolerance is not None for load in others):
        return False
    if not table.has_sizes:
        return first.tolerance is None
    asked = request.spec.has("tolerance") or ":" in "".join(request.spec.balance[:1])
    limited = ~np.isnan([table.capacity, table.minimum]).all(axis=0)
    aimed = ~np.isnan([table.target, table.share]).all(axis=0)
    return first.tolerance is None or bool(not asked and (limited & ~aimed).all())


def _claims(request: SiteRequest, candidates: Candidates, names: Names) -> Claims:
    start, count = request.start, len(names.names)
    labels = continues = None
    if start is not None and (request.found.zones is not None or _is_of(start, candidates, names)):
        labels = start_zones(start.labels, start.zone_names, names, request.notes)
        continues = np.arange(count)
    elif start is not None:
        if request.freeze:
            raise InputError(
                f"{option('freeze')} needs the zones of {option('start')} to have the names of "
                "their sites.",
                field="freeze",
            )
        labels, continues = start.labels, np.append(start.labels, -1)[candidates.units]
        message = (
            f"The zones of {option('start')} do not have the sites' names, so each goes on as the "
            "zone of a site that stands in it."
        )
        request.notes.append(Note("start", message))
    fixtures = fix_units(
        request.territory,
        names,
        homes=np.full(count, -1),
        pins=request.pins,
        bars=request.bars,
        freeze=list(request.freeze),
        start=labels,
    )
    return Claims(fixtures.only, fixtures.bars, fixtures.frozen, labels, continues)


def _is_of(start: Assignment, candidates: Candidates, names: Names) -> bool:
    """Whether a start's zones are named after sites. Zone 3 need not be the unit 3."""
    sites = names.find(start.zone_names)
    if not candidates.anywhere:
        return bool((sites >= 0).any())
    at_home = start.labels[candidates.units[sites]] == np.arange(len(sites))
    return bool(((sites >= 0) & at_home).mean() > 0.5)


def _with_units_apart(
    request: SiteRequest, candidates: Candidates, claims: Claims, one_place: bool
) -> tuple[SiteTable, Candidates]:
    """Sites that stand in one unit can all be open if the others hold the units nearest to them."""
    found, territory = request.found, request.territory
    table, points = found.sites, found.sites.sites
    if points is None or not one_place or 2 * (points.units >= 0).sum() > len(territory):
        return found, candidates
    only = np.full(len(territory), -1)
    if not found.anywhere or found.rows is not None:
        given = (table.homes >= 0) & (candidates.must_stay | (not found.anywhere))
        only[table.homes[given]] = np.flatnonzero(given)
    free = np.zeros(len(territory), dtype=bool)
    cause = np.full(len(territory), "", dtype=object)
    fixtures = Fixtures(only, cause, np.zeros(len(candidates), dtype=bool), claims.bars[:0])
    said: list[Note] = []
    names = np.array(table.names, dtype=object)
    units, _ = hold_homes(territory, points, names, fixtures, lambda site: free, said)
    if said:
        message = (
            "These sites stand in the same unit as another: "
            f"{listing(names[units != points.units])}. "
            "The zone of each holds the nearest free unit instead."
        )
        request.notes.append(Note("homes", message))
    table = replace(table, sites=replace(points, units=units))
    units = np.where(units >= 0, units, candidates.units)
    return replace(found, sites=table), replace(candidates, units=units)


def _continued(problem: Problem, claims: Claims, keys: Ints, sites: Ints) -> Ints | None:
    """Of several sites that stand in one zone of the start, the most central continues it."""
    if claims.start is None or claims.continues is None:
        return None
    assert problem.candidates is not None
    earlier = claims.continues[keys]
    for shared in np.flatnonzero(np.bincount(earlier + 1)[1:] > 1):
        rivals, units = np.flatnonzero(earlier == shared), np.flatnonzero(claims.start == shared)
        ways = problem.candidates.ways(sites[rivals], problem.xy, units).clip(max=1e100)
        earlier[np.delete(rivals, (ways @ problem.load[units]).argmin())] = -1
    return earlier


def _problem_of(
    request: SiteRequest,
    problem: Problem,
    found: SiteTable,
    claims: Claims,
    codes: Ints,
    to_search: bool,
) -> Problem:
    candidates, table = problem.candidates, found.of(codes)
    assert candidates is not None
    rows, sites = np.divmod(codes, len(candidates))
    keys = sites if found.zones is None else rows
    name_of = dict(zip(keys.tolist(), table.names, strict=True))

    def pairs(units: Ints, owners: Ints) -> Pairs:
        kept = np.isin(owners, keys)
        return Pairs(units[kept], [name_of[owner] for owner in owners[kept].tolist()])

    inputs: dict[str, Any] = {} if np.isnan(candidates.xy).all() else {HOMES: candidates.xy[sites]}
    if candidates.costs is not None:
        inputs |= {COSTS: candidates.costs[sites].T.copy(), UNIT: candidates.unit}
    continues = _continued(problem, claims, keys, sites)
    own = replace(
        problem,
        zone_counts=(len(codes),),
        inputs={**problem.inputs, **inputs},
        start=candidates.start_for(continues),
    )
    pinned = np.flatnonzero(claims.only >= 0)
    pinned = pinned[~claims.frozen[claims.only[pinned]]]
    frozen = [name_of[key] for key in keys.tolist() if claims.frozen[key]]
    locks = pairs(pinned, claims.only[pinned]), pairs(*claims.bars.T), frozen
    own = request.with_table(own, table, *locks, to_search)
    assert own.zone_specs is not None
    numbers = _numbers(found, keys)
    homes = np.array(candidates.names, dtype=object)[sites]
    if found.rows is not None:
        homes = np.where(found.rows[rows] < 0, homes, "")
    facts = own.zone_specs.facts._replace(
        site=sites,
        code=codes,
        continues=continues,
        number=numbers,
        cost=None if np.isnan(candidates.cost).all() else np.nan_to_num(candidates.cost[sites]),
        chosen=None if found.rows is None else homes,
    )
    return replace(
        own,
        zone_specs=replace(own.zone_specs, numbers=tuple(numbers.tolist()), facts=facts),
        zone_counts=own.zone_counts if len(codes) in problem.zone_counts else problem.zone_counts,
    )


def _numbers(found: SiteTable, keys: Ints) -> Ints:
    """A table's own numbers stand. Other sites are counted from 1 in each plan."""
    names = Names((found.zones or found.sites).names)
    if found.zones is not None or (not found.anywhere and names.numbered):
        return np.array(names.numbers)[keys]
    return np.arange(1, len(keys) + 1)
