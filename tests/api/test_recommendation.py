"""Which plan of a front is recommended, and the reason given."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from districting.api.recommendation import recommend
from districting.model.preference import Preference
from districting.scores.registry import OBJECTIVES


def preference(names, named=(), **rest):
    goals = [replace(OBJECTIVES[name.partition(":")[0]], name=name) for name in names]
    return Preference(goals, named, **rest)


def chosen(names, rows, named=(), fills=None, **rest):
    row, why = recommend(preference(names, named, **rest), np.array(rows, float), fills)
    return rows[row], why


def test_balance_beyond_the_tolerance_is_not_bought_dearly():
    front = [(480, 0.005), (490, 0.001), (600, 0.0001), (900, 0.0)]
    row, why = chosen(["cut-edges", "deviation"], front)
    assert row == (490, 0.001)
    assert "within 3% of the best on cut-edges" in why


def test_a_criterion_that_the_user_named_comes_first():
    front = [(100, 0.01, 40), (150, 0.03, 25), (190, 0.05, 24), (160, 0.001, 30)]
    assert chosen(["cut-edges", "deviation", "splits"], front, ["splits"])[0] == (150, 0.03, 25)


def test_a_wide_gap_is_told_in_the_scores_own_units():
    front = [(52, 0.16, 9), (49, 0.32, 6), (56, 0.52, 3)]
    row, why = chosen(["cut-edges", "moved", "splits"], front, ["moved", "splits"])
    assert row == (49, 0.32, 6)
    assert "16 points from the best on moved and 3 from the best on splits" in why


def test_balance_that_is_listed_first_gets_the_plain_knee():
    front = [(0.05, 100), (0.01, 120), (0.0, 300)]
    row, why = chosen(["deviation", "cut-edges"], front)
    assert row == (0.01, 120)
    assert "knee" in why


@given(st.lists(st.tuples(st.integers(1, 999), st.floats(0, 0.05), st.floats(0, 1)), min_size=1))
def test_with_a_start_it_stays_near_the_least_change(front):
    row, _ = chosen(["cut-edges", "deviation", "moved"], front, ["moved"])
    assert row[2] <= 1.11 * min(plan[2] for plan in front) + 0.0051


def test_least_change_is_about_as_good_as_today_on_all_else():
    front = [(758, 0.005, 31), (690, 0.006, 4), (630, 0.012, 3), (500, 0.34, 0), (420, 0.4, 30)]
    names, today = ["cut-edges", "moved", "splits"], np.array([612, np.nan, 5])
    row, why = chosen(names, front, names[1:], today=today)
    assert row == (630, 0.012, 3)
    assert "about as good as the start" in why


def test_counties_come_first_and_precincts_are_traded_against_shape():
    front = [(1000, 7, 0), (1700, 4, 0), (1100, 4, 4), (1050, 4, 19), (900, 9, 60)]
    names = ["cut-edges", "splits:COUNTY", "splits:PRECINCT"]
    assert chosen(names, front, names[1:], zones=5)[0] == (1100, 4, 4)


def test_dozens_of_split_precincts_are_not_worth_a_slightly_shorter_border():
    front = [(3700, 90, 80), (4900, 33, 45), (4950, 33, 28), (5250, 33, 13), (6200, 33, 1)]
    names = ["cut-edges", "splits:COUNTY", "splits:PRECINCT"]
    assert chosen(names, front, names[1:], zones=36)[0] == (5250, 33, 13)


def test_a_zone_is_not_emptied_for_a_shorter_border():
    front, names = [(2.0, 200), (2.05, 180), (2.1, 140), (3.0, 130)], ["mean-travel", "cut-edges"]
    fills = np.array([[0.2, 0.9, 1.1], [0.15, 0.8, 1.2], [0.2, 0.01, 1.2], [0.01, 0.01, 1.3]])
    assert chosen(names, front)[0] == (2.1, 140)
    row, why = chosen(names, front, fills=fills)
    assert row != (2.1, 140)
    assert "all but empty a zone" in why


def test_thinning_keeps_the_best_on_what_was_named_and_then_the_trade_between():
    names = ["cut-edges", "deviation", "moved", "splits"]
    trade = [(700, 0.02, 0.005, 30), (690, 0.02, 0.006, 4), (640, 0.02, 0.03, 0)]
    far = [(400 + 4 * n, 0.02 - 0.0004 * n, 0.3, 20) for n in range(40)]
    front, liking = np.array(far + trade), preference(names, names[2:])
    assert liking.thinned(front, 3, favourite=9).tolist() == [9, 40, 42]
    assert {40, 41, 42} < set(liking.thinned(front, 6, favourite=9).tolist())
    assert liking.thinned(front, 50, 9, twins=lambda *_: True).tolist() == [0, 9, 39, 40, 41, 42]
