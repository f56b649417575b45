"""Datta et al.'s NSGA-II for zoning, with the operators of `moea` and none of its local search."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.baselines.shared.preparation import (
    compile_with,
    refuse_if_too_large,
    require,
)
from districting.baselines.shared.repair import atom_level
from districting.kernels.instance import Instance, Measures
from districting.kernels.jit import kernel
from districting.kernels.level import Level
from districting.kernels.operators import insert_zone, mutate_boundary, repair_contiguity
from districting.kernels.rng import Rng
from districting.kernels.state import Rules
from districting.model.front import non_dominated
from districting.model.problem import Problem
from districting.model.ranking import best_first
from districting.model.solver import Budget, Outcome, Progress

# The paper's Table 1: generations by number of nodes.
_GENERATIONS = ([50, 100, 200, 500], [1000, 1500, 2000, 5000])
# A task takes plans with this many nodes in all, and the clock is read between tasks.
_NODES_PER_TASK = 20_000


class Members(NamedTuple):
    """`shifts` is each plan's own mutation strength, which its offspring inherit."""

    plans: Ints
    zones: Ints
    shifts: Floats
    costs: Floats
    violations: Floats

    def rows(self, rows: Ints) -> "Members":
        return Members._make(field[rows] for field in self)


def _joined(*parts: Members) -> Members:
    return Members._make(np.concatenate(field) for field in zip(*parts, strict=True))


def survivors(parents: Members, offspring: Members, size: int) -> Members:
    """NSGA-II's elitism. The result is in order, best first."""
    both = _joined(offspring, parents)
    return both.rows(best_first(both.costs, both.violations)[:size])


@kernel
def _develop(level: Level, rules: Rules, zones: Ints, plans: Ints, shifts: Ints, rngs: Rng) -> None:
    """Mutate each plan, or complete it where it has no shifts to make."""
    for row in range(len(plans)):
        if shifts[row]:
            mutate_boundary(level, rules, plans[row], shifts[row], rngs[row])
        else:
            repair_contiguity(level, rules, plans[row], zones, rngs[row])


