"""Which neighbours share a border, and how long it is, where outlines do not quite agree.

libpysal gives the neighbours, but no lengths, and counts a corner as it does a border.
Segments shared vertex for vertex are matched first. Only what is left, the coast and the flaws,
is searched for segments that face each other within the snap distance, and then for overlaps.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from districting import pairs
from districting.arrays import Bools, Floats, Ints
from districting.territory.geometry.neighbours import nearby, touching
from districting.territory.geometry.projection import Projection
from districting.territory.geometry.segments import Segments, match_segments
from districting.territory.packed import Packed

# Metres. Below this, a distance is rounding error.
NOISE = 1e-6
# Segments face each other if they run in opposite directions, to within 25 degrees.
_FACING = -0.9
# Outlines that meet and part again share a border only if it is this many times the gap.
_WEDGE = 50
_BATCH = 50_000


@dataclass(frozen=True, eq=False)
class Borders:
    # The neighbours with a border or, by the queen rule, with any contact.
    edges: Ints
    length: Floats
    # Edges that exist only across a gap or an overlap.
    mended: Ints
    # Overlapping pairs, and the area of each overlap.
    overlaps: Ints
    overlap_area: Floats
    outer: Bools


def default_snap(areas: Floats) -> float:
    """A thousandth of the typical unit's width, and at most a metre."""
    return min(float(f"{np.sqrt(np.median(areas)) / 1000:.1g}"), 1.0)


def find_borders(shapes: Packed, snap: float, projection: Projection, *, queen: bool) -> Borders:
    sides, lengths, loose = match_segments(shapes.rings)
    exact, group = pairs.grouped(sides)
    exact_length = pairs.sums(group, lengths)
    del sides, lengths, group
    slack = max(snap / 20, 1e-3)
    reach = max(snap, NOISE if projection.transformer is None else 4 * slack)
    loose = loose.bent(projection, slack)
    areas, perimeters, _, bounds = shapes.measures
    # A contact shorter than this is a corner that was drawn inexactly.
    speck = min(reach, np.sqrt(np.median(areas)) / 20)
    near = _near(loose, reach)
    facing, facing_length, gap, meets = _by_unit_pair(loose, near)
    flush = (gap < NOISE) & (facing_length > 1000 * NOISE)
    long_enough = facing_length > np.maximum(speck, gap * np.where(meets, _WEDGE, 2))
    taken = pairs.sums(near.segments.ravel(), np.repeat(near.length, 2), len(loose))
    bare = (loose.length - taken).clip(0)
    overlaps, overlap_length, overlap_area, covered = _overlaps(shapes, loose, near, bare, speck)
    # Where four units meet, the diagonal pair overlaps in a speck as wide as it is long.
    smaller = areas[overlaps].min(axis=1)
    sliver = (overlap_length**2 > 10 * overlap_area) & (overlap_length > 2 * speck)
    deep = sliver | (overlap_area > smaller / 20)
    bordering = np.vstack([exact, facing[flush | long_enough], overlaps[deep]])
    # Units that share a segment surely touch, and testing them all would take most of the time.
    doubtful = np.arange(len(shapes)) if queen else np.union1d(loose.unit, overlaps)
    in_contact, close = doubtful[touching(shapes[doubtful])], nearby(bounds, loose, reach)
    neighbours = pairs.distinct(exact, in_contact, close)
    edges = neighbours[pairs.among(neighbours, bordering)]
    length = (
        pairs.values_at(edges, exact, exact_length)
        + pairs.values_at(edges, facing, facing_length)
        + pairs.values_at(edges, overlaps, overlap_length)
    )
    length = _within_perimeters(edges, length, perimeters)
    kept = edges
    if queen:
        apart = close[~pairs.among(close, np.vstack([edges, in_contact]))]
        kept = pairs.distinct(edges, in_contact, apart[_within(loose, apart, reach)])
    return Borders(
        edges=kept,
        length=pairs.values_at(kept, edges, length),
        mended=edges[~pairs.among(edges, np.vstack([exact, facing[flush]]))],
        overlaps=overlaps,
        overlap_area=overlap_area,
        outer=_outer(loose, (bare - covered).clip(0), reach, speck, areas),
    )


@dataclass(frozen=True, eq=False)
class _Near:
    """Pairs of segments that face each other, over `length`, at a mean and a least gap."""

    segments: Ints
    length: Floats
    gap: Floats
    least_gap: Floats


