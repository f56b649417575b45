"""Any name that the file system allows means that file, and files that others hold are named."""

import errno
import io
import os
import sys
from pathlib import Path

import geopandas as gpd
import pytest

import districting
from districting import InputError
from districting.results.store import folder
from tests.results.made import HALVES, STEPS, contents, square_result, squares, with_result

NAMES = ["new!notes", "a;notes", "a}b{", "what?notes", "x.zip!notes", "s3:notes", "~nobody-here"]
NAMES += ["https:", "a#b%20 [c]*'\"", "tab\tnotes", os.fsdecode(b"caf\xe9")]
posix = pytest.mark.skipif(sys.platform != "linux", reason="Others refuse some of these names.")


@pytest.fixture(scope="module")
def result():
    return square_result()


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    squares().to_file("units.gpkg")


@posix
@pytest.mark.parametrize("name", NAMES)
def test_an_export_goes_to_the_named_file_alone(result, tmp_path, name):
    Path("notes.geojson").write_text("mine")
    before = contents(tmp_path)
    for suffix in ("geojson", "shp", "csv"):
        result.export(f"{name}.{suffix}")
    after = contents(tmp_path)
    suffixes = ("geojson", "csv", "shp", "shx", "dbf", "prj", "cpg")
    assert set(after) - set(before) == {f"{name}.{suffix}" for suffix in suffixes}
    assert before.items() <= after.items()
    assert gpd.read_file(io.BytesIO(after[f"{name}.geojson"]))["zone"].tolist() == list(HALVES + 1)


@posix
@pytest.mark.parametrize("name", NAMES)
def test_a_run_folder_of_any_name_is_whole_and_opens(result, tmp_path, monkeypatch, name):
    (tmp_path / "temp!;").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp!;"))
    result.save(name, map=False)
    districting.load(name).export(f"{name}/plan.gpkg", plan=2)
    files = {"plans.csv", "scores.csv", "zones.csv", "arrays.npz", "recommended.gpkg", "run.json"}
    assert set(os.listdir(name)) == files | {"settings.toml", "plan.gpkg"}
    assert set(os.listdir()) == {name, "temp!;", "units.gpkg"}
    copy = Path(name, "plan.gpkg").rename("copy.gpkg")
    assert gpd.read_file(copy)["zone"].tolist() == list(STEPS + 1)


@posix
@pytest.mark.parametrize("name", ["a!b;c?d", "~nobody-here", "https:"])
def test_the_commands_write_where_they_are_told(cli, result, monkeypatch, name):
    with_result(monkeypatch, result)
    for words in (
        ["graph", "--out", f"{name}/g.json"],
        ["compare", "--plan", "today", "--out", f"{name}/c.html"],
        ["run", "-k", 2, "--out", f"{name}/run"],
    ):
        assert cli(words[0], "units.gpkg", *words[1:]).status == 0
    assert set(os.listdir(name)) == {"g.json", "c.html", "run"}
    assert Path(name, "run", "map.html").exists()
    assert set(os.listdir()) == {name, "units.gpkg"}


def test_a_folder_that_denies_writing_is_tried_once(cli, monkeypatch):
    """Windows says "access denied" of a folder that `os.access` calls writable."""
    tries = []

    def denied(path, *arguments, **options):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    monkeypatch.setattr(os, "mkdir", denied)
    for words in ("run units.gpkg -k 2 --out run", "graph units.gpkg --out g.json"):
        status, _, err = cli(*words.split())
        assert (status, "Access is denied" in err) == (2, True)
    assert len(tries) == 2


def hold_open(monkeypatch, path, calls=("rename", "replace")):
    """As on Windows, where a file that a program has open can be neither moved nor replaced."""

    def refusing(call):
        def move(source, target, **options):
            if os.path.abspath(path) in map(os.path.abspath, (source, target)):
                raise PermissionError(errno.EACCES, "It is being used by another process")
            return call(source, target, **options)

        return move

    for name in calls:
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


def test_an_open_part_of_an_export_is_named_and_none_is_replaced(result, tmp_path, monkeypatch):
    result.export("plan.shp")
    before = contents(tmp_path)
    hold_open(monkeypatch, "plan.dbf")
    with pytest.raises(InputError, match=r"plan\.dbf: another program has it open"):
        result.export("plan.shp", dissolve=True)
    assert contents(tmp_path) == before


def test_an_open_file_of_a_run_is_named_before_the_search(cli, result, monkeypatch):
    result.save("run", map=False)
    hold_open(monkeypatch, "run/scores.csv")
    with_result(monkeypatch, lambda territory: pytest.fail("It searched."))
    status, _, err = cli("run", "units.gpkg", "-k", 2, "--out", "run")
    assert (status, "scores.csv: another program has it open" in err) == (2, True)


def test_a_file_opened_during_the_search_costs_neither_result(cli, result, monkeypatch):
    def search(territory):
        hold_open(monkeypatch, "run/scores.csv")
        return square_result([STEPS])

    result.save("run", map=False)
    with_result(monkeypatch, search)
    status, _, err = cli("run", "units.gpkg", "-k", 2, "--out", "run", "--no-map")
    assert (status, "scores.csv" in err, "new-result-1" in err) == (2, True, True)
    assert districting.load("run").scores["cut-edges"].tolist() == [4, 6]
    assert districting.load("run/new-result-1").scores["cut-edges"].tolist() == [6]


def test_a_file_opened_during_the_move_leaves_the_result_waiting(result, monkeypatch):
    result.save("run", map=False)
    with monkeypatch.context() as patch:
        hold_open(patch, "run/scores.csv", ["replace"])
        with pytest.raises(InputError, match=rf"scores\.csv.*waits in .*{folder.SAVED}"):
            square_result([STEPS]).save("run", map=False)
    assert districting.load("run").scores["cut-edges"].tolist() == [6]
