"""Zones as shapes and as rows of a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely

from districting.arrays import Floats, Geometries, Ints
from districting.model.problem import ZoneFacts
from districting.model.scorer import ScoredPlan
from districting.model.shapes import Hulls, Shapes, circle_areas, fill, members, outlines
from districting.model.travel import LONGEST, MEAN, tally_name
from districting.model.zones import zone_sums
from districting.results.columns import EXACT, field_names, is_named
from districting.scores.registry import OBJECTIVES
from districting.territory.chunks import in_chunks
from districting.territory.core import Territory

_AGREEMENT = 1e-9


def _union(shapes: Geometries) -> shapely.Geometry:
    """Cancel shared borders where the units fit exactly; overlay, far slower, where they don't."""
    if (shapely.get_dimensions(shapes) == 2).all():
        try:
            merged = shapely.coverage_union_all(shapes)
        except shapely.errors.GEOSException:
            return shapely.union_all(shapes)
        # An overlap, or a border whose two sides differ in their vertices, leaves it invalid.
        area = shapely.area(shapes).sum()
        if merged.is_valid and abs(merged.area - area) <= _AGREEMENT * area:
            return merged
    return shapely.union_all(shapes)


def dissolved(shapes: Shapes, labels: Ints, zones: int) -> Geometries:
    """One geometry per zone, or None for a zone with no unit."""

    def merged(some: Sequence[Ints]) -> Geometries:
        return np.array([_union(shapes[rows]) if len(rows) else None for rows in some], object)

    # A thread takes several zones at a time where they are small.
    return in_chunks(merged, members(labels, zones), max(zones * 4096 // max(len(labels), 1), 1))


_hulls: WeakKeyDictionary[Territory, Hulls] = WeakKeyDictionary()


def hulls_of(territory: Territory) -> Hulls | None:
    """One for each territory, so that all its plans share the work."""
    if territory.packed_shapes is None or territory.area is None or territory.border is None:
        return None
    if territory not in _hulls:
        _hulls[territory] = Hulls(territory.packed_shapes)
    return _hulls[territory]


def shape_scores(territory: Territory, plan: ScoredPlan) -> dict[str, Floats]:
    """Each zone's Polsby-Popper, and its share of its enclosing circle and of its convex hull."""
    if territory.area is None or territory.perimeter is None or territory.border is None:
        return {}
    zones = len(plan.zone_names)
    length = zone_sums(plan.labels, outlines(territory, plan.labels)[0], zones)
    covers = {"polsby-popper": length.clip(0) ** 2 / (4 * np.pi)}
    if (known := hulls_of(territory)) is not None:
        hulls = known.of_zones(territory, plan.labels, zones)
        covers |= {"reock": circle_areas(hulls), "convex-hull": shapely.area(hulls)}
    area = zone_sums(plan.labels, territory.area, zones)
    return {name: fill(area, cover) for name, cover in covers.items()}


def with_later_scores(territory: Territory, plan: ScoredPlan, *, regional: bool) -> ScoredPlan:
    """A plan from an older folder, with the scores that every plan has now."""
    if "ratio" in plan.scores and "range" in plan.scores:
        return plan
    target = plan.bounds.target[:, 0]
    facts = ZoneFacts(size=None if regional or not np.ptp(target) else target)
    scores = {
        name: float(goal.of_loads(plan.loads[:, 0], facts))
        for name, goal in OBJECTIVES.items()
        if goal.of_loads and (name != "overall-deviation" or (regional and np.ptp(target)))
    }
    scores |= {name: float(each.mean()) for name, each in shape_scores(territory, plan).items()}
    later = {name: score for name, score in scores.items() if name not in plan.scores}
    return replace(plan, scores=plan.scores | later, facts=facts)


def travel_scores(plan: ScoredPlan) -> dict[str, Floats]:
    """Each zone's mean and longest trip, in `plan.travel_unit`."""
    unit = plan.travel_unit
    return {name: plan.tallies[tally_name(name, unit)] for name in (MEAN, LONGEST)} if unit else {}


def deviations(plan: ScoredPlan, load: int = 0) -> Floats:
    """How far each zone is from its ideal, as a share of that. NaN for one that has none."""
    target = plan.bounds.target[:, load]
    gaps = (plan.loads[:, load] - target) / np.where(target > 0, target, 1.0)
    aimed = plan.facts.has_ideal
    if aimed is not None and not load:
        gaps[: len(aimed)][~aimed] = np.nan
    return gaps


def fact_columns(plan: ScoredPlan) -> dict[str, Any]:
    """Each zone's region, seats, capacity and the share of that which it fills, where given."""
    facts = plan.facts
    full = None if facts.capacity is None else plan.loads[: len(facts.capacity), 0] / facts.capacity
    found = {"region": facts.region, "seats": facts.seats, "capacity": facts.capacity, "full": full}
    found |= {"cost": facts.cost, "chosen_home": facts.chosen}
    return {name: values for name, values in found.items() if values is not None}


def zone_layer(plan: ScoredPlan, numbers: Ints) -> pd.DataFrame:
    """A row per zone: its number, units, loads and tallies, and any name beside the number."""
    columns: list[tuple[str, object]] = [("zone", numbers)]
    if is_named(plan, numbers):
        columns.append(("zone_name", plan.zone_names))
    columns.append(("units", np.bincount(plan.labels, minlength=len(numbers))))
    loads = zip(plan.load_names, plan.loads.T, strict=True)
    columns += [(name, load) for name, load in loads if name != "units"]
    columns += [(text, own) for text, own in plan.tallies.items() if text not in plan.load_names]
    columns += fact_columns(plan).items()
    columns.append(("deviation", deviations(plan)))
    return pd.concat([pd.Series(values, name=name) for name, values in columns], axis="columns")


def zone_table(territory: Territory, plan: ScoredPlan, numbers: Ints) -> pd.DataFrame:
    """The plan's name, `zone_layer` and the shape scores. A load gives way where names clash."""
    layer, shapes = zone_layer(plan, numbers), shape_scores(territory, plan)
    if unit := plan.travel_unit:
        # Scripts find these under the same names whatever the unit.
        layer = layer.drop(columns=[tally_name(name, unit) for name in (MEAN, LONGEST)])
        shapes |= {**travel_scores(plan), "travel_unit": np.full(len(layer), unit)}
    names = field_names(layer.columns[:-1], ("plan", "deviation", *shapes))
    table = layer.set_axis([*names, "deviation"], axis="columns").assign(**shapes)
    for name in names:
        if (
            table[name].dtype.kind == "f"
            and name not in (*plan.share_tallies, "full")
            and (table[name] % 1 == 0).all()
            and table[name].max() < EXACT
        ):
            table[name] = table[name].astype(np.int64)
    table.insert(0, "plan", plan.name)
    return table
