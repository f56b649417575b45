"""Tables with several rows or sheets for the units, and several tables at once."""

import numpy as np
import pandas as pd
import pytest

from districting import InputError, read
from districting.territory.columns import numbers
from tests.territory.made import layer, said, squares, workbook, written

IDS = ["A1", "A2", "B1", "B2"]
UNITS = layer(squares(2), code=IDS, county=list("AABB"))
DEM, REP = [30, 12, 7, 50], [20, 40, 9, 0]
HEADER = "precinct,office,party,candidate,votes\n"


def joined(source, **options):
    return read(UNITS, id="code", join=source, **options)


def votes(territory, prefix=""):
    return [numbers(territory, prefix + party).tolist() for party in ("DEM", "REP")]


def each(pattern):
    return "".join(
        pattern.format(id=id, dem=dem, rep=rep, dem_less=dem - 5)
        for id, dem, rep in reversed(list(zip(IDS, DEM, REP, strict=True)))
    )


MAYOR = each("{id},Mayor,DEM,Ash,{dem}\n{id},Mayor,REP,Birch,{rep}\n")
CLERK = each("{id},Clerk,DEM,Cedar,{rep}\n{id},Clerk,REP,Elm,{dem}\n")
MODES = "precinct,party,mode,votes\n"
RETURNS = {
    "a row for each party": HEADER + MAYOR,
    "no row for no votes": HEADER + MAYOR.replace("B2,Mayor,REP,Birch,0\n", ""),
    "two candidates of a party": HEADER
    + each("{id},Mayor,DEM,Ash,{dem_less}\n{id},Mayor,DEM,Oak,5\n{id},Mayor,REP,Birch,{rep}\n"),
    "a row of registered voters": HEADER + MAYOR + each("{id},Registered Voters,,,99\n"),
    "ways of voting": MODES
    + each("{id},DEM,Mail,5\n{id},DEM,Poll,{dem_less}\n{id},REP,Poll,{rep}\n"),
    "ways of voting and their total": MODES
    + each(
        "{id},DEM,Mail,5\n{id},DEM,Poll,{dem_less}\n{id},DEM,TOTAL,{dem}\n{id},REP,TOTAL,{rep}\n"
    ),
    "ways of voting beside the precinct": "precinct,type,DEM,REP\n"
    + each("{id},Election Day,{dem_less},{rep}\n,Mail,5,0\n"),
    "ways of voting below the precinct": "precinct,DEM,REP\n"
    + each("{id},,\nElection Day,{dem_less},{rep}\nAbsentee,5,0\nTotal,{dem},{rep}\n"),
    "ways of voting below the precinct's total": "precinct,DEM,REP\n"
    + each("{id},{dem},{rep}\nElection Day,{dem_less},{rep}\nAbsentee,5,0\n"),
}


@pytest.mark.parametrize("form", RETURNS)
def test_returns_in_any_layout_give_each_party_s_votes(tmp_path, form):
    territory = joined(written(tmp_path / "returns.csv", RETURNS[form]), on="precinct")
    assert votes(territory) == [DEM, REP]
    assert "several rows for a unit" in said(territory)


def test_offices_are_never_added_up_and_one_can_be_chosen(tmp_path):
    returns = written(tmp_path / "returns.csv", HEADER + MAYOR + CLERK)
    both = joined(returns)
    assert (votes(both, "Mayor_"), votes(both, "Clerk_")) == ([DEM, REP], [REP, DEM])
    assert "where='office=Mayor' reads only that one" in said(both)
    with pytest.raises(InputError, match="Did you mean Mayor_DEM, Clerk_DEM"):
        votes(both)
    assert votes(joined(returns, where="office=clerk")) == [REP, DEM]
    with pytest.raises(InputError, match=r"No row of returns\.csv meets.*mean Mayor"):
        joined(returns, where="office=Mayer")


def test_an_office_is_chosen_however_it_is_spelt(tmp_path):
    text = HEADER.upper() + MAYOR.replace("Mayor", "MAYOR.", 1) + CLERK
    assert votes(joined(written(tmp_path / "r.csv", text), where="office=Mayor")) == [DEM, REP]


def test_years_become_columns_as_pandas_pivots_them():
    long = pd.DataFrame({"code": IDS * 2, "year": [2010] * 4 + [2020] * 4, "pop": DEM + REP})
    territory = joined(long.sample(frac=1, random_state=0))
    wide = long.pivot(index="code", columns="year", values="pop")
    assert np.array_equal(territory.table[["pop_2010", "pop_2020"]], wide)
    assert joined(long, where="year=2020").table["pop"].tolist() == REP


def test_a_number_in_two_counties_is_two_precincts(tmp_path):
    rows = "".join(f"{id[0]},{id[1]},DEM,{dem}\n" for id, dem in zip(IDS, DEM, strict=True))
    returns = written(tmp_path / "returns.csv", "county,number,party,votes\n" + rows)
    units = UNITS.assign(number=[1, 2, 1, 2])
    with pytest.raises(InputError, match=r"repeats ids.*COUNTY\+PRECINCT"):
        read(units, join=returns, on="number")
    assert read(units, join=returns, on="county+number").table["votes"].tolist() == DEM


