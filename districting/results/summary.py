"""What an output needs of a problem, to show it and to score edits, beyond its scored plans."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints, Texts
from districting.model.levels import Level
from districting.model.problem import ROUNDING_SLACK, Areas, Band, Locks, Problem, Tally
from districting.model.scorer import ScoredPlan
from districting.model.sites import Candidates
from districting.model.travel import COSTS, HOMES
from districting.model.words import Words


def _no_units() -> Ints:
    return np.empty(0, dtype=np.intp)


def constraints_of(problem: Problem) -> tuple[str, ...]:
    """The names under which a plan's breaches are listed, for the constraints that apply."""
    sites = problem.candidates
    applies = {
        "size": True,
        "contiguity": problem.contiguous,
        "enclave": problem.no_enclaves,
        "locks": problem.locks is not None,
        "splits": problem.never_split,
        "reach": COSTS in problem.inputs,
        "sites": bool(sites and sites.must_stay.any() and not sites.for_rows),
        "share": bool(problem.shares),
        "require": bool(problem.requirements),
    }
    return tuple(name for name, asked in applies.items() if asked)


class Limit(NamedTuple):
    """The range of a score, by its name, or of a share, by its text. An open end is None."""

    name: str
    least: float | None
    most: float | None

    @classmethod
    def of(cls, name: str, *ends: float) -> Limit:
        least, most = (float(end) if np.isfinite(end) else None for end in ends)
        return cls(name, least, most)

    def holds(self, values: Floats) -> Bools:
        """A zone with no share is not outside a range."""
        low, high = (np.nan if end is None else end for end in (self.least, self.most))
        return ~((values < low - ROUNDING_SLACK) | (values > high + ROUNDING_SLACK))


def _limit(band: Band) -> Limit:
    return Limit.of(band.figure.text, band.low, band.high)


def area_names(areas: Areas) -> Texts:
    return np.array(areas.names, dtype=object)[areas.of_unit]


def _named(areas: Areas) -> Areas:
    return replace(areas, names=areas.names or tuple(map(str, range(areas.of_unit.max() + 1))))


@dataclass(frozen=True, eq=False)
class ProblemSummary:
    """The criteria that belong to units, and the direction of the user's own objectives."""

    # Units × loads, in the order of `ScoredPlan.load_names`.
    loads: Floats | None = None
    maximised: tuple[str, ...] = ()
    # The user's own scores, which may have the name of a criterion that is not in use.
    own: tuple[str, ...] = ()
    # The zones that `homes`, `locks` and `start` count from 0.
    zone_names: tuple[str, ...] = ()
    # A row number per zone, or -1.
    homes: Ints = field(default_factory=_no_units)
    locks: Locks | None = None
    start: Ints | None = None
    # The name of each unit's area in `Problem.groups`, and every kind of area that is counted.
    areas: Texts | None = None
    kinds: tuple[Areas, ...] = ()
    tallies: tuple[Tally, ...] = ()
    # These name their shares among the tallies. The keys are the labels of instances.
    elections: Mapping[str, str] = field(default_factory=dict)
    majorities: Mapping[str, Limit] = field(default_factory=dict)
    shares: tuple[Limit, ...] = ()
    requirements: tuple[Limit, ...] = ()
    # The constraints that apply, by their names in a `Breach`.
    constraints: tuple[str, ...] = ()
    # The problem's own graph, which may have links that the territory lacks.
    edges: Ints | None = None
    border: Floats | None = None
    edge_weight: Floats | None = None
    # Arrays of numbers that criteria have read for themselves, by option. All are saved.
    inputs: Mapping[str, np.ndarray] = field(default_factory=dict)
    words: Words = field(default_factory=Words)
    # The regions that zones lie in, and the zones of another plan that they are made of.
    levels: tuple[Level, ...] = ()
    candidates: Candidates | None = None

    def for_plan(self, plan: ScoredPlan) -> ProblemSummary:
        """Where sites are chosen, each plan has homes of its own."""
        candidates, sites = self.candidates, plan.facts.site
        if candidates is None or sites is None:
            return self
        inputs = dict(self.inputs)
        if HOMES in inputs:
            inputs[HOMES] = candidates.xy[sites]
        if candidates.costs is not None:
            inputs[COSTS] = candidates.costs[sites].T
        own = replace(
            self, homes=candidates.units[sites], zone_names=plan.zone_names, inputs=inputs
        )
        if plan.zone_names == self.zone_names and np.array_equal(own.homes, self.homes):
            return own
        return replace(own, locks=None, start=candidates.start_for(plan.facts.continues))

    def fits(self, zones: int) -> bool:
        """Whether `start` and `locks` hold for so many zones. Each number has its own."""
        return len(self.zone_names) in (0, zones)

    @property
    def homes_are_points(self) -> bool:
        return HOMES in self.inputs

    def home_points(self, xy: Floats) -> Floats:
        """Where each zone's home stands, or NaN. `xy` are the units' centres."""
        of_units = np.where((self.homes >= 0)[:, None], xy[self.homes], np.nan)
        return self.inputs.get(HOMES, of_units)

    @classmethod
    def of(cls, problem: Problem) -> ProblemSummary:
        specs, areas = problem.zone_specs, None
        if problem.groups is not None:
            names = problem.group_names or [str(n) for n in range(problem.groups.max() + 1)]
            areas = np.array(names, dtype=object)[problem.groups]
        goals = dict.fromkeys([*problem.objectives, *(each.goal for each in problem.requirements)])
        return cls(
            loads=np.column_stack([load.values for load in problem.loads]),
            maximised=tuple(goal.name for goal in goals if goal.maximise),
            own=tuple(goal.name for goal in goals if goal.custom),
            zone_names=() if specs is None else specs.names,
            homes=_no_units() if specs is None else specs.homes,
            locks=problem.locks,
            start=problem.start,
            areas=areas,
            kinds=tuple(map(_named, problem.area_kinds)),
            tallies=problem.tallies,
            elections={key: each.text for key, each in problem.inputs.get("election", {}).items()},
            majorities={
                key: _limit(band) for key, band in problem.inputs.get("majority", {}).items()
            },
            shares=tuple(map(_limit, problem.shares)),
            requirements=tuple(
                Limit.of(each.goal.name, each.least, each.most) for each in problem.requirements
            ),
            constraints=constraints_of(problem),
            words=problem.words,
            levels=problem.levels,
            candidates=problem.candidates,
            edges=problem.edges,
            border=problem.border,
            edge_weight=problem.edge_weight,
            inputs={
                name: value
                for name, value in {**problem.inputs, "detach": problem.detached}.items()
                if isinstance(value, np.ndarray) and value.dtype.kind in "biuf"
            },
        )
