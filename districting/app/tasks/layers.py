"""Files other than the units: what one holds, and one drawn over the map."""

import json
import zipfile
from contextlib import suppress
from functools import lru_cache
from typing import Any

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataSourceError

from districting.app.confinement import spec_of
from districting.app.project import side_files
from districting.app.tasks.context import Context
from districting.app.tasks.units import territory_of
from districting.errors import InputError
from districting.files.cells import as_texts
from districting.files.layers.reading import layers_among
from districting.files.names import require_name
from districting.files.places import read_places
from districting.files.sources.file import File
from districting.files.sources.paths import locate
from districting.files.tables import read_table
from districting.naming import counted
from districting.territory import survey

_UNKNOWN: dict[str, Any] = {
    "kind": "",
    "rows": 0,
    "size": "",
    "columns": [],
    "ids": [],
    "parts": [],
}
_MOST_PARTS = 30
_MOST_DRAWN = 30_000
_MOST_POINTS = 600_000
# Of the territory's width: how far around it an overlay is drawn.
_MARGIN = 0.25


@lru_cache(maxsize=1)
def _places(file: str, _side_files: int) -> gpd.GeoDataFrame:
    extract = file.lower().endswith((".osm.pbf", ".osm"))
    return read_places(locate(file), id=None, layer="lines" if extract else None, encoding=None)[0]


def _parts(file: str) -> list[str]:
    """The layers of a GeoPackage or a zip, if it has several."""
    found: list[str] = []
    with suppress(OSError, ValueError, zipfile.BadZipFile, DataSourceError):
        if file.lower().endswith(".gpkg"):
            found = pyogrio.list_layers(file)[:, 0].tolist()
        else:
            with zipfile.ZipFile(file) as archive:
                names = [name for name in archive.namelist() if "__MACOSX" not in name]
            found = [each.name for each in layers_among([File.of(b"", name) for name in names])]
    return found[:_MOST_PARTS] if len(found) > 1 else []


def identify(context: Context, file: str) -> dict[str, Any]:
    """`kind` is points, lines, polygons or table. It is empty for a file that needs options."""
    try:
        frame = _places(file, side_files(context.folder))
        dimension = int(shapely.get_dimensions(frame.geometry.to_numpy()).max(initial=0))
        kind, table = (
            ("points", "lines", "polygons")[dimension],
            frame.drop(columns=frame.geometry.name),
        )
    except InputError:
        if parts := _parts(file):
            return _UNKNOWN | {"parts": [f"{file}/{part}" for part in parts]}
        try:
            kind, table = "table", read_table(file).frame
        except InputError:
            return _UNKNOWN
    noun = "row" if kind == "table" else kind[:-1]
    return _UNKNOWN | {
        "kind": kind,
        "rows": len(table),
        "size": counted(len(table), noun),
        "columns": list(map(str, table.columns)),
        "ids": survey.id_columns(table) if table.columns.is_unique else [],
    }


def overlay(context: Context, options: dict[str, Any], file: str, label: str) -> dict[str, Any]:
    """GeoJSON of what lies on or near the territory, with each feature's `label`."""
    territory, frame = (
        territory_of(spec_of(options, context.folder)),
        _places(file, side_files(context.folder)),
    )
    if territory.packed_shapes is None or territory.packed_shapes.crs is None:
        raise InputError(f"{territory.name} has no place on Earth, so nothing can be laid over it.")
    notes = []
    if frame.crs is None:
        assert territory.packed_geometry is not None
        in_degrees = (np.abs(frame.total_bounds) <= 180).all()
        frame = frame.set_crs(4326 if in_degrees else territory.packed_geometry.crs)
        notes.append(f"It states no coordinate system, and is read as {frame.crs.name}.")
    shapes = frame.geometry.to_crs(territory.packed_shapes.crs)
    west, south, east, north = territory.packed_shapes.extent
    width = max(east - west, north - south)
    around = shapely.box(west, south, east, north).buffer(_MARGIN * width)
    rows = np.sort(shapes.sindex.query(around))
    if not len(rows):
        raise InputError(f"Nothing in {file} lies near {territory.name}. Check its coordinates.")
    if len(rows) > _MOST_DRAWN:
        notes.append(f"The largest {_MOST_DRAWN:,} of its {len(rows):,} features are drawn.")
        rows = rows[np.argsort(-shapes.length.to_numpy()[rows], kind="stable")[:_MOST_DRAWN]]
    shapes = shapes.iloc[rows]
    for step in width / np.array([1e5, 2e4, 4e3, 1e3]):
        if shapes.count_coordinates().sum() > _MOST_POINTS:
            shapes = shapes.simplify(step)
    names = (
        as_texts(frame[require_name(label, frame.columns, file, "label")])[rows] if label else ""
    )
    drawn = gpd.GeoDataFrame(
        {"label": names}, shapes.index, geometry=shapes.force_2d().to_crs(4326)
    )
    return {"geojson": json.loads(drawn.to_json(drop_id=True)), "notes": notes}
