"""The plain scorer against shapely, the paper and sums done by hand."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import districting
from districting.model.front import non_dominated
from districting.model.preference import Preference
from districting.model.scorer import breaches, score_plan
from districting.scores.registry import OBJECTIVES
from tests.problems import graph_problem, grid_problem


@given(st.integers(0, 10_000))
@settings(max_examples=15)
def test_polsby_popper_agrees_with_shapelys_dissolve(seed):
    rng, frame = np.random.default_rng(seed), shapely.box(500_000, 4_000_000, 510_000, 4_010_000)
    sites = shapely.multipoints(rng.random((40, 2)) * 10_000 + frame.bounds[:2])
    cells = shapely.intersection(shapely.voronoi_polygons(sites, extend_to=frame).geoms, frame)
    territory = districting.read(gpd.GeoDataFrame(geometry=cells, crs=32615))
    shape = {name: getattr(territory, name) for name in ("area", "perimeter", "border", "seams")}
    problem = graph_problem(40, territory.edges, 3, seam_border=territory.seam_border, **shape)
    plan = rng.permutation(40) % 3
    zones = gpd.GeoDataFrame({"zone": plan}, geometry=cells).dissolve("zone")
    expected = (4 * np.pi * zones.area / zones.length**2).mean()
    assert OBJECTIVES["polsby-popper"].measure(problem, plan) == pytest.approx(expected, rel=1e-4)


def test_imbalance_is_the_papers_f2():
    plan = np.repeat(np.arange(11), [45] * 6 + [46] * 5)
    scaled = OBJECTIVES["imbalance"].measure(graph_problem(500, [], 11), plan) / 500
    assert scaled == pytest.approx(0.06)


def test_scores_of_a_small_grid():
    problem = grid_problem(2, 3, 2, loads=[1, 1, 4, 1, 1, 2], groups=np.array([0, 1, 1, 0, 1, 1]))
    scores = score_plan(problem, np.array([0, 0, 1, 0, 0, 1]), "plan").scores
    assert scores == pytest.approx(
        {
            "cut-edges": 2,
            "cut-weight": 2,
            "imbalance": 2,
            "spread": 1 + 1,
            "deviation": 0.2,
            "range": (6 - 4) / 5,
            "ratio": 6 / 4,
            "polsby-popper": (4 * np.pi * 4 / 8**2 + 4 * np.pi * 2 / 6**2) / 2,
            "inertia": 4 * 0.5 + (4 * (1 / 3) ** 2 + 2 * (2 / 3) ** 2),
            "splits": 1,
            "split-areas": 1,
        }
    )


@pytest.mark.parametrize(
    ("plan", "broken"),
    [
        ("001001011", []),
        ("101001001", ["contiguity"]),
        ("000010000", ["enclave", "size"]),
        ("001001021", ["zones", "size"]),
        ("0010010.1", ["unassigned", "size"]),
    ],
)
def test_each_constraint_is_noticed(plan, broken):
    problem = grid_problem(3, 3, 2, tolerance=0, no_enclaves=True)
    labels = np.array([-1 if mark == "." else int(mark) for mark in plan])
    assert [breach.constraint for breach in breaches(problem, labels)] == broken


@given(st.lists(st.tuples(*[st.integers(0, 6)] * 3), min_size=1, max_size=40))
def test_fronts_follow_the_definition_and_thinning_keeps_the_extremes(rows):
    def beaten(row):
        return any(other != row and all(np.less_equal(other, row)) for other in rows)

    front = np.array(rows, dtype=float)[non_dominated(np.array(rows, dtype=float))]
    assert sorted(map(tuple, front.tolist())) == sorted({row for row in rows if not beaten(row)})
    preference = Preference([OBJECTIVES[name] for name in ("cut-edges", "splits", "spread")])
    kept = preference.thinned(front, 4)
    assert len(set(kept)) == min(4, len(front))
    assert front[kept].min(axis=0).tolist() == front.min(axis=0).tolist()
    assert preference.favourite(front) in kept
