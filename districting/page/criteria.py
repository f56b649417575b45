"""Homes, locks, areas and the start plan, as the page draws them."""

from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.errors import listing
from districting.model.problem import Locks
from districting.model.scorer import components
from districting.results.summary import ProblemSummary, area_names


def groupings(marks: ProblemSummary) -> list[Ints]:
    """The divisions of the units whose borders the page needs for these criteria."""
    rules = None if marks.locks is None else marks.locks.rule
    areas = (pd.factorize(area_names(each))[0] for each in marks.kinds)
    divisions = (rules, marks.start, marks.inputs.get("start"), *areas)
    return [groups.astype(np.int64) for groups in divisions if groups is not None]


def coded(areas: Texts, *, sort: bool = True) -> dict[str, Any]:
    """The names of areas, and each unit's place among them. A blank is -1, in no area."""
    labels = pd.Series(areas, dtype=object)
    area, names = pd.factorize(labels.where(labels != ""), sort=sort)
    return {"of": area, "names": [str(name) for name in names]}


def criteria(marks: ProblemSummary, cell_units: Ints) -> dict[str, Any]:
    """`cell_units` holds one unit of each cell. Homes are in the order of the atlas's pins."""
    homed = np.flatnonzero(marks.homes >= 0)
    data: dict[str, Any] = {
        "zoneNames": marks.zone_names,
        "homes": [{"zone": zone, "unit": marks.homes[zone]} for zone in homed],
        "kinds": [
            {"kind": each.kind, **coded(area_names(each)[cell_units])} for each in marks.kinds
        ],
    }
    if marks.start is not None:
        data["start"] = marks.start[cell_units]
        blank = marks.inputs.get("start")
        data["blank"] = None if blank is None else blank[cell_units].astype(int)
    if marks.locks is not None:
        used, rule = np.unique(marks.locks.rule, return_inverse=True)
        locks = Locks(rule, marks.locks.banned[used])
        data["locks"] = {"of": rule[cell_units], "rules": _rules(locks, marks.zone_names)}
    return data


def _rules(locks: Locks, zone_names: tuple[str, ...]) -> list[dict[str, Any]]:
    """Each rule's region, which no zone can leave, and what it forbids inside that region.

    A frozen zone bars every other unit, and so is a region of its own rather than a bar.
    """
    allowed = ~locks.banned
    count, zones = allowed.shape
    names = np.array(zone_names or [str(zone + 1) for zone in range(zones)], dtype=object)
    region = components(count + zones, np.argwhere(allowed) + np.array([0, count]))
    rules = []
    for rule, choices in enumerate(allowed):
        barred = ~choices & (region[count:] == region[rule])
        kind, words = "free", None
        if choices.sum() == 1:
            kind, words = "pinned", f"Locked in zone {names[choices][0]}"
        elif barred.any():
            kind, words = "barred", f"Barred from zone {listing(names[barred], 5)}"
        # The zones that are allowed, or those that are not, whichever are fewer.
        few = choices.sum() < zones / 2
        listed = {"only" if few else "not": np.flatnonzero(choices == few)}
        rules.append({"region": region[rule], "kind": kind, "words": words, **listed})
    return rules
