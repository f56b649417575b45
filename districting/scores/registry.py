"""The scores by name."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from importlib import import_module

from districting.model.problem import Objective, Problem, Wording
from districting.scores import NAMES

OBJECTIVES: dict[str, Objective] = {
    name: import_module(f"{__package__}.{folder}.{name.replace('-', '_')}").SCORE
    for name, folder in NAMES.items()
}


def known(name: str, own: Collection[str] = ()) -> Objective | None:
    """The score of a name such as `splits:COUNTY`, unless that is among the user's `own`."""
    return None if name in own else OBJECTIVES.get(name.partition(":")[0])


def wording(name: str, own: Collection[str] = ()) -> Wording:
    """A user's own objective goes by the name that they gave it."""
    goal, label = known(name, own), name.partition(":")[2]
    if goal is None or (words := goal.wording) is None:
        return Wording(name, f"Best {name}", "")
    if label:
        return words._replace(label=f"{words.label} ({label})", best=f"{words.best} ({label})")
    return words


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