def test_a_row_given_twice_is_refused(tmp_path):
    returns = written(tmp_path / "returns.csv", HEADER + MAYOR + "A1,Mayor,DEM,Ash,30\n")
    with pytest.raises(InputError, match=r"repeats ids.*gather="):
        joined(returns)


def test_merged_cells_hold_for_all_their_rows(tmp_path):
    rows = [["Region", "code"], ["Hill", "A1"], [None, "A2"], ["Dale", "B1"], [None, "B2"]]
    book = workbook(tmp_path / "regions.xlsx", ["A2:A3", "A4:A5"], Sheet=rows)
    assert joined(book).table["Region"].tolist() == ["Hill", "Hill", "Dale", "Dale"]
    unmerged = joined(workbook(tmp_path / "plain.xlsx", Sheet=rows))
    assert "with blanks below it, which stay blank" in said(unmerged)


def test_a_merged_amount_counts_once(tmp_path):
    rows = [["code", "Method", "Registered", "DEM", "REP"]]
    for id, dem, rep in zip(IDS, DEM, REP, strict=True):
        rows += [[id, "In person", 100, dem - 5, rep], [None, "Mail", None, 5, 0]]
    ranges = [f"{column}{top}:{column}{top + 1}" for column in "AC" for top in (2, 4, 6, 8)]
    book = workbook(tmp_path / "returns.xlsx", ranges, Sheet=rows)
    for territory in (joined(book), read(UNITS, id="code", gather=book)):
        assert votes(territory) == [DEM, REP]
        assert territory.table["Registered"].tolist() == [100] * 4


def test_a_sheet_for_each_county_is_one_table(tmp_path):
    book = workbook(
        tmp_path / "state.xlsx",
        About=[["Certified results"]],
        Alder=[["code", "DEM", "REP"], ["A1", 30, 20], ["A2", 12, 40], ["Total", 42, 60]],
        Beech=[["Beech County"], ["Code", "REP", "DEM"], ["B2", 0, 50], ["B1", 9, 7]],
    )
    territory = joined(book)
    assert votes(territory) == [DEM, REP]
    assert territory.table["sheet"].tolist() == ["Alder", "Alder", "Beech", "Beech"]
    assert "Alder, Beech of state.xlsx are read as one table, without About" in said(territory)


def test_sheets_that_repeat_the_ids_are_one_table_only_when_asked(tmp_path):
    sheets = {
        county: [["number", "DEM"], [1, DEM[first]], [2, DEM[first + 1]]]
        for county, first in (("A", 0), ("B", 2))
    }
    book, units = workbook(tmp_path / "state.xlsx", **sheets), UNITS.assign(number=[1, 2, 1, 2])
    assert "A was read. state.xlsx:* reads them as one" in said(read(units, join=book, on="number"))
    territory = read(units, join=book, on="county+number=sheet+number")
    assert territory.table["DEM"].tolist() == DEM


def test_several_tables_each_find_their_key(tmp_path):
    people = written(tmp_path / "people.csv", "code,pop\n" + each("{id},{dem}\n"))
    later = written(tmp_path / "later.csv", "precinct,pop\n" + each("{id},{rep}\n"))
    offices = written(tmp_path / "offices.csv", "county,office\nB,South\nA,North\n")
    territory = joined([people, offices, later], on="county")
    assert territory.table[["pop", "pop_later"]].T.to_numpy().tolist() == [DEM, REP]
    assert territory.table["office"].tolist() == ["North", "North", "South", "South"]
    assert "later.csv gives pop as pop_later" in said(territory)
    with pytest.raises(InputError, match="is matched by on='cuonty'"):
        joined([people, later], on="cuonty")


def test_a_table_for_each_county_completes_the_columns(tmp_path):
    first = written(tmp_path / "a.csv", "code,DEM,REP\nA1,30,20\nA2,12,40\n")
    second = written(tmp_path / "b.csv", "code,DEM,REP\nB2,50,0\nB1,7,9\n")
    territory = joined([first, second])
    assert votes(territory) == [DEM, REP]
    assert "No row" not in said(territory)
    assert territory.matches == tuple(
        ("join", name, "code", "code", 2, 2, 2) for name in ("a.csv", "b.csv")
    )


def test_a_sheet_of_remarks_is_passed_over(tmp_path):
    rows = [["Precinct", "DEM", "REP"], *zip(IDS, DEM, REP, strict=True)]
    sheets = {"About": [["Returns"], ["Unofficial"]], "A": rows[:3], "B": rows[:1] + rows[3:]}
    assert votes(joined(workbook(tmp_path / "returns.xlsx", **sheets))) == [DEM, REP]


def test_a_second_column_that_could_be_the_ids_is_named():
    table = pd.DataFrame({"code": IDS, "old_code": IDS[::-1], "pop": DEM})
    with_files = joined(table)
    assert with_files.table["pop"].tolist() == DEM
    assert "old_code could hold them too. If so, give on='code=old_code'" in said(with_files)
    assert joined(table, on="code=old_code").table["pop"].tolist() == DEM[::-1]
