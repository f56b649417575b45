"""`partition` around the search: what it lets through, and how it stops."""

import os
import signal
import threading
import time

import numpy as np
import pytest

import districting
from districting import InputError, NoValidPlanError
from districting.api import algorithms
from districting.model.solver import Outcome, Progress
from tests.api.layers import grid, town

ROWS, COLUMNS = [0, 0, 0, 1, 1, 1, 2, 2, 2], [0, 1, 2] * 3
HOOKS, SCATTERED = [0, 0, 1, 0, 1, 1, 2, 2, 2], [0, 1, 2, 1, 2, 0, 2, 0, 1]
LOPSIDED = [0, 0, 0, 0, 0, 0, 1, 1, 2]


@pytest.fixture
def run_with(monkeypatch):
    """Partition the town with a stand-in for the search."""

    def run(solve, honours=frozenset(), **options):
        monkeypatch.setitem(algorithms.ALGORITHMS, "given", algorithms.Algorithm("", honours))
        monkeypatch.setattr(algorithms, "find", lambda name: solve)
        criteria = {"zones": 3, "balance": "pop", "tolerance": 0.1, "algorithm": "given"}
        return districting.partition(town(), **criteria | options)

    return run


def offering(*plans):
    return lambda problem, budget: Outcome([np.array(plan) for plan in plans], 1, 0.5)


def test_only_valid_plans_that_nothing_beats_come_through(run_with):
    solve = offering(LOPSIDED, ROWS, SCATTERED, [2, 2, 0, 2, 0, 0, 1, 1, 1], HOOKS)
    result = run_with(solve, objectives="cut-edges,spread")
    numbered = [(2, 3, 1)[zone] for zone in HOOKS]
    assert result.plans.drop(columns="id").to_dict("list") == {"plan_1": numbered}
    assert result.scores["recommended"].tolist() == [True]


def test_thinning_keeps_the_extremes():
    territory = districting.read(grid(6, 6, pop=np.random.default_rng(1).integers(1, 99, 36)))
    options = {"zones": 3, "balance": "pop", "tolerance": 0.5, "generations": 3}
    whole = districting.partition(territory, **options).scores
    few = districting.partition(territory, plans=4, **options).scores
    assert len(whole) > len(few) == 4
    best = {"cut-edges": "min", "deviation": "min", "polsby-popper": "max"}
    assert few.agg(best).tolist() == whole.agg(best).tolist()
    assert few["recommended"].sum() == 1


@pytest.mark.usefixtures("flags")
def test_a_search_that_finds_nothing_says_how_close_it_came(run_with):
    with pytest.raises(NoValidPlanError, match=r"(?s)deviation of 6.67%.*--tolerance 6.67%"):
        run_with(offering(LOPSIDED, SCATTERED, ROWS), tolerance=0)


@pytest.mark.usefixtures("flags")
def test_an_algorithm_is_refused_a_criterion_that_it_does_not_declare(run_with):
    solve = offering(ROWS)
    with pytest.raises(InputError, match=r"given cannot honour locks.*use moea"):
        run_with(solve, pin="a=1")
    with pytest.raises(InputError, match="given cannot --resume"):
        run_with(solve, checkpoint="unused.npz", resume=True)
    assert len(run_with(solve, {algorithms.Demand.LOCKS}, pin="a=1").scores) == 1


def test_parameters_are_converted_and_checked(run_with):
    def solve(problem, budget, *, pool_size: int = 5, greedy: bool = False):
        return Outcome([np.array(ROWS)], 1, 0.5, details={"got": [pool_size, greedy]})

    result = run_with(solve, parameters={"pool-size": "7", "greedy": "true"})
    assert result.record.details["got"] == [7, True]
    with pytest.raises(InputError, match="Did you mean pool_size"):
        run_with(solve, parameters={"poolsize": 7})
    with pytest.raises(InputError, match="whole number"):
        run_with(solve, parameters={"pool_size": 0.5})


@pytest.mark.parametrize(
    "option", [{"seed": -1}, {"workers": 0}, {"plans": 0}, {"time_limit": 0}, {"generations": 0}]
)
@pytest.mark.usefixtures("flags")
def test_an_empty_budget_is_refused(option):
    with pytest.raises(InputError, match="--" + next(iter(option)).replace("_", "-")):
        districting.partition(town(), zones=3, **option)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_plans_so_far_and_the_handler_is_put_back(run_with, number):
    def solve(problem, budget):
        os.kill(os.getpid(), number)
        deadline = time.monotonic() + 30
        while not budget.stop[0] and time.monotonic() < deadline:
            time.sleep(0.01)
        return Outcome([np.array(ROWS)], 1, 0.5)

    before = signal.getsignal(number)
    assert run_with(solve).record.interrupted
    assert signal.getsignal(number) is before


def test_a_signal_does_not_wait_for_the_compiler(run_with):
    compiled = threading.Event()

    def solve(problem, budget):
        budget.on_progress(Progress(0.0, compiling=True))
        os.kill(os.getpid(), signal.SIGINT)
        compiled.wait(30)
        return Outcome([np.array(ROWS)], 1, 0.5)

    with pytest.raises(KeyboardInterrupt):
        run_with(solve)
    compiled.set()


def test_a_failed_search_hands_over_its_closest_plan(run_with):
    with pytest.raises(NoValidPlanError) as failure:
        run_with(offering(LOPSIDED, ROWS), tolerance=0)
    closest = failure.value.closest
    assert closest.to_dict("list") == {"id": list("abcdefghi"), "zone": [z + 1 for z in ROWS]}


@pytest.mark.parametrize("algorithm", ["moea", "nsga2", "rkl"])
def test_a_range_of_zones_has_plans_for_each_count(algorithm):
    territory = districting.read(grid(6, 6))
    options = {"tolerance": 0.3, "generations": 2, "algorithm": algorithm}
    result = districting.partition(territory, zones="2-7", plans=8, **options)
    assert set(result.scores["zones"]) == set(range(2, 8))
    assert len(result.scores) <= 8


def test_counts_without_a_plan_or_without_room_are_named(run_with):
    options = {"zones": "1-3", "tolerance": 0.5, "honours": frozenset(algorithms.Demand)}
    result = run_with(offering([0] * 9, ROWS), plans=1, **options)
    assert "No valid plan was found with 2 zones." in result.record.warnings
    assert "plans=1 leaves out the plans with 3 zones." in result.record.warnings


def test_an_existing_plan_stands_beside_the_new_ones(run_with):
    earlier = run_with(offering(COLUMNS))
    result = run_with(offering(ROWS), compare_with=["ward", earlier])
    found = [(plan.name, plan.valid) for plan in result.references]
    assert found == [("ward", False), ("earlier plan_1", True)]
