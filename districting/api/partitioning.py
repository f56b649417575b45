"""`partition`: from a territory and criteria to a Pareto set of valid plans."""

import inspect
import os
import re
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Unpack

import numpy as np

from districting.api import algorithms
from districting.api.checkpoint_key import run_key
from districting.api.failure import failure_of
from districting.api.result import Result
from districting.api.selection import best_plans
from districting.bounds import proven_bounds
from districting.build import Evaluator, build_problem
from districting.build.options import custom
from districting.build.options import objectives as goals
from districting.build.options.criteria import Criteria, amount, plain, settings, whole
from districting.build.plans.reading import read_plan, read_plans
from districting.errors import InputError, NoValidPlanError
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan
from districting.model.solver import Budget, Outcome, Progress, available_cores
from districting.notes import Note
from districting.results.record import Record
from districting.search.execution.stopping import stop_on_signals, watched
from districting.spec.flags import refuse_unknown, spelt_out, with_defaults
from districting.spec.problem import ProblemKeywords
from districting.spec.search import BudgetKeywords, PartitionKeywords, RunKeywords
from districting.territory.core import Territory
from districting.territory.pieces import scattered_note

COMPILING = "Compiling the search for this machine. It takes up to a minute, the first time only."
_MOST_WORKERS = 1024


def _word_on_compiling() -> Callable[[Progress], None]:
    unsaid = [COMPILING]

    def say(progress: Progress) -> None:
        if progress.compiling and unsaid:
            print(unsaid.pop(), file=sys.stderr)

    return say


def make_budget(
    *,
    seed: int = 0,
    generations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Budget:
    if whole("seed", seed, 0) >= 2**63:
        raise InputError(f"--seed must be below 2^63, and {seed} is not.")
    cores = available_cores() if workers is None else whole("workers", workers, 1)
    return Budget(
        seed=int(seed),
        generations=None if generations is None else whole("generations", generations, 1),
        time_limit=None if time_limit is None else amount("time_limit", time_limit),
        workers=min(cores, _MOST_WORKERS),
        on_progress=progress or _word_on_compiling(),
    )


@spelt_out
def partition(
    territory: Territory,
    *,
    parameters: Mapping[str, Any] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    progress: Callable[[Progress], None] | None = None,
    on_note: Callable[[str], None] | None = None,
    **options: Unpack[PartitionKeywords],
) -> Result:
    """Search for valid plans of which none beats another on every objective.

    The keywords from `zones` on are the options of `districting run`, with underscores.

    `checkpoint` is a file that the search keeps its state in, and `resume` goes on from it.
    `client` is a Dask client. `progress` is called as the search goes, and `on_note` with each
    thing assumed. Ctrl-C returns the best plans so far.

    Raises `InputError` for a setting that cannot be used, and `NoValidPlanError` if the request
    is impossible or nothing valid is found.
    """
    refuse_unknown(options, inspect.signature(partition).parameters)
    wishes = Criteria.of(with_defaults(ProblemKeywords, options))
    limits, run = with_defaults(BudgetKeywords, options), with_defaults(RunKeywords, options)
    algorithm, resume, compare_with = run["algorithm"], run["resume"], run["compare_with"]
    most = whole("plans", run["plans"], 1)
    budget = make_budget(**limits, progress=progress)
    notes: list[Note] = []
    say = on_note or (lambda message: None)
    try:
        problem = build_problem(territory, wishes, notes)
    except NoValidPlanError:
        # What was assumed may be why the request is impossible.
        for note in dict.fromkeys(notes):
            say(note.message)
        raise
    references = _references(territory, wishes, compare_with, notes)
    custom.compile_all(problem)
    solve = algorithms.solver(algorithm, parameters, problem)
    method = {"algorithm": algorithm, "parameters": plain(solve.keywords), "seed": budget.seed}
    if client is not None:
        solve = _given(solve, "client", client, f"{algorithm} cannot run on a --scheduler.")
    if resume or (checkpoint is not None and _takes(solve, "checkpoint")):
        from districting.api.resuming import checkpoint_at

        key = run_key(territory, problem, method)
        state = checkpoint_at(checkpoint, problem, key, resume, notes)
        solve = _given(solve, "checkpoint", state, f"{algorithm} cannot --resume.")
    for note in notes:
        say(note.message)

    with stop_on_signals(budget):
        outcome = watched(partial(solve, problem), budget)
        interrupted = bool(budget.stop[0])
        named = goals.named_objectives(wishes, problem)
        chosen = best_plans(problem, outcome, most, named, budget.workers)
        if chosen is None:
            raise failure_of(territory, problem, outcome, interrupted)
        plan = chosen.recommended
        late = [*chosen.notes, *scattered_note(territory, plan.labels, plan.zone_names, plan.name)]
        if failure := outcome.details.get("checkpoint_error"):
            late.append(Note("resume", f"The checkpoint could not be written: {failure}."))
        for note in late:
            say(note.message)
        given = limits | {"workers": budget.workers, "plans": most, "compare_with": compare_with}
        record = Record(
            settings=settings(wishes) | plain(given) | method,
            seed=budget.seed,
            algorithm=algorithm,
            search_seconds=outcome.seconds,
            generations=outcome.generations,
            interrupted=interrupted,
            warnings=tuple(note.message for note in notes + late),
            details=outcome.details | _findings(problem, chosen.plans),
        )
        return Result.of(
            territory,
            problem.at(len(plan.zone_names)),
            chosen.plans,
            recommended=plan.name,
            why=chosen.why,
            references=references,
            record=record,
        )


def _findings(problem: Problem, plans: list[ScoredPlan]) -> dict[str, Any]:
    """What run.json says of the scores, where there is anything to say."""
    names = [goal.name for goal in problem.objectives]
    best = {name: min(plan.scores[name] for plan in plans) for name in names}
    findings = {"bounds": proven_bounds(problem, best), "reported": goals.reported_scores(problem)}
    return {key: value for key, value in findings.items() if value}


def _takes(solve: partial[Outcome], keyword: str) -> bool:
    return keyword in inspect.signature(solve).parameters


def _given(solve: partial[Outcome], keyword: str, value: Any, refusal: str) -> partial[Outcome]:
    if not _takes(solve, keyword):
        raise InputError(f"{refusal} Drop that, or use {algorithms.DEFAULT}.")
    return partial(solve, **{keyword: value})


def _references(
    territory: Territory, criteria: Criteria, compare_with: Any, notes: list[Note]
) -> list[ScoredPlan]:
    """Existing plans for the chart: those to compare with, and the start."""
    specs = [] if compare_with is None else [compare_with]
    if isinstance(compare_with, list | tuple) and len(compare_with) != len(territory):
        specs = list(compare_with)
    existing = read_plans(territory, specs)
    notes += [Note("compare-with", message) for plan in existing for message in plan.notes]
    if criteria.start is not None:
        start = read_plan(territory, criteria.start)
        if not any(np.array_equal(start.labels, plan.labels) for plan in existing):
            existing.insert(0, start)
    if not existing:
        return []
    judge, names = Evaluator(territory, criteria), [plan.name for plan in existing]
    for place, name in enumerate(names):
        # The new plans are plan_1, plan_2 and so on, and so are an earlier run's.
        if re.fullmatch(r"plan_\d+", name) or name in names[:place]:
            names[place] = f"earlier {name}"
    return [
        judge.score(name, plan.labels, plan.zone_names)
        for name, plan in zip(names, existing, strict=True)
    ]
