"""Kills, full disks and other people's files."""

import errno
import gc
import json
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import count

import numpy as np
import pytest

import districting
from districting import InputError
from districting.files import locks
from districting.files.writing import digest, writing
from districting.results.store import folder
from tests.results.made import HALVES, STEPS, contents, square_result

resource = pytest.importorskip("resource")


@pytest.fixture(scope="module")
def later():
    return square_result([STEPS])


@pytest.fixture(scope="module")
def first_folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("first")
    square_result([HALVES]).save(place)
    (place / "notes.txt").write_text("mine")
    return place


@pytest.fixture
def earlier(first_folder, tmp_path):
    return shutil.copytree(first_folder, tmp_path / "run")


def killed_at(step, work):
    """Do the work in a process that is killed before its nth change to a folder, if it has one."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    steps = count()

    def fatal(call):
        def counted(*arguments, **keywords):
            if next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            return call(*arguments, **keywords)

        return counted

    try:
        for name in ("replace", "rename", "unlink", "rmdir", "mkdir"):
            setattr(os, name, fatal(getattr(os, name)))
        work()
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_step_leaves_one_whole_result(first_folder, later, tmp_path):
    later.save(tmp_path / "later", map=False)

    def write(stage):
        # GDAL is not safe in a forked process, so the files are made beforehand.
        shutil.copytree(tmp_path / "later", stage, dirs_exist_ok=True)
        return json.loads((stage / "run.json").read_text())

    found = []
    for step in range(100):
        place = shutil.copytree(first_folder, tmp_path / str(step))
        save = partial(folder.replace, place, write, with_map=False)
        if not killed_at(step, save):
            break
        # Before any repair, run.json stands only beside its own files.
        for name, expected in (folder._manifest(place) or {"files": {}})["files"].items():
            assert digest(place / name) == expected
        cut = districting.load(place).scores["cut-edges"].item()
        assert (place / "map.html").exists() == (cut == 4)
        found.append(cut)
        save()
        assert contents(place) == contents(tmp_path / "later") | {"notes.txt": b"mine"}
    assert found == sorted(found) and set(found) == {4, 6} and step < 99


@contextmanager
def no_file_beyond(size):
    """Make the system fail writes, in GDAL too, as it does when a disk is full."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("share", [0, 0.9])
def test_a_disk_too_full_for_the_plans_keeps_the_earlier_result(earlier, later, tmp_path, share):
    before = contents(earlier)
    for place in (earlier, tmp_path / "new"):
        refused = pytest.raises(InputError, match=r"Cannot write.*has room")
        with refused, no_file_beyond(int(len(before["arrays.npz"]) * share)):
            later.save(place)
    assert contents(earlier) == before
    assert os.listdir(tmp_path) == ["run"]


