"""The editor's buttons, on a grid whose plans can be checked with networkx."""

import json

import networkx as nx
import numpy as np
import pytest

SIDE = 8
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))
ROW, COLUMN = np.divmod(np.arange(SIDE**2), SIDE)
QUARTERS = 2 * (ROW >= 4) + (COLUMN >= 4)
NAMES = ["a", "b", "c", "d"]


def square(row, column):
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    ring = [[(column + x) / 100, (row + y) / 100] for x, y in corners]
    return {"type": "Polygon", "coordinates": [ring]}


@pytest.fixture(scope="module")
def solve(server):
    features = [
        {
            "type": "Feature",
            "properties": {"code": f"u{unit}", "today": NAMES[QUARTERS[unit]]},
            "geometry": square(*divmod(unit, SIDE)),
        }
        for unit in range(SIDE**2)
    ]
    layer = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    [file] = server.drop({"grid.geojson": layer})
    server.only(units=file, id="code", start="today", tolerance="10%", pin=["u3=a"], generations=1)
    run = server.search()

    def ask(action, labels, zones=NAMES, refused=False, **more):
        origins = [name if name in NAMES else None for name in zones]
        request = {"action": action, "zones": zones, "origins": origins, "labels": labels.tolist()}
        request |= {"pinned": [], "locked": [], "only": []} | more
        answer = (server.refusal if refused else server.ask)("POST", f"runs/{run}/solve", request)
        return (
            answer if refused else (answer["zones"], np.array(answer["labels"]), answer["message"])
        )

    return ask


def connected(labels):
    return all(nx.is_connected(GRID.subgraph(np.flatnonzero(labels == z))) for z in set(labels))


def valid(labels, zones):
    ideal = SIDE**2 / zones
    sizes = np.bincount(labels, minlength=zones)
    return len(sizes) == zones and (abs(sizes - ideal) <= 0.1 * ideal).all() and connected(labels)


def test_what_was_painted_stays_and_overrules_an_earlier_pin(solve):
    painted = np.flatnonzero((ROW < 3) & (COLUMN == 3))
    labels = QUARTERS.copy()
    labels[painted] = 1
    zones, found, message = solve(
        "rebalance",
        labels,
        ["North", *NAMES[1:]],
        origins=NAMES,
        pinned=painted.tolist(),
        locked=[3],
    )
    assert zones == ["North", "b", "c", "d"] and valid(found, 4)
    assert (found[painted] == 1).all() and np.array_equal(found == 3, labels == 3)
    assert f"Moved {(found != labels).sum()} units" in message and (found != labels).sum() <= 3


def test_a_blank_map_is_filled_around_what_is_painted(solve):
    labels = np.full(SIDE**2, -1)
    labels[[0, 63]] = 3, 1
    _, found, message = solve("fill", labels, pinned=[0, 63])
    assert valid(found, 4) and found[[0, 63, 3]].tolist() == [3, 1, 0]
    assert message == "Placed 62 units."


def test_only_the_chosen_zones_are_redrawn(solve):
    labels = QUARTERS.copy()
    labels[ROW >= 4] = np.where(ROW[ROW >= 4] < 6, 2, 3)
    _, found, _ = solve("redraw", labels, only=[2, 3])
    assert valid(found, 4) and np.array_equal(found[ROW < 4], labels[ROW < 4])
    assert sum(found[one] != found[other] for one, other in GRID.edges) == 16


def test_stray_pieces_join_their_neighbours_unless_they_are_pinned(solve):
    labels = QUARTERS.copy()
    labels[[0, 1, 63]] = 3, 3, 0
    _, found, message = solve("mend", labels, pinned=[63])
    assert np.flatnonzero(found != QUARTERS).tolist() == [63] and "Left 1 piece" in message


def test_a_zone_is_split_in_halves_and_the_plan_then_rebalanced(solve):
    zones, found, _ = solve("split", QUARTERS, only=[1])
    assert zones[:4] == NAMES and np.bincount(found).tolist() == [16, 8, 16, 16, 8]
    assert connected(found) and np.array_equal(found[QUARTERS != 1], QUARTERS[QUARTERS != 1])
    assert valid(solve("rebalance", found, zones)[1], 5)


def test_a_removed_zone_goes_to_its_neighbours(solve):
    zones, found, _ = solve("remove", QUARTERS, only=[1])
    assert zones == ["a", "c", "d"] and connected(found) and set(found[QUARTERS == 1]) == {0, 2}
    assert valid(solve("rebalance", found, zones)[1], 3)


def test_an_edit_that_cannot_be_balanced_is_refused_with_the_reason(solve):
    labels = np.where(ROW < 5, 0, QUARTERS)
    pinned = np.flatnonzero(ROW < 5).tolist()
    assert "40" in solve("rebalance", labels, pinned=pinned, refused=True)["error"]
    assert "Reload" in solve("mend", labels[:5], refused=True)["error"]
    assert "Reload" in solve("split", labels, only=[9], refused=True)["error"]
