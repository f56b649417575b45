"""Balance to one person, by repair on large graphs and by enumerating cuts on small ones."""

from dataclasses import replace

import numpy as np
import pytest

from districting.kernels.instance import Instance
from districting.model.problem import Load, Objective
from districting.model.scorer import breaches, costs
from districting.model.solver import Budget
from districting.search.execution.checkpoint import Checkpoint
from districting.search.moea import solve
from districting.search.operators.tight_balance.atom_graph import atom_graph_of
from districting.search.operators.tight_balance.cuts import new_cuts, new_path_buffers
from districting.search.operators.tight_balance.granularity import Granularity
from districting.search.operators.tight_balance.multipart_cuts import WHOLE, find_multipart_cuts
from districting.search.operators.tight_balance.ranked import ranked
from tests.enumeration import exact_front, front_of, valid_plans
from tests.problems import graph_problem, grid_problem
from tests.search.drawn import planar_problem, with_zone_specs
from tests.search.test_moea import stopping_at

FEW = {"islands": 2, "population": 4}


def people(units, seed=0):
    return np.random.default_rng(seed).integers(500, 4000, units)


def precincts(zones=4, **rest):
    return planar_problem(1, 600, zones, **({"loads": people(600), "tolerance": 0} | rest))


def valid_plans_of(problem, generations=2, **budget):
    plans = solve(problem, Budget(generations=generations, **budget), **FEW).plans
    assert plans
    assert [breaches(problem, plan) for plan in plans if breaches(problem, plan)] == []
    return plans


def gap(problem, plan):
    return np.ptp(np.bincount(plan, problem.load))


def as_sets(plans):
    return sorted(sorted(tuple(np.flatnonzero(p == z)) for z in np.unique(p)) for p in plans)


def enumerated(problem, sides):
    instance, zones = Instance(problem), problem.zone_counts[0]
    embedding, rules = atom_graph_of(instance).embedding(0), instance.rules(zones)
    bounds = np.outer([1, 1, 1, 1, 2, 2], [rules.lower[0, 0], rules.upper[0, 0]])
    whole, best = np.full(len(problem), WHOLE, np.int8), ranked(5000, len(problem), np.int8)
    all_buffers = new_path_buffers(embedding, 10**5), new_path_buffers(embedding, 10**5)
    cuts = tuple(new_cuts(embedding, 2000) for _ in range(3))
    given = embedding, np.ones(len(problem.edges)), bounds, whole, whole, np.array(sides)
    held = find_multipart_cuts(
        *given, np.inf, 10**9, 10**5, all_buffers, cuts, best, np.zeros(1, np.int32)
    )
    return [instance.to_units(best.rows[row]) for row in best.order[:held]], best.costs[:held]


