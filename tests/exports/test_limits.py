"""What a format cannot hold is kept another way, or the user is told."""

import datetime
import warnings
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from pypdf import PdfReader

import districting
from districting.build.plans.reading import read_plan
from districting.exports import fonts, writers
from districting.exports.plan_export import PlanExport
from districting.exports.report.pdf import Pdf
from districting.exports.writers import Layout
from tests.exports.made import font_with
from tests.results.made import HALVES, IDS, STEPS, result_of, square_result, squares


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def wedge(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "system_fonts", lambda: [font_with("本町区", tmp_path / "w.ttf")])


def named(*names, frame=None):
    return square_result(frame=frame, zone_table=pd.DataFrame({"name": names}), balance="people")


def notes_of(work, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        work(*arguments, **options)
    return " ".join(str(each.message) for each in caught)


def page_with(*lines):
    pdf = Pdf("")
    pdf.add_page()
    for place, line in enumerate(lines):
        pdf.text_at(20, 20 + 10 * place, line)
    pdf.output("page.pdf")
    return PdfReader("page.pdf").pages[0]


def test_text_after_a_fallback_font_is_in_its_own(wedge):
    lines = page_with("本町", "7区", "8区", "区9", "10").extract_text().replace(" ", "").split()
    assert lines[:5] == ["本町", "7区", "8区", "区9", "10"]


@pytest.mark.parametrize(
    ("line", "seen"),
    [
        ("רובע 47", "47 עבור"),
        ("47 רובע", "עבור 47"),
        ("אב 5 גד", "דג 5 בא"),
        ("It has 3 in אב 5, 8 in גד", "It has 3 in 5 בא, 8 in דג"),
    ],
)
def test_words_that_run_leftwards_have_their_numbers_in_place(line, seen):
    page = page_with(line)
    [font] = (font.get_object() for font in page["/Resources"]["/Font"].values())
    codes = font["/ToUnicode"].get_data().decode().partition("beginbfchar")[2].split()
    letter = {
        code.strip("<>"): own.strip("<>")
        for code, own in zip(codes[::2], codes[1::2], strict=False)
    }
    placed = []
    for operands, operator in page.get_contents().operations:
        if operator in (b"Td", b"Tm"):
            x = float(operands[-2])
        elif operator == b"Tj":
            own = operands[0].original_bytes.hex(" ", 2).upper().split()
            placed.append((x, "".join(chr(int(letter[code], 16)) for code in own)))
    assert "".join(text for _, text in sorted(placed)).partition("Page")[0] == seen


def test_a_png_takes_any_installed_font_and_names_what_none_has(wedge):
    assert notes_of(named("本町", "区").export, "plan.png") == ""
    said = notes_of(named("本町", "米").export, "plan.png")
    assert said.startswith("No font on this computer has the characters 米,")
    assert "Glyph" not in said


def test_control_characters_leave_xml_well_formed():
    result = named("Old\x0btown", "Qu\uffffay")
    assert notes_of(result.export, "plan.svg") == ""
    assert "Old town" in [node.text for node in ElementTree.parse("plan.svg").iter()]
    assert "control characters in zone_name" in notes_of(result.export, "plan.kml")
    ElementTree.parse("plan.kml")


def test_a_shapefile_of_zones_lists_what_it_renames():
    frame = squares(households_now=1, households_then=1)
    result = square_result(frame=frame, zones=2, balance=["households_now", "households_then"])
    said = notes_of(result.export, "zones.shp", dissolve=True)
    assert "households_now to households, households_then to househol_1" in said


def test_values_that_a_layer_cannot_hold_are_named():
    result = square_result(frame=squares(story="é" * 200, far=np.inf, tiny=1e-20, large=1e12 + 0.5))
    said = notes_of(result.export, "plan.shp")
    assert "254 bytes in story." in said and "blank in far." in said and "digits in tiny." in said
    assert gpd.read_file("plan.shp")["large"][0] == 1e12 + 0.5
    assert notes_of(result.export, "plan.geojson").startswith("Infinite numbers are left blank")
    assert notes_of(result.export, "plan.gpkg") == ""


def test_a_workbook_keeps_old_dates_as_text_and_names_cut_text():
    days = [datetime.date(1850, 3, 1), datetime.date(1900, 2, 28), datetime.date(1900, 3, 1), None]
    frame = squares(day=days * 4, story="x" * 40_000, odd="<r>a & b</r>")
    assert "longer text is cut in story." in notes_of(square_result(frame=frame).export, "a.xlsx")
    rows = list(openpyxl.load_workbook("a.xlsx")["input"].values)[1:5]
    assert [row[4] for row in rows] == ["1850-03-01", "1900-02-28", pd.Timestamp(days[2]), None]
    assert rows[0][6] == "<r>a & b</r>"


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("column", ["zone", "zone_name"])
def test_ids_give_way_to_our_columns_and_read_back(column, file):
    territory = districting.read(squares().rename(columns={"code": column}), id=column)
    result = result_of(territory, zone_table=pd.DataFrame({"name": ["Mill", "Quay"]}))
    assert f"{column} to {column}_1" in notes_of(result.export, file)
    table = pd.read_csv(file) if file.endswith("csv") else pd.read_excel(file)
    assert list(table) == [f"{column}_1", "zone", "zone_name"]
    plan = read_plan(territory, file)
    assert (plan.zone_names, plan.labels.tolist()) == (("Mill", "Quay"), HALVES.tolist())


def test_two_columns_for_daves_redistricting():
    blocks = [f"44007000100{unit}" for unit in IDS]
    result = named("01", "02", frame=squares(code=blocks))
    gaps = replace(result.plan(), labels=np.where(np.arange(16) == 0, -1, HALVES))
    export = PlanExport.of(result, gaps)
    assert "add two_columns=True" in notes_of(writers.write, [export], Path("plan.csv"), Layout())
    assert notes_of(writers.write, [export], Path("plan.csv"), Layout(two_columns=True)) == ""
    rows = [f"{block},{zone + 1}" for block, zone in zip(blocks, HALVES, strict=True)]
    assert Path("plan.csv").read_text().splitlines() == ["code,zone", *rows[1:]]


def across_the_antimeridian():
    frame = squares().set_crs(None, allow_override=True)
    frame.geometry = frame.translate(-501_700, -4_000_000)
    return frame.set_crs("+proj=laea +lon_0=180 +lat_0=-17")


@pytest.mark.parametrize("dissolve", [False, True])
def test_kml_is_cut_at_the_antimeridian(dissolve):
    frame = across_the_antimeridian()
    square_result(frame=frame).export("plan.kml", dissolve=dissolve)
    back = gpd.read_file("plan.kml")
    assert back.explode().bounds.eval("maxx - minx").max() < 0.1
    assert back.to_crs(frame.crs).area.sum() == pytest.approx(16e6, rel=1e-4)


@pytest.mark.parametrize("crs", [32615, 4326, 2263, None, "LOCAL", "antimeridian"])
def test_zones_of_points_are_polygons_to_look_addresses_up_in(crs):
    frame = across_the_antimeridian() if crs == "antimeridian" else squares()
    shake = np.random.default_rng(0).uniform(-200, 200, (2, 16, 2))
    points, nearby = (
        gpd.GeoSeries(shapely.points(frame.centroid.get_coordinates() + by), crs=frame.crs)
        for by in (shake[0], shake[0] + shake[1] / 2)
    )
    if crs in (None, "LOCAL"):
        own = crs and 'LOCAL_CS["site",UNIT["foot",0.3048]]'
        points, nearby = (each.set_crs(own, allow_override=True) for each in (points, nearby))
    else:
        own = 4326 if crs == "antimeridian" else crs
        points, nearby = points.to_crs(own), nearby.to_crs(own)
    square_result([STEPS], frame.set_geometry(points)).save("run", map=False)
    districting.load("run").export("zones.gpkg", dissolve=True)
    for zones in (
        gpd.read_file("zones.gpkg"),
        gpd.read_file("run/recommended.gpkg", layer="zones"),
    ):
        assert zones.is_valid.all()
        inside = shapely.contains(zones.geometry.to_numpy()[:, None], nearby.to_numpy())
        assert inside.tolist() == [list(STEPS == 0), list(STEPS == 1)]
