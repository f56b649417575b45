"""Outlines as straight segments, and the segments that two units share vertex for vertex."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from districting.arrays import Bools, Floats, Ints
from districting.territory.projection import Projection
from districting.territory.threads import in_chunks


@dataclass(frozen=True, eq=False)
class Segments:
    """Each has its own unit on its left."""

    start: Floats
    end: Floats
    unit: Ints

    def __len__(self) -> int:
        return len(self.unit)

    def __getitem__(self, rows: Ints | Bools) -> "Segments":
        return Segments(self.start[rows], self.end[rows], self.unit[rows])

    @cached_property
    def length(self) -> Floats:
        return np.hypot(*(self.end - self.start).T)

    def lines(self) -> Any:
        return shapely.linestrings(np.stack([self.start, self.end], axis=1))

    def bent(self, projection: Projection, slack: float) -> "Segments":
        """Follow the curves into which projection turned the input's straight lines.

        Or else a vertex that lay on a neighbour's long side would now lie metres off it.
        """
        if projection.transformer is None or not len(self):
            return self
        start, end = projection.backward(self.start), projection.backward(self.end)
        sag = np.hypot(*(projection.forward((start + end) / 2) - (self.start + self.end) / 2).T)
        # A sag as long as the segment is a jump across the edge of the input's map.
        sag = np.where(sag < self.length / 4, sag, 0)
        pieces = np.ceil(np.sqrt(sag / slack)).clip(1, 200).astype(np.int64)
        whole = np.repeat(np.arange(len(self)), pieces)
        step = np.arange(len(whole)) - np.repeat(pieces.cumsum() - pieces, pieces)
        split, inner = self[whole], np.flatnonzero(step)
        share = (step / pieces[whole])[inner, None]
        joints = projection.forward(start[whole[inner]] * (1 - share) + end[whole[inner]] * share)
        split.start[inner] = split.end[inner - 1] = joints
        return split


def match_segments(shapes: Any) -> tuple[Ints, Floats, Segments]:
    """The two units and the length of each shared segment, and the segments left loose."""
    points = in_chunks(shapely.get_coordinates, shapes)
    rings = in_chunks(_rings, shapes)
    sizes, is_shell = rings[:, 0], rings[:, 1].astype(bool)
    firsts = sizes.cumsum() - sizes
    unit = np.repeat(np.arange(len(shapes), dtype=np.int32), shapely.get_num_coordinates(shapes))
    backward = np.repeat(rings[:, 2].astype(bool) != is_shell, sizes)
    # As complex numbers, points are compared and gathered in one step.
    spots = (points + 0.0).view(np.complex128).ravel()
    del points
    is_start = np.append(spots[1:] != spots[:-1], False)
    is_start[firsts[1:] - 1] = False
    one, other = _twins(spots, np.flatnonzero(is_start))
    one_back, other_back = backward[one], backward[other]
    shared = (
        (spots[one + one_back] == spots[other + ~other_back])
        & (spots[one + ~one_back] == spots[other + other_back])
        & (unit[one] != unit[other])
    )
    one, other = one[shared], other[shared]
    is_start[one] = is_start[other] = False
    loose = np.flatnonzero(is_start)
    start, end = (
        spots[loose + shift].view(np.float64).reshape(-1, 2)
        for shift in (backward[loose], ~backward[loose])
    )
    lengths = abs(spots[one + 1] - spots[one])
    return np.column_stack([unit[one], unit[other]]), lengths, Segments(start, end, unit[loose])


def _rings(shapes: Any) -> Ints:
    """Per ring: its number of points, whether it is a shell, whether it runs anticlockwise."""
    rings, polygon = shapely.get_rings(shapely.get_parts(shapes), return_index=True)
    is_shell = np.diff(polygon, prepend=-1) > 0
    return np.column_stack([shapely.get_num_coordinates(rings), is_shell, shapely.is_ccw(rings)])


def _twins(spots: Any, starts: Ints) -> tuple[Ints, Ints]:
    """The segments whose ends hash alike, in either order, two and no more at a time."""
    bits = spots.view(np.uint64).reshape(-1, 2)
    hashes = _mixed(_mixed(bits[:, 0].copy()) + bits[:, 1])
    keys = (hashes[:-1] + hashes[1:])[starts]
    del hashes
    order = keys.argsort()
    keys = keys[order]
    same = np.concatenate([[False], keys[1:] == keys[:-1], [False]])
    first = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    # In the order of the points, the gathers that follow stay in the cache.
    one, other = starts[order[first]], starts[order[first + 1]]
    partner = np.zeros(len(spots), dtype=np.int64)
    partner[np.minimum(one, other)] = np.maximum(one, other)
    earlier = np.flatnonzero(partner)
    return earlier, partner[earlier]


def _mixed(words: Any) -> Any:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words ^= words >> np.uint64(31)
        words *= np.uint64(factor)
    words ^= words >> np.uint64(31)
    return words
