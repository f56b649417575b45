"""What the criteria mean, where a 3 × 3 enumeration does not show it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import districting
from districting.build import Evaluator
from districting.model.scorer import breaches
from districting.spec import Spec
from tests.api.layers import grid, problem_of, town, town_layer


def names(problem):
    return [goal.name for goal in problem.objectives]


def test_default_objectives_follow_the_input_and_the_criteria():
    usual = ["cut-edges", "deviation"]
    points = town_layer().set_geometry(town_layer().centroid)
    homes = pd.DataFrame({"name": ["x", "y", "z"], "home": ["a", "c", "h"]})
    assert names(problem_of(zones=3)) == [*usual, "polsby-popper"]
    assert names(problem_of(districting.read(points), zones=3)) == [*usual, "spread"]
    assert names(problem_of(replace(town(), area=None, xy=None), zones=3)) == usual
    assert names(problem_of(zone_table=homes)) == [*usual, "travel"]
    assert names(problem_of(start="ward", keep_together="county"))[3:] == ["moved", "splits"]


def test_an_option_that_steers_nothing_is_mentioned():
    notes = []
    problem_of(notes=notes, zones=3, keep_together="county", objectives="cut-edges")
    assert ["splits" in note.message for note in notes] == [True]


def test_each_load_has_its_own_tolerance_or_the_common_one():
    problem = problem_of(zones=2, balance=["pop", "vap:2.5%", "area"], tolerance="20%")
    assert [load.tolerance for load in problem.loads] == [0.2, 0.025, 0.2]
    assert problem.loads[2].total == pytest.approx(9e6, rel=0.01)
    assert problem_of(zones=2, balance="pop").loads[0].tolerance == 0.05
    assert problem_of(zones=2, balance="pop", max_size=60).loads[0].tolerance is None


def test_a_column_wins_over_a_keyword_or_a_tolerance_in_its_name():
    territory = districting.read(grid(1, 2, **{"area": [3, 3], "age:5": [2, 2]}))
    problem = problem_of(territory, zones=2, balance=["area", "age:5"])
    assert [load.total for load in problem.loads] == [6, 4]


def test_zones_with_no_target_share_what_is_left_by_capacity():
    zones = pd.DataFrame(
        {"Name": list("xyz"), "TARGET": [30, None, None], "Capacity": [None, 60, 30]}
    )
    target, lower, upper = problem_of(balance="pop", zone_table=zones).bounds(3)
    assert target[:, 0].tolist() == [30, 40, 20]
    assert (lower[:, 0].tolist(), upper[:, 0].tolist()) == ([28.5, 0, 0], [31.5, 60, 30])


def test_units_with_no_area_are_free():
    layer = grid(1, 4, club=["", None, "x", "x"])
    problem = problem_of(districting.read(layer), zones=3, never_split="club", max_size=2)
    assert not breaches(problem, np.array([0, 1, 2, 2]))
    assert breaches(problem, np.array([0, 0, 1, 2]))


def test_a_start_gains_or_loses_zones_and_keeps_the_others_numbers():
    assert problem_of(start="ward", zones=4).zone_specs.numbers == (10, 20, 35, 36)
    fewer = problem_of(start="ward", zones=2, balance="pop")
    assert fewer.zone_specs.numbers == (10, 35)
    assert np.flatnonzero(fewer.start < 0).tolist() == [2, 5]


def test_a_start_keeps_its_numbers_even_if_moved_is_no_objective():
    start = [7, 7, 7, 2, 2, 2, 5, 5, 5]
    territory = districting.read(grid(1, 9))
    result = districting.partition(territory, start=start, objectives="cut-edges", generations=2)
    assert result.plans["plan_1"].tolist() == start


def test_a_disconnected_start_is_mended():
    start = [1, 1, 2, 1, 2, 2, 3, 3, 3]
    territory = districting.read(grid(1, 9))
    result = districting.partition(territory, start=start, objectives="moved", generations=2)
    assert result.plans["plan_1"].tolist() == [1, 1, 1, 2, 2, 2, 3, 3, 3]
    assert [plan.contiguous for plan in result.references] == [False]


@pytest.mark.parametrize(
    "text", ["a,2\nc,1\n", "zone;ID\n2;a\n1;c\n;d\n", "id|zone\nA|02\nc|1.0\n"]
)
def test_pins_come_from_a_file(tmp_path, text):
    (tmp_path / "pins.csv").write_text(text)
    locks = problem_of(zones=2, pin=tmp_path / "pins.csv").locks
    banned = locks.banned[locks.rule]
    assert np.argwhere(banned).tolist() == [[0, 0], [2, 1]]


def test_rows_of_a_file_that_lock_nothing_are_mentioned(tmp_path):
    (tmp_path / "pins.csv").write_text("zz,North\na,2\nd,\n")
    notes = []
    problem_of(notes=notes, zones=2, pin=tmp_path / "pins.csv")
    said = " ".join(note.message for note in notes)
    assert "zz, North of pins.csv is read as a header" in said and "no zone for d" in said


def test_regions_get_zones_by_load_and_have_their_own_ideal():
    layer = grid(3, 10, region=list("AAAAAABBBC") * 3)
    problem = problem_of(districting.read(layer), within="region", zones=7, tolerance=0)
    assert problem.bounds(7).target[:, 0].tolist() == [4.5] * 4 + [4.5] * 2 + [3]


def test_a_region_in_two_pieces_is_bridged_and_said():
    territory = districting.read(grid(1, 6, region=list("AABBAA")), id="id")
    result = districting.partition(territory, within="region", zones=2, generations=2)
    assert result.plans["plan_1"].tolist() == [1, 1, 2, 2, 1, 1]
    assert any("b to e" in warning for warning in result.record.warnings)


def test_the_pieces_of_an_unbridged_graph_share_the_zones():
    territory = districting.read(grid(1, 7).drop(index=2), islands="keep")
    result = districting.partition(territory, zones=3, generations=2)
    assert result.plans["plan_1"].tolist() == [1, 1, 2, 2, 3, 3]
    with pytest.raises(districting.NoValidPlanError, match=r"piece of \d units.*links="):
        districting.partition(territory, zones=2)


def test_zones_stay_on_their_side_of_a_frozen_one_where_sizes_allow():
    start = [1, 1, 1, 1, 2, 2, 3, 4, 4]
    territory = districting.read(grid(1, 9))
    criteria = {"start": start, "freeze": 2, "max_size": 4, "objectives": "moved"}
    result = districting.partition(territory, generations=2, **criteria)
    assert result.plans["plan_1"].tolist() == start


def test_a_zone_that_only_looks_disconnected_is_mentioned():
    squares = grid(1, 5, owner=list("abcda"))
    territory = districting.read(squares.dissolve("owner").reset_index(), id="owner")
    result = districting.partition(territory, zones=2, generations=1)
    assert any("look disconnected" in warning for warning in result.record.warnings)


def test_many_zones_need_no_table_of_units_by_zones():
    layer = grid(60, 60, region=np.arange(3600) // 600)
    locks = problem_of(districting.read(layer), within="region", zones=900).locks
    assert locks.banned.shape == (6, 900)


def judged(labels, zone_names, **criteria):
    judge = Evaluator(town(), Spec.of({"balance": "pop", **criteria}))
    return judge.score("theirs", np.array(labels), zone_names)


ROWS, COLUMNS = [0, 0, 0, 1, 1, 1, 2, 2, 2], [0, 1, 2] * 3


def test_a_foreign_plan_is_flagged_and_not_refused():
    assert judged(ROWS, "xyz", tolerance=0.1).valid
    assert [b.constraint for b in judged(ROWS, "xyz", zones=8).breaches] == ["zones", "size"]


def test_a_foreign_plan_meets_the_start_by_place_where_its_names_keep_little():
    swapped = judged(ROWS, ("35", "20", "10"), start="ward")
    renamed = judged(ROWS, "xyz", start="ward")
    assert swapped.scores["moved"] == pytest.approx(25 / 90)
    assert renamed.scores["moved"] == pytest.approx(25 / 90)


def test_a_foreign_plan_may_number_a_regions_zones_in_any_way():
    assert judged(COLUMNS, "123", within="side", tolerance=0.1).valid
    assert "locks" in [b.constraint for b in judged(ROWS, "123", within="side").breaches]
