"""Plans whose rows disagree, whose labels are doubtful, or that are of other units."""

import warnings

import geopandas as gpd
import pandas as pd
import pytest

import districting
from districting import InputError
from districting.build.plans.reading import read_plan
from tests.api.layers import grid, town, town_layer
from tests.territory.made import workbook, written

IDS = list("abcdefghi")
ACCOUNTS = pd.DataFrame(
    {
        "id": list("aaabbc"),
        "owner": ["East", "East", "West", "West", "East", "West"],
        "visits": [9, 9, 1, 1, 5, 1],
        "revenue": [1, 2, 50, 7, 7, 1],
    }
)


def zones(plan):
    return [plan.zone_names[zone] if zone >= 0 else "" for zone in plan.labels]


def scored(*args, **criteria):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = districting.score(*args, **criteria)
    return table, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("order", [1, -1])
def test_a_unit_goes_to_the_zone_with_most_of_its_load(tmp_path, order):
    ACCOUNTS[::order].to_csv(path := tmp_path / "accounts.csv", index=False)
    territory = districting.read(town_layer(), id="id", gather=path)
    for balance, measure, expected in (
        ("revenue:5%", "revenue", ["West", "East", "West"]),
        ("count", "rows", ["East", "East", "West"]),
    ):
        plan = read_plan(territory, f"{path}:owner", [balance])
        assert zones(plan) == expected + [""] * 6
        assert "2 units in more than one zone: a, b." in (notes := " ".join(plan.notes))
        assert f"Each goes to the zone with most of its {measure}. On a tie" in notes
    assert "most of its revenue" in scored(territory, f"{path}:owner", balance="revenue")[1]


def test_rows_that_are_not_gathered_do_not_decide_the_owner(tmp_path):
    ACCOUNTS.assign(stage=["Won", "Won", "Lost", "Won", "Lost", "Won"]).to_csv(
        path := tmp_path / "accounts.csv", index=False
    )
    options = {"gather": f"{path}:revenue", "where": "stage=Won", "derive": "work=revenue+count"}
    plan = read_plan(districting.read(town_layer(), id="id", **options), f"{path}:owner", ["work"])
    assert zones(plan)[:3] == ["East", "West", "West"]
    assert "most of its revenue" in " ".join(plan.notes)


def test_a_gathered_table_is_matched_the_same_way_as_a_plan(tmp_path):
    rows = pd.DataFrame({"billing": list("abc"), "shipping": list("hhi"), "owner": list("EEW")})
    rows.assign(revenue=[1, 2, 3]).to_csv(path := tmp_path / "accounts.csv", index=False)
    territory = districting.read(town_layer(), id="id", gather=path, on="shipping")
    assert zones(read_plan(territory, f"{path}:owner")) == [*[""] * 7, "E", "W"]
    for given in (path, "owner"):
        with pytest.raises(InputError, match=r"accounts\.csv:owner"):
            read_plan(territory, given)


def test_points_with_an_owner_are_a_plan(tmp_path):
    spots = town_layer().centroid.to_crs(4326)[[0, 0, 0, 8]]
    rows = pd.DataFrame({"lon": spots.x, "lat": spots.y, "owner": ["West", "East", "West", "East"]})
    rows.to_csv(path := tmp_path / "accounts.csv", index=False)
    assert zones(read_plan(town(), path)) == ["West", *[""] * 7, "East"]


def test_a_workbook_with_merged_zones_or_a_sheet_for_each(tmp_path):
    rows = [["District", "id"], *([{"a": "West", "e": "East"}.get(id), id] for id in IDS)]
    merged = workbook(tmp_path / "merged.xlsx", ["A2:A5", "A6:A10"], Plan=rows)
    sheets = {"West": [["id"], *zip(IDS[:4])], "East": [["id"], *zip(IDS[4:])]}
    for book in (merged, workbook(tmp_path / "sheets.xlsx", **sheets)):
        assert zones(read_plan(town(), book)) == ["West"] * 4 + ["East"] * 5


@pytest.mark.parametrize(
    ("labels", "count", "note"),
    [
        ("0 1 1 2 0 2 3 3 0", 4, "0 is read as a zone"),
        ("1A 1A ZZ 1A 1B 1B ZZ 1B 1B", 2, "ZZ is read as no zone"),
        ("West West TBD West East East East East East", 3, "TBD is read as a zone"),
        ("West West. West West East East East East East", 2, "West."),
        ("West Wets West West East East East East East", 3, "If it means West, correct it"),
    ],
)
def test_a_doubtful_label_is_noted_wherever_the_plan_is(tmp_path, labels, count, note):
    labels = labels.split()
    path = written(tmp_path / "plan.csv", "\n".join(map(",".join, zip(IDS, labels, strict=True))))
    territory = districting.read(town_layer().assign(plan=labels), id="id")
    for source in (path, "plan", labels):
        plan = read_plan(territory, source)
        assert len(plan.zone_names) == count and note in " ".join(plan.notes)


