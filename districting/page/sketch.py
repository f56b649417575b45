"""Cells to draw for a graph that came without shapes."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from districting.arrays import Floats, Ints
from districting.territory.core import Territory
from districting.territory.geometry.points import voronoi_cells
from districting.territory.packed import Packed

_PIVOTS = 24
# Cells are made for metres, and a graph's coordinates may be in anything.
_WIDTH = 100_000.0


def sketched(territory: Territory) -> Territory:
    """The territory with a Voronoi cell around each node, laid out first if it has no place."""
    xy = _layout(len(territory), territory.edges) if territory.xy is None else territory.xy
    xy = (xy - xy.mean(axis=0)) * _WIDTH / (np.ptp(xy, axis=0).max() or 1.0)
    return replace(territory, xy=xy, packed_shapes=Packed(gpd.GeoSeries(_cells(xy))), border=None)


def _layout(units: int, edges: Ints) -> Floats:
    """Pivot MDS: the two main axes of the nodes' distances to a few nodes that lie far apart."""
    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(units, units)).tocsr()
    nearest = np.full(units, np.inf)
    pivot, columns = int(np.bincount(edges.ravel(), minlength=1).argmax()), []
    for _ in range(_PIVOTS):
        hops = dijkstra(graph, directed=False, indices=pivot, unweighted=True)
        reached = np.isfinite(hops)
        nearest = np.minimum(nearest, hops)
        columns.append(np.where(reached, hops, hops[reached].max() + 1) ** 2)
        # Lone nodes would otherwise use up the pivots.
        pivot = int(np.where(reached, nearest, -1).argmax())
    squares = np.column_stack(columns)
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    return squares @ np.linalg.eigh(squares.T @ squares)[1][:, :-3:-1]


def _cells(xy: Floats) -> np.ndarray:
    """The cells, trimmed to the nodes' own outline so that bays and coasts show."""
    cells = voronoi_cells(xy)[0]
    margin = np.sqrt(np.median(shapely.area(cells))) * 0.6
    outline = shapely.concave_hull(shapely.multipoints(xy), ratio=0.2).buffer(margin, quad_segs=3)
    shapely.prepare(outline)
    rim = ~shapely.contains(outline, cells)
    cells[rim] = shapely.intersection(cells[rim], outline)
    return cells
