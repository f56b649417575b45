"""Each criterion, from the user's words to the result, against every labelling of a 3 × 3 grid.

The rules are written out here once more, so that they share nothing with the product.
"""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import districting
from tests.api.layers import problem_of, town, town_layer
from tests.enumeration import valid_plans

LAYER = town_layer()
POP, VAP, INCOME, WARD = (LAYER[name].to_numpy() for name in ("pop", "vap", "income", "ward"))
COUNTY, SIDE = LAYER["county"].to_numpy(), LAYER["side"].to_numpy()
A, B, C, D, E, F, G, H, I = range(9)  # noqa: E741
ROW, COLUMN = np.divmod(np.arange(9), 3)


@cache
def contiguous(members):
    return ndimage.label(np.reshape(members, (3, 3)))[1] == 1


@cache
def labellings(numbers):
    return [
        np.array(plan)
        for plan in product(numbers, repeat=9)
        if all(contiguous(tuple(zone == number for zone in plan)) for number in numbers)
    ]


def sums(plan, values=POP):
    return np.array([values[plan == zone].sum() for zone in np.unique(plan)])


def near(loads, ideal, tolerance):
    return (abs(loads - ideal) <= tolerance * np.asarray(ideal) + 1e-9).all()


def cut_edges(plan):
    cells = plan.reshape(3, 3)
    return (cells[1:] != cells[:-1]).sum() + (cells[:, 1:] != cells[:, :-1]).sum()


def heterogeneity(plan):
    scores = (INCOME - INCOME.mean()) / INCOME.std()
    return sum(scores[plan == zone].var() * (plan == zone).sum() for zone in set(plan))


def travel(plan):
    home = np.array([0, A, C, H])[plan]
    return (POP * 1000 * np.hypot(ROW - ROW[home], COLUMN - COLUMN[home])).sum()


def richest_zone(plan, units):
    return units["income"].groupby(plan).mean().max()


SCORES = {
    "cut-edges": cut_edges,
    "deviation": lambda plan: abs(sums(plan) / sums(plan).mean() - 1).max(),
    "splits": lambda plan: sum(len(set(plan[name == COUNTY])) - 1 for name in set(COUNTY)),
    "moved": lambda plan: POP[plan != WARD].sum() / POP.sum(),
    "heterogeneity": heterogeneity,
    "travel": travel,
    "richest_zone": lambda plan: -richest_zone(plan, LAYER),
}
THREE, WARDS = [(1, 2, 3)], [(10, 20, 35)]
EVEN = {"zones": 3, "tolerance": "30%"}


def even(plan):
    return near(sums(plan), 30, 0.3)


def table(**columns):
    return pd.DataFrame({"name": ["North", "East", "South"], **columns})


