"""A file of shapes or attributes to a frame."""

import io
import json
import pickle
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from districting.errors import InputError, listing, suggestion
from districting.files import limits
from districting.files.encodings import RAW, codec, recode
from districting.files.fields import remember_fields
from districting.files.layers import shapefiles
from districting.files.layers.staging import address_of
from districting.files.names import find_name
from districting.files.nesting import flattened
from districting.files.sources.archives import Found
from districting.files.sources.file import File
from districting.files.sources.formats import Format, fitting_suffix, format_of
from districting.files.sources.paths import NoSuchPartError
from districting.files.sources.replies import check_download
from districting.memory import MANY_UNITS
from districting.naming import option
from districting.notes import Note

Layer = tuple[pd.DataFrame, list[Note]]
# Whether a layer with these columns and this many rows may be the one that is wanted.
Fits = Callable[[list[str], int], bool]

_PACKED_LAYERS = (".shp", ".gpkg", ".geojson", ".fgb", ".gml", ".kml", ".tab", ".mif")
_RARER_LAYERS = (".sqlite", ".geojsonl", ".geojsons", ".parquet", ".geoparquet", ".feather")


class NoLayerError(InputError):
    """GDAL cannot read the file."""


def layers_among(files: list[File]) -> list[File]:
    found = [file for file in files if file.suffix in _PACKED_LAYERS]
    found += [file for file in files if file.suffix == ".gdb" and file.is_folder]
    folders = {m[0] for file in files if (m := re.match(r"(?i).*\.gdb(?=/)", file.name))}
    found += [File.of(b"", name) for name in sorted(folders)]
    # Beside other layers, a .json is metadata.
    return (
        found
        or [f for f in files if "json" in f.suffix and format_of(f) is Format.JSON_LAYER]
        or [file for file in files if file.suffix in _RARER_LAYERS]
        or [file for file in files if file.suffix == ".dbf"]
    )


def read_layer(
    found: Found, *, id: str | None, encoding: str | None, attributes: Fits | None = None
) -> Layer:
    """With `attributes`, the shapes are left out, and that chooses among several layers."""
    file, kind = found.file, format_of(found.file)
    if kind is Format.SHAPEFILE:
        if found.part is not None and not find_name(found.part, [file.stem]):
            found.refuse_part()
        return _read_shapefile(found, encoding, shapes=attributes is None)
    if kind is Format.ARROW:
        return _read_arrow(file, shapes=attributes is None), []
    check_download(file)
    options = {}
    if kind is Format.JSON_LAYER:
        # Or else an id such as 2020-01-05 becomes a date.
        options["DATE_AS_STRING"] = "YES"
    if kind is Format.XML and fitting_suffix(file) in (".gml", ".xml"):
        options["WRITE_GFS"] = "NO"
    address = address_of(found)
    return read_address(address, file.name, id, found.part, encoding, attributes, **options)


def _read_shapefile(found: Found, encoding: str | None, *, shapes: bool) -> Layer:
    import pyogrio

    parts = shapefiles.parts_of(found)
    name = parts.get(".shp", found.file).name
    shapefiles.check_shapefile(parts, name, shapes=shapes)
    declared = shapefiles.stated_encoding(parts)
    address = shapefiles.shapefile_address(found, parts if shapes else {".dbf": parts[".dbf"]})
    if declared is None:
        # The .dbf may name a code page, but most writers put Latin-1 there whatever the text.
        marked = _about(address, name)["encoding"]
        declared = None if marked in (RAW, "UTF-8", "CP1252") else codec(marked)
    frame, notes = _gdal(pyogrio.read_dataframe, address, name, encoding=RAW, on_invalid="fix")
    frame, decoding = recode(frame, name, encoding, declared)
    remember_fields(frame, lambda: _about(address, name, encoding=RAW).get("dtypes", ()))
    return frame, notes + decoding


