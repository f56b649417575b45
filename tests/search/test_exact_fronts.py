"""On problems small enough to enumerate, the search returns the whole Pareto front."""

from dataclasses import replace

import numpy as np
import pytest

from districting.model.problem import Load, Objective
from districting.model.scorer import breaches
from districting.model.solver import Budget
from districting.search.moea import solve
from tests.enumeration import exact_front, front_of
from tests.problems import graph_problem, grid_problem
from tests.search.drawn import (
    OF_NAMED_ZONES,
    WITHOUT_SITES,
    planar_problem,
    with_travel,
    with_zone_specs,
)

DEFAULT = ["cut-edges", "deviation", "polsby-popper"]
PAPER = ["cut-weight", "imbalance", "spread"]


def assert_exact(problem):
    truth = exact_front(problem)
    assert truth, "a problem with no valid plan tests nothing"
    plans = solve(problem, Budget(seed=1)).plans
    assert not any(breaches(problem, plan) for plan in plans)
    np.testing.assert_allclose(front_of(problem, plans), truth, atol=1e-6)


# The search follows a stand-in for these, which made-up shapes do not match.
@pytest.mark.parametrize("name", [n for n in WITHOUT_SITES if n not in ("reock", "convex-hull")])
def test_each_objective_alone(name):
    problem = planar_problem(3, 11, 3, tolerance=0.3, objectives=[name])
    assert_exact(with_zone_specs(problem, 3) if name in OF_NAMED_ZONES else problem)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("names", [DEFAULT, PAPER, ["inertia", "splits", "heterogeneity"]])
def test_three_objectives(names, seed):
    assert_exact(planar_problem(seed, 12, 3, tolerance=0.3, objectives=names))


def test_a_range_of_zone_counts():
    assert_exact(planar_problem(4, 11, (2, 3, 4), tolerance=0.4, objectives=PAPER))


def test_homes_and_a_start_plan():
    names = ["travel", "moved", "deviation"]
    assert_exact(with_zone_specs(planar_problem(5, 11, 3, tolerance=0.4, objectives=names), 5))


@pytest.mark.parametrize("seed", [1, 2])
def test_travel_to_points_and_by_a_table_of_costs(seed):
    names = ["travel", "mean-travel", "longest-travel"]
    problem = with_zone_specs(planar_problem(5, 10, 3, tolerance=0.5, objectives=names), 5)
    assert_exact(with_travel(problem, seed))


def test_no_enclaves():
    loads = np.ones(12)
    loads[5] = 6
    free = grid_problem(3, 4, 2, loads=loads, tolerance=0.5, objectives=["spread", "deviation"])
    bound = replace(free, no_enclaves=True)
    assert exact_front(free) != exact_front(bound)
    assert_exact(bound)


def test_areas_that_may_not_be_split():
    groups = np.array([0, 0, 1, 2, 3, 4, 1, 2, 3, 5, 5, 6])
    assert_exact(
        grid_problem(3, 4, 3, tolerance=0.5, objectives=DEFAULT, groups=groups, never_split=True)
    )


def test_two_loads():
    problem = planar_problem(6, 12, 3, tolerance=0.3, objectives=DEFAULT)
    assert_exact(replace(problem, loads=(*problem.loads, Load("area", problem.area, 0.2))))


def test_the_most_zones():
    problem = planar_problem(7, 11, range(1, 8), objectives=["heterogeneity"], most_zones=True)
    assert_exact(replace(problem, loads=(Load("load", problem.load, minimum=35),)))


def test_without_contiguity_on_a_graph_in_pieces():
    edges = [(0, 1), (1, 2), (0, 2), (2, 3), (4, 5), (5, 6), (7, 8)]
    assert_exact(graph_problem(10, edges, 3, tolerance=0, contiguous=False))


def test_a_users_own_objective():
    def contrast(problem, plan):
        return float(np.ptp(np.bincount(plan, problem.inputs["similar"][:, 0])))

    problem = planar_problem(8, 10, 3, tolerance=0.4)
    own = Objective("contrast", contrast, maximise=True, custom=True)
    assert_exact(replace(problem, objectives=(*problem.objectives, own)))


@pytest.mark.parametrize(("units", "zones"), [(1, 1), (5, 1), (5, 5)])
def test_problems_with_one_plan(units, zones):
    path = [(unit, unit + 1) for unit in range(units - 1)]
    assert_exact(graph_problem(units, path, zones, objectives=["cut-edges", "deviation"]))


def test_loads_that_are_all_zero():
    assert_exact(grid_problem(3, 3, 2, loads=np.zeros(9), objectives=[*DEFAULT, "inertia"]))


def test_with_no_valid_plan_it_returns_the_nearest_miss():
    star = graph_problem(6, [(0, leaf) for leaf in range(1, 6)], 2, tolerance=0)
    (plan,) = solve(star, Budget()).plans
    assert [breach.constraint for breach in breaches(star, plan)] == ["size"]
