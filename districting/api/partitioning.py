"""`partition`: from a territory and criteria to a Pareto set of valid plans."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from districting.api import algorithms
from districting.api.checkpoint_key import run_key
from districting.api.failure import failure_of
from districting.api.rebalancing import rebalanced
from districting.api.references import references_of
from districting.api.result import Result
from districting.api.runs.recording import recorded
from districting.api.selection import Choice, best_plans
from districting.bounds import proven_bounds
from districting.build import build_problem
from districting.build.options import custom, objectives
from districting.errors import InputError, NoValidPlanError
from districting.memory import release_freed
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan
from districting.model.solver import Budget, Outcome, Progress, available_cores
from districting.naming import option
from districting.notes import Note
from districting.results.record import Record, as_settings
from districting.search.execution.stopping import stop_on_signals, watched
from districting.spec import Spec
from districting.spec.core import refuse_unknown
from districting.spec.declaration import options_of
from districting.spec.keywords import PartitionKeywords, spelt_out
from districting.spec.reading import Reading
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


def make_budget(spec: Spec, progress: Callable[[Progress], None] | None = None) -> Budget:
    if spec.seed >= 2**63:
        raise InputError(
            f"{option('seed')} must be below 2^63, and {spec.seed} is not.", field="seed"
        )
    return Budget(
        seed=spec.seed,
        generations=spec.generations,
        time_limit=spec.time_limit,
        steps=spec.steps,
        workers=min(spec.workers or available_cores(), _MOST_WORKERS),
        on_progress=progress or _word_on_compiling(),
    )


def check_territory(territory: object) -> None:
    if not isinstance(territory, Territory):
        raise InputError(
            f"Expected a Territory, not a {type(territory).__name__}. "
            "Make one with districting.read(...)."
        )


@contextmanager
def notes_on_refusal(notes: list[Note], say: Callable[[str], None]) -> Iterator[None]:
    """What was assumed may be why the request is impossible."""
    try:
        yield
    except NoValidPlanError:
        for note in dict.fromkeys(notes):
            say(note.message)
        raise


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
    check_territory(territory)
    spec = Spec.of({**options, "param": parameters}, territory.table)
    budget = make_budget(spec, progress)
    return search(
        territory, spec, budget, given=options, checkpoint=checkpoint, client=client, say=on_note
    )


def search(
    territory: Territory,
    spec: Spec,
    budget: Budget,
    *,
    given: Mapping[str, Any],
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    say: Callable[[str], None] | None = None,
    watch: Callable[[Progress, Callable[[], Result | None]], None] | None = None,
) -> Result:
    """`given` are the options in the forms that the user gave them, for `Record.settings`.

    `watch` is given each report of progress, and a function that makes a result of the plans so
    far. A search that is watched keeps its checkpoint, so that it can be given more time.
    """
    notes: list[Note] = []
    if spec.edits is not None:
        ways: dict[str, Any] = {
            "checkpoint": checkpoint,
            "client": client,
            "say": say,
            "watch": watch,
        }
        near = partial(search, territory, budget=budget, given=given, **ways)
        return rebalanced(territory, spec, near, references_of(territory, spec, notes))
    say = say or (lambda message: None)
    with notes_on_refusal(notes, say):
        problem = build_problem(territory, spec, notes)
    references = references_of(territory, spec, notes)
    custom.compile_all(problem)
    kept = recorded(territory, spec)
    solve = algorithms.solver(spec.algorithm, algorithms.parameters_of(spec.param, say), problem)
    method = {"algorithm": spec.algorithm, "parameters": solve.keywords, "seed": spec.seed}
    if client is not None:
        solve = _given(solve, "client", client, f"{spec.algorithm} cannot run on Dask.")
    if spec.resume or (checkpoint is not None and _takes(solve, "checkpoint")):
        from districting.api.resuming import checkpoint_at, problem_to_resume

        if spec.resume and checkpoint is not None:
            problem = problem_to_resume(checkpoint, territory, spec, problem, method)
        key = run_key(territory, problem, method)
        state = checkpoint_at(checkpoint, problem, key, spec.resume, notes)
        state = replace(state, keep=watch is not None)
        solve = _given(solve, "checkpoint", state, f"{spec.algorithm} cannot {option('resume')}.")
    for note in notes:
        say(note.message)

    def choose(outcome: Outcome) -> Choice | None:
        return best_plans(problem, outcome, spec.plans, budget.workers)

    def result_of(chosen: Choice, record: Record) -> Result:
        plan = chosen.recommended
        return Result.of(
            territory,
            problem.behind(len(plan.zone_names), plan.facts),
            chosen.plans,
            recommended=plan.name,
            why=chosen.why,
            references=references,
            record=record,
        )

    always = {name: given.get(name) for name in ("generations", "time_limit", "compare_with")}
    always |= {"workers": budget.workers, "plans": spec.plans}
    stated = {n: v for n, v in given.items() if n in options_of(Reading) or spec.has(n)}
    record = partial(
        Record,
        spec=kept,
        settings=as_settings(stated | always | method),
        seed=spec.seed,
        algorithm=spec.algorithm,
    )

    def so_far(progress: Progress) -> Result | None:
        chosen = choose(Outcome(progress.plans(), progress.generations, 0.0))
        details = {"reported": objectives.reported_scores(problem)}
        return chosen and result_of(
            chosen, record(search_seconds=0.0, generations=progress.generations, details=details)
        )

    if watch is not None:
        budget = replace(budget, on_progress=lambda now: watch(now, partial(so_far, now)))
    with stop_on_signals(budget):
        outcome = watched(partial(solve, problem), budget)
        interrupted = bool(budget.stop[0])
        release_freed(len(territory))
        if (chosen := choose(outcome)) is None:
            raise failure_of(territory, problem, outcome, interrupted)
        plan = chosen.recommended
        late = [*chosen.notes, *scattered_note(territory, plan.labels, plan.zone_names, plan.name)]
        if failure := outcome.details.get("checkpoint_error"):
            late.append(Note("resume", f"The checkpoint could not be written: {failure}."))
        for note in late:
            say(note.message)
        final = record(
            search_seconds=outcome.seconds,
            generations=outcome.generations,
            steps=outcome.steps,
            interrupted=interrupted,
            warnings=tuple(note.message for note in notes + late),
            details=outcome.details | _findings(problem, chosen.plans),
        )
        return result_of(chosen, final)


def _findings(problem: Problem, plans: list[ScoredPlan]) -> dict[str, Any]:
    """What run.json says of the scores, where there is anything to say."""
    names = [goal.name for goal in problem.objectives]
    best = {name: min(plan.scores[name] for plan in plans) for name in names}
    findings = {
        "bounds": None if problem.siting else proven_bounds(problem, best),
        "reported": objectives.reported_scores(problem),
    }
    return {key: value for key, value in findings.items() if value}


def _takes(solve: partial[Outcome], keyword: str) -> bool:
    return keyword in inspect.signature(solve).parameters


def _given(solve: partial[Outcome], keyword: str, value: Any, refusal: str) -> partial[Outcome]:
    if not _takes(solve, keyword):
        raise InputError(f"{refusal} Drop that, or use {algorithms.DEFAULT}.")
    return partial(solve, **{keyword: value})
