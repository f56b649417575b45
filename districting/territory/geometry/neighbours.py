"""Pairs of neighbouring units, from libpysal."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from districting import pairs
from districting.arrays import Floats, Ints
from districting.territory.geometry.segments import Segments


def touching(shapes: Any) -> Ints:
    """The pairs that have any point in common."""
    return _pairs("build_fuzzy_contiguity", shapes)


def nearby(bounds: Floats, loose: Segments, reach: float) -> Ints:
    """The pairs that may face each other across a gap: both have outline that none shares.

    Their boxes are grown, since buffering their outlines would take longer than all the rest.
    """
    units, unit = np.unique(loose.unit, return_inverse=True)
    low, high = np.hsplit(bounds[units], 2)
    # Segments that were bent to follow a projection may leave their unit's box.
    np.minimum.at(low, unit, loose.start)
    np.maximum.at(high, unit, loose.start)
    boxes = shapely.box(*(low - reach).T, *(high + reach).T)
    return units[_pairs("build_fuzzy_contiguity", boxes, predicate=None)]


def strictly_bordering(shapes: Any) -> Ints:
    """The pairs that share a line and do not overlap."""
    return _pairs("build_contiguity", shapes, rook=True, strict=True)


def _pairs(builder: str, shapes: Any, **options: bool | None) -> Ints:
    if len(shapes) < 2:
        return pairs.distinct([])
    # It takes seconds to import, which a graph file is spared.
    from libpysal.graph import Graph

    links = getattr(Graph, builder)(gpd.GeoSeries(shapes), **options).adjacency.index
    one, other = (links.get_level_values(end).to_numpy() for end in (0, 1))
    # libpysal gives an island a link to itself.
    return pairs.distinct(np.column_stack([one, other])[one != other])