def read_address(
    address: str,
    name: str,
    id: str | None,
    layer: str | None,
    encoding: str | None,
    attributes: Fits | None = None,
    **options: Any,
) -> Layer:
    """Read what GDAL finds at an address."""
    import pyogrio

    listed = _gdal(pyogrio.list_layers, address, name)[0]
    titles = [title for title, kind in listed if kind or attributes] or [t for t, _ in listed]
    if attributes and layer is None and len(titles) > 1:
        infos = {title: _about(address, name, layer=title, **options) for title in titles}
        fitting = [t for t, i in infos.items() if attributes([*i.get("fields", ())], i["features"])]
        titles = fitting or titles
    title = _choose_layer(titles, layer, name, "layer" if attributes is None else None)
    if len(listed) > 1:
        options["layer"] = title
    info = _about(address, name, **options)
    limits.check_units(info["features"], name)
    options |= {"on_invalid": "fix", "fid_as_index": True, "read_geometry": attributes is None}
    try:
        frame, notes = _gdal(pyogrio.read_dataframe, address, name, **options)
    except UnicodeDecodeError:
        frame, notes = _gdal(pyogrio.read_dataframe, address, name, encoding=RAW, **options)
        frame, decoding = recode(frame, name, encoding, "utf-8")
        notes += decoding
    # GeoJSON's and GeoPackage's own feature ids are no columns to GDAL.
    wanted = id is not None and id.lower() in ("id", "fid", "objectid")
    frame.index.name = id if wanted and not find_name(str(id), frame.columns) else None
    remember_fields(frame, lambda: info.get("dtypes", ()))
    if "DATE_AS_STRING" in options:
        _parse_objects(frame)
    frame, nesting = flattened(frame, name)
    return frame, notes + nesting


def _about(address: str, name: str, **options: Any) -> dict[str, Any]:
    import pyogrio

    return _gdal(pyogrio.read_info, address, name, **options)[0]


def _parse_objects(frame: pd.DataFrame) -> None:
    """Older versions of pyogrio give a nested property as the text that GDAL makes of it."""
    for column in frame.select_dtypes(["object", "string"]):
        filled = frame[column].dropna()
        if len(filled) and all(isinstance(v, str) and v.startswith('{ "') for v in filled):
            with suppress(ValueError):
                frame[column] = frame[column].map(json.loads, na_action="ignore")


def _choose_layer(titles: list[str], layer: str | None, name: str, field: str | None) -> str:
    if not titles:
        raise InputError(f"{name} has no layers.")
    if len(titles) == 1 and layer in (None, PurePosixPath(name).stem):
        return titles[0]
    if layer is None:
        how = f"with {option(field)}" if field else f"after a slash, as in {name}/{titles[0]}"
        raise InputError(
            f"{name} has several layers: {listing(titles, 20)}. Choose one {how}.", field=field
        )
    if (found := find_name(layer, titles)) is None:
        raise NoSuchPartError(f"{name} has no layer {layer!r}. {suggestion(layer, titles)}")
    return found


def _gdal(call: Any, source: str, name: str, **options: Any) -> tuple[Any, list[Note]]:
    """Call pyogrio, with its errors as InputError and GDAL's warnings as notes."""
    import pyogrio
    import shapely
    from pyogrio.errors import CRSError, DataLayerError, DataSourceError

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            result = call(source, **options)
        except UnicodeDecodeError:
            if call is pyogrio.read_dataframe and "encoding" not in options:
                raise
            return {"features": 0, "encoding": RAW}, []
        except CRSError as error:
            raise InputError(
                f"The CRS of {name} is damaged ({error}). Remove its .prj, and give "
                f"{option('crs')}."
            ) from error
        except (DataSourceError, DataLayerError, shapely.errors.GEOSException) as error:
            cause = str(error).split("; It might help")[0].rstrip(". ").replace(source, name)
            raise NoLayerError(
                f"{name} cannot be read: it is truncated, damaged or not a map layer ({cause}). "
                "Get the file again, or save it as a GeoPackage."
            ) from error
    if isinstance(result, pd.DataFrame) and len(result) > MANY_UNITS:
        _renew_texts(result)
    said = dict.fromkeys(str(w.message) for w in caught if w.category is RuntimeWarning)
    # Each JSON driver is offered the option that only one of them has.
    said = {text: None for text in said if "support open option" not in text}
    return result, [Note("file", f"{name}: {listing(said, 3)}")] if said else []


def _renew_texts(frame: pd.DataFrame) -> None:
    """They were made between the rows' WKB, and Python cannot give that memory back around them."""
    for place, kind in enumerate(frame.dtypes):
        if pd.api.types.is_string_dtype(kind):
            frame.isetitem(place, pickle.loads(pickle.dumps(frame.iloc[:, place])))


def _read_arrow(file: File, *, shapes: bool) -> pd.DataFrame:
    import geopandas as gpd

    library = gpd if shapes else pd
    reader = library.read_parquet if file.head.startswith(b"PAR1") else library.read_feather
    try:
        with file.open() as stream:
            frame = reader(io.BytesIO(stream.read()))
    except ImportError as error:
        raise InputError(f"Reading {file.name} needs pyarrow: pip install pyarrow") from error
    except ValueError as error:
        raise InputError(f"{file.name} cannot be read: {error}") from error
    return frame if shapes else frame.drop(columns="geometry", errors="ignore")
