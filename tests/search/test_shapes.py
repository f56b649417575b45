"""Borders stay tidy where the objective hardly cares."""

from dataclasses import replace

import numpy as np

from districting.model.problem import Locks, ZoneSpecs
from districting.model.solver import Budget
from districting.model.zones import is_cut
from districting.scores.registry import OBJECTIVES
from districting.search.moea import solve
from tests.problems import grid_problem


def test_travel_grows_no_tentacles_across_empty_units():
    rng = np.random.default_rng(0)
    loads = rng.integers(1, 50, 1600) * (rng.random(1600) < 0.15)
    problem = grid_problem(40, 40, 4, loads=loads, tolerance=0.02)
    homes, rule = np.array([410, 430, 1210, 700]), np.zeros(1600, dtype=np.int32)
    rule[homes] = np.arange(1, 5)
    problem = replace(
        problem,
        objectives=(OBJECTIVES["travel"],),
        zone_specs=ZoneSpecs((1, 2, 3, 4), tuple("abcd"), problem.bounds(4), homes),
        locks=Locks(rule, np.vstack([np.zeros(4, dtype=bool), ~np.eye(4, dtype=bool)])),
    )
    (plan,) = solve(problem, Budget(generations=5)).plans
    # Borders that wander freely through the empty units cut several hundred edges.
    assert is_cut(problem.edges, plan).sum() < 170
