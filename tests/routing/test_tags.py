"""OpenStreetMap's rules, alike for an extract and for the layers that are made of it."""

import json
import re
import zipfile

import geopandas as gpd
import numpy as np
import osmium
import pyogrio
import pytest
import shapely

from districting.errors import InputError
from tests.routing.builders import ORIGIN, TO_DEGREES, lines, osm, times

# Two places 1 km apart, a direct way, and a detour of 5 km: 10 minutes by car and 60 on foot.
XY = np.array([(0, 0), (1000, 0), (0, 2000), (1000, 2000), (500, 0)])
ENDS, STREET = XY[:2], {"highway": "residential"}
DETOUR, DIRECT = [0, 2, 3, 1], [0, 4, 1]
MILE = 1.609344


def there_and_back(roads, mode="drive", notes=None):
    found = times(roads, ENDS, ENDS, mode, notes)
    return pytest.approx((found[1, 0], found[0, 1]), abs=0.01)


def extract(tags, **options):
    return osm(XY, [(DETOUR, STREET), (DIRECT, STREET | tags)], **options)


def saved(folder, text, name="a.osm"):
    (folder / name).write_text(text)
    return folder / name


def as_pbf(path):
    with osmium.SimpleWriter(str(path.with_suffix(".pbf"))) as writer:
        osmium.apply(str(path), writer)
    return path.with_suffix(".pbf")


def layer(**columns):
    return lines(XY[DETOUR], XY[DIRECT], **columns)


def said(notes):
    return " ".join(note.message for note in notes)


@pytest.mark.parametrize(
    ("tags", "mode", "expected"),
    [
        ("motor_vehicle=agricultural;forestry", "drive", (10, 10)),
        ("access=no motor_vehicle=forestry;destination", "drive", (2, 2)),
        ("highway=pedestrian motor_vehicle=delivery", "drive", (10, 10)),
        ("highway=service service=emergency_access", "drive", (10, 10)),
        ("smoothness=impassable", "drive", (10, 10)),
        ("highway=raceway", "drive", (10, 10)),
        ("highway=motorway oneway=reversible", "drive", (10, 10)),
        ("oneway=alternating", "drive", (2, 2)),
        ("oneway:motor_vehicle=-1", "drive", (10, 2)),
        ("vehicle:backward=no", "drive", (2, 10)),
        ("maxspeed=DE:rural", "drive", (0.6, 0.6)),
        ("maxspeed=DE:zone20", "drive", (3, 3)),
        ("maxspeed:type=GB:nsl_single", "drive", (1 / MILE, 1 / MILE)),
        ("maxspeed=signals", "drive", (2, 2)),
        ("maxspeed=40 maxspeed:forward=60", "drive", (1, 1.5)),
        ("highway=trunk motorroad=yes", "walk", (60, 60)),
        ("oneway=yes oneway:foot=-1", "walk", (60, 12)),
    ],
)
def test_a_rule_holds_in_an_extract_in_gdals_layer_and_in_columns(tmp_path, tags, mode, expected):
    tags = dict(tag.split("=") for tag in tags.split())
    path = saved(tmp_path, extract(tags))
    converted = pyogrio.read_dataframe(path, layer="lines", USE_CUSTOM_INDEXING="NO")
    columns = layer(**{key: [STREET.get(key), value] for key, value in (STREET | tags).items()})
    for roads in (path, converted, columns):
        assert there_and_back(roads, mode) == expected


def test_a_converted_river_is_no_road():
    notes = []
    roads = layer(highway=["residential", None], waterway=[None, "river"])
    assert there_and_back(roads, notes=notes) == (10, 10)
    assert "no highway tag (1)" in said(notes)


@pytest.mark.parametrize("form", [list, np.array, str, json.dumps, lambda v: f"(2:{','.join(v)})"])
def test_a_merged_line_takes_all_its_ways_into_account(form):
    assert there_and_back(layer(maxspeed=["30", form(["40", "60"])])) == (1.25, 1.25)
    stairs = layer(highway=["residential", form(["residential", "steps"])])
    assert there_and_back(stairs) == (10, 10) and there_and_back(stairs, "walk") == (12, 12)


def test_geofabriks_download_as_it_comes(tmp_path):
    roads = layer(osm_id=["1", "2"], fclass=["unknown", "track_grade1"], oneway=["B", "T"])
    roads.assign(maxspeed=0).to_file(tmp_path / "gis_osm_roads_free_1.shp")
    roads.assign(fclass="river").to_file(tmp_path / "gis_osm_waterways_free_1.shp")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in tmp_path.glob("gis*"):
            archive.write(file, file.name)
    assert there_and_back(tmp_path / "all.zip") == (10, 4)
    with pytest.raises(InputError, match="no road that can be travelled"):
        there_and_back(tmp_path / "all.zip/gis_osm_waterways_free_1.shp")


def test_the_layer_of_lines_is_taken_or_the_advice_works(tmp_path):
    path = tmp_path / "graph.gpkg"
    gpd.GeoDataFrame(geometry=shapely.points(ORIGIN + XY), crs=32615).to_file(path, layer="nodes")
    layer(kph=[60, 60]).to_file(path, layer="today")
    assert there_and_back(path) == (1, 1)
    layer(kph=[30, 30]).to_file(path, layer="planned")
    with pytest.raises(InputError, match="several layers of lines: today, planned") as refusal:
        there_and_back(path)
    assert there_and_back(re.search("roads='(.*)'", str(refusal.value))[1]) == (1, 1)


