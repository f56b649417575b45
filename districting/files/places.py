"""Polygons or points from any source: a map layer, or a table with coordinates."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj.exceptions import CRSError

from districting.errors import InputError, listing
from districting.files import limits
from districting.files.layers.reading import NoLayerError, layers_among, read_address, read_layer
from districting.files.nesting import flattened
from districting.files.positions import EXPECTED, positions_in
from districting.files.sources.archives import Found, Wanted, opened
from districting.files.sources.file import File
from districting.files.sources.formats import TABLE_SUFFIXES, Format, format_of
from districting.files.tables import Table, read_table
from districting.files.tables.reading import table_of, tables_among
from districting.naming import option
from districting.notes import Note

Places = tuple[gpd.GeoDataFrame, list[Note]]

_WANTED = Wanted("layer", lambda files: layers_among(files) or tables_among(files), "layer")


class NoPositionsError(InputError):
    """The source is a plain table."""


def read_places(source: Any, *, id: str | None, layer: str | None, encoding: str | None) -> Places:
    """`source` is a frame, a Path, an open file, or an address that GDAL takes as it is."""
    if isinstance(source, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=source), []
    if isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name in source:
        return flattened(source, "the layer", keep=True)
    if isinstance(source, pd.DataFrame | pd.Series):
        return table_layer(read_table(pd.DataFrame(source)), id)
    if isinstance(source, str):
        options = {"DATE_AS_STRING": "YES"} if source.lower().endswith("json") else {}
        frame, notes = read_address(source, source, id, layer, encoding, None, **options)
        return _spatial(frame, source), notes
    if not isinstance(source, Path):
        content = source.read()
        source = File.of(content.encode() if isinstance(content, str) else content, "the file")
    with opened(source, _WANTED, layer) as found:
        return _of_file(found, id, encoding)


def _of_file(found: Found, id: str | None, encoding: str | None) -> Places:
    file, kind = found.file, format_of(found.file)
    if kind not in (Format.WORKBOOK, Format.JSON) and not (
        kind is Format.TEXT and file.suffix in TABLE_SUFFIXES
    ):
        try:
            frame, notes = read_layer(found, id=id, encoding=encoding)
            return _spatial(frame, file.name), notes
        except NoLayerError:
            # Text that is none of GDAL's formats may be a table under another suffix.
            if kind is not Format.TEXT or b"\n" not in file.head:
                raise
    return table_layer(table_of(found, encoding=encoding, expect=EXPECTED).without_total(), id)


def _spatial(frame: pd.DataFrame, name: str) -> gpd.GeoDataFrame:
    if not isinstance(frame, gpd.GeoDataFrame):
        raise NoPositionsError(
            f"{name} has no geometry. Give a map layer, and this file with {option('join')}."
        )
    return frame


def table_layer(table: Table, id: str | None) -> Places:
    """A table with a position in each row."""
    limits.check_units(len(table.frame), table.name)
    if (found := positions_in(table)) is None:
        raise NoPositionsError(
            f"{table.name} has no coordinates: its columns are "
            f"{listing(table.frame.columns, 20)}. Name two of them lon and lat, or x and y; or "
            f"give a map layer, and this table with {option('join')}."
        )
    frame = table.typed(keep=[table.find(id or "")])
    frame = frame.drop(columns=found.column) if found.column else frame
    try:
        layer = gpd.GeoDataFrame(frame, geometry=found.shapes, crs=found.crs)
    except CRSError:
        raise InputError(
            f"{table.name} gives its shapes the unknown SRID {found.crs}. Correct or remove it."
        ) from None
    return layer, [*table.notes, *found.notes]
