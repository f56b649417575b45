"""The chains from start to end: on threads or on Dask, with a clock and checkpoints."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.ensemble import checkpoint
from districting.ensemble.chain import Chain, Sampler, Stretch, Task, advance
from districting.ensemble.schedule import Schedule, State
from districting.ensemble.starts import find_starts
from districting.kernels.background import announcing
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome, Progress
from districting.naming import counted
from districting.results.ensemble import TALLY, ZoneFigure, unpack
from districting.search.execution.cluster import Cluster, ClusterLostError
from districting.search.execution.threads import POLL_SECONDS


@dataclass(frozen=True)
class Request:
    problem: Problem
    # Of each edge, from above 0 to 1.
    weights: Floats
    chains: int
    draws: int | None = None
    rounds: int | None = None
    client: Any = None
    checkpoint: Path | None = None
    # Stands for the input and the settings. Only a request with the same key may resume.
    key: str = ""
    resume: bool = False


class Finished(NamedTuple):
    sampler: Sampler
    schedule: Schedule
    state: State
    figures: list[ZoneFigure]
    checkpoint_error: str | None


class _Threads:
    def __init__(self, sampler: Sampler, workers: int) -> None:
        self._sampler, self._pool = sampler, ThreadPoolExecutor(workers)
        self._stop = np.zeros(1, dtype=np.int32)

    def map(
        self, function: Callable[..., Any], tasks: Sequence[Task], must_stop: Callable[[], bool]
    ) -> list[Any]:
        futures = [self._pool.submit(function, self._sampler, t, self._stop) for t in tasks]
        while wait(futures, POLL_SECONDS).not_done:
            self._stop[0] |= must_stop()
        return [future.result() for future in futures]

    def close(self) -> None:
        self._stop[0] = 1
        self._pool.shutdown()


def _advance(sampler: Sampler, task: Task, stop: Ints | None = None) -> Stretch | None:
    """A round is short, so one on a Dask worker is left to end by itself."""
    return advance(sampler, task, np.zeros(1, dtype=np.int32) if stop is None else stop)


def _started(sampler: Sampler, request: Request, budget: Budget) -> State | Outcome:
    def report(progress: Progress) -> None:
        budget.on_progress(Progress(0.0, compiling=progress.compiling))

    starts, outcome = find_starts(
        sampler.target, request.chains, replace(budget, on_progress=report)
    )
    if not starts:
        return outcome
    if budget.stop[0]:
        return Outcome([], 0, 0.0)
    state = State([starts[n % len(starts)] for n in range(request.chains)], [])
    state.draws = [[] for _ in state.plans]
    if len(starts) < request.chains:
        state.notes.append(
            f"The search found {counted(len(starts), 'start')} for {request.chains} chains. "
            "Chains that start alike can agree, and still miss some plans."
        )
    return state


def _resumed(sampler: Sampler, path: Path, key: str) -> State:
    state = checkpoint.load(path, key)
    if state.length:
        # A user's function may rest on constants and files that no key can cover.
        last, target = state.chains()[0], sampler.target
        plan = unpack(last.packed[-1], target.order, target.zones)
        now = sampler.measurer.measure(plan[None])[0][0]
        if now.shape != last.scores[-1].shape or not np.allclose(now, last.scores[-1], 1e-6, 1e-9):
            raise checkpoint.refusal(path, "was written when a score gave other values")
    return state


def run_chains(request: Request, budget: Budget) -> Finished | Outcome:
    """Gives the outcome of the search for starts, where there are no draws."""
    compiling = partial(budget.on_progress, Progress(0.0, compiling=True))
    with announcing(compiling):
        sampler = Sampler(request.problem, request.weights)
    path = request.checkpoint
    if request.resume and path is not None:
        with announcing(compiling):
            state = _resumed(sampler, path, request.key)
    elif isinstance(begun := _started(sampler, request, budget), Outcome):
        return begun
    else:
        state = begun
    with announcing(compiling):
        Chain(sampler, Task(state.plans[0], (0,)), budget.stop)
        figures = list(sampler.measurer.measure(state.plans[0][None])[1])
    tallies = [place for place, figure in enumerate(figures) if figure.kind == TALLY]
    timed = budget.time_limit is not None or request.rounds is not None
    schedule = Schedule(request.draws, request.chains, sampler, tallies, timed=timed)
    run = _Run(request, budget, schedule, state)
    workers: _Threads | Cluster = (
        _Threads(sampler, budget.workers)
        if request.client is None
        else Cluster(sampler, request.client, run.must_stop, prepare=None)
    )
    with closing(workers):
        while not run.must_stop() and not schedule.is_done(state):
            try:
                stretches = workers.map(_advance, schedule.tasks(state, budget.seed), run.must_stop)
            except ClusterLostError:
                run.save()
                raise
            if None in stretches:
                break
            schedule.record(state, stretches, in_blocks=bool(sampler.target.rules))
            if run.seconds >= run.checkpoint_due:
                run.save()
    run.save()
    if not state.length:
        return Outcome([], 0, 0.0)
    return Finished(sampler, schedule, state, figures, run.checkpoint_error)


class _Run:
    def __init__(self, request: Request, budget: Budget, schedule: Schedule, state: State) -> None:
        self.request, self.budget, self.schedule, self.state = request, budget, schedule, state
        self._started = time.perf_counter() - state.seconds
        self.checkpoint_due, self._share = self.seconds + 1.0, 0.0
        self.checkpoint_error: str | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def must_stop(self) -> bool:
        """Asked often, so it also reports progress. No limit ends a run before it has draws."""
        state, request, schedule = self.state, self.request, self.schedule
        spent = max(
            self.seconds / (self.budget.time_limit or math.inf),
            state.rounds / (request.rounds or math.inf),
        )
        self._share = max(self._share, spent, 0 if schedule.endless else schedule.share(state))
        draws = schedule.kept_count(state)
        self.budget.on_progress(Progress(min(self._share, 1.0), state.rounds, draws))
        return bool(self.budget.stop[0]) or (spent >= 1 and state.length > 0)

    def save(self) -> None:
        self.state.seconds = began = self.seconds
        if self.request.checkpoint is not None:
            try:
                checkpoint.save(self.request.checkpoint, self.request.key, self.state)
            except OSError as error:
                # The draws are worth more than their checkpoint.
                self.checkpoint_error = error.strerror
        pause = max(1.0, min(began / 10, 60.0), 50 * (self.seconds - began))
        self.checkpoint_due = self.seconds + pause
