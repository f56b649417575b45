"""The page as a file: users' text, downloads, basemaps, the CDN, folium and notebooks."""

import io
import re
from dataclasses import replace
from pathlib import Path

import folium
import numpy as np
import pandas as pd
import pypdf
import pytest
from PIL import Image
from playwright.sync_api import expect
from xstatic.pkg import leaflet

from districting.build.plans.reading import read_plan
from districting.errors import InputError
from districting.files.spreadsheet import guarded
from districting.notes import Note
from districting.page import plan_map, territory_map
from districting.results.summary import ProblemSummary
from tests.page.browser import Reader
from tests.page.made import grid, page_of, same_partition, scored, six_by_six_plans

PLANS = six_by_six_plans()
ANY_ADDRESS = re.compile("^https?:")
AWKWARD = ["Ward {{ 7*7 }}", "{# 3", "<b>x</b>", "</script><!-- &amp; ${1} \\ 鳥取"]


@pytest.fixture(scope="module")
def land():
    return grid()


def test_names_show_as_typed_wherever_they_stand(visit):
    ids = [*AWKWARD, *map(str, range(32))]
    columns = {text: np.arange(36) + 1000 for text in AWKWARD}
    land = grid(id=ids, name=[f"{text}!" for text in ids], kind=AWKWARD * 9, **columns)
    plans = dict(zip(AWKWARD, PLANS.values(), strict=True))
    title = " ".join(AWKWARD)
    criteria = {"balance": AWKWARD[2], "tolerance": "1%"}
    reader = visit(page_of(land, plans, names=AWKWARD[:3], criteria=criteria, title=title))
    assert reader.page.title() == reader.texts("h1")[0] == title
    assert reader.texts("#plans .name") == AWKWARD
    assert reader.texts(".zone b") == AWKWARD[:3]
    assert sorted(reader.texts(".zone-label")) == sorted(AWKWARD[:3])
    assert set(AWKWARD) < set(
        reader.page.locator("#shade option:not([disabled])").all_text_contents()
    )
    for unit, text in enumerate(AWKWARD):
        assert reader.tooltip(land, unit).startswith(f"{text}! id {text} Zone")
    reader.page.select_option("#shade", label="kind")
    assert set(reader.texts("#legend span")) == set(AWKWARD)
    reader.choose(AWKWARD[3])
    assert reader.texts(".breach-list li")[0].startswith("<b>x</b> is out of bounds")

    noted = replace(land, name=title, notes=(Note("repaired", title, tuple(AWKWARD)),))
    assert visit(territory_map(noted)).texts("h1, #notes p") == [title, title]


def test_columns_of_any_type_are_offered_for_shading_only_where_that_makes_sense(visit):
    columns = {
        "gappy": pd.array([None, *range(35)], dtype="Int64"),
        "endless": [np.inf, *np.linspace(0, 1, 35)],
        "text numbers": [str(n) for n in range(36)],
        "flag": [True, False] * 18,
        "codes": [f"0{n}" for n in range(36)],
        "dates": pd.date_range("2020-01-01", periods=36),
        "lists": [[n] for n in range(36)],
        "blank": [None] * 36,
        "constant": 1,
        "many": [f"k{n // 2:02}" for n in range(36)],
    }
    reader = visit(page_of(grid(**columns), PLANS))
    offered = reader.page.locator("#shade option:not([disabled])").all_text_contents()
    assert offered == ["Zone", "people", "gappy", "endless", "text numbers", "flag", "many"]
    left_out = reader.page.locator("#shade option[disabled]").all_text_contents()
    assert {"codes: 36 different texts", "constant: one value"} <= set(left_out)
    reader.page.select_option("#shade", label="many")
    assert reader.texts("#legend span")[-2:] == ["k10", "7 others"]
    reader.page.select_option("#shade", label="gappy")
    assert reader.texts("#legend span")[-1] == "No value"


def test_the_download_is_the_chosen_plan_and_reads_back_unchanged(visit, tmp_path):
    odd = ["=1+1", "+33", "-2", "-x", "@a", "'=b", "a,b", 'say "c"', "Zoë", "007"]
    land, names = grid(id=[*odd, *(f"u{n}" for n in range(26))]), ["=SUM(A1)", "b, c", "3"]
    reader = visit(page_of(land, PLANS, names=names))
    reader.choose("steps")
    name, path, rows = reader.download()
    assert name == "steps.csv"
    assert path.read_bytes().startswith(b"\xef\xbb\xbfid,zone\n'=1+1,")
    zones = [names[zone] for zone in PLANS["steps"]]
    assert rows[1:] == [list(map(guarded, row)) for row in zip(land.ids, zones, strict=True)]
    (tmp_path / name).write_bytes(path.read_bytes())
    back = read_plan(land, tmp_path / name)
    assert [back.zone_names[zone] for zone in back.labels] == zones


