"""Any plan of a territory as a file, with the same outputs as a run's own."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from districting.api.result import Result
from districting.api.runs.criteria import rules_for
from districting.api.runs.earlier import Run, runs_among
from districting.api.runs.remembered import start_of
from districting.api.scoring import Source, judged
from districting.arrays import Ints
from districting.build.options.zones import Names
from districting.build.plans.reading import read_plan, read_plans
from districting.build.plans.zones import Assignment
from districting.errors import InputError
from districting.exports.plan_export import PlanExport
from districting.exports.writers import check_format, write
from districting.files.writing import check_output, local
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan
from districting.results.summary import ProblemSummary
from districting.spec import Spec
from districting.spec.core import refuse_unknown
from districting.spec.criteria import Criteria
from districting.spec.keywords import CriteriaKeywords, File, Plan, spelt_out
from districting.territory.attributes.alignment import has_ids
from districting.territory.core import Territory


def plan_to_export(
    source: Source, wanted: Any, compare_with: Sequence[Any], stated: Mapping[str, Any]
) -> tuple[PlanExport, list[str]]:
    """The plan, judged and beside those to compare it with, and notes on what was assumed."""
    territory, result = source.territory, source.result
    if wanted is None and result is None:
        raise InputError(f"Say which plan of {territory.name} to export: a column, file or run.")
    own = result.plan() if result and wanted is None else source.own_plan(wanted)
    if result and own and not stated and not compare_with:
        return PlanExport.of(result, own), []

    wanted = source.readable(own.name if own else wanted)
    runs = source.runs([wanted])
    rules = rules_for(territory, runs, stated)
    given = read_plan(territory, wanted, balance := rules.spec.balance)
    maker = source.run if own else next(iter(runs_among([wanted], territory.table.columns)), None)
    if maker and not any(_same(territory, maker, plan, given) for plan in maker.plans):
        maker = None
    others = read_plans(territory, map(source.readable, compare_with), balance)
    if stated.get("start") is not None:
        others.insert(0, read_plan(territory, rules.spec.start, balance))
    if runs:
        others = _with_those_of(runs[0], territory, others, None if maker else given)
    distinct: dict[bytes, Assignment] = {}
    for other in others:
        distinct.setdefault(other.labels.tobytes(), other)
    others = [plan for plan in distinct.values() if not _is_itself(plan, given)]
    found = judged(territory, rules, [given, *others])
    plan, *references = found.plans
    problem = found.problem.at(len(plan.zone_names))

    origin = f"It was found by the search of {maker.name}." if maker else _origin(wanted, territory)
    if runs and rules.spec.keywords():
        origin += f" It is judged by the criteria below, which are those of {runs[0].name}"
        origin += " but for any that were stated anew." if stated else "."
    # The search's own options say how it was made, and those in force how it is judged.
    spec = (maker.spec if maker else Spec()).with_group(Criteria, rules.spec)
    return PlanExport(
        territory=territory,
        plan=plan,
        numbers=_numbers(problem, plan, given),
        references=tuple(references),
        marks=ProblemSummary.of(problem),
        objectives=tuple(goal.name for goal in found.problem.objectives),
        spec=spec,
        scores=found.table,
        origin=(origin,),
        record=maker.record if maker else None,
        notes=tuple(found.notes),
        unchecked=rules.unchecked,
    ), found.notes


def _is_itself(other: Assignment, plan: Assignment) -> bool:
    return other.name == plan.name and np.array_equal(other.labels, plan.labels)


def _has_units_of(run: Run, territory: Territory) -> bool:
    """Row numbers are the same in any two files of one length."""
    same_file = run.input_name == territory.name
    return np.array_equal(run.ids, territory.ids) and (same_file or has_ids(territory))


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


def _same(territory: Territory, run: Run, plan: ScoredPlan, given: Assignment) -> bool:
    return plan.name == given.name and not _differences(_as_read(territory, run, plan), given)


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
    roster = problem.roster
    for names, numbers in (
        *([(roster.names, roster.numbers)] if roster and not Names(roster.names).numbered else []),
        (given.zone_names, given.zone_numbers),
    ):
        known = dict(zip(names, numbers, strict=True))
        if known.keys() >= set(plan.zone_names):
            return np.array([known[name] for name in plan.zone_names], dtype=np.int64)
    return np.array(Names(plan.zone_names).numbers, dtype=np.int64)


@spelt_out
def export(
    territory: Territory | Result | File,
    file: File,
    *,
    plan: Plan | int | None = None,
    dissolve: bool = False,
    zone_pages: bool = False,
    compare_with: Plan | Sequence[Plan] | None = None,
    **criteria: Unpack[CriteriaKeywords],
) -> None:
    """Write any plan in the format of the file's suffix, as `Result.export` writes a run's.

    The territory, the plan and the criteria are as for `score`. A report compares the plan with
    the start and with `compare_with`, and with `zone_pages` has a page for each zone.
    """
    path = local(file)
    check_format(path, zone_pages=zone_pages)
    check_output(path)
    source = Source.of(territory)
    refuse_unknown(criteria, CriteriaKeywords.__annotations__)
    others = Spec.of({"compare_with": compare_with}, source.territory.table).compare_with
    given, notes = plan_to_export(source, plan, others, criteria)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    write(given, path, dissolve=dissolve, zone_pages=zone_pages)
