"""Several loads, named zones, homes, locks, areas and moved units on the map."""

import numpy as np
import pandas as pd
import pytest

from tests.page.made import grid, page_of, six_by_six_plans

PLANS = six_by_six_plans()
COLUMNS = {"columns": PLANS["columns"]}


@pytest.fixture(scope="module")
def land():
    y, x = np.divmod(np.arange(36), 6)
    county = np.select([x < 2, y < 3], ["Ash", "Birch"], "Cedar")
    return grid(voters=10 + x, county=county, today=PLANS["columns"] + 1, half=x < 2)


def marked_by(reader, land, layer):
    """The units whose middle looks different with a layer switched off."""
    spots = reader.spots(land).astype(int)
    before = reader.pixels()
    reader.switch(layer)
    changed = (reader.pixels() != before).any(axis=2)
    return [n for n, (x, y) in enumerate(spots) if changed[y - 9 : y + 9, x - 9 : x + 9].any()]


def test_each_load_stands_against_its_own_bounds(visit, land):
    reader = visit(page_of(land, COLUMNS, criteria={"balance": ["people", "voters:5%"]}))
    assert reader.texts(".zone .load")[1::2] == ["126", "150", "174"]
    assert reader.texts(".zones header p")[1] == "voters allowed: 142.5 to 157.5"
    headline = dict(zip(reader.texts(".scores dt"), reader.texts(".scores dd"), strict=True))
    assert list(headline)[1:3] == ["people deviation", "voters deviation"]
    assert headline["voters deviation"] == "16.0%"
    assert reader.texts(".off.outside") == ["-16.0% !", "+16.0% !"]
    assert reader.tooltip(land, 3).endswith("voters 13")
    for gauge in reader.page.locator(".gauge").all():
        band, dot = (gauge.locator(part).bounding_box() for part in (".allowed", ".held"))
        inside = band["x"] <= dot["x"] + dot["width"] / 2 <= band["x"] + band["width"]
        assert inside != ("outside" in gauge.get_attribute("class"))


def test_named_zones_show_their_homes_and_capacities(visit, land):
    names = ["North Elm", "Oak", "Pine"]
    schools = pd.DataFrame(
        {"name": names, "capacity": [1500, 1400, 1300], "home": ["006", "014", "035"]}
    )
    criteria = {"zone_table": schools, "tolerance": None}
    reader = visit(page_of(land, COLUMNS, names=names, criteria=criteria))
    assert sorted(reader.texts(".zone-label")) == names
    assert reader.texts(".aside") == [f"capacity 1,{n}00" for n in (5, 4, 3)]
    full = np.bincount(PLANS["columns"], land.table["people"]) / schools["capacity"]
    assert reader.texts(".off") == [f"{share:.1%} full" for share in full]
    boxes = [home.bounding_box() for home in reader.page.locator(".marker .home").all()]
    middles = [[box["x"] + box["width"] / 2, box["y"] + box["height"] / 2] for box in boxes]
    assert middles == pytest.approx(reader.spots(land)[[6, 14, 35]], abs=2)
    for name, (x, y) in zip(names, middles, strict=True):
        box = reader.page.locator(".home-name", has_text=name).bounding_box()
        assert box["x"] < x < box["x"] + box["width"] and 0 < y - box["y"] < 30
    assert "Home of zone Oak" in reader.tooltip(land, 14)


def test_each_units_travel_is_shown_and_a_radius_is_no_lock(visit, land):
    names = ["Elm", "Oak", "Pine"]
    homes = pd.DataFrame({"name": names, "home": ["000", "002", "004"], "seats": [2, 2, 2]})
    criteria = {"zone_table": homes, "require": "longest-travel<=5.05", "zone_word": "school"}
    reader = visit(page_of(land, COLUMNS, names=names, criteria=criteria))
    assert reader.texts(".zones h2") == ["3 schools"] and "2 seats, 629.5 per seat" in reader.texts(
        ".aside"
    )
    assert reader.tooltip(land, 31).endswith(
        "Travel (km) 5.099 Over 5.05 km from its school's home"
    )
    reader.switch("Over 5.05 km from home")
    reader.page.select_option("#shade", label="Travel (km)")
    assert reader.texts("#legend b") == ["Travel (km)"] and reader.texts(".zone .swatch") == []
    lightness = np.array(reader.colours(land))[7::6] @ [0.2, 0.7, 0.1]
    assert (np.diff(lightness) < 0).all()


