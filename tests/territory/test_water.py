"""Water units, which would join two shores."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from districting import read, score
from districting.errors import InputError
from districting.territory.pieces import scattered_note
from tests.territory.made import edges, grid_edges, layer, noted, said, squares, written

# A bay of two cells runs north from the middle of the south side of a 3×3 grid.
BAY = np.isin(np.arange(9), [1, 4])
ACROSS = np.array([0, 0, 0, 0, 0, 0, 1, 1, 1])
AROUND = np.array([0, 0, 1, 0, 0, 1, 0, 1, 1])


def bay(**columns):
    return layer(squares(3), **(columns or {"ALAND20": np.where(BAY, 0, 10**6)}))


@pytest.mark.parametrize(
    ("column", "wet", "dry", "rule"),
    [
        ("ALAND", 0.0, 1e6, "ALAND=0"),
        ("arealand", "0", "950", "arealand=0"),
        ("is_water", True, False, "is_water"),
        ("GEOID20", "09001990100", "09001010199", "GEOID20=?????99????"),
        ("HCODE", 8154, 8101, "HCODE=8154"),
    ],
)
def test_water_is_named_with_the_option_that_treats_it(column, wet, dry, rule):
    units = bay(**{column: np.where(BAY, wet, dry)})
    territory = read(units, id="code")
    assert edges(territory) == grid_edges(3)
    assert noted(territory, "water") == ("001", "004")
    assert f"water={rule}" in said(territory).replace("'", "")
    assert read(units, water=rule).water.tolist() == BAY.tolist()


@pytest.mark.parametrize("rule", ["kind=Lake, sea", "kind=*a*e,s?a", "code=001,004", "ALAND"])
def test_ways_to_name_the_water(rule):
    kind = ["town", "sea", "town", "town", "lake", *["town"] * 4]
    territory = read(bay(kind=kind, ALAND=~BAY * 5), id="code", water=rule)
    assert territory.water.tolist() == BAY.tolist()


@pytest.mark.parametrize(
    ("rule", "fault"),
    [("AWATER", "AWATER=VALUE"), ("AWATR=0", "Did you mean AWATER"), ("code=*", "every unit")],
)
def test_faulty_rules(rule, fault):
    with pytest.raises(InputError, match=fault):
        read(bay(AWATER=BAY * 500), water=rule)


def test_a_rule_that_matches_nothing_is_said():
    assert "matches no unit" in said(read(bay(), water="ALAND20=7"))


def test_only_a_zone_that_needs_the_water_is_named():
    territory = read(bay(), id="code")
    (note,) = scattered_note(territory, ACROSS, ["South", "North"], "plan")
    assert note.units == ("001", "004")
    assert "through water: South." in note.message
    assert "water='ALAND20=0'" in note.message
    assert not scattered_note(territory, AROUND, ["West", "East"], "plan")
    assert not scattered_note(territory, np.zeros(9, dtype=int), ["All"], "plan")


@settings(max_examples=30)
@given(st.sets(st.integers(0, 24), min_size=1, max_size=20))
def test_no_path_leads_through_water_and_no_border_is_lost(wet):
    territory = read(layer(squares(5), wet=np.isin(range(25), [*wet])), water="wet")
    graph = nx.Graph(edges(territory))
    assert len(graph) == 25 and nx.is_connected(graph)
    for body in nx.connected_components(graph.subgraph(wet)):
        assert len(nx.node_boundary(graph, body)) == 1
    assert {edge for edge in grid_edges(5) if not wet & {*edge}} <= edges(territory)
    assert territory.border.sum() + territory.seam_border.sum() == pytest.approx(40_000)


def test_water_goes_with_its_own_county_and_else_the_longest_shore():
    shapes = [box(0, 0, 900, 900), box(900, 0, 1800, 900), box(1800, 0, 2700, 300)]
    for county, shore in (("aaa", (0, 1)), ("abb", (1, 2))):
        units = layer(shapes, wet=[0, 1, 0], county=[*county], people=[5, 0, 0])
        assert edges(read(units, water="wet", islands="keep")) == {shore}


def test_water_that_a_plan_parts_from_its_shore_is_no_piece_of_its_zone():
    territory = read(bay(), id="code", water="ALAND20=0")
    assert score(territory, [1, 2, 2] * 3, [1, 1, 2] * 3)["contiguous"].tolist() == [True, True]


def test_the_option_and_the_settings_file_change_the_verdict(cli, tmp_path):
    bay(ALAND=~BAY * 9, plan=ACROSS + 1).to_file(path := tmp_path / "bay.gpkg")
    words = ["score", path, "--id", "code", "--plan", "plan", "--tolerance", "50%"]
    plain = cli(*words)
    assert "only through water: 1." in plain.err
    assert "In pieces" not in plain.out
    settings_file = written(tmp_path / "study.toml", "water = 'ALAND=0'")
    for option in (["--water", "ALAND=0"], ["--config", settings_file]):
        assert "In pieces: zone 1" in cli(*words, *option).out
