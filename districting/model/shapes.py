"""The convex hulls of a plan's zones, from the units on their borders."""

import hashlib
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import shapely

from districting.arrays import Bools, Floats, Geometries, Ints

_AGREEMENT = 1e-9
# A plan is asked for by each score, and again by its table of zones.
_PLANS_KEPT = 64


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


class Shapes(Protocol):
    """An array of geometries, or what makes them on demand."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: Any, /) -> Geometries: ...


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

    def __init__(self, shapes: Shapes) -> None:
        self._shapes, self._known = shapes, np.zeros(len(shapes), dtype=bool)
        self._hulls = np.full(len(shapes), None)
        self._on_the_rim: Bools | None = None
        self._recent: dict[tuple[bytes, int], Geometries] = {}

    def of_units(self, rows: Ints) -> Geometries:
        new = rows[~self._known[rows]]
        self._hulls[new], self._known[new] = shapely.convex_hull(self._shapes[new]), True
        return self._hulls[rows]

    def of_zones(self, layer: Layer, labels: Ints, zones: int) -> Geometries:
        key = hashlib.sha256(labels.tobytes()).digest(), zones
        if (hulls := self._recent.get(key)) is None:
            if self._on_the_rim is None:
                self._on_the_rim = outlines(layer, np.zeros_like(labels))[1]
            exposed = self._on_the_rim.copy()
            for pairs in (layer.edges, layer.seams):
                exposed[pairs[labels[pairs[:, 0]] != labels[pairs[:, 1]]]] = True
            rows = np.flatnonzero(exposed)
            of_units = self.of_units(rows)
            heaps = (of_units[own] for own in members(labels[rows], zones))
            hulls = shapely.convex_hull([shapely.geometrycollections(heap) for heap in heaps])
            # Threads share it, so it is replaced and never changed.
            self._recent = dict([*self._recent.items(), (key, hulls)][-_PLANS_KEPT:])
        return hulls


def fill(area: Floats, cover: Floats) -> Floats:
    """The share of a cover that each zone fills. An empty zone has 0."""
    return area / np.where(cover > 0, cover, np.inf)


def circle_areas(hulls: Geometries) -> Floats:
    return np.pi * shapely.minimum_bounding_radius(hulls) ** 2
