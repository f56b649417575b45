"""Gathered amounts as columns of the units, with an account of what went where."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from districting import pairs
from districting.arrays import Floats
from districting.errors import InputError, concerning, listing
from districting.files.names import find_name, several
from districting.naming import option
from districting.notes import Note
from districting.territory.columns import SHAPELESS, Shapeless, loads
from districting.territory.core import Territory
from districting.territory.gathering.shares import Load, Shares, polygon_shares, shares_among_points
from districting.territory.gathering.sources import Source, read_sources
from districting.territory.geometry.locating import (
    ROUNDING_METRES,
    in_plane,
    is_of_points,
    require_shapes,
    units_at,
    with_crs,
)
from districting.territory.geometry.overlay import dimensions, laid_over
from districting.territory.joining import joined_attrs


@concerning("gather")
def with_gathered(
    territory: Territory, given: Any, balance: Any, snap: float | None, encoding: str | None
) -> Territory:
    """Large polygons are shared out by the first load of `balance`."""
    require_shapes(territory, option("gather"))
    notes: list[Note] = []
    sources = _named_apart(territory, read_sources(given, encoding, notes), notes)
    names = [amount.name for source in sources for amount in source.amounts]
    first = _first_load(balance, [*territory.table.columns, *names])
    # The source that brings the load comes first, so that the others can be shared by it.
    for source in sorted(sources, key=lambda source: not _brings(source, first)):
        territory = _gathered(territory, source, first, snap, notes)
    own = [name for name in territory.table.columns if name not in names]
    table = territory.table[own + names]
    return replace(territory, table=table, notes=(*territory.notes, *notes))


def _first_load(balance: Any, columns: list[str]) -> str | None:
    first = next(iter(several(balance)), None)
    if isinstance(first, Mapping):
        first = next(iter(first), None)
    if first is None:
        return None
    name = str(first) if str(first) in columns else re.sub(r":[^:]*$", "", str(first))
    return name if name in ("area", "units") else find_name(name, columns) or name


def _brings(source: Source, column: str | None) -> bool:
    return any(amount.name == column for amount in source.amounts)


def _named_apart(territory: Territory, sources: list[Source], notes: list[Note]) -> list[Source]:
    """A name that is taken gets the file's after it. One that was asked for beats the layer's."""
    taken, own, named = [territory.id_column], list(territory.table.columns), []
    for source in sources:
        amounts, renamed = [], []
        stem = re.sub(r"\W+", "_", PurePath(source.layer.name).stem)
        for amount in source.amounts:
            name = amount.name
            if find_name(name, taken) or (find_name(name, own) and not amount.wanted):
                tries = (f"{name}_{stem}" + f"_{number}" * (number > 1) for number in count(1))
                name = next(free for free in tries if not find_name(free, taken + own))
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
        known = first in table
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
        whole = (sums == sums.round()).all() and (abs(sums) < 2**53).all()
        columns[amount.name] = sums.astype(np.int64) if whole else sums
    brought = pd.DataFrame(columns)
    totals = listing(f"{column} {_figure(sums.sum())}" for column, sums in columns.items())
    how = "".join(f" Polygons over several units are shared out {way}." for way in ways)
    notes.append(Note("gather", f"Gathered from {name}: {totals}.{how}"))
    notes += _summary_notes(source, shares, evenly)

    replaced = [old for column in columns if (old := find_name(column, table.columns))]
    if replaced:
        notes.append(Note("gather", f"{name} replaces the layer's {listing(replaced)}."))
    merged = pd.concat([table.drop(columns=replaced), brought], axis=1)
    merged.attrs = joined_attrs(table, brought, replaced)
    if left_out := merged.attrs.get(SHAPELESS):
        merged.attrs[SHAPELESS] = Shapeless(
            left_out.amounts.drop(columns=replaced, errors="ignore")
        )
    return replace(territory, table=merged)


def _shares(
    territory: Territory, source: Source, load: Load, snap: float | None, notes: list[Note]
) -> Shares:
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
    assert territory.geometry is not None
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
        held = {a.name: (a.values[rows] * part[rows]).sum() for a in source.amounts}
        if len(rows) and (part is lost or any(held.values())):
            amounts = listing(f"{column} {_figure(total)}" for column, total in held.items())
            where = f"row{'s' * (len(rows) > 1)} {listing(rows + 1, 4)} of {name}"
            notes.append(Note("gather", f"{what}: {amounts} ({where})."))
    return notes


def _figure(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")
