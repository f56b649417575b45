"""One plan as a frame: a row per unit, or per zone."""

from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import pandas as pd

from districting.arrays import Ints
from districting.model.scorer import ScoredPlan
from districting.results.boundaries import zone_polygons
from districting.results.columns import field_names, unit_columns, zone_columns
from districting.results.zones import zone_layer
from districting.territory.core import Territory

# The key in a frame's `attrs` for each column's own name, with the one that it has there.
FIELDS = "fields"


def _beside(columns: Iterable[tuple[str, pd.Series]], own: dict[str, Any]) -> pd.DataFrame:
    """The user's columns, and then ours, to whose names theirs give way."""
    names, values = zip(*columns, strict=True)
    fields = field_names(names, (*own, "geometry"))
    frame = pd.DataFrame(dict(zip(fields, values, strict=True)) | own)
    frame.attrs[FIELDS] = list(zip(names, fields, strict=True))
    return frame


def assignment(territory: Territory, plan: ScoredPlan, numbers: Ints) -> pd.DataFrame:
    ids = pd.Series(territory.ids, dtype=object)
    return _beside([(territory.id_column, ids)], zone_columns(plan, numbers))


def unit_frame(territory: Territory, plan: ScoredPlan, numbers: Ints) -> pd.DataFrame:
    """The id, the input's other columns, and the zone."""
    return _beside(unit_columns(territory), zone_columns(plan, numbers))


def zone_frame(plan: ScoredPlan, numbers: Ints) -> pd.DataFrame:
    """`zone_layer`, with no name twice."""
    frame = zone_layer(plan, numbers)
    fields = field_names(frame.columns, ["geometry"])
    frame.attrs[FIELDS] = list(zip(frame.columns, fields, strict=True))
    return frame.set_axis(fields, axis="columns")


def geo_frame(
    territory: Territory, plan: ScoredPlan, numbers: Ints, *, dissolve: bool
) -> gpd.GeoDataFrame:
    """The units on the input's index, or the zones, in the input's CRS."""
    if dissolve:
        frame, shapes = zone_frame(plan, numbers), zone_polygons(territory, plan)
    else:
        frame, shapes = unit_frame(territory, plan, numbers), territory.geometry
        if territory.index is not None:
            # Reading made columns of the index's named levels.
            levels = frame.columns.intersection(territory.index.names)
            frame = frame.drop(columns=levels.difference(["zone", "zone_name"]))
            frame.index = territory.index
    assert shapes is not None
    del frame.attrs[FIELDS]
    return gpd.GeoDataFrame(frame, geometry=shapes.array.copy())
