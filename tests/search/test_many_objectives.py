"""The offspring that fill a front between its ends."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from districting.kernels.instance import Instance
from districting.model.scorer import breaches, costs
from districting.model.solver import Budget
from districting.search.moea import solve
from districting.search.operators import subproblem
from districting.search.operators.member import assess
from districting.search.operators.offspring import make_offspring
from districting.search.operators.scalarisation import Scalarisation
from districting.search.operators.task import OffspringTask, Variation
from tests.problems import grid_problem

SIDE, GO_ON = 30, np.zeros(1, dtype=np.int32)
Y, X = np.divmod(np.arange(SIDE * SIDE), SIDE)
LOADS = np.random.default_rng(0).integers(0, 60, SIDE * SIDE)
# Stripes, and areas that lie across them.
START, AREAS = (X // 2).astype(np.int32), (Y // 3 * 10 + X // 3).astype(np.int32)
NAMES = ["cut-edges", "deviation", "polsby-popper", "moved", "splits"]


def wards(tolerance):
    given = {"loads": LOADS, "start": START, "groups": AREAS, "objectives": NAMES}
    return grid_problem(SIDE, SIDE, 15, tolerance=tolerance, **given)


def offspring(problem, plan, scalarisation, seed):
    instance = Instance(problem)
    parent = assess(instance, instance.to_nodes(plan)[None], 15)[0]
    task = OffspringTask(Variation.MUTATION, scalarisation, 15, parent, parent, seed)
    members = make_offspring(instance, task, GO_ON).members
    return [(instance.to_units(each.plan), each) for each in members]


@pytest.mark.parametrize("ignored", [(2, 3, 4), (2,), (3, 4)])
def test_an_offspring_that_ignores_objectives_is_scored_on_all(ignored, monkeypatch):
    monkeypatch.setattr(subproblem, "NODES_HELD", 0)
    problem, prices = wards(0.3), np.array([1.0, 0, 1, 1, 1])
    prices[list(ignored)] = 0
    drawn = Scalarisation(prices, 0.0, np.inf, np.inf, ignored=ignored)
    found = offspring(problem, START, drawn._replace(bound=(0, 400)), seed=5)
    assert found[0][1].costs[0] < costs(problem, START)[0]
    for plan, member in found:
        assert not breaches(problem, plan)
        np.testing.assert_allclose(member.costs, costs(problem, plan), atol=1e-7)


def test_a_good_plan_keeps_its_shape_under_a_narrower_tolerance():
    problem = grid_problem(SIDE, SIDE, 15, loads=LOADS, tolerance=0.1, objectives=NAMES[:2])
    alone = replace(problem, objectives=problem.objectives[:1])
    (plan,) = solve(alone, Budget(generations=2)).plans
    cut, deviation = costs(problem, plan)
    drawn = Scalarisation(np.array([1.0, 0]), 0.0, deviation / 3, np.inf)
    found = [costs(problem, offspring(problem, plan, drawn, seed)[0][0]) for seed in range(1, 7)]
    assert (np.median(found, axis=0) <= [1.12 * cut, deviation / 3]).all()


@pytest.mark.parametrize("tolerance", [0.05, 0.004])
def test_five_objectives_give_the_same_valid_plans_on_any_number_of_workers(tolerance):
    problem, budget = wards(tolerance), partial(Budget, generations=4)
    alone, shared = (
        solve(problem, budget(workers=n), islands=2, population=4).plans for n in (1, 3)
    )
    assert np.array_equal(alone, shared)
    assert not any(breaches(problem, plan) for plan in alone)
