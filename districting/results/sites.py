"""A plan's sites, open and closed, and the units that they leave out of reach."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.model.scorer import ScoredPlan
from districting.model.sites import COVERED
from districting.model.travel import LONGEST, in_reach, reach_of
from districting.results.summary import ProblemSummary
from districting.territory.core import Territory

_SITES_AT_A_TIME = 50


class Closure(NamedTuple):
    """A closed site, with the zones that its load goes to, the largest share first."""

    site: int
    zones: Ints
    loads: Floats


def former_sites(territory: Territory, marks: ProblemSummary, today: ScoredPlan | None) -> Ints:
    """Each unit's site in today's plan, or without one, its nearest of all. -1 is none."""
    candidates = marks.candidates
    assert candidates is not None
    if today is not None and today.facts.site is not None:
        return np.append(today.facts.site, -1)[today.labels]
    nearest, least = np.full(len(territory), -1), np.full(len(territory), np.inf)
    for first in range(0, len(candidates), _SITES_AT_A_TIME):
        ways = candidates.ways(slice(first, first + _SITES_AT_A_TIME), territory.xy)
        if np.isnan(ways).any():
            return nearest * 0 - 1
        nearer = ways.min(axis=0) < least
        nearest[nearer], least[nearer] = (
            first + ways.argmin(axis=0)[nearer],
            ways.min(axis=0)[nearer],
        )
    return nearest


def closures(
    territory: Territory,
    marks: ProblemSummary,
    plan: ScoredPlan,
    references: Sequence[ScoredPlan] = (),
) -> list[Closure]:
    """The first of the references is today's plan."""
    if marks.candidates is None or plan.facts.site is None or marks.loads is None:
        return []
    if not len(closed := marks.candidates.closed(plan.facts.site)):
        return []
    former, found = former_sites(territory, marks, next(iter(references), None)), []
    for site in closed.tolist():
        own = (former == site) & (plan.labels >= 0)
        loads = np.bincount(plan.labels[own], marks.loads[own, 0]).astype(np.float64)
        zones = np.argsort(-loads, kind="stable")[: np.count_nonzero(loads)]
        found.append(Closure(site, zones, loads[zones]))
    return found


def site_table(
    territory: Territory,
    marks: ProblemSummary,
    plan: ScoredPlan,
    references: Sequence[ScoredPlan] = (),
) -> pd.DataFrame:
    """A row for each open site and then for each closed one, indexed by the candidates."""
    candidates, sites = marks.candidates, plan.facts.site
    assert candidates is not None and sites is not None
    closed = closures(territory, marks, plan, references)
    rows = np.array([*sites, *(each.site for each in closed)])
    loads = np.append(plan.loads[: len(sites), 0], np.zeros(len(closed)))
    columns = {
        "site": [candidates.names[site] for site in rows],
        "open": ["yes"] * len(sites) + ["no"] * len(closed),
        "zone_name": [*plan.zone_names[: len(sites)], *[None] * len(closed)],
        "load": loads,
        "capacity": candidates.capacity[rows],
        "full": np.where(
            np.arange(len(rows)) < len(sites), loads / candidates.capacity[rows], np.nan
        ),
        "cost": candidates.cost[rows],
        "displaced": [np.nan] * len(sites) + [each.loads.sum() for each in closed],
        "goes_to": [None] * len(sites)
        + [
            "; ".join(
                f"{plan.zone_names[z]}: {load:.10g}" for z, load in zip(*each[1:], strict=True)
            )
            or None
            for each in closed
        ],
    }
    return pd.DataFrame(columns, index=rows).dropna(axis="columns", how="all")


def reach_of_plan(marks: ProblemSummary, plan: ScoredPlan) -> float | None:
    """The farthest that the criteria want anyone to travel."""
    covered = [key for key in plan.scores if key.startswith(f"{COVERED}:") and key not in marks.own]
    radius = next((each.most for each in marks.requirements if each.name == LONGEST), None)
    return reach_of(covered[0]) if covered else radius


def out_of_reach(marks: ProblemSummary, plan: ScoredPlan) -> Ints:
    """The units with load that are farther than that from their home, the farthest first."""
    if plan.ways is None or (reach := reach_of_plan(marks, plan)) is None:
        return np.empty(0, dtype=np.intp)
    trips = plan.ways.trips(plan.labels)
    rows = np.flatnonzero(~np.isnan(trips) & ~in_reach(trips, reach))
    return rows[np.argsort(-trips[rows], kind="stable")]
