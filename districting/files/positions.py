"""The positions in a table: two columns of coordinates, or one with WKT or with a pair."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from districting.arrays import Floats, Texts
from districting.files.tables import Table
from districting.notes import Note

_LONGITUDES = ("lon", "longitude", "lng", "long", "intptlon")
_LATITUDES = ("lat", "latitude", "intptlat")
_EASTINGS, _NORTHINGS = ("x", "easting", "point_x"), ("y", "northing", "point_y")
COORDINATE_NAMES = (*_LONGITUDES, *_LATITUDES, *_EASTINGS, *_NORTHINGS)
_WKT_NAMES = ("geometry", "wkt", "geom", "the_geom")
# The column names that tell a table's header from its titles.
EXPECTED = (*_LONGITUDES, *_EASTINGS, *_WKT_NAMES)

_WKT = re.compile(
    r"(?:SRID=(\d+);)?((?:MULTI)?(?:POINT|POLYGON|LINESTRING)[ ZM]*\(.*)", re.I | re.S
)
# Open-data portals put the pair in brackets after the address.
_PAIR = re.compile(r"(?:^|[(\[])\s*([+-]?\d{1,3}\.\d+)°?\s*[,;]\s*([+-]?\d{1,3}\.\d+)°?\s*[)\]]?$")
_LONGITUDE_FIRST = re.compile(r"(lon|lng)[a-z]*[\W_]*lat|^x[\W_]*y$", re.IGNORECASE)
_SAMPLE = 200


class Positions(NamedTuple):
    # One for each row, or None.
    shapes: Any
    crs: int | None
    # A column of WKT, which is no attribute.
    column: str | None = None
    notes: tuple[Note, ...] = ()


def positions_in(table: Table) -> Positions | None:
    if (name := table.find(*_WKT_NAMES)) and (found := _of_wkt(table, name)):
        return found
    for across, up, crs in ((_LONGITUDES, _LATITUDES, 4326), (_EASTINGS, _NORTHINGS, None)):
        if (x := table.find(*across)) and (y := table.find(*up)):
            xy = np.column_stack([_coordinates(table, name, crs is not None) for name in (x, y)])
            return Positions(_points(xy), crs)
    for name in _columns_of(_WKT, table):
        if found := _of_wkt(table, name):
            note = Note("positions", f"The positions of {table.name} are taken from {name}.")
            return found._replace(notes=(note,))
    return next((_of_pairs(table, name) for name in _columns_of(_PAIR, table)), None)


def _columns_of(form: re.Pattern[str], table: Table) -> Iterator[str]:
    for name in table.frame.columns:
        cells = table.column(name)
        cells = cells[cells != ""]
        sample = cells[:: 1 + len(cells) // _SAMPLE]
        if sum(form.search(cell) is not None for cell in sample) > len(sample) / 2:
            yield name


def _of_wkt(table: Table, name: str) -> Positions | None:
    cells, crs = table.column(name), None
    if next(filter(None, cells), "").upper().startswith("SRID="):
        parts = [_WKT.match(cell) for cell in cells]
        codes = {part[1] for part in parts if part}
        crs = int(code) if len(codes) == 1 and (code := codes.pop()) else None
        cells = np.array([part and part[2] for part in parts], dtype=object)
    shapes = shapely.from_wkt(cells, on_invalid="ignore")
    return None if shapely.is_missing(shapes).all() else Positions(shapes, crs, name)


def _of_pairs(table: Table, name: str) -> Positions:
    found = map(_PAIR.search, table.column(name))
    pairs = np.array([pair.groups() if pair else ("nan", "nan") for pair in found], dtype=float)
    message = f"The positions of {table.name} are taken from {name}, with "
    if _LONGITUDE_FIRST.search(name) or np.nanmedian(abs(pairs[:, 0])) > 90:
        message += "longitude first."
    else:
        pairs = pairs[:, ::-1]
        message += "latitude first. If longitude is first, name that column lon_lat."
    return Positions(_points(pairs), 4326, notes=(Note("positions", message),))


def _points(xy: Floats) -> Any:
    return np.where(np.isnan(xy).any(axis=1), None, shapely.points(xy))


def _coordinates(table: Table, name: str, degrees: bool) -> Floats:
    cells: Texts = table.column(name)
    if degrees:
        frame, whole = table.frame[[name]], "".join(cells)
        # No angle has thousands, so a comma or a point can only be the decimal mark.
        if "," in whole or "°" in whole:
            frame = frame.map(lambda cell: cell.replace(",", ".").rstrip("°"))
        table = Table(table.name, frame, mark=".")
    return table.numbers(name, negative=True, blanks=True, codes=True)
