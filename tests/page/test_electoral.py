"""Tallies, votes and splits on the page."""

import numpy as np
import pytest

from tests.page.made import grid, page_of, six_by_six_plans

PLANS = six_by_six_plans()
Y, X = np.divmod(np.arange(36), 6)


@pytest.fixture(scope="module")
def land():
    return grid(
        people=np.full(36, 100),
        red=np.array([70, 70, 20, 20, 52, 52])[X],
        blue=np.array([30, 30, 80, 80, 48, 48])[X],
        county=np.where(X < 3, "West", "East"),
        town=np.where(Y == 0, np.where(X < 4, "Elm", "Oak"), ""),
    )


def test_tallies_votes_and_splits_are_shown(visit, land):
    criteria = {"election": "red,blue", "tally": "blue", "keep_together": ["county", "town"]}
    plans = {name: PLANS[name] for name in ("columns", "corner")}
    reader = visit(page_of(land, plans, existing=["corner"], criteria=criteria))
    assert reader.texts(".tallies span")[2:4] == ["blue 960", "red share 20.00%"]
    assert "Seats" in reader.texts("#plans thead th")
    assert "Seats" not in reader.texts(".scores dt")
    assert reader.tooltip(land, 0).endswith(
        "county West: split among 2 zones town Elm: split among 2 zones"
    )

    reader.page.select_option("#shade", label="red share")
    keys = reader.page.locator("#legend span").evaluate_all(
        "(all) => all.map((key) => [key.textContent, key.firstChild.style.background])"
    )
    words = {colour: text for text, colour in keys}
    seen = [words[f"rgb{colour}"] for colour in reader.colours(land)[:6:2]]
    assert seen == ["60% or more", "under 40%", "50% to under 55%"]

    reader.page.click(".tabs :text('Votes')")
    assert reader.page.locator("circle.own title").all_text_contents() == [
        "columns, zone 2: 20.00%",
        "columns, zone 3: 52.00%",
        "columns, zone 1: 70.00%",
    ]
    low, middle, high = (
        float(dot.get_attribute("cy")) for dot in reader.page.locator("circle.own").all()
    )
    assert (low - middle) / (low - high) == pytest.approx(32 / 50)
    assert reader.texts(".votes p span") == ["columns: wins 2 of 3", "corner: wins 1 of 3"]

    reader.page.click(".tabs :text('Splits')")
    assert reader.texts(".splits h3") == ["county: 2 of 2 split", "town: 1 of 2 split"]
    assert reader.texts(".split-area > b") == ["East", "West", "Elm"]
    assert reader.texts(".split-area span")[:2] == ["3 1,200", "2 600"]


def test_nearer_zero_is_better(visit, land):
    criteria = {
        "election": ["red,blue", "blue,red"],
        "objectives": ["seats:red", "efficiency-gap:blue", "inertia"],
    }
    reader = visit(page_of(land, PLANS, criteria=criteria))
    assert reader.texts("#x-better, #y-better") == ["nearer 0 is better", "better →"]
    # 3,600 people, at a mean squared distance of 1/4 + 35/12 square kilometres.
    assert reader.row("columns").locator("td").nth(2).text_content() == "11,400,000,000"
    reader.page.click("#plans thead :text('Efficiency gap (blue)')")
    gaps = [float(text.strip("%")) for text in reader.texts("#plans td:nth-child(3)")]
    assert min(gaps) < 0 < max(gaps) and gaps == sorted(gaps, key=abs)
    reader.unfold("narrow")
    reader.page.get_by_role("slider", name="Efficiency gap (blue)").fill("0")
    assert {abs(float(t.strip("%"))) for t in reader.texts("#plans td:nth-child(3)")} == {
        abs(gaps[0])
    }
