"""The editor's buttons: rebalance, mend, redraw, fill, and split or remove a zone."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from districting import pairs
from districting.api.editing import Edit, near
from districting.api.failure import failure_of
from districting.api.partitioning import make_budget
from districting.api.selection import best_plans
from districting.app.project import Run, typed
from districting.app.tasks.context import Context
from districting.app.tasks.results import Opened, opened
from districting.arrays import Bools, Floats, Ints
from districting.build import build_problem
from districting.build.options.zones import Names, zone_number
from districting.errors import InputError
from districting.formats import percent
from districting.model.problem import Load, Problem
from districting.model.solver import Outcome, Progress
from districting.naming import counted
from districting.scores.registry import OBJECTIVES
from districting.search import moea
from districting.search.sites import solver
from districting.spec import Spec

# Seconds of search by the number of units. With no valid plan by then, it goes on to its first.
_UNITS, _SECONDS = (100, 1000, 50_000, 700_000), (0.25, 0.9, 2.2, 15.0)
_LONGEST = 30.0
_FRESH_ZONES_TAKE = 3
# A rebalance may move this much more than it must, for better borders.
_MOST_MOVED_OVER_LEAST = 1.5


def edit_of(given: dict[str, Any], units: int) -> Edit:
    try:
        zones, origins = typed(list[str], given["zones"]), typed(list, given["origins"])
        labels, pinned, locked = (
            np.array(typed(list, given[key]), dtype=np.int32)
            for key in ("labels", "pinned", "locked")
        )
        fits = len(origins) == len(zones) and labels.shape == (units,)
        fits &= all(isinstance(origin, str | None) for origin in origins)
        for values, least, end in (
            (labels, -1, len(zones)),
            (pinned, 0, units),
            (locked, 0, len(zones)),
        ):
            fits &= values.ndim == 1 and bool(((least <= values) & (values < end)).all())
    except (LookupError, TypeError, ValueError, OverflowError):
        fits = False
    if not fits:
        raise InputError("This plan is not one of this search's units. Reload the page.")
    return Edit(tuple(zones), tuple(origins), labels, pinned, tuple(locked.tolist()))


def solve(context: Context, run: Run, asked: dict[str, Any]) -> dict[str, Any]:
    source = opened(context, run)
    edit = edit_of(asked, len(source.result.territory))
    action, only = asked.get("action"), asked.get("only")
    if not isinstance(only, list) or not all(zone in range(len(edit.zones)) for zone in only):
        raise InputError("There is no such zone. Reload the page.")
    if not isinstance(action, str) or action not in _ACTIONS:
        raise InputError(f"The app cannot {action!r}.")
    if action in ("redraw", "split", "remove") and not only:
        raise InputError(f"Choose the zone to {action}.")
    zones, labels, message = _ACTIONS[action](source, edit, only)
    return {"zones": zones, "labels": labels.tolist(), "message": message}


Answer = tuple[tuple[str, ...], Ints, str]


def _loads(source: Opened) -> Floats:
    loads = source.result.marks.loads
    return np.ones(len(source.result.territory)) if loads is None else loads[:, 0]


def _searched(problem: Problem, effort: float = 1.0) -> Outcome:
    began, seconds = None, effort * float(np.interp(len(problem), _UNITS, _SECONDS))

    def stop_when_enough(progress: Progress) -> None:
        nonlocal began
        if not progress.compiling:
            began = began or time.monotonic()
            budget.stop[0] |= progress.valid_plans > 0 and time.monotonic() - began > seconds

    budget = make_budget(Spec(time_limit=max(_LONGEST, seconds)), stop_when_enough)
    if problem.siting is not None:
        return solver.solve(problem, budget)
    return moea.solve(problem, budget, islands=2)


def _best(source: Opened, edit: Edit, *, afresh: bool) -> Answer:
    """The recommended plan near the edited one, or with `afresh`, however far from it."""
    territory = source.result.territory
    goals = [name for name in source.result.objectives if name != "moved"]
    if not afresh:
        # Balance within the bounds is all that was asked, and more would move more people.
        goals = ["moved", *(name for name in goals if name != "deviation")]
    spec = replace(
        near(territory, source.rules.spec, edit), objectives=tuple(goals or ["cut-edges"])
    )
    problem = build_problem(territory, spec)
    outcome = _searched(problem, _FRESH_ZONES_TAKE if afresh else 1)
    if not afresh:
        moved = [OBJECTIVES["moved"].measure(*problem.resolved(plan)) for plan in outcome.plans]
        most = _MOST_MOVED_OVER_LEAST * min(moved, default=0.0)
        kept = [plan for plan, share in zip(outcome.plans, moved, strict=True) if share <= most]
        outcome = replace(outcome, plans=kept)
    if (chosen := best_plans(problem, outcome, 1, 2)) is None:
        raise failure_of(territory, problem, outcome, interrupted=False)
    plan, known = chosen.recommended, edit.known_names
    places = Names(known).find(plan.zone_names)
    labels = places[plan.labels]
    homes = zip(places, () if plan.facts.chosen is None else plan.facts.chosen, strict=False)
    said = [f"The home of {edit.zones[place]} is {home}." for place, home in homes if home]
    return edit.zones, labels, " ".join([_changes(source, edit.labels, labels), *said])


def _changes(source: Opened, before: Ints, after: Ints) -> str:
    load, moved = _loads(source), (before != after) & (before >= 0)
    parts = []
    if placed := int((before < 0).sum() - (after < 0).sum()):
        parts.append(f"Placed {counted(placed, 'unit')}.")
    if moved.any():
        share = percent(load[moved].sum() / (load.sum() or 1.0))
        parts.append(f"Moved {counted(int(moved.sum()), 'unit')}, {share} of the total.")
    return " ".join(parts) or "Nothing had to move."


def _rebalance(source: Opened, edit: Edit, only: list[int]) -> Answer:
    return _best(source, edit, afresh=False)


def _fill(source: Opened, edit: Edit, only: list[int]) -> Answer:
    """Where every unit with a zone is pinned, there is nothing to stay near."""
    free = edit.labels >= 0
    free[edit.pinned] = False
    return _best(source, edit, afresh=not free.any())


def _redraw(source: Opened, edit: Edit, only: list[int]) -> Answer:
    others = (zone for zone in range(len(edit.zones)) if zone not in only)
    return _best(source, edit._replace(locked=(*edit.locked, *others)), afresh=True)


def _absorbed(source: Opened, edit: Edit, loose: Bools) -> Ints:
    """Each loose unit joins the zone that reaches it first. One that none reaches stays."""
    edges = source.result.territory.edges
    labels = np.where(loose | np.isin(edit.labels, edit.locked), -1, edit.labels)
    arcs = np.vstack([edges, edges[:, ::-1]])
    arcs = arcs[loose[arcs[:, 1]]]
    for _ in range(int(loose.sum())):
        if not (reached := labels[arcs[:, 0]] >= 0).any():
            break
        offers, votes = np.unique(
            np.column_stack([arcs[reached, 1], labels[arcs[reached, 0]]]),
            axis=0,
            return_counts=True,
        )
        # The zone with the most neighbours is written last.
        units, zones = offers[np.argsort(votes, kind="stable")].T
        labels[units] = zones
        arcs = arcs[labels[arcs[:, 1]] < 0]
    return np.where(loose & (labels >= 0), labels, edit.labels)


def _mend(source: Opened, edit: Edit, only: list[int]) -> Answer:
    edges, labels = source.result.territory.edges, edit.labels
    piece = pairs.components(len(labels), edges[labels[edges[:, 0]] == labels[edges[:, 1]]])
    zone = labels[np.unique(piece, return_index=True)[1]]
    order = np.lexsort((np.bincount(piece), np.bincount(piece, _loads(source)), zone))
    stray = zone >= 0
    stray[order[np.append(np.diff(zone[order]) != 0, True)]] = False
    pinned = np.isin(np.arange(len(zone)), piece[edit.pinned])
    mended = _absorbed(source, edit, (stray & ~pinned)[piece])
    message = _changes(source, labels, mended) if stray.any() else "No zone has a stray piece."
    if kept := int((stray & pinned).sum()):
        message += (
            f" Left {counted(kept, 'piece')} that you pinned: release the pins, or press Rebalance "
            "to connect them."
        )
    return edit.zones, mended, message


def _remove(source: Opened, edit: Edit, only: list[int]) -> Answer:
    gone = only[0]
    if len(edit.zones) < 2:
        raise InputError("A plan needs at least one zone.")
    labels = _absorbed(source, edit, edit.labels == gone)
    labels = np.where(labels == gone, -1, labels - (labels > gone))
    message = f"The units of {edit.zones[gone]} went to its neighbours. Rebalance evens them out."
    return edit.zones[:gone] + edit.zones[gone + 1 :], labels, message


def _split(source: Opened, edit: Edit, only: list[int]) -> Answer:
    territory, name = source.result.territory, edit.zones[only[0]]
    rows = np.flatnonzero(inside := edit.labels == only[0])
    edges = np.searchsorted(rows, territory.edges[inside[territory.edges].all(axis=1)])
    if len(rows) < 2 or pairs.components(len(rows), edges).any():
        raise InputError(f"To be split, {name} must be one piece of two units or more.")
    load = _loads(source)[rows]
    problem = Problem(
        ids=territory.ids[rows],
        edges=edges.astype(np.int32),
        loads=(Load("load", load if load.any() else np.ones(len(rows))),),
        zone_counts=(2,),
        objectives=(OBJECTIVES["deviation"], OBJECTIVES["cut-edges"]),
    )
    chosen = best_plans(problem, _searched(problem), 1)
    if chosen is None:
        raise InputError(f"No way to split {name} was found. Add a zone, and paint it.")
    half = chosen.recommended.labels
    # The half with the user's pins keeps the name.
    old = np.bincount(half[np.isin(rows, edit.pinned)], minlength=2).argmax()
    first = max(len(edit.zones), *(zone_number(zone) or 0 for zone in edit.zones)) + 1
    new = next(str(number) for number in count(first) if str(number) not in edit.zones)
    labels = edit.labels.copy()
    labels[rows[half != old]] = len(edit.zones)
    return (
        (*edit.zones, new),
        labels,
        f"Split {name} into {name} and {new}. Rebalance evens them out.",
    )


_ACTIONS: dict[str, Callable[[Opened, Edit, list[int]], Answer]] = {
    "rebalance": _rebalance,
    "fill": _fill,
    "redraw": _redraw,
    "mend": _mend,
    "split": _split,
    "remove": _remove,
}
