"""The page's modules, as another document uses them: served as files, with data that is fetched."""

import json
import re

import pytest
from xstatic.pkg import leaflet

from districting.page import plan_payload
from districting.page.bundle import ASSETS, import_map
from districting.page.document import payload_json
from tests.page.browser import Reader
from tests.page.editing.planner import Planner
from tests.page.made import grid, page_of, same_partition, six_by_six_plans

PLANS = six_by_six_plans()
HOST = """<!doctype html><link rel="icon" href="data:,">
<link rel="stylesheet" href="/leaflet/leaflet.css"><script src="/leaflet/leaflet.js"></script>
<link rel="stylesheet" href="/assets/styles/index.css"><div id="root"></div>
<script type="module">
import { PlanPage } from "/assets/plan-page.js";
window.heard = [];
const editor = {
  rebalance: (plan) => heard.push(`rebalance ${plan.name}`),
  store: { keep: ({ name }) => heard.push(`keep ${name}`), forget() {}, kept: () => [] },
};
window.begin = (data) => (window.districting = { page: new PlanPage(root, data, { editor }) });
begin(await (await fetch("/payload")).json());
</script>"""


def payload_of(land, *names):
    return payload_json(page_of(land, {name: PLANS[name] for name in names}, make=plan_payload))


@pytest.fixture
def hosted(browser):
    land, reader = grid(), Reader(browser)

    def serve(route):
        kind, _, path = route.request.url.removeprefix("http://localhost/").partition("/")
        if folder := {"assets": ASSETS, "leaflet": leaflet.BASE_DIR}.get(kind):
            route.fulfill(path=f"{folder}/{path}")
        elif kind == "payload":
            route.fulfill(body=payload_of(land, "columns", "corner"))
        else:
            route.fulfill(body=HOST, content_type="text/html")

    reader.page.route("http://localhost/**", serve)
    reader.page.goto("http://localhost/")
    reader.page.wait_for_function("window.districting")
    yield land, reader
    reader.context.close()
    assert not reader.errors


def test_newer_plans_leave_the_choice_and_the_edits_alone(hosted):
    land, reader = hosted
    planner = Planner(reader, land)
    planner.click(1, 1)
    planner.press("Rebalance…")
    assert reader.page.evaluate("heard") == ["keep columns edited", "rebalance columns edited"]
    planner.press("Done editing")
    reader.choose("corner")
    newer = payload_of(land, "steps", "ragged", "corner")
    reader.page.evaluate("(text) => districting.page.setPlans(JSON.parse(text))", newer)
    assert reader.texts("#plans .name") == ["columns edited", "steps", "ragged", "corner"]
    assert reader.shown() == ["corner"]
    assert same_partition(reader.colours(land), PLANS["corner"])

    again = "(text) => { districting.page.destroy(); begin(JSON.parse(text)); }"
    reader.page.evaluate(again, newer)
    assert same_partition(reader.colours(land), PLANS["steps"])


def test_a_page_holds_just_the_modules_that_it_reaches():
    held = json.loads(import_map("territory-page.js"))["imports"]
    assert "districting/map/topology.js" in held
    assert not [name for name in held if re.search("editing|plans/", name)]
