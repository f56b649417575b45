"""The candidate sites, as the page draws, opens and closes them."""

from typing import Any

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.scorer import ScoredPlan
from districting.model.sites import Candidates
from districting.page.attributes import json_numbers


def site_points(candidates: Candidates, xy: Floats) -> Floats:
    """For those that have a unit. `xy` are the units' centres."""
    placed = candidates.units >= 0
    own = candidates.xy[placed]
    return np.where(np.isnan(own), xy[candidates.units[placed]], own)


def site_data(candidates: Candidates, former: Ints | None, *, locking: bool) -> dict[str, Any]:
    """`former` has each unit's site today. With `locking`, more than homes hold units in zones."""
    placed, bounds = candidates.units >= 0, candidates.bounds
    return {
        "names": candidates.names,
        "units": candidates.units,
        "markers": np.where(placed, np.cumsum(placed) - 1, -1),
        "capacity": json_numbers(candidates.capacity),
        "cost": json_numbers(candidates.cost),
        "stays": candidates.must_stay.astype(int),
        "tied": (placed if candidates.tied is None else candidates.tied).astype(int),
        "bounds": None
        if bounds is None
        else [[json_numbers(load) for load in side.T] for side in bounds],
        "anywhere": candidates.anywhere,
        "forRows": candidates.for_rows,
        "former": former,
        "locking": locking,
    }


def plan_sites(candidates: Candidates | None, plan: ScoredPlan) -> dict[str, Any]:
    if candidates is None or plan.facts.site is None:
        return {}
    data = {"sites": plan.facts.site, "marked": True}
    if plan.facts.continues is not None:
        data |= {
            "continues": plan.facts.continues,
            "successors": candidates.successors(plan.facts.continues),
        }
    return data
