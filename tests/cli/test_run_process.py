"""`districting run` as a process of its own: exit statuses, signals and kills."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest

import districting
from districting.search.warm_up import warm_up
from tests.api.layers import grid

CRITERIA = {"zones": 4, "balance": "pop", "seed": 2, "workers": 1}
_PATIENCE = 300


@pytest.fixture
def layer(tmp_path):
    warm_up()
    loads = np.random.default_rng(0).integers(1, 99, 144)
    grid(12, 12, pop=loads).to_file(tmp_path / "units.gpkg")
    return tmp_path / "units.gpkg"


@contextmanager
def running(layer, *words, **options):
    command = [sys.executable, "-m", "districting", "run", layer, "--no-map", "--out", "out"]
    command += [f"--{name}={value}" for name, value in CRITERIA.items()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *words], cwd=layer.parent, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def await_checkpoint(layer, process):
    path, deadline = layer.parent / "out" / "checkpoint.npz", time.monotonic() + _PATIENCE
    while not path.exists():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)
    return path


def test_an_impossible_request_exits_3_with_no_traceback(layer):
    with running(layer, "--zones=140") as process:
        output, errors = process.communicate(timeout=_PATIENCE)
    assert (process.returncode, output) == (3, "")
    last = errors.splitlines()[-1]
    assert last.startswith("Error: No plan has 140 zones") and "What could work" in last
    assert "Traceback" not in errors
    assert not (layer.parent / "out").exists()


def test_a_name_that_the_output_cannot_encode_is_spelt_out(layer):
    grid(2, 2, pop=1, 区=[1, 2, 3, 4]).to_file(layer)
    legacy = os.environ | {"PYTHONIOENCODING": "ascii"}
    with running(layer, "--compare-with=区", "--generations=1", env=legacy) as process:
        output = process.communicate(timeout=_PATIENCE)[0]
    assert process.returncode == 0 and "\\u533a" in output


def test_sigterm_writes_a_normal_run_folder(layer):
    with running(layer, "--time-limit=3600") as process:
        checkpoint = await_checkpoint(layer, process)
        process.terminate()
        output, errors = process.communicate(timeout=_PATIENCE)
    assert process.returncode == 0
    assert "recommended" in output and "--resume" in errors
    assert districting.load(checkpoint.parent).record.interrupted
    assert checkpoint.exists()


def test_ctrl_c_during_the_first_compile_leaves_quietly(layer):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(layer.parent / "cache")}
    with running(layer, env=cold) as process:
        assert process.stderr.readline().startswith("Compiling")
        process.send_signal(signal.SIGINT)
        errors = process.stderr.read()
        assert process.wait(_PATIENCE) == 130
    assert errors == "Stopped before there was a result to write.\n"
    assert not (layer.parent / "out").exists()


def test_a_killed_run_resumes_to_the_uninterrupted_result_and_notices_changes(layer):
    with running(layer, "--generations=1000000") as process:
        checkpoint = await_checkpoint(layer, process)
        process.kill()
    with np.load(checkpoint) as stored:
        generations = json.loads(str(stored["facts"]))["counters"][0] + 2

    units = districting.read(layer)
    other = districting.read(grid(12, 12, pop=np.roll(units.table["pop"], 1)))
    for territory, change in ((other, {}), (units, {"tolerance": 0.04}), (units, {"seed": 3})):
        with pytest.raises(districting.InputError, match="changed"):
            districting.partition(
                territory, checkpoint=checkpoint, resume=True, **CRITERIA | change
            )

    with running(layer, f"--generations={generations}", "--resume") as process:
        errors = process.communicate(timeout=_PATIENCE)[1]
    assert process.returncode == 0 and "anew" not in errors
    whole = districting.partition(units, generations=generations, **CRITERIA)
    assert districting.load(checkpoint.parent).plans.equals(whole.plans)
    assert not checkpoint.exists()
