"""Borders street by street, on a town of square blocks."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import districting
from districting.routing.border_words import describe
from districting.routing.borders import zone_borders
from tests.routing.builders import ORIGIN, lines, osm

# Streets run east and avenues north, drawn 8 m beside the blocks' edges. None runs on the limit.
PATHS = {f"Street {n}": [(0, 200 * n + 8), (800, 200 * n + 8)] for n in (1, 2, 3)}
PATHS |= {f"Avenue {n}": [(200 * n - 8, 0), (200 * n - 8, 800)] for n in (1, 2, 3)}
ROADS = lines(*PATHS.values(), FULLNAME=list(PATHS))


def town(gap=0.0):
    corners = ORIGIN + [(200 * x, 200 * y) for y in range(4) for x in range(4)]
    blocks = shapely.box(*(corners + gap).T, *(corners + 200).T)
    frame = gpd.GeoDataFrame({"id": list("abcdefghijklmnop")}, geometry=blocks, crs=32615)
    return districting.read(frame, id="id")


TOWN = town()


def borders(own, roads=ROADS, territory=TOWN, notes=None):
    plan = np.isin(territory.ids, list(own), invert=True).astype(int)
    return zone_borders(territory, plan, roads, [] if notes is None else notes)


def legs(ring):
    return [(leg.heading, leg.name or leg.kind, round(leg.line.length, -1)) for leg in ring.legs]


@pytest.mark.parametrize("gap", [0.0, 0.3])
def test_an_inner_zone_and_the_hole_that_it_makes(gap):
    rings = borders("fgj", territory=town(gap))
    clockwise = [
        ("east", "Street 3", 200),
        ("south", "Avenue 2", 200),
        ("east", "Street 2", 200),
        ("south", "Avenue 3", 200),
        ("west", "Street 1", 400),
        ("north", "Avenue 1", 400),
    ]
    assert [legs(ring) for ring in rings[0]] == [clockwise]
    assert [(ring.hole, legs(ring)) for ring in rings[1][1:]] == [(True, clockwise)]
    outline, hole = describe(rings[1])
    assert outline.startswith("Bounded all round by the limit of the territory (through 36.1")
    assert hole.startswith("Except the area beginning where Avenue 1 meets Street 3 (36.1")
    assert hole.endswith("; then north along Avenue 1 for 400 m to the point of beginning.")


def test_where_no_street_runs():
    roads = ROADS[ROADS["FULLNAME"] != "Street 1"]
    (ring,) = borders("ab", roads)[0]
    assert legs(ring)[:3] == [("east", "a", 200), ("east", "b", 200), ("south", "Avenue 2", 200)]
    text = describe([ring], "block", "the town")[0]
    assert "then east along the border of block b for 200 m to Avenue 2; " in text
    assert "along the limit of the town, at first west, for 600 m to the point" in text


def test_speeds_and_directions_do_not_matter():
    notes = []
    assert borders("f", ROADS.assign(speed=25, oneway="left"), notes=notes) == borders("f")
    assert not notes


def test_a_zone_in_two_pieces_and_a_layer_with_no_names():
    notes = []
    first, second = describe(borders("acd", ROADS[["geometry"]], notes=notes)[0])
    assert first.startswith("Part 1 of 2") and "unit c" in first and "unit a" in second
    assert "names no street" in notes[0].message


def test_an_extracts_rivers_count_and_its_tunnels_and_cycle_tracks_do_not(tmp_path):
    xy = np.array([(0, 400), (800, 400), (0, 404), (800, 404), (0, 399), (800, 399)])
    ways = [
        ((0, 1), {"railway": "subway", "tunnel": "yes", "name": "Metro"}),
        ((2, 3), {"waterway": "river", "name": "Mill Brook"}),
        ((4, 5), {"highway": "cycleway", "name": "Brook Track"}),
    ]
    (tmp_path / "a.osm").write_text(osm(xy, ways))
    assert legs(borders("abcdefgh", tmp_path / "a.osm")[0][0])[0] == ("east", "Mill Brook", 800)


@pytest.mark.parametrize("seed", range(5))
def test_the_legs_of_any_plan_enclose_its_zones(seed):
    plan = np.random.default_rng(seed).integers(-1, 3, len(TOWN))
    for zone, rings in zone_borders(TOWN, plan, ROADS, []).items():
        area = shapely.Polygon()
        for ring in rings:
            line = shapely.LinearRing(shapely.get_coordinates([leg.line for leg in ring.legs]))
            assert not line.is_ccw
            area ^= shapely.make_valid(shapely.Polygon(line))
            for leg in ring.legs:
                followed = PATHS.get(leg.name)
                truth = shapely.LineString(ORIGIN + followed) if followed else None
                truth = truth or TOWN.shapes.union_all().boundary
                assert truth.buffer(9).covers(leg.line)
        assert (area ^ TOWN.shapes[plan == zone].union_all()).area < 5
