"""Islands on a real Dask scheduler and worker processes, on loopback."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

from districting import __version__
from districting.errors import InputError
from districting.model.scorer import breaches
from districting.model.solver import Budget
from districting.search.execution import cluster
from districting.search.execution.checkpoint import Checkpoint
from districting.search.moea import solve
from tests.search.drawn import planar_problem

distributed = pytest.importorskip("distributed")

QUIET = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
PROBLEM = planar_problem(1, 150, 4, objectives=["cut-edges", "deviation"])
BUDGET = {"seed": 5, "generations": 5}


@pytest.fixture(scope="module")
def on_threads():
    return np.array(solve(PROBLEM, Budget(**BUDGET)).plans).tolist()


@pytest.fixture
def client(on_threads):
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **QUIET) as local,
        distributed.Client(local, set_as_default=False) as connected,
    ):
        yield connected


def at_generation(generation, action):
    waiting = [action]

    def watch(progress):
        if progress.generations == generation and waiting:
            waiting.pop()()

    return watch


def test_any_number_of_workers_gives_the_result_of_threads(client, on_threads):
    for workers in (2, 1):
        client.cluster.scale(workers)
        plans = solve(PROBLEM, Budget(**BUDGET), client=client).plans
        assert np.array(plans).tolist() == on_threads


def test_the_graph_goes_to_each_worker_once(client):
    # Dask's memory manager would drop the spare copy if it looked between two generations.
    client.amm.stop()
    solve(PROBLEM, Budget(**BUDGET), client=client)
    logs = client.run(lambda dask_worker: list(dask_worker.transfer_incoming_log))
    fetched = [key for log in logs.values() for transfer in log for key in transfer["keys"]]
    # One worker has it from the scheduler, and the other from that one.
    assert len([key for key in fetched if "unsealed" in key]) == 1


def test_killing_a_worker_changes_nothing(client, on_threads):
    victim = min(client.run(os.getpid).values())
    watch = at_generation(2, lambda: os.kill(victim, signal.SIGKILL))
    plans = solve(PROBLEM, Budget(**BUDGET, on_progress=watch), client=client).plans
    assert victim not in client.run(os.getpid).values()
    assert not any(breaches(PROBLEM, plan) for plan in plans)
    assert np.array(plans).tolist() == on_threads


def test_losing_every_worker_ends_the_search_with_a_checkpoint(
    client, on_threads, tmp_path, monkeypatch
):
    monkeypatch.setattr(cluster, "_ABSENCE_SECONDS", 2.0)

    def dismiss():
        client.cluster.scale(0)
        client.cluster.sync(client.cluster._correct_state)

    path, budget = tmp_path / "state.npz", Budget(**BUDGET, on_progress=at_generation(2, dismiss))
    with pytest.raises(cluster.ClusterLostError, match="no workers"):
        solve(PROBLEM, budget, client=client, checkpoint=Checkpoint(path, "key"))
    resumed = solve(PROBLEM, Budget(**BUDGET), checkpoint=Checkpoint(path, "key", resume=True))
    assert np.array(resumed.plans).tolist() == on_threads


@contextmanager
def worker_with(package, address, folder):
    """A worker process, for which `districting` is a package of this one file."""
    (folder / "districting").mkdir()
    (folder / "districting" / "__init__.py").write_text(package)
    options = ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads", "1"]
    words = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
    with subprocess.Popen(words, cwd=folder, stderr=subprocess.DEVNULL) as worker:
        try:
            yield
        finally:
            worker.kill()


@pytest.mark.parametrize(
    ("package", "fault"),
    [
        ("raise ModuleNotFoundError('No module')", "cannot import districting.*Install"),
        ("__version__ = '0.0.1'", r"another version of districting: 0\.0\.1, not"),
        (f"__version__ = {__version__!r}", "another version of districting.*other code"),
    ],
)
def test_a_worker_with_the_wrong_install_is_named(tmp_path, package, fault):
    with (
        distributed.LocalCluster(n_workers=0, **QUIET) as local,
        distributed.Client(local, set_as_default=False) as client,
        worker_with(package, local.scheduler_address, tmp_path),
        pytest.raises(InputError, match=f"worker tcp://127.0.0.1:[0-9]+ .*{fault}"),
    ):
        cluster.Cluster(None, client, lambda: False)
