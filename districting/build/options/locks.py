"""`pin`, `bar`, `freeze` and homes: which unit may join which zone."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Bools, Ints
from districting.build.options.zones import Names, zone_number
from districting.build.plans.matching import named_pairings
from districting.build.plans.zones import labelled, with_names
from districting.display.phrases import unit_names
from districting.errors import InputError, NoValidPlanError, concerning, listing
from districting.files.cells import as_texts
from districting.files.sources.paths import exists
from districting.files.tables import match_ids, read_table
from districting.model.problem import Locks
from districting.naming import option
from districting.notes import Note
from districting.spec.values import several
from districting.territory.attributes import alignment
from districting.territory.core import Territory

# The table of locks has a row for each distinct set of allowed zones, and a byte for each zone.
MOST_CELLS = 250_000_000
HOME = "its home in the table of zones"


class Pairs(NamedTuple):
    """Row numbers of units, each with a zone as the user wrote it."""

    units: Ints
    zones: list[str]
    # For a zone's name in an exported table: the number beside it.
    numbers: Mapping[str, str] = {}

    def among(self, names: Names, field: str) -> Ints:
        """Zones that have only numbers are known by those."""
        plain = all(zone_number(name) is not None for name in names.names)
        words = [self.numbers.get(zone, zone) for zone in self.zones] if plain else self.zones
        return names.require(words, field)


def read_pairs(territory: Territory, given: Sequence[Any], field: str, notes: list[Note]) -> Pairs:
    with concerning(field):
        return _pairs(territory, given, field, notes)


def _pairs(territory: Territory, given: Sequence[Any], field: str, notes: list[Note]) -> Pairs:
    pairs: list[tuple[Any, Any]] = []
    numbers: dict[str, str] = {}
    for item in given:
        if isinstance(item, Mapping) or getattr(item, "ndim", None) == 1:
            pairs += _keyed_pairs(territory, item, field, notes)
        elif hasattr(item, "iloc") or (isinstance(item, str | os.PathLike) and exists(item)):
            pairs += _table_pairs(territory, item, field, notes, numbers)
        elif isinstance(item, str) and "=" in item:
            unit, _, zone = item.rpartition("=")
            pairs.append((unit.strip(), zone.strip()))
        else:
            raise InputError(f"{option(field)} takes ID=ZONE or a table's file; {item} is neither.")
    keys = np.array([str(unit) for unit, _ in pairs], dtype=object)
    units = match_ids(territory.ids, keys) if pairs else np.empty(0, dtype=np.intp)
    if (units < 0).any():
        raise InputError(
            f"In {option(field)}, no unit has {territory.id_column} {listing(keys[units < 0])}. "
            f"Correct that, or use {option('id')} to name the column that holds the ids."
        )
    return Pairs(units, [str(zone) for _, zone in pairs], numbers)


def _keyed_pairs(
    territory: Territory, given: Any, field: str, notes: list[Note]
) -> list[tuple[Any, Any]]:
    """From a dict or a Series, by id or by the layer's index. A blank leaves its unit free."""
    if not len(given):
        return []
    if isinstance(given, Mapping):
        given = pd.Series(list(given.values()), list(given), dtype=object)
        found = alignment.mapping_readings(territory, given)
    else:
        found = alignment.readings(territory, given)
    keys = as_texts(given.index)
    if found:
        taken = found[0]
        if taken.how == alignment.BY_POSITION:
            raise InputError(
                f"In {option(field)}, the index is neither the units' ids nor that of the layer. "
                + alignment.remedy(territory)
            )
        keys = np.where(taken.rows >= 0, territory.ids[taken.rows], keys)
        if len(found) > 1:
            notes.append(Note("locks", alignment.doubt(option(field), taken, found, territory)))
    zones = (as_texts(several(zones)) for zones in given)
    return [(key, zone) for key, own in zip(keys, zones, strict=True) for zone in own if zone]


def _table_pairs(
    territory: Territory, source: Any, field: str, notes: list[Note], numbers: dict[str, str]
) -> list[tuple[str, str]]:
    table = read_table(source, header=territory.ids, expect=["assignment"])
    notes += table.notes
    if isinstance(source, pd.DataFrame) and len(table.frame.columns) == 1:
        return _keyed_pairs(territory, source.iloc[:, 0], field, notes)
    pairings = named_pairings(territory, table.frame.columns)
    shared = next((each for each in pairings if len(set(each[2])) == len(territory)), None)
    zone, unit = table.find("zone"), shared[0] if shared else table.find("id", "unit")
    rest = [column for column in table.frame.columns if column not in (zone, unit)]
    if len(table.frame.columns) != 2 and None in (zone, unit):
        raise InputError(
            f"In {option(field)}, {table.name} needs two columns, {territory.id_column} and zone. "
            f"It has: {listing(table.frame.columns)}."
        )
    if (zone, unit) == (None, None) and rest != ["1", "2"]:
        message = (
            f"In {option(field)}, the row {listing(rest)} of {table.name} is read as a header."
        )
        notes.append(Note("locks", message))
    units, zones = table.column(unit or rest[0]), table.column(zone or rest[-1])
    if shared and shared[1] != territory.id_column:
        rows = match_ids(shared[2], units)
        if (rows >= 0).all():
            units = territory.ids[rows]
            notes.append(Note("locks", f"The units of {table.name} are matched by {shared[1]}."))
        elif not alignment.has_ids(territory):
            raise InputError(
                f"In {option(field)}, no unit has {shared[1]} {listing(units[rows < 0])}."
            )
    if (blank := zones == "").any():
        message = f"{table.name} has no zone for {listing(units[blank])}, which stay free."
        notes.append(Note("locks", message))
    units, zones = units[~blank], zones[~blank]
    if zone and len(zones) and (named := table.find("zone_name")):
        plan = with_names(labelled(table.name, zones), table.column(named)[~blank], table.name)
        notes += [Note("locks", message) for message in plan.notes]
        numbers |= dict(zip(plan.zone_names, map(str, plan.zone_numbers), strict=True))
        units = units[plan.labels >= 0]
        zones = np.array(plan.zone_names, dtype=object)[plan.labels[plan.labels >= 0]]
    return list(zip(units, zones, strict=True))