@pytest.mark.parametrize("share", [0.1, 0.5, 0.99])
@pytest.mark.parametrize("name", ["recommended.gpkg", "map.html"])
def test_a_disk_too_full_for_an_optional_file_takes_the_plans(earlier, later, name, share):
    room = int((earlier / name).stat().st_size * share)
    with pytest.warns() as caught, no_file_beyond(room):
        later.save(earlier)
    assert any(f"{name} could not be written" in str(each.message) for each in caught)
    assert not (earlier / name).exists()
    units = districting.load(earlier).to_geodataframe()
    assert units["zone"].tolist() == list(STEPS + 1)
    assert units.equals(later.to_geodataframe())


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".kml", ".png", ".xlsx", ".pdf"])
def test_a_full_disk_keeps_the_earlier_export(tmp_path, later, suffix, monkeypatch):
    # The trial write would fail first, with files this small.
    monkeypatch.setattr("districting.files.writing.check_writable", lambda folder: None)
    later.export(tmp_path / f"plan{suffix}")
    before = contents(tmp_path)
    largest = max(map(len, before.values()))
    for room in (largest // 20, largest // 2, largest - 5):
        with pytest.raises(InputError, match="Cannot write"), no_file_beyond(room):
            later.export(tmp_path / f"plan{suffix}")
        assert contents(tmp_path) == before
    gc.collect()


@pytest.mark.parametrize(
    "name", ["plans.csv", "map.html", "run.json", "recommended.gpkg", "checkpoint.npz"]
)
def test_files_of_others_are_never_replaced(tmp_path, later, name):
    (tmp_path / name).write_text('{"format": "mine"}')
    for use in (folder.prepare, later.save):
        with pytest.raises(InputError, match=f"{name}, which districting did not write"):
            use(tmp_path)
    assert contents(tmp_path) == {name: b'{"format": "mine"}'}


def test_a_file_of_ours_that_was_edited_is_not_replaced(earlier, later):
    (earlier / "scores.csv").write_text("my remarks")
    before = contents(earlier)
    with pytest.raises(InputError, match=r"scores\.csv in .* changed"):
        later.save(earlier)
    assert contents(earlier) == before


def test_a_file_that_appears_during_the_save_is_kept(tmp_path):
    def write(stage):
        (stage / "plans.csv").write_text("ours")
        (tmp_path / "plans.csv").write_text("theirs")
        return {"input": {}}

    with pytest.raises(InputError, match="did not write"):
        folder.replace(tmp_path, write, with_map=False)
    assert contents(tmp_path) == {"plans.csv": b"theirs"}


def test_a_map_of_the_users_own_outlives_a_run_without_one(tmp_path, later):
    (tmp_path / "map.html").write_text("mine")
    later.save(tmp_path, map=False)
    later.save(tmp_path, map=False)
    assert (tmp_path / "map.html").read_text() == "mine"


def test_a_place_that_cannot_be_written_is_refused_up_front(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file"):
        folder.prepare(tmp_path / "file")
    for place in (tmp_path / "file" / "run", tmp_path / "new" / ("long" * 100)):
        with pytest.raises(InputError, match="Cannot write"):
            folder.prepare(place)
    folder.prepare(tmp_path / "deep" / "er")
    assert os.listdir(tmp_path) == ["file"]

    # File modes do not bind root, who may be running the tests.
    def read_only(*arguments, **options):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(os, "open", read_only)
    monkeypatch.setattr(os, "mkdir", read_only)
    with pytest.raises(InputError, match="Read-only"):
        folder.prepare(tmp_path / "run")


def test_the_checkpoint_goes_only_when_the_run_is_over(tmp_path, later):
    np.savez(folder.prepare(tmp_path), key="settings")
    with pytest.raises(InputError, match="resume=True"):
        districting.load(tmp_path)
    square_result(record={"interrupted": True}).save(tmp_path, map=False)
    assert (tmp_path / "checkpoint.npz").exists()
    (tmp_path / ".checkpoint-4711").touch()
    later.save(tmp_path, map=False)
    assert not list(tmp_path.glob("*checkpoint*"))


@pytest.fixture(params=["on the folder", "by a file, as on Windows"])
def either_lock(request, monkeypatch, tmp_path_factory):
    monkeypatch.setattr(locks, "_BY_FILE", "Windows" in request.param)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_the_next_file_clears_what_a_kill_left_and_spares_a_write_under_way(tmp_path, either_lock):
    def write(name):
        with writing(tmp_path / name) as temporary:
            temporary.write_text("half")
            if name == "killed":
                os.kill(os.getpid(), signal.SIGKILL)

    assert killed_at(-1, partial(write, "killed")) and contents(tmp_path)
    with writing(tmp_path / "slow") as temporary:
        temporary.write_text("whole")
        write("quick")
    assert sorted(os.listdir(tmp_path)) == ["quick", "slow"]


def test_a_second_run_into_a_folder_is_refused_while_the_first_goes_on(
    tmp_path, later, either_lock
):
    place = tmp_path / "new" / "run"
    with folder.reserved(place):
        pass
    assert not os.listdir(tmp_path)
    with folder.reserved(place):
        for _ in range(2):
            with pytest.raises(InputError, match="Another run is going"), folder.reserved(place):
                pass
        later.save(place, map=False)
    with folder.reserved(place):
        assert districting.load(place).scores["cut-edges"].item() == 6
    assert not list(place.glob(".*"))


def test_saves_to_one_folder_take_turns(tmp_path, later, either_lock):
    results = [square_result([HALVES]), later] * 2
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda result: result.save(tmp_path, map=False), results))
    cut = districting.load(tmp_path).scores["cut-edges"].item()
    assert f"plan_1,2,True,{cut}," in (tmp_path / "scores.csv").read_text()
