"""Two plans side by side, existing plans, and colours."""

import numpy as np
import pytest

from districting.build import Evaluator
from districting.formats import percent
from districting.model.pairing import changes
from districting.page import plan_map
from districting.results.summary import ProblemSummary
from tests.page.made import (
    grid,
    page_of,
    same_partition,
    scattered_zones,
    scored,
    six_by_six_plans,
    spec_of,
)

PLANS = six_by_six_plans()
VIEW = """districting.page.maps.map((map) =>
    [map.getZoom(), map.getPixelBounds().min.x, map.getPixelBounds().min.y])"""


@pytest.fixture(scope="module")
def land():
    return grid()


def test_matched_zones_share_a_colour_and_the_units_that_differ_stand_out(visit, land):
    reader = visit(page_of(land, PLANS | {"ragged": (PLANS["ragged"] + 1) % 3}))
    reader.compare_with("ragged")
    differ = PLANS["columns"] != PLANS["ragged"]
    left, right = reader.colours(land, 0), reader.colours(land, 1)
    assert [one != other for one, other in zip(left, right, strict=True)] == differ.tolist()
    people = land.table["people"]
    moved = people[differ].sum()
    assert reader.texts("#moves") == [
        f"3 of 36 units change zone · {moved} people ({moved / people.sum():.2%})"
    ]
    reader.switch("Highlight the units that differ")
    for side, before in enumerate((left, right)):
        kept = [now == then for now, then in zip(reader.colours(land, side), before, strict=True)]
        assert kept == differ.tolist()
    assert reader.download(1)[0] == "ragged.csv"
    reader.page.click("#compare")
    assert reader.shown() == ["columns"]
    assert reader.colours(land) == left


def test_zones_are_paired_as_in_python(visit):
    people = np.random.default_rng(0).integers(0, 900, 400)
    land = grid(20, 20, people=people)
    plans = {f"p{n}": scattered_zones(land, k, n) for n, k in enumerate([30, 30, 12, 55, 2])}
    plans["shifted"] = (plans["p0"] + 1) % 30
    plans["near"] = np.where(np.arange(400) < 50, plans["p1"], plans["p0"])
    reader, by_name = visit(page_of(land, plans)), scored(land, plans)[0]
    for name in list(plans)[1:]:
        moved = changes(by_name[name], by_name["p0"], people * 1.0).moved
        reader.compare_with(name)
        assert reader.texts("#moves b") == [str(moved.sum()), f"{people[moved].sum():,}"]


def test_what_moves_from_today_is_one_figure_whatever_the_zones_are_called(visit):
    stripes = np.arange(36) % 6
    land = grid(today=stripes + 1)
    judge = Evaluator(land, spec_of({"start": "today", "zones": 5, "tolerance": None}))
    numbers, fewer = [str(n + 1) for n in range(6)], np.where(stripes == 2, 1, stripes)
    plans = [
        judge.score("today", stripes, numbers),
        judge.score("worded", stripes, [f"Ward {n}" for n in numbers]),
        judge.score("shifted", (stripes + 1) % 6, numbers),
        judge.score("fewer", fewer - (fewer > 2), ["1", "2", "4", "5", "6"]),
    ]
    share = land.table["people"][stripes == 2].sum() / land.table["people"].sum()
    assert [plan.scores["moved"] for plan in plans] == pytest.approx([0, 0, 0, share])
    marks = ProblemSummary.of(judge.problem)
    reader = visit(
        plan_map(land, plans[1:], objectives=["moved"], references=plans[:1], marks=marks)
    )
    reader.compare_with("today")
    for plan in plans[1:]:
        reader.choose(plan.name)
        assert reader.texts("#moves")[0].endswith(f"({percent(plan.scores['moved'])})")


def test_arrow_keys_leave_the_baseline_and_a_reload_keeps_what_is_on_show(visit, land):
    reader = visit(page_of(land, PLANS))
    page = reader.page
    reader.compare_with("corner")
    reader.choose("columns")
    page.keyboard.press("ArrowDown")
    assert reader.shown() == ["steps", "corner"]
    reader.unfold("narrow")
    page.get_by_role("slider", name="Cut edges").fill("2")
    page.select_option("#shade", label="people")
    reader.switch("Labels")
    page.evaluate("districting.map.zoomIn(1, { animate: false }), 0")

    def seen():
        parts = ["#plans .name", "#legend > *", ".limit", ".zone-label"]
        return reader.shown(), [reader.texts(part) for part in parts], page.evaluate(VIEW)[0][0]

    before = seen()
    assert len(before[1][0]) == 3 and before[1][1][0] == "people"
    reader.open(page.url.removeprefix("file://"), anew=True)
    assert seen()[:2] == before[:2] and seen()[2] == pytest.approx(before[2], abs=0.02)


