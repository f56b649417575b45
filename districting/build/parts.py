"""The parts of a territory that no zone can span, and the sharing out of zones among them.

Regions, the components of a graph that is not bridged, and frozen zones all divide it so.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from districting.arrays import Bools, Ints
from districting.build.apportionment import Apportionment, apportion
from districting.build.numbering import in_order
from districting.build.options.locks import Fixtures
from districting.build.options.zones import Names
from districting.display.phrases import counted
from districting.errors import InputError, NoValidPlanError, listing
from districting.model.levels import Level
from districting.model.problem import ROUNDING_SLACK, Problem
from districting.model.scorer import components
from districting.model.zones import is_cut, zone_sums
from districting.naming import option
from districting.notes import Note


@dataclass(frozen=True, eq=False)
class Parts:
    of_unit: Ints
    # One unit of each part, and what the part is called in a message.
    example: Ints
    names: tuple[str, ...]
    frozen: Bools
    # What divides the territory, and what would undo that.
    cause: str
    remedy: str

    def __len__(self) -> int:
        return len(self.example)


def _with_adrift_joined(piece: Ints, key: Ints, detached: Bools, only: Ints) -> Ints:
    """A piece of detached units alone goes with the rest of its zone, or else with the largest."""
    attached, joined = np.bincount(piece, ~detached), piece.copy()
    for own in np.flatnonzero(attached == 0):
        unit = np.where(piece == own, only, -2).argmax()
        hosts = ~detached & (key == key[unit])
        tied = hosts & (only == only[unit]) & (only >= 0)
        if hosts.any():
            joined[piece == own] = np.bincount(piece[tied if tied.any() else hosts]).argmax()
    return joined


def divide(
    problem: Problem, regions: Level | None, fixtures: Fixtures, names: Names, *, by_graph: bool
) -> Parts:
    """`by_graph` makes a part of each piece that is cut off from the rest."""
    frozen_zone = np.where((fixtures.only >= 0) & fixtures.frozen[fixtures.only], fixtures.only, -1)
    key = np.zeros(len(problem), dtype=np.int64) if regions is None else regions.of_unit
    key = np.where(frozen_zone >= 0, -1 - frozen_zone, key)
    key = key.astype(np.int64)
    if by_graph:
        piece = components(len(problem), problem.edges[~is_cut(problem.edges, key)])
        if problem.detached is not None:
            piece = _with_adrift_joined(piece, key, problem.detached, fixtures.only)
        key = np.where(frozen_zone >= 0, key, key * len(problem) + piece)
    _, example, of_unit, sizes = np.unique(
        key, return_index=True, return_inverse=True, return_counts=True
    )
    free = frozen_zone[example] < 0

    def name(unit: int, size: int) -> str:
        if frozen_zone[unit] >= 0:
            return f"the frozen zone {names.names[frozen_zone[unit]]}"
        if regions is not None and free.sum() == len(regions.names):
            return f"the region {regions.names[regions.of_unit[unit]]}"
        if free.sum() == 1:
            return "what is not frozen"
        return f"the piece of {counted(size, 'unit')} around {problem.ids[unit]}"

    given = {"within": regions is not None, "freeze": fixtures.frozen.any()}
    options = [option(field) for field, dividing in given.items() if dividing]
    return Parts(
        of_unit,
        example,
        tuple(map(name, example, sizes)),
        ~free,
        " with ".join(options) or "the disconnected graph",
        f"drop {' or '.join(options)}"
        if options
        else f"join the pieces ({option('islands', 'bridge')}, {option('links')})",
    )


def allot(
    problem: Problem,
    parts: Parts,
    fixtures: Fixtures,
    names: Names,
    *,
    sizes: tuple[float, float] | None,
    regions: Level | None,
    rule: Apportionment | None,
    notes: list[Note],
    by_name: bool = False,
) -> Ints:
    """The part of each zone. `sizes` is the least and the most of any zone, if all are alike.

    Without regions, zones stay in the parts where they start, if sizes allow that. With
    `by_name`, the parts take their zones in the order of their regions' names, and not of the map.
    """
    zones = len(names.names)
    if len(parts) == 1 and rule is None:
        return np.zeros(zones, dtype=np.intp)
    part_of_zone = _anchors(problem, parts, fixtures, names)
    anchored = np.bincount(part_of_zone[part_of_zone >= 0], minlength=len(parts))
    if (needed := int(anchored.clip(min=1).sum())) > zones:
        locks = ", given the zones that locks and homes tie down" if needed > len(parts) else ""
        raise NoValidPlanError(
            f"No zone can span two of the {len(parts):,} parts that {parts.cause} makes "
            f"({listing(parts.names, 4)}). That takes at least {needed:,} zones{locks}, "
            f"not {zones:,}. Ask for more, or {parts.remedy}."
        )
    room = np.where(parts.frozen, 0, zones)
    if sizes is not None:
        least, most = _quota_range(problem, parts, anchored, zones, sizes)
        today = part_of_zone.copy()
        _follow_start(problem, parts, today, room)
        held = np.bincount(today[today >= 0], minlength=len(parts))
        if regions is None and (today >= 0).all() and ((least <= held) & (held <= most)).all():
            return today
        room = _shares(problem, parts, (least, most), zones, regions, rule, notes) - anchored
    _follow_start(problem, parts, part_of_zone, room)
    rest = np.flatnonzero(part_of_zone < 0)
    if sizes is None and (~parts.frozen).sum() > 1 and len(rest):
        raise InputError(
            f"With {parts.cause}, each zone of {option('zone_table')} needs a home or a "
            f"{option('pin')} to say where it lies. These have none: "
            f"{listing(names.names[zone] for zone in rest)}."
        )
    by_name = by_name or (regions is not None and regions.numbered)
    order = np.arange(len(parts)) if by_name else in_order(problem, parts.of_unit)
    places = np.repeat(order, room[order])
    if len(places) < len(rest):
        raise NoValidPlanError(
            f"With {parts.cause}, no unit is left for the zones "
            f"{listing(names.names[zone] for zone in rest)}. Ask for fewer, or {parts.remedy}."
        )
    part_of_zone[rest] = places[: len(rest)]
    return part_of_zone


def _anchors(problem: Problem, parts: Parts, fixtures: Fixtures, names: Names) -> Ints:
    """The part that each zone is tied to, or -1."""
    tied = np.flatnonzero(fixtures.only >= 0)
    anchor = np.full(len(names.names), -1)
    anchor[fixtures.only[tied]] = tied
    for unit in tied[parts.of_unit[anchor[fixtures.only[tied]]] != parts.of_unit[tied]][:1]:
        zone = fixtures.only[unit]
        one, other = (
            f"{problem.ids[row]} (by {fixtures.cause[row]}) in {parts.names[parts.of_unit[row]]}"
            for row in (unit, anchor[zone])
        )
        raise NoValidPlanError(
            f"Zone {names.names[zone]} must hold {one} and {other}, which {parts.cause} keeps "
            f"apart. Free one of the units, or {parts.remedy}."
        )
    return np.where(anchor >= 0, parts.of_unit[anchor], -1)


def _quota_range(
    problem: Problem, parts: Parts, anchored: Ints, zones: int, sizes: tuple[float, float]
) -> tuple[Ints, Ints]:
    """The fewest and the most zones of each part. Sizes count only if they can all be met."""
    totals = zone_sums(parts.of_unit, problem.load)
    least = anchored.clip(min=1)
    most = np.where(parts.frozen, 1, np.bincount(parts.of_unit))
    lower, upper = sizes
    fit_least = np.fmax(least, np.ceil(totals / upper * (1 - ROUNDING_SLACK))) if upper else least
    fit_most = np.fmin(most, np.floor(totals / lower * (1 + ROUNDING_SLACK))) if lower else most
    if (fit_least <= fit_most).all() and fit_least.sum() <= zones <= fit_most.sum():
        least, most = fit_least.astype(np.intp), fit_most.astype(np.intp)
    return least, most


def _shares(
    problem: Problem,
    parts: Parts,
    ends: tuple[Ints, Ints],
    zones: int,
    regions: Level | None,
    rule: Apportionment | None,
    notes: list[Note],
) -> Ints:
    """The zones of each part, between its `ends`. A rule is of regions, which may have several."""
    totals, (least, most) = zone_sums(parts.of_unit, problem.load), ends
    names: Sequence[str] = parts.names
    if regions is None or rule is None:
        counts, tied = apportion(totals, zones, least, most)
    else:
        names, region = regions.names, regions.of_unit[parts.example]
        held, low, high = (zone_sums(region, own.astype(float)) for own in (totals, least, most))
        limits = rule.limits(names, low.astype(np.intp), high.astype(np.intp), zones)
        of_region, tied = apportion(held, zones, *limits, rule.method)
        counts = least.copy()
        for number, count in enumerate(of_region):
            own = region == number
            counts[own] = apportion(totals[own], count, least[own], most[own])[0]
    if tied and regions is not None:
        message = (
            f"These have equal claims to the last zones, which go to those named first: "
            f"{listing(names[n] for n in tied)}. A table for {option('apportion')} can decide."
        )
        notes.append(Note("apportion", message))
    return counts


def _follow_start(problem: Problem, parts: Parts, part_of_zone: Ints, room: Ints) -> None:
    """Put zones where most of their load is today, while there is room."""
    if problem.start is None:
        return
    known = problem.start >= 0
    key = problem.start[known].astype(np.int64) * len(parts) + parts.of_unit[known]
    pairs, pair = np.unique(key, return_inverse=True)
    for chosen in pairs[np.argsort(-np.bincount(pair, problem.load[known]), kind="stable")]:
        zone, part = divmod(chosen, len(parts))
        if part_of_zone[zone] < 0 and room[part] > 0:
            part_of_zone[zone] = part
            room[part] -= 1
