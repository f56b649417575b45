"""Every kind of territory on the map: untidy polygons, points, bare graphs, very many units."""

import json

import networkx as nx
import numpy as np
import pytest
import shapely

import districting
from districting.display.arcs import OUTSIDE, unit_arcs
from districting.page import territory_map, topology
from tests.page.made import (
    SIDE,
    SOUTH,
    WEST,
    grid,
    page_of,
    same_partition,
    scattered_zones,
    six_by_six_plans,
    squares,
    territory_of,
)

PLANS = six_by_six_plans()


def bricks():
    """Rows shifted against each other, so that neighbours share no vertex."""
    shift = np.repeat(np.arange(36) // 6 % 2 * SIDE / 3, 5)
    return shapely.transform(squares(6, 6), lambda xy: xy + np.outer(shift, [1, 0]))


def wavy():
    def bend(xy):
        return xy + 60 * np.sin(xy[:, ::-1] / 50) + 3 * np.sin(xy[:, ::-1])

    return shapely.transform(shapely.segmentize(squares(6, 6), 125), lambda xy: bend(xy.round(6)))


UNTIDY = {
    "squares": lambda: squares(6, 6),
    "bricks": bricks,
    "wavy": wavy,
    "gaps": lambda: shapely.buffer(squares(6, 6), -0.01, join_style="mitre"),
    "overlaps": lambda: shapely.buffer(squares(6, 6), 0.01, join_style="mitre"),
}


@pytest.mark.parametrize("kind", UNTIDY)
def test_each_border_is_stored_once_and_simplifying_opens_no_gap(kind):
    land = territory_of(UNTIDY[kind]())
    arcs = unit_arcs(land)
    inner = arcs.right != OUTSIDE
    shapes = land.shapes.to_numpy()
    shared = (
        shapely.length(shapes).sum() - shapely.union_all(shapely.buffer(shapes, 0.1)).length
    ) / 2
    assert shapely.length(arcs.lines[inner]).sum() == pytest.approx(shared, rel=1e-3)
    rough = arcs.simplified(land.area, most_points=250)
    faces = shapely.get_parts(shapely.polygonize(rough.lines))
    assert len(faces) == 36 and shapely.coverage_is_valid(faces)
    whole = shapely.coverage_union_all(faces)
    assert whole.geom_type == "Polygon" and not whole.interiors
    assert whole.area == pytest.approx(land.area.sum(), rel=0.02)


def test_holes_and_units_inside_units_keep_their_own_zone(visit):
    outer = squares(3, 1)
    inner = shapely.buffer(outer[0], -150).intersection(shapely.box(0, 0, WEST + 350, 1e7))
    land = territory_of([outer[0].difference(inner), *outer[1:], inner])
    labels = np.array([0, 0, 1, 1])
    reader = visit(page_of(land, {"plan": labels}, criteria={"no_contiguity": True}))
    assert same_partition(reader.colours(land), labels)
    assert reader.tooltip(land, 3).startswith("id 003 Zone 2")


def test_units_with_the_same_shape_do_not_spoil_the_map(visit):
    land = territory_of(squares(3, 1)[[0, 1, 2, 2]])
    labels = np.array([0, 0, 1, 1])
    reader = visit(page_of(land, {"plan": labels}))
    assert same_partition(reader.colours(land), labels)
    assert "Zone 2" in reader.tooltip(land, 3)


def test_a_territory_across_the_antimeridian_is_drawn_whole(visit):
    west = np.array([178, 179, -180, -179])
    land = territory_of(shapely.box(west, -17, west + 1, -16), crs=4326)
    reader = visit(page_of(land, {"plan": np.array([0, 0, 1, 1])}))
    width = "districting.map.getBounds().getEast() - districting.map.getBounds().getWest()"
    assert 4 < reader.page.evaluate(width) < 5


def test_points_are_drawn_in_their_cells_even_where_they_coincide(visit):
    places = np.random.default_rng(1).uniform(0, 9000, (40, 2)) + np.array([WEST, SOUTH])
    places[1] = places[0]
    land = territory_of(shapely.points(places))
    labels = scattered_zones(land, 3, 0)
    reader = visit(
        page_of(land, {"plan": labels}, criteria={"no_contiguity": True, "tolerance": "99%"})
    )
    assert same_partition(reader.colours(land), labels)
    x, y = reader.spots(land)[20].astype(int)
    dot, beside = reader.pixels()[y, [x, x + 9]].sum(axis=1)
    assert beside > dot + 30
    assert reader.tooltip(land, 20).startswith("id 020")


def test_a_few_far_points_take_neither_the_first_view_nor_its_colour(visit):
    places = np.random.default_rng(1).uniform(0, 9000, (60, 2))
    places[:2] = [[200_000, 0], [0, 300_000]]
    land = territory_of(shapely.points(places + np.array([WEST, SOUTH])))
    reader = visit(page_of(land, {"plan": scattered_zones(land, 3, 0)}))
    box = reader.page.locator(".map-slot").bounding_box()
    assert np.ptp(reader.spots(land)[2:, 1]) > 0.7 * box["height"]
    assert "2 far points" in reader.texts(".leaflet-control-attribution")[0]
    reader.page.click(".fit")
    reader.page.wait_for_function(
        "districting.page.panes[0].view.overlay.getBounds().getNorth() > 44"
    )
    spots, pixels = reader.spots(land).astype(int), reader.pixels()
    assert box["y"] < spots[1, 1] < spots[0, 1] < box["y"] + box["height"]
    on, between = (tuple(pixels[y, x]) for x, y in (spots[1], (3 * spots[1] + spots[2]) // 4))
    assert on != between == (0xF3, 0xF5, 0xF7)


@pytest.mark.parametrize("placed", [True, False])
def test_a_graph_is_sketched_with_or_without_coordinates(visit, tmp_path, placed):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6))
    for node, data in graph.nodes.items():
        data |= {"people": 1} | ({"x": node % 6 * 1e3, "y": node // 6 * 1e3} if placed else {})
    (tmp_path / "graph.json").write_text(json.dumps(nx.adjacency_data(graph)))
    land = districting.read(tmp_path / "graph.json")
    reader = visit(page_of(land, PLANS))
    assert "A sketch" in reader.texts(".leaflet-control-attribution")[0]
    assert reader.texts(".leaflet-control-scale") == []
    box = {
        name: int(value) for name, value in reader.page.locator(".map-slot").bounding_box().items()
    }
    seen = reader.pixels()[box["y"] :, box["x"] :][: box["height"], : box["width"]].reshape(-1, 3)
    areas = np.sort(np.unique(seen @ [65536, 256, 1], return_counts=True)[1])
    # The background and three zones of like size.
    assert areas[-4] > len(seen) / 12 > 5 * areas[-5]
    assert visit(territory_map(land)).texts("#subtitle") == [
        "36 units · 60 adjacencies · 1 component"
    ]


@pytest.mark.parametrize(
    "graph",
    [nx.empty_graph(2), nx.star_graph(9), nx.path_graph(5), nx.gnm_random_graph(60, 40, seed=1)],
)
def test_graphs_with_no_good_layout_are_sketched_too(visit, tmp_path, graph):
    nx.set_node_attributes(graph, 1, "people")
    (tmp_path / "graph.json").write_text(json.dumps(nx.adjacency_data(graph)))
    land = districting.read(tmp_path / "graph.json", islands="keep")
    reader = visit(page_of(land, {"p": np.arange(len(land)) % 2}, criteria={"no_contiguity": True}))
    assert sorted(reader.texts(".zone-label")) == ["1", "2"]


def test_past_the_limit_zones_alone_are_drawn_and_plans_still_compare_and_download(
    visit, monkeypatch
):
    monkeypatch.setattr(topology, "MOST_UNITS_DRAWN", 7)
    land = grid()
    reader = visit(page_of(land, PLANS, existing=["ragged"]))
    assert reader.texts("#plans .name") == ["ragged", "columns", "corner"]
    assert "1 more plan did not fit" in reader.texts("#subtitle")[0]
    reader.choose("ragged")
    assert same_partition(reader.colours(land), PLANS["ragged"])
    assert "Zone 1 people" in reader.tooltip(land, 14)
    assert [int(zone) - 1 for _, zone in reader.download()[2][1:]] == PLANS["ragged"].tolist()
    reader.compare_with("columns")
    assert reader.texts("#moves b") == ["3", str(land.table["people"][[2, 14, 26]].sum())]


@pytest.mark.parametrize("limit", [100, 5])
def test_inspect_draws_the_graph_islands_bridges_and_repairs(visit, monkeypatch, limit):
    monkeypatch.setattr(topology, "MOST_UNITS_DRAWN", limit)
    shapes = squares(6, 2)[[0, 1, 2, 6, 7, 8, 5]]
    west, south, east, north = shapes[0].bounds
    spike = [(west, south), (west - 300, south - 300), (west, south)]
    shapes[0] = shapely.Polygon([*spike, (east, south), (east, north), (west, north)])
    land = territory_of(shapes)
    reader = visit(territory_map(land))
    assert reader.texts("#notes p") == [note.message for note in land.notes]
    assert reader.texts("#bridges li") == ["002 – 006"]
    spots = reader.spots(land)
    probes = {
        "Islands": spots[6] + 20,
        "Repairs": spots[0] + 20,
        "Bridges": (spots[2] + spots[6]) / 2,
    } | ({"Graph": (3 * spots[4] + spots[5]) / 4} if limit > len(land) else {})
    for layer in probes:
        before = reader.pixels()
        reader.switch(layer)
        changed = (reader.pixels() != before).any(axis=2)
        near = {
            name: changed[int(y) - 2 : int(y) + 3, int(x)].any() for name, (x, y) in probes.items()
        }
        assert [name for name in probes if near[name]] == [layer]
    if limit > len(land):
        assert "Bridged to 002" in reader.tooltip(land, 6)
    zoom = reader.page.evaluate("districting.map.getZoom()")
    reader.page.locator("#notes button").first.click()
    reader.page.wait_for_function(f"districting.map.getZoom() > {zoom} + 0.5")
