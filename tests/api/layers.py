"""Small layers whose every plan can be listed."""

from functools import cache

import geopandas as gpd
import numpy as np
import shapely

import districting
from districting.build import build_problem
from districting.spec import Spec


def grid(rows, columns, **values):
    """Squares of 1 km, row by row, with the ids a, b, c and so on."""
    y, x = np.divmod(np.arange(rows * columns), columns)
    x, y = 500_000 + 1000 * x, 4_000_000 + 1000 * y
    ids = [chr(ord("a") + n) if rows * columns <= 26 else f"u{n}" for n in range(len(x))]
    squares = shapely.box(x, y, x + 1000, y + 1000)
    return gpd.GeoDataFrame({"id": ids, **values}, geometry=squares, crs=32615)


def town_layer():
    """a b c
    d e f
    g h i
    """
    return grid(
        3,
        3,
        pop=[12, 7, 9, 10, 14, 6, 8, 11, 13],
        vap=[9, 2, 8, 3, 9, 5, 7, 4, 7],
        income=[-3.0, 1, 8, -2, 2, 9, 0, 1, 7],
        county=list("AABCABCDD"),
        side=list("WWEWWEWWE"),
        ward=[10, 10, 20, 10, 10, 20, 35, 35, 35],
    )


@cache
def town():
    return districting.read(town_layer(), id="id")


def problem_of(territory=None, notes=None, **criteria):
    territory = territory or town()
    return build_problem(territory, Spec.of(criteria, territory.table), notes)
