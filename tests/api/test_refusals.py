"""Requests that cannot be met or understood are refused before the search, naming the cause."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import districting
from districting import InputError, NoValidPlanError
from districting.build.problem import Request
from districting.spec import Spec
from tests.api.layers import grid, problem_of, town
from tests.enumeration import valid_plans

pytestmark = pytest.mark.usefixtures("flags")


def table(names="xy", **columns):
    return pd.DataFrame({"name": list(names), **columns})


MISTAKES = [
    ({}, "Say how many zones"),
    ({"zones": 0}, "from 1"),
    ({"zones": "6-4"}, "rising range"),
    ({"zones": 2.5}, "--zones takes"),
    ({"zones": 10**9}, "limit is 10,000"),
    ({"zones": "2-99999999999"}, "limit is 10,000"),
    ({"target_size": 1e-300}, "limit is 10,000"),
    ({"zones": "max"}, "needs --min-size"),
    ({"zones": 2, "target_size": 40}, "--zones and --target-size"),
    ({"zones": 3, "zone_table": table()}, "--zones 3 contradicts --zone-table"),
    ({"zones": 2, "tolerance": 5}, "ambiguous. Write 5% or 0.05"),
    ({"zones": 2, "tolerance": "-1%"}, "0.5% or 0.005"),
    ({"zones": 2, "tolerance": "nan"}, "0.5% or 0.005"),
    ({"zones": 2, "tolerence": 0.1}, "Did you mean tolerance"),
    ({"zones": 2, "balance": "pops"}, "Did you mean pop"),
    ({"zones": 2, "balance": "pop:5"}, "ambiguous"),
    ({"zones": 2, "balance": ["pop", "pop:1%"]}, "pop twice"),
    ({"zones": 2, "min_size": 9, "max_size": 3}, "--min-size 9 is above --max-size 3"),
    ({"zones": 2, "max_size": float("nan")}, "--max-size takes"),
    ({"zones": 2, "objectives": "cut-edge"}, "Did you mean cut-edges"),
    ({"zones": 2, "objectives": ""}, "at least one"),
    ({"zones": 2, "objectives": "moved"}, "--start"),
    ({"zones": 2, "objectives": "splits"}, "--keep-together"),
    ({"zones": 2, "objectives": "heterogeneity"}, "--similar"),
    ({"zone_table": table(home=["", ""]), "objectives": "travel"}, "home unit for every zone"),
    ({"zones": 2, "edge_weight": "file"}, "no edge weights"),
    ({"zones": "max", "min_size": 2, "start": "ward"}, "--start cannot be used with --zones max"),
    ({"zones": 2, "freeze": 1}, "--freeze needs --start"),
    ({"start": "ward", "freeze": 11}, "no zone '11'"),
    ({"zones": 2, "pin": "z=1"}, "no unit has id z"),
    ({"zones": 2, "pin": "a=3"}, "no zone '3'"),
    ({"zones": 2, "bar": "a"}, "ID=ZONE"),
    ({"zone_table": table("xx")}, "name of its own"),
    ({"zone_table": pd.DataFrame({"school": ["x"], "size": [3]})}, "It has: school, size"),
    ({"zone_table": table(home=["a", "zz"])}, "homes zz"),
    ({"zone_table": table(target=[50, 40], capacity=[45, 45])}, "above the capacity: x"),
    ({"zone_table": table(capacity=[50, None])}, "no target or capacity.*: y"),
    ({"zone_table": table(target=[90, None])}, "no target or capacity.*: y"),
    ({"zone_table": table(), "start": "ward"}, "not those of --zone-table"),
    ({"zone_table": table(share=[2, 1]), "within": "side"}, "needs a home"),
]

LOOSE = {"zones": 3, "tolerance": 0.6}
IMPOSSIBLE = [
    ({"zones": 10}, "only 9 units for 10 zones"),
    ({"zones": 8}, "unit e alone has 14 of pop"),
    ({"zones": 6, "max_size": 16}, "must hold 2 of the 7 heaviest units"),
    ({"zones": 2, "max_size": 40}, "adds up to 90.*--zones 3; --max-size 45 or more"),
    ({"zones": 4, "min_size": 30}, "--zones 3; --min-size 22 or less"),
    ({"zones": "max", "min_size": 91}, "--min-size 90 or less"),
    ({"zones": 4, "never_split": "county"}, "whole area A alone"),
    ({"zone_table": table(capacity=[40, 40])}, "--zone-table.*can hold only 80"),
    ({"zone_table": table(target=[1, 2])}, "heading them share"),
    ({"zone_table": table(home=["a", "a"])}, "tied to zone x by its home.*zone y"),
    ({"zone_table": table(home=["a", "i"]), "pin": "a=y"}, "table of zones.*--pin"),
    ({"pin": ["a=1", "a=2"], **LOOSE}, "zone 1 by --pin, and to zone 2 by --pin"),
    ({"pin": "a=1", "bar": "a=1", **LOOSE}, "--pin, and kept out of it by --bar"),
    ({"bar": {"a": [1, 2, 3]}, **LOOSE}, "--bar leaves no zone for a"),
    ({"bar": dict.fromkeys("abcdefghi", 1), **LOOSE}, "no unit for zone 1"),
    ({"bar": dict.fromkeys("abcdefgh", 1), "zones": 3}, "leave zone 1 only 13 of pop"),
    ({"pin": dict.fromkeys("aeh", 1), "zones": 3}, "by --pin have 37 of pop"),
    ({"pin": {"a": 1, "i": 1}, "zones": 3}, "lightest way between them has 47"),
    ({"pin": {"a": 1, "i": 1, "b": 2, "d": 3}, **LOOSE}, "block every way"),
    ({"pin": {"a": 1, "b": 2, "d": 3}, "zones": 3}, "close it in with 12"),
    ({"pin": {"a": 1, "e": 2}, "never_split": "county", **LOOSE}, "--never-split.*A.*--pin"),
    ({"pin": "a=1", "bar": "e=1", "never_split": "county", **LOOSE}, "--never-split.*--bar"),
    ({"pin": {"a": 1, "c": 1}, "within": "side", **LOOSE}, "--pin.*--within keeps apart"),
    ({"within": "side", "never_split": "county", **LOOSE}, "--never-split.*D.*--within"),
    ({"within": "county", **LOOSE}, "at least 4 zones"),
    ({"within": "side", "zones": 2, "max_size": 50}, "region W.*--max-size 62 or more"),
    ({"start": "ward", "freeze": 10}, "frozen zone 10.*--tolerance 43.4% or more.*--freeze"),
    ({"start": "ward", "freeze": 35, "pin": "a=35", **LOOSE}, "--pin, but --freeze"),
    ({"start": "ward", "freeze": 35, "pin": "g=10", **LOOSE}, "--freeze, and to zone 10 by --pin"),
    ({"start": [1, 2, 2, 2, 2, 3, 3, 3, 1], "freeze": 1, "zones": 4, "min_size": 1}, "not contig"),
]


@pytest.mark.parametrize(("criteria", "message"), MISTAKES)
def test_a_mistake_is_named(criteria, message):
    with pytest.raises(InputError, match=message):
        problem_of(**{"balance": "pop"} | criteria)


@pytest.mark.parametrize(("criteria", "message"), IMPOSSIBLE)
def test_an_impossible_request_is_refused_with_its_reason(criteria, message):
    with pytest.raises(NoValidPlanError, match=message):
        problem_of(balance="pop", **criteria)


def test_what_is_offered_for_a_heavy_unit_works():
    layer = grid(1, 6, pop=[40, 12, 12, 12, 12, 12], NAME=["Polk", *"vwxyz"])
    territory = districting.read(layer, id="id")
    with pytest.raises(NoValidPlanError, match=r"a \(Polk\) alone has 40") as refusal:
        problem_of(territory, balance="pop", zones=4, tolerance="20%")
    zones, tolerance = re.search(r"--zones (\d+); --tolerance (\S+)", str(refusal.value)).groups()
    assert (zones, tolerance) == ("3", "60%")
    assert list(valid_plans(problem_of(territory, balance="pop", zones=4, tolerance=tolerance)))


def test_impossible_counts_are_dropped_from_a_range_and_said():
    notes = []
    problem = problem_of(notes=notes, balance="pop", zones="2-4", max_size=40)
    assert problem.zone_counts == (3, 4)
    assert "No valid plan can have 2 zones" in notes[0].message


_LOCKS = st.dictionaries(st.sampled_from("abcdef"), st.integers(1, 2), max_size=3)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(
    loads=st.lists(st.sampled_from([0, 0.1, 0.2, 1, 2, 3, 7]), min_size=6, max_size=6).filter(any),
    criteria=st.fixed_dictionaries(
        {"zones": st.integers(2, 3), "tolerance": st.sampled_from([0, 0.2, 0.5, 0.9])},
        optional={
            "min_size": st.sampled_from([0.3, 1, 3]),
            "max_size": st.sampled_from([3, 7, 8]),
            "never_split": st.just("county"),
            "no_contiguity": st.booleans(),
            "pin": _LOCKS,
            "bar": _LOCKS,
        },
    ),
)
def test_no_request_with_a_valid_plan_is_refused(loads, criteria):
    six = slice(0, 6)
    whole = town()
    territory = replace(
        whole,
        ids=whole.ids[six],
        table=whole.table[six].assign(pop=loads),
        edges=whole.edges[np.all(whole.edges < 6, axis=1)],
        **dict.fromkeys(["border", "xy", "area", "perimeter", "outer", "geometry", "shapes"]),
    )
    criteria = Spec.of({"balance": "pop", **criteria})
    request = Request(territory, criteria, [])
    try:
        unchecked = request.problem(request.counts, to_search=False)
    except NoValidPlanError:
        assert criteria.pin[0].items() & criteria.bar[0].items()
        return
    try:
        request.problem(request.counts, to_search=True)
    except NoValidPlanError:
        assert next(valid_plans(unchecked), None) is None
