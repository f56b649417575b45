"""Pins, locked zones, and zones that come, go and change their names."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from tests.page.editing.planner import Planner
from tests.page.made import grid, page_of, six_by_six_plans

COLUMNS = six_by_six_plans()["columns"]


@pytest.fixture(scope="module")
def land():
    return grid(today=COLUMNS + 1, BOROUGH=np.where(np.arange(36) < 6, "South", "North"))


@pytest.fixture
def planner(visit, land):
    return Planner(visit(page_of(land, {"columns": COLUMNS}, criteria={"start": "today"})), land)


def test_all_that_is_painted_is_pinned_and_the_latest_edit_wins(planner):
    planner.page.select_option("#grain", label="Whole BOROUGH")
    planner.click(0, 3)
    assert planner.current()["pinned"] == [0, 1, 2, 3, 4, 5]
    planner.page.select_option("#grain", label="Single units")
    planner.click(2, 5)
    for action, unit in [("Release pins", 0), ("Pin in place", 14)]:
        planner.page.select_option("#action", label=action)
        planner.page.mouse.click(*planner.spots(unit))
    assert planner.current()["pinned"] == [1, 2, 3, 4, 5, 14]
    assert planner.changed_from(COLUMNS) == [2, 3, 4]

    planner.page.select_option("#action", label="Move to")
    planner.menu("Lock zone 3")
    for zone, unit in [(2, 15), (1, 35)]:
        planner.click(zone, unit)
        assert planner.status().startswith("A locked zone neither gains nor loses: 3.")
    planner.menu("Release 6 pins")
    assert planner.current()["pinned"] == np.flatnonzero(COLUMNS == 2).tolist()[1:]


def test_zones_come_and_go_and_score_as_that_number_does(planner, land, cli, tmp_path):
    gpd.GeoDataFrame(land.table, geometry=land.geometry).to_file(units := tmp_path / "units.gpkg")
    words = [units, "--id", "id", "--balance", "people", "--tolerance", "60%", "--start", "today"]

    def agrees(zones):
        assert planner.current()["zones"] == zones
        return planner.agrees_with_score(cli, tmp_path, *words, "--zones", len(zones))

    planner.take(2)
    planner.menu("Split zone 3")
    assert [zone["units"] for zone in agrees(["1", "2", "3", "4"])["per_zone"]] == [12, 12, 6, 6]
    planner.menu("Add a zone")
    assert "With no unit: zone 5" in planner.status()
    planner.page.mouse.click(*planner.spots(0))
    assert not agrees(["1", "2", "3", "4", "5"])["valid"]
    for _ in range(3):
        planner.press("Undo")
    planner.take(0)
    planner.menu("Remove zone 1")
    assert planner.current()["labels"].count(-1) == 12
    planner.drag("Brush", 0, planner.spots([0, 30, 31, 1]))
    assert agrees(["2", "3"])["moved"] == pytest.approx(1 / 3, abs=0.01)


def test_zones_are_renumbered_by_place_and_renaming_moves_nobody(planner):
    planner.menu("Rename or renumber…")
    planner.page.get_by_label("New name of zone 1").fill("02")
    planner.press("Rename")
    assert planner.reader.texts(".fault") == ["Two zones are called 2. Give each its own name."]
    planner.page.get_by_label("New name of zone 1").fill("9")
    planner.press("Rename")
    assert planner.reader.texts(".who b") == ["2", "3", "9"]
    assert planner.current()["origins"] == ["2", "3", "1"] and planner.headline()["Moved"] == "0%"
    planner.menu("Rename or renumber…")
    planner.press("Number from the west")
    planner.press("Rename")
    assert planner.changed_from(COLUMNS) == [] and planner.current()["zones"] == ["1", "2", "3"]


def test_a_blank_map_keeps_the_zones_of_a_table(visit, land):
    names = ["Ash", "Birch", "Cedar"]
    criteria = {"zone_table": pd.DataFrame({"name": names, "capacity": [1500, 1400, 1300]})}
    planner = Planner(visit(page_of(land, {"p": COLUMNS}, names=names, criteria=criteria)), land)
    planner.menu("Start from a blank map")
    planner.click(1, 14)
    assert planner.current()["labels"] == [-1] * 14 + [1] + [-1] * 21
    assert planner.current()["zones"] == names
    assert planner.page.locator("#zone-menu :text('Add a zone')").is_disabled()
