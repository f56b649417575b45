"""`--gather`, against sums done by hand and by geopandas."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import Point, box

from districting import InputError, read
from districting.files import limits
from districting.territory.geometry.locating import units_at
from tests.territory.made import ORIGIN, layer, said, squares, written

ROW = [box(x, 0, x + 1000, 1000) for x in range(0, 4000, 1000)]
UNITS = layer(ROW, pop=[10, 30, 0, 0])


def other(shapes, **columns):
    return layer(shapes, **columns).drop(columns="code")


def gathered(source, column, units=UNITS, **options):
    return read(units, gather=source, **options).table[column].tolist()


def test_points_in_another_crs_agree_with_a_spatial_join():
    random = np.random.default_rng(0)
    points = other(
        shapely.points(random.uniform(-500, 6500, (400, 2))), sales=random.integers(1, 99, 400)
    )
    units = layer(squares())
    joined = gpd.sjoin(points, units).groupby("index_right")["sales"]
    territory = read(units, gather=points.to_crs(4326))
    assert (
        territory.table["sales"].tolist() == joined.sum().reindex(range(36), fill_value=0).tolist()
    )
    assert territory.table["count"].sum() == joined.size().sum()
    lost = points["sales"].sum() - joined.sum().sum(), 400 - joined.size().sum()
    assert "Outside the units, and left out: sales {:,}, count {}".format(*lost) in said(territory)


@pytest.mark.parametrize("crs", [32615, 4326])
def test_points_on_borders_count_once(crs):
    points = other([Point(1000, 500), Point(2000, 1000), Point(0, 0), Point(4000, 300)])
    assert sum(gathered(points.to_crs(crs), "count")) == 4


def test_a_point_in_overlapping_units_goes_to_the_smaller():
    territory = read(layer([box(0, 0, 3000, 1000), box(2500, 0, 3500, 1000)]))
    points = other([Point(2700, 500), Point(10, 10), Point(-30, 10), None]).geometry
    assert units_at(territory, points, "points", []).tolist() == [1, 0, -1, -1]
    assert units_at(territory, points, "points", [], 50).tolist() == [1, 0, 0, -1]


def test_a_table_with_blanks_text_and_codes(tmp_path):
    a, b = other([Point(500, 500), Point(1500, 500)]).to_crs(4326).geometry
    rows = f"1,Shop,5,{a.x},{a.y}\n2,Kiosk,,{a.x},{a.y}\n3,Mall,2.5,{b.x},{b.y}\n4,Web,7,,\n"
    file = written(tmp_path / "customers.csv", "id,kind,sales,lon,lat\n" + rows)
    territory = read(UNITS, gather=file)
    assert list(territory.table) == ["code", "pop", "sales", "count"]
    assert territory.table[["sales", "count"]].T.to_numpy().tolist() == [
        [5, 2.5, 0, 0],
        [2, 1, 0, 0],
    ]
    assert "With no position, and left out: sales 7, count 1 (row 4" in said(territory)
    assert "counts as 0, in the rows 2" in said(territory)
    assert gathered(f"{file}:shops=count", "shops") == [2, 1, 0, 0]
    for spec, error in (
        (":kind", r"not a number for row 1 \(Shop"),
        (":sale", "Did you mean sales"),
    ):
        with pytest.raises(InputError, match=error):
            read(UNITS, gather=f"{file}{spec}")


def test_names_that_are_taken():
    points = other([Point(500, 500)], pop=[7])
    table = read(UNITS, gather=[points, points]).table
    assert table.iloc[0, 1:].to_dict() == {
        "pop": 10,
        "pop_layer_1": 7,
        "count": 1,
        "pop_layer_2": 7,
        "count_layer_2": 1,
    }
    territory = read(UNITS, gather=(points, "pop"))
    assert territory.table["pop"].tolist() == [7, 0, 0, 0] and "replaces" in said(territory)
    assert gathered((points, "code=pop"), "code", id="code") == ["000", "001", "002", "003"]


def test_small_polygons_go_whole_and_a_sliver_brings_nothing():
    blocks = [box(100, 100, 200, 200), box(940, 0, 1040, 100), box(0, 999, 100, 1100)]
    territory = read(UNITS, gather=other(blocks, homes=[1, 20, 300]).to_crs(4326))
    assert territory.table["homes"].tolist() == [21, 0, 0, 0]
    assert "left out: homes 300 (row 3" in said(territory)


@pytest.mark.parametrize(
    ("balance", "expected"),
    [(None, [50, 50]), ("area", [50, 50]), ("POP:2%", [25, 75]), ({"pop": 0.1}, [25, 75])],
)
def test_large_polygons_are_shared_by_the_first_load(balance, expected):
    halves = other([box(0, 0, 2001, 1000), box(2001, 0, 4000, 1000)], votes=[100, 8])
    territory = read(UNITS, gather=halves, balance=balance)
    assert territory.table["votes"].tolist() == pytest.approx([*expected, 4, 4], abs=0.01)
    assert ("no load: votes 8" in said(territory)) == (expected != [50, 50])


def test_a_load_that_is_itself_gathered():
    whole = other([box(0, 0, 4000, 1000)], votes=[100])
    points = other([Point(500, 500), *[Point(3500, 500)] * 3])
    assert gathered([whole, points], "votes", balance="count") == [25, 0, 0, 75]
    assert gathered(whole, "votes", balance="votes") == pytest.approx([25] * 4)


def test_a_polygon_mostly_outside_leaves_its_share_there():
    territory = read(UNITS, gather=other([box(0, 0, 2000, 4000)], votes=[100]))
    assert territory.table["votes"].tolist() == pytest.approx([12.5, 12.5, 0, 0])
    assert "left out: votes 75 " in said(territory)


def test_polygons_of_like_size_agree_with_an_overlay():
    units = layer(squares(3))
    strips = other([box(x, 0, x + 750, 3000) for x in range(0, 3000, 750)], jobs=[1, 20, 300, 4000])
    pieces = gpd.overlay(units, strips, keep_geom_type=True)
    expected = (pieces["jobs"] * pieces.area / (750 * 3000)).groupby(pieces["code"]).sum()
    assert gathered(strips, "jobs", units) == pytest.approx(expected.tolist())


def test_units_that_are_points():
    units = layer(
        [Point(0, 0), Point(1000, 0), Point(0, 1000), Point(1000, 1000)], pop=[1, 3, 1, 1]
    )
    assert gathered(other([Point(900, 100), Point(9e4, 0)]), "count", units) == [0, 1, 0, 0]
    areas = other([box(-9, -9, 1009, 9), box(100, 800, 200, 900)], votes=[8, 5])
    assert gathered(areas, "votes", units) == [4, 4, 5, 0]
    assert gathered(areas, "votes", units, balance="pop") == [2, 6, 5, 0]


@pytest.mark.parametrize(
    ("source", "error"),
    [
        (other([shapely.LineString([(0, 0), (9, 9)])]), "has lines"),
        (other([Point(9e4, 0)]), "Nothing in layer 1 lies in"),
        (other(ROW), "no column of amounts"),
        ((other([Point(1, 1)] * 2, jobs=[5, -666666666]), "jobs"), "code for no data"),
        (pd.DataFrame({"jobs": [1]}), "no coordinates"),
        ("nowhere.csv:jobs", "finds no file"),
        (3, "finds no file 3"),
    ],
)
def test_refusals(source, error):
    with pytest.raises(InputError, match=error):
        read(UNITS, gather=source)


def test_too_many_overlaps_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_OVERLAPS", 10)
    with pytest.raises(InputError, match="over 10 pairs"):
        read(UNITS, gather=other([box(0, 0, 4000, 1000)] * 3, jobs=[1, 2, 3]))


def test_the_fingerprint_follows_what_is_gathered():
    prints = [read(UNITS, gather=other([Point(x, 5)])).fingerprint for x in (5, 6, 1500)]
    assert prints[0] == prints[1] != prints[2]


def test_commands_and_the_settings_file(tmp_path, cli):
    units = tmp_path / "units.geojson"
    UNITS.assign(side=[1, 2, 2, 2]).to_file(units)
    other([box(0, 0, 2000, 1000)], votes=[100], jobs=[1]).to_file(tmp_path / "wards.geojson")
    shops = written(tmp_path / "shops.csv", "x,y\n{},{}\n".format(*ORIGIN + 5))
    text = "units = 'units.geojson'\ngather = ['wards.geojson:votes', 'shops.csv']\nbalance = 'pop'"
    config = written(tmp_path / "study.toml", text)
    ended = cli("score", "--config", config, "--plan", "side", "--tally", "votes", "--json")
    assert [zone["tallies"]["votes"] for zone in json.loads(ended.out)[0]["per_zone"]] == [25, 75]
    assert f"--gather {shops} " in cli("inspect", units, "--gather", shops).out
    wards, out = f"{tmp_path}/wards.geojson:votes", tmp_path / "graph.json"
    cli("graph", units, "--gather", wards, "--balance", "pop", "--out", out)
    assert [node["votes"] for node in json.loads(out.read_text())["nodes"]] == [25, 75, 0, 0]
    ended = cli("export", units, "--plan", "side", "--gather", shops, "--out", shops)
    assert ended.status == 2 and shops.read_text().startswith("x,y")
