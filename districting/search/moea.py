"""The memetic NSGA-II: islands of plans, and one archive of the best."""

import math
import time
from contextlib import closing
from functools import cached_property, partial
from typing import Any

from districting.arrays import Floats, Ints
from districting.errors import InputError
from districting.kernels.instance import Instance
from districting.memory import release_freed
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome, Progress
from districting.search.evolution.generations import (
    Evolution,
    advanced,
    is_large,
    island_tasks,
    repeatable_part,
    share_done,
)
from districting.search.evolution.history import record
from districting.search.evolution.island import Island
from districting.search.execution.checkpoint import Checkpoint
from districting.search.execution.cluster import Cluster, ClusterLostError
from districting.search.execution.threads import Threads
from districting.search.warm_up import warm_up

_MOST_ISLANDS = _MOST_MEMBERS = 1000
_MOST_ISLANDS_FOR_A_RANGE = 200


class _Run:
    """The clock, the stopping rules and the checkpoints of one search."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        checkpoint: Checkpoint | None,
        islands: int,
        population: int,
    ) -> None:
        self.problem, self.budget, self.checkpoint = problem, budget, checkpoint
        self.evolution, self.earlier_seconds = Evolution((Island(),) * islands), 0.0
        if checkpoint and checkpoint.resume:
            self.evolution, self.earlier_seconds = checkpoint.load()
        self.details: dict[str, Any] = {}
        # A step is one offspring.
        self.steps_per_generation = len(self.evolution.islands) * population
        self._started = math.inf
        self._checkpoint_due = 0.0

    def start(self, spent: float) -> None:
        self._started = time.perf_counter() - self.earlier_seconds - spent
        self._checkpoint_due = self.seconds + 1.0

    @property
    def seconds(self) -> float:
        return max(time.perf_counter() - self._started, 0.0)

    @property
    def seconds_left(self) -> float:
        limit = self.budget.time_limit
        return math.inf if limit is None else limit - self.seconds

    @property
    def steps(self) -> int:
        return self.evolution.generations * self.steps_per_generation

    @property
    def next_steps(self) -> int:
        """How many offspring the next generation gets."""
        whole, limit = self.steps_per_generation, self.budget.steps
        return whole if limit is None else min(whole, limit - self.steps)

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.problem)

    def plans(self, evolution: Evolution) -> list[Ints]:
        return [self.instance.to_units(member.plan) for member in evolution.archive]

    def share(self) -> float:
        budget, shares = self.budget, []
        if budget.generations is not None:
            shares.append(self.evolution.generations / max(budget.generations, 1))
        if budget.steps is not None:
            shares.append(self.steps / budget.steps if budget.steps else 1.0)
        if budget.time_limit is not None:
            shares.append(self.seconds / max(budget.time_limit, 1e-9))
        return min(max(shares) if shares else share_done(self.problem, self.evolution), 1.0)

    def must_stop(self) -> bool:
        """Whether to break off a generation. Asked often, so it also reports progress."""
        evolution = self.evolution
        plans = partial(self.plans, evolution) if evolution.valid_plans else list
        self.budget.on_progress(
            Progress(self.share(), evolution.generations, evolution.valid_plans, plans=plans)
        )
        return bool(self.budget.stop[0]) or self.seconds_left <= 0

    def save(self, *, when_due: bool) -> None:
        began = self.seconds
        if self.checkpoint is None or (when_due and began < self._checkpoint_due):
            return
        try:
            self.checkpoint.save(self.evolution, began)
        except OSError as error:
            # The search is worth more than its checkpoint.
            self.details["checkpoint_error"] = error.strerror
        pause = max(1.0, min(began / 10, 60.0), 50 * (self.seconds - began))
        self._checkpoint_due = self.seconds + pause


def solve(
    problem: Problem,
    budget: Budget,
    *,
    islands: int = 4,
    population: int | None = None,
    checkpoint: Checkpoint | None = None,
    client: Any = None,
) -> Outcome:
    """Evolve `islands` populations of `population` plans each, on threads or a Dask `client`."""
    if population is None:
        population = 4 if is_large(problem) else 8
    if not (1 <= islands <= _MOST_ISLANDS and 2 <= population <= _MOST_MEMBERS):
        raise InputError(
            f"moea takes 1 to {_MOST_ISLANDS} islands, each with a population of 2 to "
            f"{_MOST_MEMBERS}, not {islands} of {population}."
        )
    if not problem.most_zones and len(problem.zone_counts) > islands:
        wanted = max(min(len(problem.zone_counts), _MOST_ISLANDS_FOR_A_RANGE), islands)
        population = min(population, max(population * islands // wanted, 2))
        islands = wanted
    run = _Run(problem, budget, checkpoint, islands, population)
    warm_up(lambda: budget.on_progress(Progress(0.0, compiling=True)), problem, budget.workers)
    budget.on_progress(Progress(0.0))
    before = time.perf_counter()
    instance = run.instance
    preparation = time.perf_counter() - before
    workers: Threads | Cluster = (
        Threads(instance, budget.workers, islands)
        if client is None
        else Cluster(instance, client, run.must_stop)
    )
    run.start(preparation)
    began = time.time() - run.seconds
    history: list[tuple[float, Floats]] = []
    latest = run.evolution
    steps: int | None = run.steps
    with closing(workers):
        while not run.must_stop() and run.share() < 1:
            tasks = island_tasks(instance, run.evolution, population, budget.seed, run.next_steps)
            try:
                results = workers.advance(tasks, run.must_stop, run.seconds_left)
            except ClusterLostError:
                run.save(when_due=False)
                raise
            kept = repeatable_part(results)
            latest = advanced(instance, run.evolution, kept)
            offspring = [each for result in kept for each in result.offspring]
            steps = run.steps + len(offspring)
            if (cut_short := len(offspring) < run.steps_per_generation) and not latest.valid_plans:
                # A plan that cannot be made again is still better than none.
                everything = advanced(instance, run.evolution, results)
                if everything.valid_plans or not latest.archive:
                    latest, steps = everything, None
            record(history, latest, offspring, began, run.seconds)
            if cut_short:
                # A generation that was cut short counts for the result, but not for resuming.
                break
            run.evolution = latest
            run.save(when_due=True)
            del tasks, results, kept, offspring
            # What the first generation prepared with is the most that any frees.
            if run.evolution.generations == 1:
                release_freed(len(problem))
    if budget.stop[0] or (checkpoint and checkpoint.keep):
        run.save(when_due=False)
    details = run.details | {"moves_tried": latest.work}
    if latest.still_gaining and budget.generations is budget.steps is None and not budget.stop[0]:
        details["still_gaining"] = True
    return Outcome(
        run.plans(latest), run.evolution.generations, run.seconds, history, details, steps
    )
