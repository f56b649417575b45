"""Runs a single-objective baseline within a budget, and repairs what it puts out.

A search is a generator of `Step`s. Without a time limit it runs once for each number of zones.
With one it is restarted, on every worker, until the time is up.
"""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.baselines.shared.preparation import compile_with, refuse_if_too_large
from districting.baselines.shared.repair import Repair
from districting.errors import InputError
from districting.kernels.rng import Rng, new_rng
from districting.model.front import non_dominated, non_dominated_within
from districting.model.problem import Problem
from districting.model.scorer import breaches, costs, score_plan
from districting.model.solver import Budget, Outcome, Progress
from districting.naming import option

_POLL_SECONDS = 0.02
# While there is no valid plan, a repair may go on this long after the search has ended.
_GRACE_SECONDS = 1.0


class Step(NamedTuple):
    """A run's state: its best plan if that is new, its generations, and how far along it is."""

    plan: Ints | None
    generations: int = 1
    share: float = 1.0


@dataclass(frozen=True, eq=False)
class Run:
    """One run's part of the budget. Kernels return soon after `halt[0]` is set."""

    zones: int
    rng: Rng
    random: np.random.Generator
    halt: Ints
    generations: int | None = None
    # On the clock of `time.perf_counter`.
    deadline: float = np.inf

    @classmethod
    def seeded(cls, zones: int, *seeds: int) -> "Run":
        return cls(zones, new_rng(*seeds), np.random.default_rng([1, *seeds]), _flag())


Search = Callable[[Problem, Run], Iterator[Step]]


def _flag() -> Ints:
    return np.zeros(1, dtype=np.int32)


class _Output(NamedTuple):
    """`order` is (run, generation): it settles ties, so that thread timing cannot."""

    order: tuple[int, int]
    raw: Ints
    plan: Ints
    costs: Floats
    violation: float


