"""Requests for sites that no choice can meet, refused before the search."""

from dataclasses import replace

import numpy as np

from districting.arrays import Floats
from districting.display.phrases import figure, rounded_up, unit_names
from districting.errors import InputError, NoValidPlanError, listing
from districting.model.problem import ROUNDING_SLACK, Problem
from districting.model.sites import COVERED, SITE_COST
from districting.model.travel import LONGEST, MEAN, in_reach, radius_of, reach_of
from districting.naming import counted, option
from districting.notes import Note
from districting.territory.core import Territory

_SITES_AT_A_TIME = 50


def possible_problem(territory: Territory, problem: Problem, notes: list[Note]) -> Problem:
    """Without the numbers of zones that cannot work. If that is all of them, it is refused."""
    siting = problem.siting
    assert siting is not None
    _check_travel(territory, problem)
    refusals = {count: why for count in problem.zone_counts if (why := _refusal(problem, count))}
    counts = tuple(count for count in problem.zone_counts if count not in refusals)
    if not counts:
        most = min(problem.zone_counts[-1], len(siting.candidates))
        raise NoValidPlanError(refusals[max(most, problem.zone_counts[0])], field="zones")
    if refusals and not (siting.fewest or siting.any_number):
        why = refusals[min(refusals, key=lambda count: abs(count - counts[0]))]
        notes.append(Note("zones", f"{listing(refusals)} zones cannot be tried. {why}"))
    _check_units(territory, problem)
    tolerance = problem.loads[0].tolerance
    if tolerance and not len(siting.rows) and siting.own_bounds is None:
        message = (
            f"Every zone stays within {100 * tolerance:.4g}% of its ideal load, so not every unit "
            f"goes to its nearest site. {option('tolerance', 'none')} drops that."
        )
        notes.append(Note("sites", message))
    return replace(problem, zone_counts=counts)


def with_homes(problem: Problem, what: str) -> Problem:
    """For the commands that cannot choose sites."""
    if problem.siting is not None:
        raise InputError(
            f"{what} cannot choose sites. Give each zone its home in {option('zone_table')}, and "
            f"no {option('sites')}.",
            field="sites",
        )
    return problem


def _refusal(problem: Problem, count: int) -> str | None:
    siting, load = problem.siting, problem.loads[0]
    assert siting is not None
    candidates, stay = siting.candidates, siting.candidates.must_stay
    if count > min(len(candidates), len(problem)):
        fewer = (
            counted(len(candidates), "candidate")
            if count > len(candidates)
            else counted(len(problem), "unit")
        )
        return f"{counted(count, 'zone')} cannot be made from {fewer}. Lower {option('zones')}."
    places = candidates.units[siting.tied]
    if problem.never_split and problem.groups is not None:
        places = problem.groups[places]
    if count > (apart := len(set(places.tolist())) + int((~siting.tied).sum())):
        return (
            f"The candidates stand in only {apart:,} different units, or areas that are never "
            "split, "
            f"and each zone needs its own. Lower {option('zones')}."
        )
    if stay.sum() > count:
        names = listing(candidates.names[site] for site in np.flatnonzero(stay))
        return (
            f"{counted(stay.sum(), 'site')} must stay open ({names}), which is more than "
            f"{counted(count, 'zone')}. Raise {option('zones')}, or let some close."
        )
    if (parts := int(siting.parts.max()) + 1) > count:
        return (
            f"No zone can span two of the territory's {parts:,} regions or pieces, so "
            f"{counted(count, 'zone')} cannot cover it. Raise {option('zones')}."
        )

    def total(values: Floats, *, greatest: bool) -> float:
        free = np.sort(values[~stay])
        return float(
            values[stay].sum() + (free[::-1] if greatest else free)[: count - stay.sum()].sum()
        )

    lower, upper = _limits(problem)
    if len(siting.rows):
        upper = siting.bounds_of(
            siting.codes(np.where(siting.rows < 0, upper.argmax(), siting.rows))
        ).upper
        held = float(upper[:, 0].sum())
    else:
        held = total(upper, greatest=True)
    if held < load.total * (1 - ROUNDING_SLACK):
        more = (
            f"Raise {option('zones')}, or add capacity"
            if count < len(candidates)
            else "Add capacity"
        )
        return (
            f"There is too little capacity: {counted(count, 'site')} can hold at most "
            f"{figure(held)} "
            f"of {load.name}, and there is {figure(load.total)}. {more}."
        )
    if (needed := total(lower, greatest=False)) > load.total * (1 + ROUNDING_SLACK):
        return (
            f"The minimums of {counted(count, 'site')} add up to at least {figure(needed)} of "
            f"{load.name}, and there is only {figure(load.total)}. Lower them, or "
            f"{option('zones')}."
        )
    for required in problem.requirements:
        if required.goal.name == SITE_COST and not required.goal.custom:
            cheapest = total(np.nan_to_num(candidates.cost), greatest=False)
            if cheapest > required.most and required.excess(cheapest):
                return (
                    f"{counted(count, 'site')} cost at least {figure(cheapest)}. Raise the bound "
                    "on "
                    f"{SITE_COST}, or lower {option('zones')}."
                )
    return None


