"""The lines of `roads`, from an extract or a layer, on the units' plane and with their tags."""

import os
import re
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from districting.arrays import Floats
from districting.errors import InputError, concerning, listing
from districting.files.layers.reading import layers_among
from districting.files.layers.staging import address_of
from districting.files.places import read_places
from districting.files.sources.archives import Found, Wanted, opened
from districting.files.sources.file import File
from districting.files.sources.formats import Format, format_of
from districting.files.sources.paths import split_part
from districting.files.tables.reading import tables_among
from districting.naming import option
from districting.notes import Note
from districting.routing import limits
from districting.routing.extracts import Box, is_extract, read_extract
from districting.routing.layer_tags import layer_tags
from districting.routing.plane import on_plane
from districting.routing.profiles import Tags
from districting.territory.core import Territory

_WORLD = (-180.0, -90.0, 180.0, 90.0)
# Among several layers or files: those of OSMnx, of GDAL and of Geofabrik, and the plainly named.
_ROADS = re.compile(r"^(edges|lines)$|(?<![a-z])(road|street|highway)s?(?![a-z])", re.IGNORECASE)
# The tags of the ways that are travelled, and of those that a border may follow.
_KEYS = {True: ("highway",), False: ("highway", "waterway", "railway")}
_OTHER = "To take another layer, put a slash and its name after the file's."


@dataclass(frozen=True, eq=False)
class Lines:
    name: str
    shapes: Any
    tags: list[Tags]
    # OpenStreetMap's lines meet only where they share a point.
    osm: bool
    # Points, such as bollards and gates, and their tags. Only an extract has any.
    barriers: Any = ()
    barrier_tags: tuple[Tags, ...] = ()


def roads_name(source: Any) -> str:
    is_file = isinstance(source, str | os.PathLike)
    return split_part(source)[0].name if is_file else "the layer of roads"


@concerning("roads")
def read_lines(
    territory: Territory, source: Any, area: Floats, notes: list[Note], *, travel: bool
) -> Lines:
    """The roads, for `travel`; or else, for their names, rivers and railways as well.

    Of an extract, only the ways that reach into `area`, which is two corners on the plane.
    """
    name = roads_name(source)
    if isinstance(source, str | os.PathLike):
        with opened(source, Wanted("layer", _among)) as found:
            limits.check_size(found.file, limits.MOST_EXTRACT_BYTES, limits.CLIP)
            if is_extract(found.file):
                return _of_extract(territory, found, name, area, notes, travel)
            source = _layer_path(source, found, notes)
    elif not isinstance(source, gpd.GeoDataFrame | gpd.GeoSeries):
        kind = type(source).__name__
        raise InputError(f"{option('roads')} takes a file or a GeoDataFrame, not a {kind}.")
    frame, said = read_places(source, id=None, layer=None, encoding=None)
    notes += said
    return _of_layer(territory, frame, name, notes, travel)


def _among(files: list[File]) -> list[File]:
    extracts = [file for file in files if file.suffix in (".pbf", ".osm")]
    layers = layers_among(files)
    roads = [file for file in layers if _ROADS.search(file.stem)]
    return extracts or roads or layers or tables_among(files)


def _layer_path(source: Any, found: Found, notes: list[Note]) -> Any:
    """The path on to the very layer, where the user's leaves a choice."""
    path, part = split_part(source)
    whole = path / part if part else path
    if not part and found.members and len(layers_among(found.members)) > 1:
        whole /= found.file.name
        notes.append(Note("roads", f"{path.name}: took {found.file.name} as the roads. {_OTHER}"))
    if found.part or len(layers := _layers(found)) < 2:
        return whole
    lines = [title for title, kind in layers if re.search("Line|Curve", kind)]
    lines = lines or [title for title, kind in layers if kind in ("Unknown", "Geometry")]
    if not lines:
        raise _no_lines(path.name, "lines")
    choices = [title for title in lines if _ROADS.search(title)] or lines
    if len(choices) > 1:
        raise InputError(
            f"{path.name} has several layers of lines: {listing(lines, 20)}. Choose one after a "
            f"slash, as in {option('roads', whole / choices[0])}."
        )
    if len(lines) > 1:
        notes.append(Note("roads", f"{path.name}: took {choices[0]} as the roads. {_OTHER}"))
    return whole / choices[0]


def _layers(found: Found) -> list[tuple[str, str]]:
    """Those with shapes, and their kinds. What cannot be listed is left to the reader's errors."""
    import pyogrio
    from pyogrio.errors import DataSourceError

    if format_of(found.file) not in (Format.LAYER, Format.XML) and found.file.suffix != ".gdb":
        return []
    try:
        return [(title, kind) for title, kind in pyogrio.list_layers(address_of(found)) if kind]
    except DataSourceError:
        return []


def _no_lines(name: str, what: str) -> InputError:
    return InputError(
        f"{name} has no {what}. {option('roads')} takes an .osm.pbf or a layer of lines that "
        "covers the units."
    )


def _of_extract(
    territory: Territory, found: Found, name: str, area: Floats, notes: list[Note], travel: bool
) -> Lines:
    extract = read_extract(found, _KEYS[travel], _in_degrees(territory, area), notes)
    if not extract.tags:
        raise _no_lines(name, f"roads near {territory.name}")
    points = shapely.points(np.reshape([point for _, point in extract.barriers], (-1, 2)))
    both = gpd.GeoSeries(np.concatenate([extract.lines, points]), crs=4326)
    shapes, barriers = np.split(on_plane(territory, both, name, notes), [len(extract.tags)])
    barrier_tags = tuple(tags for tags, _ in extract.barriers)
    return Lines(name, shapes, extract.tags, osm=True, barriers=barriers, barrier_tags=barrier_tags)


def _in_degrees(territory: Territory, area: Floats) -> Box:
    assert territory.packed_shapes is not None
    if territory.packed_shapes.crs is None:
        return _WORLD
    box = shapely.segmentize(shapely.box(*area.ravel()), np.ptp(area, axis=0).max() / 16)
    bounds = gpd.GeoSeries([box], crs=territory.packed_shapes.crs).to_crs(4326).total_bounds
    simple = np.isfinite(bounds).all() and bounds[2] - bounds[0] < 180
    return tuple(bounds.tolist()) if simple else _WORLD


def _of_layer(
    territory: Territory, frame: gpd.GeoDataFrame, name: str, notes: list[Note], travel: bool
) -> Lines:
    tags, osm = layer_tags(frame, name, notes, travel=travel)
    shapes, keys = frame.geometry.to_numpy().copy(), _KEYS[travel]
    wanted = np.array([not osm or any(key in own for key in keys) for own in tags], dtype=bool)
    if osm:
        # Converters make polygons of squares, and of some roundabouts.
        areas = wanted & (shapely.get_dimensions(shapes) == 2)
        shapes[areas] = shapely.boundary(shapes[areas])
    is_line = shapely.get_dimensions(shapes) == 1
    kept = is_line & wanted
    if not kept.any():
        raise _no_lines(name, "roads" if is_line.any() else "lines")
    for left, what in (
        (~is_line, "that are not lines"),
        (is_line & ~wanted, f"that have no {' or '.join(keys)} tag"),
    ):
        if travel and left.any():
            message = f"{name}: left out the features {what} ({left.sum():,})."
            notes.append(Note("roads", message))
    limits.check_points(shapely.get_num_coordinates(shapes[kept]).sum(), name)
    placed = on_plane(territory, gpd.GeoSeries(shapes[kept], crs=frame.crs), name, notes)
    return Lines(name, placed, [tags[row] for row in np.flatnonzero(kept)], osm)
