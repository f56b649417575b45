"""The search for sites: its clock, threads, checkpoint and stopping rule."""

import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from districting.arrays import Ints
from districting.errors import DistrictingError
from districting.kernels.background import announcing
from districting.kernels.rng import rng_at
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome, Progress
from districting.search.evolution.generations import Evolution
from districting.search.execution.checkpoint import Checkpoint
from districting.search.operators.member import Member
from districting.search.sites import assignment
from districting.search.sites.archive import judged
from districting.search.sites.instance import SiteInstance
from districting.search.sites.interchange import interchange
from districting.search.sites.priced_choice import anneal_sets
from districting.search.sites.schedule import Schedule
from districting.search.sites.tasks import Done, Task, Zoning
from districting.search.warm_up import warm_up

_SECONDS_PER_LOOK, _SECONDS_PER_SAVE = 0.02, 10.0
# Each task holds a cost for every pair of site and unit.
_PAIRS_AT_ONCE = 60_000_000


@cache
def _compile(relocating: bool) -> None:
    """By calls that have nothing to do."""
    pair, cost = np.zeros((1, 1), np.float32), np.zeros((1, 1))
    one, whole, no, rng = np.zeros(1), np.zeros(2, np.int32), np.zeros(1, bool), rng_at(0)
    if not relocating:
        sets = no, whole, whole[:0], whole, 1, 1, 1
        interchange(pair, one, one, 0.0, 1.0, *sets, 0.0, 0, False, whole, rng, whole)
        return
    graph, loads = (np.zeros(1, np.int64), whole, whole, whole), np.zeros((2, 1))
    assignment.price_sizes(pair, one, cost, cost, one, 0.0, 0)
    sets = no, whole, whole, whole, 1, 1, 1
    anneal_sets(pair, one, cost, 0.0, *sets, 0.0, 0.0, rng, whole)
    assignment.grow(cost, one, one, whole, *graph, 1.0, whole)
    assignment.anneal(
        cost, loads, cost, cost, one, no, *graph, True, 0.0, 1.0, 0.0, 0, whole, rng, whole
    )
    assignment.cheaper_sites(pair, graph[0], whole[:1], whole[:0], whole, one)


class _Run:
    def __init__(self, problem: Problem, budget: Budget, checkpoint: Checkpoint | None) -> None:
        self.problem, self.budget, self.checkpoint = problem, budget, checkpoint
        self.started, self.stop = time.perf_counter(), np.zeros(1, dtype=np.int32)
        self.instance = SiteInstance(problem)
        self.schedule, self.steps = Schedule(self.instance, budget.seed), 0
        self.repeatable, self.details = True, dict[str, Any]()
        self._plans: list[Ints] = []
        self._valid, self._saved_at, self._zoning_ready = 0, 0.0, False
        if checkpoint and checkpoint.resume:
            earlier, seconds = checkpoint.load()
            self.schedule.archive.offer(judged(problem, (each.plan for each in earlier.archive)))
            self.schedule.rounds, self.repeatable = earlier.generations, False
            self.schedule.turn, self.started = 4 * earlier.generations, self.started - seconds

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def compile(self, tasks: list[Task]) -> None:
        """Off the clock."""
        began = time.perf_counter()

        def say() -> None:
            self.budget.on_progress(Progress(0.0, compiling=True))

        with announcing(say):
            for relocating in {False, not self.instance.is_free}:
                _compile(relocating)
        for task in tasks:
            if isinstance(task, Zoning) and not self._zoning_ready:
                with suppress(DistrictingError):
                    warm_up(
                        say,
                        self.instance.siting.problem_of(np.array(task.codes)),
                        self.budget.workers,
                    )
                    self._zoning_ready = True
        self.started += time.perf_counter() - began

    def share(self) -> float:
        budget, schedule, shares = self.budget, self.schedule, []
        if budget.generations is not None:
            shares.append(schedule.rounds / max(budget.generations, 1))
        if budget.steps is not None:
            shares.append(self.steps / budget.steps if budget.steps else 1.0)
        if budget.time_limit is not None:
            shares.append(self.seconds / max(budget.time_limit, 1e-9))
        if not shares:
            units, problem = len(self.problem), self.problem
            # Zoning a set of sites takes a while, however few the units are.
            allowed = min(max(2e6 * units**2, 4e9 * schedule.zones_too), 3e9 * units**0.3)
            allowed *= len(problem.objectives) ** 0.3
            # On a large map, much of the time goes to reading and scoring.
            allowed = min(allowed, 4e10, 1e10 + 2.5e14 / units)
            own = not (self.instance.siting.fewest or self.instance.siting.any_number)
            allowed *= min(len(problem.zone_counts), 9) ** 0.5 if own else 1.0
            usual = min(allowed, max(allowed / 3, 3 * schedule.work_at_gain))
            shares.append(schedule.work / (usual if self._valid else allowed))
        return min(max(shares), 1.0)

    def look(self) -> None:
        """Report, and pass on a stop."""
        plans, limit = self._plans[: self._valid], self.budget.time_limit
        self.budget.on_progress(
            Progress(self.share(), self.schedule.rounds, self._valid, plans=lambda: plans)
        )
        if self.budget.stop[0] or (limit is not None and self.seconds >= limit):
            self.stop[0] = 1

    def _do(self, task: Task) -> tuple[Done, bool] | None:
        """And whether it ran to its end."""
        if self.stop[0] and (self.steps or self._plans):
            return None
        return task(self.instance, self.stop), not self.stop[0]

    def advance(self, pool: ThreadPoolExecutor) -> None:
        tasks = self.schedule.next_round()
        tasks = tasks if self.budget.steps is None else tasks[: self.budget.steps - self.steps]
        self.compile(tasks)
        futures = [pool.submit(self._do, task) for task in tasks]
        try:
            while wait(futures, _SECONDS_PER_LOOK).not_done:
                self.look()
        except BaseException:
            self.stop[0] = 1
            raise
        in_turn = True
        for task, future in zip(tasks, futures, strict=True):
            done, whole = future.result() or (None, False)
            in_turn &= whole
            # A plan that cannot be made again is still better than none.
            if done and (in_turn or not self.schedule.archive.valid):
                self.schedule.take(task, done)
                self.steps, self.repeatable = self.steps + 1, self.repeatable and in_turn
        self._plans = [entry.plan for entry in self.schedule.archive.entries]
        self._valid = len(self.schedule.archive.valid)

    def save(self, *, when_due: bool) -> None:
        if self.checkpoint is None or (
            when_due and self.seconds < self._saved_at + _SECONDS_PER_SAVE
        ):
            return
        entries, self._saved_at = self.schedule.archive.entries, self.seconds
        members = tuple(Member(e.plan, max(e.codes), e.costs, e.fault, 0.0) for e in entries)
        try:
            self.checkpoint.save(Evolution((), members, self.schedule.rounds), self.seconds)
        except OSError as error:
            self.details["checkpoint_error"] = error.strerror


