"""What carries ids or an index is matched by them."""

import numpy as np
import pandas as pd
import pytest

import districting
from districting import InputError
from districting.build.options.locks import read_pairs
from districting.build.plans.reading import read_plan
from tests.results.made import HALVES, IDS, squares

ORDER = np.random.default_rng(1).permutation(16)
FRAME = squares(old=HALVES)
SHUFFLED = FRAME.iloc[ORDER]


@pytest.mark.parametrize("id", ["code", None])
@pytest.mark.parametrize("index", [range(16), range(50, 66), list("abcdefghijklmnop")])
def test_a_plan_follows_the_index_of_the_layer(id, index):
    frame = FRAME.set_axis(index)
    territory, other = districting.read(frame, id=id), frame.iloc[ORDER]
    assert territory.index.equals(frame.index)
    for spec in (other["old"], other["old"].rename("new"), other["old"].to_dict(), other[["old"]]):
        plan = read_plan(territory, spec)
        assert (plan.labels.tolist(), plan.notes) == (HALVES.tolist(), ())
    part = read_plan(territory, other["old"].drop(frame.index[0]))
    assert part.labels.tolist() == [-1, *HALVES[1:]]


@pytest.mark.parametrize("values", [FRAME["old"], SHUFFLED["old"].reset_index(drop=True)])
def test_an_index_that_only_counts_is_in_doubt_on_a_sorted_layer(values):
    territory = districting.read(SHUFFLED, id="code")
    for name, doubted in (("old", False), ("new", True)):
        plan = read_plan(territory, values.rename(name))
        assert plan.labels.tolist() == HALVES[ORDER].tolist()
        assert any("The index of new" in note for note in plan.notes) == doubted


def test_a_series_beside_a_file(tmp_path):
    FRAME.to_file(tmp_path / "u.gpkg")
    territory = districting.read(tmp_path / "u.gpkg", id="code")
    assert territory.index is None
    assert read_plan(territory, SHUFFLED["old"]).labels.tolist() == HALVES.tolist()
    foreign = read_plan(territory, pd.Series(HALVES, index=range(1, 17)))
    assert foreign.labels.tolist() == HALVES.tolist()
    assert "by position" in foreign.notes[0]


def test_an_index_named_after_a_column_holds_its_values():
    plan = read_plan(districting.read(FRAME), SHUFFLED.set_index("code")["old"])
    assert plan.labels.tolist() == HALVES.tolist()


@pytest.mark.parametrize("header", ["row,code,zone", "unit,code,zone", "row,GEOID20,zone"])
def test_a_file_is_matched_by_its_ids_when_id_is_forgotten(tmp_path, header):
    rows = [f"{row},{IDS[unit]},{HALVES[unit] + 1}" for row, unit in enumerate(ORDER)]
    (tmp_path / "start.csv").write_text("\n".join([header, *rows]))
    plan = read_plan(districting.read(FRAME), tmp_path / "start.csv")
    assert plan.labels.tolist() == HALVES.tolist()
    assert "matched by code" in plan.notes[0]


def test_pins_follow_the_index_or_a_shared_column():
    frame = squares(code=[str(15 - row) for row in range(16)], old=HALVES + 1).iloc[ORDER]
    wanted = frame.loc[[2, 4]]
    for id in ("code", None):
        territory = districting.read(frame, id=id)
        for given in (wanted["old"], wanted[["code", "old"]], wanted.set_index("code")["old"]):
            pins = read_pairs(territory, [given], "pin", [])
            assert (list(frame.index[pins.units]), pins.zones) == ([2, 4], ["2", "1"])


def test_a_join_follows_the_index():
    jobs = pd.Series(np.arange(16) * 2, name="jobs")
    by_id = jobs.set_axis(IDS).iloc[ORDER]
    for join in (jobs.iloc[ORDER], jobs.iloc[ORDER].to_frame(), by_id, {"jobs": by_id.to_dict()}):
        assert districting.read(FRAME, id="code", join=join).table["jobs"].tolist() == list(jobs)
    for frame, join in ((SHUFFLED, jobs), (FRAME, jobs.set_axis(range(700, 716)))):
        with pytest.raises(InputError, match="its index does not tell"):
            districting.read(frame, id="code", join=join)


def test_a_shared_column_of_ids_comes_before_the_index_of_a_join():
    join = pd.DataFrame({"code": IDS, "jobs": range(16)}).iloc[ORDER].reset_index(drop=True)
    assert districting.read(FRAME, join=join).table["jobs"].tolist() == list(range(16))
