"""Choosing a plan: the chart, the table, the sliders, the keyboard and a phone."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.page.browser import PHONE
from tests.page.made import grid, page_of, same_partition, scattered_zones, scored, six_by_six_plans

PLANS = six_by_six_plans()
AXES = (("x", "width"), ("y", "height"))


@pytest.fixture(scope="module")
def land():
    return grid(income=np.arange(36.0) ** 2, side=["east", "west"] * 18)


@pytest.fixture(scope="module")
def scores(land):
    return {name: plan.scores for name, plan in scored(land, PLANS)[0].items()}


@pytest.fixture
def reader(visit, land):
    return visit(page_of(land, PLANS, recommended="corner"))


def point(reader, name):
    return reader.page.locator(f'.point[aria-label^="{name}"]')


def test_it_opens_on_the_recommended_plan_and_each_point_shows_its_own(reader, land):
    assert reader.shown() == ["corner"]
    assert same_partition(reader.colours(land), PLANS["corner"])
    for name, labels in PLANS.items():
        point(reader, name).click()
        assert reader.shown() == [name]
        assert same_partition(reader.colours(land), labels)
        expect(reader.row(name)).to_have_attribute("aria-current", "true")


def test_the_recommended_plan_and_the_extremes_are_marked_in_words(reader, scores):
    def marked(words):
        return [name for name in PLANS if words in reader.row(name).inner_text()]

    assert marked("Recommended") == ["corner"]
    assert marked("Fewest cut edges") == [min(scores, key=lambda n: scores[n]["cut-edges"])]
    assert marked("Most even") == [min(scores, key=lambda n: scores[n]["deviation"])]
    assert marked("Most compact") == [max(scores, key=lambda n: scores[n]["polsby-popper"])]
    assert "Recommended" in reader.texts(".caption text")


def test_points_follow_the_chosen_axes(reader, scores):
    reader.page.select_option("#x-axis", label="Polsby-Popper")
    reader.page.select_option("#y-axis", value="inertia")
    boxes = [point(reader, name).bounding_box() for name in PLANS]
    for key, place, size, sign in (
        ("polsby-popper", "x", "width", 1),
        ("inertia", "y", "height", -1),
    ):
        middles = [box[place] + box[size] / 2 for box in boxes]
        assert sign * np.corrcoef(middles, [scores[name][key] for name in PLANS])[0, 1] > 0.999


def test_the_table_sorts_best_first_then_in_reverse_and_shows_a_row(reader, land, scores):
    best_first = sorted(PLANS, key=lambda name: -scores[name]["polsby-popper"])
    for expected in (best_first, best_first[::-1]):
        reader.page.locator("thead").get_by_text("Polsby-Popper").click()
        assert reader.texts("#plans .name") == expected
    reader.choose("steps")
    assert same_partition(reader.colours(land), PLANS["steps"])
    expect(point(reader, "steps")).to_have_attribute("aria-pressed", "true")


@pytest.mark.parametrize(
    ("label", "key", "sign"),
    [("Cut edges", "cut-edges", 1), ("Polsby-Popper", "polsby-popper", -1)],
)
def test_a_slider_narrows_the_table_the_chart_and_the_map(reader, scores, label, key, sign):
    ranked = sorted(PLANS, key=lambda name: sign * scores[name][key])
    reader.choose(ranked[-1])
    reader.unfold("narrow")
    reader.page.get_by_role("slider", name=label).fill("1")
    assert set(reader.texts("#plans .name")) == set(ranked[:2])
    assert reader.page.locator(".point:not(.out)").count() == 2
    assert reader.shown()[0] in ranked[:2]
    assert reader.texts("#plan-count") == ["2 of 4 plans"]
    reader.page.get_by_text("Show all").click()
    assert reader.texts("#plans .name") == list(PLANS)


def test_zones_have_labels_in_place_and_loads_and_units_have_tooltips(reader, land):
    labels, people = PLANS["corner"], land.table["people"].to_numpy()
    assert reader.texts(".zone .load") == [f"{load:,.0f}" for load in np.bincount(labels, people)]
    ideal = people.sum() / 3
    assert f"people allowed: {ideal * 0.4:.1f} to {int(ideal * 1.6):,}" in reader.texts(
        ".zones header p"
    )
    spots = reader.spots(land)
    for zone in range(3):
        box = reader.page.locator(".zone-label", has_text=str(zone + 1)).bounding_box()
        assert labels[np.linalg.norm(spots - [box["x"], box["y"]], axis=1).argmin()] == zone
    for unit in (0, 14, 35):
        expected = f"id {unit:03} Zone {labels[unit] + 1} people {people[unit]}"
        assert reader.tooltip(land, unit) == expected


def test_shading_follows_a_column_of_numbers_or_of_categories(reader, land):
    reader.page.select_option("#shade", label="income")
    lightness = np.array(reader.colours(land)) @ [0.2, 0.7, 0.1]
    assert same_partition(lightness, np.arange(36) // 6)
    assert (np.diff(lightness) <= 0).all()
    assert reader.texts("#legend span")[::5] == ["0 to 25", "900 to 1,225"]
    assert reader.tooltip(land, 20).endswith("income 400")
    reader.page.select_option("#shade", label="side")
    assert same_partition(reader.colours(land), land.table["side"])
    reader.page.select_option("#shade", label="Zone")
    assert same_partition(reader.colours(land), PLANS["corner"])


def test_the_drawing_follows_a_zoom(reader, land):
    reader.page.evaluate(
        "districting.map.zoomOut(1.5, { animate: false }).panBy([90, 40], { animate: false }), 0"
    )
    assert same_partition(reader.colours(land), PLANS["corner"])


def test_the_keyboard_alone_reaches_everything(reader, land):
    page = reader.page

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to(".point")
    page.keyboard.press("ArrowRight")
    assert reader.shown() == ["columns"]
    tab_to("#plans .name")
    page.keyboard.press("End")
    page.keyboard.press("ArrowUp")
    assert reader.shown() == ["steps"]
    tab_to(".download")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert started.value.suggested_filename == "steps.csv"
    tab_to(".folium-map")
    expect(page.locator(".tooltip")).to_contain_text("people")
    tab_to(".zone")
    tab_to("#compare")
    page.keyboard.press("Enter")
    assert reader.shown() == ["steps", "corner"]


def test_it_fits_a_phone_and_answers_to_taps(visit, land):
    reader = visit(page_of(land, PLANS), PHONE)
    page = reader.page
    assert same_partition(reader.colours(land), PLANS["columns"])
    page.touchscreen.tap(*reader.spots(land)[14])
    expect(page.locator(".tooltip")).to_contain_text("id 014")
    point(reader, "steps").tap()
    assert reader.shown() == ["steps"]
    page.locator("#compare").tap()
    assert len(reader.shown()) == 2
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


@pytest.mark.parametrize("size", [(1366, 625), (1280, 800)])
def test_a_small_laptop_shows_several_plans_every_column_and_every_zone(visit, land, size):
    plans = {f"plan_{n}": scattered_zones(land, 8, n) for n in range(20)}
    device = {"viewport": dict(zip(("width", "height"), size, strict=True))}
    reader = visit(page_of(land, plans, criteria={"tally": "income"}), device)
    page = reader.page

    def in_view(selector, within):
        frame = page.locator(within).bounding_box()
        boxes = (node.bounding_box() for node in page.locator(selector).all())
        return sum(
            all(
                frame[at] - 1 <= box[at] <= frame[at] + frame[long] - box[long] + 1
                for at, long in AXES
            )
            for box in boxes
        )

    page.locator(".scroller").evaluate("(node) => (node.scrollTop = 300)")
    page.locator("thead").get_by_text("Cut edges").click()
    assert page.locator(".scroller").evaluate("(node) => node.scrollTop") == 0
    assert in_view("#plans tbody tr", ".scroller") >= 3
    reader.unfold("narrow")
    for slider in page.get_by_role("slider").all():
        slider.fill("0")
    assert reader.texts("#plans .name") == [] and "No plan meets" in reader.texts("#none-left")[0]
    page.click("#edit")
    assert in_view(".zone", ".zone-list") >= 7
    assert page.locator(".map-slot").bounding_box()["height"] > 0.6 * size[1]


def test_one_plan_with_one_objective_makes_a_page(visit, land):
    reader = visit(page_of(land, {"only": PLANS["steps"]}, criteria={"objectives": "cut-edges"}))
    assert same_partition(reader.colours(land), PLANS["steps"])
    assert reader.texts("#narrow, #compare") == []
    expect(point(reader, "only")).to_be_visible()
