"""What is handed over: an ordinance, the changes, a workbook, a hearing's report, two levels."""

import json
import re
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

import districting
from districting import InputError
from districting.api.exporting import plans_to_export
from districting.api.scoring import Source
from districting.display.colours import PALETTE
from districting.display.fields import Display
from districting.exports.ordinance import Description
from tests.results.made import COLUMN, HALVES, IDS, ROW, STEPS, result_of, square_result, squares

QUARTERS = ROW // 2 * 2 + HALVES
NAMES = [f"Block {letter}" for letter in "ABCDEFGHIJKLMNOP"]
SCHOOLS = pd.DataFrame({"name": ["Elm School", "Oak School"], "capacity": [100, 81]})
SCHOOLS["home"] = ["0101", "0116"]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="ignore"):
        yield


@pytest.fixture(scope="module")
def town():
    # Each county has its own precincts 2 and 10.
    layer = squares(
        name=NAMES, precinct=np.array([10, 2, 2, 10])[QUARTERS], steps=STEPS + 1, new=HALVES + 1
    )
    return districting.read(layer, id="code")


def pages(name):
    return [" ".join(page.extract_text().split()) for page in PdfReader(name).pages]


def text_of(name):
    return " ".join(pages(name) if name.endswith(".pdf") else Path(name).read_text().split())


def test_an_ordinance_has_whole_areas_before_the_units_of_split_ones(town):
    plan = np.where((ROW < 2) | (HALVES == 0) | (np.arange(16) == 10), 1, 2)
    words = {"title": "Ordinance 7", "zone_word": "ward", "label": {"people": "Residents"}}
    criteria = {"keep_together": ["precinct", "county"], "balance": "people", "tolerance": "none"}
    districting.export(town, "plan.txt", plan=plan, **criteria, **words)
    text = text_of("plan.txt")
    assert text.startswith("Ordinance 7 The 16 units of the layer are divided into 2 wards")
    assert text.endswith(
        "Ward 1 (Residents 130) All of county: South Within county North, all of precinct: 2 "
        "Units in county North, precinct 10: 0111 (Block K) Ward 2 (Residents 30) "
        "Units in county North, precinct 10: 0112 (Block L), 0115 (Block O), 0116 (Block P)"
    )


@settings(max_examples=15)
@given(st.lists(st.sampled_from([1, 1, 1, 1, 2]), min_size=16, max_size=16))
def test_an_ordinance_covers_each_unit_once(town, zones):
    criteria = {"keep_together": ["county", "precinct"]}
    [export], _ = plans_to_export(Source(town), [zones], (), criteria, ".txt")
    description, table = Description(export), town.table.astype(str)
    for zone, name in enumerate(export.plan.zone_names):
        covered = []
        for heading, items in description.of(zone):
            rows = table
            for kind, area in re.findall(r"(county|precinct) (\w+)", heading):
                rows = rows[rows[kind] == area]
            kind = "code" if heading.startswith("Units") else heading.split()[-1]
            covered += rows.index[rows[kind].isin([i.split()[0] for i in items])].tolist()
        assert sorted(covered) == [row for row in range(16) if zones[row] == int(name)]


def test_roads_need_no_homes_to_name_a_border(cli):
    square_result().save("run", map=False)
    street = shapely.LineString([(502_000, 3_999_000), (502_000, 4_005_000)])
    gpd.GeoDataFrame({"name": ["Main Street"]}, geometry=[street], crs=32615).to_file("roads.gpkg")
    assert not cli("export", "run", "--roads", "roads.gpkg", "--out", "plan.txt").status
    west, east = text_of("plan.txt").split("Zone 2")
    assert "south along Main Street for 4.0 km" in west
    assert "north along Main Street for 4.0 km" in east


def test_the_changes_by_unit_by_zone_and_as_a_page_for_each(town, cli):
    result_of(town, [HALVES], references=[STEPS], start="steps", balance="people").save("run")
    for out, *more in (["units.csv"], ["zones.csv", "--dissolve"], ["each.pdf"]):
        assert not cli("export", "run", "--changes", "--out", out, *more).status
    assert Path("units.csv").read_text().splitlines() == [
        "code,name,from,to,people",
        *(
            "0111,Block K,1,2,10",
            "0115,Block O,1,2,10",
            "0102,Block B,2,1,9",
            "0106,Block F,2,1,10",
        ),
    ]
    assert Path("zones.csv").read_text().splitlines()[1] == "1,1,2,2,80,19,20,79"
    _, first, second = pages("each.pdf")
    assert "Gains from zone 2: 2 units; people 19 Name code people Block B 0102 9" in first
    assert second.startswith("Zone 2") and "people 80 20 19 81" in second