def _close_pairs(segments: Segments, reach: float) -> Any:
    """Batches of the pairs whose boxes come within reach, with the segments as lines."""
    lines = segments.lines()
    tree = shapely.STRtree(lines)
    low, high = np.minimum(segments.start, segments.end), np.maximum(segments.start, segments.end)
    for first in range(0, len(segments), _BATCH):
        batch = slice(first, first + _BATCH)
        one, other = tree.query(shapely.box(*(low[batch] - reach).T, *(high[batch] + reach).T))
        one += first
        yield one[one < other], other[one < other], lines


def _within(loose: Segments, units: Ints, reach: float) -> Bools:
    """Whether the loose outlines of each pair of units come within reach."""
    if not len(units):
        return np.zeros(0, dtype=bool)
    some = loose[np.isin(loose.unit, units)]
    owners, owner = np.unique(some.unit, return_inverse=True)
    outlines = shapely.multilinestrings(some.lines(), indices=owner)
    shapely.prepare(outlines)
    return shapely.dwithin(*outlines[np.searchsorted(owners, units.T)], reach)


def _near(loose: Segments, reach: float) -> _Near:
    found = [np.empty((0, 5))]
    for one, other, _ in _close_pairs(loose, reach):
        apart = loose.unit[one] != loose.unit[other]
        one, other = one[apart], other[apart]
        found.append(_facing(loose, one, other, reach))
    rows = np.vstack(found)
    segments, (length, gap, least_gap) = rows[:, :2].astype(np.int64), rows[:, 2:].T
    length = _nearest_first(segments, length, gap, loose.length)
    kept = length > 0
    return _Near(segments[kept], length[kept], gap[kept], least_gap[kept])


def _facing(loose: Segments, one: Ints, other: Ints, reach: float) -> Floats:
    """Rows of: both segments, the length over which they face, its mean and its least gap."""
    start, end = (np.ascontiguousarray(xy).view(complex).ravel() for xy in (loose.start, loose.end))
    # Turn each pair so that the first segment runs from the origin along the real axis.
    turn = np.conj(end[one] - start[one]) / loose.length[one]
    near, far = (end[other] - start[one]) * turn, (start[other] - start[one]) * turn
    opposed = (near - far).real < _FACING * loose.length[other]
    one, other, near, far = one[opposed], other[opposed], near[opposed], far[opposed]
    slope = (far - near).imag / (far - near).real
    slope[abs(slope) < 1e-18] = 1e-18
    within = near.real + (np.array([[-reach], [reach]]) - near.imag) / slope
    low = np.maximum(near.real, within.min(axis=0)).clip(0)
    high = np.minimum(np.minimum(far.real, within.max(axis=0)), loose.length[one])
    gaps = near.imag + slope * (np.array([low, high]) - near.real)
    least = np.where(gaps[0] * gaps[1] <= 0, 0, abs(gaps).min(axis=0))
    return np.column_stack([one, other, high - low, abs(gaps).mean(axis=0), least])[high > low]


def _nearest_first(segments: Ints, length: Floats, gap: Floats, available: Floats) -> Floats:
    """Share each segment out to its nearest neighbours, so that none reaches past a thin unit."""
    claimed, wanted = segments.ravel(), np.repeat(length, 2)
    order = np.lexsort([np.repeat(gap, 2), claimed])
    claimed, wanted = claimed[order], wanted[order]
    before = wanted.cumsum() - wanted
    before -= before[np.searchsorted(claimed, claimed)]
    granted = np.empty(len(order))
    granted[order] = (available[claimed] - before).clip(0, wanted)
    return granted.reshape(-1, 2).min(axis=1)


def _by_unit_pair(loose: Segments, near: _Near) -> tuple[Ints, Floats, Floats, Bools]:
    """Pairs of units, their facing length, their mean gap, and whether they meet somewhere."""
    units, group = pairs.grouped(loose.unit[near.segments])
    length = pairs.sums(group, near.length)
    gap = pairs.sums(group, near.length * near.gap) / length
    return units, length, gap, np.bincount(group, near.least_gap < NOISE) > 0


def _boxes_meeting(bounds: Floats, lines: Any) -> Ints:
    """A row of units and one of lines."""
    tree, found = shapely.STRtree(lines), []
    for first in range(0, len(bounds), _BATCH):
        found.append(tree.query(shapely.box(*bounds[first : first + _BATCH].T)))
        found[-1][0] += first
    return np.hstack(found)


