"""Where another layer's polygons overlap the units, and by how much."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from districting.arrays import Bools, Floats, Ints
from districting.errors import InputError
from districting.files import limits
from districting.notes import Note
from districting.territory.chunks import in_chunks
from districting.territory.core import Territory
from districting.territory.geometry.locating import in_plane, with_crs
from districting.territory.geometry.shapes import valid_polygons

# A side that is straight in degrees is a curve on the plane.
_STEP_DEGREES = 0.02


class Pieces(NamedTuple):
    """An entry for each polygon and unit that overlap."""

    polygon: Ints
    unit: Ints
    area: Floats

    def only(self, kept: Bools) -> "Pieces":
        return Pieces(self.polygon[kept], self.unit[kept], self.area[kept])


def dimensions(shapes: gpd.GeoSeries) -> Ints:
    """0 for points, 1 for lines, 2 for polygons and -1 for no shape."""
    own = shapes.to_numpy()
    return np.where(shapely.is_empty(own), -1, shapely.get_dimensions(own))


def laid_over(territory: Territory, shapes: gpd.GeoSeries, name: str, notes: list[Note]) -> Any:
    """Lines, and polygons made valid, in the plane of the units."""
    shapes = with_crs(territory, shapes, name, notes)
    own = shapely.force_2d(shapes.to_numpy())
    if shapes.crs is not None and shapes.crs.is_geographic:
        bounds = shapely.bounds(own)
        long = (abs(bounds) <= 360).all(axis=1) & shapely.is_valid(own)
        long &= (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _STEP_DEGREES
        own[long] = shapely.segmentize(own[long], _STEP_DEGREES)
    laid = in_plane(territory, gpd.GeoSeries(own, crs=shapes.crs), name)
    solid = np.flatnonzero(shapely.get_dimensions(laid) == 2)
    if len(broken := solid[~in_chunks(shapely.is_valid, laid[solid])]):
        laid[broken] = valid_polygons(laid[broken])
        notes.append(Note("repaired", f"Repaired invalid polygons of {name} ({len(broken):,})."))
    return laid


def overlaps(territory: Territory, polygons: Any, name: str) -> Pieces:
    """`polygons` come from `laid_over`."""
    assert territory.packed_shapes is not None
    units = territory.packed_shapes[:]
    polygon, unit = _candidates(polygons, units, name)
    areas = shapely.area(polygons)[polygon], shapely.area(units)[unit]
    larger = np.where(areas[0] >= areas[1], polygons[polygon], units[unit])
    smaller = np.where(areas[0] >= areas[1], units[unit], polygons[polygon])
    # Most pairs are apart or nested, which a prepared shape tells without cutting anything.
    shapely.prepare(larger)
    inside = shapely.contains_properly(larger, smaller)
    cut = np.flatnonzero(~inside)
    cut = cut[shapely.intersects(larger[cut], smaller[cut])]
    shapely.destroy_prepared(larger)
    area = np.where(inside, np.minimum(*areas), 0.0)
    area[cut] = in_chunks(
        lambda some: shapely.area(shapely.intersection(larger[some], smaller[some])), cut, 512
    )
    return Pieces(polygon, unit, area).only(area > 0)


def _candidates(polygons: Any, units: Any, name: str) -> tuple[Ints, Ints]:
    tree, found, count = shapely.STRtree(units), [np.empty((2, 0), dtype=np.int64)], 0
    step = max(1, limits.MOST_OVERLAPS // len(units))
    for start in range(0, len(polygons), step):
        found.append(tree.query(polygons[start : start + step]) + np.array([[start], [0]]))
        if (count := count + found[-1].shape[1]) > limits.MOST_OVERLAPS:
            raise InputError(
                f"The polygons of {name} meet the units in over {limits.MOST_OVERLAPS:,} pairs, "
                "which is the limit. Dissolve those that lie on each other, or give their centres."
            )
    polygon, unit = np.hstack(found)
    return polygon, unit


def largest(group: Ints, area: Floats) -> Bools:
    """The largest entry of each group; among equals, the first."""
    order = np.lexsort([-area.astype(np.float32), group])
    chosen = np.zeros(len(group), dtype=bool)
    chosen[order[np.unique(group[order], return_index=True)[1]]] = True
    return chosen
