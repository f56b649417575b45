"""Candidate homes, and plans that choose among them.

Such a plan gives each unit a code in place of a zone: the site that serves it, or where a zone
table's rows get their homes chosen, the row and its site. Its zones are the codes in use.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints

COVERED, SITE_COST, TOTAL_COST = "covered", "site-cost", "total-cost"
KM_PER_METRE = 1e-3
# The entry of `Problem.inputs` that holds what `total-cost` pays for one of `travel`.
PRICE = "travel_price"


@dataclass(frozen=True, eq=False)
class Candidates:
    names: tuple[str, ...]
    # On the plane of `Problem.xy`, and the unit that each stands in. NaN and -1 where unknown.
    xy: Floats
    units: Ints
    # NaN for a site that has none.
    capacity: Floats
    cost: Floats
    must_stay: Bools
    # Sites × units, unless travel is in straight lines. A run folder may hold only some rows, and
    # the others are then NaN.
    costs: Floats | None = None
    unit: str = "km"
    # Whether they are the units themselves, so that one that is not chosen is no closed site.
    anywhere: bool = False
    # Whether they are homes for the rows of a zone table, which keep their own names.
    for_rows: bool = False
    # Whether a site's zone must hold the unit that it stands in.
    tied: Bools | None = None
    # The least and the most of each load, by site, where those do not depend on the other sites.
    bounds: Floats | None = None
    # Each unit's zone in the start, or -1, and the names of those zones.
    start: Ints | None = None
    start_names: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    @property
    def scale(self) -> float:
        """From `ways` to `unit`."""
        return KM_PER_METRE if self.costs is None else 1.0

    def ways(self, sites: Any, xy: Floats | None, units: Any = slice(None)) -> Floats:
        """Sites × units, in metres or in the costs. `xy` are the units' centres."""
        if self.costs is not None:
            return self.costs[sites][:, units]
        assert xy is not None
        homes, places = self.xy[sites], xy[units]
        return np.hypot(homes[:, :1] - places[:, 0], homes[:, 1:] - places[:, 1])

    def successors(self, continues: Ints) -> Ints:
        """The zone that each of the start's has become, or -1."""
        zones = np.full(len(self.start_names) + 1, -1, dtype=np.int32)
        zones[continues] = np.arange(len(continues))
        return zones[:-1]

    def start_for(self, continues: Ints | None) -> Ints | None:
        """The start, in the zones of a plan."""
        if self.start is None or continues is None:
            return None
        return np.append(self.successors(continues), np.int32(-1))[self.start]

    def closed(self, sites: Ints) -> Ints:
        """Those that a reader would miss among these."""
        return np.setdiff1d(np.arange(0 if self.anywhere else len(self)), sites)


class Claims(NamedTuple):
    """What locks and a start say of the sites, or of the rows if there are any."""

    # For each unit the one that it must join, or -1; and rows of (unit, one that it may not).
    only: Ints
    bars: Ints
    # Those that take no other unit.
    frozen: Bools
    # For each unit its zone in the start, and for each site or row the zone that it continues.
    start: Ints | None = None
    continues: Ints | None = None


@dataclass(frozen=True, eq=False)
class Siting:
    candidates: Candidates
    # The site of each row of a zone table, or -1 where it is to be chosen. Empty without a table.
    rows: Ints
    claims: Claims
    # No zone spans two of these sets of units.
    parts: Ints
    # Whether a plan with fewer zones beats every plan with more; and else, whether plans with
    # different numbers of zones are compared with each other.
    fewest: bool
    any_number: bool
    # From ascending codes: the ordinary `Problem` with those zones, and its `Bounds` alone. With
    # `to_search`, the first raises NoValidPlanError where it can tell that there is no plan.
    problem_of: Callable[..., Any] = field(compare=False)
    bounds_of: Callable[[Ints], Any] = field(compare=False)

    @property
    def tied(self) -> Bools:
        assert self.candidates.tied is not None
        return self.candidates.tied

    @property
    def own_bounds(self) -> Floats | None:
        return self.candidates.bounds

    def codes(self, sites: Ints) -> Ints:
        """`sites` has one for each row, if there are rows."""
        return (sites + len(self.candidates) * np.arange(len(sites)) * bool(len(self.rows))).astype(
            np.int32
        )

    def decoded(self, plan: Ints) -> tuple[Ints, Ints]:
        """The codes in use, and the plan in zones from 0."""
        codes = np.unique(plan[plan >= 0])
        return codes, np.where(plan >= 0, np.searchsorted(codes, plan), -1).astype(np.int32)
