"""Polygons as arcs: each border once, with the unit on either side.

Any grouping of units is dissolved by picking the arcs whose sides differ, and an arc that is
simplified once cannot open a gap between its two units.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from pandas.util import hash_array

from districting.arrays import Bools, Floats, Ints
from districting.territory.core import Territory

Geometries = NDArray[np.object_]

OUTSIDE = -1
# As shares of the median unit's width: the slivers to close, and the vertices to take as one.
_GAP_WIDTH = 1e-2
_SNAP_DISTANCE = 2e-4
_MENDING_ROUNDS = 3
# Detail is kept down to this share of the territory's width, or of the narrower unit's.
_DETAIL_OF_WHOLE = 1 / 6000
_DETAIL_OF_UNIT = 1 / 40
_COARSENING_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Arcs:
    """Lines, each with a unit on its left and a unit or OUTSIDE on its right."""

    lines: Geometries
    left: Ints
    right: Ints

    def between(self, groups: Ints) -> Arcs:
        """The arcs that part groups of units, numbered from 0, with groups for sides."""
        padded = np.append(groups, OUTSIDE)
        left, right = padded[self.left], padded[self.right]
        parting = left != right
        return Arcs(self.lines[parting], left[parting], right[parting])

    def simplified(self, areas: Floats, most_points: int) -> Arcs:
        """Fewer points: about `most_points` at most, though every arc keeps its ends."""
        west, south, east, north = shapely.total_bounds(self.lines)
        widths = np.sqrt(np.append(areas, np.inf))
        narrower = np.minimum(widths[self.left], widths[self.right])
        tolerance = np.minimum(
            max(east - west, north - south) * _DETAIL_OF_WHOLE, narrower * _DETAIL_OF_UNIT
        )
        # An islet is one arc, which a tolerance near its own size would flatten.
        ceiling = np.where(shapely.is_closed(self.lines), shapely.length(self.lines) / 20, np.inf)
        allowed = max(most_points, 3 * len(self.lines))
        for _ in range(_COARSENING_ROUNDS):
            capped = np.minimum(tolerance, ceiling)
            lines = shapely.simplify(self.lines, capped, preserve_topology=False)
            if shapely.get_num_coordinates(lines).sum() <= allowed:
                break
            tolerance = tolerance * 2
        return Arcs(lines, self.left, self.right)


class _Segments(NamedTuple):
    """Segment s runs from `points[start[s]]` to the next point, with its unit on the left."""

    points: Floats
    start: Ints
    left: Ints
    right: Ints


def _segments(shapes: Geometries) -> _Segments:
    _, points, offsets = shapely.to_ragged_array(shapely.orient_polygons(shapes), include_z=False)
    unit = np.repeat(np.arange(len(shapes)), shapely.get_num_coordinates(shapes))
    moves = (points[1:] != points[:-1]).any(axis=1)
    moves[offsets[0][1:-1] - 1] = False
    start = np.flatnonzero(moves)
    left = unit[start]

    # Adding 0.0 turns -0.0, which hashes differently, into 0.0.
    place = hash_array(hash_array(points[:, 0] + 0.0) + 3 * hash_array(points[:, 1] + 0.0))
    either_way = place[start] + place[start + 1]
    order = np.argsort(either_way)
    repeats: Bools = np.concatenate([[False], np.diff(either_way[order]) == 0, [False]])
    pairs = np.flatnonzero(repeats[1:-1] & ~repeats[:-2] & ~repeats[2:])
    one, other = order[pairs], order[pairs + 1]
    facing = place[start[one]] == place[start[other] + 1]
    one, other = one[facing], other[facing]
    right = np.full_like(left, OUTSIDE)
    right[one], right[other] = left[other], left[one]
    return _Segments(points, start, left, right)


def _unmatched(territory: Territory, segments: _Segments, slack: float) -> Ints:
    """The units with a border that the graph knows of and their vertices do not show."""
    if territory.border is None:
        return np.empty(0, dtype=np.intp)
    pairs = np.vstack([territory.edges, territory.seams])
    lengths = np.concatenate([territory.border, territory.seam_border])
    known = np.bincount(pairs.ravel(), np.repeat(lengths, 2), len(territory))
    shared = segments.right != OUTSIDE
    steps = np.hypot(*np.diff(segments.points, axis=0).T)[segments.start[shared]]
    shown = np.bincount(segments.left[shared], steps, len(territory))
    return np.flatnonzero(known - shown > slack)


def _matched_segments(territory: Territory) -> _Segments:
    """Segments, after T-junctions, slivers and overlaps are mended where there are any."""
    assert territory.shapes is not None
    shapes = territory.shapes.to_numpy().copy()
    width = float(np.sqrt(np.median(shapely.area(shapes))))
    segments, before = _segments(shapes), np.inf
    for _ in range(_MENDING_ROUNDS):
        unmatched = _unmatched(territory, segments, width * _GAP_WIDTH)
        if not 0 < len(unmatched) < before / 2:
            break
        try:
            shapes[unmatched] = shapely.coverage_clean(
                shapes[unmatched],
                gap_width=width * _GAP_WIDTH,
                snapping_distance=width * _SNAP_DISTANCE,
                merge_strategy="min_area",
            )
        except shapely.errors.GEOSException:
            # Unmended borders are merely drawn twice, which must not cost a run its map.
            break
        segments, before = _segments(shapes), len(unmatched)
    return segments


def unit_arcs(territory: Territory) -> Arcs:
    """The borders of a territory's shapes, in its metric CRS."""
    points, start, left, right = _matched_segments(territory)
    once = (left < right) | (right == OUTSIDE)
    start, left, right = start[once], left[once], right[once]
    goes_on = (np.diff(start) == 1) & (np.diff(right) == 0)
    opens = np.concatenate([[True], ~goes_on])
    arc = np.cumsum(opens) - 1
    first = np.flatnonzero(opens)
    vertices = np.insert(start + 1, first, start[first])
    lines = shapely.linestrings(points[vertices], indices=np.insert(arc, first, arc[first]))
    return Arcs(lines, left[first], right[first])
