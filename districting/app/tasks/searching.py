"""Checking a request, and searching for its plans."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from districting.api import algorithms, partitioning
from districting.api.result import Result
from districting.api.sampling import check_request
from districting.app.confinement import spec_of
from districting.app.project import ENSEMBLE, Run
from districting.app.tasks import results
from districting.app.tasks.context import Context
from districting.app.tasks.units import territory_of
from districting.build import build_problem
from districting.build.plans.reading import read_plans
from districting.errors import concerning
from districting.formats import amount
from districting.model.solver import Progress
from districting.naming import counted
from districting.notes import Note
from districting.scores.registry import wording


def check(context: Context, kind: str, options: dict[str, Any]) -> dict[str, Any]:
    """What the search would be asked and would assume. It fails as the search would."""
    spec = spec_of(options, context.folder)
    if kind == ENSEMBLE:
        check_request(spec.only_for("sample"))
    territory, notes = territory_of(spec), list[Note]()
    problem = build_problem(territory, spec, notes)
    with concerning("compare_with"):
        said = [
            note
            for plan in read_plans(territory, spec.compare_with, spec.balance)
            for note in plan.notes
        ]
    with concerning("param"):
        parameters = algorithms.parameters_of(spec.param, said.append)
    with concerning("algorithm"):
        algorithms.solver(spec.algorithm, parameters, problem)
    partitioning.make_budget(spec)
    load, (fewest, *_), most = problem.loads[0], problem.zone_counts, problem.zone_counts[-1]
    size = (
        f"{counted(most, 'zone')}, with {amount(load.total / most)} {load.name} on average"
        if fewest == most
        else f"{fewest:,} to {most:,} zones"
    )
    goals = ", ".join(wording(goal.name).label for goal in problem.objectives)
    return {
        "summary": f"{size}." + f" The search weighs: {goals}." * (kind != ENSEMBLE),
        "notes": [*(note.message for note in notes), *said],
    }


def search(context: Context, run: Run) -> tuple[str, float]:
    """Save the run's folder, and give a few words on it and its seconds."""
    context.report({"stage": "reading"})
    checkpoint = context.folder / run.checkpoint
    spec = spec_of(run.options, context.folder).only_for("run")
    own = spec.algorithm == algorithms.DEFAULT
    spec = replace(spec, resume=own and checkpoint.exists())
    territory = territory_of(spec)

    def watch(progress: Progress, so_far: Callable[[], Result | None]) -> None:
        results.FOUND_SO_FAR[run.number] = so_far
        # A baseline counts its plans, but shows none before its end.
        context.on_progress(progress._replace(valid_plans=progress.valid_plans * own))

    budget = replace(partitioning.make_budget(spec), cancelled=context.stopped.is_set)
    try:
        result = partitioning.search(
            territory, spec, budget, given=run.options, checkpoint=checkpoint, watch=watch
        )
        results.FOUND_SO_FAR[run.number] = lambda: result
        context.report({"stage": "saving", "share": 1.0, "plans": len(result.scored)})
        result.save(context.folder / run.folder, map=False)
        results.remember(run, result)
    finally:
        results.FOUND_SO_FAR.pop(run.number, None)
    return counted(len(result.scored), "plan"), result.record.search_seconds
