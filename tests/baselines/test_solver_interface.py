"""What every baseline owes its callers."""

import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest

from districting.api.algorithms import ALGORITHMS, solver
from districting.baselines.shared import preparation
from districting.errors import InputError
from districting.model.problem import Load, Locks, ZoneSpecs
from districting.model.scorer import breaches, costs, score_plan
from districting.model.solver import Budget
from tests.baselines.graphs import cut, plain, ring_of_cliques
from tests.problems import graph_problem, grid_problem

# Generations that each needs on the small problems here.
EFFORT = {
    "nsga2": 30,
    "rkl": 4,
    "pkl": 4,
    "cp": 4,
    "multistart-cp": 6,
    "gcma": 20,
    "genggp3": 2000,
    "conditional-ga": 300,
    "sga": 600,
    "metis": 4,
    "recom": 4,
}
REPAIRED = [name for name in EFFORT if name != "nsga2"]
every_baseline = pytest.mark.parametrize("name", EFFORT)


def _solved(name, problem, **budget):
    budget = {"generations": EFFORT[name], "workers": 2} | budget
    return solver(name, problem=problem)(problem, Budget(**budget))


def _territory(side=8, zones=3, **rest):
    loads = np.random.default_rng(0).lognormal(sigma=0.5, size=side * side)
    return grid_problem(side, side, zones, loads=loads, **rest)


def _all_valid(problem, outcome):
    return outcome.plans and not any(breaches(problem, plan) for plan in outcome.plans)


def test_no_baseline_is_left_out_here():
    assert set(ALGORITHMS) == {"moea", "kl", *EFFORT}


@every_baseline
def test_a_territory_gets_valid_plans_the_same_for_any_number_of_workers(name):
    problem, shares = _territory(objectives=["cut-edges", "deviation", "polsby-popper"]), []
    outcome = _solved(name, problem, on_progress=lambda now: shares.append(now.share))
    assert _all_valid(problem, outcome)
    assert np.array_equal(outcome.plans, _solved(name, problem, workers=1).plans)
    assert not np.array_equal(outcome.plans, _solved(name, problem, seed=1).plans)
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    moments = [seconds for seconds, _ in outcome.history]
    assert moments == sorted(moments) and moments[-1] <= outcome.seconds
    final = np.array([costs(problem, plan) for plan in outcome.plans])
    assert np.sort(outcome.history[-1][1], axis=0) == pytest.approx(np.sort(final, axis=0))


@pytest.mark.parametrize("name", [name for name in REPAIRED if name not in ("metis", "recom")])
def test_a_plain_graph_needs_no_repair_and_its_planted_cut_is_found(name):
    problem = ring_of_cliques(3, 7)
    outcome = _solved(name, problem, generations=5000 if name == "genggp3" else EFFORT[name])
    (scores,) = outcome.details["repair"]
    assert scores["before"] == scores["after"] and scores["units_moved"] == 0
    assert _all_valid(problem, outcome) and cut(problem, outcome.plans[0]) == 3


def test_the_scores_before_and_after_the_repair_are_reported():
    # Counting units, the cut falls in the middle of the path; the load puts it after the second.
    path = graph_problem(8, [(u, u + 1) for u in range(7)], 2, loads=[3, 3, 1, 1, 1, 1, 1, 1])
    outcome = solver("kl")(path, Budget(generations=1))
    (scores,) = outcome.details["repair"]
    assert scores["before"]["deviation"] == pytest.approx(1 / 3) and not scores["before"]["valid"]
    after = score_plan(path, outcome.plans[0], "").scores
    assert scores["after"] == after | {"pieces": 2, "valid": True} and scores["units_moved"] == 2


