"""`sample`: from a territory and criteria to an ensemble of plans drawn at random."""

import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from districting.api.checkpoint_key import run_key
from districting.api.ensemble import Ensemble
from districting.api.failure import failure_of
from districting.api.partitioning import check_territory, make_budget, notes_on_refusal
from districting.api.references import references_of
from districting.api.runs.earlier import runs_among
from districting.api.runs.recording import recorded
from districting.arrays import Floats
from districting.build import build_problem
from districting.build.options import custom
from districting.build.sites.checks import with_homes
from districting.ensemble.collecting import collected
from districting.ensemble.running import Request, run_chains
from districting.errors import InputError, NoValidPlanError
from districting.model.problem import Problem
from districting.model.scorer import score_plan
from districting.model.solver import Budget, Outcome, Progress
from districting.model.zones import is_cut
from districting.naming import counted, option
from districting.notes import Note
from districting.results.ensemble import ALGORITHM, draw_name, unpack
from districting.results.record import Record, as_settings
from districting.results.result import ResultData
from districting.search.execution.stopping import stop_on_signals, watched
from districting.spec import OPTIONS, Spec
from districting.spec.core import refuse_unknown
from districting.spec.keywords import SampleKeywords, spelt_out
from districting.spec.sizes import parse_zones
from districting.territory.core import Territory

_LIGHTEST, _HEAVIEST_DEFAULT = 0.001, 0.4
_MOST_CHAINS, _MOST_DRAWS = 256, 10_000_000
# Why each of these cannot be honoured.
_REFUSED = {
    "no_contiguity": "a zone in pieces has no spanning tree",
    "detach": "a unit that need not touch its zone is in no spanning tree",
    "sites": "the chains draw zones, and do not choose homes. Give a zone table",
}
# Options that steer a search. Of a sample they only give a score, which this would bound.
_ONLY_SCORED = {
    "objectives": "cut-edges<=N",
    "start": "moved<=10%",
    "majority": "majority>=N",
    "incumbents": "pairings<=N",
    "similar": "heterogeneity<=N",
}


@spelt_out
def sample(
    territory: Territory,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    progress: Callable[[Progress], None] | None = None,
    on_note: Callable[[str], None] | None = None,
    **options: Unpack[SampleKeywords],
) -> Ensemble:
    """Draw valid plans at random, each with a chance in proportion to its spanning trees.

    The keywords from `zones` on are the options of `districting sample`, with underscores. The
    others are as for `partition`. Without `draws`, the chains run until their figures can be
    trusted, within a bound. Read `Ensemble.doubts` before any percentile.

    Raises `InputError` for a setting that cannot be honoured, and `NoValidPlanError` if no plan
    is found to start from.
    """
    refuse_unknown(options, inspect.signature(sample).parameters)
    check_territory(territory)
    spec = Spec.of(options, territory.table)
    budget = make_budget(spec, progress)
    return draw(territory, spec, budget, checkpoint=checkpoint, client=client, say=on_note)


def check_request(spec: Spec) -> None:
    """Refuse what cannot be sampled. It needs no territory."""
    for name, why in _REFUSED.items():
        if name in OPTIONS and spec.has(name):
            raise InputError(f"{option(name)} cannot be sampled: {why}. Drop it.", field=name)
    if spec.zones is not None and len(parse_zones(spec.zones) or ()) != 1:
        raise InputError(
            f"{option('zones', spec.zones)} cannot be sampled: an ensemble has one number of "
            "zones. Draw one for each number.",
            field="zones",
        )
    for name, most in (("chains", _MOST_CHAINS), ("draws", _MOST_DRAWS)):
        if (getattr(spec, name) or 0) > most:
            raise InputError(f"{option(name)} takes at most {most:,}.", field=name)
    if spec.crossing_weight is not None:
        name = option("crossing_weight")
        if not spec.keep_together:
            message = f"{name} needs {option('keep_together')}, the areas to split seldom."
            raise InputError(message, field="crossing_weight")
        if not _LIGHTEST <= spec.crossing_weight <= 1:
            message = f"{name} takes {_LIGHTEST} to 1, not {spec.crossing_weight:g}."
            raise InputError(message, field="crossing_weight")


def edge_weights(problem: Problem, spec: Spec) -> tuple[Floats, float | None]:
    """Of each edge, and of one that crosses the border of every kind of area."""
    kinds = problem.area_kinds
    crossings = [is_cut(problem.edges, areas.of_unit) for areas in kinds]
    if not spec.keep_together or not np.any(crossings) or spec.crossing_weight == 1:
        return np.ones(len(problem.edges)), None
    links = max(
        2 * cut.sum() / (areas.of_unit.max() + 1)
        for cut, areas in zip(crossings, kinds, strict=True)
    )
    # With so many links out of an area, this gives a split or two a zone. Less slows the chains.
    usual = np.clip((3 / links) ** 1.25, _LIGHTEST, _HEAVIEST_DEFAULT)
    weight = spec.crossing_weight or float(f"{usual:.1g}")
    return weight ** np.mean(crossings, axis=0), weight


