"""Homes by coordinates: where they are, and the units that they stand in."""

import os
import re
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from districting.arrays import Bools, Floats, Ints
from districting.errors import InputError, listing
from districting.files.cells import as_texts
from districting.files.layers.reading import read_layer
from districting.files.names import find_name
from districting.files.places import table_layer
from districting.files.sources.archives import Wanted, opened
from districting.files.sources.formats import Format, format_of
from districting.files.tables import Table, match_ids
from districting.files.tables.reading import tables_among
from districting.notes import Note
from districting.routing.plane import on_plane
from districting.territory.core import Territory

COORDINATE = re.compile(
    r"lon|long|longitude|lng|lat|latitude|intptl(on|at)|(point_)?[xy]|easting|northing|"
    r"geometry|wkt|(the_)?geom",
    re.IGNORECASE,
)
_LAYERS = (Format.SHAPEFILE, Format.LAYER, Format.JSON_LAYER, Format.ARROW, Format.XML)
# A home this far out, and farther than the territory is wide, has wrong coordinates.
_ASTRAY_METRES = 500_000


@dataclass(frozen=True, eq=False)
class Sites:
    """For each zone: a point on the units' plane or NaN, and the unit nearest to it or -1."""

    xy: Floats
    units: Ints


def _layer(source: Any, name_column: str) -> gpd.GeoDataFrame | None:
    if isinstance(source, str | os.PathLike):
        with opened(source, Wanted("table", tables_among)) as found:
            if format_of(found.file) not in _LAYERS or found.file.suffix == ".dbf":
                return None
            try:
                source = read_layer(found, id=name_column, encoding=None)[0]
            except InputError:
                # Its attributes have been read, so it is a table without shapes.
                return None
    spatial = isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name in source
    return source if spatial else None


def _points(source: Any, table: Table, name_column: str) -> gpd.GeoSeries | None:
    """One for each row of the table: from a layer's own points, or else from its columns."""
    layer = _layer(source, name_column)
    if layer is not None and (shapely.get_dimensions(layer.geometry.to_numpy()) == 0).any():
        named = layer if find_name(name_column, layer.columns) else layer.reset_index()
        keys = as_texts(named[find_name(name_column, named.columns)])
        rows = match_ids(keys, table.column(name_column))
        shapes = np.array([*layer.geometry, None], dtype=object)[rows]
        return gpd.GeoSeries(shapes, crs=layer.crs)
    columns = [title for title in table.frame.columns if COORDINATE.fullmatch(title)]
    if layer is not None:
        columns = [title for title in columns if title != layer.active_geometry_name]
    if len(columns) < 2 and not any(re.search("geom|wkt", title.lower()) for title in columns):
        return None
    return table_layer(replace(table, frame=table.frame[columns]), None)[0].geometry


def read_sites(
    territory: Territory, source: Any, table: Table, column: str, wanted: Bools, notes: list[Note]
) -> Sites | None:
    """`column` has the names. `wanted` marks the zones that have no home unit."""
    points = _points(source, table, column) if wanted.any() else None
    if points is None:
        return None
    wanted = wanted & (shapely.get_dimensions(points.to_numpy()) == 0) & ~points.is_empty.to_numpy()
    if not wanted.any():
        return None
    if territory.packed_shapes is None or territory.xy is None:
        message = f"{territory.name} has no shapes, so the homes in {table.name} cannot be placed."
        notes.append(Note("zone-table", f"{message} Give each as a unit's id, under home."))
        return None
    names = table.column(column)[wanted]
    placed = shapely.centroid(on_plane(territory, points[wanted], table.name, notes))
    xy = np.column_stack([shapely.get_x(placed), shapely.get_y(placed)])
    gaps, units = np.full(len(xy), np.inf), np.full(len(xy), -1)
    known = np.isfinite(xy).all(axis=1)
    (_, units[known]), gaps[known] = shapely.STRtree(territory.packed_shapes[:]).query_nearest(
        placed[known], all_matches=False, return_distance=True
    )
    if (astray := gaps > max(_ASTRAY_METRES, np.ptp(territory.xy, axis=0).max())).any():
        raise InputError(
            f"{table.name}: the homes of {listing(names[astray])} are nowhere near "
            f"{territory.name}. Their longitude and latitude may be swapped, or their CRS wrong."
        )
    if (outside := np.flatnonzero(gaps > 1)).size:
        which = listing(f"{names[row]} ({gaps[row] / 1000:,.3g} km)" for row in outside)
        message = f"Homes outside the territory: {which}. Travel is measured to where they are."
        notes.append(Note("homes", message))
    sites = Sites(np.full((len(wanted), 2), np.nan), np.full(len(wanted), -1))
    sites.xy[wanted], sites.units[wanted] = xy, units
    return sites