@every_baseline
def test_unequal_zones_locks_and_whole_areas_are_honoured(name):
    even = grid_problem(8, 8, 3, tolerance=0.15)
    sizes = np.array([[0.75], [0.75], [1.5]])
    bounds = type(even.bounds(3))(*(side * sizes for side in even.bounds(3)))
    rule = np.zeros(64, dtype=np.int32)
    rule[[0, 63]] = 1, 2
    problem = replace(
        even,
        zone_specs=ZoneSpecs((1, 2, 3), ("a", "b", "c"), bounds, np.full(3, -1)),
        locks=Locks(rule, np.array([[0, 0, 0], [1, 1, 0], [0, 1, 1]], dtype=bool)),
        groups=np.arange(64) // 2,
        never_split=True,
    )
    assert _all_valid(problem, _solved(name, problem))


@every_baseline
def test_edge_cases_of_size(name):
    few = min(EFFORT[name], 20)
    problems = [
        grid_problem(1, 1, 1),
        grid_problem(2, 2, 1),
        grid_problem(2, 2, 4),
        grid_problem(3, 4, (2, 3, 6), tolerance=0.0),
        grid_problem(2, 3, 2, loads=np.zeros(6)),
        replace(grid_problem(3, 3, 2), loads=(Load("units", np.ones(9), None, 3),)),
    ]
    for problem in problems + ([] if name == "recom" else [plain(5, [], 2)]):
        assert _all_valid(problem, _solved(name, problem, generations=few))


@every_baseline
def test_with_no_valid_plan_the_nearest_miss_is_returned(name, monkeypatch):
    monkeypatch.setattr("districting.baselines.recom._TREES", 20)
    star = graph_problem(8, [(0, leaf) for leaf in range(1, 8)], 2, tolerance=0.0)
    outcome = _solved(name, star, generations=1)
    (miss,) = outcome.plans
    assert [breach.constraint for breach in breaches(star, miss)] == ["size"]
    assert outcome.history == []


@every_baseline
def test_a_time_limit_is_used_up_and_a_stop_ends_an_endless_search(name):
    assert _solved(name, _territory(5, 2), generations=None, time_limit=0.2).seconds >= 0.2
    budget = Budget(generations=10**9)

    def stop_soon(now):
        budget.stop[0] = not now.compiling and now.generations > 0

    outcome = solver(name)(_territory(12), replace(budget, on_progress=stop_soon))
    assert outcome.plans and 0 < outcome.generations < 10**9


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("kl", {}, "use rkl or pkl"),
        ("gcma", {"population": 1}, "population must be from 2"),
        ("multistart-cp", {"starts": 0}, "starts must be 1 or more"),
        ("genggp3", {"population": 40}, "endtab must be from 0 to 39"),
        ("genggp3", {"gamma": 0.5}, r"gamma \+ p_s1 \+ p_s2"),
        ("conditional-ga", {"cooling": 1}, "cooling"),
        ("conditional-ga", {"difference": 0.001}, "final_difference"),
        ("sga", {"mutation": 2}, "mutation"),
        ("nsga2", {"crossover": 80}, "crossover"),
        ("recom", {"burst_length": 1}, "burst_length"),
    ],
)
def test_parameters_that_cannot_work_are_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        solver(name, parameters)(_territory(), Budget())


def test_other_refusals_name_the_remedy(monkeypatch):
    with pytest.raises(InputError, match="connected graph"):
        solver("recom")(plain(4, [(0, 1), (2, 3)], 2), Budget())
    with pytest.raises(InputError, match="limit is 100,000,000"):
        solver("cp")(grid_problem(200, 200, 5000), Budget())
    monkeypatch.setitem(sys.modules, "pymetis", None)
    with pytest.raises(InputError, match=r"\[peers\]"):
        preparation.optional("pymetis")


def test_an_optional_package_cannot_change_the_users_warning_filters(monkeypatch, tmp_path):
    (tmp_path / "noisy_peer.py").write_text("import warnings; warnings.simplefilter('once')")
    monkeypatch.syspath_prepend(tmp_path)
    before = list(warnings.filters)
    preparation.optional("noisy_peer")
    assert warnings.filters == before
