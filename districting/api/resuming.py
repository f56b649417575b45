"""The checkpoint of a run, and whether the run may go on from it."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from districting.api.checkpoint_key import run_key
from districting.build import build_problem
from districting.build.options import custom
from districting.errors import DistrictingError, InputError
from districting.kernels.instance import Instance
from districting.model.problem import Problem
from districting.model.scorer import costs
from districting.naming import option
from districting.notes import Note
from districting.search.execution.checkpoint import DAMAGE, Checkpoint
from districting.spec import Spec
from districting.territory.core import Territory


def problem_to_resume(
    path: str | os.PathLike[str],
    territory: Territory,
    spec: Spec,
    problem: Problem,
    method: Mapping[str, Any],
) -> Problem:
    """Earlier releases had other default objectives, and numbered zones in another order."""
    with suppress(*DAMAGE, DistrictingError), np.load(path, allow_pickle=False) as stored:
        key = str(stored["key"])
        if key != run_key(territory, problem, method):
            older = build_problem(territory, replace(spec, older_defaults=True))
            if key == run_key(territory, older, method):
                custom.compile_all(older)
                return older
    # Loading the checkpoint says what is wrong with it, if anything is.
    return problem


def checkpoint_at(
    path: str | os.PathLike[str] | None, problem: Problem, key: str, resume: bool, notes: list[Note]
) -> Checkpoint:
    if path is None:
        raise InputError(
            "resume needs checkpoint, the file that the earlier run kept.", field="resume"
        )
    exists = Path(path).exists()
    if resume and not exists:
        notes.append(Note("resume", "There is no checkpoint to resume, so the search starts anew."))
    if exists and not resume:
        message = (
            f"An unfinished run's checkpoint will be replaced; {option('resume')} would go on from "
            "it."
        )
        notes.append(Note("resume", message))
    checkpoint = Checkpoint(Path(path), key, resume and exists)
    # The search for sites scores its saved plans anew.
    if checkpoint.resume and not problem.siting and any(goal.custom for goal in problem.objectives):
        _refuse_if_scores_differ(problem, checkpoint)
    return checkpoint


def _refuse_if_scores_differ(problem: Problem, checkpoint: Checkpoint) -> None:
    """A user's function may rest on constants and files that no key can cover."""
    evolution, instance = checkpoint.load()[0], Instance(problem)
    members = [member for island in evolution.islands for member in island.members[:2]]
    for member in (*evolution.archive[:8], *members[:8]):
        now, again = (costs(problem, instance.to_units(member.plan)) for _ in range(2))
        for goal, *values, then in zip(problem.objectives, now, again, member.costs, strict=True):
            if goal.custom and values[0] == values[1] and not np.isclose(values[0], then, 1e-6):
                raise InputError(
                    f"The objective {goal.name} has changed since the checkpoint {checkpoint.path} "
                    f"was written. Restore it to resume, or run without {option('resume')}."
                )
