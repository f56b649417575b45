"""`edits`: a search near an edited plan, whose plans are then scored from today's."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count, islice
from pathlib import PurePath
from typing import Any

import numpy as np

from districting.api.edit_file import read_edit
from districting.api.edited_zones import rows_for, site_count
from districting.api.editing import Edit, near
from districting.api.result import Result
from districting.api.runs.recording import recorded
from districting.build import Evaluator, build_problem
from districting.build.evaluator import start_of
from districting.build.options.zone_table import read_zone_table
from districting.build.options.zones import Names
from districting.build.plans.reading import read_plan
from districting.errors import NoValidPlanError, concerning
from districting.files.names import comma_separated
from districting.formats import percent
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan, score_plan
from districting.naming import option
from districting.spec import Spec
from districting.spec.sizes import parse_zones
from districting.territory.core import Territory


def rebalanced(
    territory: Territory, spec: Spec, search: Callable[[Spec], Result], references: list[ScoredPlan]
) -> Result:
    """`references` are the existing plans, scored as they were before the edit."""
    with concerning("edits"):
        edit = _with_empty_zones(territory, spec, read_edit(territory, spec.edits))
    plain = replace(spec, edits=None, compare_with=())
    if plain.objectives and "moved" not in comma_separated(plain.as_json()["objectives"]):
        plain = replace(plain, objectives=("moved", *plain.objectives))
    found = search(near(territory, plain, edit))

    if found.marks.candidates is not None:
        return _with_sites(
            territory, replace(plain, objectives=spec.objectives), edit, found, references
        )
    unpinned = near(territory, plain, edit, pins=False)
    problem = _under_own_names(build_problem(territory, unpinned), edit, spec)
    problem, start_for = _from_today(territory, plain, problem)
    problem = replace(problem, start=(start := start_for(found.plan())))
    assert problem.zone_specs is not None
    order = Names(found.plan().zone_names).find(edit.known_names)
    # A plan so far off that its zones pair otherwise with today's would have another `moved`.
    paired = [plan for plan in found.scored if np.array_equal(start_for(plan), start)]
    plans = [score_plan(problem, plan.labels, plan.name) for plan in paired]
    if not (valid := [plan for plan in plans if plan.valid]):
        fault = min(plans, key=lambda plan: plan.scores["moved"]).breaches[0].message
        raise NoValidPlanError(
            f"No plan near the edited one is valid: {fault}. Undo some edits, or ease "
            f"{option('require')}."
        )
    change = {plan.name: plan.scores["moved"] for plan in found.scored}
    chosen = min(valid, key=lambda plan: (plan.name != found.recommended, change[plan.name]))
    if np.isin(np.arange(len(order)), edit.labels).all() and (order >= 0).all():
        name = PurePath(spec.edits).stem if isinstance(spec.edits, str) else "edited plan"
        references = [*references, score_plan(problem, np.append(order, -1)[edit.labels], name)]

    # The run's own locks are kept as the edit has left them, under the zones' present names.
    names = dict(zip(found.plan().zone_names, problem.zone_specs.names, strict=True))
    locks = {
        field: tuple(
            {unit: [names[zone] for zone in zones] for unit, zones in pairs.items()}
            for pairs in getattr(unpinned, field)
        )
        for field in ("pin", "bar")
    }
    kept = replace(spec, zones=str(len(names)), target_size=None, objectives=plain.objectives)
    kept = kept.updated(locks | {"freeze": [names[zone] for zone in unpinned.freeze]})
    details = {key: value for key, value in found.record.details.items() if key != "bounds"}
    return Result.of(
        territory,
        problem,
        valid,
        recommended=chosen.name,
        why=f"It keeps every pin, and moves {percent(change[chosen.name])} from the edited plan.",
        references=references,
        record=replace(found.record, spec=recorded(territory, kept), details=details),
    )


def _with_sites(
    territory: Territory, spec: Spec, edit: Edit, found: Result, references: list[ScoredPlan]
) -> Result:
    """The plans keep the edit's sites, and are judged among all the candidates."""
    spec = spec.updated(
        rows_for(territory, spec, edit.known_names) | site_count(spec, len(edit.zones))
    )
    evaluator = Evaluator(territory, spec)
    evaluator.keep_homes_of(found.scored)
    plans = [evaluator.score(plan.name, plan.labels, plan.zone_names) for plan in found.scored]
    if not (valid := [plan for plan in plans if plan.valid]):
        raise NoValidPlanError(
            f"No plan near the edited one is valid: {plans[0].breaches[0].message}. Undo some "
            "edits."
        )
    change = {plan.name: plan.scores["moved"] for plan in found.scored}
    chosen = min(valid, key=lambda plan: (plan.name != found.recommended, change[plan.name]))
    reported = [name for name in found.listed if name in chosen.scores]
    result = Result.of(
        territory,
        evaluator.problem.behind(len(chosen.zone_names), chosen.facts),
        valid,
        recommended=chosen.name,
        why=f"It keeps every pin, and moves {percent(change[chosen.name])} from the edited plan.",
        references=references,
        record=replace(found.record, spec=recorded(territory, spec), details={}),
    )
    details = {"reported": [name for name in reported if name not in result.objectives]}
    return replace(result, record=replace(result.record, details=details))


