"""The table reader, numbers stored as text, and joins."""

import json

import openpyxl
import pandas as pd
import pytest

from districting import read
from districting.errors import InputError
from districting.files.cells import parse_numbers
from districting.files.tables import match_ids, read_table
from districting.territory.columns import numbers, texts
from tests.territory.made import layer, noted, said, squares, written

CLEAN = "code,name,pop\n003,Besançon,1200.5\n001,São João,0\n000,Köln,35\n002,Doña Ana,7.25\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
LOADS = [35, 0, 7.25, 1200.5]
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "decimal comma": EUROPEAN,
    "grouped": EUROPEAN.replace("1200", "1.200"),
    "spaced": EUROPEAN.replace("1200", "1\u202f200"),
    "quoted": CLEAN.replace("1200.5", '"1,200.5"'),
    "stated separator": "sep=;\r\n" + EUROPEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "capitals": CLEAN.replace("code,name,pop", "CODE , Name,POP"),
    "title": "Population, by town, 2020\n\n" + CLEAN,
    "padded title": "Population;;\n;;\n" + EUROPEAN + ";;\n",
    "empty rows and columns": "\n" + CLEAN.replace("\n", ",,\n\n"),
    "no zeros": CLEAN.replace("\n00", "\n"),
    "zeros guarded": CLEAN.replace("\n003", '\n="003"'),
    "total": CLEAN + "Total,,see note\n",
}


def joined(path, **options):
    return read(layer(squares(2)), id="code", join=path, **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_join(tmp_path, form):
    territory = joined(written(tmp_path / "t.csv", FORMS[form]), on="code")
    assert numbers(territory, "pop").tolist() == LOADS
    assert texts(territory, "name").tolist() == ["Köln", "São João", "Doña Ana", "Besançon"]


def test_thousands_in_a_comma_separated_file_are_read_and_said(tmp_path):
    territory = joined(written(tmp_path / "t.csv", 'code,pop\n0,"1,200"\n1,3\n2,4\n3,5\n'))
    assert numbers(territory, "pop").tolist() == [1200, 3, 4, 5]
    assert "thousands separator" in said(territory)


def test_a_stray_byte_garbles_no_other_text(tmp_path):
    territory = joined(written(tmp_path / "t.csv", CLEAN.encode().replace(b"Ana", b"An\xe1")))
    assert texts(territory, "name").tolist() == ["Köln", "São João", "Doña An�", "Besançon"]
    assert "damaged characters" in said(territory)


def test_a_workbook_with_a_cover_sheet_a_title_and_ids_as_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these figures"])
    sheet = book.create_sheet("Towns")
    for row in (["Population"], [], ["Code", "pop"], *enumerate(LOADS)):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    territory = joined(tmp_path / "t.xlsx")
    assert numbers(territory, "pop").tolist() == LOADS
    assert noted(territory, "join") == ("000", "001", "002", "003")
    assert "Towns was read" in said(territory)


def test_a_join_on_columns_of_other_names():
    table = pd.DataFrame({"key": list("dcba"), "pop": LOADS[::-1]})
    given = layer(squares(2), letter=list("abcd"), pop=[9] * 4)
    territory = read(given, id="code", join=table, on="letter=key")
    assert numbers(territory, "pop").tolist() == LOADS
    assert "replaces the layer's pop" in said(territory)
    assert given["pop"].tolist() == [9] * 4


def test_unmatched_rows_and_units_are_reported(tmp_path):
    territory = joined(written(tmp_path / "t.csv", CLEAN.replace("001", "077")))
    assert "077 (line 3)" in said(territory)
    assert noted(territory, "join") == ("001",)
    with pytest.raises(InputError, match="pop is blank for 001"):
        numbers(territory, "pop")


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (CLEAN + "3,Again,5\n", r"repeats ids in code: 003 \(line 2\), 3 \(line 6\)"),
        (CLEAN.replace("7.25", "7,25"), "line 5: 4 cells under 3 column names"),
        (CLEAN.replace("Köln", '"Köln'), "line 4: a quote is never closed"),
        (CLEAN.replace("code", "codes"), r"Did you mean codes\? on="),
        (CLEAN.replace("name", "pop"), r"pop \(column 2\), pop \(column 3\)"),
        ("code,pop\n1.9E+14,5\n", "spreadsheet has rounded"),
        ("code;pop\n0;1.200\n1;3\n2;4\n3;5\n", "ambiguous for 000: 1.200"),
        ("code;pop\n0;1,200\n1;3\n2;4\n3;5\n", "ambiguous for 000: 1,200"),
        ("code,pop\n", "no rows"),
        ("\n\n", "empty"),
        (b"\x89PNG\0\0\x01\xff" * 9, "not a text table|encoding"),
        (b"PK\x03\x04 cut short", "truncated"),
    ],
)
def test_a_faulty_or_ambiguous_table_is_refused_with_the_cause(tmp_path, content, fault):
    with pytest.raises(InputError, match=fault):
        numbers(joined(written(tmp_path / "t.csv", content)), "pop")