class _Runs:
    def __init__(self, problem: Problem, budget: Budget, search: Search, one_shot: bool) -> None:
        self.problem, self.budget, self.search = problem, budget, search
        self.repair = Repair(problem)
        self.generations_each = None if one_shot else budget.generations
        self.planned: float = len(problem.zone_counts)
        if one_shot and budget.generations:
            self.planned *= budget.generations
        elif budget.time_limit is not None and not budget.generations:
            self.planned = np.inf
        self.halt, self.give_up = _flag(), _flag()
        self.lock, self.numbers = threading.Lock(), count()
        self.front: list[_Output] = []
        self.miss: _Output | None = None
        self.history: list[tuple[float, Floats]] = []
        self.runs = self.generations = self.outputs = self.repairs = self.valid = 0
        self.done = 0.0
        self.began = time.perf_counter()
        limit = np.inf if budget.time_limit is None else budget.time_limit
        self.deadline = self.began + limit

    def work(self) -> None:
        while True:
            with self.lock:
                number = next(self.numbers)
                # The first run always starts, so that there is a plan to return.
                if number >= self.planned or (number and self.halt[0]):
                    return
                self.runs += 1
            self._run(number)

    def _run(self, number: int) -> None:
        counts = self.problem.zone_counts
        run = replace(
            Run.seeded(counts[number % len(counts)], self.budget.seed, number),
            halt=self.halt,
            generations=self.generations_each,
            deadline=self.deadline,
        )
        last, has_output = Step(None, 0, 0.0), False
        whole = [Step(np.zeros(len(self.problem), np.int32))]
        for step in self.search(self.problem, run) if run.zones > 1 else whole:
            if step.plan is not None:
                self._offer(step.plan.astype(np.int32), run.zones, (number, step.generations))
                has_output = True
            with self.lock:
                self.generations += step.generations - last.generations
                self.done += step.share - last.share
            last = step
            if self.halt[0] and has_output:
                return

    def _offer(self, raw: Ints, zones: int, order: tuple[int, int]) -> None:
        plan = raw = self.repair.matched(raw, zones)
        violation = 0.0
        if raw.max() + 1 != zones or breaches(self.problem, raw):
            plan, left = self.repair(raw, zones, new_rng(self.budget.seed, *order), self.give_up)
            violation = 1 + left if breaches(self.problem, plan) else 0.0
        output = _Output(order, raw, plan, costs(self.problem, plan), violation)
        with self.lock:
            self.outputs += 1
            self.repairs += plan is not raw
            if violation:
                if not self.miss or (violation, order) < (self.miss.violation, self.miss.order):
                    self.miss = output
                return
            self.valid += 1
            pool = sorted([*self.front, output], key=lambda kept: kept.order)
            table = np.array([kept.costs for kept in pool])
            counts = np.array([kept.plan.max() for kept in pool])
            self.front = [pool[row] for row in non_dominated_within(table, counts)]
            if any(pool[row] is output for row in non_dominated(table)):
                self.history.append((time.perf_counter() - self.began, table[non_dominated(table)]))

    def watch(self) -> None:
        """Called often from the main thread, which stays free to handle signals."""
        now = time.perf_counter()
        if self.budget.stop[0]:
            self.deadline = min(self.deadline, now)
        if now >= self.deadline:
            self.halt[0] = 1
            self.give_up[0] = bool(self.front) or now >= self.deadline + _GRACE_SECONDS
        timed = (now - self.began) / max(self.deadline - self.began, 1e-9)
        share = min(max(timed, self.done / self.planned), 1.0)
        self._report(share)

    def _report(self, share: float) -> None:
        plans = [output.plan for output in self.front]
        self.budget.on_progress(Progress(share, self.generations, len(plans), plans=plans.copy))

    def finish(self, workers: int) -> Outcome:
        with ThreadPoolExecutor(workers) as pool:
            tasks = {pool.submit(self.work) for _ in range(workers)}
            try:
                while tasks:
                    self.watch()
                    ended, tasks = wait(tasks, _POLL_SECONDS, FIRST_EXCEPTION)
                    for task in ended:
                        task.result()
            finally:
                self.halt[0] = self.give_up[0] = 1
        seconds = time.perf_counter() - self.began
        self._report(1.0)
        kept = self.front or ([self.miss] if self.miss else [])
        plans = [output.plan for output in kept]
        return Outcome(plans, self.generations, seconds, self.history, self._details(kept))

    def _details(self, kept: list[_Output]) -> dict[str, Any]:
        return {
            "runs": self.runs,
            "outputs": self.outputs,
            "repaired_outputs": self.repairs,
            "valid_outputs": self.valid,
            "repair": [
                {
                    "before": self._scores(output.raw),
                    "after": self._scores(output.plan),
                    "units_moved": int((output.raw != output.plan).sum()),
                }
                for output in kept
            ],
        }

    def _scores(self, plan: Ints) -> dict[str, Any]:
        scored = score_plan(self.problem, plan, "")
        return {**scored.scores, "pieces": int(scored.pieces.sum()), "valid": scored.valid}


def drive(
    problem: Problem,
    budget: Budget,
    search: Search,
    *,
    one_shot: bool = False,
    cells_per_unit: int = 1,
    most_workers: int | None = None,
) -> Outcome:
    """With `one_shot`, a run has no generations of its own, and the budget's count runs."""
    refuse_if_too_large(problem, cells_per_unit)
    if budget.steps is not None:
        raise InputError(
            f"Only moea and nsga2 count {option('steps')}. Use {option('generations')} instead.",
            field="steps",
        )

    def trial_run(small: Problem) -> None:
        run = replace(Run.seeded(2, 0), generations=2)
        for _ in search(small, run):
            pass
        Repair(small)(np.zeros(len(small), np.int32), 2, run.rng, run.halt)

    compile_with(trial_run, problem, budget)
    runs = _Runs(problem, budget, search, one_shot)
    return runs.finish(int(min(budget.workers, most_workers or np.inf, runs.planned)))
