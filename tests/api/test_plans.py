"""Existing plans in the forms that people have them."""

import json
import warnings
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import districting
from districting import InputError
from districting.build.plans.reading import read_plan, read_plans
from tests.api.layers import problem_of
from tests.results.made import HALVES, IDS, ROW, STEPS, result_of, square_result, squares


@pytest.fixture(scope="module")
def territory():
    return districting.read(squares(), id="code")


def lines(pattern, zones=("1", "2"), ids=IDS):
    return "".join(
        pattern.format(unit, zones[zone]) for unit, zone in zip(ids, HALVES, strict=True)
    )


def read_text(territory, tmp_path, text, name="plan.csv", part=""):
    (tmp_path / name).write_bytes(text.encode())
    return read_plan(territory, f"{tmp_path / name}{part}")


FILES = {
    "Dave's Redistricting": ("GEOID20,District\n" + lines("{},{}\n"), ("1", "2")),
    "Districtr": ('"id-iowa-counties-2-Districts",assignment\n' + lines("{},{}\n", "01"), "12"),
    "Census": ("BLOCKID|DISTRICT\r\n" + lines("{}|{}\r\n", ("01", "02")), ("01", "02")),
    "Census voting": ("BLOCKID|COUNTYFP|DISTRICT\n" + lines("{}|153|{}\n", "AB"), "AB"),
    "Census equivalency": ("GEOID,STATEFP,TRACTCE,CDFP\n" + lines("{},19,9601,{}\n"), "12"),
    "no header": (lines("{},{}\n"), "12"),
    "no header, pipes": (lines("{}|{}\n", ("Ward 2", "Ward 10")), ("Ward 2", "Ward 10")),
    "zone first": ("district,geoid\n" + lines("{1},{0}\n"), "12"),
    "zeros lost": (lines("{},{}\n", ids=[unit[1:] for unit in IDS]), "12"),
    "floats": ("id,zone\n" + lines("{},{}.0\n"), "12"),
    "rows twice": (lines("{},{}\n") * 2, "12"),
    "the map's": ("\ufeffcode,zone\r\n" + lines("{},{}\r\n", ("''=a", "'=b")), ("'=a", "=b")),
    "North America": ("id,region\n" + lines("{},{}\n", ("EU", "NA")), ("EU", "NA")),
}


@pytest.mark.parametrize("kind", FILES)
def test_assignment_files(territory, tmp_path, kind):
    text, names = FILES[kind]
    plan = read_text(territory, tmp_path, text)
    assert (plan.name, plan.zone_names) == ("plan", tuple(names))
    assert plan.labels.tolist() == HALVES.tolist()


def test_districtr_json(territory, tmp_path):
    zones = {unit: [int(zone)] for unit, zone in zip(IDS[2:], HALVES[2:], strict=True)}
    text = json.dumps({"assignment": zones | {IDS[1]: 0}, "id": "a1"})
    assert read_text(territory, tmp_path, text, "a.json").labels.tolist() == [-1, *HALVES[1:]]
    with pytest.raises(InputError, match="no table in it"):
        read_text(territory, tmp_path, "[1]", "b.json")


