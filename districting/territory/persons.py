"""How many of some people, such as incumbents, live in each unit."""

import os
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Floats
from districting.errors import InputError, concerning, listing, suggestion
from districting.files.cells import as_texts
from districting.files.names import find_name
from districting.files.sources.paths import exists
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory

_NOBODY = ("", "0", "no", "n", "false", "f", "none", "na", "n/a", "-", "vacant", "open")
# A home this near to a unit is in it: outlines are often simplified.
_ASTRAY_METRES = 50.0
_ONE = ("1", "yes", "y", "true", "t", "x")


@concerning("incumbents")
def persons_per_unit(territory: Territory, given: Any, notes: list[Note]) -> Floats:
    """From a column of counts, flags or names, or from a layer of points."""
    is_file = isinstance(given, str | os.PathLike) and exists(given)
    if isinstance(given, pd.DataFrame) or (is_file and given not in territory.table.columns):
        counts = _from_points(territory, given, notes)
    elif isinstance(given, str) and (column := find_name(given, territory.table.columns)):
        counts = _from_column(territory, column, notes)
    else:
        raise InputError(
            f"{option('incumbents')} takes a column of {territory.name} or a file of points, and "
            f"{given!r} is neither. {suggestion(str(given), territory.table.columns)}"
        )
    if not counts.any():
        raise InputError(
            f"{option('incumbents')} finds nobody in any unit. Check the column or the file."
        )
    return counts


def _from_column(territory: Territory, column: str, notes: list[Note]) -> Floats:
    cells = pd.Series(as_texts(territory.table[column])).str.strip().str.lower()
    flagged = cells.isin(_ONE).to_numpy(dtype=float)
    other = ~cells.isin(_NOBODY + _ONE).to_numpy()
    counts = pd.to_numeric(cells.where(other, "0"), errors="coerce").to_numpy(dtype=float)
    if np.isnan(counts[other]).all() and other.any():
        named = np.array([len([n for n in cell.split(";") if n.strip()]) for cell in cells]) * other
        message = f"{column} is read as names, parted by semicolons: {named.sum():,} in all."
        notes.append(Note("incumbents", message))
        return flagged + named
    if (wrong := ~(counts >= 0) | (counts % 1 != 0)).any():
        raise InputError(
            f"{option('incumbents', column)} must count people, and is not a whole number, 0 or "
            f"more, for {listing(territory.ids[wrong])}."
        )
    return flagged + counts


def _from_points(territory: Territory, source: Any, notes: list[Note]) -> Floats:
    from districting.territory.geometry.locating import units_at

    if territory.packed_shapes is None:
        raise InputError(f"{territory.name} has no shapes to place points in. Give a column.")
    rows = units_at(territory, source, option("incumbents"), notes, _ASTRAY_METRES)
    if len(outside := np.flatnonzero(rows < 0)):
        message = (
            f"These rows of {option('incumbents')} lie in no unit, and are left out: "
            f"{listing(outside + 1)}."
        )
        notes.append(Note("incumbents", message))
    return np.bincount(rows[rows >= 0], minlength=len(territory)).astype(np.float64)
