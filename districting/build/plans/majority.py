"""A plan whose rows disagree on a unit, as accounts do on who owns a postcode."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Floats, Ints, Texts
from districting.errors import InputError, listing
from districting.files.names import find_name
from districting.files.tables import Table
from districting.naming import counted
from districting.spec import Spec
from districting.territory.attributes.conditions import parse_conditions
from districting.territory.columns import first_load
from districting.territory.core import Territory
from districting.territory.labels import one_spelling

# What crosswalks call the part of a unit that a row stands for.
_SHARE = re.compile(r"afact|(tot|res)_ratio|share|weight|pct|percent|fraction", re.IGNORECASE)


def with_balance(territory: Territory, balance: Sequence[str]) -> Territory:
    """Python names the loads only after the units are read."""
    if not balance:
        return territory
    return replace(territory, request=replace(territory.request or Spec(), balance=tuple(balance)))


def majority_rows(
    territory: Territory, table: Table, rows: Ints, zones: Texts, used: list[str]
) -> tuple[Ints, list[str]]:
    """`rows`, with -1 for each row but those of the zone that has most of its unit; and notes."""
    zones, respelt = one_spelling(zones, table.name)
    voting = (rows >= 0) & (zones != "")
    unit = rows[voting]
    measure, weight = _weights(territory, table, rows, used)
    votes = pd.DataFrame({"unit": unit, "zone": zones[voting], "weight": weight[voting], "rows": 1})
    held = votes.groupby(["unit", "zone"], as_index=False).sum()
    held["weight"] = held["weight"].round(9)
    # On a tie the names decide, so that the order of the rows does not.
    held = held.sort_values(["weight", "rows", "zone"], ascending=[False, False, True])
    first = ~held["unit"].duplicated()
    winner = np.full(len(territory), "", dtype=object)
    winner[held["unit"][first]] = held["zone"][first].to_numpy(dtype=object)
    notes = [note.message for note in respelt]
    if len(split := np.unique(held["unit"][~first])):
        notes.append(
            f"{table.name} puts {counted(len(split), 'unit')} in more than one zone: "
            f"{listing(territory.ids[split])}. Each goes to the zone with most of its {measure}."
        )
        most = held.groupby("unit")["weight"].transform("max")
        if len(tied := np.unique(held["unit"][~first & (held["weight"] == most)])):
            notes[-1] += (
                " On a tie, that is the one with more rows, or else the first by name: "
                f"{listing(territory.ids[tied])}."
            )
    kept = voting & (winner[rows] == zones)
    return np.where(kept, rows, -1), notes


def _weights(territory: Territory, table: Table, rows: Ints, used: list[str]) -> tuple[str, Floats]:
    """The load if the table has it; or an amount that was gathered from it, or a share; or rows."""
    own, spec = territory.table, territory.request or Spec()
    first = first_load(spec.balance, list(own.columns))
    matched = replace(table, frame=table.frame[rows >= 0])
    names = [name for name in table.frame.columns if not find_name(name, used)]
    # The rows that `where` kept out of the sums have no weight.
    counts = np.ones(len(rows), dtype=bool)
    for each in parse_conditions(spec.where):
        if not find_name(each.column, own.columns) and (column := table.find(each.column)):
            numbers = partial(table.numbers, column, negative=True, blanks=True)
            counts &= each.holds(table.column(column), numbers, [])

    def amounts(name: str) -> Floats:
        values = np.zeros(len(rows))
        values[rows >= 0] = np.nan_to_num(matched.numbers(name, negative=True, blanks=True))
        return values * counts

    def adds_up(name: str) -> bool:
        if (column := find_name(name, own.columns)) and own[column].dtype.kind in "iuf":
            with suppress(InputError):
                sums = pairs.sums(rows[rows >= 0], amounts(name)[rows >= 0], len(territory))
                return bool(np.allclose(sums, own[column].to_numpy(dtype=float, na_value=0)))
        return False

    if first and (name := find_name(first, names)):
        return name, amounts(name)
    if first != "count":
        for name in (*filter(adds_up, names), *filter(_SHARE.fullmatch, names)):
            with suppress(InputError):
                return name, amounts(name)
    return "rows", counts * 1.0
