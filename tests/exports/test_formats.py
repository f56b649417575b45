"""What is written is what its readers expect."""

import datetime
import json
from dataclasses import replace
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

import districting
from districting.build.plans.reading import read_plan
from tests.results.made import HALVES, IDS, ROW, result_of, square_result, squares

FIDS = 500 + 10 * np.arange(16)
NAMES = ["=Mill & <b>", "Quay"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def named(frame=None):
    return square_result(frame=frame, zone_table=pd.DataFrame({"name": NAMES}), balance="people")


def test_a_csv_has_the_zones_numbers_and_names():
    named().export("plan.csv")
    table = pd.read_csv("plan.csv", dtype={"code": str})
    assert list(table) == ["code", "zone", "zone_name"]
    assert table.iloc[1:3].to_numpy().tolist() == [["0102", 1, f"'{NAMES[0]}"], ["0103", 2, "Quay"]]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_an_assignment_reads_back_with_the_zones_names(name):
    result = named()
    result.export(name)
    plan = read_plan(result.territory, name)
    assert [plan.zone_names[zone] for zone in plan.labels] == [NAMES[zone] for zone in HALVES]


@pytest.mark.parametrize("dissolve", [False, True])
@pytest.mark.parametrize("crs", [2263, "ESRI:102003", 4269])
def test_geojson_follows_rfc_7946(tmp_path, crs, dissolve):
    frame = squares().to_crs(crs)
    frame.geometry = frame.orient_polygons(exterior_cw=True)
    square_result(frame=frame).export("plan.geojson", dissolve=dissolve)
    content = json.loads((tmp_path / "plan.geojson").read_text())
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in content["features"]]
    assert "crs" not in content
    assert all(shape.exterior.is_ccw for shape in shapes)
    assert shapely.total_bounds(shapes) == pytest.approx(frame.to_crs(4326).total_bounds, abs=1e-9)
    assert len(districting.read("plan.geojson").edges) == (1 if dissolve else 24)


def test_geojson_is_cut_at_the_antimeridian():
    frame = squares().set_crs(None, allow_override=True)
    frame.geometry = frame.translate(-501_500, -4_000_000)
    frame = frame.set_crs("+proj=laea +lon_0=180 +lat_0=-17")
    square_result(frame=frame).export("plan.geojson")
    assert gpd.read_file("plan.geojson").explode().bounds.eval("maxx - minx").max() < 0.1


def test_without_a_crs_geojson_says_so_and_kml_is_refused():
    frame = squares().set_crs(None, allow_override=True)
    with pytest.warns(UserWarning, match="own coordinates"):
        square_result(frame=frame).export("plan.geojson")
    assert gpd.read_file("plan.geojson").total_bounds.tolist() == frame.total_bounds.tolist()
    with pytest.raises(districting.InputError, match="with crs="):
        square_result(frame=frame).export("plan.kml")


def typed_territory(path, **options):
    blank = np.arange(16) == 3
    columns = {
        "fid": (FIDS, None),
        "key": (np.arange(16) + 7, None),
        "homes": (np.arange(16, dtype=np.int32), blank),
        "urban": (ROW > 1, blank),
        "real": (np.arange(16.0), blank),
        "day": (np.full(16, "2020-02-03", dtype="datetime64[D]"), blank),
        "time": (np.full(16, "2020-02-03", dtype="datetime64[ms]"), blank),
    }
    values, masks = zip(*columns.values(), strict=True)
    shapes = squares().geometry.to_wkb().to_numpy()
    pyogrio.raw.write(
        str(path), shapes, values, list(columns), masks, geometry_type="Polygon", crs="EPSG:32615"
    )
    return districting.read(path, **options)


def types_of(path, layer=None):
    info = pyogrio.read_info(path, layer=layer)
    return dict(zip(info["fields"], info["dtypes"], strict=True))


def test_types_and_feature_ids_outlast_a_run_folder(tmp_path):
    result_of(typed_territory(tmp_path / "in.gpkg", id="key"), zones=2).save("run", map=False)
    loaded = districting.load("run")
    assert loaded.territory.table["key"].tolist() == [str(key) for key in range(7, 23)]
    for suffix in ("gpkg", "shp", "geojson"):
        loaded.export(f"out.{suffix}")
    for path, layer in (("out.gpkg", None), ("run/recommended.gpkg", "units")):
        assert types_of(path, layer) == types_of("in.gpkg") | {"zone": "int64"}
        back = gpd.read_file(path, layer=layer, fid_as_index=True).drop(columns="zone")
        pd.testing.assert_frame_equal(back, gpd.read_file("in.gpkg", fid_as_index=True))
    assert gpd.read_file("out.shp")["fid"].tolist() == FIDS.tolist()
    assert types_of("out.shp")["day"] == "datetime64[D]"
    first = json.loads((tmp_path / "out.geojson").read_text())["features"][0]
    assert first["id"] == 500
    assert json.dumps(list(first["properties"].values())[:5]) == '[7, 0, false, 0.0, "2020-02-03"]'


