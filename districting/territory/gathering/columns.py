"""Gathered amounts as columns of the units, with an account of what went where."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

from districting import pairs
from districting.arrays import Bools, Floats
from districting.errors import InputError, concerning, listing
from districting.files.cells import whole_if_so
from districting.files.names import find_name, free_name
from districting.naming import option
from districting.notes import Note
from districting.territory.columns import loads, with_columns
from districting.territory.core import Territory
from districting.territory.gathering.shares import Load, Shares, polygon_shares, shares_among_points
from districting.territory.gathering.sources import Source
from districting.territory.geometry.locating import (
    ROUNDING_METRES,
    in_plane,
    is_of_points,
    require_shapes,
    units_at,
    with_crs,
)
from districting.territory.geometry.overlay import dimensions, laid_over


@concerning("gather")
def with_gathered(
    territory: Territory, sources: list[Source], first: str | None, snap: float | None
) -> Territory:
    """Large polygons are shared out by the load `first`."""
    notes: list[Note] = []
    sources = _named_apart(territory, sources, notes)
    names = [amount.name for source in sources for amount in source.amounts]
    # The source that brings the load comes first, so that the others can be shared by it.
    for source in sorted(sources, key=lambda source: not _brings(source, first)):
        territory = _gathered(territory, source, first, snap, notes)
    own = [name for name in territory.table.columns if name not in names]
    table = territory.table[own + names]
    return replace(territory, table=table, notes=(*territory.notes, *notes))


def _brings(source: Source, column: str | None) -> bool:
    return find_name(column or "", [amount.name for amount in source.amounts]) is not None


def _named_apart(territory: Territory, sources: list[Source], notes: list[Note]) -> list[Source]:
    """A name that is taken gets the file's after it. One that was asked for beats the layer's."""
    taken, own, named = [territory.id_column], list(territory.table.columns), []
    for source in sources:
        amounts, renamed = [], []
        for amount in source.amounts:
            name = amount.name
            if find_name(name, taken) or (find_name(name, own) and not amount.wanted):
                name = free_name(name, source.layer.name, taken + own)
                renamed.append(f"{amount.name} as {name}")
            taken.append(name)
            amounts.append(amount._replace(name=name))
        if renamed:
            message = (
                f"Since their names are taken, {source.layer.name} gives {listing(renamed, 4)}. "
                "FILE:NEW=COLUMN chooses a name."
            )
            notes.append(Note("gather", message))
        named.append(source._replace(amounts=amounts))
    return named


def _gathered(
    territory: Territory, source: Source, first: str | None, snap: float | None, notes: list[Note]
) -> Territory:
    name, table = source.layer.name, territory.table
    evenly = "equally" if is_of_points(territory) else "by area"
    ways = []

    @cache
    def load() -> Floats | None:
        known = find_name(first or "", table.columns)
        if first is None:
            ways.append(f"{evenly}, as there is no {option('balance')}")
        elif not known and (first == "area" or _brings(source, first)):
            ways.append(evenly)
        else:
            ways.append(f"by {first}")
            return (
                np.ones(len(table)) if first == "units" and not known else loads(territory, first)
            )
        return None

    shares = _shares(territory, source, load, snap, notes)
    if not len(shares.row):
        raise InputError(
            f"Nothing in {name} lies in {territory.name}. Check that they cover the same place, "
            "that each has the right CRS, and that longitude and latitude are not swapped."
        )
    columns = {}
    for amount in source.amounts:
        sums = pairs.sums(shares.unit, amount.values[shares.row] * shares.share, len(table))
        columns[amount.name] = whole_if_so(sums)
    brought = pd.DataFrame(columns)
    totals = listing(f"{column} {_figure(sums.sum())}" for column, sums in columns.items())
    how = "".join(f" Polygons over several units are shared out {way}." for way in ways)
    notes.append(Note("gather", f"Gathered from {name}: {totals}.{how}"))
    notes += _summary_notes(source, shares, evenly)
    return with_columns(territory, brought, name, "gather")


def _shares(
    territory: Territory, source: Source, load: Load, snap: float | None, notes: list[Note]
) -> Shares:
    if source.units is not None:
        rows = np.flatnonzero(source.units >= 0)
        return Shares(rows, source.units[rows], np.ones(len(rows)))
    require_shapes(territory, option("gather"))
    name, _, geometry = source.layer
    geometry = with_crs(territory, geometry, name, notes)
    reach = max(snap or 0, ROUNDING_METRES)
    if source.of_points:
        units = units_at(territory, geometry, name, notes, reach)
        rows = np.flatnonzero(units >= 0)
        return Shares(rows, units[rows], np.ones(len(rows)))
    polygons = laid_over(territory, geometry, name, notes)
    if not is_of_points(territory):
        return polygon_shares(territory, polygons, name, load)
    assert territory.packed_geometry is not None
    spots = in_plane(territory, with_crs(territory, territory.geometry, name, []), name)
    shares = shares_among_points(territory, polygons, shapely.centroid(spots), load)
    empty = np.setdiff1d(np.arange(len(polygons)), shares.row)
    nearest = units_at(territory, geometry.iloc[empty], name, notes, reach)
    return shares._replace(
        row=np.append(shares.row, empty[nearest >= 0]),
        unit=np.append(shares.unit, nearest[nearest >= 0]),
        share=np.append(shares.share, np.ones((nearest >= 0).sum())),
    )


def _summary_notes(source: Source, shares: Shares, evenly: str) -> list[Note]:
    """What did not land on the units, and what landed on a guess."""
    name, _, geometry = source.layer
    if source.units is not None:
        return _unmatched_note(source, source.units < 0)
    lost = 1 - pairs.sums(shares.row, shares.share, len(geometry))
    shapeless, all_of = dimensions(geometry) < 0, np.ones(len(geometry))
    cases = (
        ("Outside the units, and left out", np.flatnonzero((lost > 1e-9) & ~shapeless), lost),
        ("With no position, and left out", np.flatnonzero(shapeless), lost),
        ("Over a tenth outside the units, but gathered in full", shares.overhanging, all_of),
        (f"Shared out {evenly}, as the units there have no load", shares.unloaded, all_of),
    )
    notes = []
    for what, rows, part in cases:
        rows = rows[source.counted[rows]]
        held = {a.name: (a.values[rows] * part[rows]).sum() for a in source.amounts}
        if len(rows) and (part is lost or any(held.values())):
            amounts = listing(f"{column} {_figure(total)}" for column, total in held.items())
            where = f"row{'s' * (len(rows) > 1)} {listing(rows + 1, 4)} of {name}"
            notes.append(Note("gather", f"{what}: {amounts} ({where})."))
    return notes


def _unmatched_note(source: Source, unmatched: Bools) -> list[Note]:
    if not (rows := unmatched & source.counted).any():
        return []
    amounts = listing(f"{each.name} {_figure(each.values[rows].sum())}" for each in source.amounts)
    keys = pd.unique(source.keys[rows])
    message = (
        f"With no unit's id, and left out: {amounts} (in {source.layer.name}: "
        f"{listing(key or 'blank' for key in keys)})."
    )
    return [Note("unmatched", message, tuple(keys))]


def _figure(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")
