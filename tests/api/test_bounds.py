"""The lower bound on splits, against enumeration."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from districting import bounds
from districting.bounds import proven_bounds
from districting.model.problem import Areas
from tests.problems import graph_problem, grid_problem
from tests.small_splits import fewest_splits, small_problem


def row_of_areas(sizes, zones, **rest):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    edges = list(pairwise(range(len(groups))))
    rest = {"groups": groups, "objectives": ["splits"], "tolerance": 0.0} | rest
    return graph_problem(len(groups), edges, zones, **rest)


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32))
def test_no_valid_plan_beats_the_bound(seed):
    problem = small_problem(seed)
    bound, fewest = proven_bounds(problem, {})["splits"], fewest_splits(problem)
    assume(np.isfinite(fewest))
    assert 0 <= bound <= fewest


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.lists(st.integers(1, 9), min_size=2, max_size=14), st.integers(3, 6))
def test_the_bound_is_exact_on_a_row_of_areas(sizes, zone):
    """A row has one plan, which splits an area wherever a zone ends inside it."""
    sizes[-1] += -sum(sizes) % zone
    splits = len(set(range(zone, sum(sizes), zone)) - set(np.cumsum(sizes).tolist()))
    assert proven_bounds(row_of_areas(sizes, sum(sizes) // zone), {}) == {"splits": splits}


def test_without_contiguity_areas_may_pair_from_afar():
    problem = row_of_areas([3, 3, 1, 1], 2)
    assert proven_bounds(problem, {}) == {"splits": 1}
    assert proven_bounds(replace(problem, contiguous=False), {}) == {"splits": 0}


def test_a_range_takes_its_best_number_of_zones():
    assert proven_bounds(row_of_areas([4, 4, 4], (2, 4)), {}) == {"splits": 1}
    assert proven_bounds(row_of_areas([4, 4, 4], (2, 3, 4)), {}) == {"splits": 0}


def test_a_search_that_is_cut_short_proves_nothing_false(monkeypatch):
    """Each strip of 12 areas can be a zone, and only deep searches meet such a cluster."""
    loads = np.random.default_rng(0).uniform(1, 2, (8, 12))
    loads /= loads.sum(axis=1, keepdims=True)
    rest = {"loads": loads.ravel(), "groups": np.arange(96), "objectives": ["splits"]}
    problem = grid_problem(8, 12, 8, tolerance=1e-7, **rest)
    for effort in (10, 1_000_000, 3_000_000):
        monkeypatch.setattr(bounds, "_EFFORT", effort)
        assert proven_bounds(problem, {}) == {"splits": 0}


def test_several_kinds_of_area_add_up():
    problem = row_of_areas([3, 3, 1, 1], 2, objectives=["splits", "split-areas"])
    kinds = (Areas("a", problem.groups, ()), Areas("b", np.repeat([0, 1], [7, 1]), ()))
    assert proven_bounds(replace(problem, areas=kinds), {}) == {"splits": 2, "split-areas": 1}


def test_other_objectives_have_no_bound():
    assert proven_bounds(grid_problem(2, 2, 2), {"cut-edges": 2}) == {}