def test_feature_ids_out_of_order_do_not_reorder_the_units(tmp_path):
    path = tmp_path / "in.geojson"
    squares(n=FIDS[::-1]).to_file(path, ID_FIELD="n")
    territory = districting.read(path, id="code")
    result_of(territory).save("run", map=False)
    districting.load("run").export("out.gpkg")
    back = gpd.read_file("out.gpkg")
    assert (back["code"].tolist(), back["source_fid"].tolist()) == (IDS, FIDS[::-1].tolist())


def test_a_column_named_unit_is_not_taken_for_the_row_numbers():
    result_of(districting.read(squares(unit="flat"))).save("run", map=False)
    assert set(districting.load("run").territory.table["unit"]) == {"flat"}


def test_columns_that_a_format_has_no_room_for_are_named_and_stay_in_the_run():
    extra = pd.DataFrame(np.arange(16 * 1990).reshape(16, -1)).add_prefix("c")
    frame = squares().join(extra.assign(last=["a", None] * 8))
    square_result(frame=frame).save("run", map=False)
    loaded = districting.load("run")
    assert loaded.territory.table.equals(pd.DataFrame(frame.drop(columns="geometry")))
    with pytest.warns(
        UserWarning, match="no room for the columns c1986, c1987, c1988, c1989, last"
    ):
        loaded.export("plan.gpkg")
    assert {"code", "c1985", "zone"} <= set(types_of("plan.gpkg"))


def test_a_workbook_keeps_text_as_text_and_reads_back():
    day = datetime.date(2020, 2, 3)
    result = named(squares(note=["=1+1", "#N/A", "a\x07b", None] * 4, day=day, long=10**17 + 1))
    result.export("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["units", "zones", "plans", "input", "summary"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == set("sndb")
    assert list(book["units"].values)[1] == ("0101", 1, NAMES[0])
    assert list(book["zones"].values)[2][:5] == ("plan_1", 2, "Quay", 8, 81)
    assert list(book["plans"].values)[1][:4] == ("plan_1", 2, True, 4)
    assert list(book["input"].values)[1][4:7] == (
        "=1+1",
        datetime.datetime(2020, 2, 3),
        str(10**17 + 1),
    )
    assert read_plan(result.territory, "plan.xlsx").labels.tolist() == HALVES.tolist()


@pytest.mark.parametrize("as_points", [False, True])
def test_kml_is_coloured_by_zone_and_reads_back(as_points):
    frame = squares(note="<i>\x07&")
    frame = frame.set_geometry(frame.centroid) if as_points else frame
    named(frame).export("plan.kml")
    styles = [style.text for style in ElementTree.parse("plan.kml").iterfind(".//{*}styleUrl")]
    assert pd.factorize(np.array(styles))[0].tolist() == HALVES.tolist()
    back = districting.read("plan.kml", id="code")
    assert back.ids.tolist() == IDS
    assert back.table.loc[0, ["people", "zone_name"]].tolist() == [10, NAMES[0]]
    assert back.geometry.total_bounds == pytest.approx(frame.to_crs(4326).total_bounds, abs=1e-8)


def test_a_zone_in_kml_keeps_its_hole():
    middle = np.isin(np.arange(16), [5, 6, 9, 10]).astype(int)
    square_result([middle], zones=2, tolerance=0.6).export("zones.kml", dissolve=True)
    zones = gpd.read_file("zones.kml").to_crs(32615)
    assert zones.area.tolist() == pytest.approx([12e6, 4e6])


@pytest.mark.parametrize("lake", [False, True])
def test_gerrychain_finds_areas_and_perimeters(cli, lake):
    gerrychain = pytest.importorskip("gerrychain")
    frame = squares(area=3.5, half=HALVES).drop(index=[5] if lake else [])
    frame.to_file("units.gpkg")
    status, _, err = cli("graph", "units.gpkg", "--id", "code", "--out", "g.json")
    assert (status, "area to area_" in err) == (0, True)
    plan = gerrychain.GeographicPartition(gerrychain.Graph.from_json("g.json"), "half")
    zones = frame.dissolve("half").geometry
    assert dict(plan["perimeter"]) == pytest.approx(zones.length.to_dict(), rel=1e-3)
    assert dict(plan["area"]) == pytest.approx(zones.area.to_dict(), rel=2e-3)
    back, own = districting.read("g.json", id="code"), districting.read("units.gpkg", id="code")
    assert set(back.table["area_"]) == {3.5}
    assert back.outer.tolist() == own.outer.tolist()
    assert back.perimeter == pytest.approx(own.perimeter)


def test_the_title_of_a_kml_stays_text():
    territory = replace(districting.read(squares(), id="code"), name="a<b>&.shp")
    result_of(territory).export("plan.kml")
    assert ElementTree.parse("plan.kml").find(".//{*}name").text == "a<b>&: plan_1"
