"""A layer's shapes as plain arrays, which take under half of the memory that GEOS does.

GEOS objects are made only for the rows that are asked for, so a state's blocks never all exist.
"""

from __future__ import annotations

import struct
import sys
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from districting.arrays import Bools, Floats, Geometries, Ints
from districting.territory.chunks import by_chunks, in_chunks

POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
# A layer with fewer vertices is not worth packing.
_LEAST_PACKED = 1_000_000


def _offsets(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)])


def ranges(firsts: Ints, sizes: Ints) -> Ints:
    """For each of `firsts` in turn, so many numbers from it upward."""
    starts = _offsets(sizes)
    return np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], sizes)


def _members(offsets: Ints, rows: Ints) -> tuple[Ints, Ints]:
    sizes = offsets[rows + 1] - offsets[rows]
    return ranges(offsets[rows], sizes), _offsets(sizes)


class Rings(NamedTuple):
    """Polygons as GeoArrow has them: offsets lead from units to parts, to rings and to points."""

    points: Floats
    of_ring: Ints
    of_part: Ints
    of_unit: Ints
    multi: Bools

    @classmethod
    def of(cls, polygons: Geometries) -> Rings:
        return cls.joined(by_chunks(cls._of_few, polygons))

    @classmethod
    def _of_few(cls, polygons: Geometries) -> Rings:
        multi = shapely.get_type_id(polygons) != shapely.GeometryType.POLYGON
        # Taking a part or a ring copies it, so that is left to the few that have several.
        parts, unit = polygons, np.arange(len(polygons))
        if multi.any():
            parts, unit = shapely.get_parts(polygons, return_index=True)
        sizes = shapely.get_num_coordinates(parts)
        parts, unit, sizes = parts[sizes > 0], unit[sizes > 0], sizes[sizes > 0]
        rings = 1 + shapely.get_num_interior_rings(parts)
        sizes = np.repeat(sizes, rings)
        holed = shapely.get_rings(parts[rings > 1])
        sizes[np.repeat(rings > 1, rings)] = shapely.get_num_coordinates(holed)
        counts = sizes, rings, np.bincount(unit, minlength=len(polygons))
        of_ring, of_part, of_unit = map(_offsets, counts)
        return cls(shapely.get_coordinates(polygons), of_ring, of_part, of_unit, multi)

    @classmethod
    def joined(cls, pieces: Iterable[Rings]) -> Rings:
        # A bytearray grows in place, so the points are never held twice.
        held, rest = bytearray(), []
        for piece in pieces:
            held += piece.points.tobytes()
            rest.append(piece[1:])
        points, (*levels, multi) = np.frombuffer(held).reshape(-1, 2), zip(*rest, strict=True)
        of_ring, of_part, of_unit = (
            _offsets(np.concatenate([np.diff(each) for each in level])) for level in levels
        )
        return cls(points, of_ring, of_part, of_unit, np.concatenate(multi))

    @property
    def first_points(self) -> Ints:
        """The offsets from units to points."""
        return self.of_ring[self.of_part[self.of_unit]]

    def polygons(self, rows: Ints) -> Geometries:
        parts, of_unit = _members(self.of_unit, rows)
        rings, of_part = _members(self.of_part, parts)
        points, of_ring = _members(self.of_ring, rings)
        found = np.full(len(rows), shapely.Polygon(), dtype=object)
        if len(parts):
            given = self.points.take(points, axis=0), (of_ring, of_part)
            made = shapely.from_ragged_array(shapely.GeometryType.POLYGON, *given)
            unit = np.repeat(np.arange(len(rows)), np.diff(of_unit))
            found[unit], multi = made, self.multi[rows[unit]]
            if multi.any():
                shapely.multipolygons(made[multi], indices=unit[multi], out=found)
        return found

    def as_wkb(self) -> NDArray[np.object_]:
        """What `shapely.to_wkb` gives. A polygon of one ring is only a header before its points."""
        first, size = self.first_points, self.points.strides[0]
        plain = ~self.multi & (np.diff(self.of_part[self.of_unit]) == 1)
        header, held = (
            struct.Struct("=BIII").pack,
            self.points.reshape(-1).view(np.uint8).data,
        )
        order, records = int(sys.byteorder == "little"), np.empty(len(plain), dtype=object)
        records[plain] = [
            header(order, 3, 1, end - start) + held[start * size : end * size]
            for start, end in zip(
                first[:-1][plain].tolist(), first[1:][plain].tolist(), strict=True
            )
        ]
        records[~plain] = shapely.to_wkb(self.polygons(np.flatnonzero(~plain)))
        return records