class Evolution:
    def __init__(self, problem: Problem, seed: int, size: int) -> None:
        self.problem, self.size = problem, size
        self.instance = Instance(problem)
        self.level = atom_level(self.instance)
        self.random = np.random.default_rng(seed)
        self.counts = np.array(problem.zone_counts)
        self.evaluations = 0
        self.over: Callable[[], bool] = lambda: False
        self.map: Callable = map

    def _evaluated(self, plans: Ints, zones: Ints, shifts: Floats, mutating: bool) -> Members:
        """Develop plans. Once time is over, all but the first few are left out."""
        rngs = self.random.integers(2**64, size=(len(plans), 1), dtype=np.uint64)
        moves = np.round(shifts * mutating).astype(np.int64)
        step = max(_NODES_PER_TASK // plans.shape[1], 1)
        groups = [np.flatnonzero(zones == count) for count in np.unique(zones)]
        tasks = [rows[at : at + step] for rows in groups for at in range(0, len(rows), step)]

        def develop(rows: Ints) -> tuple[Ints, Ints, Measures] | None:
            if rows is not tasks[0] and self.over():
                return None
            numbers = np.arange(zones[rows[0]], dtype=np.int32)
            batch, rules = plans[rows], self.instance.rules(len(numbers))
            _develop(self.level, rules, numbers, batch, moves[rows], rngs[rows])
            return rows, batch, self.instance.measure(batch, len(numbers), self.level)

        parts = []
        small = plans.size <= _NODES_PER_TASK
        for rows, batch, measures in filter(None, (map if small else self.map)(develop, tasks)):
            nodes = batch[:, self.instance.atom] if self.problem.never_split else batch
            costs = self.instance.costs(nodes, measures, int(zones[rows[0]]))
            violations = self.instance.violations(nodes, measures, int(zones[rows[0]]))
            parts.append(Members(batch, zones[rows], shifts[rows], costs, violations))
            self.evaluations += len(rows)
        return _joined(*parts)

    def in_units(self, plans: Ints) -> list[Ints]:
        return [self.instance.to_units(plan[self.instance.atom]) for plan in plans]

    def grown(self) -> Members:
        plans = np.full((self.size, len(self.level.node_weights)), -1, dtype=np.int32)
        zones = self.random.choice(self.counts, self.size)
        members = self._evaluated(plans, zones, np.ones(self.size), mutating=False)
        return members.rows(best_first(members.costs, members.violations))

    def crossed(self, members: Members, chance: float) -> Members:
        """Binary tournaments pick pairs. A pair exchanges a zone each way, or else is copied."""
        pairs = self.random.integers(len(members.plans), size=(2, (self.size + 1) // 2, 2)).min(0)
        crossing = self.random.random(len(pairs)) < chance
        copies = members.rows(pairs[~crossing].ravel())
        if not crossing.any():
            return copies
        receivers, donors = pairs[crossing].ravel(), pairs[crossing, ::-1].ravel()
        most = None if self.problem.zone_specs else int(self.counts[-1])
        inserted = self.random.integers(members.zones[donors])
        plans = np.array(
            [
                insert_zone(self.level, members.plans[receiver], members.plans[donor], zone, most)
                for receiver, donor, zone in zip(receivers, donors, inserted, strict=True)
            ],
            dtype=np.int32,
        )
        zones = self.counts[np.searchsorted(self.counts, plans.max(axis=1) + 1)]
        children = self._evaluated(plans, zones, members.shifts[receivers], mutating=False)
        return _joined(children, copies)

    def mutated(self, members: Members, adaptation: float) -> Members:
        """Each strength takes a log-normal step first, so selection tunes it with the plan."""
        shifts = members.shifts * self.random.lognormal(0.0, adaptation, len(members.shifts))
        shifts = shifts.clip(1, max(members.plans.shape[1] / 10, 2))
        return self._evaluated(members.plans, members.zones, shifts, mutating=True)

    def generation(self, members: Members, crossover: float, adaptation: float) -> Members:
        members = survivors(members, self.crossed(members, crossover), self.size)
        return survivors(members, self.mutated(members, adaptation), self.size)


def _front(members: Members) -> Ints:
    valid = np.flatnonzero(members.violations == 0)
    return valid[non_dominated(members.costs[valid])]


def _valid_by_count(members: Members) -> dict[int, Ints]:
    valid = members.violations == 0
    counts = np.unique(members.zones[valid]).tolist()
    return {zones: members.plans[valid & (members.zones == zones)] for zones in counts}


def solve(
    problem: Problem,
    budget: Budget,
    *,
    population: int = 100,
    crossover: float = 0.8,
    adaptation: float = 0.5,
) -> Outcome:
    """Without a budget it runs the paper's 1,000 to 5,000 generations, by the number of units."""
    require("population", population, 2, 10_000)
    require("crossover", crossover, 0, 1)
    require("adaptation", adaptation, 0, 10)
    refuse_if_too_large(problem, population)

    def trial_run(small: Problem) -> None:
        trial = Evolution(small, 0, 2)
        trial.generation(trial.grown(), 1.0, 0.5)

    compile_with(trial_run, problem, budget)
    began, seconds = time.perf_counter(), budget.time_limit or np.inf
    own_rule = np.interp(len(problem), *_GENERATIONS) if budget.time_limit is None else np.inf
    # A step is a generation, and the first population is one too.
    limits = (budget.generations, None if budget.steps is None else budget.steps - 1)
    last = min((limit for limit in limits if limit is not None), default=own_rule)
    evolution = Evolution(problem, budget.seed, population)
    history: list[tuple[float, Floats]] = []
    # Selection lets a number of zones die out, and its last plans are returned all the same.
    latest: dict[int, Ints] = {}
    evolution.over = lambda: bool(budget.stop[0]) or time.perf_counter() - began >= seconds
    with ThreadPoolExecutor(budget.workers) as pool:
        evolution.map = pool.map if budget.workers > 1 else map
        members, known = evolution.grown(), np.empty((0, len(problem.objectives)))
        repeatable = not evolution.over()
        for generation in count():
            if len(problem.zone_counts) > 1:
                latest |= _valid_by_count(members)
            front, elapsed = _front(members), time.perf_counter() - began
            following = members
            if generation < last and not evolution.over():
                following = evolution.generation(members, crossover, adaptation)
            # A generation during which time ran out may lack offspring, and is dropped.
            ending = generation >= last or evolution.over()
            # The front changes all the time, so entries come at least 2% of the time apart.
            due = ending or not history or elapsed > 1.02 * history[-1][0]
            if due and not np.array_equal(costs := np.unique(members.costs[front], axis=0), known):
                history.append((elapsed, known := costs))
            share = 1.0 if ending else min(max(generation / max(last, 1), elapsed / seconds), 1.0)
            budget.on_progress(
                Progress(
                    share,
                    generation,
                    len(front),
                    plans=partial(evolution.in_units, members.plans[front]),
                )
            )
            if ending:
                break
            members = following
    kept = np.vstack([members.plans[front if len(front) else [0]], *latest.values()])
    plans = evolution.in_units(kept)
    details = {"solutions_searched": evolution.evaluations}
    steps = generation + 1 if repeatable else None
    return Outcome(plans, generation, time.perf_counter() - began, history, details, steps)
