"""The user's own graph finds its units, however the rows are ordered."""

import json

import numpy as np
import pytest
from libpysal.graph import Graph
from libpysal.weights import W
from shapely import box

from districting import read
from districting.errors import InputError
from tests.territory.made import edges, grid_edges, layer, said, squares, written

GRID = layer(squares(5))
SHUFFLED = GRID.sample(frac=1, random_state=3)
# One adjacency less than the grid has, to show that the weights are used.
LINKS = grid_edges(5) - {(0, 1)}


def lists(labels, links=LINKS):
    found = {label: [] for label in labels}
    for one, other in links:
        found[labels[one]].append(labels[other])
        found[labels[other]].append(labels[one])
    return found


def cells(territory):
    """The edges, between cells of the grid in place of rows."""
    cell = territory.table["code"].astype(int).to_numpy()
    return set(map(tuple, np.sort(cell[territory.edges]).tolist()))


@pytest.fixture(params=["Graph", "W", "gal", "gwt", "json"])
def weights(request, tmp_path):
    def made(labels, links=LINKS):
        listed, path = lists(list(labels), links), tmp_path / f"w.{request.param}"
        if request.param == "json":
            return written(path, json.dumps({str(k): [*map(str, v)] for k, v in listed.items()}))
        if request.param == "W":
            return W(listed, silence_warnings=True)
        graph = Graph.from_dicts(listed)
        if request.param == "Graph":
            return graph
        getattr(graph, f"to_{request.param}")(path)
        return path

    return made


def test_by_id(weights):
    territory = read(SHUFFLED.reset_index(drop=True), id="code", weights=weights(GRID["code"]))
    assert cells(territory) == LINKS
    assert "matched by code." in said(territory)


@pytest.mark.parametrize("id", [None, "name"])
@pytest.mark.parametrize("labels", [range(25), range(1, 26), [f"u{n}" for n in range(25)]])
def test_by_the_frames_index(weights, labels, id):
    units = GRID.assign(name="n" + GRID["code"]).set_axis(labels).iloc[SHUFFLED.index]
    territory = read(units, id=id, weights=weights(labels))
    assert cells(territory) == LINKS
    assert "matched by the frame's index." in said(territory)


def test_by_position_where_the_shapes_prove_it(weights):
    row_of_cell = SHUFFLED.index.argsort().tolist()
    territory = read(SHUFFLED, weights=weights(row_of_cell))
    assert cells(territory) == LINKS
    assert "matched by row number from 0." in said(territory)


def test_reordered_rows_that_nothing_names_are_refused(weights):
    with pytest.raises(InputError, match=r"another order.*id="):
        read(SHUFFLED.reset_index(drop=True), weights=weights(range(25)))


def test_a_few_reordered_rows_are_pointed_out(weights):
    order = np.arange(25)
    order[[6, 18]] = 18, 6
    territory = read(GRID.iloc[order].reset_index(drop=True), weights=weights(range(25)))
    assert "Check that the rows are in its order" in said(territory)


def test_a_graph_unlike_the_layers_is_taken_by_id_unless_the_index_fits_too(weights):
    far = {(cell, cell + 7) for cell in range(18)}
    units = SHUFFLED.reset_index(drop=True)
    assert cells(read(units, id="code", weights=weights(range(25), far), islands="keep")) == far
    with pytest.raises(InputError, match=r"fit both .*index"):
        read(units.set_axis(range(24, -1, -1)), id="code", weights=weights(range(25), far))


def test_a_neighbour_list_with_an_outside_and_a_one_way_link(tmp_path):
    listed = {"000": ["001", "OUT_OF_STATE"], "001": ["000", "003"], "002": ["003"], "003": ["002"]}
    path = written(tmp_path / "n.json", json.dumps(listed | {"OUT_OF_STATE": ["000"]}))
    assert edges(read(layer(squares(2)), id="code", weights=path)) == {(0, 1), (1, 3), (2, 3)}


def test_links_of_nearest_neighbours_are_taken_both_ways_with_a_note():
    one_way = W({0: [1], 1: [0], 2: [0], 3: [1]}, silence_warnings=True)
    territory = read(layer(squares(2)), weights=one_way)
    assert edges(territory) == {(0, 1), (0, 2), (1, 3)}
    assert "both ways: 0 – 2, 1 – 3." in said(territory)


def test_other_json_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"n\.json"):
        read(GRID, weights=written(tmp_path / "n.json", '{"a": 1}'))


def test_the_graph_is_libpysals_by_id():
    units = layer([*squares(3), box(9000, 0, 9900, 900)]).sample(frac=1, random_state=1)
    territory = read(units, id="code", islands="keep")
    theirs = Graph.build_contiguity(units.set_index("code"))
    assert territory.graph.unique_ids.tolist() == units["code"].tolist()
    assert territory.graph.neighbors == theirs.neighbors
    assert territory.graph.isolates.tolist() == ["009"]
    assert (territory.graph.sparse != theirs.sparse).nnz == 0
    assert territory.graph.lag(np.arange(10)).tolist() == theirs.lag(np.arange(10)).tolist()
    again = read(units.iloc[::-1], id="code", weights=territory.graph, islands="keep")
    assert cells(again) == grid_edges(3)
