"""A small ensemble, drawn once, and grids to draw others on."""

from functools import cache

import geopandas as gpd
import numpy as np
import shapely

import districting

CRITERIA = {"zones": 3, "balance": "people", "tolerance": "20%"}


def grid(side, /, **columns):
    """Squares of 1 km, row by row, with unequal loads. The first party is strong in the west."""
    row, column = np.divmod(np.arange(side * side), side)
    x, y = 500_000 + 1000.0 * column, 4_000_000 + 1000.0 * row
    people = 10 + (7 * row + 3 * column * column) % 9
    first = np.round(people * (0.8 - 0.6 * column / (side - 1)) + row % 2)
    table = {
        "code": [f"u{unit:02}" for unit in range(side * side)],
        "people": people,
        "A": first,
        "B": people - first,
        "county": np.where(column < side // 2, "West", "East"),
        "rows": row * 3 // side + 1,
    }
    shapes = shapely.box(x, y, x + 1000, y + 1000)
    return gpd.GeoDataFrame(table | columns, geometry=shapes, crs=32615)


def territory(side, /, **columns):
    return districting.read(grid(side, **columns), id="code")


@cache
def drawn():
    options = {"election": "A,B", "compare_with": "rows", "label": {"rows": "<b>Today</b>"}}
    return districting.sample(territory(6), draws=600, **CRITERIA, **options)
