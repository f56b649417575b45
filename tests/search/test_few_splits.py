"""The operators for few splits, against enumeration and plans whose optimum is known."""

from dataclasses import replace

import numpy as np
import pytest

from districting.kernels.instance import Instance
from districting.model.problem import Areas, Bounds, Load, Locks, Requirement, ZoneSpecs
from districting.model.scorer import breaches, costs, zone_pieces
from districting.model.solver import Budget
from districting.search import moea
from districting.search.operators import areas
from districting.search.operators.annealed import annealed
from districting.search.operators.areas.area_graph import area_graphs
from districting.search.operators.areas.working_plan import WorkingPlan
from districting.search.operators.scalarisation import Scalarisation
from districting.search.operators.task import OffspringTask, Variation
from tests.problems import grid_problem
from tests.search.drawn import planar_problem, with_everything, with_zone_specs
from tests.small_splits import fewest_splits, small_problem

GOALS = ["splits", "cut-edges"]
GO_ON = np.zeros(1, dtype=np.int32)


def counties(side, zones, block, **rest):
    """A grid of square counties."""
    y, x = np.divmod(np.arange(side * side), side)
    groups = y // block * side + x // block
    groups = np.unique(groups, return_inverse=True)[1]
    return grid_problem(side, side, zones, groups=groups, objectives=GOALS, **rest)


def planted(seed, **rest):
    """36 uneven counties, in which each of six strips holds exactly two zones."""
    problem = counties(24, 12, 4, tolerance=0.02, **rest)
    loads = np.random.default_rng(seed).uniform(1, 3, 36)[problem.groups]
    strip = problem.groups // 6
    loads /= np.bincount(strip, loads)[strip]
    return replace(problem, loads=(Load("load", loads, 0.02),))


def working_plan(problem, seed=0, stop=GO_ON):
    """From an annealed plan that pays no heed to areas."""
    instance, zones = Instance(problem), problem.zone_counts[0]
    scalarisation = Scalarisation(np.zeros(len(problem.objectives)), 1.0, np.inf, np.inf)
    task = OffspringTask(Variation.GROWTH, scalarisation, zones, None, None, seed)
    plan = annealed(instance, task, GO_ON)[0][0].plan
    weights = scalarisation._replace(prices=np.eye(len(scalarisation.prices))[0]).weights(
        instance, zones
    )
    rules, rng = instance.rules(zones), np.random.default_rng(seed)
    return instance, WorkingPlan(
        instance, area_graphs(instance)[0], rules, weights, plan, rng, stop
    )