def _limits(problem: Problem) -> tuple[Floats, Floats]:
    """The least and the most of the first load that each site may hold, whatever else is open."""
    siting, load = problem.siting, problem.loads[0]
    assert siting is not None
    if siting.own_bounds is not None:
        return siting.own_bounds[0][:, 0], siting.own_bounds[1][:, 0]
    capacity = siting.candidates.capacity
    return np.full(len(capacity), load.minimum or 0.0), np.fmin(capacity, load.maximum or np.inf)


def _check_units(territory: Territory, problem: Problem) -> None:
    siting, load = problem.siting, problem.loads[0]
    assert siting is not None
    most, why = _limits(problem)[1].max(), "Add capacity"
    if siting.own_bounds is None and not len(siting.rows) and not siting.parts.any():
        count = problem.zone_counts[0]
        if np.isnan(siting.candidates.capacity).all() and count <= len(siting.candidates):
            sizes = siting.bounds_of(np.arange(count))
            if not np.ptp(sizes.target[:, 0]):
                most, why = (
                    sizes.upper[0, 0],
                    f"Raise {option('tolerance')}, lower {option('zones')}",
                )
    if len(rows := np.flatnonzero(load.values > most * (1 + ROUNDING_SLACK))):
        raise NoValidPlanError(
            f"No zone may hold more than {figure(most)} of {load.name}, and these units have more: "
            f"{unit_names(territory, rows)}. {why}, or split them."
        )
    units = siting.candidates.units
    if (units >= 0).all() and len(
        rows := np.flatnonzero(~np.isin(siting.parts, siting.parts[units]))
    ):
        raise NoValidPlanError(
            f"No candidate lies in the region or piece of the territory that holds "
            f"{unit_names(territory, rows)}. Add one there.",
            field="sites",
        )


def _check_travel(territory: Territory, problem: Problem) -> None:
    """By the way from each unit to its nearest candidate."""
    candidates, load = problem.candidates, problem.loads[0]
    assert candidates is not None
    way = np.full(len(problem), np.inf)
    for first in range(0, len(candidates), _SITES_AT_A_TIME):
        some = candidates.ways(slice(first, first + _SITES_AT_A_TIME), problem.xy)
        way = np.minimum(way, some.min(axis=0) * candidates.scale)
    way[load.values <= 0] = 0.0
    if len(rows := np.flatnonzero(np.isinf(way))):
        raise NoValidPlanError(
            f"No candidate reaches {counted(len(rows), 'unit')} with {load.name}: "
            f"{unit_names(territory, rows)}. Add a candidate or their costs, or leave them out.",
            field="sites",
        )
    radius = radius_of(problem)
    if len(rows := np.flatnonzero(~in_reach(way, radius))):
        rows = rows[np.argsort(-way[rows], kind="stable")]
        offer = f"{LONGEST}<={rounded_up(way[rows[0]] * (1 + 1e-9)):.10g}"
        raise NoValidPlanError(
            f"No candidate is within {figure(radius)} {candidates.unit} of "
            f"{counted(len(rows), 'unit')}: "
            f"{unit_names(territory, rows)}. The first is {figure(way[rows[0]])} {candidates.unit} "
            f"from its nearest. Add a candidate, or try {option('require', offer)} or more.",
            field="require",
        )
    for required in (each for each in problem.requirements if not each.goal.custom):
        name = required.goal.name
        if name == MEAN:
            best = float(way @ load.values) / load.total
            missed = best > required.most
        elif name.startswith(f"{COVERED}:"):
            best = float(in_reach(way, reach_of(name)) @ load.values) / load.total
            missed = best < required.least
        else:
            continue
        if missed and required.excess(best):
            raise NoValidPlanError(
                f"Even with every candidate open, {name} is {required.goal.format.text(best)}. Add "
                f"candidates, or loosen {option('require')}.",
                field="require",
            )
