"""Islands, or an ensemble's chains, on the workers of a Dask cluster."""

import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import numpy as np

from districting.errors import InputError
from districting.kernels.instance import Instance
from districting.naming import option
from districting.search.evolution.island import IslandResult, advance
from districting.search.execution.installs import scheduler_fault, workers_fault
from districting.search.execution.threads import POLL_SECONDS, IslandTasks
from districting.search.warm_up import warm_up

# How long a cluster may be without workers, and how long they get to hand in after a stop.
_ABSENCE_SECONDS = 60.0
_GRACE_SECONDS = 2.0


class ClusterLostError(InputError):
    """The cluster cannot go on with the search."""


class _Sealed:
    """Dask looks for futures inside tuples and lists; this spares it the search."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _unsealed(sealed: _Sealed) -> Any:
    return sealed.content


def _called(function: Callable[[Any, Any], Any], shared: Any, sealed: _Sealed) -> Any:
    return function(shared, sealed.content)


def _advance(instance: Instance, task: tuple[Any, Any, float]) -> IslandResult:
    island, island_task, seconds = task
    warm_up()
    stop = np.zeros(1, dtype=np.int32)
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), stop.fill, [1])
    timer.start()
    try:
        return advance(instance, island, island_task, stop)
    finally:
        timer.cancel()


class Cluster:
    """One task for each island and generation. The graph is a task too, so it outlives a worker."""

    def __init__(
        self,
        instance: object,
        client: Any,
        must_stop: Callable[[], bool],
        prepare: Callable[[], None] | None = warm_up,
    ) -> None:
        self._client = client
        self._vetted: set[str] = set()
        if fault := scheduler_fault(client):
            raise ClusterLostError(fault)
        # A worker without the package may die of its first task, so none is sent before a check.
        self._wait(lambda: bool(self._vetted), lambda: time.sleep(POLL_SECONDS), must_stop)
        self._instance = self._submit(_unsealed, _Sealed(instance))
        self._finished([self._instance], must_stop)
        if prepare is not None:
            each = ({"workers": [at], "allow_other_workers": True} for at in client.nthreads())
            self._finished([self._submit(prepare, **where) for where in each], must_stop)

    def _submit(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False, **options)

    def _is_staffed(self) -> bool:
        """Whether there are workers. Those that are new have their install checked."""
        present = set(self._client.nthreads()) if self._client.status == "running" else set()
        if new := sorted(present - self._vetted):
            if fault := workers_fault(self._client, new):
                raise ClusterLostError(fault)
            self._vetted.update(new)
        return bool(present)

    def _finished(self, futures: list[Any], must_stop: Callable[[], bool]) -> None:
        def pause() -> None:
            # A task's own failure is raised when its result is fetched.
            with suppress(TimeoutError, CancelledError, StopIteration):
                next(each for each in futures if not each.done()).exception(timeout=POLL_SECONDS)

        self._wait(lambda: all(future.done() for future in futures), pause, must_stop)

    def _wait(
        self, done: Callable[[], bool], pause: Callable[[], None], must_stop: Callable[[], bool]
    ) -> None:
        """Wait until done, but not past a stop, nor for a cluster that has no workers."""
        self._is_staffed()
        wanted = staffed = checked = time.perf_counter()
        while not done():
            pause()
            now = time.perf_counter()
            wanted = wanted if must_stop() else now
            if now - wanted > _GRACE_SECONDS:
                return
            if now - checked > 1.0:
                checked = now
                if self._is_staffed():
                    staffed = now
            if now - staffed > _ABSENCE_SECONDS:
                raise ClusterLostError(
                    f"The Dask cluster has had no workers for {_ABSENCE_SECONDS:.0f} s. "
                    "Start some with `dask worker ADDRESS`, where this version of districting is "
                    f"installed, and add {option('resume')}."
                )

    def advance(
        self, tasks: IslandTasks, must_stop: Callable[[], bool], seconds: float
    ) -> list[IslandResult]:
        """One generation, or as much of it as is done in `seconds` or until `must_stop`."""
        results = self.map(_advance, [(*task, seconds) for task in tasks], must_stop)
        pairs = zip(results, tasks, strict=True)
        return [result or IslandResult(island, []) for result, (island, _) in pairs]

    def map(
        self, function: Callable[..., Any], tasks: Sequence[Any], must_stop: Callable[[], bool]
    ) -> list[Any]:
        """`function(instance, task)` of each task, or None where a stop came first."""
        import distributed

        try:
            futures = [self._submit(_called, function, self._instance, _Sealed(t)) for t in tasks]
            self._finished(futures, must_stop)
            return [future.result() if future.done() else None for future in futures]
        except (
            OSError,
            distributed.KilledWorker,
            CancelledError,
            distributed.client.ClosedClientError,
        ) as error:
            message = f"The Dask cluster failed ({error}). Restart it and add {option('resume')}."
            raise ClusterLostError(message) from None

    def close(self) -> None:
        self._instance.release()
