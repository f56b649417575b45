"""Blocks inside precincts inside counties."""

from dataclasses import replace

import numpy as np
import pytest

from districting.kernels.instance import Instance
from districting.model.problem import Areas
from districting.model.scorer import breaches, costs
from districting.model.solver import Budget
from districting.scores.registry import OBJECTIVES, instances_of
from districting.search.moea import solve
from districting.search.operators.blocks.cells import cells_of
from districting.search.operators.member import assess
from tests.problems import grid_problem

SIDE = 48


def squares(side):
    y, x = np.divmod(np.arange(SIDE * SIDE), SIDE)
    return (y // side * (SIDE // side) + x // side).astype(np.int32)


def state(zones, tolerance, **rest):
    """Four counties of 16 precincts, each of 36 blocks."""
    loads = np.random.default_rng(0).integers(0, 60, SIDE * SIDE)
    areas = (Areas("county", squares(24)), Areas("precinct", squares(6)))
    rest |= {"areas": areas, "groups": areas[0].of_unit}
    problem = grid_problem(SIDE, SIDE, zones, loads=loads, tolerance=tolerance, **rest)
    kinds = instances_of(OBJECTIVES["splits"], problem)
    return replace(problem, objectives=(*problem.objectives, *kinds))


def test_a_plan_of_whole_cells_has_the_same_costs_on_the_contracted_graph():
    problem = state(3, 0.5)
    instance = Instance(problem)
    cells = cells_of(instance)
    by_cell = cells.whole.to_nodes(squares(6) % 3)
    assert len(cells) == 64
    found = assess(cells.whole, by_cell[None], 3)[0].costs
    assert found.tolist() == costs(problem, squares(6) % 3).tolist()


def test_plans_scored_on_cells_have_their_plain_costs_where_some_blocks_have_no_precinct():
    problem = state(3, 0.002, objectives=["cut-edges", "polsby-popper", "spread"])
    loose = np.where(squares(6) % 7 == 0, 64 + np.arange(SIDE * SIDE), squares(6))
    precincts = Areas("precinct", np.unique(loose, return_inverse=True)[1].astype(np.int32))
    problem = replace(problem, areas=(problem.areas[0], precincts))
    kinds = instances_of(OBJECTIVES["splits"], problem)
    problem = replace(problem, objectives=(*problem.objectives[:3], *kinds))
    assert cells_of(Instance(problem)) is not None
    outcome = solve(problem, Budget(generations=3))
    plain = sorted(costs(problem, plan).round(6).tolist() for plan in outcome.plans)
    np.testing.assert_allclose(sorted(outcome.history[-1][1].round(6).tolist()), plain, atol=1e-5)


@pytest.mark.parametrize("zones", [3, 5])
def test_balance_to_one_person_splits_one_county_and_one_precinct_for_each_zone(zones):
    problem = state(zones, 0)
    alone, shared = (solve(problem, Budget(steps=40, workers=n)).plans for n in (1, 3))
    assert np.array_equal(alone, shared)
    assert not any(breaches(problem, plan) for plan in alone)
    found = np.array([costs(problem, plan) for plan in alone])
    assert ((found[:, 1:] < zones).all(axis=1) & (found[:, 0] < 45 * zones)).any()


def test_a_split_precinct_of_the_start_is_closed_for_little_change():
    start = (np.arange(SIDE * SIDE) % SIDE // 12 * 4 + np.arange(SIDE * SIDE) // SIDE // 12).astype(
        np.int32
    )
    wrong = start.copy()
    wrong.reshape(SIDE, SIDE)[:3, 12] = 0
    problem = state(16, 0.15, start=wrong, objectives=["cut-edges", "moved"])
    found = np.array([costs(problem, plan) for plan in solve(problem, Budget(steps=48)).plans])
    assert found[found[:, 3] == 0, 1].min() == pytest.approx(costs(problem, start)[1])


def test_a_range_of_zones_starts_from_neighbours_that_split_precincts():
    problem = replace(state(3, 0.001), zone_counts=(3, 4, 5))
    plans = solve(problem, Budget(generations=5)).plans
    assert not any(breaches(problem, plan) for plan in plans)
    assert {int(plan.max()) + 1 for plan in plans} == {3, 4, 5}
