"""`districting export`."""

import csv
import os
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import pytest

import districting
from districting.build.plans.reading import read_plan
from tests.results.made import HALVES, IDS, STEPS, contents, square_result, squares


@pytest.fixture
def export(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = squares(population_2010=1, population_2020=2, Zone="R1", 名前="鳥取").to_crs(2263)
    square_result(frame=frame).save("run", map=False)
    return lambda words: cli("export", "run", *words.split())


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_units_and_zones_in_the_crs_of_the_input(export, suffix):
    assert export(f"--plan plan_2 --out units.{suffix}").status == 0
    assert export(f"--plan 2 --out zones.{suffix} --dissolve").status == 0
    units, zones = gpd.read_file(f"units.{suffix}"), gpd.read_file(f"zones.{suffix}")
    assert units.crs == zones.crs == "EPSG:2263"
    assert (units["code"].tolist(), units["zone"].tolist()) == (IDS, list(STEPS + 1))
    assert units.iloc[0, 4:8].tolist() == [1, 2, "R1", "鳥取"]
    assert zones["people"].tolist() == [80, 80]
    assert zones.area.tolist() == pytest.approx(units.dissolve("zone").area.tolist())


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize("crs", ["+proj=aea +lat_1=30 +lat_2=40 +lon_0=-93", "ESRI:102003"])
def test_a_crs_with_no_epsg_code_is_kept(tmp_path, crs, suffix):
    square_result(frame=squares().to_crs(crs)).export(tmp_path / f"units.{suffix}")
    back = gpd.read_file(tmp_path / f"units.{suffix}")
    assert back.total_bounds == pytest.approx(squares().to_crs(crs).total_bounds)
    assert back.to_crs(32615).total_bounds == pytest.approx(squares().total_bounds, abs=0.01)


def test_renamed_columns_are_listed(export):
    err = export("--out units.shp").err
    assert "population_2010 to population, population_2020 to populati_1, Zone to Zone_1" in err


def test_the_assignment_is_the_recommended_plan(export):
    assert export("--out plan.csv").status == 0
    rows = [f"{unit},{zone + 1}" for unit, zone in zip(IDS, HALVES, strict=True)]
    assert Path("plan.csv").read_text().splitlines() == ["code,zone", *rows]
    assert export("--out plan.csv --dissolve").status == 0
    assert pd.read_csv("plan.csv")["people"].tolist() == [79, 81]


def test_figures(export):
    assert export("--out plan.png").status == export("--out plan.svg").status == 0
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse("plan.svg").getroot().tag.endswith("svg")


def test_formulas_stay_text_and_read_back_unchanged(tmp_path):
    ids = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=x", "''+x", "'plain", "-5", 'a,"b"', "é|;", "NA"]
    ids += IDS[len(ids) :]
    result = square_result(frame=squares(code=ids))
    result.save(tmp_path / "run", map=False)
    districting.load(tmp_path / "run").export(tmp_path / "plan.csv")
    for file in (tmp_path / "plan.csv", tmp_path / "run" / "plans.csv"):
        rows = list(csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))
        guarded = ["'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "''=x", "'''+x", *ids[6:]]
        assert [row[0] for row in rows[1:]] == guarded
        spec = f"{file}:{rows[0][1]}"
        assert read_plan(result.territory, spec).labels.tolist() == HALVES.tolist()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--out plan.xyz", ".gpkg, .shp"),
        ("--out plan.csv --plan plan_7", "no plan 'plan_7'"),
        ("--out plan.SHP", "plan.shp"),
        ("--out run", "is a folder"),
        ("--out run/plans.csv", "Move or delete"),
        ("--out mine.csv", "mine.csv exists"),
        ("--out mine.shp", "mine.dbf exists"),
        ("--out mine.csv/plan.csv", "Cannot write"),
    ],
)
def test_refusals_change_nothing(export, tmp_path, words, said):
    for name in ("mine.csv", "mine.dbf"):
        Path(name).write_text("mine")
    before = contents(tmp_path)
    status, _, err = export(words)
    assert (status, said in err) == (2, True), err
    assert contents(tmp_path) == before


def test_an_export_replaces_our_own_unless_it_was_edited(export):
    assert export("--out plan.shp").status == export("--out plan.shp --dissolve").status == 0
    assert len(gpd.read_file("plan.shp")) == 2
    Path("plan.dbf").write_text("edited")
    assert export("--out plan.shp").status == 2
    assert not [name for name in os.listdir() if name.startswith(".")]


def test_what_is_not_a_run_folder(cli, tmp_path):
    for place, said in ((tmp_path, "no run.json"), (tmp_path / "gone", "does not exist")):
        status, _, err = cli("export", place, "--out", tmp_path / "plan.csv")
        assert (status, said in err) == (2, True)


@pytest.fixture
def layer(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    named = [None, *(["West", "East"][zone] for zone in HALVES[1:])]
    squares(ward=HALVES * 5 + 7, part=[None, *(HALVES[1:] + 1)], named=named).to_file("units.gpkg")
    return lambda words: cli("export", "units.gpkg", "--id", "code", *words.split())


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "kml", "csv", "xlsx"])
def test_any_plan_of_a_layer_keeps_its_numbers_and_its_gaps(layer, suffix):
    read = {"csv": pd.read_csv, "xlsx": pd.read_excel}.get(suffix, gpd.read_file)
    assert layer(f"--plan ward --balance people --dissolve --out zones.{suffix}").status == 0
    assert read(f"zones.{suffix}")[["zone", "people"]].values.tolist() == [[7, 79], [12, 81]]
    status, _, err = layer(f"--plan part --out units2.{suffix}")
    assert (status, "part is not valid. Unassigned units: 0101" in err) == (0, True)
    assert read(f"units2.{suffix}")["zone"].tolist() == [-1, *(HALVES[1:] + 1)]
    assert layer(f"--plan named --balance people --dissolve --out gaps.{suffix}").status == 0
    assert read(f"gaps.{suffix}")["people"].tolist() == [81, 69, 10]


def test_an_exported_plan_with_gaps_reads_back(layer):
    assert layer("--plan named --out plan.csv").status == 0
    plan = read_plan(districting.read("units.gpkg", id="code"), "plan.csv")
    assert (plan.zone_names, plan.labels.tolist()) == (("East", "West"), [-1, *(1 - HALVES[1:])])


def test_a_figure_and_a_workbook_say_that_a_plan_is_not_valid(layer):
    assert (
        layer("--plan today --out a.svg").status == layer("--plan today --out a.xlsx").status == 0
    )
    assert "today (not valid)" in Path("a.svg").read_text(encoding="utf-8")
    assert pd.read_excel("a.xlsx", "plans")["valid"].tolist() == [False]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--out plan.pdf", "give --plan"),
        ("--out plan.csv --plan wart", "Did you mean"),
        ("--out plan.csv --plan ward --zone-pages", "plan.pdf"),
    ],
)
def test_refusals_for_a_layer(layer, words, said):
    status, _, err = layer(words)
    assert (status, said in err, os.listdir()) == (2, True, ["units.gpkg"]), err