class Measures(NamedTuple):
    area: Floats
    perimeter: Floats
    centroid: Floats
    bounds: Floats


def _measured(polygons: Geometries) -> Floats:
    centres = shapely.bounds(shapely.centroid(polygons))[:, :2]
    sizes = shapely.area(polygons), shapely.length(polygons)
    return np.column_stack([*sizes, centres, shapely.bounds(polygons)])


class Packed:
    """Indexed by a slice, rows or a mask, it gives an array of geometries."""

    def __init__(self, shapes: Rings | gpd.GeoSeries, crs: Any = None) -> None:
        self.crs = gpd.GeoSeries([], crs=crs).crs if isinstance(shapes, Rings) else shapes.crs
        vars(self)["rings" if isinstance(shapes, Rings) else "series"] = shapes
        # Where it is known, the units that are not just the input's own, projected.
        self.altered: Bools | None = None

    @cached_property
    def series(self) -> gpd.GeoSeries:
        """All the GEOS objects, which are kept from then on."""
        return gpd.GeoSeries(in_chunks(self.rings.polygons, np.arange(len(self))), crs=self.crs)

    @cached_property
    def rings(self) -> Rings:
        return Rings.of(self.series.to_numpy())

    @cached_property
    def measures(self) -> Measures:
        table = in_chunks(_measured, self)
        return Measures(*(table[:, part].copy() for part in (0, 1, slice(2, 4), slice(4, 8))))

    @property
    def extent(self) -> Floats:
        """West, south, east and north."""
        bounds = self.measures.bounds
        return np.append(np.nanmin(bounds[:, :2], axis=0), np.nanmax(bounds[:, 2:], axis=0))

    @property
    def _live(self) -> Geometries | None:
        return np.asarray(self.series.array) if "series" in vars(self) else None

    def __len__(self) -> int:
        return len(self.series) if "series" in vars(self) else len(self.rings.multi)

    def __getitem__(self, rows: Any) -> Geometries:
        if (live := self._live) is not None:
            return live[rows]
        if isinstance(rows, slice):
            return self.rings.polygons(np.arange(*rows.indices(len(self))))
        return self.rings.polygons(
            np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp)
        )

    @property
    def are_points(self) -> bool:
        return (live := self._live) is not None and not shapely.get_dimensions(live[:1]).any()

    @property
    def vertices(self) -> int:
        live = self._live
        return len(self.rings.points) if live is None else shapely.get_num_coordinates(live).sum()

    @property
    def kinds(self) -> set[str]:
        if self._live is None:
            return {("Polygon", "MultiPolygon")[multi] for multi in set(self.rings.multi.tolist())}
        return set(self.series.geom_type.dropna())

    @property
    def has_z(self) -> bool:
        return (live := self._live) is not None and bool(shapely.has_z(live).any())

    def as_wkb(self) -> NDArray[np.object_]:
        return self.rings.as_wkb() if (live := self._live) is None else shapely.to_wkb(live)

    def coordinates(self) -> Floats:
        live = self._live
        return self.rings.points if live is None else shapely.get_coordinates(live)

    def replaced(self, rows: Ints, polygons: Geometries) -> Packed:
        def piece(chunk: Ints) -> Rings:
            own, inside = self[chunk].copy(), (chunk[0] <= rows) & (rows <= chunk[-1])
            own[rows[inside] - chunk[0]] = polygons[inside]
            return Rings.of(own)

        changed = Packed(Rings.joined(by_chunks(piece, np.arange(len(self)))), self.crs)
        if self.altered is not None:
            changed.altered = self.altered | np.isin(np.arange(len(self)), rows)
        return changed

    def compacted(self) -> Packed:
        """Without its GEOS objects, if they are many and arrays can give them back as they are."""
        if (live := self._live) is None or self.vertices < _LEAST_PACKED:
            return self
        flat = not (shapely.has_z(live) | shapely.has_m(live)).any()
        polygonal = np.isin(shapely.get_type_id(live), POLYGONAL).all()
        return Packed(Rings.of(live), self.crs) if flat and polygonal else self
