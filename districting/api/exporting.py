"""Any plan of a territory as a file, with the same outputs as a run's own."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from districting.api.result import Result
from districting.api.runs.criteria import Rules, rules_for
from districting.api.runs.earlier import Run, runs_among
from districting.api.runs.remembered import start_of
from districting.api.scoring import Source, judged
from districting.arrays import Ints
from districting.build.options.zones import Names
from districting.build.plans.outlines import has_row_numbers
from districting.build.plans.reading import read_plan, read_plans
from districting.build.plans.zones import Assignment
from districting.errors import InputError
from districting.exports.plan_export import PlanExport
from districting.exports.writers import Layout, check_format, write
from districting.files.writing import check_output, local, writing
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan
from districting.naming import option
from districting.results.ensemble import ALGORITHM, EnsembleData
from districting.results.summary import ProblemSummary
from districting.spec import Spec
from districting.spec.core import refuse_unknown
from districting.spec.criteria import WORDS, Criteria
from districting.spec.keywords import CriteriaKeywords, File, Plan, spelt_out
from districting.territory.core import Territory
from districting.territory.geometry.locating import is_of_points

_MOST_PLANS = 50


def plans_to_export(
    source: Source,
    wanted: Sequence[Any],
    compare_with: Sequence[Any],
    stated: Mapping[str, Any],
    suffix: str,
) -> tuple[list[PlanExport], list[str]]:
    """The plans, judged alike and beside those to compare them with, and what was assumed."""
    result, stated = source.result, dict(stated)
    if not wanted and source.ensemble is not None:
        raise InputError(
            f"Say which draw to export, as in {option('plan', 'draw_1')}. With none, a .pdf is the "
            "report of the whole ensemble.",
            field="plan",
        )
    if not wanted and result is None:
        name = source.territory.name
        raise InputError(
            f"Say which plan of {name} to export: a column, file or run.", field="plan"
        )
    # Roads need no homes to name the streets of an ordinance.
    naming = suffix.lower() == ".txt" and stated.get("zone_table") is None and "roads" in stated
    streets = Spec.of({"roads": stated.pop("roads")}).roads if naming else None
    wanted = wanted or [result and result.recommended]
    own = [plan for plan in map(source.own_plan, wanted) if plan]
    notes: list[str] = []
    if result and len(own) == len(wanted) and not stated and not compare_with:
        exports = [PlanExport.of(result, plan) for plan in own]
    else:
        exports, notes = _judged(source, wanted, compare_with, stated)
    return [replace(each, streets=streets) for each in exports], notes


def write_whole_ensemble(source: Source, plans: Sequence[Any], path: Path, others: object) -> bool:
    """Write the report of an ensemble, if that is what is asked. `others` is any other option."""
    if source.ensemble is None or plans or path.suffix.lower() != ".pdf":
        return False
    if others:
        raise InputError(
            "An ensemble's report has the criteria and the plans that it was drawn with, and takes "
            f"no other option. Drop them, or name a draw, as in {option('plan', 'draw_1')}.",
            field="plan",
        )
    from districting.display.ensemble.wording import Account
    from districting.exports.report.ensemble import write_ensemble_report

    with writing(path) as temporary:
        write_ensemble_report(Account(source.ensemble), temporary)
    return True


def _judged(
    source: Source, wanted: Sequence[Any], compare_with: Sequence[Any], stated: Mapping[str, Any]
) -> tuple[list[PlanExport], list[str]]:
    territory, result = source.territory, source.result
    readable = [source.readable(each) for each in wanted]
    runs = source.runs(readable)
    rules = rules_for(territory, runs, stated)
    balance = rules.spec.balance
    givens = _named_apart([read_plan(territory, each, balance) for each in readable], wanted)
    lookup = runs and not stated and is_of_points(territory) and all(p.by_place for p in givens)
    if lookup:
        rules = _for_lookup(territory, runs[0])
    others = read_plans(territory, map(source.readable, compare_with), balance)
    if stated.get("start") is not None:
        others.insert(0, read_plan(territory, rules.spec.start, balance))
    makers = [_maker(source, *pair) for pair in zip(wanted, givens, strict=True)]
    drawn = bool(runs) and runs[0].record.algorithm == ALGORITHM
    compared = [
        _distinct(
            _with_those_of(runs[0], territory, others, None if maker or drawn else given), given
        )
        if runs
        else _distinct(others, given)
        for given, maker in zip(givens, makers, strict=True)
    ]
    every = {(p.name, p.labels.tobytes()): p for own in (givens, *compared) for p in own}
    found = judged(territory, rules, list(every.values()))
    scored = dict(zip(every, found.plans, strict=True))
    # Zones keep the colours that they have on the run's page.
    anchor = found.plans[0]
    if runs and _has_units_of(runs[0], territory):
        first = _as_read(territory, runs[0], runs[0].recommended)
        anchor = rules.evaluator.score(first.name, first.labels, first.zone_names)

    exports = []
    for asked, given, maker, beside in zip(wanted, givens, makers, compared, strict=True):
        plan, *references = (scored[p.name, p.labels.tobytes()] for p in (given, *beside))
        problem = found.problem.behind(len(plan.zone_names), plan.facts)
        origin = [
            f"It was found by the search of {maker.name}." if maker else _origin(asked, territory)
        ]
        if result and (own := source.own_plan(asked)):
            origin = list(PlanExport.of(result, own).origin)
        if source.is_draw(asked):
            origin = [f"It was drawn at random, for {runs[0].name}."]
        if runs and rules.spec.keywords() and not lookup:
            anew = " but for any that were stated anew" * (not set(stated) <= set(WORDS))
            origin.append(f"It is judged by the criteria of {runs[0].name}{anew}.")
        export = PlanExport(
            territory=territory,
            plan=plan,
            numbers=_numbers(problem, plan, given),
            references=tuple(references),
            marks=ProblemSummary.of(problem),
            objectives=tuple(goal.name for goal in found.problem.objectives),
            # The search's own options say how it was made, and those in force how it is judged.
            spec=(maker.spec if maker else Spec()).with_group(Criteria, rules.spec),
            scores=found.table,
            origin=tuple(origin),
            record=maker.record if maker else None,
            notes=tuple(dict.fromkeys([*(maker.record.warnings if maker else ()), *found.notes])),
            unchecked=rules.unchecked,
            anchor=anchor,
        )
        exports.append(export)
    return exports, found.notes


def _for_lookup(territory: Territory, run: Run) -> Rules:
    """A list of addresses need not be balanced or connected, as the run's own units are."""
    rules = rules_for(territory, [], {"tolerance": "none", "no_contiguity": True})
    note = (
        f"The points of {territory.name} are only looked up in the zones of {run.name}, and are "
        "not held to its criteria."
    )
    return replace(rules, notes=[note], unchecked=(f"The criteria of {run.name}",))


