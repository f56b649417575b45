"""A plan as GIS layers: its units and its dissolved zones.

These functions give their paths to GDAL, so callers get them from `gdal_output`.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from districting.arrays import Ints
from districting.errors import listing
from districting.files.fields import DATE, stored_as
from districting.model.levels import Level
from districting.model.scorer import ScoredPlan
from districting.naming import option
from districting.results.boundaries import RFC_7946, in_degrees, zone_polygons
from districting.results.columns import (
    field_names,
    giving_way,
    levels_to_write,
    storable,
    unit_columns,
    unit_extras,
    zone_columns,
)
from districting.results.sites import site_table
from districting.results.summary import ProblemSummary
from districting.results.zones import zone_layer
from districting.territory.core import Territory
from districting.territory.packed import Packed

UNITS, ZONES = "units", "zones"
# SQLite allows 2,000.
GEOPACKAGE_COLUMNS = 1990


class Format(NamedTuple):
    driver: str
    name_bytes: int
    # The most of the input's columns, with room left for our own.
    columns: int | None


FORMATS = {
    ".gpkg": Format("GPKG", 200, GEOPACKAGE_COLUMNS),
    ".shp": Format("ESRI Shapefile", 10, 2040),
    ".geojson": Format("GeoJSON", 200, None),
}

_INCOMPLETE = "the file came out incomplete, as on a full disk"
_FEATURE_ID = "fid"
# Names that GeoPackage and geopandas keep for themselves.
_RESERVED = (_FEATURE_ID, "geom", "geometry")
# What a row of a .dbf holds, less our own columns, and the widths that GDAL gives its fields.
_DBF_ROW, _DBF_NUMBER, _DBF_TEXT, _DBF_LONGEST = 65_000, 24, 80, 254
# A real has 24 characters there, with 15 decimals.
_DBF_LARGEST, _DBF_LEAST = 1e23, 1e-12
# GDAL's words for what `_held` reports. It also warns when a number only loses trailing zeros.
_SAID_ALREADY = "Value .* (has been truncated|not successfully written)"
# Each column of a table, with the field that holds it, or None if there was no room.
Fields = list[tuple[str, str | None]]
_Field = tuple[np.ndarray, np.ndarray | None, np.ndarray | None]


def _field(column: pd.Series) -> _Field:
    """A column's values, its blanks, and its offsets from UTC as GDAL counts them."""
    column = storable(column)
    blank = column.isna().to_numpy()
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        local = column.dt.tz_localize(None)
        quarters = (local - column.dt.tz_convert(None)) // pd.Timedelta(minutes=15)
        return local.to_numpy(), None, quarters.to_numpy() + 100
    if column.dtype.kind in "biuf" and not isinstance(column.dtype, np.dtype):
        return column.to_numpy(dtype=column.dtype.numpy_dtype, na_value=0), blank, None
    if column.dtype.kind in "biufM":
        return column.to_numpy(), None, None
    values = column.to_numpy(dtype=object, na_value=None)
    if pd.api.types.infer_dtype(column) == "date":
        return values.astype(DATE), None, None
    return values, blank, None


def _held(fields: dict[str, _Field], driver: str) -> dict[str, _Field]:
    """The fields as a shapefile or GeoJSON can hold them, with a warning of what that changes."""
    held, in_dbf = dict(fields), driver != "GeoJSON"
    changed: dict[str, list[str]] = defaultdict(list)
    for name, (values, blank, _) in fields.items():
        if values.dtype.kind == "O" and in_dbf:
            if any(len(text.encode(errors="replace")) > _DBF_LONGEST for text in values if text):
                changed[f"Text is cut to {_DBF_LONGEST} bytes"].append(name)
        elif values.dtype.kind == "f":
            if np.isinf(values).any():
                changed["Infinite numbers are left blank"].append(name)
                held[name] = np.where(np.isinf(values), np.nan, values), blank, None
            size = np.abs(held[name][0])
            if in_dbf and ((size >= _DBF_LARGEST) | ((size > 0) & (size < _DBF_LEAST))).any():
                changed["Very large or small numbers lose digits"].append(name)
    for what, names in changed.items():
        warnings.warn(f"{what} in {listing(names)}. A GeoPackage keeps them.", stacklevel=2)
    return held


