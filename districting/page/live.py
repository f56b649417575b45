"""What a page needs to score a plan while it is edited.

A score's entry in assets/editing/scores.js is given a feed: the data of its option, or of its
`Objective.feed`. A score with no entry, or whose feed is None, is shown as unknown.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.sites import COVERED, PRICE, TOTAL_COST
from districting.model.travel import COSTS, KM_PER_METRE
from districting.page.attributes import json_numbers
from districting.page.criteria import coded
from districting.page.topology import units_are_drawn
from districting.results.summary import ProblemSummary, area_names
from districting.scores.registry import known
from districting.territory.core import Territory

Feed = dict[str, Any] | None

# Enough for a score to agree with the plain scorer's in every digit that is shown.
_DIGITS = 7
# A share that is exactly at its threshold must stay there.
_COUNTED_DIGITS = 12
_NOISE = 1e-9
# Pairs of unit and zone. So many add about 2 MB to a page.
MOST_COSTS = 500_000
# These take several numbers for each unit and edge, too many for the largest maps.
_OF_SHAPE = ("cut-weight", "inertia", "polsby-popper", "spread")


class Source(NamedTuple):
    territory: Territory
    marks: ProblemSummary
    load_names: tuple[str, ...]

    @property
    def edges(self) -> Ints:
        return self.territory.edges if self.marks.edges is None else self.marks.edges


def rounded(values: Floats, digits: int = _DIGITS) -> list[float | None]:
    return json_numbers(np.array([float(f"{value:.{digits}g}") for value in values.tolist()]))


def _cut_weight(source: Source, which: str) -> Feed:
    weights, xy = source.marks.edge_weight, source.territory.xy
    if weights is None:
        return None
    # The usual weights are distances, which the page can work out.
    if xy is not None and np.array_equal(
        weights, np.hypot(*np.diff(xy[source.edges], axis=1).T)[0]
    ):
        return {}
    return {"weights": rounded(weights)}


def _outlines(source: Source, which: str) -> Feed:
    territory, border = source.territory, source.marks.border
    if territory.area is None or territory.perimeter is None or border is None:
        return None
    ends = np.vstack([source.edges, territory.seams]).ravel()
    lengths = np.repeat(np.concatenate([border, territory.seam_border]), 2)
    # The part of each unit's outline that it shares with none. For most, that is nothing.
    rim = territory.perimeter - np.bincount(ends, lengths, len(territory))
    return {
        "area": rounded(territory.area),
        "rim": rounded(np.where(np.abs(rim) > _NOISE * territory.perimeter, rim, 0.0)),
        "border": rounded(border),
        "seams": territory.seams,
        "seamBorder": rounded(territory.seam_border),
    }


def _ways(source: Source) -> Feed:
    """Each zone's column of costs, with None for out of reach; or else where its home is."""
    marks, xy = source.marks, source.territory.xy
    if (sites := marks.candidates) is not None and sites.costs is None and xy is not None:
        return {"homes": _centred(sites.xy, xy), "scale": KM_PER_METRE}
    costs = marks.inputs.get(COSTS) if sites is None or sites.costs is None else sites.costs.T
    if costs is not None:
        fits = costs.size <= MOST_COSTS
        return {"costs": [rounded(column) for column in costs.T], "scale": 1} if fits else None
    if xy is None or not len(marks.homes) or np.isnan(homes := marks.home_points(xy)).any():
        return None
    return {"homes": _centred(homes, xy), "scale": KM_PER_METRE}


def _centred(points: Floats, xy: Floats) -> list[list[float | None]]:
    return [rounded(axis, _DIGITS + 1) for axis in (points - np.median(xy, axis=0)).T]


def _instances(key: str, each: Mapping[str, Any], which: str) -> Feed:
    """The instance `which`, or else all of them."""
    chosen = [value for label, value in each.items() if which in ("", label)]
    return {key: chosen} if chosen else None


def _kinds(source: Source, which: str) -> Feed:
    places = {areas.kind: place for place, areas in enumerate(source.marks.kinds)}
    return _instances("kinds", places, which)


def _majority(source: Source, which: str) -> Feed:
    return _instances("bands", source.marks.majorities, which)


def _elections(source: Source, which: str) -> Feed:
    return _instances("elections", source.marks.elections, which)


# For a score such as `splits:COUNTY`, `which` is the part after the colon.
_FEEDS: dict[str, Callable[[Source, str], Feed]] = {
    "edge_weight": _cut_weight,
    "outlines": _outlines,
    "keep_together": _kinds,
    "majority": _majority,
    "election": _elections,
    # The page has no shapes that are exact enough.
    "hulls": lambda source, which: None,
    "start": lambda source, which: None if source.marks.start is None else {},
}


def _feed(source: Source, key: str) -> Feed:
    """Any other option's table of numbers is sent as `columns`."""
    if (goal := known(key, source.marks.own)) is None:
        return None
    name, which = goal.feed or goal.option or "", key.partition(":")[2]
    if goal.name in (COVERED, TOTAL_COST):
        return {"reach": float(which or 0), "price": float(source.marks.inputs.get(PRICE, 1.0))}
    if name in _FEEDS:
        return _FEEDS[name](source, which)
    if (table := source.marks.inputs.get(name)) is not None:
        return {
            "columns": [rounded(each) for each in table.reshape(len(table), -1).T.astype(float)]
        }
    return {"load": source.load_names.index(which) if which else 0}


def _constraint_feed(source: Source, name: str) -> dict[str, Any]:
    """What the entry `name` of assets/editing/breaches.js is given."""
    marks = source.marks
    if name == "enclave" and source.territory.outer is not None:
        return {"outer": source.territory.outer.astype(int)}
    if name == "splits" and marks.areas is not None:
        # The scorer lists one kind by name, and several that are chained as it meets them.
        chained = not any(np.array_equal(marks.areas, area_names(each)) for each in marks.kinds)
        return coded(marks.areas, sort=not chained)
    limits = {"share": marks.shares, "require": marks.requirements}
    return {"limits": limits[name]} if name in limits else {}


def _column(values: Floats | None) -> list[float | None] | None:
    if values is None:
        return None
    return rounded(values, _COUNTED_DIGITS) if (values % 1).any() else json_numbers(values)


def live(source: Source, scores: Iterable[str]) -> dict[str, Any]:
    edges, xy = source.edges, source.territory.xy
    loose = [
        each
        for each in (source.territory.water, source.marks.inputs.get("detach"))
        if each is not None
    ]
    if not (drawn := units_are_drawn(source.territory)):
        xy, scores = None, [key for key in scores if key not in _OF_SHAPE]
    feeds = {key: feed for key in scores if (feed := _feed(source, key)) is not None}
    return {
        # Small differences deflate better than row numbers do.
        "tails": np.diff(edges[:, 0], prepend=0),
        "heads": edges[:, 1] - edges[:, 0],
        "xy": None if xy is None else _centred(xy, xy),
        "ways": _ways(source) if drawn else None,
        "land": (~np.any(loose, axis=0)).astype(int) if loose else None,
        "figures": [
            {"text": each.text, "part": _column(each.part), "whole": _column(each.whole)}
            for each in source.marks.tallies
        ],
        "scores": feeds,
        "constraints": {name: _constraint_feed(source, name) for name in source.marks.constraints},
    }
