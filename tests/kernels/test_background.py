"""The second process that compiles: it does its jobs, and its failure is nobody's."""

import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from districting.kernels.background import BackgroundCompile


def run(*jobs):
    with closing(BackgroundCompile()) as aside:
        aside.start(jobs)
        aside.wait()


def test_jobs_are_done_in_order_until_one_fails(tmp_path, capfd):
    jobs = [partial(Path.touch, tmp_path / name) for name in ("first", "no/folder", "last")]
    run(*jobs)
    assert [file.name for file in tmp_path.iterdir()] == ["first"]
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", ["qgis-bin", "python-that-is-gone"])
def test_only_a_python_is_started(tmp_path, monkeypatch, name):
    (tmp_path / "qgis-bin").symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(tmp_path / name))
    run(partial(Path.touch, tmp_path / "done"))
    assert not (tmp_path / "done").exists()


def test_closing_ends_the_process():
    with closing(BackgroundCompile()) as aside:
        aside.start([partial(time.sleep, 60)])
        process = aside._process
    assert process.returncode not in (None, 0)
