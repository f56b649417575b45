"""Minutes over roads, against networkx and against sums by hand."""

import gzip
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

from districting.errors import InputError
from districting.routing import limits
from tests.routing.builders import ORIGIN, lines, osm, times

# Tags, the speeds of a car along the way and against it, and whether it may be walked.
KINDS = [
    ({"highway": "residential"}, 30, 30, True),
    ({"highway": "primary", "maxspeed": "25 mph"}, 40.2336, 40.2336, True),
    ({"highway": "secondary", "oneway": "yes", "maxspeed": "70"}, 70, 0, True),
    ({"highway": "tertiary", "oneway": "-1", "maxspeed": "DE:urban"}, 0, 50, True),
    ({"highway": "residential", "junction": "roundabout"}, 30, 0, True),
    ({"highway": "motorway"}, 100, 0, False),
    ({"highway": "footway", "access": "yes"}, 0, 0, True),
    ({"highway": "service", "access": "private"}, 0, 0, False),
    ({"highway": "primary", "access": "no", "foot": "yes"}, 0, 0, True),
    ({"highway": "primary", "vehicle": "no", "motorcar": "yes", "foot": "no"}, 60, 60, False),
    ({"highway": "construction"}, 0, 0, False),
    ({"waterway": "river"}, 0, 0, False),
]


@pytest.mark.parametrize("mode", ["drive", "walk"])
@pytest.mark.parametrize("seed", range(3))
def test_times_over_an_extract_equal_those_of_networkx(tmp_path, mode, seed):
    rng, lattice = np.random.default_rng(seed), nx.grid_2d_graph(8, 8)
    xy = np.array(lattice.nodes) * 400 + rng.uniform(-100, 100, (64, 2))
    graph, ways = nx.DiGraph(), []
    for one, other in nx.convert_node_labels_to_integers(lattice).edges:
        tags, along, against, walked = KINDS[rng.integers(len(KINDS)) * (rng.random() < 0.7)]
        ways.append(((one, other), tags))
        speeds = (along, against) if mode == "drive" else (5 * walked, 5 * walked)
        for arc, speed in zip([(one, other), (other, one)], speeds, strict=True):
            if speed:
                graph.add_edge(*arc, weight=np.linalg.norm(xy[one] - xy[other]) / 1000 / speed * 60)
    path = tmp_path / "roads; a!b.osm"
    path.write_text(osm(xy, ways))
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))
    truth = [nx.single_source_dijkstra_path_length(graph, home) for home in nodes[::9]]
    expected = [[from_home[node] for from_home in truth] for node in nodes]
    assert len(nodes) > 20
    np.testing.assert_allclose(times(path, xy[nodes], xy[nodes[::9]], mode), expected, atol=0.005)


def test_places_join_a_road_between_its_points_and_mind_its_direction():
    ring = [(0, 0), (4000, 0), (4000, 4000), (0, 4000), (0, 0)]
    roads = lines(ring, speed=[60], oneway=[True]).to_crs(4326)
    found = times(roads, np.array([(3000, 250), (1000, 0)]), np.array([(2000, -500)]))
    np.testing.assert_allclose(found[:, 0], [2 + 1 + 1, 2 + 15], atol=1e-4)


def test_drawn_lines_meet_at_loose_ends_and_at_crossings():
    notes = []
    roads = lines([(0, 0), (2000, 0)], [(1000, -1000), (1000, 1000)], [(1000.5, 500), (2000, 500)])
    found = times(roads, np.array([(1000, -1000), (2000, 500)]), np.zeros((1, 2)), "walk", notes)
    np.testing.assert_allclose(found[:, 0], [24, 30], atol=0.02)
    assert "taken as junctions" in notes[0].message


def test_a_crossing_is_a_bridge_where_the_other_junctions_share_a_point():
    loop = [(0, 0), (2000, 0), (2000, 1000), (1000, 1000), (1000, -1000)]
    roads = lines(
        *pairwise(loop), [(2000, 0), (3000, 0)], [(2000, 1000), (3000, 1000)], mph=[1] * 6
    )
    found = times(roads, np.array([(1000, -1000), (3000, 0)]), np.zeros((1, 2)))
    np.testing.assert_allclose(found[:, 0], np.array([6, 3]) * 60 / 1.609344)


def test_units_far_from_roads_or_cut_off_are_named():
    notes = []
    roads = lines([(0, 0), (9000, 0)], [(0, 3000), (300, 3000)], speed=[60, 60])
    found = times(
        roads, np.array([(1000, 0), (5000, 1000), (0, 3000)]), np.zeros((1, 2)), notes=notes
    )
    np.testing.assert_allclose(found[:, 0], [1, 5 + 4, 12])
    named = {note.kind: note.units for note in notes if note.units}
    assert named == {"far-from-roads": ("1",), "cut-off": ("2",)}


def test_an_island_with_its_own_home_is_out_of_the_others_reach():
    roads = lines([(0, 0), (4000, 0)], [(0, 3000), (4000, 3000)], speed=[60, 60])
    found = times(roads, np.array([(1000, 0), (2000, 3000)]), np.array([(0, 0), (0, 3000)]))
    np.testing.assert_allclose(found, [[1, np.inf], [np.inf, 2]])


STREET = [(0, 0), (1000, 0)]
EXTRACT = osm(np.array(STREET), [((0, 1), {"highway": "residential"})])


def test_a_packed_extract(tmp_path):
    (tmp_path / "a.osm.gz").write_bytes(gzip.compress(EXTRACT.encode()))
    found = times(tmp_path / "a.osm.gz", np.array(STREET), np.zeros((1, 2)))
    np.testing.assert_allclose(found[:, 0], [0, 2], atol=0.005)


@pytest.mark.parametrize(
    ("roads", "words"),
    [
        (lines(STREET, highway=["footway"]), "no road that can be travelled by car"),
        (lines(STREET, oneway=["yes"]), "allows a way back"),
        (lines(STREET, oneway=["left"]), "oneway takes yes, no"),
        (lines([(0, 90_000), (1000, 90_000)]), "Most units are over 20 km"),
        (gpd.GeoDataFrame(geometry=[shapely.Point(ORIGIN)], crs=32615), "has no lines"),
        (EXTRACT[:-30].encode(), "truncated or damaged"),
        (b"\0\0\0\r\n\tOSMHeader\x18s" + b"x" * 50, "truncated or damaged"),
        (7, "takes a file"),
    ],
)
def test_roads_that_cannot_serve_are_refused(tmp_path, roads, words):
    if isinstance(roads, bytes):
        (tmp_path / "a.osm").write_bytes(roads)
        roads = tmp_path / "a.osm"
    with pytest.raises(InputError, match=words):
        times(roads, np.array(STREET), np.zeros((1, 2)))


@pytest.mark.parametrize("limit", ["MOST_EXTRACT_BYTES", "MOST_ROAD_POINTS"])
def test_size_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    (tmp_path / "a.osm").write_text(EXTRACT)
    with pytest.raises(InputError, match=r"the limit is .* Clip the roads"):
        times(tmp_path / "a.osm", np.array(STREET), np.zeros((1, 2)))