def test_ids_that_a_spreadsheet_rounded_are_called_so(tmp_path):
    units = grid(2, 2).assign(id=[f"9001010100100{block}" for block in range(4)])
    table = written(tmp_path / "t.csv", "BLOCKID,DISTRICT\n" + "9.00101E+13,1\n" * 4)
    with pytest.raises(InputError, match="A spreadsheet has rounded the ids"):
        read_plan(districting.read(units, id="id"), table)
    for option in ("join", "gather"):
        with pytest.raises(InputError, match="A spreadsheet has rounded the ids"):
            districting.read(units, id="id", **{option: table})


@pytest.mark.parametrize("tracts", [("101.00", "101.02"), ("101", "101.02"), ("010100", "010102")])
def test_blocks_by_county_tract_and_number(tmp_path, tracts):
    ids = ["090010101001000", "090010101001001", "090010101021000", "090030101001000"]
    text = "District,County,Tract,Block\n2,3,{0},1000\n2,1,{1},1000\n1,1,{0},1001\n1,1,{0},1000\n"
    territory = districting.read(grid(2, 2).assign(id=ids), id="id")
    plan = read_plan(territory, written(tmp_path / "plan.csv", text.format(*tracts)))
    assert zones(plan) == list("1122")


def test_a_row_number_is_not_taken_for_the_id(tmp_path):
    territory = districting.read(grid(2, 2).assign(id=[1, 2, 3, 4]), id="id")
    text = "OBJECTID,precinct_no,zone\n1,4,B\n2,1,A\n3,3,B\n4,2,A\n"
    assert zones(read_plan(territory, written(tmp_path / "plan.csv", text))) == list("AABB")


def test_a_zone_that_the_table_lacks_is_paired_by_place_with_a_note():
    table = pd.DataFrame({"name": ["South", "Eastside", "Westside"], "home": list("hca")})
    plan = ["West", "West", "Yonder"] * 2 + ["South"] * 3
    found, notes = scored(town(), plan, zone_table=table)
    assert "West as Westside, Yonder as Eastside" in notes
    table["name"] = ["South", "Yonder", "West"]
    assert found["travel"][0] == scored(town(), plan, zone_table=table)[0]["travel"][0]


def test_a_zone_where_one_party_has_no_votes_is_named():
    territory = districting.read(town_layer().assign(rep=[5, 5, 0] * 3), id="id")
    assert "rep has no votes in zone E" in scored(territory, "side", election="pop,rep")[1]
    assert "no votes" not in scored(territory, "side", election="pop,vap")[1]


@pytest.mark.parametrize("id", ["id", None])
def test_addresses_get_the_zones_of_a_run_on_other_units(tmp_path, cli, monkeypatch, id):
    monkeypatch.chdir(tmp_path)
    units = town_layer()
    territory = districting.read(units, id=id, derive="work=pop*2", where="pop>0", name="county")
    criteria = {"zones": 2, "balance": "work", "tolerance": "20%"}
    result = districting.partition(territory, **criteria, generations=1, workers=1)
    result.save("run")
    # As many addresses as units, so that their row numbers are the same.
    spots = gpd.GeoSeries(units.translate(300, 200).centroid).to_crs(4326)[::-1]
    pd.DataFrame({"street": "Elm", "lon": spots.x, "lat": spots.y}).to_csv("homes.csv", index=False)
    ended = cli("export", "homes.csv", "--plan", "run", "--out", "zones.csv")
    assert ended.status == 0 and "only looked up" in ended.err and "not valid" not in ended.err
    assert pd.read_csv("zones.csv")["zone"].tolist() == (result.plan().labels + 1)[::-1].tolist()
    turned = districting.read(units[::-1].reset_index(drop=True), id=id)
    assert read_plan(turned, "run").labels.tolist() == result.plan().labels[::-1].tolist()


def test_a_named_column_finds_the_header_above_a_row_of_units(tmp_path):
    rows = "".join(f"{id},{'EW'[id < 'e']},5\n" for id in IDS)
    path = written(tmp_path / "t.csv", f"id,owner,sales\n,,USD\n{rows}")
    assert zones(read_plan(town(), f"{path}:owner")) == list("WWWWEEEEE")


def test_a_zone_with_no_home_is_named_where_others_have_one():
    plan = ["W", "W", "E"] * 3
    table = pd.DataFrame({"name": ["W", "E"], "home": ["a", None]})
    assert "A home is chosen among the units for E." in scored(town(), plan, zone_table=table)[1]
    untravelled = scored(town(), plan, zone_table=table, objectives="cut-edges")
    assert "nor lon and lat: E." in untravelled[1]
    for whole in (table[["name"]], table.fillna("c")):
        assert "not measured" not in scored(town(), plan, zone_table=whole)[1]


def test_numbered_zones_travel_to_their_homes_in_a_table_between_units():
    territory = districting.read(grid(2, 2).assign(id=[1, 2, 3, 4]), id="id")
    rows = [(a, b, abs(a - b)) for a in range(1, 5) for b in range(1, 5)]
    costs = pd.DataFrame(rows, columns=["from_id", "to_id", "minutes"])
    table = pd.DataFrame({"name": [1, 2], "home": [2, 4]})
    found = scored(territory, [1, 1, 2, 2], zone_table=table, distances=costs)[0]
    assert found["mean-travel"][0] == 0.5