def _geometry_options(geometry: Packed) -> dict[str, Any]:
    kinds = geometry.kinds
    single = {kind.removeprefix("Multi") for kind in kinds}
    # ArcGIS opens no layer that mixes single and multipart shapes.
    mixed = len(kinds) > 1 and len(single) == 1
    kind = "Unknown" if len(single) != 1 else f"Multi{single.pop()}" if mixed else kinds.pop()
    crs = geometry.crs
    return {
        "geometry": geometry.as_wkb(),
        "geometry_type": f"{kind} Z" if kind != "Unknown" and geometry.has_z else kind,
        "promote_to_multi": mixed,
        "crs": crs and (f"EPSG:{code}" if (code := crs.to_epsg()) else crs.to_wkt()),
    }


def _write(
    columns: dict[str, Any],
    geometry: gpd.GeoSeries | Packed | None,
    path: Path,
    layer: str,
    **options: Any,
) -> None:
    geometry = Packed(geometry) if isinstance(geometry, gpd.GeoSeries) else geometry
    driver = FORMATS[path.suffix].driver
    if driver == "GeoJSON" and geometry is not None:
        if (degrees := in_degrees(geometry.series)) is not None:
            options |= RFC_7946
            geometry = Packed(degrees)
        else:
            warnings.warn(
                "GeoJSON should be in longitude and latitude, but the units have no CRS that "
                "gives those, so their own coordinates are written. "
                f"Give {option('crs')} to the run.",
                stacklevel=5,
            )
            geometry = Packed(gpd.GeoSeries(shapely.orient_polygons(geometry[:])))
    fields = {name: _field(pd.Series(column)) for name, column in columns.items()}
    if driver != "GPKG":
        fields = _held(fields, driver)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="'crs' was not provided")
        warnings.filterwarnings("ignore", message=_SAID_ALREADY)
        try:
            pyogrio.raw.write(
                str(path),
                **({"geometry": None} if geometry is None else _geometry_options(geometry)),
                fields=list(fields),
                field_data=[values for values, _, _ in fields.values()],
                field_mask=[blank for _, blank, _ in fields.values()],
                gdal_tz_offsets={name: f[2] for name, f in fields.items() if f[2] is not None},
                layer=layer,
                driver=driver,
                # GDAL before 3.7, as in older QGIS, warns about a GeoPackage of a later version.
                dataset_options={"VERSION": "1.2"}
                if driver == "GPKG" and not path.exists()
                else {},
                layer_options=options,
            )
        except (DataSourceError, DataLayerError) as error:
            # GDAL quotes whole SQL statements before it comes to the cause.
            cause = re.split(r"failed ?: ", str(error))[-1][-200:]
            raise OSError(f"{_INCOMPLETE} ({cause})") from error
    rows = len(next(iter(columns.values())))
    if not _is_whole(path, layer if driver == "GPKG" else None, rows, geometry is not None):
        raise OSError(_INCOMPLETE)


