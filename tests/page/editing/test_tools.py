"""Moving units by mouse, touch and keyboard."""

from pathlib import Path

import numpy as np
import pytest

import districting
from districting.page.places import places
from tests.page.browser import PHONE
from tests.page.editing.planner import Planner
from tests.page.made import grid, page_of, same_partition, six_by_six_plans

PLANS = six_by_six_plans()
COLUMNS = PLANS["columns"]
Y, X = np.divmod(np.arange(36), 6)


@pytest.fixture(scope="module")
def land():
    town = np.where(Y == 5, "", np.char.add("t", (X // 3 + 2 * (Y // 3)).astype(str)))
    return grid(town=town, name=[f"Plot {unit // 2 if unit > 33 else unit}" for unit in range(36)])


@pytest.fixture(scope="module")
def page(land, tmp_path_factory):
    page_of(land, PLANS).save(path := tmp_path_factory.mktemp("page") / "map.html")
    return path


@pytest.fixture
def planner(visit, land, page):
    return Planner(visit(page), land)


def test_a_click_edits_a_copy_that_moves_on_the_map_the_chart_and_the_table(planner, land):
    reader = planner.reader
    reader.unfold()
    planner.click(0, 2)
    assert reader.shown() == ["columns edited"]
    assert planner.status() == "Moved 1 unit (103 people) to zone 1."
    assert planner.headline()["Cut edges"] == "13"
    assert reader.texts(".former")[0] == "was 12"
    before = planner.page.locator(".point.edited").bounding_box()
    planner.click(0, 14)
    assert planner.page.locator(".point.edited").bounding_box()["x"] > before["x"]
    assert reader.row("columns edited").locator("td").first.inner_text() == "15"
    assert reader.tooltip(land, 14).endswith("Edited: was in zone 2 Pinned")
    reader.switch("Edits")
    reader.switch("Pins")
    reader.page.mouse.move(0, 0)
    assert same_partition(reader.colours(land), np.where(np.isin(range(36), [2, 14]), 0, COLUMNS))
    reader.compare_with("columns")
    assert reader.texts("#moves b")[0] == "2"
    assert reader.row("columns").locator("td").first.inner_text() == "12"


def test_a_brush_and_a_lasso_each_make_one_step_of_undo_and_leave_the_map_still(planner):
    spots = planner.spots(slice(None))
    planner.drag("Brush", 0, spots[[13, 17]])
    assert planner.changed_from(COLUMNS) == [14, 15, 16, 17]
    assert "In pieces: zones 2, 3" in planner.status()
    assert planner.reader.tooltip(planner.territory, 2).endswith(
        "Cut off from the rest of its zone"
    )
    corners = spots[[2, 5, 11, 8]] + [[-15, 15], [15, 15], [15, -15], [-15, -15]]
    planner.drag("Lasso", 0, corners)
    both = [2, 3, 4, 5, 8, 9, 10, 11, 14, 15, 16, 17]
    assert planner.changed_from(COLUMNS) == both
    assert planner.spots(slice(None)).tolist() == spots.tolist()
    for key, changed in [("z", both[8:]), ("z", []), ("z", []), ("y", both[8:]), ("Shift+Z", both)]:
        planner.page.keyboard.press(f"Control+{key}")
        assert planner.changed_from(COLUMNS) == changed
    planner.press("Undo")
    planner.drag("Brush", 1, spots[[0]])
    assert planner.page.locator("#redo").is_disabled()


def test_a_whole_town_moves_at_once_and_a_zone_keeps_its_last_unit(planner):
    planner.page.select_option("#grain", label="Whole town")
    planner.click(0, 3, 33)
    assert planner.changed_from(COLUMNS) == [3, 4, 5, 9, 10, 11, 15, 16, 17, 33]
    planner.click(0, 22, 34, 35)
    assert planner.status() == "A zone keeps its last unit: 3. " + " ".join(
        f"{message}." for message in planner.reader.texts(".breach-list li")
    )
    assert planner.state()["zoneOf"].count(2) == 1


def test_only_columns_that_gather_neighbours_count_as_places():
    noise = np.random.default_rng(0).integers(0, 3, 36)
    land = grid(
        county=X // 3, same=X // 3 + 7, noise=noise, one="a", lists=[[n] for n in range(36)]
    )
    assert [place["name"] for place in places(land, set())] == ["county"]
    montreal = districting.read(Path(__file__).parents[3] / "sample_data/montreal_districts.zip")
    assert [place["name"] for place in places(montreal, set())] == ["BOROUGH"]


def test_the_zone_is_taken_from_the_list_or_the_map(planner):
    zone = planner.page.locator("#zone")
    planner.page.locator(".zone").nth(2).click()
    assert zone.input_value() == "2"
    planner.page.mouse.click(*planner.spots(2), button="right")
    assert zone.input_value() == "1"
    planner.press("Pick")
    for spot in planner.spots([0, 8]):
        planner.page.mouse.click(*spot)
    assert planner.state()["zoneOf"][8] == 0 and planner.changed_from(COLUMNS) == [8]


def test_the_keyboard_alone_edits(planner):
    keyboard = planner.page.keyboard
    planner.page.locator(".folium-map").focus()
    for key in ("[", "ArrowLeft", "ArrowUp", "Enter"):
        keyboard.press(key)
    assert planner.changed_from(COLUMNS) == [20] and planner.state()["zoneOf"][20] == 2
    planner.page.fill("#find", "OT 17")
    assert planner.reader.texts("#found button small") == [f"0{n} · zone 3" for n in (17, 34, 35)]
    planner.page.fill("#find", "99")
    assert planner.reader.texts("#found") == ["No unit has 99 in its name or id."]
    planner.page.fill("#find", "plôt 7")
    keyboard.press("Enter")
    assert planner.reader.texts("#found dd") == ["1", "105"]
    assert planner.changed_from(COLUMNS) == [20]
    keyboard.press("Enter")
    assert planner.changed_from(COLUMNS) == [7, 20]
    keyboard.press("Control+z")
    assert planner.page.evaluate("document.activeElement.id") == "find"
    assert planner.changed_from(COLUMNS) == [20]


def test_on_a_phone_a_tap_and_a_finger_edit_and_a_pinch_does_not(visit, land, page):
    planner = Planner(visit(page, PHONE), land)
    screen = planner.reader.context.new_cdp_session(planner.page)

    def touch(kind, *units):
        points = [{"x": x, "y": y} for x, y in planner.spots(list(units)).tolist()]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        planner.reader.settle()

    spots = planner.spots(slice(None))
    planner.page.touchscreen.tap(*spots[2])
    planner.press("Brush")
    for step in [("touchStart", 32), ("touchMove", 20), ("touchEnd",)]:
        touch(*step)
    assert planner.changed_from(COLUMNS) == [2, 20, 26, 32]
    for step in [("touchStart", 16), ("touchStart", 16, 29), ("touchEnd",)]:
        touch(*step)
    assert planner.changed_from(COLUMNS) == [2, 20, 26, 32]
    assert planner.spots(slice(None)).tolist() == spots.tolist()
    assert planner.page.evaluate("document.documentElement.scrollWidth") == 390


def test_zones_that_come_to_touch_never_share_a_colour(visit):
    land, stripes = grid(18, 2), np.arange(36) % 18
    planner = Planner(visit(page_of(land, {"stripes": stripes})), land)
    planner.reader.switch("Edits")
    planner.reader.switch("Breaches")
    planner.reader.switch("Pins")
    before = planner.reader.colours(land)
    twin = next(zone for zone in range(18) if before[:18].count(before[zone]) > 1)
    planner.drag("Brush", twin, planner.spots([0, 17]))
    after = planner.reader.colours(land)
    assert after[0] == before[twin]
    assert [zone for zone in range(18) if after[18 + zone] == after[0]] == [twin]
