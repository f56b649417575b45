"""Exact balance with few splits. Uneven areas force one split for each zone after the first."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from districting.kernels.instance import Instance
from districting.model.problem import Bounds, Load, Locks, Requirement, ZoneSpecs
from districting.model.scorer import breaches, costs
from districting.search.operators import bisection
from districting.search.operators.scalarisation import Scalarisation
from districting.search.operators.task import OffspringTask, Variation
from tests.search.drawn import with_zone_specs
from tests.search.test_few_splits import GO_ON, counties, searched

SIDE, ZONES = 32, 6


def uneven(seed=0, **rest):
    """16 counties of 64 precincts, whose people make six equal zones."""
    people = np.random.default_rng(seed).integers(200, 2000, SIDE * SIDE)
    people[0] += -people.sum() % 12
    problem = counties(SIDE, ZONES, 8, **rest)
    return replace(problem, loads=(Load("people", people.astype(float), 0.0),))


def fewest(problem, plans):
    assert len(plans) and not any(breaches(problem, plan) for plan in plans)
    return min(costs(problem, plan)[0] for plan in plans)


@pytest.mark.parametrize("seed", [2, 3])
def test_the_fewest_splits_that_exact_balance_allows(seed):
    problem = uneven(seed)
    sizes = np.bincount(problem.groups, problem.load).astype(int).tolist()
    sums = {sum(some) for count in range(1, 9) for some in combinations(sizes, count)}
    # No set of whole counties holds a whole number of zones.
    assert all(total % (sum(sizes) // ZONES) for total in sums)
    assert fewest(problem, searched(problem)) == ZONES - 1


def unequal(problem):
    target = np.tile([1.0, 3.0], 3)[:, None] * problem.load.sum() / 12
    numbers, bounds = tuple(range(1, ZONES + 1)), Bounds(target, target, target)
    specs = ZoneSpecs(numbers, tuple(map(str, numbers)), bounds, np.full(ZONES, -1))
    return replace(problem, zone_specs=specs)


def with_homes(problem):
    homes = np.array([y * SIDE + x for y in (3, 13, 28) for x in (3, 28)])
    rule = np.zeros(len(problem), dtype=np.int32)
    rule[homes] = np.arange(1, ZONES + 1)
    banned = np.vstack([np.zeros(ZONES, dtype=bool), ~np.eye(ZONES, dtype=bool)])
    problem = with_zone_specs(problem, 0)
    specs = replace(problem.zone_specs, homes=homes)
    return replace(problem, zone_specs=specs, locks=Locks(rule, banned), start=None)


@pytest.mark.parametrize(
    "change",
    [
        unequal,
        with_homes,
        lambda problem: replace(problem, loads=(*problem.loads, Load("n", np.ones(SIDE**2), 0.1))),
        lambda problem: replace(problem, contiguous=False),
        lambda problem: replace(problem, no_enclaves=True),
    ],
)
def test_beside_other_criteria(change):
    problem = change(uneven())
    assert fewest(problem, searched(problem)) <= ZONES - 1


def test_a_requirement_on_splits_calls_for_the_operators():
    problem = uneven()
    splits, cut_edges = problem.objectives
    few = Requirement(splits, most=ZONES - 1)
    problem = replace(problem, objectives=(cut_edges,), requirements=(few,))
    (plan,) = searched(problem)
    assert not breaches(problem, plan) and splits.measure(problem, plan) == ZONES - 1


def test_wide_bounds_get_the_inner_offspring():
    problem = counties(12, 3, 4, tolerance=0.1)
    instance, scalarisation = Instance(problem), Scalarisation(np.ones(2), 1.0, np.inf, np.inf)
    for seed in range(20):
        task = OffspringTask(Variation.GROWTH, scalarisation, 3, None, None, seed)
        assert bisection.make_offspring(lambda _, given, __: (given, 7), instance, task, GO_ON) == (
            task,
            7,
        )


def test_the_same_plans_for_any_number_of_workers():
    problem = uneven(1)
    assert np.array_equal(searched(problem, 1, 2), searched(problem, 3, 2))
