"""The criteria by name."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

from districting.model.problem import Objective, Problem, Wording
from districting.scores import NAMES

OBJECTIVES: dict[str, Objective] = {
    name: import_module(f"{__package__}.{folder}.{name.replace('-', '_')}").CRITERION
    for name, folder in NAMES.items()
}


def wording(name: str) -> Wording:
    """A user's own objective goes by the name that they gave it."""
    bare, _, label = name.partition(":")
    known = OBJECTIVES[bare].wording if bare in OBJECTIVES else None
    if known and label:
        return known._replace(label=f"{known.label} ({label})", best=f"{known.best} ({label})")
    return known or Wording(name, f"Best {name}", name)


def is_count(name: str) -> bool:
    return wording(name).form == "count"


def is_absolute(name: str) -> bool:
    """Whether the best of a score is the nearest to 0."""
    goal = OBJECTIVES.get(name.partition(":")[0])
    return bool(goal and goal.absolute)


def instances_of(goal: Objective, problem: Problem) -> Iterator[Objective]:
    """A score of its own, such as `splits:COUNTY`, for each time that its option was given."""
    if goal.instances and not goal.lacks(problem):
        for label in goal.instances(problem):
            yield _instance(goal, label)


def _instance(goal: Objective, label: str) -> Objective:
    instances, term, limits = goal.instances, goal.term, goal.limits
    assert instances and term
    return replace(
        goal,
        name=f"{goal.name}:{label}",
        measure=lambda problem, plan: goal.measure(instances(problem)[label], plan),
        term=lambda problem: term(instances(problem)[label]),
        limits=limits and (lambda problem, zones: limits(instances(problem)[label], zones)),
        wording=wording(f"{goal.name}:{label}"),
        instances=None,
    )
