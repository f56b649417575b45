"""`--distances`, `--roads` and `--travel-by`."""

from typing import Any

import numpy as np

from districting.arrays import Floats, Ints, Texts
from districting.build.options.criteria import Criteria
from districting.build.options.zone_table import ZoneTable
from districting.build.options.zones import Names
from districting.errors import InputError, listing
from districting.files.tables import match_ids
from districting.model.travel import COSTS, HOMES, UNIT
from districting.notes import Note, unit_note
from districting.routing.cost_table import read_costs
from districting.routing.limits import check_pairs
from districting.routing.profiles import MODES
from districting.routing.times import road_minutes
from districting.territory.core import Territory


def read_travel(
    territory: Territory,
    criteria: Criteria,
    table: ZoneTable | None,
    load: Floats,
    notes: list[Note],
) -> dict[str, Any]:
    """The entries of `Problem.inputs`. Straight lines to home units need none."""
    option = _option(criteria)
    if table is None:
        if option:
            raise InputError(f"{option} needs --zone-table, with a row for each zone and its home.")
        return {}
    inputs: dict[str, Any] = {HOMES: _places(territory, table)} if table.sites else {}
    if not option:
        return inputs
    names = np.array(table.names, dtype=object)
    check_pairs(len(territory), len(names), option)
    if criteria.distances is not None:
        costs, unit = read_costs(
            territory,
            criteria.distances,
            names,
            lambda words: _zones(territory, table, words),
            notes,
        )
    else:
        costs, unit = _over_roads(territory, criteria, table, notes), "min"
    missing = np.isinf(costs) & (load > 0)[:, None]
    what = f"{option} has no way for {missing.sum():,} of {costs.size:,} pairs of unit and home"
    advice = "Those units cannot join those zones."
    notes += unit_note("out-of-reach", what, territory.ids[missing.any(axis=1)], advice)
    return inputs | {COSTS: costs, UNIT: unit}


def _mode(criteria: Criteria) -> str:
    return str(criteria.travel_by or "drive").strip().lower()


def _option(criteria: Criteria) -> str | None:
    if _mode(criteria) not in MODES:
        raise InputError(f"--travel-by takes {' or '.join(MODES)}, not {criteria.travel_by!r}.")
    if criteria.roads is not None:
        if criteria.distances is not None:
            raise InputError("--distances and --roads each say how far the homes are. Give one.")
        return "--roads"
    if criteria.travel_by is not None:
        raise InputError("--travel-by needs --roads, an .osm.pbf or a layer of lines.")
    return None if criteria.distances is None else "--distances"


def _places(territory: Territory, table: ZoneTable) -> Floats:
    assert territory.xy is not None
    elsewhere = table.sites.xy if table.sites else np.nan
    return np.where((table.homes >= 0)[:, None], territory.xy[table.homes], elsewhere)


def _zones(territory: Territory, table: ZoneTable, words: Texts) -> Ints:
    """By name; or, in a table that lacks some of the names, by the ids of the home units."""
    named = Names(table.names).find(list(words))
    if len(set(named[named >= 0])) == len(table.names) or (table.homes < 0).any():
        return named
    homed = match_ids(territory.ids[table.homes], words)
    return max(named, homed, key=lambda zones: len(set(zones[zones >= 0])))


def _over_roads(
    territory: Territory, criteria: Criteria, table: ZoneTable, notes: list[Note]
) -> Floats:
    if territory.shapes is None:
        raise InputError(
            f"--roads needs units on a map, and {territory.name} has no shapes. Use --distances."
        )
    places = _places(territory, table)
    if (lost := np.flatnonzero(np.isnan(places).any(axis=1))).size:
        raise InputError(
            "--roads needs each zone's home in --zone-table, as lon and lat or a unit's id. "
            f"These have none: {listing(table.names[zone] for zone in lost)}."
        )
    return road_minutes(territory, criteria.roads, _mode(criteria), places, table.names, notes)
