"""What released programs may rely on. Add to these lists; never take from them."""

import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import districting
from districting.baselines.genggp3 import solve_generalised
from districting.cli.app import app

READING = "contiguity crs encoding id islands join layer links on snap weights "
READING += "water gather barriers derive name where"
PROBLEM = (
    "balance bar edge-weight freeze keep-together max-size min-size never-split no-contiguity "
    "no-enclaves objectives pin similar start target-size tolerance within zone-table zones "
    "tally require share majority election incumbents distances roads travel-by "
    "apportion detach label number-by sites title travel-price zone-word"
)
BUDGET = "generations seed time-limit workers"
FLAGS = {
    "run": f"{READING} {PROBLEM} {BUDGET} k config algorithm param steps resume scheduler out "
    "plans apart edits compare-with no-map tiles cdn",
    "app": "port no-browser",
    "sample": f"{READING} {PROBLEM} k config draws chains crossing-weight rounds seed time-limit "
    "workers resume scheduler out compare-with no-map tiles cdn",
    "inspect": f"{READING} balance tolerance out tiles cdn",
    "graph": f"{READING} balance out",
    "score": f"{READING} {PROBLEM} k config plan json",
    "compare": f"{READING} {PROBLEM} k config plan json out tiles cdn",
    "export": f"{READING} {PROBLEM} k config out plan dissolve zone-pages changes two-columns "
    "compare-with",
    "benchmark": f"{READING} {PROBLEM} {BUDGET} k config algorithms seeds param out no-map "
    "tiles cdn",
}
REPEATABLE = {"balance", "bar", "compare-with", "freeze", "param", "pin", "similar", "objectives"}
# Each function's positional parameters, its keywords, and those of its defaults that are not None.
CALLS = [
    (districting.read, "source", READING, {"contiguity": "rook", "islands": "bridge"}),
    (
        districting.partition,
        "territory",
        f"{PROBLEM} {BUDGET} algorithm parameters plans compare-with checkpoint resume client "
        "progress on-note steps apart edits",
        {"algorithm": "moea", "seed": 0, "plans": 50},
    ),
    (
        districting.sample,
        "territory",
        f"{PROBLEM} draws chains crossing-weight rounds seed time-limit workers compare-with "
        "checkpoint resume client progress on-note",
        {"chains": 4, "seed": 0},
    ),
    (districting.score, "territory plans", PROBLEM, {}),
    (districting.load, "folder", "", {}),
    (districting.objective, "function", "name maximise sums", {"sums": ()}),
    (districting.Result.explore, "self", "tiles cdn", {}),
    (districting.Result.save, "self folder", "map tiles cdn", {"map": True}),
    (districting.Result.export, "self file", "plan dissolve zone-pages changes two-columns", {}),
    (districting.Result.to_geodataframe, "self", "plan dissolve", {}),
    (districting.Result.plot, "self", "plan", {}),
    (districting.export, "territory file", f"{PROBLEM} plan dissolve zone-pages compare-with", {}),
    (districting.Result.plan, "self name", "", {}),
    (districting.Result.numbers, "self plan", "", {}),
    (solve_generalised, "closeness weights capacities", "seed", {"seed": 0}),
]
ATTRIBUTES = {
    districting.Ensemble: "plans scores zones summary ranks moves doubts plot explore save export",
    districting.Result: "marks objectives plans recommended record references scored scores "
    "territory zone_numbers zones why",
    districting.Territory: "area border bridges edge_weight edges fingerprint geometry id_column "
    "ids name notes outer perimeter seam_border seams shapes table xy graph",
}


@pytest.mark.parametrize("command", FLAGS)
def test_each_command_keeps_its_flags(command):
    options = typer.main.get_command(app).commands[command].params
    flags = {flag.lstrip("-"): option for option in options for flag in option.opts}
    assert set(FLAGS[command].split()) <= set(flags)
    assert all(flags[name].multiple for name in REPEATABLE & set(flags))


@pytest.mark.parametrize(("function", "positional", "keywords", "defaults"), CALLS)
def test_each_function_keeps_its_parameters(function, positional, keywords, defaults):
    parameters = inspect.signature(function).parameters
    assert list(parameters)[: len(positional.split())] == positional.split()
    for name in keywords.replace("-", "_").split():
        assert parameters[name].default in ([defaults[name]] if name in defaults else [None, False])


@pytest.mark.parametrize("kind", ATTRIBUTES)
def test_each_class_keeps_its_attributes(kind):
    fields = {field.name for field in dataclasses.fields(kind)}
    assert set(ATTRIBUTES[kind].split()) <= fields | set(dir(kind))


def test_errors_keep_their_kinds_and_statuses():
    assert issubclass(districting.InputError, ValueError)
    for error, status in ((districting.InputError, 2), (districting.NoValidPlanError, 3)):
        assert issubclass(error, districting.DistrictingError)
        assert error.exit_status == status


USER_SCRIPT = """
import districting
territory = districting.read("units.zip", id="GEOID", snap=2)
result = districting.partition(territory, zones=(4, 6), balance={"pop": "1%"}, start=[1, 2])
districting.score(territory, "CD", result, tolerance=0.01)
districting.partition(territory, zoens=4)  # wrong
districting.partition(territory, zones=4, time_limit="long")  # wrong
districting.score(territory, "CD", seed=1)  # wrong
districting.read("units.zip", snap="wide")  # wrong
result.recomended  # wrong
"""


def test_mypy_checks_a_users_calls(tmp_path):
    (tmp_path / "script.py").write_text(USER_SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "script.py"]
    said = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    flagged = {
        line.partition("script.py:")[2].split(":")[0]
        for line in said.stdout.splitlines()
        if ": error:" in line
    }
    lines = enumerate(USER_SCRIPT.splitlines(), 1)
    assert flagged == {str(number) for number, line in lines if "wrong" in line}, said.stdout
