"""Small territories and plans, made without a search."""

import geopandas as gpd
import numpy as np
import shapely

import districting
from districting.build import Evaluator
from districting.page import plan_map
from districting.results.summary import ProblemSummary
from districting.spec import Spec

UTM = 32615
WEST, SOUTH, SIDE = 500_000, 4_600_000, 1000


def squares(columns, rows):
    y, x = np.divmod(np.arange(columns * rows), columns)
    west, south = WEST + x * SIDE, SOUTH + y * SIDE
    return shapely.box(west, south, west + SIDE, south + SIDE)


def territory_of(shapes, *, crs=UTM, **columns):
    count = len(shapes)
    table = {"id": [f"{n:03}" for n in range(count)], "people": 100 + np.arange(count) * 7 % 11}
    return districting.read(gpd.GeoDataFrame(table | columns, geometry=shapes, crs=crs), id="id")


def grid(columns=6, rows=6, **data):
    return territory_of(squares(columns, rows), **data)


def six_by_six_plans():
    """Three zones each: the first two are even, and the last two are not."""
    y, x = np.divmod(np.arange(36), 6)
    return {
        "columns": x // 2,
        "corner": np.where(x < 2, 2, y // 3),
        "steps": np.select([x + y < 4, x + y < 7], [1, 2], 0),
        "ragged": np.where((x == 2) & (y % 2 == 0), 0, x // 2),
    }


def spec_of(criteria):
    return Spec.of({"balance": "people", "tolerance": "60%"} | criteria)


def scored(territory, plans, names=None, **criteria):
    """Plans by name, and the problem that they were scored under."""
    judge = Evaluator(territory, spec_of(criteria))
    result = {
        name: judge.score(name, labels, names or [str(n + 1) for n in range(labels.max() + 1)])
        for name, labels in plans.items()
    }
    return result, judge.problem


def page_of(territory, plans, *, names=None, existing=(), criteria=None, make=plan_map, **options):
    by_name, problem = scored(territory, plans, names, **(criteria or {}))
    return make(
        territory,
        [plan for name, plan in by_name.items() if name not in existing],
        objectives=[goal.name for goal in problem.objectives],
        references=[by_name[name] for name in existing],
        marks=ProblemSummary.of(problem),
        **{"recommended": next(iter(plans)), "spec": spec_of(criteria or {})} | options,
    )


def scattered_zones(territory, zones, seed):
    """Each unit joins the nearest of some randomly chosen units."""
    centres = np.random.default_rng(seed).choice(len(territory), zones, replace=False)
    return np.linalg.norm(territory.xy[:, None] - territory.xy[centres], axis=2).argmin(axis=1)


def same_partition(one, other):
    return len(set(zip(one, other, strict=True))) == len(set(one)) == len(set(other))
