"""A run folder's settings.toml gives the run again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import districting
from tests.results.made import HALVES, IDS, STEPS, squares

QUICK = ["--no-map", "--workers", 1]


@pytest.fixture(autouse=True)
def _study(tmp_path, monkeypatch):
    (tmp_path / "study" / "data").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "study")
    squares(voters=np.arange(16)).to_file("data/units.gpkg")
    pd.DataFrame({"code": IDS, "zone": STEPS + 1}).to_csv("data/old.csv", index=False)


def replayed(cli, folder, out="again"):
    plans = Path(folder, "plans.csv").read_bytes()
    ended = cli("run", "--config", Path(folder, "settings.toml"), "--out", out, *QUICK)
    assert ended.status == 0, ended.err
    assert Path(out, "plans.csv").read_bytes() == plans
    return Path(out)


def test_a_timed_run_is_repeated_from_any_folder_after_the_study_has_moved(cli, monkeypatch):
    words = "data/units.gpkg --id code --balance people --start data/old.csv --tolerance 20%"
    assert cli("run", *words.split(), "--time-limit", 0.3, "--out", "run", *QUICK).status == 0
    steps = json.loads(Path("run/run.json").read_text())["steps"]
    text = Path("run/settings.toml").read_text()
    assert f"steps = {steps}\n" in text and "time-limit" not in text
    monkeypatch.chdir("..")
    shutil.move("study", "elsewhere")
    again = replayed(cli, "elsewhere/run")
    assert json.loads((again / "run.json").read_text())["steps"] == steps


def test_data_from_python_is_kept_and_told_as_it_was_given(cli):
    territory = districting.read(squares(voters=np.arange(16) % 9), id="code")
    districting.partition(
        territory,
        zone_table=pd.DataFrame({"name": ["West", "East"], "home": ["0101", "0104"]}),
        balance={"people": 0},
        share={"voters/people": ["20%", "50%"]},
        within=HALVES.tolist(),
        keep_together=territory.table["county"].rename("parish"),
        pin={"0102": "West"},
        no_enclaves=np.False_,
        generations=1,
    ).save("run", map=False)
    assert "<bool>" not in Path("run/run.json").read_text()
    replayed(cli, "run")
    districting.load("run").save("run", map=False)
    replayed(cli, "run", out="run")
    said = cli("score", "run").err
    assert "--balance people:0 " in said and "--share voters/people:20%-50%" in said
    assert said.count("--within") == 1 and "--pin 0102=West" in said and "Left out" not in said


def test_a_run_that_replaces_its_own_start_keeps_that_start(cli):
    words = ["data/units.gpkg", "--id", "code", "--generations", 1, "--out", "run", *QUICK]
    assert cli("run", *words, "--zones", 2).status == 0
    assert cli("run", *words, "--zones", 4, "--start", "run").status == 0
    replayed(cli, "run")


def test_units_that_python_changed_are_taken_from_the_folder(cli):
    territory = districting.read("data/units.gpkg", id="code")
    territory.table["people"] = np.arange(16) + 1
    districting.partition(territory, zones=2, balance="people", generations=1).save(
        "run", map=False
    )
    replayed(cli, "run")


def test_a_function_is_asked_for_and_an_edited_settings_file_is_left_alone(cli):
    def west(plan):
        return float(plan[0] == plan[1])

    territory = districting.read("data/units.gpkg", id="code")
    result = districting.partition(territory, zones=2, objectives=[west], generations=1)
    result.save("run", map=False)
    ended = cli("run", "--config", "run/settings.toml")
    assert ended.status == 2 and "<west>, which was given in Python" in ended.err
    Path("run/settings.toml").write_text("zones = 3")
    with pytest.warns(UserWarning, match="settings.toml could not be written"):
        result.save("run", map=False)
    assert Path("run/settings.toml").read_text() == "zones = 3"
