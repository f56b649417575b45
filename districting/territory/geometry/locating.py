"""Another layer's shapes, in any CRS, laid over the units."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from districting.arrays import Ints
from districting.errors import InputError
from districting.files.places import read_places
from districting.naming import option
from districting.notes import Note
from districting.territory.chunks import in_chunks
from districting.territory.core import Territory
from districting.territory.geometry.projection import could_be_degrees
from districting.territory.units import located

# A change of CRS may round a point on the territory's edge to just outside it.
ROUNDING_METRES = 0.01
_DEGREES = CRS(4326)


class Layer(NamedTuple):
    # What messages call it.
    name: str
    # Every row of the source, in its order, also those with no shape.
    table: pd.DataFrame
    geometry: gpd.GeoSeries


def other_layer(source: Any, name: str, notes: list[Note], encoding: str | None = None) -> Layer:
    """From a file, a frame or a GeoSeries. A table needs coordinates."""
    frame, said = read_places(located(source, None)[0], id=None, layer=None, encoding=encoding)
    notes += said
    plain = [not isinstance(kind, gpd.array.GeometryDtype) for kind in frame.dtypes]
    table = pd.DataFrame(frame).loc[:, plain].rename(columns=str)
    table.attrs = dict(frame.attrs)
    return Layer(name, table, frame.geometry)


def units_at(
    territory: Territory, points: Any, name: str, notes: list[Note], reach: float = ROUNDING_METRES
) -> Ints:
    """For each point of a GeoSeries, frame or file, the row of its unit, or -1.

    A point in several units, as on a border, goes to the smallest, and among equals to the first.
    One in none goes to the nearest within `reach` metres. Other shapes count as a point inside
    them. `name` is what messages call the points.
    """
    if not isinstance(points, gpd.GeoSeries):
        points = other_layer(points, name, notes).geometry
    points = with_crs(territory, points, name, notes)
    assert territory.packed_geometry is not None and territory.packed_shapes is not None
    spots = points.to_numpy().copy()
    wide = shapely.get_type_id(spots) > shapely.GeometryType.POINT
    spots[wide] = shapely.point_on_surface(spots[wide])
    points = gpd.GeoSeries(spots, crs=points.crs)
    cells, own = territory.packed_shapes[:], territory.packed_geometry[:]
    # A border is straight in the units' own CRS, which is also where a GIS would test it.
    if not is_of_points(territory):
        hosts, spots = own, _moved(points, _crs_of(territory), name)
    else:
        hosts, spots = cells, in_plane(territory, points, name)
    unit, point = shapely.STRtree(spots).query(hosts, predicate="intersects")
    order = np.lexsort([np.arange(len(cells)), shapely.area(cells).astype(np.float32)])
    best = np.full(len(spots), len(cells))
    np.minimum.at(best, point, order.argsort()[unit])
    rows = np.append(order, -1)[best]
    if len(rest := np.flatnonzero(rows < 0)) and reach > 0:
        astray = in_plane(territory, points.iloc[rest], name)
        tree = shapely.STRtree(cells)
        point, unit = tree.query_nearest(astray, max_distance=reach, all_matches=False)
        rows[rest[point]] = unit
    return rows


def require_shapes(territory: Territory, name: str) -> None:
    if territory.packed_shapes is None or territory.packed_geometry is None:
        raise InputError(
            f"{territory.name} is a graph, with no shapes to lay {name} over. Give the units as a "
            "map layer, or a table by their ids."
        )


def is_of_points(territory: Territory) -> bool:
    return territory.packed_geometry is not None and territory.packed_geometry.are_points


def with_crs(
    territory: Territory, shapes: gpd.GeoSeries, name: str, notes: list[Note]
) -> gpd.GeoSeries:
    """With the likeliest CRS if they state none. Refuses what cannot be laid over the units."""
    require_shapes(territory, name)
    assert territory.packed_geometry is not None
    own = _crs_of(territory)
    if shapes.crs is not None and own is None:
        if shapes.crs.is_geographic:
            raise InputError(
                f"{name} is in longitude and latitude, and {territory.name} has no CRS to bring "
                f"it to. Give that with {option('crs')}."
            )
        notes.append(Note("crs", f"{territory.name} is taken to have the CRS of {name}."))
        return shapes.set_crs(None, allow_override=True)
    if own is None:
        return shapes
    sample = shapes.to_numpy()[:: 1 + len(shapes) // 10_000]
    corners = shapely.bounds(sample).reshape(-1, 2)
    like_degrees = could_be_degrees(corners).sum() > np.isfinite(corners[:, 0]).sum() / 2
    in_metres = (
        own.is_projected
        and not could_be_degrees(territory.packed_geometry.extent.reshape(2, 2)).any()
    )
    if shapes.crs is None:
        in_degrees = like_degrees and in_metres
        guess = "be in longitude and latitude" if in_degrees else "have the units'"
        notes.append(Note("crs", f"{name} has no CRS; it is taken to {guess}."))
        return shapes.set_crs(_DEGREES if in_degrees else own)
    if shapes.crs.is_projected and like_degrees:
        # Units may lie near a plane's origin, too.
        if not (in_metres or own.is_geographic) or not (corners % 1 > 0).any():
            return shapes
        taken, guess = _DEGREES, "look like longitude and latitude, and are read as such"
    elif shapes.crs.is_geographic and in_metres and (abs(corners) > 360).any(axis=1).all():
        taken, guess = own, "cannot be degrees, and are taken to be in the units' CRS"
    else:
        return shapes
    message = (
        f"{name} is said to be in {shapes.crs.name}, but its coordinates {guess}. If that is "
        "wrong, save it with its true CRS."
    )
    notes.append(Note("crs", message))
    return shapes.set_crs(taken, allow_override=True)


def in_plane(territory: Territory, shapes: gpd.GeoSeries, name: str) -> Any:
    """Shapes from `with_crs`, in the metres of `territory.shapes`. None where there is no place."""
    assert territory.packed_shapes is not None
    if territory.packed_shapes.crs is not None:
        return _moved(shapes, territory.packed_shapes.crs, name)
    own = _crs_of(territory)
    scale = 1.0 if own is None else own.axis_info[0].unit_conversion_factor
    return shapely.transform(_moved(shapes, own, name), lambda xy: xy * scale)


def _crs_of(territory: Territory) -> CRS | None:
    assert territory.packed_shapes is not None and territory.packed_geometry is not None
    return territory.packed_geometry.crs or (territory.packed_shapes.crs and _DEGREES)


def _moved(shapes: gpd.GeoSeries, crs: CRS | None, name: str) -> Any:
    try:
        moved = shapes.to_numpy().copy()
        if crs is not None and not crs.is_exact_same(shapes.crs):
            forward = Transformer.from_crs(shapes.crs, crs, always_xy=True).transform
            moved = in_chunks(lambda some: _transformed(some, forward), moved, 2**16)
    except ProjError as error:
        raise InputError(
            f"{name} cannot be brought from its CRS, {shapes.crs.name}, to the units'. "
            "Save both in one CRS."
        ) from error
    moved[~np.isfinite(shapely.bounds(moved)).all(axis=1)] = None
    return moved


def _transformed(shapes: Any, forward: Any) -> Any:
    xy = shapely.get_coordinates(shapes)
    xy = np.column_stack(forward(xy[:, 0].copy(), xy[:, 1].copy()))
    if len(xy) == len(shapes) and (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return shapely.points(xy)
    return shapely.set_coordinates(shapes.copy(), xy)