def _named_apart(plans: list[Assignment], wanted: Sequence[Any]) -> list[Assignment]:
    """Two runs each have a plan_1."""
    names = [plan.name for plan in plans]
    own = (os.fspath(each) if isinstance(each, str | os.PathLike) else None for each in wanted)
    return [
        replace(plan, name=path or f"{plan.name} ({n})") if names.count(plan.name) > 1 else plan
        for n, (plan, path) in enumerate(zip(plans, own, strict=True), 1)
    ]


def _maker(source: Source, wanted: Any, given: Assignment) -> Run | None:
    """The run whose search found a plan."""
    territory = source.territory
    runs = (
        [source.run] if source.own_plan(wanted) else runs_among([wanted], territory.table.columns)
    )
    for run in (run for run in runs if run and run.record.algorithm != ALGORITHM):
        likeliest = sorted(run.plans, key=lambda plan: plan.name != given.name)
        if any(not _differences(_as_read(territory, run, plan), given) for plan in likeliest):
            return run
    return None


def _distinct(others: list[Assignment], plan: Assignment) -> list[Assignment]:
    found: dict[bytes, Assignment] = {}
    for other in others:
        found.setdefault(other.labels.tobytes(), other)
    return [other for other in found.values() if not _is_itself(other, plan)]


def _is_itself(other: Assignment, plan: Assignment) -> bool:
    return other.name == plan.name and np.array_equal(other.labels, plan.labels)


def _has_units_of(run: Run, territory: Territory) -> bool:
    """Row numbers are the same in any two files of one length."""
    same_file = run.input_name == territory.name
    return np.array_equal(run.ids, territory.ids) and (same_file or not has_row_numbers(territory))