def test_printing_lists_every_zone_of_both_plans_and_every_plan(visit):
    land, names = grid(15, 8), [f"Ward{n:03}" for n in range(120)]
    plans = {f"plan{n:02}": np.roll(np.arange(120), n) for n in range(40)}
    reader = visit(page_of(land, plans, names=names))
    reader.switch("Labels")
    reader.compare_with("plan39")
    pages = pypdf.PdfReader(io.BytesIO(reader.page.pdf(prefer_css_page_size=True))).pages
    text = "".join(page.extract_text() for page in pages).replace(" ", "")
    assert {text.count(name) for name in names} == {2}
    assert all(name in text for name in plans)


def test_a_basemap_shows_through_and_can_be_switched_off(visit, land):
    black = io.BytesIO()
    Image.new("RGB", (256, 256)).save(black, "png")
    serve = {"https://tiles.example/**": lambda route: route.fulfill(body=black.getvalue())}
    reader = visit(page_of(land, PLANS, tiles="https://tiles.example/{z}/{x}/{y}.png"), serve=serve)
    expect(reader.page.locator(".leaflet-tile").last).to_have_css("opacity", "1")
    assert reader.requests and all("tiles.example" in url for url in reader.requests)
    assert "tiles.example" in reader.texts(".leaflet-control-attribution")[0]
    over_tiles = np.array(reader.colours(land))
    reader.switch("Basemap")
    assert (over_tiles < np.array(reader.colours(land))).all()


@pytest.mark.parametrize(
    ("tiles", "remedy"),
    [("Esri.WorldGreyCanvas", "WorldGrayCanvas"), ("https://a.example/1", "{z}")],
)
def test_an_unusable_basemap_is_refused_with_a_remedy(land, tiles, remedy):
    with pytest.raises(InputError) as refusal:
        territory_map(land, tiles=tiles)
    assert remedy in str(refusal.value)


def test_with_the_cdn_leaflet_alone_is_fetched(visit, land):
    def installed(route):
        route.fulfill(path=Path(leaflet.BASE_DIR, route.request.url.rpartition("/")[2]))

    linked, whole = page_of(land, PLANS, cdn=True), page_of(land, PLANS)
    reader = visit(linked, serve={ANY_ADDRESS: installed})
    assert sorted(url.rpartition("/")[2] for url in reader.requests) == [
        "leaflet.css",
        "leaflet.js",
    ]
    assert same_partition(reader.colours(land), PLANS["columns"])
    assert len(whole.get_root().render()) - len(linked.get_root().render()) > 140_000


def test_it_is_a_folium_map_that_takes_further_layers(visit, land):
    page = page_of(land, PLANS)
    assert isinstance(page, folium.Map)
    spot = land.shapes.centroid.to_crs(4326).iloc[14]
    folium.CircleMarker((spot.y, spot.x), color="#000", fill=True, fill_opacity=1).add_to(page)
    reader = visit(page, serve={ANY_ADDRESS: lambda route: route.fulfill(body="")})
    assert reader.colours(land)[14] == (0, 0, 0)


def test_it_works_inside_a_notebook_cell(browser, land, tmp_path):
    (tmp_path / "cell.html").write_text(page_of(land, PLANS)._repr_html_(), encoding="utf-8")
    reader = Reader(browser)
    reader.page.goto((tmp_path / "cell.html").as_uri())
    cell = reader.page.frame_locator("iframe")
    cell.get_by_role("button", name="steps", exact=True).click()
    expect(cell.locator("#announcer")).to_have_text("Showing steps")
    assert not reader.errors and len(reader.requests) == 1


def test_a_users_own_objective_keeps_its_direction_and_may_lack_a_value(visit, land):
    own = {"columns": 1.5, "corner": float("nan"), "steps": 2.5e12, "ragged": -3.0}
    plans = [
        replace(plan, scores={"<mine>": own[name]} | plan.scores)
        for name, plan in scored(land, PLANS)[0].items()
    ]
    reader = visit(
        plan_map(land, plans, objectives=["<mine>"], marks=ProblemSummary(maximised=("<mine>",)))
    )
    assert reader.texts("#plans td:nth-child(2)") == ["1.5", "–", "2.5 trillion", "-3"]
    assert "Best <mine>" in reader.row("steps").inner_text()
    assert reader.page.locator(".point").count() == 3
