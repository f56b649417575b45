import json

import numpy as np
import pandas as pd
import pytest

from districting.benchmark.plot import progress_of
from districting.benchmark.standings import Standings
from districting.benchmark.trials import Trial, run_trials
from districting.model.solver import Budget, Outcome
from tests.problems import grid_problem

GEORGIA = ("sample_data/georgia_counties.zip", "--id", "AreaKey", "--balance", "TotPop90")
QUICK = ("--zones", 4, "--seeds", 2, "--generations", 3)


@pytest.fixture(autouse=True)
def _in_the_checkout(monkeypatch, request):
    monkeypatch.chdir(request.config.rootpath)


def _trial(name, costs, history=()):
    table = np.array(costs, dtype=float).reshape(-1, 2)
    return Trial(name, 0, [np.repeat([0, 1], 2)] * len(table), table, 1.0, 1, list(history))


def test_the_table_against_figures_worked_by_hand():
    problem = grid_problem(2, 2, 2, objectives=["cut-edges", "polsby-popper"])
    both, middle = [[10, -0.2], [20, -0.6]], [[15, -0.4]]
    trials = [_trial("few", []), _trial("few", middle), _trial("few", [])]
    trials += [_trial("all", both), _trial("all", middle), _trial("all", both + middle)]
    table = Standings(problem, trials).table().set_index("algorithm")
    assert table.index.tolist() == ["all", "few"]
    assert table["valid"].tolist() == [1, 1 / 3]
    assert table.loc["all", ["polsby-popper best", "cut-edges median"]].tolist() == [0.6, 10]
    assert table.loc["few", "cut-edges best"] == 15
    assert np.isnan(table.loc["few", "cut-edges median"])
    # The three volumes are 0.21, 0.36 and 0.46, in a box of 1.1 × 1.1.
    assert table["hypervolume"].tolist() == pytest.approx([0.36 / 1.21, 0])


def test_convergence_follows_the_history():
    problem = grid_problem(2, 2, 2, objectives=["cut-edges", "deviation"])
    trial = _trial("a", [[0, 1], [1, 0]], [(0.5, np.array([[1.0, 1.0]]))])
    curve = progress_of(Standings(problem, [trial]), trial, np.array([0.1, 0.6, 1.0]))
    assert curve == pytest.approx(np.array([0, 0.01, 0.21]) / 1.21)


def test_all_get_the_same_budget_and_seeds_and_invalid_plans_count_for_nothing():
    problem, given = grid_problem(2, 2, 2), []

    def returning(plan):
        def solve(problem, budget):
            if not budget.stop[0]:
                given.append((budget.seed, budget.time_limit, budget.workers))
            if len(given) == 5:
                budget.stop[0] = 1
            return Outcome([np.array(plan)], 1, 1.0)

        return solve

    solvers = {"sound": returning([0, 0, 1, 1]), "torn": returning([0, 1, 1, 0])}
    trials = run_trials(problem, solvers, 3, Budget(seed=7, time_limit=2.0, workers=3))
    assert given == [(seed, 2.0, 3) for seed in (7, 7, 8, 8, 9)]
    # The fifth was stopped short.
    assert [len(trial.plans) for trial in trials] == [1, 0, 1, 0]
    assert [plan.name for plan in Standings(problem, trials).best_plans()] == ["sound"]


@pytest.mark.parametrize("objectives", ["cut-edges", "cut-edges,deviation,polsby-popper"])
def test_the_command_writes_tables_a_plot_and_a_map(cli, tmp_path, objectives):
    names = ["nsga2", "gcma", "metis"]
    race = ("--algorithms", ",".join(names), "--param", "gcma.population=4", "--tolerance", "20%")
    ended = cli("benchmark", *GEORGIA, *QUICK, *race, "--objectives", objectives, "--out", tmp_path)
    assert ended.status == 0, ended.err
    assert "hypervolume" in ended.out and "before their repair" in ended.out
    table, runs = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("table", "runs"))
    assert sorted(table["algorithm"]) == sorted(names) and (table["valid"] == 1).all()
    assert runs["seed"].tolist() == [0, 0, 0, 1, 1, 1]
    assert runs["cut-edges before repair"].notna().tolist() == [False, True, True] * 2
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    page = (tmp_path / "map.html").read_text()
    assert all(name in page for name in names)
    if objectives == "cut-edges":
        scored = cli("score", *GEORGIA, "--plan", f"{tmp_path / 'plans.csv'}:gcma", "--json")
        best = table.set_index("algorithm").loc["gcma", "cut-edges best"]
        assert json.loads(scored.out)[0]["cut-edges"] == best


def test_a_race_with_no_valid_plan_exits_3(cli, tmp_path):
    star = tmp_path / "star.graph"
    star.write_text("6 5\n2 3 4 5 6\n" + "1\n" * 5)
    race = ("--zones", 2, "--tolerance", 0, "--algorithms", "rkl", "--generations", 1, "--seeds", 1)
    ended = cli("benchmark", star, *race, "--out", tmp_path / "race")
    assert ended.status == 3 and "No algorithm found" in ended.err and "0%" in ended.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--algorithms", "gmca"], "Did you mean gcma"),
        (["--algorithms", ","], "names with commas"),
        (["--algorithms", "rkl,kl"], "kl: Kernighan-Lin makes two zones"),
        (["--algorithms", "rkl", "--no-enclaves"], "--no-enclaves"),
        (["--param", "population=3"], "ALGORITHM.NAME=VALUE"),
        (["--param", "sga.population=3"], "not in --algorithms"),
        (["--seeds", 0], "--seeds"),
    ],
)
def test_slips_are_refused_before_the_race(cli, words, message):
    ended = cli("benchmark", *GEORGIA, *QUICK, *words)
    assert ended.status == 2 and message in ended.err and not ended.out


def test_a_file_that_is_not_ours_is_kept(cli, tmp_path):
    (tmp_path / "table.csv").write_text("mine")
    assert cli("benchmark", *GEORGIA, *QUICK, "--out", tmp_path).status == 2
    assert (tmp_path / "table.csv").read_text() == "mine"