@dataclass(frozen=True, eq=False)
class Fixtures:
    """The locks as they were given."""

    # Per unit: the one zone it must join, or -1, and the option that says so.
    only: Ints
    cause: np.ndarray
    frozen: Bools
    # Rows of (unit, zone).
    bars: Ints
    # What else keeps units out of zones: a service radius, or pairs that are out of reach.
    reach: str = ""

    def __bool__(self) -> bool:
        return bool((self.only >= 0).any() or len(self.bars) or self.reach)


def fix_units(
    territory: Territory,
    names: Names,
    *,
    homes: Ints,
    pins: Pairs,
    bars: Pairs,
    freeze: list[Any],
    start: Ints | None,
    staying: bool = False,
) -> Fixtures:
    """Gather the locks, and refuse those that contradict each other outright.

    With `staying`, every unit that has a zone in the start keeps it.
    """
    only = np.full(len(territory), -1, dtype=np.int32)
    cause = np.full(len(territory), "", dtype=object)
    frozen = np.zeros(len(names.names), dtype=bool)

    def refuse(unit: int, reason: str) -> NoValidPlanError:
        return NoValidPlanError(f"Unit {unit_names(territory, [unit])} {reason}. Drop one of them.")

    def tie(unit: int) -> str:
        return f"is tied to zone {names.names[only[unit]]} by {cause[unit]}"

    if staying and start is not None:
        only[:], cause[start >= 0] = start, option("require", "moved<=0")
    if freeze:
        if start is None:
            raise InputError(
                f"{option('freeze')} needs {option('start')}, the plan whose zones it keeps.",
                field="freeze",
            )
        frozen[names.require(freeze, "freeze")] = True
        inside = (start >= 0) & frozen[start]
        only[inside], cause[inside] = start[inside], option("freeze")
        if (empty := frozen & ~np.isin(np.arange(len(frozen)), start)).any():
            raise InputError(
                f"The start has no zone {names.names[empty.argmax()]} to freeze.", field="freeze"
            )
    ties = [(unit, zone, HOME) for zone, unit in enumerate(homes) if unit >= 0]
    ties += [
        (*pair, option("pin")) for pair in zip(pins.units, pins.among(names, "pin"), strict=True)
    ]
    for unit, zone, why in ties:
        if only[unit] == zone:
            continue
        if only[unit] >= 0:
            raise refuse(unit, f"{tie(unit)}, and to zone {names.names[zone]} by {why}")
        only[unit], cause[unit] = zone, why
        if frozen[zone]:
            raise refuse(unit, f"{tie(unit)}, but {option('freeze')} lets no unit join that zone")
    barred = np.column_stack([bars.units, bars.among(names, "bar")])
    for unit in barred[only[barred[:, 0]] == barred[:, 1], 0][:1]:
        raise refuse(unit, f"{tie(unit)}, and kept out of it by {option('bar')}")
    return Fixtures(only, cause, frozen, barred)


def as_locks(fixtures: Fixtures, part_of_unit: Ints, part_of_zone: Ints) -> Locks | None:
    """A unit may join the zones of its own part, but for its ties and bars."""
    if not fixtures and part_of_zone.max() == 0:
        return None
    barred: dict[int, set[int]] = {}
    for unit, zone in fixtures.bars.tolist():
        barred.setdefault(unit, set()).add(zone)
    lists: dict[frozenset[int], int] = {frozenset(): 0}
    list_of_unit = np.zeros(len(part_of_unit), dtype=np.int64)
    for unit, zones in barred.items():
        list_of_unit[unit] = lists.setdefault(frozenset(zones), len(lists))
    list_of_unit[fixtures.only >= 0] = 0
    count = len(part_of_zone) + 1
    key = (list_of_unit * count + fixtures.only + 1) * count + part_of_unit
    _, examples, rule = np.unique(key, return_index=True, return_inverse=True)
    if len(examples) * count > MOST_CELLS:
        raise InputError(
            f"The locks make {len(examples):,} different sets of allowed zones, and with this many "
            f"zones the limit is {MOST_CELLS // count:,}. Use fewer bars, or {option('within')}."
        )
    banned = part_of_unit[examples, None] != part_of_zone
    listed = [list(zones) for zones in lists]
    for row, unit in zip(banned, examples, strict=True):
        row[listed[list_of_unit[unit]]] = True
        if (zone := fixtures.only[unit]) >= 0:
            row[:zone] = row[zone + 1 :] = True
    return Locks(rule.astype(np.int32), banned)
