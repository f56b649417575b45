"""`distances`, `roads` and `travel_by`."""

from typing import Any

import numpy as np

from districting.arrays import Floats
from districting.build.options.zone_table import ZoneTable
from districting.build.options.zones import Names
from districting.errors import InputError, concerning, listing
from districting.model.travel import COSTS, HOMES, UNIT
from districting.naming import option
from districting.notes import Note, unit_note
from districting.routing.cost_table import read_costs
from districting.routing.limits import check_pairs
from districting.routing.times import road_minutes
from districting.spec import Spec
from districting.territory.core import Territory


def read_travel(
    territory: Territory,
    spec: Spec,
    table: ZoneTable | None,
    load: Floats,
    notes: list[Note],
    *,
    candidates: bool = False,
) -> dict[str, Any]:
    """The entries of `Problem.inputs`. Straight lines to home units need none."""
    source = _source(spec)
    if table is None:
        if source:
            raise InputError(
                f"{option(source)} needs {option('zone_table')}, with a row for each zone and its "
                f"home, or {option('sites')}."
                + " To name the streets along borders, give it to the export of a .txt."
                * (source == "roads"),
                field=source,
            )
        return {}
    inputs: dict[str, Any] = {HOMES: places_of(territory, table)} if table.sites else {}
    if not source:
        notes += _homeless(table)
        return inputs
    names = np.array(table.names, dtype=object)
    with concerning(source):
        if not candidates:
            check_pairs(len(territory), len(names), option(source))
        if spec.distances is not None:
            by_name = Names(table.names).find
            costs, unit = read_costs(territory, spec.distances, names, by_name, notes, table.homes)
        else:
            costs, unit = _over_roads(territory, spec, table, notes), "min"
    missing = np.isinf(costs) & (load > 0)[:, None]
    what = f"There is no way for {missing.sum():,} of {costs.size:,} pairs of unit and home"
    advice = "Those units cannot join those zones."
    notes += unit_note("out-of-reach", what, territory.ids[missing.any(axis=1)], advice)
    return inputs | {COSTS: costs, UNIT: unit}


def _source(spec: Spec) -> str | None:
    """The option that says how far the homes are."""
    if spec.roads is not None and spec.distances is not None:
        raise InputError(
            f"{option('distances')} and {option('roads')} each give the travel. Give one.",
            field="roads",
        )
    if spec.roads is None and spec.travel_by is not None:
        raise InputError(
            f"{option('travel_by')} needs {option('roads')}, an .osm.pbf or a layer of lines.",
            field="travel_by",
        )
    return next(filter(spec.has, ("roads", "distances")), None)


def places_of(territory: Territory, table: ZoneTable) -> Floats:
    assert territory.xy is not None
    elsewhere = table.sites.xy if table.sites else np.nan
    return np.where((table.homes >= 0)[:, None], territory.xy[table.homes], elsewhere)


def _homeless(table: ZoneTable) -> list[Note]:
    """Where only some zones have a home, the others may have been overlooked."""
    lost = (table.homes < 0) & (table.sites.units < 0 if table.sites else True)
    if lost.all() or not lost.any():
        return []
    message = (
        f"Travel is not measured, since these zones of {option('zone_table')} have neither a home "
        f"unit nor lon and lat: {listing(table.names[zone] for zone in np.flatnonzero(lost))}."
    )
    return [Note("homes", message)]


def _over_roads(territory: Territory, spec: Spec, table: ZoneTable, notes: list[Note]) -> Floats:
    if territory.packed_shapes is None:
        raise InputError(
            f"{option('roads')} needs units on a map, and {territory.name} has no shapes. Use "
            f"{option('distances')}."
        )
    places = places_of(territory, table)
    if (lost := np.flatnonzero(np.isnan(places).any(axis=1))).size:
        raise InputError(
            f"{option('roads')} needs each zone's home in {option('zone_table')}, as lon and lat "
            f"or a unit's id. These have none: {listing(table.names[zone] for zone in lost)}."
        )
    return road_minutes(
        territory, spec.roads, spec.travel_by or "drive", places, table.names, notes
    )