# The criteria, the sets of zone numbers that a plan may use, and what makes it valid.
CASES = {
    "range": (
        {"zones": "2-3", "tolerance": 0.2},
        [(1, 2), (1, 2, 3)],
        lambda p: near(sums(p), sums(p).mean(), 0.2),
    ),
    "two loads": (
        {"balance": ["pop", "vap:12%"], **EVEN},
        THREE,
        lambda p: even(p) and near(sums(p, VAP), 18, 0.12),
    ),
    "area": (
        {"balance": ["pop", "area:1%"], **EVEN},
        THREE,
        lambda p: even(p) and (sums(p, np.ones(9)) == 3).all(),
    ),
    "unit count": (
        {"balance": {"pop": "30%", "units": 0}, "zones": 2},
        [(1, 2)],
        lambda p: near(sums(p), 45, 0.3) and sums(p, np.ones(9)).min() == 4,
    ),
    "target size": ({"target_size": 28, "tolerance": 0.3}, THREE, even),
    "sizes": (
        {"zones": 3, "min_size": 22, "max_size": 36},
        THREE,
        lambda p: sums(p).min() >= 22 and sums(p).max() <= 36,
    ),
    "most zones": (
        {"zones": "max", "min_size": 23},
        [(1,), (1, 2), (1, 2, 3)],
        lambda p: sums(p).min() >= 23,
    ),
    "targets": (
        {"zone_table": table(target=[45, 15, 30]), "tolerance": 0.2, "objectives": "cut-edges"},
        THREE,
        lambda p: near(sums(p), [45, 15, 30], 0.2),
    ),
    "seats": (
        {"zone_table": table(seats=[3, 1, 2]), "tolerance": 0.2, "objectives": "cut-edges"},
        THREE,
        lambda p: near(sums(p), [45, 15, 30], 0.2),
    ),
    "capacities and homes": (
        {
            "zone_table": table(capacity=[25, 50, 33], home=list("ach")),
            "objectives": "travel,cut-edges",
        },
        THREE,
        lambda p: (sums(p) <= [25, 50, 33]).all() and list(p[[A, C, H]]) == [1, 2, 3],
    ),
    "keep together": (
        {"keep_together": "county", "objectives": "splits,deviation", **EVEN},
        THREE,
        even,
    ),
    "never split": (
        {"never_split": "county", "zones": 2, "tolerance": 0.4},
        [(1, 2)],
        lambda p: near(sums(p), 45, 0.4) and SCORES["splits"](p) == 0,
    ),
    "start": ({"start": "ward", "tolerance": 0.3, "objectives": "moved,deviation"}, WARDS, even),
    "pin and bar": (
        {"pin": ["a=2", "f=2"], "bar": {"g": [1, 2]}, **EVEN, "tolerance": 0.35},
        THREE,
        lambda p: near(sums(p), 30, 0.35) and p[A] == p[F] == 2 and p[G] == 3,
    ),
    "freeze": (
        {"start": "ward", "freeze": 35, "tolerance": 0.3, "objectives": "moved,deviation"},
        WARDS,
        lambda p: even(p) and ((p == 35) == (WARD == 35)).all(),
    ),
    "within": (
        {"within": "side", "objectives": "cut-edges", **EVEN},
        THREE,
        lambda p: ((p == 3) == (SIDE == "E")).all() and near(sums(p)[:2], 31, 0.3),
    ),
    "similar": (
        {"similar": "income", "objectives": "heterogeneity,cut-edges", **EVEN},
        THREE,
        even,
    ),
    "own objective": (
        {"objectives": ["cut-edges", districting.objective(richest_zone, maximise=True)], **EVEN},
        THREE,
        even,
    ),
}


def request(case):
    criteria, numberings, is_valid = CASES[case]
    plans = [plan for numbers in numberings for plan in labellings(numbers) if is_valid(plan)]
    return {"balance": "pop", "objectives": "cut-edges,deviation"} | criteria, plans


def front(plans, names):
    points = {tuple(round(float(SCORES[name](plan)), 6) for name in names) for plan in plans}
    return sorted(p for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points))


@pytest.mark.parametrize("case", CASES)
def test_the_problem_allows_exactly_the_plans_that_the_words_do(case):
    criteria, expected = request(case)
    problem = problem_of(**criteria)
    if problem.most_zones:
        assert problem.zone_counts[0] <= max(map(max, expected)) <= problem.zone_counts[-1]
        expected = [plan for plan in expected if plan.max() in problem.zone_counts]
    if problem.zone_specs:
        found = {tuple(np.array(problem.zone_specs.numbers)[plan]) for plan in valid_plans(problem)}
    else:
        found = {tuple(plan) for plan in valid_plans(problem)}
        expected = [pd.factorize(plan)[0] for plan in expected]
    assert len(found) > 1
    assert found == {tuple(plan) for plan in expected}


@pytest.mark.parametrize("case", CASES)
def test_the_result_is_the_exact_front(case):
    criteria, valid = request(case)
    if criteria.get("zones") == "max":
        valid = [plan for plan in valid if plan.max() == max(map(max, valid))]
    result = districting.partition(town(), generations=6, workers=1, **criteria)
    plans = [result.plans[name].to_numpy() for name in result.scores["plan"]]
    assert {tuple(plan) for plan in plans} <= {tuple(plan) for plan in valid}
    for zones in {len(set(plan)) for plan in valid}:
        ours, every = (
            [plan for plan in each if len(set(plan)) == zones] for each in (plans, valid)
        )
        assert front(ours, result.objectives) == front(every, result.objectives)
        assert len(ours) == len(front(every, result.objectives))
    for name in result.objectives:
        own = [abs(SCORES[name](plan)) for plan in plans]
        assert result.scores[name].tolist() == pytest.approx(own, rel=1e-3)