def _with_empty_zones(territory: Territory, spec: Spec, edit: Edit) -> Edit:
    """A file cannot name a zone that has no unit yet, but the request can ask for more."""
    asked = parse_zones(spec.zones) if spec.zones else None
    wanted = asked[0] if asked else 0
    known: tuple[str, ...] = ()
    if spec.sites is not None and spec.zone_table is None:
        return edit
    if spec.zone_table is not None:
        wanted = len(known := read_zone_table(territory, spec.zone_table, []).names)
    elif spec.start is not None:
        known = read_plan(territory, spec.start, spec.balance).zone_names
    taken = Names((*edit.zones, *edit.known_names))
    numbers = (name for name in map(str, count(1)) if name not in known)
    spare = (name for names in (known, numbers) for name in names if taken.find([name])[0] < 0)
    more = tuple(islice(spare, max(wanted - len(edit.zones), 0)))
    return edit._replace(zones=edit.zones + more, origins=edit.known_names + more)


def _under_own_names(problem: Problem, edit: Edit, spec: Spec) -> Problem:
    specs = problem.zone_specs
    assert specs is not None
    # A table's zones keep its names, by which its sizes and homes are found again.
    if spec.zone_table is None:
        names = Names(tuple(edit.zones[z] for z in Names(edit.known_names).find(specs.names)))
        specs = replace(specs, names=names.names, numbers=names.numbers)
    # For the page, where a second round of edits begins with the pins of the first.
    pins = np.zeros(len(edit.labels), dtype=np.int8)
    pins[edit.pinned], pins[np.isin(edit.labels, edit.locked)] = 1, 2
    return replace(problem, zone_specs=specs, inputs={**problem.inputs, "pins": pins})


def _from_today(
    territory: Territory, spec: Spec, problem: Problem
) -> tuple[Problem, Callable[[ScoredPlan], Any]]:
    """With what `spec` asks of `moved`, and what gives today's plan in another's zones."""
    if spec.start is None:
        return problem, lambda plan: problem.start
    today, asked = (
        read_plan(territory, spec.start, spec.balance),
        Evaluator(territory, spec).problem,
    )
    bounds = [each for each in problem.requirements if each.goal.name != "moved"]
    bounds += [each for each in asked.requirements if each.goal.name == "moved"]
    inputs = {**problem.inputs, "start": today.labels < 0}

    def start_for(plan: ScoredPlan) -> Any:
        if spec.zone_table is not None:
            return asked.start
        return start_of(today, plan.labels, plan.zone_names, problem.load)

    return replace(problem, requirements=tuple(bounds), inputs=inputs), start_for
