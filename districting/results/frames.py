"""One plan as a frame: a row per unit, or per zone."""

from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd

from districting.arrays import Ints
from districting.model.scorer import ScoredPlan
from districting.results.boundaries import zone_polygons
from districting.results.columns import field_names, giving_way, unit_columns, zone_columns
from districting.results.zones import zone_layer
from districting.territory.core import Territory

# The key in a frame's `attrs` for each column's own name, with the one that it has there.
FIELDS = "fields"
Extras = Mapping[str, Any] | None


def beside(
    columns: Iterable[tuple[str, pd.Series]], own: dict[str, Any], extras: Extras = None
) -> pd.DataFrame:
    """The user's columns, and then ours, to whose names theirs give way."""
    names, values = zip(*columns, strict=True)
    fields = field_names(names, (*own, "geometry"))
    last = giving_way(extras or {}, (*fields, *own))
    frame = pd.DataFrame(dict(zip(fields, values, strict=True)) | own | last)
    frame.attrs[FIELDS] = list(zip(names, fields, strict=True))
    return frame


def assignment(
    territory: Territory, plan: ScoredPlan, numbers: Ints, extras: Extras = None
) -> pd.DataFrame:
    ids = pd.Series(territory.ids, dtype=object)
    return beside([(territory.id_column, ids)], zone_columns(plan, numbers), extras)


def unit_frame(
    territory: Territory, plan: ScoredPlan, numbers: Ints, extras: Extras = None
) -> pd.DataFrame:
    """The id, the input's other columns, and the zone."""
    return beside(unit_columns(territory), zone_columns(plan, numbers), extras)


def zone_frame(plan: ScoredPlan, numbers: Ints) -> pd.DataFrame:
    """`zone_layer`, with no name twice."""
    frame = zone_layer(plan, numbers)
    fields = field_names(frame.columns, ["geometry"])
    frame.attrs[FIELDS] = list(zip(frame.columns, fields, strict=True))
    return frame.set_axis(fields, axis="columns")


def geo_frame(
    territory: Territory, plan: ScoredPlan, numbers: Ints, extras: Extras, *, dissolve: bool
) -> gpd.GeoDataFrame:
    """The units on the input's index, or the zones, in the input's CRS."""
    if dissolve:
        frame, shapes = (
            zone_frame(plan, numbers),
            zone_polygons(territory, plan.labels, len(numbers)),
        )
    else:
        frame, shapes = unit_frame(territory, plan, numbers, extras), territory.geometry
        if territory.index is not None:
            # Reading made columns of the index's named levels.
            levels = frame.columns.intersection(territory.index.names)
            frame = frame.drop(columns=levels.difference(["zone", "zone_name"]))
            frame.index = territory.index
    assert shapes is not None
    del frame.attrs[FIELDS]
    return gpd.GeoDataFrame(frame, geometry=shapes.array.copy())
