"""Columns as numbers or as text, however they were stored."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from districting.arrays import Floats, Texts
from districting.errors import InputError, listing
from districting.files.cells import DOUBTFUL, as_texts, parse_numbers, possible_codes
from districting.files.fields import STORED_AS, stored_as
from districting.files.keys import parts_named, run_together
from districting.files.names import find_name, require_name
from districting.notes import Note
from districting.territory.core import Territory
from districting.territory.labels import one_spelling

# The key of a `Shapeless` in a table's `attrs`.
SHAPELESS = "shapeless"


@dataclass(frozen=True, eq=False)
class Shapeless:
    """The amounts, by id, of the rows that were left out for having no shape."""

    amounts: pd.DataFrame

    def __deepcopy__(self, memo: Any) -> "Shapeless":
        # pandas copies `attrs` at every step.
        return self


def amounts_of(rows: pd.DataFrame) -> pd.DataFrame:
    """The columns that hold only numbers and blanks, as numbers."""
    found = {}
    for name, cells in rows.items():
        with suppress(InputError):
            if not pd.api.types.is_bool_dtype(cells):
                found[str(name)] = parse_numbers(
                    cells, range(len(rows)), "", negative=True, blanks=True, codes=True, mark="."
                )
    return pd.DataFrame(found, index=range(len(rows)))


def column_name(territory: Territory, column: str) -> str:
    columns = territory.table.columns
    # A long table gives pop_2020, which its year alone may name.
    if str(column).isdecimal() and not find_name(column, columns):
        years = [name for name in columns if name.endswith(f"_{column}")]
        column = years[0] if len(years) == 1 else column
    return require_name(column, columns, territory.name)


def with_columns(territory: Territory, brought: pd.DataFrame, source: str, kind: str) -> Territory:
    """New columns, which replace any of the same name, with a note of this kind."""
    table, stored = territory.table, stored_as(territory.table)
    replaced = [old for name in brought.columns if (old := find_name(name, table.columns))]
    merged = pd.concat([table.drop(columns=replaced), brought], axis=1)
    types = {name: kind for name, kind in stored.types.items() if name not in replaced}
    doubtful = [*table.attrs.get(DOUBTFUL, ()), *brought.attrs.get(DOUBTFUL, ())]
    merged.attrs = {**table.attrs, DOUBTFUL: doubtful, STORED_AS: replace(stored, types=types)}
    if left_out := merged.attrs.get(SHAPELESS):
        merged.attrs[SHAPELESS] = Shapeless(
            left_out.amounts.drop(columns=replaced, errors="ignore")
        )
    notes = [Note(kind, f"{source} replaces the layer's {listing(replaced)}.")] if replaced else []
    return replace(territory, table=merged, notes=(*territory.notes, *notes))


def first_load(balance: Sequence[str], columns: list[str]) -> str | None:
    if not balance:
        return None
    name = balance[0] if balance[0] in columns else re.sub(r":[^:]*$", "", balance[0])
    return name if name in ("area", "units") else find_name(name, columns) or name


def numbers(
    territory: Territory, column: str, *, negative: bool = False, blanks: bool = False
) -> Floats:
    """A column that is put to use, so that what may be a code for no data is worth a warning."""
    name = column_name(territory, column)
    values = _parsed(territory, name, negative=negative, blanks=blanks)
    if doubt := possible_codes(values, territory.ids, name):
        warnings.warn(doubt, stacklevel=1)
    return values


def _parsed(territory: Territory, name: str, **allowed: bool) -> Floats:
    mark = "?" if name in territory.table.attrs.get(DOUBTFUL, ()) else None
    return parse_numbers(territory.table[name], territory.ids, name, mark=mark, **allowed)


def loads(territory: Territory, column: str, *, quietly: bool = False) -> Floats:
    """Amounts to share out among zones, none of which may lie on a row that has no shape."""
    name, left_out = column_name(territory, column), territory.table.attrs.get(SHAPELESS)
    if left_out is not None and name in left_out.amounts:
        held = left_out.amounts[name]
        if (held > 0).any():
            raise InputError(
                f"Geometry is missing for {listing(held.index[held > 0])}, where {name} is above "
                "0. Give those units a shape or coordinates, or remove their rows."
            )
    return _parsed(territory, name) if quietly else numbers(territory, name)


def texts(
    territory: Territory, column: str, *, blanks: bool = False, notes: list[Note] | None = None
) -> Texts:
    """The labels in a column or in A+B, each in one spelling.

    What was merged is appended to `notes`, or without them is a warning.
    """
    if parts := parts_named(column, territory.table.columns):
        name, values = "+".join(parts), run_together(territory.table, parts, "-")
    else:
        name = column_name(territory, column)
        values = as_texts(territory.table[name])
    if not blanks and (values == "").any():
        raise InputError(
            f"{name} is blank for {listing(territory.ids[values == ''])}. "
            "Fill it in, or choose another column."
        )
    if name == territory.id_column:
        return values
    values, said = one_spelling(values, name)
    if notes is None:
        for note in said:
            warnings.warn(note.message, stacklevel=2)
    else:
        notes += said
    return values
