"""One plan as KML, coloured by zone, for Google Earth and My Maps."""

import re
import warnings
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape, quoteattr

import geopandas as gpd
import pandas as pd
import shapely

from districting.arrays import Ints
from districting.display.colours import PALETTE, UNASSIGNED
from districting.errors import listing
from districting.results.columns import cells, storable

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal_in_xml(value: object) -> str:
    return _NOT_XML.sub("\ufffd", str(value))


def _has_illegal(name: object, column: pd.Series) -> bool:
    texts = [] if column.dtype.kind in "biufM" else cells(column)
    return _NOT_XML.search(" ".join(map(str, [name, *texts]))) is not None


def _kind(column: pd.Series) -> str:
    column = storable(column)
    if column.dtype.kind in "iu":
        return "int" if (column.dropna().abs() < 2**31).all() else "string"
    return "double" if column.dtype.kind == "f" else "string"


def _coordinates(part: shapely.Geometry) -> str:
    points = " ".join(f"{x:.13f},{y:.13f}" for x, y in shapely.get_coordinates(part).tolist())
    return f"<coordinates>{points}</coordinates>"


def _shape(shape: shapely.Geometry | None) -> str:
    if shape is None:
        return ""
    if hasattr(shape, "geoms"):
        return f"<MultiGeometry>{''.join(map(_shape, shape.geoms))}</MultiGeometry>"
    if not isinstance(shape, shapely.Polygon):
        return f"<{shape.geom_type}>{_coordinates(shape)}</{shape.geom_type}>"
    rings = [("outer", shape.exterior), *(("inner", ring) for ring in shape.interiors)]
    sides = (
        f"<{side}BoundaryIs><LinearRing>{_coordinates(ring)}</LinearRing></{side}BoundaryIs>"
        for side, ring in rings
    )
    return f"<Polygon>{''.join(sides)}</Polygon>"


def kml_lines(
    title: str, table: pd.DataFrame, degrees: gpd.GeoSeries, names: Sequence[str], colours: Ints
) -> Iterator[str]:
    """A placemark for each row of `table`, with its shape, name and colour number."""
    if changed := [name for name, column in table.items() if _has_illegal(name, column)]:
        warnings.warn(
            f"KML cannot hold the control characters in {listing(map(legal_in_xml, changed))}, "
            "and has \ufffd in their place. A GeoPackage keeps them.",
            stacklevel=2,
        )
    fields = [quoteattr(legal_in_xml(name)) for name in table.columns]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
    yield f"<Document><name>{escape(legal_in_xml(title))}</name>\n"
    for number, colour in enumerate((UNASSIGNED, *PALETTE), -1):
        blue_first = colour[5:7] + colour[3:5] + colour[1:3]
        yield (
            f'<Style id="colour{number}"><IconStyle><color>ff{blue_first}</color></IconStyle>'
            "<LineStyle><color>ff33271d</color><width>1</width></LineStyle>"
            f"<PolyStyle><color>99{blue_first}</color></PolyStyle></Style>\n"
        )
    yield '<Schema name="plan" id="plan">\n'
    for field, (_, column) in zip(fields, table.items(), strict=True):
        yield f'<SimpleField name={field} type="{_kind(column)}"/>\n'
    yield "</Schema>\n"
    rows = zip(*(cells(column) for _, column in table.items()), strict=True)
    shapes = shapely.orient_polygons(degrees.to_numpy())
    for name, colour, shape, row in zip(names, colours, shapes, rows, strict=True):
        data = "".join(
            f"<SimpleData name={field}>{escape(legal_in_xml(cell))}</SimpleData>"
            for field, cell in zip(fields, row, strict=True)
            if cell is not None
        )
        yield (
            f"<Placemark><name>{escape(legal_in_xml(name))}</name>"
            f"<styleUrl>#colour{min(colour, colour % len(PALETTE))}</styleUrl>"
            f'<ExtendedData><SchemaData schemaUrl="#plan">{data}</SchemaData></ExtendedData>'
            f"{_shape(shape)}</Placemark>\n"
        )
    yield "</Document>\n</kml>\n"
