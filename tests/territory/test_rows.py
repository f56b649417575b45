"""Rows that are not one unit each."""

import pandas as pd
import pytest
from shapely import Point, Polygon, box

import districting
from districting import InputError
from tests.territory.made import edges, grid_edges, layer, noted, said, squares

HALVES = [box(0, 0, 500, 1000), *squares(2)[1:], box(500, 0, 1000, 1000)]


def in_pieces(**columns):
    return layer(HALVES, code=list("abcda"), **{"pop": [5, 6, 7, 8, 5]} | columns)


def test_the_pieces_of_a_unit_are_merged():
    given = in_pieces(OBJECTID=range(5), Shape_Area=[0.5, 1, 1, 1, 0.5]).set_axis(list("vwxyz"))
    territory = districting.read(given, id="code")
    assert (territory.ids.tolist(), edges(territory)) == (list("abcd"), grid_edges(2))
    assert territory.table["pop"].tolist() == [5, 6, 7, 8]
    assert territory.table["Shape_Area"].tolist() == [1] * 4
    assert territory.perimeter.tolist() == pytest.approx([4000] * 4)
    assert (noted(territory, "merged"), list(territory.index)) == (("a",), list("vwxy"))
    assert given.geometry.iloc[0].area == 500_000


def test_rows_that_disagree_or_are_points_are_not_merged():
    with pytest.raises(InputError, match=r"repeated ids: a.* pop differs"):
        districting.read(in_pieces(pop=[5, 6, 7, 8, 9]), id="code")
    with pytest.raises(InputError, match="repeated ids: a"):
        districting.read(
            layer([Point(0, 0), Point(9, 0), Point(0, 9)], code=list("aab")), id="code"
        )


def test_without_ids_repeated_rows_are_named():
    territory = districting.read(in_pieces())
    assert noted(territory, "repeated") == ("0", "4")
    assert "id='code'" in said(territory)
    assert not districting.read(in_pieces(pop=range(5))).notes


def with_water(**columns):
    return layer([*squares(2)[:2], Polygon(), *squares(2)[2:]], code=list("abwcd"), **columns)


@pytest.mark.parametrize(("id", "ids"), [("code", "abcd"), (None, "0134")])
def test_a_row_with_no_shape_and_no_load_is_left_out(tmp_path, id, ids):
    with_water(pop=[1, 2, 0, 3, 4], jobs=[1, 1, 9, 1, 1]).to_file(tmp_path / "u.gpkg")
    territory = districting.read(tmp_path / "u.gpkg", id=id)
    assert (territory.ids.tolist(), edges(territory)) == (list(ids), grid_edges(2))
    (gone,) = noted(territory, "shapeless")
    assert districting.score(territory, [1, 2, 2, 1], balance="pop")["deviation"][0] == 0
    with pytest.raises(InputError, match=f"missing for {gone}, where jobs is above 0"):
        districting.score(territory, [1, 2, 2, 1], balance="jobs")


def test_a_row_with_no_shape_and_a_load_is_refused():
    with pytest.raises(InputError, match="missing for w"):
        districting.read(with_water(pop=[1, 2, 3, 4, 5], jobs=0), id="code")
    table = pd.DataFrame({"code": list("abcdw"), "pop": [1, 1, 1, 1, 7], "jobs": [1, 1, 1, 1, 0]})
    territory = districting.read(with_water(land=[1, 1, 0, 1, 1]), id="code", join=table)
    assert districting.score(territory, [1, 1, 2, 2], balance="jobs")["valid"][0]
    with pytest.raises(InputError, match="missing for w"):
        districting.score(territory, [1, 1, 2, 2], balance="pop")
