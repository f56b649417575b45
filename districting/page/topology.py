"""The geometry that a page draws: stored once, as whole-number steps on a grid."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Transformer

from districting import pairs
from districting.arrays import Floats, Ints
from districting.display.arcs import OUTSIDE, Arcs, unit_arcs
from districting.page.blocks import blocks
from districting.page.sketch import sketched
from districting.territory.core import Territory
from districting.territory.geometry.locating import is_of_points

# Past this many units a page draws cells: sets of units that nothing on the page tells apart.
MOST_UNITS_DRAWN = 100_000
_MOST_POINTS = 700_000
_FINEST_GRID = 2**24
_COARSEST_GRID = 2**15
_STEPS_ACROSS_A_SMALL_UNIT = 150
_STEPS_ACROSS_A_SMALL_BLOCK = 30
_EARTH_RADIUS = 6_378_137.0
_MERCATOR_LATITUDE_LIMIT = 85.0
# A drawing with no place on Earth is put on the equator, this many metres wide.
_PLACELESS_WIDTH = 100_000.0


def units_are_drawn(territory: Territory) -> bool:
    return len(territory) <= MOST_UNITS_DRAWN


def divided(cells: Ints, groups: Ints) -> Ints:
    """Cells cut further along the borders of groups, which count from -1."""
    return pd.factorize(cells.astype(np.int64) * (int(groups.max()) + 2) + groups + 1)[0]


def one_unit_per_cell(cells: Ints) -> Ints:
    return np.unique(cells, return_index=True)[1]


def topology(
    territory: Territory, cells: Ints, markers: Callable[[Floats], Floats], *, opens: bool = False
) -> dict[str, Any]:
    """The borders between cells, the centres of drawn units, and further points.

    `markers` finds those from the centres of all units, which a sketch moves. With `opens`,
    a cell can be opened to its units.
    """
    kind = _kind(territory)
    if territory.packed_shapes is None:
        territory = sketched(territory)
    assert territory.packed_shapes is not None and territory.xy is not None
    unit_areas, borders = territory.packed_shapes.measures.area, unit_arcs(territory)
    areas = pairs.sums(cells, unit_areas)
    arcs = borders.between(cells).simplified(areas, _MOST_POINTS)
    centres = territory.xy if units_are_drawn(territory) else territory.xy[:0]
    metric = np.vstack([arcs.points, centres, markers(territory.xy)])
    metres = np.ptp(metric, axis=0).max()
    mercator = _web_mercator(territory, metric)
    project = mercator or (lambda xy: (xy - metric[0]) * _PLACELESS_WIDTH / metres)
    points = project(metric)

    small, usual = np.sqrt(np.quantile(areas[areas > 0], [0.02, 0.5]))
    steps = metres / small * _STEPS_ACROSS_A_SMALL_UNIT
    if opens:
        block = np.sqrt(np.quantile(unit_areas[unit_areas > 0], 0.02))
        steps = max(steps, metres / block * _STEPS_ACROSS_A_SMALL_BLOCK)
    steps = np.clip(steps, _COARSEST_GRID, _FINEST_GRID)
    origin, step = points.min(axis=0), np.ptp(points, axis=0).max() / steps

    def on_grid(projected: Floats) -> Ints:
        return np.rint((projected - origin) / step).astype(np.int64)

    dx, dy = np.diff(on_grid(points), axis=0, prepend=0).T
    return {
        "kind": kind,
        "geographic": mercator is not None,
        "origin": origin,
        "step": step,
        "cells": len(areas),
        "cellWidth": usual / metres * steps,
        "centres": len(centres),
        # Small differences deflate better than row numbers do.
        "left": np.diff(arcs.left, prepend=0),
        "right": np.where(arcs.right == OUTSIDE, 0, arcs.right - arcs.left),
        "counts": arcs.counts,
        "dx": dx,
        "dy": dy,
        "links": _links_without_a_border(territory, cells, arcs),
        "blocks": blocks(borders, cells, unit_areas, lambda xy: on_grid(project(xy)))
        if opens
        else None,
    }


def _kind(territory: Territory) -> str:
    if territory.packed_shapes is None:
        return "layout" if territory.xy is None else "nodes"
    return "points" if is_of_points(territory) else "polygons"


def _links_without_a_border(territory: Territory, cells: Ints, arcs: Arcs) -> Ints:
    """Pairs of cells that are neighbours in the graph alone: bridges, corners, gaps."""
    linked = cells[territory.edges]
    linked = pairs.distinct(linked[linked[:, 0] != linked[:, 1]])
    inner = np.column_stack([arcs.left, arcs.right])[arcs.right != OUTSIDE]
    return linked[~pairs.among(linked, inner)].ravel()


def _web_mercator(territory: Territory, points: Floats) -> Callable[[Floats], Floats] | None:
    """What puts these points on a basemap, whole across the antimeridian, if they have a place."""
    assert territory.packed_shapes is not None
    crs = territory.packed_shapes.crs
    if crs is None or crs.geodetic_crs is None:
        return None
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform
    longitude, latitude = to_degrees(*points.T)
    if not np.all(np.abs(latitude) < _MERCATOR_LATITUDE_LIMIT):
        return None
    # The map is cut open along the widest band of longitudes that holds no point.
    held = np.unique(np.floor(longitude))
    west = held[np.diff(held, prepend=held[-1] - 360).argmax()]

    def project(xy: Floats) -> Floats:
        east, north = (longitude, latitude) if xy is points else to_degrees(*xy.T)
        east = np.radians(np.where(east < west, east + 360, east))
        return _EARTH_RADIUS * np.column_stack([east, np.arcsinh(np.tan(np.radians(north)))])

    return project
