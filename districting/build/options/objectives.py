"""`objectives`, and the data that objectives count."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from districting.build.options import custom, custom_file
from districting.build.options.requirements import read_requirements
from districting.errors import InputError, concerning, suggestion
from districting.files.names import comma_separated, find_name
from districting.model import travel
from districting.model.problem import Areas, Objective, Problem
from districting.model.sites import COVERED, PRICE, SITE_COST, TOTAL_COST
from districting.naming import option
from districting.notes import Note
from districting.scores.places.covered import covered_within
from districting.scores.places.site_cost import has_costs
from districting.scores.registry import OBJECTIVES, instances_of
from districting.spec import Spec
from districting.territory.core import Territory

# The default objectives that these options add come in this order, and any others after them.
_FIRST_OPTIONS = ("start", "keep_together", "similar", "edge_weight")
# The other columns of a table of scores.
_RESERVED = ("plan", "zones", "recommended", "contiguous", "valid")


def with_objectives(
    territory: Territory, spec: Spec, problem: Problem, sketch: Problem, notes: list[Note]
) -> Problem:
    """Add objectives, requirements and reports. `sketch` shows what can be measured."""
    instances = {goal: list(instances_of(goal, sketch)) for goal in OBJECTIVES.values()}
    known = OBJECTIVES | {each.name: each for own in instances.values() for each in own}
    own: dict[str, tuple[Any, Objective]] = {}

    def find(item: Any, what: str) -> Objective:
        if isinstance(item, str) and item in own:
            return own[item][1]
        goal = next((goal for given, goal in own.values() if given == item), None)
        if goal is None:
            goal = _named(territory, item, known, own, what)
            if not goal.custom:
                known.setdefault(goal.name, goal)
            if goal.custom:
                _check_free(goal.name, own, sketch)
                own[goal.name] = item, goal
        if lack := goal.lacks(sketch):
            raise InputError(f"The {what} {goal.name} needs {lack}.")
        return goal

    wanted = comma_separated(spec.objectives, known)
    with concerning("objectives"):
        wanted = wanted or _defaults(territory, spec, sketch)
        goals = tuple(dict.fromkeys(find(item, "objective") for item in wanted))
    with concerning("require"):
        required = read_requirements(spec.require, lambda item: find(item, "score"), notes)
    reports = [
        each
        for goal, several in instances.items()
        for each in (goal, *(several if len(several) > 1 else ()))
    ]
    asked = {goal.name for goal in _asked_for(spec)}
    named = tuple(goal.name for goal in goals if _bare(goal) in asked or goal.custom)
    return replace(
        problem, objectives=goals, named=named, requirements=required, reports=tuple(reports)
    )


def _check_free(name: str, own: Collection[str], problem: Problem) -> None:
    """The name of a criterion that cannot be measured here is free, as it was before it existed."""
    ours = name in OBJECTIVES and not OBJECTIVES[name].lacks(problem)
    if (ours and not OBJECTIVES[name].yields_name) or name in (*own, *_RESERVED):
        raise InputError(
            f"The name {name} is taken. Give the objective another, with "
            "districting.objective(function, name=...)."
        )


def _defaults(territory: Territory, spec: Spec, problem: Problem) -> list[str]:
    # The cells around points are an artefact, and their shapes say little.
    points = (own := territory.packed_geometry) is not None and own[:1][0].geom_type == "Point"
    shapes = ["travel", "spread"] if points else ["travel", "polsby-popper", "spread"]
    shape = [name for name in shapes if not OBJECTIVES[name].lacks(problem)][:1]
    asked = [goal.name for goal in _asked_for(spec) if not goal.report_only]
    kinds = _kinds_kept_together(problem)
    if "splits" in asked and len(kinds) > 1 and not spec.older_defaults:
        place = asked.index("splits")
        asked[place : place + 1] = [f"splits:{areas.kind}" for areas in kinds]
    if problem.candidates is not None and not problem.candidates.for_rows:
        return [*_for_sites(problem, points), *asked]
    return ["cut-edges", "deviation", *shape, *asked]


def _for_sites(problem: Problem, points: bool) -> list[str]:
    first = (
        [TOTAL_COST]
        if PRICE in problem.inputs
        else [travel.MEAN, *[SITE_COST] * has_costs(problem)]
    )
    return [*first, travel.LONGEST, *["cut-edges"] * (problem.contiguous and not points)]


def _kinds_kept_together(problem: Problem) -> list[Areas]:
    """The largest first. A county's split is not to be traded for a precinct's, one for one."""
    return sorted(problem.area_kinds, key=lambda areas: sum(map(bool, areas.names)))


def _asked_for(spec: Spec) -> list[Objective]:
    """The objectives whose options are given."""
    names = dict.fromkeys([*_FIRST_OPTIONS, *(goal.option for goal in OBJECTIVES.values())])
    given = [name for name in names if name and spec.has(name)]
    return [goal for name in given for goal in OBJECTIVES.values() if goal.option == name]


def _named(
    territory: Territory, item: Any, known: dict[str, Objective], own: Collection[str], what: str
) -> Objective:
    if isinstance(item, str) and custom_file.is_in_file(item):
        function, source = custom_file.from_file(item)
        return custom.custom_objective(function, territory, source)
    if callable(item):
        return custom.custom_objective(item, territory)
    if name := find_name(str(item), known):
        return known[name]
    bare = find_name(str(item).partition(":")[0], OBJECTIVES)
    if bare == COVERED:
        return covered_within(str(item).partition(":")[2])
    if bare and not any(name.startswith(f"{bare}:") for name in known) and known[bare].instances:
        return known[bare]
    raise InputError(f"There is no {what} {item!r}. {suggestion(str(item), [*known, *own])}")


def _bare(goal: Objective) -> str:
    return goal.name.partition(":")[0]


def reported_scores(problem: Problem) -> list[str]:
    """The scores that tables give beside the objectives."""
    reports = [goal for goal in problem.reports if not goal.lacks(problem)]
    chosen = {goal.name for goal in problem.objectives}
    names = [required.goal.name for required in problem.requirements]
    names += [g.name for g in reports if (_bare(g) in chosen if ":" in g.name else g.report_only)]
    in_use = (*problem.objectives, *(required.goal for required in problem.requirements))
    if any(goal.of_loads for goal in in_use):
        names += [goal.name for goal in reports if goal.of_loads and goal.given(problem)]
    names += ["splits"] * any(name.startswith("splits:") for name in chosen)
    if travel.is_given(problem) and travel.has_homes(problem):
        names += [travel.MEAN, travel.LONGEST]
    names += [SITE_COST] * has_costs(problem)
    return [name for name in dict.fromkeys(names) if name not in chosen]


def idle_options(spec: Spec, problem: Problem) -> Iterator[Note]:
    in_use = (*problem.objectives, *(required.goal for required in problem.requirements))
    steering = {_bare(goal) for goal in in_use}
    bounded = [each.goal.name for each in problem.requirements if each.goal.of_loads]
    chosen = any(map(spec.has, ("tolerance", "zone_table"))) or ":" in "".join(spec.balance[:1])
    if bounded and not chosen and (tolerance := problem.loads[0].tolerance):
        message = (
            f"The default tolerance of {tolerance:.0%} holds too. For {bounded[0]} alone to bound "
            f"the sizes, give {option('tolerance', 'none')}."
        )
        yield Note("require", message)
    if spec.has("travel_price") and TOTAL_COST not in steering:
        message = (
            f"{option('travel_price')} counts only if {TOTAL_COST} is among {option('objectives')}."
        )
        yield Note("objectives", message)
    for goal in _asked_for(spec):
        kin = {
            each.name
            for each in OBJECTIVES.values()
            if goal.instances and each.instances is goal.instances
        }
        if not goal.report_only and not steering & {goal.name, *kin}:
            message = (
                f"{option(str(goal.option))} steers the search only if {goal.name} is among "
                f"{option('objectives')}."
            )
            yield Note("objectives", message)


def read_inputs(territory: Territory, spec: Spec, notes: list[Note]) -> dict[str, Any]:
    """What the criteria that were asked for read for themselves."""
    readers = {str(goal.option): goal.read for goal in _asked_for(spec) if goal.read}
    found = {}
    for name, read in readers.items():
        with concerning(name):
            found[name] = read(territory, getattr(spec, name), notes)
    return {name: value for name, value in found.items() if value is not None}
