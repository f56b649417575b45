"""Running the race. The plain scorer judges every plan that an algorithm returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import InputError
from districting.model.front import non_dominated
from districting.model.problem import Problem
from districting.model.scorer import breaches, costs
from districting.model.solver import Budget, Outcome, Progress
from districting.search.execution.stopping import watched

Solver = Callable[[Problem, Budget], Outcome]


@dataclass(frozen=True, eq=False)
class Trial:
    """One algorithm with one seed: its valid, non-dominated plans and their costs."""

    algorithm: str
    seed: int
    plans: list[Ints]
    costs: Floats
    seconds: float
    generations: int
    history: list[tuple[float, Floats]] = field(default_factory=list)
    # For each plan, its scores before the repair. Empty where the algorithm has none.
    unrepaired: list[dict[str, Any]] = field(default_factory=list)


def judged(problem: Problem, algorithm: str, seed: int, outcome: Outcome) -> Trial:
    valid = [row for row, plan in enumerate(outcome.plans) if not breaches(problem, plan)]
    table = np.array([costs(problem, outcome.plans[row]) for row in valid])
    table = table.reshape(-1, len(problem.objectives))
    front = non_dominated(table)
    repairs = outcome.details.get("repair")
    return Trial(
        algorithm,
        seed,
        [outcome.plans[valid[row]] for row in front],
        table[front],
        outcome.seconds,
        outcome.generations,
        outcome.history,
        [repairs[valid[row]]["before"] for row in front] if repairs else [],
    )


def _try_out(name: str, solve: Callable[[Budget], Outcome], budget: Budget) -> None:
    """Start an algorithm already stopped, so that it compiles, or refuses, before the race."""

    def report(progress: Progress) -> None:
        budget.on_progress(Progress(0.0, compiling=progress.compiling))

    stopped = np.ones(1, dtype=np.int32)
    try:
        watched(lambda own: solve(replace(own, stop=stopped)), replace(budget, on_progress=report))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def run_trials(
    problem: Problem, solvers: Mapping[str, Solver], seeds: int, budget: Budget
) -> list[Trial]:
    """One trial at a time, so that each has the machine to itself.

    Every algorithm takes a seed before any takes the next. A stop ends the race, and the trial
    that it cuts short is left out.
    """
    trials: list[Trial] = []

    def report(progress: Progress) -> None:
        share = (len(trials) + progress.share) / (seeds * len(solvers))
        budget.on_progress(progress._replace(share=share))

    for name, solve in solvers.items():
        _try_out(name, partial(solve, problem), budget)
    for seed, name in product(range(budget.seed, budget.seed + seeds), solvers):
        own = replace(budget, seed=seed, on_progress=report)
        outcome = watched(partial(solvers[name], problem), own)
        if budget.stop[0]:
            break
        trials.append(judged(problem, name, seed, outcome))
    return trials