def _is_whole(path: Path, layer: str | None, rows: int, spatial: bool) -> bool:
    """GDAL does not report a write that fails while it closes a file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            last = pyogrio.read_dataframe(path, layer=layer, skip_features=rows - 1)
    except (DataSourceError, DataLayerError, shapely.errors.GEOSException):
        return False
    if len(last) != 1 or last.shape[1] <= spatial:
        return False
    if not spatial:
        return True
    if layer and not pyogrio.read_info(path, layer=layer)["capabilities"]["fast_spatial_filter"]:
        return False
    return last.geometry.notna().all() and all(
        part.stat().st_size for part in path.parent.iterdir()
    )


def _fitting(columns: list[pd.Series], suffix: str) -> int:
    """How many of the columns, from the first, the format has room for."""
    most = FORMATS[suffix].columns or len(columns)
    if suffix != ".shp" or len(columns) * _DBF_LONGEST <= _DBF_ROW:
        return most

    def width(column: pd.Series) -> int:
        if column.dtype.kind in "biuf":
            return _DBF_NUMBER
        longest = max((len(str(cell).encode()) for cell in storable(column).dropna()), default=0)
        return min(max(longest, _DBF_TEXT), _DBF_LONGEST)

    return min(most, int((np.cumsum([width(column) for column in columns]) <= _DBF_ROW).sum()))


def write_units(
    territory: Territory, plan: ScoredPlan, numbers: Ints, path: Path, levels: Sequence[Level]
) -> Fields:
    """Write the units with their zone. Gives the fields of the ids and the input's columns."""
    form, own = FORMATS[path.suffix], zone_columns(plan, numbers)
    names, values = map(list, zip(*unit_columns(territory), strict=True))
    options = {}
    if (ids := stored_as(territory.table).feature_ids) is not None:
        # A GeoPackage sorts its rows by feature id, and the units are to stay in their order.
        sorts = form.driver == "GPKG" and (ids[0] < 0 or (np.diff(ids) <= 0).any())
        own["source_fid" if sorts else _FEATURE_ID] = ids
        options = {"ID_FIELD": _FEATURE_ID} if form.driver == "GeoJSON" else {}
    fields = field_names(names, (*_RESERVED, *own), form.name_bytes)
    fields = fields[: _fitting(values, path.suffix)]
    columns = dict(zip(fields, values, strict=False)) | own
    extras = unit_extras(territory, plan, levels)
    columns |= giving_way(extras, (*_RESERVED, *columns), form.name_bytes)
    _write(columns, territory.packed_geometry, path, UNITS, **options)
    return list(zip(names, [*fields, *[None] * (len(names) - len(fields))], strict=True))


def write_zones(
    territory: Territory, plan: ScoredPlan, numbers: Ints, path: Path, levels: Sequence[Level]
) -> Fields:
    """A GeoPackage also gets a layer for the other level of zones."""
    form, frame = FORMATS[path.suffix], zone_layer(plan, numbers)
    fields = field_names(frame.columns, _RESERVED, form.name_bytes)
    columns = {field: frame.iloc[:, place] for place, field in enumerate(fields)}
    _write(columns, zone_polygons(territory, plan.labels, len(numbers)), path, ZONES)
    for level in levels_to_write(territory, levels) if form.driver == "GPKG" else ():
        shapes = zone_polygons(territory, level.of_unit, len(level.names))
        columns = {level.key: level.names, "units": np.bincount(level.of_unit + 1)[1:]}
        if not level.above:
            first = np.unique(level.of_unit, return_index=True)[1][-len(level.names) :]
            columns |= {name: own[first] for name, own in zone_columns(plan, numbers).items()}
        _write(columns, shapes, path, f"{level.key}s")
    return list(zip(frame.columns, fields, strict=True))


def write_sites(
    territory: Territory,
    marks: ProblemSummary,
    plan: ScoredPlan,
    references: Sequence[ScoredPlan],
    path: Path,
) -> None:
    """Add a layer of the open and closed sites to a GeoPackage, where sites were chosen."""
    if marks.candidates is None or plan.facts.site is None:
        return
    table, points = site_table(territory, marks, plan, references), None
    xy = marks.candidates.xy[table.index]
    own, plane = territory.packed_geometry, territory.packed_shapes
    if own is not None and plane is not None and np.isfinite(xy).all():
        points = gpd.GeoSeries(shapely.points(xy), crs=plane.crs)
        points = points.to_crs(own.crs) if own.crs and points.crs else points
    _write(dict(table.reset_index(drop=True).items()), points, path, "sites")
