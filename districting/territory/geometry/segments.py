"""Outlines as straight segments, and the segments that two units share vertex for vertex."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from districting.arrays import Bools, Floats, Ints
from districting.territory.chunks import by_chunks
from districting.territory.geometry.projection import Projection
from districting.territory.packed import Rings

# In place of the unit across a segment: that there is none, and that no segment starts at a point.
LOOSE, NO_SEGMENT = -1, -2
# So many segments, and so many units' segments, at a time stay in the processor's cache.
_CACHED, _CACHED_UNITS = 2**15, 2**11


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


class Sides(NamedTuple):
    """Some units' segments in order. Each runs from a point to the next."""

    start: Ints
    unit: Ints
    # The unit that has it too, or LOOSE.
    across: Ints
    # Whether its own unit is on its right.
    backward: Bools


class Matching:
    """Which segments two units share vertex for vertex."""

    def __init__(self, rings: Rings) -> None:
        self._rings, self._first_points = rings, rings.first_points
        # As complex numbers, points are compared and gathered in one step.
        self.spots = spots = rings.points.view(np.complex128).ravel()
        self._backward = np.empty(len(spots), dtype=bool)
        self._across = np.full(len(spots), NO_SEGMENT, dtype=np.int32)
        self._units = np.arange(len(rings.multi), dtype=np.int32)
        self._bits, keys = np.uint64(len(spots).bit_length()), np.empty(len(spots), np.uint64)
        list(by_chunks(lambda units: self._key(units, keys), self._units, _CACHED_UNITS))
        # With its place in its low bits, a key is sorted several times faster than an index is.
        keys.sort()
        keys = keys[: np.searchsorted(keys, ~np.uint64(0))]
        unit = np.repeat(self._units, np.diff(self._first_points))
        list(by_chunks(lambda places: self._pair(keys, places, unit), range(len(keys)), _CACHED))

    def _hashes(self, starts: Ints) -> Any:
        """Alike for a segment and its reverse. Adding 0 turns -0 into 0."""
        bits = (self.spots[np.stack([starts, starts + 1])] + 0).view(np.uint64)
        return _mixed(_mixed(bits[:, ::2].copy()) + bits[:, 1::2]).sum(axis=0)

    def _key(self, units: Ints, keys: Any) -> None:
        rings = self._rings
        shells = rings.of_part[rings.of_unit[units[0]] : rings.of_unit[units[-1] + 1] + 1]
        edges = rings.of_ring[shells[0] : shells[-1] + 1]
        own, firsts, sizes = slice(edges[0], edges[-1]), edges[:-1] - edges[0], np.diff(edges)
        if not len(spots := self.spots[own]):
            return
        arms = spots - np.repeat(spots[firsts], sizes)
        swept = np.append(arms.real[:-1] * arms.imag[1:] - arms.imag[:-1] * arms.real[1:], 0)
        backward = np.add.reduceat(swept, firsts) > 0
        backward[shells[:-1] - shells[0]] ^= True
        self._backward[own] = np.repeat(backward, sizes)
        moves = np.append(spots[1:] != spots[:-1], False)
        moves[firsts - 1] = False
        starts = np.flatnonzero(moves) + edges[0]
        self._across[starts], keys[own] = LOOSE, ~np.uint64(0)
        keys[starts] = self._hashes(starts) >> self._bits << self._bits | starts.astype(np.uint64)

    def _pair(self, keys: Any, places: range, unit: Ints) -> None:
        """Link the segments that hash alike, where no third does, and that are truly reverses."""
        if not places:
            return
        # Each set of like keys belongs to the chunk that it begins in.
        mask = (np.uint64(1) << self._bits) - np.uint64(1)
        first, end = (
            at and np.searchsorted(keys, keys[at - 1] | mask, side="right")
            for at in (places.start, places.stop)
        )
        hashes, starts = keys[first:end] & ~mask, (keys[first:end] & mask).astype(np.intp)
        if len(third := np.flatnonzero(hashes[2:] == hashes[:-2])):
            crowd = np.unique(third[:, None] + np.arange(3))
            whole = self._hashes(starts[crowd])
            hashes[crowd], starts[crowd] = np.sort(whole), starts[crowd][whole.argsort()]
        same = np.concatenate([[False], hashes[1:] == hashes[:-1], [False]])
        twin = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
        one, other = starts[twin], starts[twin + 1]
        (start, stop), (twin_start, twin_stop) = self.ends(one), self.ends(other)
        shared = (start == twin_stop) & (stop == twin_start) & (unit[one] != unit[other])
        one, other = one[shared], other[shared]
        self._across[one], self._across[other] = unit[other], unit[one]

    def ends(self, starts: Ints) -> tuple[Any, Any]:
        """Of these segments, turned to have their units on the left."""
        backward = self._backward[starts]
        return self.spots[starts + backward], self.spots[starts + ~backward]

    def by_chunks(self, function: Callable[[Sides], tuple[Any, ...]]) -> list[Any]:
        """The arrays that `function` gives for a few units at a time. A shared side comes once."""

        def of_units(units: Ints) -> tuple[Any, ...]:
            edges = self._first_points[units[0] : units[-1] + 2]
            unit, across = np.repeat(units, np.diff(edges)), self._across[edges[0] : edges[-1]]
            once = np.flatnonzero((across > unit) | (across == LOOSE))
            start = once + edges[0]
            return function(Sides(start, unit[once], across[once], self._backward[start]))

        parts = by_chunks(of_units, self._units, _CACHED_UNITS)
        return [np.concatenate(each) for each in zip(*parts, strict=True)]


def match_segments(rings: Rings) -> tuple[Ints, Floats, Segments]:
    """The two units and the length of each shared stretch, and the segments left loose."""
    matching = Matching(rings)

    def stretches(sides: Sides) -> tuple[Ints, Floats, Ints, Ints]:
        loose = sides.across == LOOSE
        start, units = sides.start[~loose], np.column_stack([sides.unit, sides.across])[~loose]
        # A border's segments follow each other, and summing them here leaves far fewer to sort.
        firsts = np.flatnonzero(np.diff(units, axis=0, prepend=-1).any(axis=1))
        lengths = np.add.reduceat(abs(matching.spots[start + 1] - matching.spots[start]), firsts)
        return units[firsts], lengths, sides.start[loose], sides.unit[loose]

    units, lengths, loose, owners = matching.by_chunks(stretches)
    start, end = ((each + 0).view(np.float64).reshape(-1, 2) for each in matching.ends(loose))
    return units, lengths, Segments(start, end, owners)


def _mixed(words: Any) -> Any:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        words ^= words >> np.uint64(31)
        words *= np.uint64(factor)
    words ^= words >> np.uint64(31)
    return words
