"""Which plan of a front is recommended, and the reason given."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from districting.api.recommendation import recommend
from districting.scores.registry import OBJECTIVES


def chosen(names, rows, named=()):
    row, why = recommend([OBJECTIVES[name] for name in names], np.array(rows, float), named)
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
