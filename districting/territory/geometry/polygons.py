"""A GeoDataFrame's geometry to a territory: shapes, measures and contiguity."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from districting.arrays import Floats, Texts
from districting.errors import InputError
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.core import Territory, with_edges
from districting.territory.geometry.borders import Borders, default_snap, find_borders
from districting.territory.geometry.neighbours import strictly_bordering
from districting.territory.geometry.placement import (
    check_on_globe,
    crs_doubts,
    degrees_note,
    stray_note,
)
from districting.territory.geometry.projection import (
    CrsLike,
    Projection,
    choose_projection,
    parse_crs,
)
from districting.territory.geometry.shapes import (
    check_placed,
    clean_polygons,
    cut_out_inner_units,
    is_point_layer,
    sample_points,
)
from districting.territory.geometry.streets import street_snap
from districting.territory.packed import Packed


def with_geometry(
    territory: Territory,
    geometry: gpd.GeoSeries,
    *,
    crs: CrsLike | None,
    rule: str,
    snap: float | None,
    cross_streets: bool,
) -> Territory:
    """With no `snap`, streets between the units are crossed if `cross_streets`, or else noted."""
    queen, snap = rule == "queen", 0.0 if rule == "strict" else snap
    ids, own = territory.ids, geometry.to_numpy().copy()
    of_points = is_point_layer(own, ids)
    source = geometry.crs if crs is None else parse_crs(crs)
    check_on_globe(source, shapely.bounds(own), ids)
    sample = sample_points(own)
    mislabelled = degrees_note(source, sample, len(own), territory.name) if crs is None else []
    source = parse_crs(4326) if mislabelled else source
    projection, notes = choose_projection(source, sample, territory.name)
    notes += crs_doubts(source, sample, territory.name)
    notes += mislabelled
    if crs is not None and geometry.crs and not geometry.crs.equals(source, ignore_axis_order=True):
        message = (
            f"{territory.name} is read as {source.name} ({option('crs')}), not {geometry.crs.name}."
        )
        notes.append(Note("crs", message))
    if of_points:
        places = shapely.get_coordinates(shapely.centroid(own))
        xy = projection.forward(places)
        check_placed(xy, ids)
        notes += stray_note(places, projection, ids)
        shapes, borders, said = _of_points(xy, projection, ids, queen)
    else:
        own, shapes, repairs = clean_polygons(own, ids, projection)
        shapes, borders, said = _of_polygons(shapes, ids, projection, queen, snap, cross_streets)
        said = [note for note in said if rule != "strict" or note.kind != "snapped"]
        xy = shapes.measures.centroid
        notes += repairs
    territory = replace(
        territory,
        edges=borders.edges,
        border=borders.length,
        xy=xy,
        area=shapes.measures.area,
        perimeter=shapes.measures.perimeter,
        outer=borders.outer,
        packed_geometry=Packed(gpd.GeoSeries(own, crs=source)),
        packed_shapes=shapes,
        notes=(*territory.notes, *notes, *said),
    )
    if rule == "strict" and not of_points:
        return with_edges(territory, strictly_bordering(own))
    return territory


def _of_polygons(
    shapes: Packed,
    ids: Texts,
    projection: Projection,
    queen: bool,
    snap: float | None,
    cross_streets: bool,
) -> tuple[Packed, Borders, list[Note]]:
    areas, by_default = shapes.measures.area, snap is None
    if snap is None:
        snap = default_snap(areas)
    elif snap > (width := np.sqrt(np.median(areas))):
        raise InputError(
            f"{option('snap', _plain(snap))} is wider than the typical unit, {width:,.4g} m. Give "
            f"the width of the gaps, and join farther units with {option('links')}.",
            field="snap",
        )
    multipart = np.diff(shapes.rings.of_unit) > 1
    borders = find_borders(shapes, snap, projection, queen=queen)
    shapes, inner = cut_out_inner_units(shapes, borders)
    if len(inner):
        borders = find_borders(shapes, snap, projection, queen=queen)
    streets = []
    if by_default and (wider := street_snap(shapes, borders.edges, snap)):
        message = (
            f"The units seem to be parted by streets. {option('snap', _plain(wider))} joins them."
        )
        if cross_streets:
            borders = find_borders(shapes, wider, projection, queen=queen)
            message = (
                f"The units seem to be parted by streets, so those that face each other within "
                f"{wider:g} m are taken as neighbours. {option('snap')} sets that distance."
            )
        streets.append(Note("streets", message))
    crossed = bool(streets) and cross_streets
    wide = borders.overlap_area > shapes.measures.area[borders.overlaps].min(axis=1) / 10
    notes = [
        *streets,
        *unit_note("repaired", "Cut a hole for units drawn on top of another", ids[inner]),
        *unit_note(
            "snapped",
            f"Taken as neighbours across an overlap, or a gap of up to {snap:g} m",
            ids[:0] if crossed else ids[np.unique(borders.mended)],
            f"{option('snap')} sets the gap.",
        ),
        *unit_note(
            "overlap",
            "Overlapping by over a tenth of a unit's area",
            ids[np.unique(borders.overlaps[wide])],
            "That area counts twice.",
        ),
        *unit_note(
            "multipart",
            "In several parts",
            ids[multipart],
            "Each stays whole, so its zone may look disconnected.",
        ),
    ]
    return shapes, borders, notes


def _plain(metres: float) -> float:
    """12 and not 12.0, nor 12.000000001."""
    short = float(f"{metres:g}")
    return int(short) if short.is_integer() else short


def _of_points(
    xy: Floats, projection: Projection, ids: Texts, queen: bool
) -> tuple[Packed, Borders, list[Note]]:
    from districting.territory.geometry.points import voronoi_cells

    polygons, coincident = voronoi_cells(xy)
    cells = Packed(gpd.GeoSeries(polygons, crs=projection.crs))
    borders = find_borders(cells, 1e-5, Projection(None), queen=queen)
    # On a lattice, rounding gives diagonal cells a speck of a border.
    real = borders.length > cells.measures.perimeter[borders.edges].min(axis=1) * 1e-5
    kept = real | queen
    borders = replace(borders, edges=borders.edges[kept], length=(borders.length * real)[kept])
    notes = [
        Note("points", "The units are points: each is given its Voronoi cell."),
        *unit_note("coincident", "Points at one place share their cell", ids[coincident]),
    ]
    return cells, borders, notes