def _proofs(schedule: Schedule) -> dict[str, Any]:
    """For each number of zones that is compared on its own, the best that each score can be."""
    siting, valid, problem = (
        schedule.instance.siting,
        schedule.archive.valid,
        schedule.instance.problem,
    )
    found: dict[str, dict[str, float]] = {}
    for count in sorted({len(entry.codes) for entry in valid}):
        rivals = problem.zone_counts if siting.any_number else (count,)
        table = np.array([entry.costs for entry in valid if len(entry.codes) in rivals])
        for goal, best in zip(problem.objectives, table.min(axis=0), strict=True):
            if np.isfinite(bound := min(schedule.bound(n, goal.name) for n in rivals)):
                bound = best if best <= bound + 1e-7 * abs(best) else bound
                found.setdefault(str(count), {})[goal.name] = float(
                    -bound if goal.maximise else bound
                )
    details: dict[str, Any] = {"bounds_by_zones": found}
    if len({tuple(own.items()) for own in found.values()}) == 1 and (
        len(problem.zone_counts) == 1 or siting.fewest or siting.any_number
    ):
        details = {"bounds": next(iter(found.values()))}
    return details | ({"fewest_zones": schedule.fewest_possible} if siting.fewest else {})


def solve(problem: Problem, budget: Budget, *, checkpoint: Checkpoint | None = None) -> Outcome:
    """Its plans are in the codes of `Problem.siting`. It ends early once they are proven best."""
    run = _Run(problem, budget, checkpoint)
    pairs = len(run.instance.candidates) * len(problem)
    with ThreadPoolExecutor(max(min(budget.workers, _PAIRS_AT_ONCE // pairs), 1)) as pool:
        while not run.schedule.rounds or not (
            run.stop[0] or run.share() >= 1 or run.schedule.is_solved
        ):
            run.advance(pool)
            run.look()
            run.save(when_due=True)
    if budget.stop[0] or (checkpoint and checkpoint.keep):
        run.save(when_due=False)
    plans = [entry.plan for entry in run.schedule.archive.entries]
    details, steps = run.details | _proofs(run.schedule), run.steps if run.repeatable else None
    return Outcome(plans, run.schedule.rounds, run.seconds, [], details, steps)