@pytest.mark.parametrize("first", ["", "0101,\n", "0101,ZZ\n", "0101,ZZZ\n", "0101,NA\n"])
def test_units_with_no_zone(territory, tmp_path, first):
    plan = read_text(territory, tmp_path, "id,zone\n" + first + lines("{},{}\n")[7:] + "9999,3\n")
    assert plan.labels.tolist() == [-1, *HALVES[1:]]
    assert plan.zone_names == ("1", "2")
    assert any("9999" in note for note in plan.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,b\n" + lines("{0},{1},{1}\n"), r"several columns.*plan\.csv:b"),
        (lines("99{},{}\n"), "mostly not those.*id="),
        ("id,zone\n" + lines("{},\n"), "no unit in a zone"),
        ("\n".join(IDS), "two columns"),
        ("id,zone\n", r"plan\.csv"),
        ("", r"plan\.csv"),
    ],
)
def test_files_that_cannot_be_a_plan(territory, tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(territory, tmp_path, text)


def test_rows_that_disagree_on_a_unit_are_named(territory, tmp_path):
    plan = read_text(territory, tmp_path, lines("{},{}\n") + "0101,2\n" * 2)
    assert plan.labels.tolist() == [1, *HALVES[1:]]
    assert any("1 unit in more than one zone: 0101" in note for note in plan.notes)


def test_a_column_of_a_file_can_be_named(territory, tmp_path):
    plan = read_text(territory, tmp_path, "id,a,b\n" + lines("{},9,{}\n"), part=":b")
    assert (plan.name, plan.labels.tolist()) == ("b", HALVES.tolist())


def test_a_column_keeps_its_numbers(territory):
    plan = read_plan(territory, "today")
    assert (plan.zone_names, plan.zone_numbers) == (("7", "12"), (7, 12))
    assert read_plan(territory, "county").zone_numbers == (1, 2)
    with pytest.raises(InputError, match="Did you mean today"):
        read_plan(territory, "todya")


@pytest.mark.parametrize("header", ["", "GEOID20,District\n", "code,zone\n"])
def test_zones_are_not_taken_for_row_numbers_when_id_is_forgotten(tmp_path, header):
    plan = read_text(districting.read(squares()), tmp_path, header + lines("{},{}\n"))
    assert plan.labels.tolist() == HALVES.tolist()
    assert any("matched by code" in note for note in plan.notes)


def test_ids_from_1_are_not_taken_for_row_numbers(tmp_path):
    territory = districting.read(squares(code=range(1, 17)))
    plan = read_text(territory, tmp_path, lines("{},{}\n", ids=range(1, 17)))
    assert plan.labels.tolist() == HALVES.tolist()


def test_a_run_by_row_number_is_not_matched_to_ids_that_look_alike(tmp_path):
    frame = squares(code=[str(15 - row) for row in range(16)])
    result_of(districting.read(frame)).save(tmp_path, map=False)
    plan = read_plan(districting.read(frame, id="code"), tmp_path)
    assert plan.labels.tolist() == HALVES.tolist()


@pytest.mark.parametrize(
    "spec",
    [
        HALVES,
        list(HALVES + 1.0),
        dict(zip(IDS, HALVES, strict=True)),
        pd.Series(HALVES, index=IDS)[::-1],
        pd.Series(HALVES, index=np.arange(16)[::-1] + 500),
        pd.DataFrame({"code": IDS, "zone": HALVES}),
    ],
)
def test_python_objects(territory, spec):
    assert read_plan(territory, spec).labels.tolist() == HALVES.tolist()


def test_a_plan_of_the_wrong_length(territory):
    with pytest.raises(InputError, match="each of the 16 units"):
        read_plan(territory, [1, 2])


def test_run_folders(territory, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = replace(square_result([STEPS, HALVES]), recommended="plan_2")
    result.save("a", map=False)
    result.save("b", map=False)
    assert read_plan(territory, "a").name == read_plan(territory, result).name == "plan_2"
    assert read_plan(territory, "a:plan_1").labels.tolist() == STEPS.tolist()
    for spec in ("a", "a/plans.csv", result, result.plans):
        assert [plan.name for plan in read_plans(territory, [spec])] == ["plan_1", "plan_2"]
    names = [plan.name for plan in read_plans(territory, ["a", "b/", "today", "today"])]
    assert names == ["a:plan_1", "a:plan_2", "b:plan_1", "b:plan_2", "today", "today (2)"]
    with pytest.raises(InputError, match="no plan 'plan_9'"):
        read_plan(territory, "a:plan_9")

    shuffled = districting.read(squares()[::-1], id="code")
    assert read_plan(shuffled, "a").labels.tolist() == HALVES[::-1].tolist()
    east = read_plan(districting.read(squares()[HALVES == 1], id="code"), "a")
    assert (east.zone_numbers, set(east.labels)) == ((2,), {0})


def test_a_run_folder_is_read_as_it_was_edited(territory, tmp_path):
    square_result().save(tmp_path, map=False)
    plans = tmp_path / "plans.csv"
    plans.write_text(plans.read_text().replace("0101,1,1", "0101,2,2"))
    plan = read_plan(territory, tmp_path)
    assert (plan.name, plan.labels[0]) == ("plan_1", 1)
    assert "changed after the run" in plan.notes[0]


@pytest.mark.parametrize(
    ("spellings", "name"), [(["North", "north ", "NORTH"], "North"), (["1", "01", "1.0"], "1")]
)
def test_spellings_of_a_label_are_one_zone_or_area(spellings, name):
    labels = np.where(HALVES, "South", spellings[0]).astype(object)
    labels[:2] = spellings[1:]
    territory = districting.read(squares(side=labels), id="code")
    plan = read_plan(territory, "side")
    assert (plan.zone_names, plan.labels.tolist()) == ((name, "South"), HALVES.tolist())
    assert repr(spellings[1].strip()) in plan.notes[0]
    with pytest.warns(UserWarning, match="spellings are read as one"):
        assert districting.score(territory, ROW // 2, keep_together="side")["splits"][0] == 2
    with pytest.warns(UserWarning, match="spellings are read as one"):
        assert districting.score(territory, HALVES, within="side")["valid"][0]


@pytest.mark.parametrize("code", ["0", "999"])
def test_a_code_that_may_mean_no_zone_is_said(territory, tmp_path, code):
    plan = read_text(territory, tmp_path, f"id,zone\n0101,{code}\n" + lines("{},{}\n")[7:])
    assert f"{code} is read as a zone, of 0101" in plan.notes[0]
    column = districting.read(squares(old=[int(code), *HALVES[1:] + 1]), id="code")
    assert f"{code} is read as a zone, of 0101" in read_plan(column, "old").notes[0]


def test_zones_that_count_from_0_are_no_cause_for_doubt(territory, tmp_path):
    assert not read_text(territory, tmp_path, "id,assignment\n" + lines("{},{}\n", "01")).notes
    assert not read_plan(districting.read(squares(old=HALVES), id="code"), "old").notes


def test_codes_that_start_again_in_each_county(territory, tmp_path):
    codes = (HALVES + ROW // 2) % 2 + 1
    rows = [f"{id}|00{row // 2}|{code}\n" for id, row, code in zip(IDS, ROW, codes, strict=True)]
    text, quarters = "BLOCKID|COUNTYFP|DISTRICT\n" + "".join(rows), (ROW // 2 * 2 + codes - 1)
    assert read_text(territory, tmp_path, text, "a_VTD.txt").labels.tolist() == quarters.tolist()
    unnamed = read_text(territory, tmp_path, text, "a.txt")
    assert len(unnamed.zone_names) == 2
    assert "a.txt:COUNTYFP+DISTRICT" in unnamed.notes[0]
    both = read_plan(territory, f"{tmp_path}/a.txt:COUNTYFP+DISTRICT")
    assert both.labels.tolist() == quarters.tolist()


def test_ids_with_a_prefix_or_in_parts(territory, tmp_path):
    parts = [f"{unit[:2]},{unit[2:]}" for unit in IDS]
    for text, note in (
        ("geo_id,zone\n" + lines("vtd:{},{}\n"), "prefix vtd:"),
        ("town,lot,zone\n" + lines("{},{}\n", ids=parts), "town+lot"),
    ):
        plan = read_text(territory, tmp_path, text)
        assert plan.labels.tolist() == HALVES.tolist()
        assert note in plan.notes[0]


def test_plans_in_an_archive(territory, tmp_path):
    path = tmp_path / "plans.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("CD.txt", "GEOID|CDFP\n" + lines("{}|{}\n"))
        archive.writestr("SLDU.txt", "GEOID|a|b\n" + lines("{}|9|{}\n"))
    for ending in ("/CD.txt", ":CD", "/SLDU.txt:b"):
        assert read_plan(territory, f"{path}{ending}").labels.tolist() == HALVES.tolist()
    with pytest.raises(InputError, match=r"CD\.txt, SLDU\.txt.*plans\.zip/CD\.txt"):
        read_plan(territory, path)


# Not in the order of the alphabet, so that a mix-up of names and numbers shows.
NAMED = pd.DataFrame({"name": ["Quay", "Mill"]})


@pytest.mark.parametrize("id", ["code", None])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".shp", ".geojson"])
def test_every_export_reads_back_under_its_names(tmp_path, suffix, id):
    territory = districting.read(squares(ward=STEPS, zone=5), id=id)
    path = tmp_path / f"plan{suffix}"
    with warnings.catch_warnings(action="ignore"):
        result_of(territory, [HALVES], zone_table=NAMED).export(path)
    plan = read_plan(territory, path)
    assert (plan.zone_names, plan.labels.tolist()) == (("Quay", "Mill"), HALVES.tolist())
    problem = problem_of(territory, zone_table=NAMED[::-1], start=path, pin=path)
    assert problem.start.tolist() == (1 - HALVES).tolist()
    assert problem.locks.banned[problem.locks.rule].argmin(axis=1).tolist() == list(1 - HALVES)


def test_numbers_count_the_rows_of_a_zone_table(territory, tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("code,zone\n" + lines("{},{}\n"))
    problem = problem_of(territory, zone_table=NAMED, start=path, pin=path)
    assert problem.start.tolist() == HALVES.tolist()
    barred = problem_of(territory, zone_table=NAMED, bar=path).locks
    assert barred.banned[barred.rule].argmax(axis=1).tolist() == HALVES.tolist()


def test_an_edited_number_wins_over_the_name_beside_it(territory, tmp_path):
    text = "code,zone,zone_name\n0101,2,Quay\n" + lines("{},{}\n", ("1,Quay", "2,Mill"))[12:]
    plan = read_text(territory, tmp_path, text)
    assert (plan.zone_names, plan.labels.tolist()) == (("Quay", "Mill"), [1, *HALVES[1:]])
    assert "disagree on 1 of the rows" in plan.notes[0]
    locks = problem_of(
        territory, zones=2, tolerance="20%", no_contiguity=True, pin=tmp_path / "plan.csv"
    ).locks
    assert locks.banned[locks.rule].argmin(axis=1).tolist() == plan.labels.tolist()


def test_a_row_of_totals_is_no_zone(territory):
    table = pd.DataFrame({"name": ["Quay", "Mill", "Total"], "share": [1, 1, 2]})
    assert problem_of(territory, zone_table=table).zone_specs.names == ("Quay", "Mill")
