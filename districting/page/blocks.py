"""The borders inside the cells of a very large map, packed so that a page can unpack one cell's."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.display.arcs import OUTSIDE, Arcs

_ARCS_AT_ONCE = 20_000
# Detail is kept down to this share of the narrower unit's width.
_DETAIL = 1 / 12


def _varints(values: Ints) -> tuple[bytes, Ints]:
    """Seven bits to a byte, low ones first, with the sign in the lowest. Also each one's length."""
    folded = (values << 1) ^ (values >> 63)
    groups = folded[:, None] >> 7 * np.arange(4)
    lengths = (groups > 0).sum(axis=1).clip(min=1)
    more = np.arange(4) < lengths[:, None] - 1
    used = np.arange(4) < lengths[:, None]
    return ((groups & 127) + 128 * more)[used].astype(np.uint8).tobytes(), lengths


def blocks(
    arcs: Arcs, cells: Ints, areas: Floats, on_grid: Callable[[Floats], Ints]
) -> dict[str, Any]:
    """A unit is given by its place among those of its cell. See assets/map/grouped-topology.js."""
    place = np.append(pd.Series(cells).groupby(cells).cumcount().to_numpy(), 0)
    inside = np.append(cells, OUTSIDE)[arcs.right] == cells[arcs.left]
    inner = np.flatnonzero(inside)
    inner = inner[np.argsort(cells[arcs.left[inner]], kind="stable")]
    parts, sizes = [], np.zeros(cells.max() + 1, dtype=np.int64)
    first_of_cell = np.diff(cells[arcs.left[inner]], prepend=-1) != 0
    last: Ints = np.zeros((1, 2), dtype=np.int64)
    for begin in range(0, len(inner), _ARCS_AT_ONCE):
        rows = inner[begin : begin + _ARCS_AT_ONCE]
        left, right = arcs.left[rows], arcs.right[rows]
        tolerance = _DETAIL * np.sqrt(np.minimum(areas[left], areas[right]))
        lines = arcs[rows].within(tolerance)
        counts, points = lines.counts, on_grid(lines.points)
        steps, last = np.diff(points, axis=0, prepend=last), points[-1:]
        starts = np.cumsum(counts) - counts
        # A cell's first point is given whole, and each other as a step from the one before.
        anew = starts[first_of_cell[begin : begin + _ARCS_AT_ONCE]]
        steps[anew] = points[anew]
        heads = np.column_stack([place[left], place[right] - place[left], counts])
        packed, lengths = _varints(np.insert(steps.ravel(), (2 * starts).repeat(3), heads.ravel()))
        parts.append(packed)
        np.add.at(sizes, cells[left].repeat(3 + 2 * counts), lengths)
    return {
        "left": place[arcs.left[~inside]],
        "right": place[arcs.right[~inside]],
        "sizes": sizes,
        "inner": base64.b64encode(b"".join(parts)).decode(),
    }
