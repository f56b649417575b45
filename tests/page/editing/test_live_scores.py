"""The figures of an edited plan are the plain scorer's, or are shown as unknown."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import districting
from districting.files.names import several
from districting.model.scorer import Breach
from districting.page import plan_map, topology
from districting.results.summary import ProblemSummary
from tests.page.editing.planner import Planner
from tests.page.made import (
    SOUTH,
    UTM,
    WEST,
    grid,
    page_of,
    same_partition,
    scored,
    six_by_six_plans,
)
from tests.results.made import result_of, square_result

PLANS = six_by_six_plans()
FORMAT_1 = Path(__file__).parents[2] / "report" / "format_1"
CASES = {
    "plain": {"zones": 4, "no_enclaves": True, "similar": "income,voters"},
    "named zones": {
        "zone_table": "schools.csv",
        "start": "today",
        "keep_together": "county",
        "edge_weight": "border",
        "bar": "u40=Ash",
        "election": "red,blue",
        "majority": "group/people:30%",
        "incumbents": "members",
        "require": ["ratio<=1.01", "range<=1%"],
    },
    "regional": {"zones": 4, "within": "region", "never_split": "county", "start": "today"},
    "scattered": {
        "zones": 4,
        "no_contiguity": True,
        "min_size": 2000,
        "never_split": ["county", "town"],
        "election": "red,blue",
    },
    "electoral": {
        "zones": 4,
        "keep_together": ["county", "town"],
        "majority": ["group/people:30%", "group/people:40%"],
        "election": ["red,blue", "blue,red+voters"],
        "incumbents": "members",
        "tally": ["income", "(red+blue)/people"],
        "share": "group/people:33%-39%",
        "require": ["splits:town<=9", "efficiency-gap:red>=40%", "pairings=2", "imbalance<=5"],
    },
    "routed": {"zone_table": "schools.csv", "distances": "costs.csv", "require": "mean-travel<=1"},
}


def uneven_layer():
    """64 cells of all shapes, with fractional loads, blank counties and a region in two pieces."""
    random = np.random.default_rng(5)
    y, x = np.divmod(np.arange(64), 8)
    sites = np.column_stack([x, y]) + random.uniform(0.25, 0.75, (64, 2))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(sites), ordered=True))
    cells = shapely.intersection(cells, shapely.box(0, 0, 8, 8))
    zone = x // 4 + 2 * (y // 4)
    zone[63] = 0
    table = {
        "code": [f"u{unit}" for unit in range(64)],
        "people": random.integers(0, 300, 64),
        "voters": random.uniform(10, 90, 64),
        "income": random.normal(0, 1, 64),
        "county": np.where(y == 3, "", np.char.add("c", (7 - x // 2 - 4 * (y // 4)).astype(str))),
        "region": np.where(zone < 2, "south", "north"),
        "today": np.array(["Ash", "Birch", "Cedar", "Date"])[zone],
    }
    table |= {
        "town": np.char.add("t", (x // 3 + 3 * (y // 2)).astype(str)),
        "group": random.binomial(table["people"], 0.1 + x / 14),
        "red": random.uniform(0, 20 + 9 * y),
        "blue": random.integers(0, 100, 64),
        "members": (np.arange(64) % 11 == 0).astype(int),
    }
    shapes = shapely.transform(cells, lambda xy: xy * 1000 + [WEST, SOUTH])
    return gpd.GeoDataFrame(table, geometry=shapes, crs=UTM), zone


@pytest.mark.parametrize("case", CASES)
def test_random_edits_score_as_their_download_does(visit, cli, tmp_path, monkeypatch, case):
    monkeypatch.chdir(tmp_path)
    layer, labels = uneven_layer()
    layer.to_file("units.gpkg")
    schools = {"name": ["Ash", "Birch", "Cedar", "Date"], "home": ["u9", "u14", "u49", "u54"]}
    pd.DataFrame(schools | {"seats": [2, 1, 3, 2]}).to_csv("schools.csv", index=False)
    costs = [
        (f"u{unit}", name, (unit * 7 + zone * 5) % 23 + 0.5)
        for zone, name in enumerate(schools["name"])
        for unit in range(64)
        if labels[unit] == zone or unit % 3
    ]
    pd.DataFrame(costs, columns=["unit", "zone", "minutes"]).to_csv("costs.csv", index=False)
    Path("links.csv").write_text("a,b,action\nu27,u28,remove\nu0,u7,add\n")
    words = ["units.gpkg", "--id", "code", "--links", "links.csv"]
    words += ["--balance", "people", "--balance", "voters:10%"]
    for name, given in CASES[case].items():
        for value in several(given):
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [value])]
    assert cli("compare", *words, "--plan", "today", "--out", "page.html").status == 0
    land = districting.read("units.gpkg", id="code")
    planner, random = Planner(visit("page.html"), land), np.random.default_rng(1)
    broken = set()
    for tool in ("Click", "Brush", "Lasso", "Brush"):
        zone, units = random.integers(4), random.choice(64, 3, replace=False)
        if tool == "Click":
            planner.click(zone, *units)
        else:
            planner.drag(tool, zone, planner.spots(units))
        card = planner.agrees_with_score(cli, tmp_path, *words)
        broken |= {name for name, met in card["constraints"].items() if not met}
    assert len(planner.changed_from(labels)) > 8
    assert broken >= set(card["constraints"]) - {"enclave"}


def test_an_enclave_and_unassigned_units_are_the_scorers_too(visit, cli, tmp_path):
    y, x = np.divmod(np.arange(36), 6)
    labels = np.select([(x == 0) & (y == 2), (x == 5) & (y < 2)], [1, -1], 0)
    land = grid(today=np.array(["1", "2", ""])[labels])
    gpd.GeoDataFrame(land.table, geometry=land.geometry).to_file(tmp_path / "units.gpkg")
    words = [tmp_path / "units.gpkg", "--id", "id", "--no-enclaves", "--start", "today"]
    assert cli("compare", *words, "--plan", "today", "--out", tmp_path / "page.html").status == 0
    planner = Planner(visit(tmp_path / "page.html"), land)
    planner.click(1, 14)
    planner.click(0, 12, 5)
    breaches = planner.agrees_with_score(cli, tmp_path, *words)["breaches"]
    assert breaches[:2] == ["Unassigned units: 011", "Wholly inside another: zone 2"]


def test_water_alone_is_no_piece_of_a_zone_with_land(visit):
    land = replace(grid(), water=np.arange(36) == 5)
    planner = Planner(visit(page_of(land, {"columns": PLANS["columns"]})), land)
    planner.click(0, 5)
    assert planner.state()["pieces"] == [1, 1, 1] and not planner.state()["breaches"]
    planner.click(0, 4)
    assert planner.state()["pieces"] == [2, 1, 1]


def test_a_detached_unit_need_not_touch_its_zone(visit):
    land = grid(key=np.where(np.arange(36) == 5, "yes", ""))
    page = page_of(land, {"columns": PLANS["columns"]}, criteria={"detach": "key"})
    planner = Planner(visit(page), land)
    planner.click(0, 5)
    assert planner.state()["pieces"] == [1, 1, 1] and not planner.state()["breaches"]
    assert "Detached" in planner.reader.tooltip(land, 5)


def test_homes_by_coordinates_are_drawn_and_measured_where_they_stand(visit):
    land, names = grid(), ["Ash", "Birch", "Cedar"]
    xy = land.xy[[0, 14, 35]] + [[-1500, 0], [300, 300], [0, 0]]
    homes = gpd.GeoDataFrame({"name": names}, geometry=shapely.points(xy), crs=land.shapes.crs)
    criteria = {"zone_table": homes}
    reader = visit(page_of(land, {"columns": PLANS["columns"]}, names=names, criteria=criteria))
    boxes = [home.bounding_box() for home in reader.page.locator(".marker .home").all()]
    middles = [[box["x"] + box["width"] / 2, box["y"] + box["height"] / 2] for box in boxes]
    assert middles == pytest.approx(reader.spots(replace(land, xy=xy)), abs=2)
    planner = Planner(reader, land)
    planner.click(0, 32)
    state = planner.state()
    way = np.hypot(*(land.xy - xy[state["zoneOf"]]).T) / 1000
    assert state["scores"]["longest-travel"] == pytest.approx(np.hypot(3.5, 5))
    assert state["scores"]["mean-travel"] == pytest.approx(
        np.average(way, weights=land.table["people"].astype(float))
    )


def test_a_table_of_costs_too_large_for_the_page_leaves_travel_unknown(visit, monkeypatch):
    monkeypatch.setattr("districting.page.live.MOST_COSTS", 100)
    land, names = grid(), ["Ash", "Birch", "Cedar"]
    costs = pd.DataFrame({"unit": np.repeat(land.ids, 3), "zone": names * 36, "minutes": 4})
    criteria = {"zone_table": pd.DataFrame({"name": names}), "distances": costs}
    page = page_of(land, {"columns": PLANS["columns"]}, names=names, criteria=criteria)
    planner = Planner(visit(page), land)
    assert planner.reader.texts(".tallies b") == ["4"] * 6
    planner.click(0, 2)
    assert planner.reader.texts(".tallies b") == ["unknown"] * 6
    assert planner.state()["scores"]["travel"] is None and planner.state()["unchecked"] == ["reach"]


def test_a_requirement_on_ones_own_score_leaves_validity_unknown(visit):
    land = grid()

    def seats(territory, labels):
        return 3.0

    criteria = {"objectives": [seats, "cut-edges"], "require": ["seats<=5", "cut-edges<=13"]}
    planner = Planner(visit(page_of(land, {"columns": PLANS["columns"]}, criteria=criteria)), land)
    planner.reader.unfold()
    assert planner.reader.texts("#x-better") == ["← better"]
    planner.click(0, 2)
    assert planner.headline()["seats"] == "unknown"
    assert planner.reader.texts(".naming .badge") == ["Edited", "Validity unknown"]
    planner.click(0, 14)
    assert planner.reader.texts(".breach-list li, .unchecked") == [
        "cut-edges is 15, where at most 13 is required",
        "This page cannot check: the requirement on seats.",
    ]


def test_another_number_of_zones_borrows_no_start_and_no_locks(visit):
    land = grid(today=PLANS["columns"] + 1)
    plans = {"three": PLANS["ragged"], "two": np.arange(36) % 6 // 3}
    by_name, problem = scored(land, plans, zones="2-3", start="today", pin="000=1")
    marks = ProblemSummary.of(problem.at(3))
    reader = visit(plan_map(land, list(by_name.values()), objectives=["moved"], marks=marks))
    reader.page.click("#compare")
    assert reader.tooltip(land, 0).endswith("Locked in zone 1")
    reader.choose("two")
    assert not {"Locks", "Moved from the start"} & set(reader.texts("#layers label"))
    planner = Planner(reader, land)
    planner.click(1, 2)
    assert planner.headline()["Moved"] == "unknown" and planner.state()["unchecked"] == ["locks"]


def test_what_the_page_cannot_work_out_is_unknown_until_the_edit_is_undone(visit):
    land = grid()
    plans, problem = scored(land, {"columns": PLANS["columns"]})
    # The page's own `spread` is another, as it would be had the criterion changed.
    scores = {"mine": 7.0} | plans["columns"].scores | {"spread": 5.0}
    plan = replace(plans["columns"], scores=scores, breaches=(Breach("law", "It is unlawful"),))
    objectives = ["mine", "spread", "cut-edges"]
    page = plan_map(land, [plan], objectives=objectives, marks=ProblemSummary.of(problem))
    planner = Planner(visit(page), land)
    planner.click(0, 2)
    assert list(planner.headline().values())[:3] == ["unknown", "unknown", "13"]
    assert planner.reader.texts(".breach-list li, .unchecked") == ["This page cannot check: law."]
    planner.reader.unfold()
    assert planner.page.locator(".point").count() == 1
    planner.press("Undo")
    assert list(planner.headline().values())[:3] == ["7", "5", "12"]
    assert planner.reader.texts(".breach-list li, .unchecked") == ["It is unlawful"]


def test_a_loaded_folder_edits_as_its_result_did(visit, tmp_path):
    layer, labels = uneven_layer()
    land = districting.read(layer, id="code")
    criteria = {"zones": 4, "within": "region", "similar": "income", "edge_weight": "border"}
    criteria |= CASES["electoral"] | {"share": "group/people:1%-99%", "require": "seats<=4"}
    # The outlying unit of the south counts as a neighbour of the nearest one there.
    labels = np.array([2, 3, 0, 1])[[*labels[:63], labels[31]]]
    result = result_of(land, [labels], balance="people", tolerance="90%", **criteria)
    result.save(tmp_path / "run", map=False)
    states = []
    for each in (result, districting.load(tmp_path / "run")):
        planner = Planner(visit(each.explore()), land)
        planner.click(2, 63, 20)
        states.append(planner.state())
    assert states[0] == states[1]
    unknown = {key for key, value in states[1]["scores"].items() if value is None}
    assert unknown <= {"reock", "convex-hull"} and not states[1]["unchecked"]


def test_a_folder_of_format_1_edits_too(visit):
    result = districting.load(FORMAT_1)
    planner = Planner(visit(result.explore()), result.territory)
    planner.click(1, 0)
    labels = np.array(planner.state()["zoneOf"])
    settings = {**result.record.settings, "tolerance": None}
    expected = scored(square_result().territory, {"": labels}, ["7", "12"], **settings)[0][""]
    saved = {key: expected.scores[key] for key in result.plan().scores}
    assert planner.state()["scores"] == pytest.approx(saved)
    assert planner.reader.texts(".breach-list li") == [each.message for each in expected.breaches]
    assert "locks" in [each.constraint for each in expected.breaches]


def test_past_the_limit_precincts_move_whole_until_one_is_opened(visit, monkeypatch):
    monkeypatch.setattr(topology, "MOST_UNITS_DRAWN", 30)
    monkeypatch.setattr("districting.page.blocks._ARCS_AT_ONCE", 7)
    y, x = np.divmod(np.arange(36), 6)
    land, columns = grid(precinct=x // 2 + 3 * (y // 3)), PLANS["columns"]
    criteria = {"keep_together": "precinct"}
    planner = Planner(visit(page_of(land, {"columns": columns}, criteria=criteria)), land)
    assert planner.reader.tooltip(land, 27).startswith("6 units Zone 2")
    planner.click(0, 9)
    assert planner.changed_from(columns) == [2, 3, 8, 9, 14, 15]
    planner.press("Open")
    planner.page.mouse.click(*planner.spots(27))
    planner.page.evaluate("districting.page.panes[0].view.fit()")
    planner.page.wait_for_function("!districting.map._animatingZoom")
    planner.page.evaluate("districting.page.panes[0].view.fit()")
    planner.click(0, 26, 20)
    labels = np.array(planner.state()["zoneOf"])
    assert planner.changed_from(columns) == [2, 3, 8, 9, 14, 15, 20, 26]
    expected = scored(land, {"": labels}, **criteria)[0][""].scores
    for key in ("cut-edges", "deviation", "splits"):
        assert planner.state()["scores"][key] == pytest.approx(expected[key])

    reader = planner.reader.open(planner.page.url.removeprefix("file://").split("#")[0], anew=True)
    for layer in ("Edits", "Pins"):
        reader.switch(layer)
    assert same_partition(reader.colours(land), labels)
    assert reader.tooltip(land, 33).startswith("id 033 Zone 2")


def test_past_the_limit_the_page_says_that_it_cannot_edit(visit, monkeypatch):
    monkeypatch.setattr(topology, "MOST_UNITS_DRAWN", 7)
    reader = visit(page_of(grid(), PLANS))
    assert reader.page.locator("#edit").is_disabled()
    assert reader.texts("#no-editing") == [
        "This page cannot edit: there are too many units, "
        "and no areas kept together to edit them by."
    ]
