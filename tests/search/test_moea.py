"""Seeds, budgets and checkpoints."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pytest

from districting.baselines import nsga2
from districting.errors import InputError
from districting.model.problem import Objective
from districting.model.scorer import breaches, costs
from districting.model.solver import Budget
from districting.model.terms import Guided
from districting.search.execution.checkpoint import Checkpoint
from districting.search.execution.stopping import watched
from districting.search.moea import solve
from tests.problems import grid_problem
from tests.search.drawn import planar_problem

PROBLEM = planar_problem(1, 150, (4, 5), objectives=["cut-edges", "deviation", "polsby-popper"])
CUTS = PROBLEM.objectives[0]


def plans_of(budget, problem=PROBLEM, **options):
    return np.array(solve(problem, budget, **options).plans).tolist()


def test_one_seed_gives_one_result_for_any_number_of_workers():
    alone, *shared = (plans_of(Budget(seed=3, generations=4, workers=n)) for n in (1, 2, 7))
    assert shared == [alone, alone]
    assert plans_of(Budget(seed=4, generations=4)) != alone


def test_the_search_stops_by_itself_at_the_same_point():
    small = planar_problem(2, 14, 3, tolerance=0.2, objectives=["cut-edges", "deviation"])
    first, second = (solve(small, Budget(workers=workers)) for workers in (1, 3))
    assert first.generations == second.generations > 1


def test_a_grid_is_cut_into_its_quadrants():
    problem = grid_problem(20, 20, 4, tolerance=0)
    outcome = solve(problem, Budget(generations=3))
    assert [costs(problem, plan)[0] for plan in outcome.plans] == [40]
    assert outcome.history[-1][1].tolist() == [[40]]


def test_many_small_zones_are_balanced():
    loads = np.random.default_rng(0).lognormal(0, 0.4, 900)
    problem = grid_problem(30, 30, 60, loads=loads, tolerance=0.03)
    assert not breaches(problem, solve(problem, Budget(generations=4)).plans[0])


def test_a_time_limit_too_short_for_anything_gives_no_plan():
    outcome = solve(PROBLEM, Budget(time_limit=1e-9))
    assert (outcome.plans, outcome.generations) == ([], 0)


def stopping_at(generation, **fields):
    stop = np.zeros(1, dtype=np.int32)

    def watch(progress):
        stop[0] |= progress.generations >= generation

    return Budget(stop=stop, on_progress=watch, **fields)


def test_a_resumed_search_equals_an_uninterrupted_one(tmp_path):
    path = tmp_path / "checkpoint.npz"
    early = solve(PROBLEM, stopping_at(2, generations=6), checkpoint=Checkpoint(path, "key"))
    assert early.generations == 2
    resumed = plans_of(Budget(generations=6), checkpoint=Checkpoint(path, "key", resume=True))
    assert resumed == plans_of(Budget(generations=6))


@pytest.mark.parametrize("search", [solve, nsga2.solve])
@pytest.mark.parametrize("calls", [400, 1300])
def test_a_search_stopped_at_any_moment_is_repeated_by_its_steps(search, calls):
    stop, counter = np.zeros(1, dtype=np.int32), count()

    def stopping_cuts(problem, plan):
        stop[0] |= next(counter) >= calls
        return CUTS.measure(problem, plan)

    # The plain score stands in for a guided term, so the stop comes in the middle of an offspring.
    goal = replace(CUTS, measure=stopping_cuts, term=lambda problem: Guided(None))
    problem = replace(PROBLEM, objectives=(goal, *PROBLEM.objectives[1:]))
    stopped = search(problem, Budget(workers=3, stop=stop))
    again = search(problem, Budget(workers=2, steps=stopped.steps))
    assert stop[0]
    assert (again.steps, again.generations) == (stopped.steps, stopped.generations)
    assert np.array_equal(again.plans, stopped.plans)


def test_a_finished_search_goes_on_with_a_larger_budget(tmp_path):
    path = tmp_path / "checkpoint.npz"
    solve(PROBLEM, Budget(steps=40), checkpoint=Checkpoint(path, "key", keep=True))
    assert Checkpoint(path, "key").load()[0].generations == 1
    longer = plans_of(Budget(steps=70), checkpoint=Checkpoint(path, "key", resume=True))
    assert longer == plans_of(Budget(steps=70))


def test_a_search_reports_its_front_and_is_cancelled_off_the_main_thread():
    reports = []
    budget = Budget(
        generations=10**6,
        on_progress=reports.append,
        cancelled=lambda: any(report.valid_plans for report in reports),
    )
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(watched, partial(solve, PROBLEM), budget).result().plans
    report = next(report for report in reports if report.valid_plans)
    assert np.array(report.plans()).tolist() == plans_of(Budget(generations=report.generations))


def test_checkpoints_that_cannot_be_resumed_are_refused(tmp_path):
    path = tmp_path / "checkpoint.npz"
    with pytest.raises(InputError, match="no checkpoint"):
        Checkpoint(path, "key").load()
    solve(PROBLEM, stopping_at(1), checkpoint=Checkpoint(path, "key"))
    with pytest.raises(InputError, match="have changed"):
        Checkpoint(path, "another key").load()
    whole = path.read_bytes()
    for damaged in (b"", b"not a zip", whole[: len(whole) // 2]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            Checkpoint(path, "key").load()


def test_a_checkpoint_that_cannot_be_written_does_not_end_the_search(tmp_path):
    (tmp_path / "file").touch()
    blocked = Checkpoint(tmp_path / "file" / "checkpoint.npz", "key")
    outcome = solve(PROBLEM, stopping_at(1), checkpoint=blocked)
    assert outcome.plans
    assert outcome.details["checkpoint_error"]


def test_an_error_in_a_users_objective_reaches_the_caller():
    broken = Objective("broken", lambda problem, plan: 1 / 0, custom=True)
    with pytest.raises(ZeroDivisionError):
        solve(replace(PROBLEM, objectives=(broken,)), Budget())


def test_an_empty_population_is_refused():
    with pytest.raises(InputError, match="population of 2"):
        solve(PROBLEM, Budget(), population=0)