def _as_read(territory: Territory, run: Run, plan: ScoredPlan) -> Assignment:
    if _has_units_of(run, territory) and np.bincount(plan.labels + 1)[1:].all():
        return Assignment(plan.name, plan.labels, plan.zone_names, Names(plan.zone_names).numbers)
    return replace(read_plan(territory, run.with_units(plan)), name=plan.name, notes=())


def _differences(one: Assignment, other: Assignment) -> int:
    """The units in another zone. A file may have only the numbers of zones that have names."""
    names = Names(one.zone_names)
    zones = names.find(other.zone_names)
    zones = names.by_number(other.zone_names) if (zones < 0).all() else zones
    return int((np.append(zones, -1)[other.labels] != one.labels).sum())


def _with_those_of(
    run: Run, territory: Territory, others: list[Assignment], edited: Assignment | None
) -> list[Assignment]:
    """Add the run's existing plans, and the plan of its own that was edited, if one was."""
    start = start_of(run)
    existing = sorted(run.references, key=lambda plan: plan is not start)
    found = [*others, *(_as_read(territory, run, plan) for plan in existing)]
    if edited is not None and _has_units_of(run, territory):
        own = [_as_read(territory, run, plan) for plan in run.plans]
        nearest = min(own, key=lambda plan: _differences(plan, edited))
        if _differences(nearest, edited) < len(territory) / 2:
            found.append(nearest)
    return found


def _origin(wanted: Any, territory: Territory) -> str:
    if not isinstance(wanted, str | os.PathLike):
        return "It was given from Python."
    if isinstance(wanted, str) and wanted in territory.table:
        return f"It is the column {wanted} of {territory.name}."
    return f"It was read from {os.fspath(wanted)}."


def _numbers(problem: Problem, plan: ScoredPlan, given: Assignment) -> Ints:
    """Zones keep the numbers that the criteria give them, or else the plan's own."""
    if plan.facts.number is not None:
        return plan.facts.number.astype(np.int64)
    specs = problem.zone_specs
    for names, numbers in (
        *([(specs.names, specs.numbers)] if specs and not Names(specs.names).numbered else []),
        (given.zone_names, given.zone_numbers),
    ):
        known = dict(zip(names, numbers, strict=True))
        if known.keys() >= set(plan.zone_names):
            return np.array([known[name] for name in plan.zone_names], dtype=np.int64)
    return np.array(Names(plan.zone_names).numbers, dtype=np.int64)


def _several(source: Source, given: Any) -> list[Any]:
    """A list is a zone for each row, unless it is short and names plans."""
    if not isinstance(given, list | tuple):
        return [] if given is None else [given]
    columns = all(isinstance(item, str) and item in source.territory.table for item in given)
    rows = len(given) == len(source.territory) or len(given) > _MOST_PLANS
    numbers = source.run is None and any(isinstance(item, Real) for item in given)
    return [given] if (rows and not columns) or numbers else list(given)


@spelt_out
def export(
    territory: Territory | Result | EnsembleData | File,
    file: File,
    *,
    plan: Plan | int | Sequence[Plan | int] | None = None,
    dissolve: bool = False,
    zone_pages: bool = False,
    changes: bool = False,
    two_columns: bool = False,
    compare_with: Plan | Sequence[Plan] | None = None,
    **criteria: Unpack[CriteriaKeywords],
) -> None:
    """Write any plan in the format of the file's suffix, as `Result.export` writes a run's.

    The territory, the plan and the criteria are as for `score`. A report compares the plan with
    the start and with `compare_with`, and with `zone_pages` has a page for each zone. A list
    of plans makes one report that sets them side by side. `changes` lists the units that move.
    """
    path, source = local(file), Source.of(territory)
    layout = Layout(
        dissolve=dissolve, zone_pages=zone_pages, changes=changes, two_columns=two_columns
    )
    plans = _several(source, plan)
    check_format(path, layout, len(plans))
    check_output(path)
    refuse_unknown(criteria, CriteriaKeywords.__annotations__)
    others = Spec.of({"compare_with": compare_with}, source.territory.table).compare_with
    if write_whole_ensemble(source, plans, path, others or criteria or layout != Layout()):
        return
    given, notes = plans_to_export(source, plans, others, criteria, path.suffix)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    write(given, path, layout)
