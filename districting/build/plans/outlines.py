"""A plan drawn as polygons: its zones' outlines, or other units that each have a zone."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting import pairs
from districting.arrays import Floats, Ints, Texts
from districting.build.plans.matching import RUN_HEADER, ZONE_HEADER, Match
from districting.build.plans.zones import Assignment, labelled, with_doubtful_codes, with_names
from districting.errors import InputError, listing
from districting.files.cells import as_texts
from districting.files.keys import parts_named, run_together
from districting.files.names import find_name, require_name
from districting.files.positions import COORDINATE_NAMES
from districting.files.sources.paths import split_part
from districting.files.tables import Table
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.core import Territory
from districting.territory.geometry.locating import (
    Layer,
    in_plane,
    is_of_points,
    other_layer,
    units_at,
    with_crs,
)
from districting.territory.geometry.overlay import dimensions, laid_over, largest, overlaps
from districting.territory.survey import id_columns, is_id_like

# Less than this share of a unit comes of drawing one border twice.
_SLIVER = 0.01
_SAMPLE = 200


def is_sure(territory: Territory, match: Match | None) -> bool:
    """Whether the ids leave no need to look at the shapes."""
    if match is None or not match.by_name:
        return False
    matched = (match.rows >= 0).sum()
    if has_row_numbers(territory):
        return bool(matched == len(match.rows) == len(territory))
    return bool(matched > len(territory) / 2)


def has_row_numbers(territory: Territory) -> bool:
    """Whether its ids only count, as those of any other layer may."""
    return bool((pd.to_numeric(territory.ids, errors="coerce") <= len(territory)).all())


def plans_by_place(
    territory: Territory,
    source: Any,
    table: Table | None,
    match: Match | None,
    column: str | None,
    every: bool,
) -> list[Assignment]:
    """By place, if the source has polygons and they are not the units. Or else none."""
    if territory.packed_shapes is None or is_sure(territory, match):
        return []
    title = "the layer"
    if isinstance(source, str):
        title = table.name if table else split_part(source)[0].name
    said: list[Note] = []
    try:
        layer = other_layer(source, title, said)
    except InputError:
        return []
    if not has_outlines(layer.geometry):
        return []
    if match is not None:
        assert table is not None
        lines = table.frame.index - 1
        rows = lines if len(lines) < len(layer.geometry) else slice(None)
        if len(lines) > len(layer.geometry) or lines.max() >= len(layer.geometry) > len(lines):
            return []
        if not are_other_shapes(territory, layer.geometry.iloc[rows], match.rows):
            return []
    name = Path(title).stem if isinstance(source, str) else "plan"
    plans = _plans_in(territory, layer, name, column, every=every)
    return [replace(plan, notes=(*(note.message for note in said), *plan.notes)) for plan in plans]


def rows_by_position(territory: Territory, source: str, table: Table) -> Match | None:
    """For points that each have a zone, as accounts have an owner: the unit that each lies in."""
    if territory.packed_shapes is None:
        return None
    said: list[Note] = []
    try:
        points = other_layer(source, table.name, said).geometry
        if len(points) != len(table.frame) or dimensions(points).max() != 0:
            return None
        rows = units_at(territory, points, table.name, said)
    except InputError:
        return None
    if (rows < 0).all():
        return None
    notes = [f"{table.name} is matched by place: a row counts for the unit that it lies in."]
    notes += [note.message for note in said]
    if len(outside := np.flatnonzero(rows < 0)):
        notes.append(f"Left out of {table.name}, as in no unit: the rows {listing(outside + 1)}.")
    return Match(
        [name for name in table.frame if find_name(name, COORDINATE_NAMES)], rows, tuple(notes)
    )


def has_outlines(geometry: gpd.GeoSeries) -> bool:
    kinds = dimensions(geometry)
    return bool((kinds == 2).any() and np.isin(kinds, (-1, 2)).all())


def are_other_shapes(territory: Territory, geometry: gpd.GeoSeries, rows: Ints) -> bool:
    """Whether polygons lie on the territory, but not where the units `rows` are.

    Districts 1 to 15 are not the units 1 to 15, although their ids match.
    """
    assert territory.packed_shapes is not None
    some = np.flatnonzero(rows >= 0)
    some = some[:: 1 + len(some) // _SAMPLE]
    try:
        theirs = laid_over(territory, geometry.iloc[some], "", [])
    except InputError:
        return False
    if not shapely.intersects(theirs, shapely.box(*territory.packed_shapes.extent)).any():
        return False
    if is_of_points(territory):
        assert territory.xy is not None
        row, _ = shapely.STRtree(shapely.points(territory.xy)).query(theirs, predicate="intersects")
        alone = np.bincount(row, minlength=len(theirs)) == 1
        same = alone & shapely.intersects_xy(theirs, *territory.xy[rows[some]].T)
    else:
        ours = territory.packed_shapes[rows[some]]
        larger = np.maximum(shapely.area(ours), shapely.area(theirs))
        same = shapely.area(shapely.intersection(ours, theirs)) > 0.6 * larger
    return bool(same.mean() <= 0.5)


def _plans_in(
    territory: Territory, layer: Layer, name: str, column: str | None, *, every: bool
) -> list[Assignment]:
    """`column` holds the zones, or several do as A+B."""
    table, plans = layer.table.reset_index(drop=True), []
    for chosen in [column] if column else _zone_columns(territory, layer, every):
        if chosen is None:
            zones, source = as_texts(range(1, len(table) + 1)), "row numbers from 1"
        elif parts := parts_named(chosen, table.columns):
            zones, source = run_together(table, parts, "-"), chosen
        else:
            source = require_name(chosen, table.columns, layer.name)
            zones = as_texts(table[source])
        plan = labelled(source if column or RUN_HEADER.fullmatch(source) else name, zones)
        if not column and source == "zone" and "zone_name" in table:
            plan = with_names(plan, as_texts(table["zone_name"]), layer.name)
        if not column:
            note = f"The zones of {layer.name} are its {source}. Name another column after a colon."
            plan = replace(plan, notes=(note, *plan.notes))
        plans.append(plan)
    return by_place(territory, layer.geometry, layer.name, plans)


def _zone_columns(territory: Territory, layer: Layer, every: bool) -> list[str | None]:
    table = layer.table
    if len(table.columns) == 1:
        return [table.columns[0]]
    of_run: list[str | None] = [name for name in table.columns if RUN_HEADER.fullmatch(name)]
    if len(of_run) == 1 or (of_run and every):
        return of_run
    if zone := find_name("zone", table.columns):
        return [zone]
    known = [name for name in table.columns if ZONE_HEADER.fullmatch(name)]
    if len(known) == 1:
        return [known[0]]
    # Outlines have a row for each zone, and there are fewer zones than units.
    if len(table) < len(territory):
        if unique := [name for name in known if table[name].is_unique]:
            return [unique[0]]
        names = [name for name in id_columns(table) if is_id_like(table[name])]
        if names and not known and not of_run:
            return [names[0]]
    if table.columns.empty:
        return [None]
    choices = of_run or known or list(table.columns)
    raise InputError(
        f"{layer.name} has several columns that could hold the zones: {listing(choices, 20)}. "
        f"Name one after the file, as in {layer.name}:{choices[-1]}."
    )


def by_place(
    territory: Territory, geometry: gpd.GeoSeries, source: str, plans: list[Assignment]
) -> list[Assignment]:
    """Plans of the polygons, as plans of the units: each goes to the zone with most of its area."""
    said: list[Note] = []
    polygons = laid_over(territory, geometry, source, said)
    if is_of_points(territory):
        assert territory.packed_geometry is not None
        spots = in_plane(territory, with_crs(territory, territory.geometry, source, []), source)
        tree = shapely.STRtree(shapely.centroid(spots))
        polygon, unit = tree.query(polygons, predicate="dwithin", distance=0.01)
        share = np.ones(len(unit))
    else:
        assert territory.area is not None
        polygon, unit, area = overlaps(territory, polygons, source)
        share = area / territory.area[unit]
    if not (share >= _SLIVER).any():
        raise InputError(
            f"{source} has neither the ids of {territory.name} nor outlines that lie on it. Check "
            f"{option('id')}, that both cover the same place, and that each has the right CRS."
        )
    held = "it" if is_of_points(territory) else "most of it"
    notes = [f"{source} is matched by place: a unit goes to the zone that holds {held}."]
    notes += [note.message for note in said]
    return [
        _of_units(territory, replace(plan, notes=(*notes, *plan.notes)), polygon, unit, share)
        for plan in plans
    ]


def _of_units(
    territory: Territory, plan: Assignment, polygon: Ints, unit: Ints, share: Floats
) -> Assignment:
    pieces = pd.DataFrame({"unit": unit, "zone": plan.labels[polygon], "share": share})
    held = pieces[pieces["zone"] >= 0].groupby(["unit", "zone"], as_index=False).sum()
    unit, zone, share = (held[name].to_numpy() for name in ("unit", "zone", "share"))
    main = largest(unit, share) & (share >= _SLIVER)
    labels = np.full(len(territory), -1, dtype=np.int32)
    labels[unit[main]] = zone[main]
    placed = labels >= 0
    if not placed.any():
        raise InputError(f"The plan {plan.name} puts no unit of {territory.name} in a zone.")
    elsewhere = pairs.sums(unit[~main], share[~main], len(territory))
    covered = pairs.sums(unit, share, len(territory))
    cut = np.flatnonzero(placed & (elsewhere >= _SLIVER))
    cut = cut[np.argsort(-elsewhere[cut], kind="stable")]
    shown: Texts = as_texts(
        f"{territory.ids[row]} ({elsewhere[row] / max(covered[row], 1):.0%})" for row in cut
    )
    said = [
        *unit_note("plan", f"Cut by {plan.name}, with this much in other zones", shown),
        *unit_note(
            "plan",
            f"Mostly outside {plan.name}",
            territory.ids[placed & (covered < 0.5)],
            "Each goes to the zone that reaches it.",
        ),
        *unit_note("plan", f"In no zone of {plan.name}", territory.ids[~placed]),
    ]
    notes = [note.message for note in said]
    kept = np.unique(labels[placed])
    if len(empty := np.delete(np.array(plan.zone_names, dtype=object), kept)):
        notes.append(f"These zones of {plan.name} get no unit, and are left out: {listing(empty)}.")
    labels[placed] = np.searchsorted(kept, labels[placed])
    names = tuple(plan.zone_names[zone] for zone in kept)
    numbers = tuple(plan.zone_numbers[zone] for zone in kept)
    plan = Assignment(plan.name, labels, names, numbers, (*plan.notes, *notes), by_place=True)
    return with_doubtful_codes(territory, plan, any_zero=False)