@pytest.mark.parametrize(
    ("content", "has_header"),
    [
        ("01,A\n02,B\n", False),
        ("1|A\n2|B\n", False),
        ("01 A\n02 B\n", False),
        ("My plan\n01,A\n02,B\n", False),
        ("GEOID,District\n01,A\n02,B\n", True),
        ("My plan, second draft\n\nGEOID,District\n01,A\n02,B\n", True),
    ],
)
def test_ids_tell_whether_there_is_a_header(tmp_path, content, has_header):
    table = read_table(written(tmp_path / "t.txt", content), header=["01", "02"])
    assert table.has_header == has_header
    assert table.frame.iloc[:, 1].tolist() == ["A", "B"]


def test_ids_match_loosely_only_where_that_is_unambiguous():
    ids = ["007", "01", "001", "1.5", "Saint Denis", "ab", "AB"]
    expected = {"7": 0, "7.0": 0, "'007": 0, "01": 1, "1": -1, "SAINT DENIS": 4, "Ab": -1, "": -1}
    assert match_ids(ids, expected).tolist() == list(expected.values())


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([" 12", "0", "3.5", "1e3"], [12, 0, 3.5, 1000]),
        (["1,234,567", "1,234", "5", "+6"], [1234567, 1234, 5, 6]),
        (["1,5", "1,234", ",5", "1 000"], [1.5, 1.234, 0.5, 1000]),
        (["１２", 3, 4.5, "1'000"], [12, 3, 4.5, 1000]),
    ],
)
def test_numbers_stored_as_text(cells, expected):
    assert numbers(read(layer(squares(2), pop=cells)), "POP").tolist() == expected


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ([1, None, 3, None], "blank for 001, 003. Fill"),
        (pd.array([1, None, 3, 4], dtype="Int64"), "blank for 001"),
        (["1", " ", "3", "4"], "blank for 001"),
        ([1, 2, -999, 4], r"negative for 002 \(-999\)"),
        ([1, 2, float("inf"), 4], "not a number for 002"),
        (["1", "2", "3", "many"], r"not a number for 003 \(many\)"),
        (["1.5", "2,5", "3", "4"], "mixes decimal points and decimal commas"),
    ],
)
def test_a_faulty_load_names_the_units(cells, fault):
    with pytest.raises(InputError, match=fault):
        numbers(read(layer(squares(2), pop=cells), id="code"), "pop")


RECORDS = [{"code": f"00{row}", "pop": load} for row, load in enumerate(LOADS)][::-1]
ROWS = [list(record.values()) for record in RECORDS]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps([["code", "pop"], *ROWS]),
        json.dumps({"success": True, "result": {"records": RECORDS, "total": 4}}),
        json.dumps({"features": [{"attributes": record} for record in RECORDS]}),
        json.dumps({code: {"pop": load} for code, load in ROWS}),
        json.dumps({"pop": dict(ROWS)}),
        json.dumps(pd.DataFrame(RECORDS).to_dict("list")),
        *(pd.DataFrame(RECORDS).to_json(orient=form) for form in ("columns", "split", "table")),
    ],
)
def test_tables_in_json(tmp_path, text):
    assert numbers(joined(written(tmp_path / "reply", text)), "pop").tolist() == LOADS


TRACTS = ["09001010100", "09001020200", "09003010100", "09003020200"]
CENSUS = {
    "data.census.gov": (
        '\ufeff"GEO_ID","NAME","pop",\n"Geography","Geographic Area Name","Estimate!!Total",\n',
        '"1400000US{0}","Tract {3}; Ash County; Exampleland","{4}",\n',
        "prefix 1400000US",
    ),
    "unquoted": ("GEO_ID,NAME,pop\n", "1400000US{0},Tract {3}; Ash; Oak,{4}\n", "prefix"),
    "NHGIS": ("GISJOIN,pop\n", "G{1}0{2}0{3},{4}\n", "from GISJOIN"),
    "parts": ("pop,tract,state,county\n", "{4},{3},{1},{2}\n", "state+county+tract"),
    "other parts": ("region,area,pop\n", "{1}{2},{3},{4}\n", "region+area"),
}


