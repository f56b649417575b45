"""Straight pieces of road, and the directed graph that they make."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from districting.arrays import Bools, Floats, Ints
from districting.notes import Note

# A line that ends this near to another meets it.
_GAP_METRES = 1.0


def minutes(metres: Floats, speed: Any) -> Floats:
    return metres * 0.06 / speed


def straight_pieces(lines: Any) -> tuple[Ints, Floats, Floats]:
    """The line, tail and head of each piece that has a length and a place on the plane."""
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    placed = np.isfinite(points).all(axis=1)
    step = (part[:-1] == part[1:]) & (points[:-1] != points[1:]).any(axis=1)
    first = np.flatnonzero(step & placed[:-1] & placed[1:])
    return line[part[first]], points[first], points[first + 1]


def steps(tails: Floats, heads: Floats, longest: float) -> tuple[Ints, Floats, Floats]:
    """Each segment in equal steps: every step's segment, its middle, and its vector."""
    counts = np.ceil(np.hypot(*(heads - tails).T) / longest).astype(np.int64)
    row = np.repeat(np.arange(len(tails)), counts)
    vectors = (heads - tails)[row] / counts[row, None]
    number = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    return row, tails[row] + vectors * (number[:, None] + 0.5), vectors


def _keys(xy: Floats) -> Any:
    """Points in the same millimetre are one."""
    return np.round(xy[:, 0], 3) + 1j * np.round(xy[:, 1], 3)


@dataclass(frozen=True, eq=False)
class Segments:
    """They meet where they share an end."""

    tails: Floats
    heads: Floats
    # From tail to head and back, in km/h; 0 where that is not allowed.
    speeds: Floats
    # False on a bridge and in a tunnel.
    at_grade: Bools

    @cached_property
    def lengths(self) -> Floats:
        return np.hypot(*(self.heads - self.tails).T)

    @cached_property
    def lines(self) -> Any:
        return shapely.linestrings(np.stack([self.tails, self.heads], axis=1))

    @cached_property
    def _nodes(self) -> tuple[Any, Ints]:
        return np.unique(_keys(np.vstack([self.tails, self.heads])), return_inverse=True)

    @property
    def ends(self) -> Ints:
        """The nodes of the tails, and those of the heads."""
        return self._nodes[1].reshape(2, -1)

    def node_at(self, xy: Floats) -> Ints:
        """For points that are the ends of segments."""
        return np.searchsorted(self._nodes[0], _keys(xy))

    @cached_property
    def graph(self) -> csr_array:
        """Minutes from node to node, by the quickest of the segments between them."""
        speed, count = self.speeds.T.ravel(), len(self._nodes[0])
        tails, heads = self.ends.ravel(), self.ends[::-1].ravel()
        used = (speed > 0) & (tails != heads)
        times = minutes(np.tile(self.lengths, 2)[used], speed[used])
        order = np.argsort(times, kind="stable")
        arcs, first = np.unique((tails * count + heads)[used][order], return_index=True)
        # Before SciPy 1.15, its graph routines take only 32-bit indices.
        rows, columns = np.array(np.divmod(arcs, count), dtype=np.int32)
        return csr_array((times[order[first]], (rows, columns)), shape=(count, count))

    @cached_property
    def networks(self) -> Ints:
        """Segments with one number can all be reached from each other. -1 allows no return."""
        tails, heads = connected_components(self.graph, connection="strong")[1][self.ends]
        return np.where(tails == heads, tails, -1)

    def nearest(self, xy: Floats, among: Ints) -> tuple[Ints, Floats]:
        """For each point, the nearest of these segments, and the nearest point of that.

        Bridges and tunnels are passed over, unless there is nothing else.
        """
        among = among[self.at_grade[among]] if self.at_grade[among].any() else among
        # A tree of points along the segments is built much sooner than one of lines.
        spacing = self.lengths[among].mean()
        row, marks, _ = steps(self.tails[among], self.heads[among], spacing)
        tree = KDTree(marks, balanced_tree=False)
        near = tree.query_ball_point(xy, tree.query(xy)[0] + spacing / 2, return_sorted=True)
        place = np.repeat(np.arange(len(xy)), [len(marks) for marks in near])
        rows = among[row[np.concatenate(near)]]
        tails, span = self.tails[rows], self.heads[rows] - self.tails[rows]
        share = np.clip(((xy[place] - tails) * span).sum(axis=1) / (span**2).sum(axis=1), 0, 1)
        order = np.lexsort((np.hypot(*(tails + span * share[:, None] - xy[place]).T), place))
        best = order[np.searchsorted(place, np.arange(len(xy)))]
        rows, tails, span, share = rows[best], tails[best], span[best], share[best]
        # A place at a junction must not have to enter the one-way street that is nearest by a hair.
        at_end = np.minimum(share, 1 - share) * self.lengths[rows] <= _GAP_METRES
        ends = np.where((share < 0.5)[:, None], tails, self.heads[rows])
        return rows, np.where(at_end[:, None], ends, tails + span * share[:, None])

    def cut(self, rows: Ints, xy: Floats) -> "Segments":
        """With each of these segments led through a point on it or beside it."""
        every = np.arange(len(self.tails))
        row = np.concatenate([every, rows, every])
        points = np.vstack([self.tails, xy, self.heads])
        along = np.hypot(*(xy - self.tails[rows]).T)
        order = np.lexsort((np.concatenate([0 * every - 1, along, every + np.inf]), row))
        row, points = row[order], points[order]
        first = np.flatnonzero((row[:-1] == row[1:]) & (points[:-1] != points[1:]).any(axis=1))
        row = row[first]
        return Segments(points[first], points[first + 1], self.speeds[row], self.at_grade[row])

    def parted(self, xy: Floats) -> "Segments":
        """With the segments that end at these points stopping just short, so that none meet."""
        step = (self.heads - self.tails) * np.minimum(0.1 / self.lengths, 0.25)[:, None]
        at_tail, at_head = (np.isin(_keys(ends), _keys(xy)) for ends in (self.tails, self.heads))
        tails, heads = self.tails + step * at_tail[:, None], self.heads - step * at_head[:, None]
        return replace(self, tails=tails, heads=heads)


def joined(segments: Segments, name: str, notes: list[Note]) -> Segments:
    """Lines as people draw them: a loose end meets the line that it touches.

    A crossing without a shared point is a bridge, unless most of the layer's junctions are such.
    """
    tree, ends = shapely.STRtree(segments.lines), segments.ends
    degree = np.bincount(ends.ravel())
    loose = degree[ends.ravel()] == 1
    tips, nodes = np.vstack([segments.tails, segments.heads])[loose], ends.ravel()[loose]
    tip, touched = tree.query(shapely.points(tips), predicate="dwithin", distance=_GAP_METRES)
    other = (ends[:, touched] != nodes[tip]).all(axis=0)
    rows, points = touched[other], tips[tip[other]]
    one, two = tree.query(segments.lines, predicate="crosses")
    level = segments.at_grade[one] & segments.at_grade[two]
    one, two = one[level], two[level]
    if crossings := len(one) // 2:
        how = "bridges, since the other junctions have one"
        if crossings > (degree > 2).sum():
            how = "junctions"
            pairs = segments.lines[np.minimum(one, two)], segments.lines[np.maximum(one, two)]
            met = shapely.get_coordinates(shapely.centroid(shapely.intersection(*pairs)))
            rows, points = np.concatenate([rows, one]), np.vstack([points, met])
        message = f"{name}: crossings with no shared point ({crossings:,}) are taken as {how}."
        notes.append(Note("roads", message))
    return segments.cut(rows, points)
