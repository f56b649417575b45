"""Bridges, links and the user's own weights."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from libpysal.graph import Graph
from shapely import box

from districting import read
from districting.errors import InputError
from districting.territory.graphs import islands
from tests.territory.made import borders, edges, grid_edges, layer, noted, said, squares, written


def test_an_island_is_bridged_to_the_nearest_shore_not_the_nearest_centre():
    given = layer([box(0, 0, 9000, 1000), box(9000, 0, 9100, 900), box(8800, 1100, 8900, 1200)])
    territory = read(given, id="code")
    assert territory.bridges.tolist() == [[0, 2]]
    assert borders(territory) == {(0, 1): 900, (0, 2): 0}
    assert noted(territory, "islands") == ("000", "002")
    assert edges(read(given, islands="keep")) == {(0, 1)}
    with pytest.raises(InputError, match=r"largest: 002.*links="):
        read(given, id="code", islands="error")


@pytest.mark.parametrize("long_shore", [1, 200])
@pytest.mark.parametrize("share", [0.15, 0.45])
def test_bridges_are_a_minimum_spanning_tree(monkeypatch, share, long_shore):
    monkeypatch.setattr(islands, "_LONG_SHORE", long_shore)
    cells = np.array(squares(14))[np.random.default_rng(2).random(196) < share]
    territory = read(layer(cells))
    distance = shapely.distance(cells[:, None], cells)
    complete = nx.from_numpy_array(distance + 1)
    shortest = nx.minimum_spanning_tree(complete).size("weight") - (len(cells) - 1)
    assert distance[tuple(territory.bridges.T)].sum() == pytest.approx(shortest)
    land = nx.empty_graph(len(cells))
    land.add_edges_from(edges(read(layer(cells), islands="keep")))
    assert len(territory.bridges) == nx.number_connected_components(land) - 1
    land.add_edges_from(territory.bridges.tolist())
    assert nx.is_connected(land)


@pytest.mark.parametrize(
    "content",
    [
        "from,to,action\n003,000,add\n001,000,remove\n",
        "3;0\n1;0;Remove\n",
        "1;0;-\n3;0;+\n",
        "Ferries and bays\n\nACTION\tA\tB\tnote\nadd\t000\t003\tferry\nremove\t000\t001\tbay\n",
    ],
)
def test_links_add_and_remove_both_ways(tmp_path, content):
    territory = read(layer(squares(2)), id="code", links=written(tmp_path / "l.csv", content))
    assert borders(territory) == {(0, 2): 1000, (0, 3): 0, (1, 3): 1000, (2, 3): 1000}
    assert (territory.seams.tolist(), territory.seam_border.tolist()) == ([[0, 1]], [1000])


def test_a_link_replaces_a_bridge_and_a_removed_link_is_not_bridged_again():
    row = layer([box(x, 0, x + 1000, 1000) for x in (0, 1000, 2000, 3500)])
    links = pd.DataFrame([(0, 3, "add"), (0, 1, "remove")], columns=["a", "b", "action"])
    territory = read(row, links=links)
    assert edges(territory) == {(0, 3), (1, 2), (2, 3)}
    assert territory.bridges.tolist() == [[2, 3]]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("a,b\n000,001\n000,099\n", "line 3: '099' is not an id"),
        ("098,099\n000,001\n", "line 1: '098' is not an id"),
        ("000,000\n", "itself"),
        ("000,001,remov\n", "add or remove"),
        ("000,001,add\n001,000,remove\n", "both adds and removes"),
        ("000\n001\n", "two columns"),
    ],
)
def test_faulty_links(tmp_path, content, fault):
    with pytest.raises(InputError, match=fault):
        read(layer(squares(2)), id="code", links=written(tmp_path / "l.csv", content))


PATH = "{3} 1\n{0}\n{0} 2\n{3} {1}\n{1} 2\n{0} {2}\n{2} 1\n{1}\n"


@pytest.mark.parametrize(
    ("name", "content", "id"),
    [
        ("w.gal", "4\n" + PATH.format("000", "001", "002", "003"), "code"),
        ("w.gal", "0 4 units code\n" + PATH.format("000", "001", "002", "003"), None),
        ("w.gal", "4\n" + PATH.format(0, 1, 2, 3), "code"),
        ("w.gal", "4\n" + PATH.format(1, 2, 3, 4), None),
        ("w.gwt", "0 4 units code\n3 0 1\n0 3 1\n0 1 1\n1 0 1\n1 2 1\n2 1 1\n", "code"),
    ],
)
def test_weights_replace_the_graph(tmp_path, name, content, id):
    territory = read(layer(squares(2)), id=id, weights=written(tmp_path / name, content))
    assert borders(territory) == {(0, 1): 1000, (0, 3): 0, (1, 2): 0}
    assert territory.seams.tolist() == [[0, 2], [1, 3], [2, 3]]
    assert name in said(territory)


@pytest.mark.parametrize("form", ["object", "gal", "gwt"])
def test_weights_from_libpysal_with_an_island(tmp_path, form):
    given = layer([*squares(2), box(3000, 0, 4000, 900)])
    weights = Graph.build_contiguity(given.set_index("code"))
    if form != "object":
        getattr(weights, f"to_{form}")(weights := tmp_path / f"w.{form}")
    territory = read(given, id="code", weights=weights)
    assert edges(territory) == grid_edges(2) | {(1, 4)}


@pytest.mark.parametrize(
    ("content", "fault"),
    [("2\na 1\nb\nb 1\na\n", "is for 2 units"), ("4\n" + PATH.format(*"abcd"), "not in code: d")],
)
def test_weights_for_another_layer(tmp_path, content, fault):
    with pytest.raises(InputError, match=fault):
        read(layer(squares(2)), id="code", weights=written(tmp_path / "w.gal", content))
