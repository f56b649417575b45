"""Options made anew from a run's arrays, for when their files or data are not to be had."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting.api.edited_zones import as_frame
from districting.api.runs.earlier import Run
from districting.arrays import Floats
from districting.build.options.zone_table import ZoneTable
from districting.model.scorer import ScoredPlan
from districting.model.sites import Candidates
from districting.model.travel import COSTS, HOMES
from districting.routing.homes import Sites
from districting.spec.sizes import DEFAULT_TOLERANCE
from districting.territory.core import Territory

_MOST_BARS = 500_000


def start_of(run: Run) -> ScoredPlan | None:
    if (start := run.marks.start) is None:
        return None
    return next((plan for plan in run.references if (plan.labels == start)[start >= 0].all()), None)


def remembered(run: Run, option: str, territory: Territory) -> dict[str, Any] | None:
    """The options that stand in for this one."""
    if option == "start":
        start = start_of(run)
        return None if start is None else {"start": run.by_id(start)}
    if (candidates := run.marks.candidates) is not None:
        return _of_sites(run, candidates, option, territory)
    if option == "zone_table" and run.marks.zone_names:
        return {"zone_table": _with_sites(run, _zone_table(run), territory)}
    if option in ("distances", "roads") and COSTS in run.marks.inputs:
        return {
            "roads": None,
            "travel_by": None,
            "distances": _costs(run, run.marks.inputs[COSTS], run.marks.zone_names),
        }
    return _locks(run) if option in ("pin", "bar") else None


def _of_sites(
    run: Run, sites: Candidates, option: str, territory: Territory
) -> dict[str, Any] | None:
    """Where the run kept all that the option said."""
    if (
        option in ("distances", "roads")
        and sites.costs is not None
        and not np.isnan(sites.costs).any()
    ):
        costs = _costs(run, sites.costs.T, sites.names)
        return {"roads": None, "travel_by": None, "distances": costs}
    if option != "sites" or sites.bounds is None or not np.array_equal(run.ids, territory.ids):
        return None
    xy, blank, least = territory.xy, np.full(len(sites), np.nan), sites.bounds[0, :, 0]
    at_unit = xy is None or (np.abs(sites.xy - xy[sites.units]) == 0).all(axis=1)
    homes = np.where(at_unit & (True if sites.tied is None else sites.tied), sites.units, -1)
    points = Sites(sites.xy, np.where(homes < 0, sites.units, -1))
    sizes = blank, blank, sites.capacity, np.where(least > 0, least, np.nan)
    table = ZoneTable(sites.names, *sizes, homes, points, False, sites.cost, sites.must_stay)
    return {"sites": as_frame(territory, table)}


def _zone_table(run: Run) -> pd.DataFrame:
    target, lower, upper = (side[:, 0] for side in run.plans[0].bounds)
    homes, facts = np.append(run.ids, "")[run.marks.homes], run.plans[0].facts
    table = pd.DataFrame({"name": run.marks.zone_names, "home": homes})
    if facts.has_ideal is not None and facts.size is None:
        return table
    # A target brings a tolerance with it, which a zone that had only a capacity did not have.
    slack = target * DEFAULT_TOLERANCE + 1
    limited = any(map(run.spec.has, ("tolerance", "min_size", "max_size")))
    limited |= any(":" in load for load in run.spec.balance)
    aimed = limited | ((upper <= target + slack) & (lower >= target - slack))
    sizes: dict[str, Any] = {
        "target": np.where(aimed, target.clip(lower, upper), np.nan),
        "minimum": np.where(lower > 0, lower, np.nan),
        "capacity": np.where(np.isfinite(upper), upper, np.nan),
    }
    # Older folders do not say which of the bounds were the table's own.
    if facts.has_ideal is not None:
        sizes["target"] = np.where(facts.has_ideal, sizes["target"], np.nan)
        sizes |= {"capacity": facts.capacity, "seats": facts.seats}
    if facts.seats is not None:
        del sizes["target"]
    return table.assign(**{name: own for name, own in sizes.items() if own is not None})


def _with_sites(run: Run, table: pd.DataFrame, territory: Territory) -> pd.DataFrame:
    """The run's points are on the plane of its own units, so they hold only for those."""
    xy = run.marks.inputs.get(HOMES)
    if xy is None or territory.packed_shapes is None or not np.array_equal(run.ids, territory.ids):
        return table
    assert territory.xy is not None
    is_unit = (xy == territory.xy[run.marks.homes]).all(axis=1)
    points = np.where(np.isnan(xy).any(axis=1), None, shapely.points(xy))
    table = table.assign(home=table["home"].where(is_unit, ""))
    return gpd.GeoDataFrame(table, geometry=points, crs=territory.packed_shapes.crs)


def _costs(run: Run, costs: Floats, homes: tuple[str, ...]) -> pd.DataFrame:
    names = np.array(homes, dtype=object)
    units, zones = np.nonzero(np.isfinite(costs))
    heading = f"cost {run.plans[0].travel_unit or ''}"
    return pd.DataFrame(
        {"unit": run.ids[units], "zone": names[zones], heading: costs[units, zones]}
    )


def _locks(run: Run) -> dict[str, Any] | None:
    if (locks := run.marks.locks) is None:
        return None
    names = np.array(run.marks.zone_names, dtype=object)
    closed = locks.banned.sum(axis=1)[locks.rule]
    pinned = closed == len(names) - 1
    if closed[~pinned].sum() > _MOST_BARS:
        return None
    barred = np.flatnonzero(~pinned & (closed > 0))
    rows, zones = np.nonzero(locks.banned[locks.rule[barred]])
    pairs = {
        "pin": (run.ids[pinned], names[locks.banned.argmin(axis=1)[locks.rule[pinned]]]),
        "bar": (run.ids[barred[rows]], names[zones]),
    }
    return {
        option: [f"{unit}={zone}" for unit, zone in zip(*own, strict=True)]
        for option, own in pairs.items()
    }
