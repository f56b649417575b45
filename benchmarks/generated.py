"""Write a layer like census blocks: python -m benchmarks.generated UNITS FILE.gpkg

Blocks are Voronoi cells, small in towns and large between them, with bent sides. A third are
empty, and the loads of the rest are log-normal. Columns: `id`, `pop`, and `capped`, which is
`pop` cut off at 500 so that no block outweighs one of a thousand zones. About 75 blocks
make a `precinct`, and 35 of those a `county`, as in Texas.
"""

import argparse
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

_METRES_PER_BLOCK = 1000
# Vertices added along each side, which brings a block to about 25.
_BENDS = 3


def _sites(units, width, rng):
    towns = rng.uniform(0.05, 0.95, (max(3, units // 2500), 2)) * width
    size = rng.pareto(1.2, len(towns)).clip(0, 30) + 1
    town = rng.choice(len(towns), units * 6 // 10, p=size / size.sum())
    spread = 3 * _METRES_PER_BLOCK * np.sqrt(size[town])[:, None]
    urban = (towns[town] + rng.normal(size=(len(town), 2)) * spread) % width
    return np.vstack([urban, rng.uniform(0, width, (units - len(urban), 2))])


def _bent(cells):
    """Both units of a side compute the same new vertices, as in a real coverage."""
    points, cell = shapely.get_coordinates(cells, return_index=True)
    points = points.round(3).view(complex).ravel()
    side = np.flatnonzero(cell[1:] == cell[:-1])
    start, end = points[side], points[side + 1]
    flipped = (start > end)[:, None]
    low, high = np.minimum(start, end)[:, None], np.maximum(start, end)[:, None]
    along = np.arange(1, _BENDS + 1) / (_BENDS + 1)
    inner = low + (high - low) * (along + 0.002j * np.sin(low.real + 9 * along))
    ring = np.column_stack([start, np.where(flipped, inner[:, ::-1], inner)])
    xy = ring.ravel().view(float).reshape(-1, 2)
    return shapely.polygons(shapely.linearrings(xy, indices=np.repeat(cell[side], _BENDS + 1)))


def _grouped(points, size, rng):
    """Each point's group, and the groups' centres."""
    centres = points[rng.choice(len(points), max(len(points) // size, 1), replace=False)]
    return KDTree(centres).query(points)[1], centres


def layer(units, seed=1):
    """In longitude and latitude, as the Census ships blocks."""
    rng = np.random.default_rng(seed)
    width = _METRES_PER_BLOCK * np.sqrt(units)
    frame = shapely.box(0, 0, width, width)
    sites = shapely.multipoints(_sites(units, width, rng))
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame))
    shapely.prepare(frame)
    rim = ~shapely.contains(frame, cells)
    cells[rim] = shapely.intersection(cells[rim], frame)
    load = np.ceil(rng.lognormal(3.3, 1.2, units)) * (rng.random(units) > 1 / 3)
    columns = {"id": [f"{row:09}" for row in range(units)], "pop": load.astype(int)}
    columns["capped"] = load.astype(int).clip(max=500)
    precinct, centres = _grouped(shapely.get_coordinates(shapely.centroid(cells)), 75, rng)
    columns |= {"precinct": precinct, "county": _grouped(centres, 35, rng)[0][precinct]}
    blocks = gpd.GeoSeries(_bent(cells), crs=5070).translate(-width / 2, 1e6)
    return gpd.GeoDataFrame(columns, geometry=blocks.to_crs(4269))


def write(units, path, seed=1):
    layer(units, seed).to_file(path)
    return Path(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("units", type=int)
    parser.add_argument("path", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    write(**vars(parser.parse_args()))
