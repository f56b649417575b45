"""Zones shared out among regions, against published apportionments and the definitions."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import districting
from districting import InputError, NoValidPlanError
from districting.build.apportionment import METHODS, apportion
from districting.display.fields import Display
from districting.display.regions import region_columns
from tests.api.layers import grid, problem_of

# The US Census Bureau's apportionment populations and seats of 2020, Alabama to Wyoming.
US_2020 = """
5030053 7 736081 1 7158923 9 3013756 4 39576757 52 5782171 8 3608298 5 990837 1 21570527 28
10725274 14 1460137 2 1841377 2 12822739 17 6790280 9 3192406 4 2940865 4 4509342 6 4661468 6
1363582 2 6185278 8 7033469 9 10084442 13 5709752 8 2963914 4 6160281 8 1085407 2 1963333 3
3108462 4 1379089 2 9294493 12 2120220 3 20215751 26 10453948 14 779702 1 11808848 15 3963516 5
4241500 6 13011844 17 1098163 2 5124712 7 887770 1 6916897 9 29183290 38 3275252 4 643503 1
8654542 11 7715946 10 1795045 2 5897473 8 577719 1"""
PEOPLE, SEATS = np.array(US_2020.split(), dtype=int).reshape(-1, 2).T
US_1790 = (
    "630560 475327 432879 353523 331589 278514 236841 206236 179570 141822 85533 70835 68705 "
    "68446 55540"
)
# Balinski and Young's six states, on which the divisor methods all differ.
SIX = "27744 25178 19951 14610 9225 3292"


def shares(loads, zones, method, least=1, most=10_000):
    loads = np.array(loads.split() if isinstance(loads, str) else loads, dtype=float)
    ends = (np.broadcast_to(end, len(loads)) for end in (least, most))
    return apportion(loads, zones, *ends, method)[0].tolist()


def test_the_house_of_2020_and_new_yorks_89_people():
    assert shares(PEOPLE, 435, "hill") == SEATS.tolist()
    new_york = PEOPLE == 20215751
    assert [shares(PEOPLE + more * new_york, 435, "hill")[31] for more in (88, 89)] == [26, 27]


@pytest.mark.parametrize(
    ("loads", "method", "seats"),
    [
        # The act of 1792, and the bill that Washington vetoed.
        (US_1790, "dhondt", [19, 14, 13, 10, 10, 8, 7, 6, 5, 4, 2, 2, 2, 2, 1]),
        (US_1790, "hamilton", [21, 16, 14, 12, 11, 9, 8, 7, 6, 5, 3, 2, 2, 2, 2]),
        (SIX, "adams", [10, 9, 7, 5, 3, 2]),
        (SIX, "hill", [10, 9, 7, 6, 3, 1]),
        (SIX, "webster", [10, 9, 8, 5, 3, 1]),
        (SIX, "dhondt", [11, 9, 7, 5, 3, 1]),
    ],
)
def test_published_apportionments(loads, method, seats):
    assert shares(loads, sum(seats), method) == seats


@given(st.lists(st.integers(1, 1000), min_size=3, max_size=3), st.integers(6, 15))
def test_within_limits_each_method_is_the_best_by_its_own_measure(loads, zones):
    loads = np.array(loads)
    every = np.array([each for each in product(range(2, 6), repeat=3) if sum(each) == zones])
    measures = {
        "webster": lambda seats: (seats**2 / loads).sum(axis=-1),
        "hill": lambda seats: (loads**2 / seats).sum(axis=-1),
        "adams": lambda seats: (loads / seats).max(axis=-1),
    }
    for method in METHODS:
        found = np.array(shares(loads, zones, method, 2, 5))
        assert found.tolist() in every.tolist()
        assert not ((loads[:, None] > loads) & (found[:, None] < found)).any()
        if measure := measures.get(method):
            assert measure(found) == pytest.approx(measure(every).min())


@pytest.fixture(scope="module")
def country():
    """Three strips of six units, which hold 600, 270 and 130."""
    people = np.repeat([600, 270, 130], 6) / 6
    return districting.read(grid(3, 6, pop=people, state=np.repeat(["A", "B", "C"], 6)), id="id")


def held(territory, notes=None, **criteria):
    problem = problem_of(
        territory, notes, balance="pop", within="state", tolerance="none", **criteria
    )
    regions = problem.zone_specs.facts.region.tolist()
    return [regions.count(name) for name in "ABC"]


def table(**columns):
    return pd.DataFrame({"state": ["c", "A", "B"], **columns})


def test_a_method_a_table_or_both(country):
    assert held(country, zones=7) == [4, 2, 1]
    assert held(country, zones=6, apportion="D'Hondt") == [4, 1, 1]
    assert held(country, zones=6, apportion="adams") == [3, 2, 1]
    assert held(country, apportion=table(zones=[3, 1, 2])) == [1, 2, 3]
    limits = table(minimum=[2, None, 1], maximum=[None, 4, None])
    assert held(country, zones=9, apportion=limits) == [4, 3, 2]
    assert held(country, zones=7, apportion=[limits, "dhondt"]) == [4, 1, 2]


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ("websta", InputError, "Did you mean webster"),
        (["hill", "adams"], InputError, "one method"),
        (table(zones=[1, 2, 2]), NoValidPlanError, "at most 5 zones, not 6"),
        (table(minimum=[3, 3, 3]), NoValidPlanError, "at least 9 zones, not 6"),
        (table(minimum=[7, 1, 1]), NoValidPlanError, "region C at least 7 .* allow 6"),
        (table(zones=[1.5, 2, 2]), InputError, "not whole: C"),
        (table(zones=[0, 3, 3]), InputError, "each needs one: C"),
        (table(minimum=[3, 1, 1], maximum=[2, 2, 2]), InputError, "no number of zones meets: C"),
        (table(people=[1, 2, 3]), InputError, "headed zones"),
        (pd.DataFrame({"region": ["A", "D"], "zones": [1, 2]}), InputError, "no region 'D'"),
        (pd.DataFrame({"region": ["A", "a"], "zones": [1, 2]}), InputError, "repeats A"),
    ],
)
def test_what_cannot_be_apportioned_is_named(country, given, error, words):
    with pytest.raises(error, match=words) as caught:
        held(country, zones=6, apportion=given)
    assert caught.value.field == "apportion"


def test_a_method_needs_regions(country):
    with pytest.raises(InputError, match="within="):
        problem_of(country, zones=3, apportion="hill")


def test_the_note_has_every_region_and_any_tie():
    states, notes = [f"S{n}" for n in range(30) for _ in "ab"], []
    problem_of(districting.read(grid(30, 2, state=states)), notes, zones=31, within="state")
    said = " ".join(note.message for note in notes)
    assert "2 in S0, " + ", ".join(f"1 in S{n}" for n in range(1, 30)) + "." in said
    assert "equal claims" in said


def test_a_run_keeps_its_regions_and_is_judged_by_its_method(country, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid(3, 6, **country.table[["pop", "state"]]).to_file("units.gpkg")
    words = "-k 6 --within state --balance pop --tolerance none --generations 1 --workers 1"
    # The folder has the method's name.
    assert not cli(
        "run", "units.gpkg", *words.split(), "--apportion", "dhondt", "--out", "dhondt", "--no-map"
    ).status
    zones = pd.read_csv("dhondt/zones.csv")
    assert zones[zones["plan"] == "plan_1"]["region"].tolist() == list("CBAAAA")
    result = districting.load("dhondt")
    columns = {c.field.key: c.texts for c in region_columns(Display.of(result), result.plan())}
    assert columns["quota"] == ["0.780", "1.620", "3.600"]
    assert columns["deviation"] == ["-22.0%", "+62.0%", "-10.0%"]
    scored = cli("score", "dhondt")
    assert "+62.0%" in scored.out and "Not valid" not in scored.out
