"""The convex hulls of a plan's zones, from the units on their borders."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import shapely
from numpy.typing import NDArray

from districting.arrays import Bools, Floats, Ints

Geometries = NDArray[np.object_]

_AGREEMENT = 1e-9


class Layer(Protocol):
    """A territory or a problem."""

    @property
    def edges(self) -> Ints: ...
    @property
    def border(self) -> Floats | None: ...
    @property
    def seams(self) -> Ints: ...
    @property
    def seam_border(self) -> Floats: ...
    @property
    def perimeter(self) -> Floats | None: ...
    @property
    def outer(self) -> Bools | None: ...


def members(labels: Ints, zones: int) -> Sequence[Ints]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(zones)))[1:]


def outlines(layer: Layer, labels: Ints) -> tuple[Floats, Bools]:
    """The length of each unit's outline that is also its zone's, and whether there may be any."""
    assert layer.perimeter is not None and layer.border is not None
    length = layer.perimeter.astype(np.float64)
    exposed = np.zeros(len(labels), dtype=bool) if layer.outer is None else layer.outer.copy()
    for pairs, border in ((layer.edges, layer.border), (layer.seams, layer.seam_border)):
        cut = labels[pairs[:, 0]] != labels[pairs[:, 1]]
        exposed[pairs[cut]] = True
        length -= np.bincount(pairs[~cut].ravel(), np.repeat(border[~cut], 2), len(labels))
    return length, exposed | (np.abs(length) > _AGREEMENT * layer.perimeter)


class Hulls:
    """Each unit's hull is found when first needed, since most never lie on a zone's border."""

    def __init__(self, shapes: Geometries) -> None:
        self._shapes, self._known = shapes.copy(), np.zeros(len(shapes), dtype=bool)
        self._last: tuple[bytes, Geometries] | None = None

    def of_units(self, rows: Ints) -> Geometries:
        new = rows[~self._known[rows]]
        self._shapes[new], self._known[new] = shapely.convex_hull(self._shapes[new]), True
        return self._shapes[rows]

    def of_zones(self, layer: Layer, labels: Ints, zones: int) -> Geometries:
        key, last = labels.tobytes(), self._last
        if last is None or last[0] != key or len(last[1]) != zones:
            exposed = outlines(layer, labels)[1]
            heaps = (self.of_units(rows[exposed[rows]]) for rows in members(labels, zones))
            hulls = shapely.convex_hull([shapely.geometrycollections(heap) for heap in heaps])
            last = self._last = key, hulls
        return last[1]


def fill(area: Floats, cover: Floats) -> Floats:
    """The share of a cover that each zone fills. An empty zone has 0."""
    return area / np.where(cover > 0, cover, np.inf)


def circle_areas(hulls: Geometries) -> Floats:
    return np.pi * shapely.minimum_bounding_radius(hulls) ** 2
