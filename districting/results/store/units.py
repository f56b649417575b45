"""A run's units: in recommended.gpkg, and in arrays.npz whatever that layer does not hold."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from districting.files.cells import as_texts
from districting.files.fields import STORED_AS, StoredAs, stored_as
from districting.files.gdal_paths import gdal_input
from districting.results import layers
from districting.results.columns import cells, is_numbered, storable
from districting.results.layers import Fields
from districting.results.store import arrays_file
from districting.results.store.arrays_file import Arrays, Stored, as_array, as_value
from districting.territory.core import Territory


def _pack_column(key: str, column: pd.Series) -> Arrays:
    column = storable(column)
    if column.dtype.kind in "biufM" and (values := column.to_numpy()).dtype.kind != "O":
        return {key: values}
    plain = [c if c is None or isinstance(c, int | float) else str(c) for c in cells(column)]
    return {f"{key}_json": as_array(plain)}


def _unpack_column(key: str, arrays: Stored) -> pd.Series:
    return pd.Series(arrays[key] if key in arrays else as_value(arrays[f"{key}_json"]))


def _pack_index(index: pd.Index | None) -> Arrays:
    if index is None:
        return {}
    arrays = {"index": as_array([None if name is None else str(name) for name in index.names])}
    for level in range(index.nlevels):
        arrays |= _pack_column(f"index_{level}", pd.Series(index.get_level_values(level)))
    return arrays


def _unpack_index(arrays: Stored) -> pd.Index | None:
    if "index" not in arrays:
        return None
    names = as_value(arrays["index"])
    levels = [_unpack_column(f"index_{level}", arrays) for level in range(len(names))]
    if len(levels) == 1:
        return pd.Index(levels[0], name=names[0])
    return pd.MultiIndex.from_arrays(levels, names=names)


def pack(territory: Territory, fields: Fields | None) -> Arrays:
    """`fields` is None if the layer could not be written."""
    arrays = arrays_file.pack_territory(territory) | _pack_index(territory.index)
    field_of = dict((fields or [])[is_numbered(territory) :])
    columns = [[str(name), field_of.get(name)] for name in territory.table.columns]
    for place, (_, field) in enumerate(columns):
        if field is None:
            arrays |= _pack_column(f"column_{place}", territory.table.iloc[:, place])
    if fields is None and territory.packed_geometry is not None:
        arrays |= arrays_file.pack_wkb("unit", territory.packed_geometry[:])
    stored = stored_as(territory.table)
    if stored.feature_ids is not None:
        arrays["feature_ids"] = stored.feature_ids
    about = {"id": fields and fields[0][1], "columns": columns, "types": dict(stored.types)}
    if territory.name_column is not None:
        about["name"] = territory.name_column
    return arrays | {"fields": as_array(about)}


def needs_layer(arrays: Stored) -> bool:
    return as_value(arrays["fields"])["id"] is not None


def unpack(path: Path, arrays: Stored) -> dict[str, Any]:
    """The fields of a Territory that the arrays and the layer at `path` give."""
    about, ids = as_value(arrays["fields"]), arrays_file.unit_ids(arrays)
    units = pd.DataFrame(index=pd.RangeIndex(len(ids)))
    if needs_layer(arrays):
        with gdal_input(path) as plain:
            units = pyogrio.read_dataframe(plain, layer=layers.UNITS)
        # A GIS that merely opens a GeoPackage changes its bytes, so the ids are checked instead.
        if as_texts(units[about["id"]]).tolist() != as_texts(ids).tolist():
            raise ValueError("Its units are not the run's.")
        units[about["id"]] = ids
    elif "unit_wkb" in arrays:
        units = gpd.GeoDataFrame(geometry=arrays_file.unpack_wkb("unit", arrays))
    columns = {
        name: _unpack_column(f"column_{place}", arrays) if field is None else units[field]
        for place, (name, field) in enumerate(about["columns"])
        if field is None or field in units
    }
    table = pd.DataFrame(columns, index=units.index)
    if about.get("types") or "feature_ids" in arrays:
        table.attrs[STORED_AS] = StoredAs(about["types"], arrays.get("feature_ids"))
    found = arrays_file.unpack_territory(arrays, units)
    return found | {
        "table": table,
        "index": _unpack_index(arrays),
        "name_column": about.get("name"),
    }
