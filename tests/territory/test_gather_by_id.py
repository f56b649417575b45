"""`gather` of tables that have ids, or positions in one cell, and of polygons in pieces."""

import numpy as np
import pandas as pd
import pytest
from shapely import box

from districting import InputError, read
from tests.territory.made import layer, said, squares, written

ZIPS = ["02134", "02135", "02138", "02139"]
UNITS = layer(squares(2), code=ZIPS, town=list("BBCC"))
ACCOUNTS = """Account,Postal Code,Stage,Revenue
Total,2134,Won,"$1,200.50"
Acme,02134-1001,Lost,300
Bolt,02138,Won,50
Cole,02138,Won,
Dunn,99501,Won,7
Eddy,,Won,1
"""


def gathered(source, **options):
    return read(UNITS, id="code", gather=source, **options)


def test_rows_are_summed_as_pandas_groups_them():
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"zip": random.choice(ZIPS[1:], 60), "sales": random.integers(-9, 99, 60)})
    sums = rows.groupby("zip")["sales"].agg(["sum", "size"]).reindex(ZIPS, fill_value=0)
    assert np.array_equal(gathered(rows).table[["sales", "count"]], sums)


def test_accounts_as_a_crm_exports_them(tmp_path):
    territory = gathered(f"{written(tmp_path / 'accounts.csv', ACCOUNTS)}:Revenue")
    assert territory.table["Revenue"].tolist() == [1500.5, 0, 50, 0]
    assert territory.table["count"].tolist() == [2, 0, 2, 0]
    assert "ids of accounts.csv are taken from Postal Code" in said(territory)
    assert "left out: Revenue 8, count 2 (in accounts.csv: 99501, blank)" in said(territory)
    assert "blank, and counts as 0, in the lines 5" in said(territory)


def test_conditions_choose_rows_or_units_by_whose_column_it_is(tmp_path):
    accounts = written(tmp_path / "accounts.csv", ACCOUNTS)
    assert gathered(accounts, where="Stage=Won").table["Revenue"].tolist() == [1200.5, 0, 50, 0]
    assert gathered(accounts, where="count>0").ids.tolist() == ["02134", "02138"]
    town = gathered(accounts, where="town=C")
    assert town.table["Revenue"].tolist() == [50, 0]
    assert "Revenue 50, count 2." in said(town) and "left out: Revenue 8," in said(town)


def test_on_chooses_ids_over_positions_and_among_columns():
    spot = UNITS.centroid.to_crs(4326)[0]
    rows = pd.DataFrame({"billing": ZIPS[1], "shipping": ZIPS[2], "lon": [spot.x], "lat": spot.y})
    for on, place in ((None, 0), ("billing", 1), ("code=shipping", 2)):
        assert gathered(rows, on=on).table["count"].tolist() == np.eye(4)[place].tolist()


def test_a_table_with_neither_ids_nor_positions_is_refused():
    with pytest.raises(InputError, match=r"no column 'code'.*on=.*lon and lat"):
        gathered(pd.DataFrame({"city": ["Boston"], "sales": [3]}))


@pytest.mark.parametrize("code", [-99997, -9999, -666666666])
def test_a_code_for_no_data_is_never_added(code):
    rows = pd.DataFrame({"code": ZIPS, "children": [4, code, 8, 1]})
    for source in (rows, UNITS.assign(children=rows["children"])):
        with pytest.raises(InputError, match=f"code for no data, {code}"):
            gathered((source, ["children"]))
    territory = gathered(rows)
    assert "children" not in territory.table and "it is not gathered" in said(territory)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name,Location\n", "a,POINT ({x} {y})\n"),
        ("name,Location\n", 'a,"({y}, {x})"\n'),
        ("name,Location 1\n", 'a,"9 Elm St\nAmes, IA\n({y}, {x})"\n'),
        ("name,lon_lat\n", 'a,"{x},{y}"\n'),
        (
            '"9","1 No Rd","No_Match"\n',
            '"1","1 Elm","Match","Exact","1 ELM","{x},{y}","5","L"\n',
        ),
    ],
)
def test_a_position_in_one_cell(tmp_path, header, row):
    spots = UNITS.centroid.to_crs(4326)[[0, 3, 3]]
    text = header + "".join(row.format(x=spot.x, y=spot.y) for spot in spots)
    territory = gathered(written(tmp_path / "places.csv", text))
    assert territory.table["count"].tolist() == [1, 0, 0, 2]
    assert ("With no position, and left out: count 1" in said(territory)) == ("No_Match" in header)


def test_a_precinct_in_two_pieces_counts_once():
    shapes = [box(0, 0, 1000, 1000), box(1000, 0, 2000, 2000), box(0, 1000, 1000, 2000)]
    precincts = layer(shapes, code=["Oak 1", "Oak 2", "Oak 1"], OBJECTID=[1, 2, 3], DEM=[80, 6, 80])
    territory = gathered((precincts, ["DEM"]))
    assert territory.table["DEM"].tolist() == [40, 3, 40, 3]
    assert "count once, as pieces of one polygon: 1 and 3 (Oak 1)" in said(territory)
    others = gathered((precincts.assign(code=["Oak 1", "Oak 2", "Oak 3"]), ["DEM"]))
    assert others.table["DEM"].tolist() == [80, 3, 80, 3]


def test_a_layer_in_degrees_that_names_a_plane_is_read_as_degrees():
    wrong = UNITS.assign(pop=[1, 2, 3, 4]).to_crs(4326).set_crs(UNITS.crs, allow_override=True)
    territory = read(wrong)
    assert territory.area == pytest.approx(1e6, rel=0.01)
    assert "look like degrees" in said(territory) and "give crs='EPSG:32615'" in said(territory)
    assert read(wrong, crs=32615).area.max() < 1
    assert gathered((wrong, ["pop"])).table["pop"].tolist() == [1, 2, 3, 4]
