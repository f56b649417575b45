"""`detach`: the units that count toward their zone but need not touch it."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Bools, Ints, Texts
from districting.build.options.locks import read_pairs
from districting.errors import InputError, listing
from districting.files.names import find_name
from districting.files.sources.paths import exists
from districting.files.tables import match_ids, read_table
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory
from districting.territory.graphs.water import flagged, units_where


def read_detached(territory: Territory, given: Sequence[Any], notes: list[Note]) -> Bools | None:
    detached = np.zeros(len(territory), dtype=bool)
    for item in given:
        detached[_units(territory, item, notes)] = True
    if detached.all():
        raise InputError(f"{option('detach')} names every unit. Use {option('no_contiguity')}.")
    if not detached.any():
        notes.append(Note("detach", f"{option('detach')} matches no unit, and changes nothing."))
    return detached if detached.any() else None


def _units(territory: Territory, item: Any, notes: list[Note]) -> Ints | Bools:
    if isinstance(item, pd.Series):
        units, marks, _ = read_pairs(territory, [item], "detach", notes)
        if (flags := flagged(np.array(marks, dtype=object))) is None:
            raise InputError(f"A Series for {option('detach')} must hold true and false.")
        return units[flags]
    columns = [*territory.table.columns, territory.id_column]
    if isinstance(item, str) and any(find_name(n, columns) for n in (item, item.partition("=")[0])):
        return units_where(territory, item, "detach", "detached")
    if isinstance(item, str) and not exists(item):
        if (rows := match_ids(territory.ids, np.array([item], dtype=object)))[0] < 0:
            raise InputError(
                f"{option('detach')} takes a column of yes and no, COLUMN=VALUE, a table of ids or "
                f"a unit's id; {item} is none of them."
            )
        return rows
    if not isinstance(item, str | os.PathLike | pd.DataFrame):
        raise InputError(f"{option('detach')} takes a column, a table, a Series or units' ids.")
    keys = _listed(territory, item, notes)
    if ((rows := match_ids(territory.ids, keys)) < 0).any():
        raise InputError(
            f"In {option('detach')}, no unit has {territory.id_column} {listing(keys[rows < 0])}. "
            f"Correct that, or use {option('id')} to name the column that holds the ids."
        )
    return rows


def _listed(territory: Territory, source: Any, notes: list[Note]) -> Texts:
    table = read_table(source, header=territory.ids)
    notes += table.notes
    keys = table.column(table.find(territory.id_column, "id", "unit") or table.frame.columns[0])
    return keys[keys != ""]
