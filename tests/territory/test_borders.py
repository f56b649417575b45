"""Neighbours and border lengths, against geometry worked out by hand, shapely and libpysal."""

from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from libpysal.graph import Graph
from shapely import Polygon, box

from benchmarks import generated
from districting import pairs, read
from districting.errors import InputError
from districting.territory.pieces import scattered_note
from tests.territory.made import borders, edges, grid_edges, layer, noted, squares

SAMPLES = Path(__file__).parents[2] / "sample_data"


@pytest.mark.parametrize("grow", [0, 0.01, -0.01, -0.4, 0.6, 5, 30])
@pytest.mark.parametrize("angle", [0, 17])
def test_a_grid_has_its_rook_edges_when_shrunk_or_grown(grow, angle):
    cells = [shapely.affinity.rotate(cell, angle, (0, 0)) for cell in squares(grow=grow)]
    territory = read(layer(cells), islands="error")
    assert edges(territory) == grid_edges()
    assert territory.border == pytest.approx(1000, abs=0.001 + 6 * abs(grow))
    assert territory.outer.sum() == 20
    assert bool(territory.notes) == bool(grow)


@pytest.mark.parametrize("seed", range(4))
def test_squares_digitised_one_by_one_keep_their_neighbours(seed):
    rng = np.random.default_rng(seed)
    rings = [shapely.get_coordinates(cell.segmentize(rng.uniform(90, 400))) for cell in squares()]
    shaken = [Polygon(ring[:-1] + rng.uniform(-0.3, 0.3, ring[:-1].shape)) for ring in rings]
    territory = read(layer(shaken), islands="error")
    assert edges(territory) == grid_edges()
    assert territory.border == pytest.approx(1000, abs=3)
    assert territory.outer.sum() == 20


@pytest.mark.parametrize("grow", [0, 0.01, -0.01])
def test_queen_adds_the_corners_with_no_length(grow):
    territory = read(layer(squares(grow=grow)), contiguity="queen")
    assert len(territory.edges) == 60 + 50
    assert {edge for edge, length in borders(territory).items() if length} == grid_edges()


def test_snap_sets_the_widest_gap():
    wide = layer(squares(grow=-10))
    assert len(read(wide, islands="keep").edges) == 0
    for snap in (25, 900):
        territory = read(wide, snap=snap, islands="error")
        assert (edges(territory), territory.outer.sum()) == (grid_edges(), 20)
    assert len(read(layer(squares(grow=-0.01)), snap=0, islands="keep").edges) == 0
    for snap in (-1, float("nan"), 1e9):
        with pytest.raises(InputError, match="snap="):
            read(wide, snap=snap)


@pytest.mark.parametrize(
    "shapes",
    [
        [box(0, 0, 1000, 1000), box(1000, 1000, 2000, 2000)],
        [box(0, 0, 1000, 1000), Polygon([(1000, 500), (2000, 0), (2000, 1000)])],
        [box(0, 0, 1000, 1000), Polygon([(0, 1000), (1000, 1100), (0, 2000)])],
        [shapely.Point(0, 0).buffer(500), shapely.Point(1000, 0).buffer(500)],
    ],
    ids=["corners", "tip", "wedge", "circles"],
)
def test_touching_at_a_point_is_queen_but_not_rook(shapes):
    assert not edges(read(layer(shapes), islands="keep"))
    assert edges(read(layer(shapes), islands="keep", contiguity="queen")) == {(0, 1)}


def test_a_thin_unit_parts_its_neighbours():
    strip = [box(0, 0, 1000, 1000), box(1000, -1, 1000.5, 1001), box(1000.5, 0, 2000, 1000)]
    assert edges(read(layer(strip), snap=1)) == {(0, 1), (1, 2)}


@settings(max_examples=25)
@given(
    st.lists(st.sets(st.integers(0, 20), min_size=2, max_size=6), min_size=2, max_size=4),
    st.randoms(),
)
def test_bricks_with_no_shared_vertex_agree_with_shapely(courses, random):
    bricks = []
    for row, joints in enumerate(courses):
        for left, right in pairwise(sorted(joints)):
            corners = left * 100, row * 90, right * 100, row * 90 + 90
            bricks.append(box(*corners, ccw=random.random() < 0.5))
    shared = shapely.length(shapely.intersection(np.array(bricks)[:, None], bricks))
    expected = {(i, j): shared[i, j] for i, j in np.argwhere(np.triu(shared, 1) > 0).tolist()}
    assert borders(read(layer(bricks), islands="keep")) == pytest.approx(expected)


