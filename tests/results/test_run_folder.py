"""What a run folder holds, and that loading it gives the whole result back."""

import dataclasses
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import districting
from districting import InputError
from districting.notes import Note
from districting.spec import Spec
from districting.territory.packed import Packed
from tests.results.made import HALVES, IDS, ROW, STEPS, result_of, square_result, squares

FORMAT_1 = Path(__file__).parents[1] / "report" / "format_1"


@pytest.fixture
def saved(tmp_path):
    square_result().save(tmp_path / "run", map=False)
    return tmp_path / "run"


def assert_same(one, other):
    """Compare field by field, so that a new field which is not stored fails here."""
    if isinstance(one, Spec):
        assert one.seen_from(Path()).as_json() == other.seen_from(Path()).as_json()
    elif dataclasses.is_dataclass(one):
        # How the units were read is stored in the record's spec.
        for name in {field.name for field in dataclasses.fields(one)} - {"request"}:
            assert_same(getattr(one, name), getattr(other, name))
    elif isinstance(one, Packed):
        assert one.series.crs == other.series.crs
        assert shapely.equals(one[:], other[:]).all()
    elif isinstance(one, pd.DataFrame):
        pd.testing.assert_frame_equal(one, other, check_dtype=False, check_column_type=False)
    elif isinstance(one, np.ndarray | pd.Index):
        np.testing.assert_array_equal(one, other)
    elif isinstance(one, dict):
        assert one.keys() == other.keys()
        for key in one:
            assert_same(one[key], other[key])
    elif isinstance(one, tuple):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    else:
        assert one == other


def test_the_tables_are_those_of_format_1(saved):
    lines = (saved / "plans.csv").read_text().splitlines()
    assert lines[:4] == ["code,plan_1,plan_2", "0101,1,1", "0102,1,2", "0103,2,2"]
    scores = pd.read_csv(saved / "scores.csv")
    objectives = ["cut-edges", "deviation", "polsby-popper"]
    assert list(scores) == ["plan", "zones", "recommended", *objectives]
    assert scores["cut-edges"].tolist() == [4, 6]
    assert scores["deviation"].tolist() == [1 / 80, 0]
    assert scores["recommended"].tolist() == [True, False]
    pd.testing.assert_frame_equal(scores, square_result().scores)


def test_the_layers_are_in_the_crs_of_the_input(tmp_path):
    square_result(frame=squares().to_crs(4326)).save(tmp_path, map=False)
    units = gpd.read_file(tmp_path / "recommended.gpkg", layer="units")
    zones = gpd.read_file(tmp_path / "recommended.gpkg", layer="zones")
    assert units.crs == zones.crs == "EPSG:4326"
    assert units["code"].tolist() == IDS
    assert units["zone"].tolist() == list(HALVES + 1)
    assert zones[["zone", "units", "people"]].to_numpy().tolist() == [[1, 8, 79], [2, 8, 81]]
    assert zones.geom_equals(units.dissolve("zone").reset_index()).all()


def test_run_json_is_strict_and_keeps_every_note(tmp_path):
    note = Note("repaired", "Repaired 0101 and 1 more.", ("0101", "0102"))
    territory = dataclasses.replace(districting.read(squares(), id="code"), notes=(note,))
    settings = {"max_size": np.inf, "zones": np.int64(2), "join": Path("a.csv"), "goal": len}
    result_of(territory, record={"settings": settings, "warnings": ("Mind.",)}).save(
        tmp_path, map=False
    )
    run = json.loads((tmp_path / "run.json").read_text(), parse_constant=pytest.fail)
    assert (run["format"], run["seed"], run["generations"], run["search_seconds"]) == (1, 1, 3, 0.5)
    assert run["settings"] == {"max_size": None, "zones": 2, "join": "a.csv", "goal": "<len>"}
    assert run["input"]["fingerprint"] == territory.fingerprint != ""
    assert run["versions"]["districting"] == districting.__version__
    assert run["warnings"] == [note.message, "Mind."]
    assert run["notes"][0]["units"] == ["0101", "0102"]
    assert districting.load(tmp_path).territory.notes == (note,)


def bow_tie():
    frame = squares()
    west, south, east, north = frame.geometry[0].bounds
    corners = [(east, south), (east, north), (west, north), (west + 9, south), (west, south + 9)]
    frame.loc[0, "geometry"] = shapely.Polygon(corners)
    return frame.to_crs(4326)


@pytest.mark.parametrize(
    "frame",
    [
        pytest.param(squares, id="polygons"),
        pytest.param(bow_tie, id="repaired lon/lat"),
        pytest.param(lambda: squares().set_geometry(squares().centroid), id="points"),
        pytest.param(lambda: squares().set_crs(None, allow_override=True), id="no CRS"),
        pytest.param(lambda: squares().set_geometry(squares().force_3d(5)), id="heights"),
        pytest.param(lambda: squares(zone=3, ZONE=4, fid="a", geom=1.5, People=2), id="clashes"),
    ],
)
def test_a_loaded_result_is_the_saved_one(tmp_path, frame):
    result = square_result(frame=frame(), references=[(ROW > 0).astype(int)])
    result.save(tmp_path / "first", map=False)
    districting.load(tmp_path / "first").save(tmp_path / "second", map=False)
    loaded = districting.load(tmp_path / "second")
    assert_same(result, loaded)
    assert not loaded.references[0].valid


def test_zone_numbers_locks_and_areas_come_back(tmp_path):
    criteria = {"start": "today", "pin": ["0101=7"], "keep_together": "county", "balance": "people"}
    result = square_result(**criteria)
    result.save(tmp_path, map=False)
    assert set(pd.read_csv(tmp_path / "plans.csv")["plan_1"]) == {7, 12}
    assert_same(result, districting.load(tmp_path))