def _recommended_only(territory: Territory, spec: Spec, notes: list[Note]) -> Spec:
    """A run stands for the plan that it recommends: fifty would hide one another."""
    plans: list[Any] = []
    for given in spec.compare_with:
        if isinstance(given, ResultData):
            given = replace(given, scored=(given.plan(),))
        elif isinstance(given, str) and os.path.isdir(os.path.expanduser(given)):
            for run in runs_among([given], territory.table.columns):
                if run.record.algorithm != ALGORITHM and len(run.plans) > 1:
                    given, other = (f"{given}:{name}" for name in (run.recommended.name, "plan_2"))
                    message = (
                        f"Of {run.name}, the recommended {run.recommended.name} is compared. For "
                        f"another, write as in {option('compare_with', other)}."
                    )
                    notes.append(Note("compare-with", message))
        plans.append(given)
    return replace(spec, compare_with=tuple(plans))


def _unsteered(spec: Spec, problem: Problem) -> list[Note]:
    bounded = {required.goal.option for required in problem.requirements}
    idle = [name for name in _ONLY_SCORED if spec.has(name) and name not in bounded]
    return [
        Note(
            "sampling",
            f"The draws are scored for {option(name)}, and not steered by it. To bound a score, "
            f"write as in {option('require', _ONLY_SCORED[name])}.",
        )
        for name in idle
    ]


def _checkpoint_notes(path: Path | None, resume: bool) -> list[Note]:
    if resume and path is None:
        raise InputError(
            "resume needs checkpoint, the file that the earlier run kept.", field="resume"
        )
    if path is None or path.exists() == resume:
        return []
    if resume:
        return [Note("resume", "There is no checkpoint to resume, so the chains start anew.")]
    going_on = option("resume", True)
    return [Note("resume", f"A checkpoint will be replaced; {going_on} would go on from it.")]


def draw(
    territory: Territory,
    spec: Spec,
    budget: Budget,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    say: Callable[[str], None] | None = None,
) -> Ensemble:
    """The options that only a search takes are left out of `spec`."""
    spec, say = spec.only_for("sample"), say or (lambda message: None)
    check_request(spec)
    notes: list[Note] = []
    with notes_on_refusal(notes, say):
        problem = with_homes(build_problem(territory, spec, notes), "An ensemble")
    # What steers a search is no matter here.
    notes = [note for note in notes if note.kind != "objectives"] + _unsteered(spec, problem)
    spec = _recommended_only(territory, spec, notes)
    references = references_of(territory, spec, notes, taken=r"draw_\d+")
    custom.compile_all(problem)
    path = None if checkpoint is None else Path(checkpoint)
    notes += _checkpoint_notes(path, spec.resume)
    for note in notes:
        say(note.message)

    weights, weight = edge_weights(problem, spec)
    method = {"seed": spec.seed, "draws": spec.draws, "chains": spec.chains, "weight": weight}
    scored = {"tallies": [tally.text for tally in problem.tallies], "numbers": spec.number_by}
    request = Request(
        problem=problem,
        weights=weights,
        chains=spec.chains,
        draws=spec.draws,
        rounds=spec.rounds,
        client=client,
        checkpoint=path,
        key=run_key(territory, problem, method | scored) if path else "",
        resume=bool(spec.resume and path and path.exists()),
    )
    kept = recorded(territory, spec)
    with stop_on_signals(budget):
        finished = watched(partial(run_chains, request), budget)
        interrupted = bool(budget.stop[0])
        if isinstance(finished, Outcome):
            if interrupted:
                raise NoValidPlanError("Stopped early, before the chains had drawn a plan.")
            raise failure_of(territory, problem, finished, interrupted)
        data, state = collected(finished, weight), finished.state
        late = list(state.notes)
        if (drawn := len(data["packed"])) < (spec.draws or 0):
            late.append(f"The chains stopped at {counted(drawn, 'draw')} of {spec.draws:,}.")
        if finished.checkpoint_error:
            late.append(f"The checkpoint could not be written: {finished.checkpoint_error}.")
        for message in late:
            say(message)
        record = Record(
            spec=kept,
            settings=as_settings(spec.as_json()),
            seed=spec.seed,
            algorithm=ALGORITHM,
            search_seconds=state.seconds,
            generations=state.rounds,
            steps=state.rounds,
            interrupted=interrupted,
            warnings=(*(note.message for note in notes), *late),
        )
        labels = unpack(data["packed"][0], data["order"], problem.zone_counts[0])
        first = score_plan(problem, labels, draw_name(0))
        base = ResultData.of(
            territory,
            problem,
            [first],
            recommended=first.name,
            why="",
            references=references,
            record=record,
        )
        return Ensemble(base=base, **data)
