"""The second process that compiles: it does its jobs, and its failure is nobody's."""

import pickle
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from districting.kernels.background import BackgroundCompile
from districting.search import warm_up


def run(job):
    BackgroundCompile(job).wait()


def test_a_job_is_done_and_a_failure_is_silent(tmp_path, capfd):
    for name in ("first", "no/folder"):
        run(partial(Path.touch, tmp_path / name))
    assert [file.name for file in tmp_path.iterdir()] == ["first"]
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", ["qgis-bin", "python-that-is-gone"])
def test_only_a_python_is_started(tmp_path, monkeypatch, name):
    (tmp_path / "qgis-bin").symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(tmp_path / name))
    run(partial(Path.touch, tmp_path / "done"))
    assert not (tmp_path / "done").exists()


def test_closing_ends_the_process():
    with closing(BackgroundCompile(partial(time.sleep, 60))) as background:
        assert background.is_running
        process = background._process
    assert process.returncode not in (None, 0)


@pytest.mark.parametrize(
    ("cached", "workers", "jobs"), [(False, 2, 2), (False, 1, 0), (True, 2, 0)]
)
def test_only_what_the_cache_lacks_is_started_and_only_once(monkeypatch, cached, workers, jobs):
    started = []
    monkeypatch.setattr(warm_up, "_started", {})
    monkeypatch.setattr(warm_up, "BackgroundCompile", started.append)
    monkeypatch.setattr(warm_up, "available_cores", lambda: 2)
    monkeypatch.setattr(warm_up, "is_cached", lambda function: cached)
    for _ in range(2):
        warm_up.start_compiling(workers)
    assert len(pickle.loads(pickle.dumps(started))) == jobs


def test_a_warm_cache_is_known_to_be_so():
    warm_up.warm_up()
    assert all(map(warm_up.is_cached, warm_up._HALVES.values()))
