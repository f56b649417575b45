"""Small roads and extracts, and the minutes over them."""

from functools import cache

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Transformer

import districting
from districting.routing.times import road_minutes

ORIGIN = np.array([500_000.0, 4_000_000.0])
TO_DEGREES = Transformer.from_crs(32615, 4326, always_xy=True)


@cache
def territory_at(units):
    points = gpd.GeoDataFrame(geometry=shapely.points(ORIGIN + units), crs=32615)
    return districting.read(points.assign(id=list(map(str, range(len(units))))), id="id")


def times(roads, units, homes, mode="drive", notes=None):
    territory = territory_at(tuple(map(tuple, units)))
    names = [f"home {n}" for n in range(len(homes))]
    return road_minutes(
        territory, roads, mode, ORIGIN + homes, names, [] if notes is None else notes
    )


def lines(*paths, **columns):
    shapes = [shapely.LineString(ORIGIN + path) for path in paths]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=32615)


def osm(xy, ways, sign=-1):
    """With falling node ids, which are negative as an editor writes them."""
    first = -1 if sign < 0 else len(xy)
    degrees = zip(*TO_DEGREES.transform(*(ORIGIN + xy).T), strict=True)
    text = [
        f'<node id="{first - n}" lon="{x:.7f}" lat="{y:.7f}"/>' for n, (x, y) in enumerate(degrees)
    ]
    for number, (nodes, tags) in enumerate(ways, start=1):
        parts = [f'<nd ref="{first - node}"/>' for node in nodes]
        parts += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        text.append(f'<way id="{number}">{"".join(parts)}</way>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(text) + "\n</osm>"
