"""`score`, `compare` and `export` take a run folder's criteria."""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import districting
from districting.build import Evaluator
from districting.results.record import as_settings
from districting.spec import Spec
from tests.results.made import HALVES, IDS, ROW, STEPS, result_of, squares

AS_RELEASED = False
TABLE = "name,capacity,home\nWest,100,0101\nEast,85,0104\n"


@pytest.fixture(autouse=True)
def _study(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    monkeypatch.chdir(tmp_path / "study")
    squares(steps=STEPS + 1, voters=1).to_file("units.gpkg")
    pd.DataFrame({"code": IDS, "zone": STEPS + 1}).to_csv("edited.csv", index=False)


@pytest.fixture(autouse=True, params=["with a spec", "as released"])
def _layout(request, monkeypatch):
    monkeypatch.setattr(sys.modules[__name__], "AS_RELEASED", request.param == "as released")


def saved(folder="run", reading=None, recorded=None, plans=(HALVES,), **criteria):
    criteria = {"balance": "people"} | (criteria or {"zones": 2})
    reading = {"id": "code"} | (reading or {})
    territory, own = districting.read("units.gpkg", **reading), Spec.of(criteria)
    result = result_of(territory, plans, **criteria)
    settings = as_settings(reading | criteria | (recorded or {}))
    spec = result.record.spec.updated(recorded or {})
    result = replace(result, record=replace(result.record, settings=settings, spec=spec))
    if "start" in criteria:
        result = replace(result, references=(Evaluator(territory, own).score("old", STEPS, "12"),))
    result.save(folder, map=False)
    if AS_RELEASED:
        run = json.loads(Path(folder, "run.json").read_text())
        del run["spec"]
        Path(folder, "run.json").write_text(json.dumps(run))
    return result


@pytest.fixture
def score(cli):
    def run(words):
        status, out, err = cli("score", *words.split(), "--json")
        assert status == 0, err
        return json.loads(out), err

    return run


def limits(card, load="people"):
    return [(zone["loads"][load]["min"], zone["loads"][load]["max"]) for zone in card["per_zone"]]


@pytest.mark.parametrize("words", ["run --plan 1", "units.gpkg --plan run"])
def test_the_runs_criteria_judge_its_plans_and_others(score, words):
    saved(zones=2, tolerance="10%", keep_together="county", pin=["0102=1"])
    (own, edited), err = score(f"{words} --plan edited.csv")
    assert (limits(own), own["splits"], own["valid"]) == ([(72, 88)] * 2, 2, True)
    assert edited["breaches"] == ["Units in a zone they are locked out of: 0102"]
    assert "run run: --zones 2 --balance people --tolerance 10% --keep-together county" in err
    assert "Without --balance" not in err and "no longer" not in err


def test_a_run_alone_and_its_plain_table(score):
    saved(plans=(HALVES, STEPS))
    assert [card["plan"] for card in score("run")[0]] == ["plan_1", "plan_2"]
    cards, err = score("units.gpkg --plan run/plans.csv")
    assert list(cards[0]["per_zone"][0]["loads"]) == ["units"] and "taken" not in err


def test_what_is_stated_wins(score):
    saved(zones=2, balance="people:10%", min_size=75)
    assert limits(score("run")[0][0]) == [(75, 88)] * 2
    assert limits(score("run --tolerance 2.5%")[0][0]) == [(78, 82)] * 2
    [card], err = score("units.gpkg --plan run --balance voters")
    assert card["valid"] and "Left out --min-size 75 of the run run: it counts people" in err
    assert "where 4 are asked" in score("run --target-size 40")[0][0]["breaches"][0]


def test_units_are_read_as_the_run_read_them(score, cli):
    Path("extra.csv").write_text("code,pupils\n" + "".join(f"{unit},2\n" for unit in IDS))
    saved(reading={"contiguity": "queen", "join": "extra.csv"}, zones=2, balance="pupils")
    [card], err = score("units.gpkg --plan run")
    assert card["cut-edges"] == 10 and "--id code --contiguity queen --join extra.csv" in err
    assert score("units.gpkg --plan run --contiguity rook")[0][0]["cut-edges"] == 4
    assert score("run --id code --contiguity queen")[0][0]["cut-edges"] == 10
    status, _, err = cli("score", "run", "--contiguity", "rook")
    assert (status, "read already, so --contiguity rook" in err) == (2, True)

    Path("extra.csv").unlink()
    assert limits(score("run")[0][0], "pupils")[0] == (15.2, 16.8)
    _, err = score("units.gpkg --plan run")
    assert "Left out --join extra.csv" in err and "Left out --balance pupils" in err


def test_files_are_found_from_another_folder_and_changes_are_noticed(score, monkeypatch):
    Path("zones.csv").write_text(TABLE)
    saved(zone_table="zones.csv")
    monkeypatch.chdir("..")
    Path("zones.csv").write_text("name\nOther\n")
    [card], err = score("study/run")
    assert limits(card) == [(0, 100), (0, 85)] and f"--zone-table {Path('study/zones.csv')}" in err
    Path("study/zones.csv").write_text(TABLE.replace("85", "90"))
    assert "plan_1 no longer scores as in the run" in score("study/run")[1]


@pytest.mark.parametrize("in_memory", [False, True])
def test_the_run_stands_in_for_what_is_gone(score, in_memory):
    Path("zones.csv").write_text(TABLE)
    Path("pins.csv").write_text("code,zone\n0102,West\n")
    given = {"zone_table": "zones.csv", "pin": "pins.csv"}
    saved(**{key: pd.read_csv(f, dtype=str) if in_memory else f for key, f in given.items()})
    for file in given.values():
        Path(file).unlink()
    (own, edited), err = score("run --plan plan_1 --plan edited.csv")
    assert limits(own) == [(0, 100), (0, 85)] and own["valid"]
    assert [zone["home"] for zone in own["per_zone"]] == ["0101", "0104"]
    assert edited["breaches"] == ["Units in a zone they are locked out of: 0102"]
    lost = err.count("was data in memory" if in_memory else "is not to be found")
    assert lost == (0 if in_memory and not AS_RELEASED else 2)
    assert "no longer" not in err


def test_the_start_is_the_one_that_the_run_had(score):
    shutil.copy("edited.csv", "old.csv")
    saved(start="old.csv")
    pd.DataFrame({"code": IDS, "zone": HALVES + 1}).to_csv("old.csv", index=False)
    assert score("run")[0][0]["moved"] == 39 / 160


@pytest.mark.parametrize("objectives", ["spread,goals.py:mine", ["spread", "goals.py:mine"]])
def test_a_runs_python_file_is_run_only_when_named(score, objectives):
    Path("goals.py").write_text("open('ran', 'w').close()\ndef mine(plan): return 7.0\n")
    saved(recorded={"objectives": objectives})
    [card], err = score("run")
    assert "mine" not in card and not Path("ran").exists()
    assert "Left out --objectives goals.py:mine" in err and "--objectives spread." in err
    assert score("run --objectives goals.py:mine")[0][0]["mine"] == 7


def test_runs_that_differ(score):
    saved()
    saved("four", plans=[ROW], zones=4)
    cards, err = score("units.gpkg --plan run --plan four")
    assert [card["valid"] for card in cards] == [True, True]
    assert "The criteria of the run four differ in --zones" in err


def test_from_python():
    result = saved(zones=2, tolerance=0.02, pin={"0102": 1})
    with pytest.warns(UserWarning, match="Criteria taken from"):
        for source in ("run", result):
            assert districting.score(source, "plan_1", STEPS + 1)["valid"].tolist() == [True, False]
        assert districting.score(result, STEPS + 1, pin=None)["valid"].tolist() == [True]
        assert districting.score(result.territory, result)["deviation"].tolist() == [1 / 80]
    with pytest.raises(districting.InputError, match=r"districting\.read"):
        districting.score("units.gpkg", "steps")


def test_a_folder_of_the_first_release(score):
    folder = Path(__file__).parents[1] / "report" / "format_1"
    cards, err = score(str(shutil.copytree(folder, "old")))
    scores = pd.read_csv("old/scores.csv")
    assert [card["deviation"] for card in cards] == pytest.approx(scores["deviation"].tolist())
    assert "--start today" in err and "Left out" not in err and "no longer" not in err


def test_an_edited_plan_is_compared_and_exported_with_the_runs_names(cli):
    Path("zones.csv").write_text(TABLE)
    saved(zone_table="zones.csv")
    assert (
        cli("compare", "run", "--plan", "1", "--plan", "edited.csv", "--out", "a.html").status == 0
    )
    for out in ("plan.csv", "plan.pdf"):
        assert cli("export", "run", "--plan", "edited.csv", "--out", out).status == 0
    plan = pd.read_csv("plan.csv")
    assert plan["zone"].tolist() == list(STEPS + 1)
    assert plan["zone_name"].tolist() == list(np.where(STEPS, "East", "West"))
    text = " ".join(" ".join(p.extract_text() for p in PdfReader("plan.pdf").pages).split())
    assert "What moves from plan_1 4 of 16 units" in text
    assert "It was read from edited.csv" in text and "Seed" not in text
