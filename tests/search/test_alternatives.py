"""Plans that differ, and the numbers of a range."""

from itertools import combinations, permutations

import numpy as np
import pytest

from districting.api.selection import best_plans
from districting.model.problem import Apart
from districting.model.scorer import costs
from districting.model.solver import Budget
from districting.search.moea import solve
from tests.enumeration import valid_plans
from tests.problems import grid_problem
from tests.search.drawn import planar_problem


def differing(problem, one, other):
    pairings = (np.array(numbers) for numbers in permutations(range(one.max() + 1)))
    return min(problem.load[new[one] != other].sum() for new in pairings) / problem.load.sum()


@pytest.mark.parametrize(("seed", "share"), [(0, 0.1), (1, 0.25)])
def test_each_alternative_is_the_best_that_stands_apart_from_those_before(seed, share):
    problem = planar_problem(
        seed, 12, 3, tolerance=0.3, objectives=["cut-weight"], apart=Apart(share, 3)
    )
    found = best_plans(problem, solve(problem, Budget(generations=6)), 3).plans
    left = list(valid_plans(problem))
    assert len(found) == 3
    for plan in found:
        assert plan.scores["cut-weight"] == pytest.approx(min(costs(problem, p)[0] for p in left))
        left = [other for other in left if differing(problem, plan.labels, other) >= share]


def test_too_few_alternatives_are_noted():
    problem = grid_problem(2, 2, 2, apart=Apart(0.4, 3))
    chosen = best_plans(problem, solve(problem, Budget(generations=2)), 3)
    assert len(chosen.plans) == 2
    assert "found 2 plans" in chosen.notes[0].message


def test_a_default_front_has_no_twins_but_its_ends():
    problem = planar_problem(1, 600, 3, objectives=["cut-edges", "deviation", "polsby-popper"])
    chosen = best_plans(problem, solve(problem, Budget(generations=3)), 50)
    table = np.array([costs(problem, plan.labels) for plan in chosen.plans])
    ends = (table == table.min(axis=0)).any(axis=1)
    others = [p for p, end in zip(chosen.plans, ends, strict=True) if not end]
    assert len(others) > 3
    assert min(differing(problem, a.labels, b.labels) for a, b in combinations(others, 2)) >= 0.005


def test_a_search_says_when_more_time_would_help():
    def stopping(progress):
        clock[0] += 1000 * progress.generations

    problem, clock = grid_problem(8, 8, (2, 3, 4)), [0.0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("districting.search.moea._Run.seconds", property(lambda _: clock[0]))
        hurried = solve(problem, Budget(time_limit=100, on_progress=stopping))
    assert [note.kind for note in best_plans(problem, hurried, 9).notes] == ["time"]
    assert not solve(grid_problem(3, 3, 3), Budget()).details.get("still_gaining")
