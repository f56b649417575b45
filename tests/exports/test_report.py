"""The PDF report, read back by another library."""

import json
import re
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pypdf import PdfReader

import districting
from districting.api.exporting import export
from districting.exports import fonts
from tests.exports.made import font_with
from tests.results.made import COLUMN, HALVES, ROW, STEPS, square_result, squares


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pages():
    return [" ".join(page.extract_text().split()) for page in PdfReader("plan.pdf").pages]


def report(frame, plan, **options):
    territory = frame if isinstance(frame, districting.Territory) else districting.read(frame)
    with warnings.catch_warnings(action="ignore"):
        export(territory, "plan.pdf", plan=plan, **options)
    return pages()


def test_a_runs_plan():
    criteria = {"start": "steps", "keep_together": "county", "balance": "people"}
    frame = squares(steps=STEPS + 1)
    square_result([HALVES], frame, references=[STEPS], **criteria).export("plan.pdf")
    text = " ".join(pages())
    for said in (
        "This plan meets every criterion",
        "people of each zone: 76 to 84 Met From 79 to 81",
        "Cut edges * 4 6",
        "1 8 79 -1.25% 0.698 0.509 1.000",
        "South 2 41 in zone 2, 39 in zone 1",
        "4 of 16 units change zone (people: 39), which is 24.4% of the total",
        "code From To people 0111 1 2 10 0115 1 2 10 0102 2 1 9 0106 2 1 10",
        "Seed 1",
        "Keep together county",
        f"districting {districting.__version__}",
    ):
        assert said in text


def test_the_scale_bar_measures_the_map():
    [first, *_] = report(squares(), "county")
    drawn = PdfReader("plan.pdf").pages[0].get_contents().get_data().decode("latin-1")
    paths = re.findall(r"(?:[\d.]+ [\d.]+ [ml]\n)+", drawn)
    widths = [np.ptp([float(line.split()[0]) for line in path.splitlines()]) for path in paths]
    zone, (bar, _) = (
        widths[0],
        [w for w, p in zip(widths, paths, strict=True) if p.count("\n") == 4],
    )
    assert 4 * bar / zone == pytest.approx(float(re.search(r"([\d.]+) km", first)[1]), rel=0.01)


def test_a_plan_that_is_not_valid_says_so_first_and_on_every_page():
    torn = [None, *np.where(COLUMN % 3 == 0, "rim", "mid")[1:]]
    found = report(squares(torn=torn), "torn", zone_pages=True)
    assert found[0].startswith("the layer: torn This plan is not valid. • Unassigned units: 0")
    assert "Each zone is in one piece Not met In pieces: zone rim" in " ".join(found)
    assert all("Not valid · the layer: torn" in page for page in found)
    assert "meets every" not in found[0]


def test_a_page_for_each_of_unequal_zones():
    table = pd.DataFrame({"name": ["Old {nb} **town**", "Hills"], "target": [4, 12]})
    plan = np.where(ROW < 1, *table["name"])
    territory = districting.read(squares(), id="code")
    *_, old, hills = report(territory, plan, zone_table=table, zone_pages=True)
    assert old.startswith("Zone 1: Old {nb} **town**") and "0101, 0102, 0103, 0104 " in old
    assert hills.startswith("Zone 2: Hills") and "12 12 11.4 to 12.6 0% 1" in hills


def test_zones_of_another_plan_are_paired_by_overlap():
    frame = squares(new=HALVES + 1, old=2 - STEPS)
    text = " ".join(report(frame, "new", compare_with="old"))
    assert "4 of 16 units change zone" in text and "paired by their overlap" in text


def test_each_of_many_zones_with_long_names_is_in_the_table():
    x, y = np.divmod(np.arange(70), 10)
    names = [
        f"Ward {n} " + "of the upper and lower valleys " * (30 if n == 5 else 2) for n in x * 10 + y
    ]
    frame = gpd.GeoDataFrame({"ward": names}, geometry=shapely.box(x, y, x + 1, y + 1), crs=4326)
    text = " ".join(report(frame, "ward"))
    assert all(f"{n + 1} Ward {n} of" in text for n in range(70))


def test_points_and_graphs(tmp_path):
    frame = squares()
    assert "Each point stands" in report(frame.set_geometry(frame.centroid), "county")[0]
    for placed, said in ((True, "There is no scale"), (False, "There is no map")):
        nodes = [
            {"id": n, "side": n // 2} | {"x": n, "y": 0} if placed else {"id": n, "side": n // 2}
            for n in range(4)
        ]
        links = [{"source": n, "target": n + 1} for n in range(3)]
        (tmp_path / "graph.json").write_text(json.dumps({"nodes": nodes, "links": links}))
        found = report("graph.json", "side", zone_pages=True)
        assert said in found[0] and found[-1].startswith("Zone 1")


def test_other_scripts_take_a_system_font_or_the_user_is_told(tmp_path, monkeypatch):
    (tmp_path / "damaged.ttf").write_text("not a font")
    installed = [str(tmp_path / "damaged.ttf"), font_with("鳥取", tmp_path / "wedge.ttf")]
    monkeypatch.setattr(fonts, "system_fonts", lambda: installed)
    territory = districting.read(squares(city=np.where(HALVES, "鳥取", "Київ米")))
    with pytest.warns(UserWarning, match="No font on this computer has the characters 米, so"):
        export(territory, "plan.pdf", plan="city")
    text = "".join(pages()).replace(" ", "")
    assert "鳥取" in text and "Київ\ufffd" in text and "standsforacharacter" in text
