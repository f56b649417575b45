"""`range`, `ratio` and zones of several seats, against every plan of a small town."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import districting
from districting.kernels.instance import Instance
from tests.api.layers import grid, problem_of, town
from tests.enumeration import exact_front, front_of, valid_plans

QUICK = {"generations": 6, "workers": 1}
SEATS = pd.DataFrame({"name": ["N", "M", "S"], "seats": [5, 3, 4]})


@pytest.fixture(scope="module")
def county():
    layer = grid(
        3,
        3,
        pop=[20, 15, 15, 12, 9, 9, 10, 15, 15],
        ours=[6, 9, 2, 8, 6, 2, 9, 7, 3],
        theirs=[9, 4, 9, 2, 3, 6, 1, 4, 6],
        members=[3, 2, 1, 1, 1, 0, 0, 0, 4],
        today=list("NNNMMMSSS"),
    )
    return districting.read(layer, id="id")


def test_range_and_ratio_are_over_the_whole_territory_and_per_seat(county):
    alike = districting.score(county, "today", balance="pop").iloc[0]
    assert (alike["range"], alike["ratio"]) == pytest.approx(((50 - 30) / 40, 50 / 30))
    regional = districting.score(county, "today", balance="pop", within="today").iloc[0]
    assert regional[["deviation", "overall-deviation", "ratio"]].tolist() == [0, 0.25, 50 / 30]
    seats = SEATS.assign(seats=[5, 2, 5])
    seated = districting.score(county, "today", balance="pop", zone_table=seats).iloc[0]
    assert (seated["range"], seated["ratio"]) == pytest.approx(((15 - 8) / 10, 15 / 8))


def test_scores_count_seats(county):
    criteria = {
        "election": "ours,theirs",
        "majority": "ours/(ours+theirs)",
        "incumbents": "members",
    }
    found = districting.score(county, "today", balance="pop", zone_table=SEATS, **criteria).iloc[0]
    # The party has 17 of 39, 16 of 27 and 19 of 30 votes; N has six members for five seats.
    assert found[["seats", "majority", "pairings"]].tolist() == [7, 7, 1]
    shares = np.repeat([17 / 39, 16 / 27, 19 / 30], [5, 3, 4])
    assert found["mean-median"] == pytest.approx(np.median(shares) - shares.mean())
    assert found["partisan-bias"] == pytest.approx(7 / 12 - 0.5)


@pytest.mark.parametrize(
    "criteria",
    [
        {"require": "ratio<=1.3"},
        {"require": "range<=20%", "objectives": "inertia"},
        {"require": "ratio<=1.6", "within": "side", "objectives": "cut-edges,range"},
        {"objectives": "cut-edges,ratio"},
        {"require": "overall-deviation<=25%", "within": "side"},
        {"require": ["ratio<=2", "reock>=0.5"], "objectives": "convex-hull"},
    ],
    ids=str,
)
def test_the_search_finds_the_exact_front(criteria):
    criteria = {
        "zones": 3,
        "balance": "pop",
        "tolerance": "none",
        "objectives": "cut-edges",
    } | criteria
    problem = problem_of(**criteria)
    result = districting.partition(town(), **criteria, **QUICK)
    assert front_of(problem, (plan.labels for plan in result.scored)) == exact_front(problem)
    assert {"range", "ratio"} <= set(result.scores)


@pytest.mark.parametrize(
    "asked",
    [
        {"objectives": "seats"},
        {"objectives": "cut-edges", "require": "seats>=8"},
        {"objectives": "cut-edges", "require": "seats<=4"},
        {"objectives": "pairings,efficiency-gap", "incumbents": "members"},
    ],
    ids=str,
)
def test_the_search_counts_seats_too(county, asked):
    criteria = {"zone_table": SEATS, "balance": "pop", "tolerance": "30%", **asked}
    problem = problem_of(county, election="ours,theirs", **criteria)
    result = districting.partition(
        county, election="ours,theirs", **criteria, generations=8, workers=1
    )
    assert front_of(problem, (plan.labels for plan in result.scored)) == exact_front(problem)


@pytest.fixture(scope="module")
def every_plan():
    plans = list(valid_plans(problem_of(zones=3, balance="pop", tolerance="none")))
    return np.array([np.bincount(plan, town().table["pop"]) for plan in plans])


@given(st.sampled_from(["range", "ratio"]), st.integers(20, 99), st.floats(0, 1))
def test_a_window_of_sizes_meets_the_bound_and_the_windows_miss_no_plan(
    every_plan, name, gap, place
):
    loads = every_plan
    most = gap / 100 + (name == "ratio")
    score = np.ptp(loads, axis=1) / 30 if name == "range" else loads.max(axis=1) / loads.min(axis=1)
    instance = Instance(
        problem_of(zones=3, balance="pop", tolerance="none", require=f"{name}<={most}")
    )

    def inside(lower, upper):
        return ((loads >= lower - 1e-9) & (loads <= upper + 1e-9)).all(axis=1)

    rules, ((first, last),) = instance.rules(3, place), instance.windows(3)
    assert (score[inside(rules.lower[:, 0], rules.upper[:, 0])] <= most + 1e-9).all()
    assert inside(first[0], last[1])[score <= most].all()


def test_a_ratio_that_regions_rule_out_is_refused_with_one_that_they_do_not(county):
    with pytest.raises(districting.NoValidPlanError, match=r"ratio<=1\.67"):
        problem_of(county, zones=3, balance="pop", within="today", require="ratio<=1.5")
