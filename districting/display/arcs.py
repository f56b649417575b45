"""Polygons as arcs: each border once, with the unit on either side.

Any grouping of units is dissolved by picking the arcs whose sides differ, and an arc that is
simplified once cannot open a gap between its two units.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from districting.arrays import Bools, Floats, Geometries, Ints
from districting.territory.core import Territory
from districting.territory.geometry.segments import LOOSE, Matching, Sides
from districting.territory.packed import Packed, ranges

OUTSIDE = LOOSE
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

    # Each runs through `points` from its first to its last, upward or downward.
    points: Floats
    first: Ints
    last: Ints
    left: Ints
    right: Ints

    def __len__(self) -> int:
        return len(self.left)

    def __getitem__(self, rows: Ints | Bools) -> Arcs:
        sides = self.first, self.last, self.left, self.right
        return Arcs(self.points, *(each[rows] for each in sides))

    @property
    def counts(self) -> Ints:
        return abs(self.last - self.first) + 1

    @property
    def coordinates(self) -> Floats:
        """Those of each in turn."""
        way = np.where(self.last < self.first, -1, 1)
        return self.points.take(abs(ranges(self.first * way, self.counts)), axis=0)

    @property
    def lines(self) -> Geometries:
        given = self.coordinates, (np.append(0, np.cumsum(self.counts)),)
        return shapely.from_ragged_array(shapely.GeometryType.LINESTRING, *given)

    def between(self, groups: Ints) -> Arcs:
        """The arcs that part groups of units, numbered from 0, with groups for sides."""
        padded = np.append(groups, OUTSIDE)
        left, right = padded[self.left], padded[self.right]
        return replace(self, left=left, right=right)[left != right]

    def within(self, tolerance: Floats) -> Arcs:
        """With the points that Douglas and Peucker keep. GEOS is spared those that go straight."""
        counts, spots = self.counts, self.coordinates.view(np.complex128).ravel()
        starts = np.cumsum(counts) - counts
        ends = spots[np.column_stack([starts, starts + counts - 1])]
        chord = np.repeat(ends[:, 1] - ends[:, 0], counts)
        turned = (spots - np.repeat(ends[:, 0], counts)) * np.conj(chord)
        length = abs(chord)
        off = abs(turned - turned.real.clip(0, length**2)) >= np.repeat(tolerance, counts) * length
        bent = np.logical_or.reduceat(off, starts)
        lines = shapely.simplify(self[bent].lines, tolerance[bent], preserve_topology=False)
        counts = np.full(len(self), 2)
        counts[bent] = shapely.get_num_coordinates(lines)
        points, of_bent = np.empty((counts.sum(), 2)), np.repeat(bent, counts)
        points[of_bent] = shapely.get_coordinates(lines)
        points[~of_bent] = ends[~bent].view(np.float64).reshape(-1, 2)
        last = np.cumsum(counts) - 1
        return Arcs(points, last + 1 - counts, last, self.left, self.right)

    def simplified(self, areas: Floats, most_points: int) -> Arcs:
        """Fewer points: about `most_points` at most, though every arc keeps its ends."""
        widths = np.sqrt(np.append(areas, np.inf))
        narrower = np.minimum(widths[self.left], widths[self.right])
        whole = np.ptp(self.coordinates, axis=0).max()
        tolerance = np.minimum(whole * _DETAIL_OF_WHOLE, narrower * _DETAIL_OF_UNIT)
        # An islet is one arc, which a tolerance near its own size would flatten.
        closed = (self.points[self.first] == self.points[self.last]).all(axis=1)
        ceiling = np.full(len(self), np.inf)
        ceiling[closed] = shapely.length(self[closed].lines) / 20
        allowed = max(most_points, 3 * len(self))
        for _ in range(_COARSENING_ROUNDS):
            found = self.within(np.minimum(tolerance, ceiling))
            if len(found.points) <= allowed:
                break
            tolerance = tolerance * 2
        return found


def _traced(shapes: Packed) -> tuple[Arcs, Floats]:
    """The arcs, and their lengths."""
    matching = Matching(shapes.rings)

    def arcs(sides: Sides) -> tuple[Any, ...]:
        start, unit, across, backward = sides
        opens = (np.diff(start, prepend=-2) != 1) | (np.diff(across, prepend=0) != 0)
        firsts = np.flatnonzero(opens)
        low, high = start[firsts], start[np.roll(opens, -1)] + 1
        ends = np.where(backward[firsts], [high, low], [low, high]).astype(np.int32)
        lengths = np.add.reduceat(abs(matching.spots[start + 1] - matching.spots[start]), firsts)
        # Around its unit, each begins where the last one ends, which a page packs best.
        order = np.lexsort((np.where(backward[firsts], -firsts, firsts), unit[firsts]))
        return tuple(each[order] for each in (*ends, unit[firsts], across[firsts], lengths))

    *found, lengths = matching.by_chunks(arcs)
    return Arcs(shapes.rings.points, *found), lengths


def _unmatched(territory: Territory, arcs: Arcs, lengths: Floats, slack: float) -> Ints:
    """The units with a border that the graph knows of and their vertices do not show."""
    if territory.border is None:
        return np.empty(0, dtype=np.intp)
    shared, missing = arcs.right != OUTSIDE, np.zeros(len(territory))
    for ends, length in (
        (territory.edges.T, territory.border),
        (territory.seams.T, territory.seam_border),
        ((arcs.left[shared], arcs.right[shared]), -lengths[shared]),
    ):
        missing += sum(np.bincount(units, length, len(territory)) for units in ends)
    return np.flatnonzero(missing > slack)


def unit_arcs(territory: Territory) -> Arcs:
    """The borders of the shapes, in their metric CRS, with slivers and T-junctions mended."""
    shapes = territory.packed_shapes
    assert shapes is not None
    width = float(np.sqrt(np.median(shapes.measures.area)))
    (arcs, lengths), before = _traced(shapes), np.inf
    for _ in range(_MENDING_ROUNDS):
        unmatched = _unmatched(territory, arcs, lengths, width * _GAP_WIDTH)
        if not 0 < len(unmatched) < before / 2:
            break
        try:
            mended = shapely.coverage_clean(
                shapes[unmatched],
                gap_width=width * _GAP_WIDTH,
                snapping_distance=width * _SNAP_DISTANCE,
                merge_strategy="min_area",
            )
        except shapely.errors.GEOSException:
            # Unmended borders are merely drawn twice, which must not cost a run its map.
            break
        shapes = shapes.replaced(unmatched, mended)
        (arcs, lengths), before = _traced(shapes), len(unmatched)
    return arcs
