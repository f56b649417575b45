"""Zones as polygons, in the input's CRS or in degrees."""

import io
import warnings

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyproj.exceptions import ProjError

from districting.arrays import Geometries, Ints
from districting.errors import listing
from districting.model.scorer import ScoredPlan
from districting.results.zones import dissolved
from districting.territory.core import Territory
from districting.territory.geometry.locating import is_of_points

# GDAL's default of 7 moves a vertex by a centimetre, which can make a thin shape invalid.
RFC_7946 = {"RFC7946": "YES", "COORDINATE_PRECISION": 13}
# A side that is straight in one CRS bends in another, by about a millimetre over this length.
_LONGEST_SIDE = 200.0
_MOST_VERTICES_ADDED = 200_000


def zone_polygons(territory: Territory, labels: Ints, zones: int) -> gpd.GeoSeries | None:
    """The zones in the input's CRS. A zone of points is the land that is nearest to them."""
    own, cells = territory.packed_geometry, territory.packed_shapes
    if own is None:
        return None
    if cells is None or not is_of_points(territory):
        return gpd.GeoSeries(dissolved(own, labels, zones), crs=own.crs)
    shapes = dissolved(cells, labels, zones)
    if cells.crs is None:
        metres = 1.0 if own.crs is None else own.crs.axis_info[0].unit_conversion_factor
        shapes = shapely.transform(shapes, lambda xy: xy / metres)
    elif not cells.crs.equals(own.crs):
        side = max(_LONGEST_SIDE, np.nansum(shapely.length(shapes)) / _MOST_VERTICES_ADDED)
        crs = own.crs or 4326
        placed = gpd.GeoSeries(shapely.segmentize(shapes, side), crs=cells.crs).to_crs(crs)
        shapes = _cut(placed.to_numpy()) if placed.crs.is_geographic else placed.to_numpy()
        broken = shapely.is_geometry(shapes) & ~shapely.is_valid(shapes)
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    return gpd.GeoSeries(shapes, crs=own.crs)


def warn_of_shared_places(territory: Territory, plan: ScoredPlan) -> None:
    """No boundary can part points that stand in one place."""
    if territory.xy is None or not is_of_points(territory):
        return
    place = np.unique(territory.xy, axis=0, return_inverse=True)[1].ravel()
    zones = np.bincount(np.unique(np.column_stack([place, plan.labels]), axis=0)[:, 0])
    if (torn := zones[place] > 1).any():
        warnings.warn(
            "These points share their place with a point of another zone, so the polygons cannot "
            f"tell them apart: {listing(territory.ids[torn])}. A .csv has the zone of each.",
            stacklevel=2,
        )


def in_degrees(geometry: gpd.GeoSeries) -> gpd.GeoSeries | None:
    """As longitude and latitude, cut at the antimeridian, or None if the CRS cannot give those."""
    if geometry.crs is None:
        return None
    try:
        degrees = geometry.to_crs(4326)
    except ProjError:
        return None
    if not np.isfinite(degrees.total_bounds).all():
        return None
    return gpd.GeoSeries(_cut(degrees.to_numpy()), crs=4326)


def _cut(degrees: Geometries) -> Geometries:
    """GDAL cuts at the antimeridian as it writes GeoJSON."""
    west, _, east, _ = shapely.bounds(degrees).T
    if not (crossing := (east - west > 180) | (east > 180) | (west < -180)).any():
        return degrees
    frame = gpd.GeoDataFrame(geometry=degrees[crossing], crs=4326)
    pyogrio.write_dataframe(frame, file := io.BytesIO(), driver="GeoJSON", layer_options=RFC_7946)
    cut = degrees.copy()
    cut[crossing] = pyogrio.read_dataframe(file.getvalue()).geometry.to_numpy()
    return cut