def test_regions_incumbents_and_majorities_are_marked(visit):
    land = grid(
        half=np.where(np.arange(36) % 6 < 2, "West", "East"),
        sits=np.arange(36) == 7,
        group=np.arange(36) % 6 * 20,
    )
    criteria = {"zones": 3, "within": "half", "incumbents": "sits", "majority": "group/people:40%"}
    reader = visit(page_of(land, COLUMNS, criteria=criteria))
    assert sorted(reader.texts(".zone-label.regions")) == ["half East", "half West"]
    box = reader.page.locator(".marker .incumbent").bounding_box()
    assert [box["x"] + 7, box["y"] + 7] == pytest.approx(reader.spots(land)[7], abs=2)
    assert "group/people at least 40%: 2 zones, marked ✓" in reader.texts(".zones header p")
    assert len(reader.texts(".counts")) == 2


def test_pinned_barred_and_frozen_units_are_marked(visit, land):
    criteria = {"start": "today", "freeze": "3", "pin": "000=1", "bar": "014=1"}
    reader = visit(page_of(land, COLUMNS, criteria=criteria))
    frozen = np.flatnonzero(PLANS["columns"] == 2).tolist()
    assert marked_by(reader, land, "Locks") == sorted([0, 14, *frozen])
    assert reader.tooltip(land, 0).endswith("Locked in zone 1")
    assert reader.tooltip(land, 5).endswith("Locked in zone 3")
    assert reader.tooltip(land, 14).endswith("Locked in zone 2")
    assert "zone" not in reader.tooltip(land, 7)


def test_a_unit_in_a_zone_it_is_barred_from_is_a_breach_on_the_map(visit, land):
    reader = visit(page_of(land, COLUMNS, criteria={"zones": 3, "bar": "014=2"}))
    assert marked_by(reader, land, "Breaches") == [14]
    assert reader.tooltip(land, 14).endswith(
        "Barred from zone 2 In a zone that it is locked out of"
    )


def test_moved_units_are_marked(visit, land):
    reader = visit(page_of(land, {"ragged": PLANS["ragged"]}, criteria={"start": "today"}))
    assert marked_by(reader, land, "Moved from the start") == [2, 14, 26]
    assert reader.tooltip(land, 14).endswith("Moved from zone 2")


def test_the_areas_that_a_plan_splits_are_marked(visit, land):
    reader = visit(page_of(land, COLUMNS, criteria={"keep_together": "county"}))
    assert marked_by(reader, land, "Split county") == np.flatnonzero(PLANS["columns"] > 0).tolist()
    assert reader.tooltip(land, 0).endswith("county Ash: whole")
    assert reader.tooltip(land, 35).endswith("county Cedar: split among 2 zones")


def test_units_with_no_area_make_no_area_between_them(visit):
    land = grid(county=["Ash"] * 6 + [""] * 30)
    reader = visit(page_of(land, COLUMNS, criteria={"keep_together": "county"}))
    assert marked_by(reader, land, "Split county") == list(range(6))
    assert "county" not in reader.tooltip(land, 35)


def test_the_borders_of_areas_are_lighter_than_those_of_zones(visit, land):
    reader = visit(page_of(land, COLUMNS, criteria={"keep_together": "county"}))
    reader.switch("Units")
    spots, pixels = reader.spots(land), reader.pixels().astype(float)[..., 2]

    def width(one, other, ink):
        """How many pixels' worth of ink lie on the way between two units."""
        (x, y), fill = spots[[one, other]].mean(axis=0).astype(int), reader.colours(land)
        way = pixels[y, x - 4 : x + 5] if other == one + 1 else pixels[y - 4 : y + 5, x]
        ground = (fill[one][2] + fill[other][2]) / 2
        return ((way - ground) / (ink - ground)).sum()

    assert 0.5 < width(14, 20, 255) < width(3, 4, 0x33)
