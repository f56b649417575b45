"""The page in a frame, whose parent keeps the edits and runs the searches."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from districting.page import plan_list, territory_map
from districting.page.bundle import import_map
from districting.page.document import payload_json
from tests.page.browser import Reader
from tests.page.made import grid, page_of, six_by_six_plans

PLANS = six_by_six_plans()
COLUMNS = PLANS["columns"]
HOST = """<!doctype html><link rel="icon" href="data:,"><script>
window.asked = [];
window.districtingHost = {
  hideTitle: true,
  basemap: { url: "/tiles/{z}/{x}/{y}", attribution: "", maxNativeZoom: 19 },
  ready: (page) => (window.api = page),
  load: async () => window.state ?? null,
  async save(state) {
    if (window.refusal) throw new Error(refusal);
    window.state = JSON.parse(JSON.stringify(state));
  },
  solve: (request) => new Promise((...ends) => (asked.push(request), ([answer, refuse] = ends))),
};
</script>
<iframe src="/page" style="position:fixed;inset:0;border:0" width=1366 height=700></iframe>"""
SCHOOL = {
    "type": "Feature",
    "properties": {"name": "<b>School"},
    "geometry": {"type": "Point", "coordinates": [-92.97, 41.58]},
}


@pytest.fixture
def hosted(browser):
    reader = Reader(browser)

    def host(page):
        document = page.get_root().render()
        reader.page.route(
            "http://localhost/**",
            lambda route: route.fulfill(
                body=document if route.request.url.endswith("/page") else HOST,
                content_type="text/html",
            ),
        )
        reader.page.goto("http://localhost/")
        reader.page.wait_for_function("window.api")
        return reader.page, reader.page.frames[1]

    yield host
    reader.context.close()
    assert not reader.errors


def press(frame, name):
    frame.get_by_role("button", name=name, exact=True).click()


def move(frame, unit, zone):
    frame.select_option("#zone", index=zone)
    frame.fill("#find", f"{unit:03}")
    for _ in range(2):
        frame.press("#find", "Enter")
    frame.press("#find", "Escape")


def test_the_host_keeps_edits_and_its_search_is_one_step_of_undo(hosted):
    top, frame = hosted(page_of(grid(), PLANS))
    assert frame.locator("#masthead").is_hidden()
    press(frame, "Edit")
    move(frame, 2, 0)
    move(frame, 1, 0)
    press(frame, "Rebalance")
    expect(frame.locator("#status")).to_have_text("Rebalancing…")
    painted = np.where(np.arange(36) == 2, 0, COLUMNS).tolist()
    zones = ["1", "2", "3"]
    edit = {"zones": zones, "origins": zones, "labels": painted, "pinned": [1, 2], "locked": []}
    assert top.evaluate("asked") == [{"action": "rebalance", "only": [], **edit}]
    top.evaluate("refuse(new Error('No plan keeps these pins.'))")
    expect(frame.locator("#alerts")).to_contain_text("No plan keeps these pins.")

    press(frame, "Rebalance")
    solved = [3 if unit == 35 else zone for unit, zone in enumerate(painted)]
    top.evaluate("(plan) => answer(plan)", {"zones": [*zones, "4"], "labels": solved})
    expect(frame.locator("#status")).to_contain_text("highlighted: 1 unit.")
    assert top.evaluate("api.current()")["labels"] == solved

    top.evaluate("() => { window.refusal = 'The disk is full.'; }")
    press(frame, "Undo")
    expect(frame.locator("#alerts")).to_contain_text("not saved. The disk is full.")
    top.evaluate("() => { window.refusal = window.api = null; }")
    press(frame, "Try again")
    expect(frame.locator("#alerts")).to_be_empty()
    frame.evaluate("location.reload()")
    top.wait_for_function("window.api")
    assert top.evaluate("api.current()") == {"name": "columns edited", "edited": True, **edit}
    assert frame.evaluate("localStorage.length") == 0


def test_newer_plans_leave_the_choice_and_the_edits_alone(hosted):
    land = grid()
    top, frame = hosted(page_of(land, {name: PLANS[name] for name in ("columns", "corner")}))
    mine = {"name": "mine", "zones": ["1", "2", "3"], "labels": PLANS["ragged"].tolist()}
    top.evaluate("(plan) => api.edit(plan)", mine | {"pinned": [2]})
    assert top.evaluate("api.current()").items() >= (mine | {"pinned": [2]}).items()
    press(frame, "Done editing")
    cut = frame.locator("#plans tr", has_text="mine").locator("td").first.inner_text()
    assert top.evaluate("[api.show('none'), api.show('corner')]") == [False, True]

    newer = {name: PLANS[name] for name in ("steps", "corner")}
    part = page_of(land, newer, criteria={"objectives": "deviation,cut-edges"}, make=plan_list)
    assert top.evaluate("(text) => api.replacePlans(JSON.parse(text))", payload_json(part))
    assert frame.locator("#plans .name").all_text_contents() == ["mine", "steps", "corner"]
    assert top.evaluate("api.current().name") == "corner"
    assert frame.locator("#plans tr", has_text="mine").locator("td").nth(1).inner_text() == cut


@pytest.mark.parametrize("make", [territory_map, lambda land: page_of(land, PLANS)])
def test_a_layer_lies_over_the_map_with_its_labels(hosted, make):
    top, frame = hosted(make(grid()))
    assert not frame.get_by_role("checkbox", name="Basemap").is_checked()
    layer = {"name": "Schools", "geojson": SCHOOL, "label": "name"}
    top.evaluate("(layer) => api.addLayer(layer)", layer)
    labels = frame.locator(".zone-label.reference")
    expect(labels).to_have_text(["<b>School"])
    for count in (0, 1):
        frame.get_by_role("checkbox", name="Schools").click()
        expect(labels).to_have_count(count)
    top.evaluate("api.removeLayer('Schools')")
    assert labels.count() == frame.get_by_role("checkbox", name="Schools").count() == 0


def test_a_page_holds_just_the_modules_that_it_reaches():
    held = json.loads(import_map("territory-page.js"))["imports"]
    assert "districting/map/topology.js" in held
    assert not [name for name in held if "editing" in name or "plans/" in name]