def _overlaps(
    packed: Packed, loose: Segments, near: _Near, bare: Floats, speck: float
) -> tuple[Ints, Floats, Floats, Floats]:
    """Overlapping pairs with their border and area, and each segment's length in other units."""
    open_ = np.flatnonzero(_matters(bare, loose.length, speck))
    some = loose[open_]
    # Trimmed, so that a segment which merely ends at another unit is not cut against it.
    trim = (some.end - some.start) * 1e-6
    lines = Segments(some.start + trim, some.end - trim, some.unit).lines()
    host, line = _boxes_meeting(packed.measures.bounds, lines)
    foreign = host != some.unit[line]
    host, line = host[foreign], line[foreign]
    shapes, needed = np.full(len(packed), None), np.union1d(host, some.unit[line])
    shapes[needed] = packed[needed]
    hosts = shapes[np.unique(host)]
    shapely.prepare(hosts)
    hit = shapely.intersects(shapes[host], lines[line])
    host, line = host[hit], line[hit]
    inside = some.length[line]
    crossing = ~shapely.covers(shapes[host], lines[line])
    shapely.destroy_prepared(hosts)
    cut = shapely.intersection(lines[line[crossing]], shapes[host[crossing]])
    inside[crossing] = shapely.length(cut)
    # What already faces that unit is not counted again. Segments are numbered on from the units.
    claims = np.column_stack([loose.unit[near.segments[:, ::-1]].ravel(), near.segments.ravel()])
    claims, claim = pairs.grouped(claims + np.array([0, len(shapes)]))
    wanted = np.column_stack([host, open_[line] + len(shapes)])
    inside -= pairs.values_at(wanted, claims, pairs.sums(claim, np.repeat(near.length, 2)))
    inside = inside.clip(0, bare[open_[line]])
    units, group = pairs.grouped(np.column_stack([host, some.unit[line]]))
    area = shapely.area(shapely.intersection(shapes[units[:, 0]], shapes[units[:, 1]]))
    # The border runs down the middle: half of one outline and half of the other.
    return units, pairs.sums(group, inside) / 2, area, pairs.sums(open_[line], inside, len(loose))


def _matters(part: Floats, length: Floats, speck: float) -> Bools:
    return part > np.minimum(speck + length * 1e-5, length / 2)


def _within_perimeters(edges: Ints, length: Floats, perimeter: Floats) -> Floats:
    """Where overlaps pile up, scale borders down, or a zone's perimeter could turn negative."""
    used = pairs.sums(edges.ravel(), np.repeat(length, 2), len(perimeter))
    share = perimeter / np.where(used > perimeter * (1 + 1e-9), used, perimeter)
    return length * share[edges].min(axis=1)


def _outer(loose: Segments, bare: Floats, reach: float, speck: float, areas: Floats) -> Bools:
    """The units on the outside. The shore of a lake or of a sliver closes clockwise: inside."""
    kept = _matters(bare, loose.length, speck)
    shore, bare = loose[kept], bare[kept]
    joined = [np.empty((0, 2), dtype=np.int64)]
    for one, other, lines in _close_pairs(shore, 2 * reach):
        linked = (shore.end[one] == shore.start[other]).all(axis=1)
        linked[~linked] = shapely.distance(lines[one[~linked]], lines[other[~linked]]) <= 2 * reach
        joined.append(np.column_stack([one[linked], other[linked]]))
    loop = pairs.components(len(shore), np.vstack(joined))
    step = (shore.end - shore.start) * (bare / shore.length)[:, None]
    arm = shore.start - shore.start[np.unique(loop, return_index=True)[1]][loop]
    area = pairs.sums(loop, arm[:, 0] * step[:, 1] - arm[:, 1] * step[:, 0]) / 2
    around = pairs.sums(loop, bare)
    # A stray stretch of a sliver's shore neither closes nor holds a unit.
    closes = np.hypot(*(pairs.sums(loop, part) for part in step.T)) < around / 100
    smallest = np.full(len(area), np.inf)
    np.minimum.at(smallest, loop, areas[shore.unit])
    outside = area > np.where(closes, around * speck, smallest / 2)
    return pairs.sums(shore.unit, bare * outside[loop], len(areas)) > speck
