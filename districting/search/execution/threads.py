"""Islands on the threads of this process."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import count
from queue import PriorityQueue
from typing import Any

import numpy as np

from districting.kernels.instance import Instance
from districting.search.evolution.island import Island, IslandResult, IslandTask, Mapper, advance

IslandTasks = Sequence[tuple[Island, IslandTask]]
POLL_SECONDS = 0.05


class Threads:
    """A light thread leads each island, and all of them share `workers` for their offspring."""

    def __init__(self, instance: Instance, workers: int, islands: int) -> None:
        self._instance = instance
        self._leaders, self._workers = ThreadPoolExecutor(islands), ThreadPoolExecutor(workers)
        self._stop = np.zeros(1, dtype=np.int32)
        self._waiting: PriorityQueue[tuple[int, int, Callable[[], Any], Future[Any]]]
        self._waiting = PriorityQueue()

    def _run_next(self) -> None:
        *_, job, future = self._waiting.get()
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    def _mapper(self, island: int) -> Mapper:
        """The islands take turns, so a stop finds them equally far and little has to be dropped."""
        turns = count()

        def in_turn(function: Callable[[Any], Any], tasks: list[Any]) -> list[Any]:
            futures: list[Future[Any]] = [Future() for _ in tasks]
            for task, future in zip(tasks, futures, strict=True):
                self._waiting.put((next(turns), island, partial(function, task), future))
                self._workers.submit(self._run_next)
            return [future.result() for future in futures]

        return in_turn

    def advance(
        self, tasks: IslandTasks, must_stop: Callable[[], bool], seconds: float
    ) -> list[IslandResult]:
        """One generation, or as much of it as is done in `seconds` or until `must_stop`."""
        deadline = time.perf_counter() + seconds
        futures = [
            self._leaders.submit(advance, self._instance, *task, self._stop, self._mapper(island))
            for island, task in enumerate(tasks)
        ]
        while wait(futures, min(POLL_SECONDS, max(deadline - time.perf_counter(), 1e-3))).not_done:
            if must_stop():
                self._stop[0] = 1
        return [future.result() for future in futures]

    def close(self) -> None:
        self._stop[0] = 1
        self._leaders.shutdown()
        self._workers.shutdown()