def test_a_graph_needs_no_geometry_and_the_input_may_go(tmp_path):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
    source = tmp_path / "grid.json"
    source.write_text(json.dumps(nx.adjacency_data(graph)))
    result = result_of(districting.read(source), zones=2)
    result.save(tmp_path / "run")
    source.unlink()
    loaded = districting.load(tmp_path / "run")
    assert_same(result, loaded)
    assert "<html" in loaded.explore().get_root().render()
    loaded.export(tmp_path / "plan.csv", plan="plan_2")
    assert pd.read_csv(tmp_path / "plan.csv")["zone"].tolist() == list(STEPS + 1)
    with pytest.raises(InputError, match=r"no shapes.*\.csv"):
        loaded.export(tmp_path / "plan.shp")


def test_columns_of_any_type_are_saved(tmp_path):
    odd = {
        "lists": [[1, 2]] * 16,
        "mixed": [1, "a", None, 2.5] * 4,
        "kinds": pd.Categorical(["x", "y"] * 8),
        "gaps": pd.array([1, None] * 8, dtype="Int64"),
        "nothing": [None] * 16,
        "dates": pd.date_range("2020-01-01", periods=16),
        "spans": pd.to_timedelta(np.arange(16), unit="D"),
        "huge": np.full(16, 2**63 + 1, dtype=np.uint64),
    }
    square_result(frame=squares(**odd)).save(tmp_path, map=False)
    table = districting.load(tmp_path).territory.table
    assert table.loc[0, ["lists", "mixed", "kinds", "gaps"]].tolist() == ["[1, 2]", "1", "x", 1]
    assert table.loc[15, "dates"] == pd.Timestamp("2020-01-16")
    assert table.loc[0, "huge"] == str(2**63 + 1)


def test_a_folder_of_format_1_is_still_read(tmp_path):
    result = districting.load(shutil.copytree(FORMAT_1, tmp_path / "old"))
    assert result.plans["code"].tolist() == IDS
    assert result.why == ""
    assert result.plans["plan_2"].tolist() == list(np.where(STEPS, 12, 7))
    assert result.scores["cut-edges"].tolist() == [4, 6]
    assert [plan.name for plan in result.references] == ["today"]
    assert result.marks.locks.banned[result.marks.locks.rule[0]].tolist() == [False, True]
    assert result.territory.shapes.area.tolist() == pytest.approx([1e6] * 16, rel=1e-2)
    result.save(tmp_path / "new")
    for name in ("plans.csv", "scores.csv"):
        assert (tmp_path / "new" / name).read_bytes() == (FORMAT_1 / name).read_bytes()


def test_nothing_is_pickled(saved):
    with np.load(saved / "arrays.npz", allow_pickle=False) as arrays:
        assert all(array.dtype.kind in "biuf" for array in arrays.values())


def test_a_newer_format_is_neither_read_nor_replaced(saved):
    (saved / "run.json").write_text('{"format": 2}')
    for use in (districting.load, square_result().save):
        with pytest.raises(InputError, match=r"format 2.*Upgrade"):
            use(saved)


@pytest.mark.parametrize("name", ["run.json", "arrays.npz", "recommended.gpkg"])
@pytest.mark.parametrize("harm", [Path.unlink, lambda f: f.write_bytes(f.read_bytes()[:200])])
def test_a_damaged_file_is_named(saved, name, harm):
    harm(saved / name)
    with pytest.raises(InputError, match=name):
        districting.load(saved)


def test_a_geopackage_may_be_touched_but_must_keep_its_units(saved):
    def execute(statement):
        with closing(sqlite3.connect(saved / "recommended.gpkg", isolation_level=None)) as layers:
            layers.execute(statement)

    execute("CREATE TABLE layer_styles (style TEXT)")
    assert districting.load(saved).recommended == "plan_1"
    execute("DELETE FROM units WHERE code = '0103'")
    with pytest.raises(InputError, match=r"recommended\.gpkg is not as the run wrote it"):
        districting.load(saved)


def test_edited_plans_do_not_pass_for_the_runs_own(saved):
    plans = saved / "plans.csv"
    plans.write_text(plans.read_text().replace("0101,1,1", "0101,2,2"))
    with pytest.warns(UserWarning, match=r"plans\.csv changed"):
        assert districting.load(saved).plans["plan_1"][0] == 1


def test_a_result_holds_no_invalid_plan():
    with pytest.raises(ValueError, match="valid plans only"):
        square_result([HALVES, ROW % 2])


def test_the_table_marks_the_plans_worth_a_look():
    lines = repr(square_result(references=[(ROW > 0).astype(int)])).splitlines()
    assert [" ".join(line.split()) for line in lines[2:5]] == [
        "plan_1 2 4 1.25% 0.698 2.50% 1.025 recommended, fewest cut edges, most compact",
        "plan_2 2 6 0% 0.513 0% 1.000 most even",
        "today 2 4 50.0% 0.636 100% 3.000 existing, not valid",
    ]
    assert lines[5].startswith("today: people is out of bounds")


def test_of_a_long_table_only_the_plans_that_stand_out_are_listed():
    lines = repr(square_result([HALVES] + [STEPS] * 20)).splitlines()
    assert [line.split()[0] for line in lines[2:4]] == ["plan_1", "plan_2"]
    assert lines[4:6] == [
        "19 more plans are on the map and among the scores.",
        "Why plan_1: It cuts the fewest edges.",
    ]