@pytest.mark.parametrize("form", CENSUS)
def test_ids_as_publishers_write_them(tmp_path, form):
    header, row, note = CENSUS[form]
    rows = [row.format(t, t[:2], t[2:5], t[5:], n) for n, t in enumerate(TRACTS)]
    path = written(tmp_path / "t.csv", header + "".join(rows[::-1]))
    territory = read(layer(squares(2), GEOID=TRACTS), id="GEOID", join=path)
    assert numbers(territory, "pop").tolist() == [0, 1, 2, 3]
    assert note in said(territory)
    assert "Unmatched" not in said(territory)


def test_ids_in_several_columns_can_be_named():
    given = layer(squares(2), STATEFP=[9] * 4, COUNTYFP=[1, 1, 3, 3], TRACTCE=[10100, 20200] * 2)
    table = pd.DataFrame({"key": TRACTS[::-1], "pop": LOADS[::-1]})
    territory = read(given, id="statefp+countyfp+tractce", join=table, on="key")
    assert (territory.ids.tolist(), numbers(territory, "pop").tolist()) == (TRACTS, LOADS)
    territory = read(given, id="code", join=table, on="STATEFP+COUNTYFP+TRACTCE=key")
    assert numbers(territory, "pop").tolist() == LOADS


def test_a_prefix_is_dropped_from_one_side_only():
    assert match_ids(["vtd:12", "7"], ["12", "block:12", "vtd:7", "B7"]).tolist() == [0, -1, 1, -1]


@pytest.mark.parametrize(
    "cell", ["($1,200)", "-$1,200", "$-1,200", "$(1,200)", "(1 200 €)", "1,200-"]
)
def test_negative_amounts_of_money(tmp_path, cell):
    territory = joined(written(tmp_path / "t.csv", f'code,n\n0,$5\n1,"{cell}"\n2,6\n3,7\n'))
    assert numbers(territory, "n", negative=True).tolist() == [5, -1200, 6, 7]
    with pytest.raises(InputError, match="negative for 001"):
        numbers(territory, "n")


@pytest.mark.parametrize("code", [-666666666, -999999999, -9999, -99, -3.4028235e38, 99999999])
def test_a_code_for_no_data_is_never_a_value(code):
    territory = read(layer(squares(2), income=[40, code, -3, 70]), id="code")
    with pytest.raises(InputError, match="income has a code for no data, not a value, for 001"):
        numbers(territory, "income", negative=True)


def test_a_value_among_its_like_is_no_code():
    values = [-97, -99, -101, 3]
    assert numbers(read(layer(squares(2), n=values)), "n", negative=True).tolist() == values


def test_a_sheet_can_be_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        for year in (2010, 2020):
            pd.DataFrame({"code": range(4), "pop": year}).to_excel(book, sheet_name=str(year))
    assert numbers(joined(f"{tmp_path}/t.xlsx:2020"), "pop").tolist() == [2020] * 4


def test_text_in_a_sheet_that_may_hold_thousands_is_said(tmp_path):
    for cell, doubted in (("1.200", True), (1.234, False)):
        pd.DataFrame({"code": ["000", "001", "002", "003"], "pop": cell}).to_excel(
            tmp_path / "t.xlsx", index=False
        )
        assert ("stored as text" in said(joined(tmp_path / "t.xlsx"))) == doubted


def test_a_row_of_totals_is_no_point(tmp_path):
    text = "id,x,y,pop\na,0,0,1\nb,900,0,2\nc,0,900,3\nTotal,900,900,6\n"
    territory = read(written(tmp_path / "t.csv", text), id="id", crs=32615)
    assert territory.ids.tolist() == ["a", "b", "c"]
    assert "line 5, Total, is a total" in said(territory)


@pytest.mark.parametrize("mark", [None, ".", ",", "?"])
@pytest.mark.parametrize(
    "cells", [["1.5", "-2", ""], ["1.234", "5"], ["-", "5-"], ["1.234.567"], [".5", "5."], ["1\n2"]]
)
def test_plain_columns_are_read_as_any_others_are(cells, mark):
    def outcome(texts):
        try:
            found = parse_numbers(
                texts, range(len(texts)), "x", negative=True, blanks=True, mark=mark
            )
        except InputError:
            return "refused"
        return str(found[: len(cells)].tolist())

    # The currency sign rules out the quick way.
    assert outcome(cells) == outcome([*cells, "$1"])