@pytest.mark.parametrize(
    ("values", "expected", "words"),
    [
        (["", "T", "F"], (10, 2), "T as against it"),
        (["B", "F", "T"], (2, 10), ""),
        (["F", "T", "F"], (2, 10), "T as true"),
        (["", "N", "FT"], (10, 10), "N as closed"),
        (["N", "TF", "FT"], (10, 2), "N as two-way"),
        (["", "N", "Y"], (2, 2), ""),
    ],
)
def test_letters_for_one_way_streets(values, expected, words):
    notes = []
    roads = lines(XY[DETOUR], XY[DIRECT], [(0, 2000), (0, 2500)], kph=[30] * 3, ONEWAY=values)
    assert there_and_back(roads, notes=notes) == expected
    assert words in said(notes) and ("oneway" in said(notes)) == bool(words)


@pytest.mark.parametrize(
    ("columns", "speed", "words"),
    [
        ({"mph": "25 mph"}, 25 * MILE, ""),
        ({"SPEED_MPH": 25}, 25 * MILE, ""),
        ({"SPEED_LIMI": 25}, 25, "SPEED_LIMI is taken to be in km/h"),
        ({"kph": 9999}, 40, "have no speed"),
        ({"speed_kph": 20, "maxspeed": "60 km/h"}, 60, "To use speed_kph, remove maxspeed"),
        ({"speed_kph": 20, "maxspeed": None}, 20, ""),
    ],
)
def test_columns_of_speeds(columns, speed, words):
    notes = []
    roads = layer(**{title: [value] * 2 for title, value in columns.items()})
    assert there_and_back(roads, notes=notes) == (60 / speed, 60 / speed)
    assert words in said(notes) and len(notes) == 1 + bool(words)


@pytest.mark.parametrize("mark", ['action="delete"', 'visible="false"'])
def test_a_deleted_way_is_gone(tmp_path, mark):
    text = extract({}).replace('<way id="2"', f'<way id="2" {mark}')
    assert there_and_back(saved(tmp_path, text)) == (10, 10)


@pytest.mark.parametrize("sign", [1, -1])
def test_elements_in_any_order(tmp_path, sign):
    rows = extract({"oneway": "yes"}, sign=sign).splitlines()
    relation = '<relation id="1"><member type="way" ref="2" role=""/></relation>'
    path = saved(tmp_path, "\n".join([*rows[:2], *rows[7:9], relation, *rows[2:7], rows[9]]))
    assert there_and_back(path) == (2, 10) and there_and_back(as_pbf(path)) == (2, 10)


def test_overpass_with_the_coordinates_in_the_ways(tmp_path):
    points = [{"lon": x, "lat": y} for x, y in map(TO_DEGREES.transform, *(ORIGIN + ENDS).T)]
    nodes = "".join('<nd lon="{lon}" lat="{lat}"/>'.format(**point) for point in points)
    text = f'<osm><way id="1"><bounds/>{nodes}<tag k="highway" v="residential"/></way></osm>'
    tags = {"highway": "primary", "maxspeed": 30}
    reply = {"version": 0.6, "elements": [{"type": "way", "geometry": points, "tags": tags}]}
    assert there_and_back(saved(tmp_path, text)) == (2, 2)
    assert there_and_back(saved(tmp_path, json.dumps(reply), "a.json")) == (2, 2)
    late = text.replace("</osm>", "<remark>runtime error: Query timed out</remark></osm>")
    with pytest.raises(InputError, match=r"incomplete.*timed out"):
        there_and_back(saved(tmp_path, late))


def test_a_way_does_not_jump_over_a_node_that_the_file_lacks(tmp_path):
    path = saved(tmp_path, re.sub('<node id="1".*', "", extract({}, sign=1)))
    for roads in (path, as_pbf(path)):
        notes = []
        assert there_and_back(roads, notes=notes) == (10, 10)
        assert "lacks nodes of 1 way" in said(notes)
    with pytest.raises(InputError, match="lacks the nodes of its ways"):
        there_and_back(saved(tmp_path, re.sub("<node.*", "", extract({}))))


@pytest.mark.parametrize(
    ("tags", "by_car", "on_foot"),
    [("barrier=bollard", 10, 12), ("barrier=gate", 2, 12), ("barrier=gate access=private", 10, 60)],
)
def test_barriers(tmp_path, tags, by_car, on_foot):
    inner = "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in tags.split())
    path = saved(tmp_path, re.sub('(<node id="-5".*)/>', rf"\1>{inner}</node>", extract({})))
    assert there_and_back(path, "walk") == (on_foot, on_foot)
    assert there_and_back(as_pbf(path)) == (by_car, by_car)


def test_a_square_is_walked_along_its_outline(tmp_path):
    ring, square = [0, 1, 3, 2, 0], {"highway": "pedestrian", "area": "yes"}
    shape = shapely.Polygon(ORIGIN + XY[ring])
    polygon = gpd.GeoDataFrame([square | {"osmid": 1}], geometry=[shape], crs=32615)
    for roads in (saved(tmp_path, osm(XY, [(ring, square)])), polygon):
        assert there_and_back(roads, "walk") == (12, 12)


@pytest.mark.parametrize("tag", ["tunnel", "bridge"])
def test_a_place_joins_the_street_and_not_the_tunnel_below_it(tag):
    paths = [(0, 0), (1000, 0)], [(0, 0), (0, 3000), (1000, 3000), (1000, 60)]
    roads = lines(*paths, highway=["residential"] * 2, **{tag: [None, "yes"]})
    found = times(roads, np.array([(1000, 60)]), np.zeros((1, 2)))
    assert found[0, 0] == pytest.approx(2 + 0.24)
