"""Homes, locks, areas, levels and the start plan, as the page draws them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.display import levels
from districting.display.fields import Display
from districting.display.zones import home_names
from districting.errors import listing
from districting.model.problem import Locks
from districting.model.scorer import ScoredPlan, components
from districting.model.travel import COSTS, LONGEST
from districting.page.attributes import json_numbers
from districting.page.sites import site_data
from districting.results.sites import former_sites, reach_of_plan
from districting.results.summary import ProblemSummary, area_names
from districting.spec import Spec

_MOST_LABELLED = 80
_LOCKING = ("pin", "bar", "freeze", "within")


def groupings(marks: ProblemSummary) -> list[Ints]:
    """The divisions of the units whose borders the page needs for these criteria."""
    rules = None if marks.locks is None else marks.locks.rule
    areas = (pd.factorize(area_names(each))[0] for each in marks.kinds)
    divisions = (
        rules,
        marks.candidates.start if marks.candidates else marks.start,
        marks.inputs.get("start"),
        marks.inputs.get("detach"),
        *areas,
        *(e.of_unit for e in marks.levels),
    )
    return [groups.astype(np.int64) for groups in divisions if groups is not None]


def coded(areas: Texts, *, sort: bool = True) -> dict[str, Any]:
    """The names of areas, and each unit's place among them. A blank is -1, in no area."""
    labels = pd.Series(areas, dtype=object)
    area, names = pd.factorize(labels.where(labels != ""), sort=sort)
    return {"of": area, "names": [str(name) for name in names]}


def criteria(
    display: Display, spec: Spec | None, today: ScoredPlan | None = None
) -> dict[str, Any]:
    """Homes are in the order of the topology's markers."""
    marks = display.summary
    if (candidates := marks.candidates) is not None:
        # Homes and locks differ from plan to plan.
        marks = replace(
            marks,
            zone_names=candidates.start_names,
            start=candidates.start,
            homes=marks.homes[:0],
            locks=None,
        )
    names = home_names(display, display.anchor)
    data: dict[str, Any] = {
        "zoneNames": marks.zone_names,
        "homes": [
            {"zone": zone, "unit": marks.homes[zone], "name": names[zone]}
            for zone in np.flatnonzero(marks.homes[: len(names)] >= 0)
        ],
        "kinds": [
            {
                "kind": levels.kind_word(display, each.kind),
                "isLevel": any(level.source == each.kind for level in marks.levels),
                **coded(area_names(each)),
            }
            for each in marks.kinds
        ],
        "levels": [
            {
                "word": levels.level_word(display, level),
                "above": level.above,
                "of": level.of_unit,
                "names": level.names,
                "labels": levels.level_labels(display, level)
                if level.above or len(level.names) <= _MOST_LABELLED
                else [],
            }
            for level in marks.levels
        ],
        "radius": next((each.most for each in marks.requirements if each.name == LONGEST), None),
    }
    data["reach"] = reach_of_plan(marks, display.anchor)
    if candidates is not None:
        former = None if candidates.anywhere else former_sites(display.territory, marks, today)
        data["sites"] = site_data(
            candidates, former, locking=not spec or any(map(spec.has, _LOCKING))
        )
    if (detached := marks.inputs.get("detach")) is not None:
        data["detached"] = detached.astype(int)
    if (pins := marks.inputs.get("pins")) is not None:
        data["pins"] = pins
    if (incumbents := marks.inputs.get("incumbents")) is not None:
        data["incumbents"] = json_numbers(incumbents)
    if marks.start is not None:
        data["start"] = marks.start
        # As in build/evaluator.py, where nothing else gives zones their names.
        data["startIsPaired"] = spec is not None and not any(
            map(spec.has, (*_LOCKING, "zone_table", "sites"))
        )
        blank = marks.inputs.get("start")
        data["blank"] = None if blank is None else blank.astype(int)
    if marks.locks is not None:
        locks = marks.locks
        by_reach = data["radius"] is not None or bool(np.isinf(marks.inputs.get(COSTS, 0.0)).any())
        if by_reach and not (spec and any(map(spec.has, _LOCKING))):
            locks, by_reach = _homes_alone(marks, locks), False
        used, rule = np.unique(locks.rule, return_inverse=True)
        rules = _rules(Locks(rule, locks.banned[used]), display, by_reach)
        data["locks"] = {"of": rule, "rules": rules}
    return data


def _homes_alone(marks: ProblemSummary, locks: Locks) -> Locks:
    """A search takes the pairs that are too far apart as locks. To a reader they are travel."""
    zones = locks.banned.shape[1]
    rule = np.zeros_like(locks.rule)
    for zone, unit in enumerate(marks.homes):
        tied = unit >= 0 and np.array_equal(
            ~locks.banned[locks.rule[unit]], np.arange(zones) == zone
        )
        if tied and ("contiguity" in marks.constraints or not marks.homes_are_points):
            rule[unit] = zone + 1
    return Locks(rule, np.vstack([np.zeros(zones, dtype=bool), ~np.eye(zones, dtype=bool)]))


def _rules(locks: Locks, display: Display, by_reach: bool) -> list[dict[str, Any]]:
    """Each rule's region, which no zone can leave, and what it forbids inside that region.

    A frozen zone bars every other unit, and so is a region of its own rather than a bar.
    """
    zone_names, cause = display.summary.zone_names, ", by a lock or by travel" * by_reach
    allowed = ~locks.banned
    count, zones = allowed.shape
    names = np.array(zone_names or [str(zone + 1) for zone in range(zones)], dtype=object)
    region = components(count + zones, np.argwhere(allowed) + np.array([0, count]))
    rules = []
    for rule, choices in enumerate(allowed):
        barred = ~choices & (region[count:] == region[rule])
        kind, words = "free", None
        if choices.sum() == 1:
            kind, words = (
                "pinned",
                display.say(
                    "Held in zone {}" if by_reach else "Locked in zone {}", names[choices][0]
                )
                + cause,
            )
        elif barred.any():
            kind, words = (
                "barred",
                display.say("Barred from zone {}", listing(names[barred], 5)) + cause,
            )
        # The zones that are allowed, or those that are not, whichever are fewer.
        few = choices.sum() < zones / 2
        listed = {"only" if few else "not": np.flatnonzero(choices == few)}
        rules.append({"region": region[rule], "kind": kind, "words": words, **listed})
    return rules
