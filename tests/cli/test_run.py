"""`districting run`, called in this process."""

import json
import socket
import subprocess
import sys

import pandas as pd
import pytest
from typer.testing import CliRunner

from districting import InputError
from districting.cli.app import app
from tests.api.layers import town_layer

QUICK = ["--id", "id", "--generations", "2", "--no-map"]


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study").mkdir()
    town_layer().to_file(tmp_path / "study" / "town.gpkg")
    return tmp_path / "study"


def run(*words):
    return CliRunner().invoke(app, ["run", *map(str, words)], catch_exceptions=False)


def test_a_run_prints_its_plans_and_records_its_settings(study):
    options = "--balance pop --balance vap:30% -k 3 --tolerance 10% --compare-with ward --out out"
    done = run(study / "town.gpkg", *options.split(), *QUICK, "--param", "islands=2")
    assert done.exit_code == 0
    assert "recommended" in done.stdout and "existing, not valid" in done.stdout
    assert "Wrote out" in done.stderr
    settings = json.loads((study.parent / "out" / "run.json").read_text())["settings"]
    assert settings["balance"] == ["pop", "vap:30%"]
    assert (settings["id"], settings["parameters"]) == ("id", {"islands": 2})
    assert not (study.parent / "out" / "checkpoint.npz").exists()


def test_a_config_runs_from_any_folder_and_the_command_line_overrides_it(study):
    (study / "zones.csv").write_text("name,seats\n4,1\n9,2\n")
    (study / "mine.py").write_text("def size_of_9(plan):\n    return (plan == 9).sum()\n")
    (study / "study.toml").write_text(
        'units = "town.gpkg"\nout = "out"\nzone_table = "zones.csv"\nbalance = ["pop"]\n'
        'tolerance = 0.2\nobjectives = ["cut-edges", "mine.py:size_of_9"]\nseed = 3\n'
        "no-enclaves = true\n[pin]\ni = 4\n"
    )
    assert run("--config", study / "study.toml", "--seed", 5, *QUICK).exit_code == 0
    plans = pd.read_csv(study / "out" / "plans.csv", index_col="id")
    scores = pd.read_csv(study / "out" / "scores.csv")
    assert set(plans.loc["i"]) == {4}
    assert scores["size_of_9"].tolist() == (plans == 9).sum().tolist()
    assert json.loads((study / "out" / "run.json").read_text())["seed"] == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone = 3", "Did you mean zones"),
        ("tolerance = 5%", "Text needs quotes"),
        ("no-map = 'yes'", "true or false"),
        ("[zones]\na = 1", "not a table"),
    ],
)
def test_a_faulty_config_is_named(study, text, message):
    (study / "study.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        run(study / "town.gpkg", "--config", study / "study.toml")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--out", "study/town.gpkg"], "is a file"),
        (["--resume"], "--resume needs --out"),
        (["--param", "islands"], "NAME=VALUE"),
        (["--algorithm", "moae"], "Did you mean moea"),
        (["--tolerance", "5"], "ambiguous"),
    ],
)
def test_a_slip_is_reported_before_the_input_is_read(study, words, message):
    (study / "unreadable.gpkg").write_text("not a layer")
    with pytest.raises(InputError, match=message):
        run(study / "unreadable.gpkg", "-k", 2, *words)


def test_a_scheduler_gives_the_result_that_threads_do(study):
    from distributed import LocalCluster

    words = [study / "town.gpkg", "-k", 3, "--balance", "pop", "--tolerance", "30%", *QUICK]
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        remote = run(*words, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert remote.stdout == run(*words).stdout != ""


def test_a_scheduler_that_is_not_there_is_named(study, monkeypatch):
    monkeypatch.setattr("districting.cli.commands.run._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at {address}"):
            run(study / "town.gpkg", "-k", 3, "--scheduler", address)


def test_help_is_grouped_and_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "districting", "run", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "geopandas", "numba", "scipy", "pydantic"}
    assert all(title in done.stdout for title in ("Zones and their size", "Search", "Results"))


@pytest.mark.parametrize(("algorithm", "started"), [("moea", [2]), ("kl", [])])
def test_compiling_starts_before_the_units_are_read(study, monkeypatch, algorithm, started):
    calls = []
    monkeypatch.setattr("districting.search.warm_up.start_compiling", calls.append)
    with pytest.raises(InputError, match="There is no file"):
        run(study / "absent.gpkg", "-k", 2, "--workers", 2, "--algorithm", algorithm)
    assert calls == started