@pytest.mark.parametrize("heaviest", [3000, 11000])
def test_every_cut_in_two_is_listed_once_and_at_its_cost(heaviest):
    loads = people(14)
    loads[5] = heaviest
    problem = grid_problem(2, 7, 2, loads=loads, tolerance=0.3)
    plans, listed = enumerated(problem, [0, 2])
    assert len(plans) > 10
    assert as_sets(plans) == as_sets(valid_plans(problem))
    assert listed.tolist() == sorted(listed) == [costs(problem, plan // 2)[0] for plan in plans]


def test_the_divisions_in_four_are_those_of_brute_force():
    problem = grid_problem(3, 4, 4, loads=people(12), tolerance=0.3)
    found, truth = as_sets(enumerated(problem, [4, 5])[0]), as_sets(valid_plans(problem))
    assert len(truth) > 10
    assert {str(plan) for plan in found} == {str(plan) for plan in truth}


def test_edges_that_cross_are_left_out_of_the_drawing():
    edges = [(one, other) for one in range(7) for other in range(one)]
    problem = graph_problem(7, edges, 2, loads=people(7), tolerance=0.2)
    assert len(atom_graph_of(Instance(problem)).embedding(0).head) == 2 * (3 * 7 - 6)
    plans = enumerated(problem, [0, 2])[0]
    assert plans
    assert not any(breaches(problem, plan // 2) for plan in plans)


def test_a_small_front_is_exact_down_to_its_tight_end():
    names = ["cut-edges", "deviation"]
    problem = planar_problem(2, 13, 3, loads=people(13), tolerance=0.1, objectives=names)
    assert front_of(problem, valid_plans_of(problem, 20)) == exact_front(problem)


def test_counties_are_balanced_to_one_person():
    problem = grid_problem(8, 8, 3, loads=10 * people(64) + people(64, 1), tolerance=0)
    assert gap(problem, valid_plans_of(problem, 3)[0]) <= 1


def test_precincts_are_balanced_to_one_person_at_little_cost():
    problem = precincts()
    (exact,), (loose,) = valid_plans_of(problem, 3), valid_plans_of(precincts(tolerance=0.01), 3)
    assert gap(problem, exact) <= 1
    assert costs(problem, exact)[0] < 1.25 * costs(problem, loose)[0]


def test_a_front_reaches_down_to_one_person():
    problem = precincts(tolerance=0.02, objectives=["cut-edges", "deviation"])
    gaps = [gap(problem, plan) for plan in valid_plans_of(problem, 12)]
    assert min(gaps) <= 1
    assert max(gaps) > 1000


def unequal(problem):
    problem = with_zone_specs(problem, 1)
    target = np.round(problem.load.sum() * np.array([[0.2], [0.2], [0.25], [0.35]]))
    bounds = problem.zone_specs.bounds._replace(target=target, lower=target - 1, upper=target + 1)
    return replace(problem, zone_specs=replace(problem.zone_specs, bounds=bounds), start=None)


def in_pairs(problem):
    groups = np.arange(len(problem))
    for one, other in problem.edges[::9]:
        groups[other] = groups[one]
    return replace(problem, groups=np.unique(groups, return_inverse=True)[1], never_split=True)


def with_own_objective(problem):
    own = Objective("first", lambda problem, plan: float((plan == plan[0]).sum()), custom=True)
    return replace(problem, objectives=(*problem.objectives, own))


BESIDE = {
    "shapes and splits": lambda: precincts(objectives=["polsby-popper", "splits", "deviation"]),
    "unequal zones with homes": lambda: unequal(precincts()),
    "areas that stay whole": lambda: in_pairs(precincts()),
    "no enclaves": lambda: precincts(no_enclaves=True),
    "no contiguity": lambda: precincts(contiguous=False),
    "a range of zones": lambda: precincts((3, 4)),
    "a user's objective": lambda: with_own_objective(precincts()),
    "fractional loads": lambda: precincts(loads=people(600) / 7.3, tolerance=2e-6),
    "a narrow second load": lambda: replace(
        precincts(), loads=(Load("units", np.ones(600), 0.1), *precincts().loads)
    ),
}


@pytest.mark.parametrize("name", BESIDE)
def test_it_works_beside_other_criteria(name):
    valid_plans_of(BESIDE[name]())


@pytest.mark.parametrize("units", [60, 600])
def test_workers_and_resuming_change_nothing(units, tmp_path):
    names, tolerance = ["cut-edges", "deviation"], 0 if units > 60 else 0.01
    problem = planar_problem(
        1, units, 3, loads=people(units), tolerance=tolerance, objectives=names
    )
    alone = valid_plans_of(problem, 3, workers=1)
    checkpoint = Checkpoint(tmp_path / "checkpoint.npz", "key")
    solve(problem, stopping_at(2, generations=3, workers=3), checkpoint=checkpoint, **FEW)
    budget = Budget(generations=3, workers=3)
    resumed = solve(problem, budget, checkpoint=replace(checkpoint, resume=True), **FEW)
    np.testing.assert_array_equal(resumed.plans, alone)


def test_where_no_subset_fits_the_nearest_miss_is_returned():
    loads = 1000 * np.random.default_rng(0).integers(1, 4, 400)
    loads[0] += 101
    problem = grid_problem(20, 20, 2, loads=loads, tolerance=0)
    (plan,) = solve(problem, Budget(generations=2), **FEW).plans
    assert {breach.constraint for breach in breaches(problem, plan)} == {"size"}
    assert gap(problem, plan) < 1200


@pytest.mark.parametrize(
    ("loads", "tolerance", "narrow"),
    [
        (people(16), 0, 0),
        (people(16), 0.05, None),
        ([100] * 16, 0, None),
        (people(16) / 7, 0, None),
    ],
)
def test_only_narrow_bounds_call_for_balance_repair(loads, tolerance, narrow):
    problem = grid_problem(4, 4, 2, loads=loads, tolerance=tolerance)
    assert Granularity.of(problem).narrowest(*problem.bounds(2)[1:]) == narrow