def test_t_junctions_survive_the_projection_of_long_sides():
    bricks = [box(0, 0, 4, 1), box(0, 1, 1.3, 2), box(1.3, 1, 1.5, 2), box(1.5, 1, 4, 2)]
    territory = read(layer(bricks, 4326, origin=[-100, 44]), islands="error")
    assert edges(territory) == {(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)}
    # A degree of longitude at 45° north is 78,847 m.
    assert borders(territory)[0, 2] == pytest.approx(0.2 * 78_847, rel=0.002)


@pytest.mark.parametrize("name", ["georgia_counties", "north_carolina_counties"])
@pytest.mark.parametrize("rule", ["rook", "queen", "strict"])
def test_real_layers_agree_with_libpysal(name, rule):
    counties = gpd.read_file(SAMPLES / f"{name}.zip")
    theirs = Graph.build_contiguity(counties, rook=rule != "queen").adjacency.index
    assert edges(read(counties, contiguity=rule)) == {(i, j) for i, j in theirs if i < j}


def test_strict_leaves_out_overlaps_and_keeps_their_border_as_a_seam():
    shapes = [box(0, 0, 1000.1, 1000), box(1000, 0, 2000, 1000), box(2000, 0, 3000, 1000)]
    territory = read(layer(shapes), contiguity="strict", islands="keep")
    assert edges(territory) == {(1, 2)}
    assert territory.seams.tolist() == [[0, 1]]


def test_borders_give_the_perimeter_of_a_dissolved_zone():
    territory = read(generated.layer(400))
    zone = territory.xy[:, 0] < np.median(territory.xy[:, 0])
    inside = territory.border[zone[territory.edges].all(axis=1)]
    perimeter = territory.perimeter[zone].sum() - 2 * inside.sum()
    assert perimeter == pytest.approx(territory.shapes[zone].union_all().length)
    rim = territory.shapes.union_all().exterior
    assert (territory.outer == (territory.shapes.intersection(rim).length > 0)).all()


def test_the_shore_of_a_lake_is_not_the_outside():
    cells = squares(5)
    del cells[12]
    assert read(layer(cells)).outer.sum() == 16


@pytest.mark.parametrize("has_hole", [True, False])
def test_a_unit_inside_a_unit(has_hole):
    inner, outer = box(400, 400, 600, 600), box(0, 0, 1000, 1000)
    territory = read(layer([outer - inner if has_hole else outer, inner]), islands="error")
    assert borders(territory) == {(0, 1): 800}
    assert territory.area.tolist() == [960_000, 40_000]
    assert territory.outer.tolist() == [True, False]
    assert has_hole or noted(territory, "repaired") == ("1",)


def test_units_with_the_same_shape_are_neighbours():
    territory = read(layer([*squares(2), squares(2)[0]]), islands="error")
    assert {(0, 4), (1, 4), (2, 4)} <= edges(territory)
    assert noted(territory, "overlap") == ("0", "4")
    shared = np.bincount(territory.edges.ravel(), territory.border.repeat(2))
    assert (shared <= territory.perimeter + 1e-6).all()


def test_a_multipart_unit_is_named_only_where_its_zone_looks_disconnected():
    a, b, c, d = (box(x, 0, x + 1000, 1000) for x in range(0, 4000, 1000))
    territory = read(layer([shapely.MultiPolygon([a, c]), b, d]))
    assert noted(territory, "multipart") == ("0",)
    assert not scattered_note(territory, np.array([0, 0, 1]), ["A", "B"], "plan")
    (note,) = scattered_note(territory, np.array([1, 0, 1]), ["A", "B"], "plan")
    assert note.units == ("0",)
    assert ": B." in note.message


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), max_size=40))
def test_components_agree_with_networkx(links):
    graph = nx.empty_graph(30)
    graph.add_edges_from(links)
    label = pairs.components(30, pairs.distinct(links))
    ours = [set(np.flatnonzero(label == each)) for each in range(label.max() + 1)]
    assert ours == sorted(nx.connected_components(graph), key=min)