def reworked(problem, seed=0, effort=600_000):
    instance, working = working_plan(problem, seed)
    working.construct()
    working.gain(effort)
    working.reshape(effort // 3)
    return instance.to_units(working.plan)


@pytest.mark.parametrize("seed", range(3))
def test_planted_clusters_are_matched(seed):
    problem = planted(seed)
    instance, untouched = working_plan(problem, seed)
    plan = reworked(problem, seed)
    assert not breaches(problem, plan)
    assert costs(problem, plan)[0] <= 6 < costs(problem, instance.to_units(untouched.plan))[0]


@pytest.mark.parametrize("seed", range(12))
def test_small_problems_reach_the_enumerated_optimum(seed):
    problem = small_problem(seed)
    plans = moea.solve(problem, Budget(seed=seed, generations=2, workers=1), islands=2).plans
    found = [costs(problem, plan)[0] for plan in plans if not breaches(problem, plan)]
    assert min(found, default=np.inf) == fewest_splits(problem)


def unequal(problem):
    shares = np.tile([1.0, 3.0], 6)[:, None]
    target = shares / shares.sum() * problem.load.sum()
    numbers, bounds = tuple(range(1, 13)), Bounds(target, 0.97 * target, 1.03 * target)
    specs = ZoneSpecs(numbers, tuple(map(str, numbers)), bounds, np.full(12, -1))
    return replace(problem, zone_specs=specs)


def within_halves(problem):
    half = (problem.groups >= 18).astype(np.int32)
    banned = np.arange(12) // 6 != np.arange(2)[:, None]
    return replace(with_zone_specs(problem, 0), locks=Locks(half, banned), start=None)


def with_homes(problem):
    homes = np.array([(4 * strip + 1) * 24 + x for strip in range(6) for x in (1, 22)])
    rule = np.zeros(len(problem), dtype=np.int32)
    rule[homes] = np.arange(1, 13)
    problem = with_zone_specs(problem, 0)
    specs, locks = replace(problem.zone_specs, homes=homes), replace(problem.locks, rule=rule)
    return replace(problem, zone_specs=specs, locks=locks, start=None)


def with_second_load(problem):
    return replace(problem, loads=(*problem.loads, Load("cells", np.ones(len(problem)), 0.5)))


@pytest.mark.parametrize(
    "change",
    [
        unequal,
        within_halves,
        with_homes,
        with_second_load,
        lambda problem: replace(problem, contiguous=False),
        lambda problem: replace(problem, no_enclaves=True),
        lambda problem: replace(problem, loads=(Load("load", problem.load, maximum=0.51),)),
    ],
)
def test_few_splits_beside_other_criteria(change):
    problem = change(planted(0))
    plan = reworked(problem)
    assert not breaches(problem, plan)
    assert costs(problem, plan)[0] <= 6


def test_an_area_in_two_pieces_is_kept_whole():
    problem = counties(12, 3, 4, tolerance=0.01)
    problem.groups[problem.groups == 6] = 0
    plan = reworked(problem)
    assert not breaches(problem, plan)
    assert costs(problem, plan)[0] == 0


def searched(problem, workers=1, generations=3):
    budget = Budget(generations=generations, workers=workers)
    return moea.solve(problem, budget, islands=2, population=4).plans


def test_two_kinds_of_area_are_both_worked_on():
    problem = planted(0)
    kinds = (Areas("county", problem.groups, ()), Areas("strip", problem.groups // 6, ()))
    problem = replace(problem, areas=kinds)
    assert min(costs(problem, plan)[0] for plan in searched(problem)) <= 12


def test_a_requirement_on_splits_calls_for_the_operators():
    problem = planted(0)
    splits, cut_edges = problem.objectives
    few = Requirement(splits, most=6)
    problem = replace(problem, objectives=(cut_edges,), requirements=(few,))
    (plan,) = searched(problem)
    assert not breaches(problem, plan) and splits.measure(problem, plan) <= 6


def test_one_area_is_divided_into_every_zone():
    problem = counties(12, 9, 12, tolerance=0.0)
    plan = reworked(problem, effort=0)
    assert not breaches(problem, plan)
    assert costs(problem, plan)[0] == 8


@pytest.mark.parametrize("seed", range(4))
def test_zones_stay_whole_where_nothing_fits(seed):
    loads = np.random.default_rng(seed).pareto(0.7, 60) * (np.arange(60) % 3 > 0)
    problem = planar_problem(seed, 60, 14, loads=loads, objectives=GOALS, tolerance=0.01)
    for each in (problem, with_everything(seed, 60, 5)):
        plan = reworked(each, seed, 200_000)
        assert zone_pieces(each, plan).tolist() == [1] * each.zone_counts[0]


def test_a_stop_leaves_the_plan_as_it_was():
    _, working = working_plan(planted(0), stop=np.ones(1, dtype=np.int32))
    before = working.plan.copy()
    working.construct()
    working.gain(10**12)
    working.reshape(10**12)
    assert np.array_equal(working.plan, before)


@pytest.mark.parametrize("rest", [{"objectives": ["cut-edges"]}, {"never_split": True}])
def test_other_requests_get_the_inner_offspring(rest):
    problem = planar_problem(0, 30, 3, **({"objectives": GOALS} | rest))
    instance, scalarisation = (
        Instance(problem),
        Scalarisation(np.ones(len(problem.objectives)), 1.0, np.inf, np.inf),
    )
    for seed in range(20):
        task = OffspringTask(Variation.GROWTH, scalarisation, 3, None, None, seed)
        assert areas.make_offspring(lambda _, given, __: (given, 7), instance, task, GO_ON) == (
            task,
            7,
        )


def test_the_same_plans_for_any_number_of_workers():
    problem = planted(1)
    one, three = searched(problem, 1), searched(problem, 3)
    assert np.array_equal(one, three)
    assert min(costs(problem, plan)[0] for plan in one) <= 6
