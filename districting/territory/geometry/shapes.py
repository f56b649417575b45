"""The input's geometry to valid polygons in metres."""

from typing import Any

import numpy as np
import shapely

from districting.arrays import Bools, Floats, Ints, Texts
from districting.errors import InputError, listing
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.chunks import by_chunks, in_chunks
from districting.territory.geometry.borders import Borders
from districting.territory.geometry.projection import Projection
from districting.territory.packed import POLYGONAL, Packed, Rings

# Sides longer than this are curves on the ground, and get more vertices.
_LONGEST_DEGREES = 0.5


def is_point_layer(geometry: Any, ids: Texts) -> bool:
    """Refuses units with no geometry, and lines or points among polygons."""
    missing = shapely.is_missing(geometry) | shapely.is_empty(geometry)
    missing |= ~in_chunks(_is_finite, geometry)
    if missing.any():
        raise InputError(
            f"Geometry is missing for {listing(ids[missing])}. "
            "Give those units a shape or coordinates, or remove their rows."
        )
    dimensions = shapely.get_dimensions(geometry)
    if dimensions.any():
        _refuse_flat(dimensions < 2, ids)
    return not dimensions.any()


def _is_finite(geometry: Any) -> Bools:
    points, unit = shapely.get_coordinates(geometry, return_index=True)
    finite = np.ones(len(geometry), dtype=bool)
    finite[unit[np.flatnonzero(~np.isfinite(points.ravel())) // 2]] = False
    return finite


def _refuse_flat(flat: Bools, ids: Texts) -> None:
    if flat.any():
        raise InputError(
            f"These units are lines or points, with no area: {listing(ids[flat])}. A layer must "
            "be all polygons or all points: redraw those units, or remove their rows."
        )


def sample_points(geometry: Any) -> Floats:
    """Enough vertices to show the territory's extent."""
    bounds = shapely.bounds(geometry)
    extremes = np.concatenate([bounds.argmin(axis=0), bounds.argmax(axis=0)])
    spread = shapely.get_coordinates(geometry[:: 1 + len(geometry) // 500])
    outermost = shapely.get_coordinates(geometry[extremes])
    return np.vstack([spread[:: 1 + len(spread) // 5000], outermost])


def clean_polygons(
    geometry: Any, ids: Texts, projection: Projection
) -> tuple[Any, Packed, list[Note]]:
    """The input's geometry repaired, and the same in metres."""
    own, flat = geometry.copy(), geometry.copy()
    raised = shapely.has_z(flat) | shapely.has_m(flat)
    flat[raised] = shapely.force_2d(flat[raised])
    if projection.seam is not None:
        flat = shapely.transform(flat, projection.unwrap)
    mixed = ~np.isin(shapely.get_type_id(flat), POLYGONAL)
    broken = _repair(flat, mixed)
    _refuse_flat(shapely.is_empty(flat), ids)
    if projection.seam is not None:
        # Halves that meet at the antimeridian were merged just now, which mends nothing.
        broken &= mixed | ~shapely.is_valid(own)
    own[broken] = valid_polygons(own[broken])
    shapes, repaired = _in_metres(flat, ids, projection)
    broken |= repaired
    resized = np.diff(shapes.rings.first_points) != shapely.get_num_coordinates(own)
    shapes.altered = broken | raised | resized | (projection.seam is not None)
    notes = [
        *unit_note("repaired", "Repaired invalid polygons", ids[broken & ~mixed]),
        *unit_note("repaired", "Kept only the polygons of geometry collections", ids[mixed]),
    ]
    if raised.any():
        notes.append(Note("heights", "Z values are ignored: lengths and areas are on the plane."))
    return own, shapes, notes


def _in_metres(flat: Any, ids: Texts, projection: Projection) -> tuple[Packed, Bools]:
    """Also which of them projection left in need of repair."""
    broken, bounds = np.zeros(len(flat), dtype=bool), np.zeros((len(flat), 4))
    if projection.transformer is None and projection.scale == 1:
        return Packed(Rings.of(flat), projection.crs), broken

    def placed(rows: Ints) -> Rings:
        shapes = _project(flat[rows], projection)
        bounds[rows] = shapely.bounds(shapes)
        if np.isfinite(bounds[rows]).all():
            broken[rows] = _repair(shapes, broken[rows])
        return Rings.of(shapes)

    rings = Rings.joined(by_chunks(placed, np.arange(len(flat))))
    check_placed(bounds, ids)
    _refuse_flat(np.diff(rings.of_unit) == 0, ids)
    return Packed(rings, projection.crs), broken


def check_placed(coordinates: Floats, ids: Texts) -> None:
    if (lost := ~np.isfinite(coordinates).all(axis=1)).any():
        raise InputError(
            f"These units lie outside their coordinate system: {listing(ids[lost])}. "
            f"Correct them, or give the true system with {option('crs')}."
        )


def _project(shapes: Any, projection: Projection) -> Any:
    if projection.in_degrees:
        shapes = shapes.copy()
        bounds = shapely.bounds(shapes)
        wide = np.flatnonzero(np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) > _LONGEST_DEGREES)
        points, unit = shapely.get_coordinates(shapes[wide], return_index=True)
        steps = abs(np.diff(points, axis=0)).max(axis=1, initial=0)
        long = wide[np.unique(unit[1:][(steps > _LONGEST_DEGREES) & (np.diff(unit) == 0)])]
        shapes[long] = shapely.segmentize(shapes[long], _LONGEST_DEGREES)
    return shapely.transform(shapes, projection.forward)


def _repair(shapes: Any, also: Bools) -> Bools:
    broken = also | ~in_chunks(shapely.is_valid, shapes)
    shapes[broken] = valid_polygons(shapes[broken])
    return broken


def valid_polygons(shapes: Any) -> Any:
    """Valid shapes with nothing but their polygons."""
    fixed = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(fixed), POLYGONAL)):
        parts = shapely.get_parts(fixed[row])
        while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
            parts = shapely.get_parts(parts)
        fixed[row] = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    return fixed


def cut_out_inner_units(shapes: Packed, borders: Borders) -> tuple[Packed, Ints]:
    """Give a unit the hole it lacks for each unit drawn on top of it. Also the inner rows."""
    areas = shapes.measures.area[borders.overlaps]
    order = areas.argsort(axis=1)
    inner, outer = np.take_along_axis(borders.overlaps, order, axis=1).T
    nested = borders.overlap_area > 0.999 * areas.min(axis=1)
    nested &= areas.min(axis=1) < 0.99 * areas.max(axis=1)
    hosts = np.unique(outer[nested])
    holes = [shapely.union_all(shapes[inner[nested & (outer == host)]]) for host in hosts]
    rest = shapely.difference(shapes[hosts], np.array(holes, dtype=object))
    # A unit that others cover entirely, such as a total row, has to keep some area.
    kept = shapely.area(rest) > 0.001 * shapes.measures.area[hosts]
    cut = np.unique(inner[nested & np.isin(outer, hosts[kept])])
    return shapes.replaced(hosts[kept], rest[kept]) if len(cut) else shapes, cut