def test_zones_that_close_and_units_that_had_none_are_among_the_changes(town):
    old = [None, *np.array(["a", "b", "c", "d"])[(HALVES + 2 * (ROW == 3))[1:]]]
    new = np.where(HALVES, "b", "a")
    options = {"plan": new, "compare_with": [old], "changes": True}
    districting.export(town, "units.csv", **options)
    districting.export(town, "zones.csv", dissolve=True, **options)
    units, zones = pd.read_csv("units.csv").fillna("-"), pd.read_csv("zones.csv").fillna("-")
    assert units.groupby(["from", "to"]).size().to_dict() == {
        ("-", "a"): 1,
        ("c", "a"): 2,
        ("d", "b"): 2,
    }
    assert zones[["zone", "was", "units after"]].to_numpy().tolist()[1:3] == [
        ["b", "b", 8],
        ["-", "c", 0],
    ]


def test_a_report_lists_every_unit_that_moves():
    x, y = np.divmod(np.arange(400), 20)
    layer = gpd.GeoDataFrame(
        {"name": [f"Farm{n}." for n in range(400)], "old": x // 10, "new": y // 10},
        geometry=shapely.box(x, y, x + 1, y + 1),
        crs=32615,
    )
    districting.export(districting.read(layer), "plan.pdf", plan="new", compare_with="old")
    listed = set(re.findall(r"Farm\d+\.", text_of("plan.pdf")))
    assert listed == set(layer["name"][layer["old"] != layer["new"]])


@pytest.mark.parametrize(
    ("file", "options", "field"),
    [
        ("a.csv", {"changes": True}, "compare_with"),
        ("a.gpkg", {"changes": True}, "changes"),
        ("a.csv", {"plan": ["plan_1", "plan_2"]}, "plan"),
        ("a.pdf", {"label": "peple=Residents"}, "label"),
        ("a.txt", {"roads": "none.gpkg"}, "roads"),
    ],
)
def test_what_cannot_be_written_names_its_option(file, options, field):
    with pytest.raises(InputError) as caught:
        districting.export(square_result(), file, **options)
    assert caught.value.field == field and not Path(file).exists()


def test_a_workbook_is_formatted_and_flags_the_exported_plan(town, cli):
    criteria = {"zones": 2, "balance": "people", "label": "people=Residents"}
    result_of(town, references=[ROW // 2], **criteria).save("run", map=False)
    cli("export", "run", "--plan", "plan_2", "--out", "plan.xlsx")
    book, sheets = openpyxl.load_workbook("plan.xlsx"), pd.read_excel("plan.xlsx", None)
    flags = sheets["plans"].set_index("plan")[["recommended", "exported", "compared"]]
    assert flags.idxmax().tolist() == ["plan_1", "plan_2", "today"]
    assert all(sheet.freeze_panes == "B2" for sheet in book)
    formats = {
        head.value: cell.number_format for head, cell in zip(*book["zones"][1:2], strict=True)
    }
    assert (formats["Residents"], formats["reock"]) == ("#,##0", "#,##0.000")
    assert "%" in formats["deviation"] and book["units"].column_dimensions["C"].width > 8
    assert sheets["changes"]["code"].tolist() == sorted(
        sheets["units"].query("moves")["code"], key=sheets["changes"]["code"].tolist().index
    )
    [card] = json.loads(cli("score", "run", "--plan", "plan.xlsx", "--json").out)
    summary = sheets["summary"].set_index(sheets["summary"].columns[0])["plan_2"]
    for key in ("cut-edges", "range", "ratio", "reock", "convex-hull", "polsby-popper"):
        label = Display.of(districting.load("run")).score(key).label
        assert summary[label] == pytest.approx(card[key])


def test_a_hearing_sets_plans_side_by_side_under_the_users_names():
    result = square_result(zones=2, balance="people", label="people=Residents", zone_word="ward")
    words = {"title": "Hearing of 3 May", "label": {"plan_1": "Plan A", "plan_2": "Plan B"}}
    districting.export(result, "plans.pdf", plan=[1, 2], compare_with="today", **words)
    text = text_of("plans.pdf")
    assert text.startswith("Hearing of 3 May 2 plans for 16 units")
    assert "Score Plan A Plan B today Meaning Valid yes yes no" in text
    assert "Ratio 1.025 1.000 3.000" in text
    assert "Residents is out of bounds in 2 of 2 wards" in text
    assert text.count("This plan meets every criterion") == 2


def test_another_plans_report_has_not_the_recommended_ones_note():
    notes = {"warnings": ("In plan_1, zone 2 is an island.", "Water was left out.")}
    square_result(record=notes).export("plan.pdf", plan="plan_2")
    assert "an island" not in text_of("plan.pdf") and "Water was left out" in text_of("plan.pdf")


@pytest.mark.parametrize("stated", [{}, {"compare_with": "today"}])
def test_a_plan_has_the_colours_of_its_runs_page(stated):
    result = square_result([HALVES, 1 - STEPS])
    districting.export(result, "plan.svg", plan="plan_2", **stated)
    colours = Display.of(result).colours(result.plan("plan_2"))
    drawn = re.findall("|".join(PALETTE), Path("plan.svg").read_text())
    assert colours == [1, 0] and drawn == [PALETTE[colour] for colour in colours]


def test_a_run_on_another_keeps_both_levels(town):
    result_of(town, [HALVES]).save("senate", map=False)
    result_of(town, [QUARTERS], zones=4, balance="people").save("house", map=False)
    nested = HALVES * 2 + (ROW < 2)
    words = {"label": "region=Senate", "balance": "people"}
    result_of(town, [nested], zones=4, within="senate", **words).save("lower", map=False)
    upper = result_of(town, [HALVES], zones=2, never_split="house", label="subzone=House")
    for name in ("senate", "house"):
        Path(name).rename(f"old {name}")
    lower = districting.load("lower")
    assert lower.to_geodataframe()["region"].tolist() == list(map(str, HALVES + 1))
    assert gpd.read_file("lower/recommended.gpkg", layer="regions").area.tolist() == [8e6, 8e6]
    upper.export("upper.gpkg", dissolve=True)
    subzones = gpd.read_file("upper.gpkg", layer="subzones")
    assert subzones[["subzone", "zone"]].to_numpy().tolist() == [
        ["1", 1],
        ["2", 2],
        ["3", 1],
        ["4", 2],
    ]
    lower.export("lower.pdf"), upper.export("upper.pdf"), upper.export("upper.svg")
    assert "Senate 2" in pages("lower.pdf")[0] and "Zones by Senate" in text_of("lower.pdf")
    assert "Zone House 1 1, 3 2 2, 4" in text_of("upper.pdf")
    assert "House 4" in Path("upper.svg").read_text()


def test_capacities_and_travel_are_everywhere_and_no_ideal_is(town, cli):
    result = result_of(town, [HALVES], zone_table=SCHOOLS, balance="people")
    result.save("run", map=False)
    for name in ("plan.csv", "plan.xlsx", "plan.pdf", "plan.svg"):
        cli("export", "run", "--out", name)
    trips = np.where(HALVES, np.hypot(3 - COLUMN, 3 - ROW), np.hypot(COLUMN, ROW))
    for units in (pd.read_csv("plan.csv"), pd.read_excel("plan.xlsx")):
        assert units["travel"].tolist() == pytest.approx(trips, rel=1e-3)
    zones = pd.read_excel("plan.xlsx", "zones")
    assert zones["full"].tolist() == [0.79, 1] and zones["deviation"].isna().all()
    report = text_of("plan.pdf")
    assert "Who travels farthest" in report and "Travel (km)" in report
    for text in (report, repr(result), cli("score", "run", "--plan", "plan.csv").out):
        assert re.search(r"Elm School .*79 +100 +79.0%", text) and "eviation" not in text
    for drawn in (pages("plan.pdf")[0], Path("plan.svg").read_text()):
        assert "Elm School" in drawn and IDS[0] not in drawn


def test_similar_columns_have_weights_means_and_a_share_explained():
    layer = squares(side=HALVES * 1.0, up=ROW // 2 * 1.0)
    result = square_result([HALVES], layer, zones=2, similar={"side": 3, "up": 1})
    assert result.plan().scores["variance-explained"] == pytest.approx(0.75)
    assert result.zones[["mean side", "mean up"]].to_numpy().tolist() == [[0, 0.5], [1, 0.5]]