@pytest.mark.parametrize("side", [0, 1])
def test_either_map_leads_the_other_in_pan_and_zoom(visit, land, side):
    reader = visit(page_of(land, PLANS))
    page = reader.page
    reader.compare_with("steps")
    before = page.evaluate(VIEW)[0]
    page.locator(".leaflet-control-zoom-in").nth(side).click()
    page.wait_for_function(f"{VIEW}.every(([zoom]) => zoom > {before[0]} + 0.9)")
    zoomed = page.evaluate(VIEW)[0]
    x, y = reader.spots(land, side)[14]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 40, steps=4)
    reader.settle()
    one, other = page.evaluate(VIEW)
    assert one == pytest.approx(other, abs=1.5)
    assert zoomed[1] - one[1] > 30


def lab(colours):
    """CIELAB from sRGB."""
    rgb = np.array(colours) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    x, y, z = np.cbrt(linear @ to_xyz.T / to_xyz.sum(axis=1)).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def test_neighbours_differ_among_200_zones_for_every_kind_of_colour_vision(visit):
    land = grid(40, 30)
    plans = {name: scattered_zones(land, 200, seed) for seed, name in enumerate(["one", "other"])}
    reader = visit(page_of(land, plans, criteria={"min_size": 1, "tolerance": None}))
    for name in ("Units", "Breaches"):
        if reader.page.get_by_role("checkbox", name=name).count():
            reader.switch(name)
    reader.compare_with("other")
    tools = reader.context.new_cdp_session(reader.page)
    for vision in ("none", "protanopia", "deuteranopia", "tritanopia"):
        tools.send("Emulation.setEmulatedVisionDeficiency", {"type": vision})
        for side, labels in enumerate(plans.values()):
            seen = lab(reader.colours(land, side))
            one, other = land.edges[np.not_equal(*labels[land.edges].T)].T
            assert np.linalg.norm(seen[one] - seen[other], axis=1).min() > 15, vision


def test_rivals_that_tie_are_both_marked_as_best(visit, land):
    reader = visit(page_of(land, PLANS | {"twin": PLANS["corner"]}, recommended=None))
    marked = reader.page.locator("#plans tr", has_text="Fewest cut edges").locator(".name")
    assert marked.all_text_contents() == ["corner", "twin"]


def test_an_existing_plan_far_off_does_not_squeeze_the_new_ones(visit, land):
    chequers = np.arange(36) // 6 % 3 + np.arange(36) % 2
    reader = visit(page_of(land, PLANS | {"CD": chequers % 3}, existing=["CD"]))
    middles = {
        node.get_attribute("aria-label")[:3]: node.bounding_box()["x"]
        for node in reader.page.locator(".point").all()
    }
    existing = middles.pop("CD ")
    assert max(middles.values()) - min(middles.values()) > 200
    assert existing > reader.page.locator(".grid .break").first.bounding_box()["x"]
    assert "60" in reader.texts(".grid .across")


def test_an_existing_plan_stands_on_the_chart_flagged_where_it_fails(visit, land):
    today = PLANS["columns"].copy()
    today[[5, 11, 17]], today[35] = 0, -1
    plans = {"columns": PLANS["columns"], "corner": PLANS["corner"], "CD": today}
    reader = visit(page_of(land, plans, existing=["CD"], criteria={"tolerance": "5%"}))
    assert reader.texts(".breach-list li") == []
    reader.unfold("narrow")
    reader.page.get_by_role("slider").first.fill("0")
    reader.page.locator(".point.existing.broken").click()
    assert reader.shown() == ["CD"]
    assert reader.texts(".heading .badge") == ["Existing plan", "Breaks a constraint"]
    unassigned, disconnected, size = reader.texts(".breach-list li")
    assert (unassigned, disconnected) == ("Unassigned units: 035", "In pieces: zone 1")
    assert "out of bounds in 2 of 3 zones" in size
    assert sorted(reader.texts(".zone-label.outside")) == ["1", "3"]
    assert reader.page.locator(".gauge.outside").count() == 2
    assert reader.texts(".aside") == ["in 2 pieces"]
    assert reader.tooltip(land, 35).endswith("Unassigned")
    assert reader.download()[2][-1] == ["035", ""]
    reader.switch("Breaches")
    assert same_partition(reader.colours(land), today)
