"""A source's rows as units with ids."""

import os
from typing import Any

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Texts
from districting.errors import InputError, listing
from districting.files import limits
from districting.files.cells import as_texts
from districting.files.graphs import KEY
from districting.files.keys import parts_named, rounding_advice, run_together
from districting.files.names import find_name, require_name
from districting.files.sources.paths import locate
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory
from districting.territory.survey import id_columns

# The key of an `_Origin` in a table's `attrs`.
_ORIGIN = "origin"


def located(source: Any, layer: str | None) -> tuple[Any, str | None]:
    """A local file as a Path, which may go on to a member of an archive."""
    if isinstance(source, str | os.PathLike):
        return locate(source), layer
    if not isinstance(source, pd.DataFrame | pd.Series) and not hasattr(source, "read"):
        raise InputError(
            f"Units come from a file or a GeoDataFrame, not from a {type(source).__name__}."
        )
    return source, layer


def attributes_and_geometry(
    source: Any, id: str | None, layer: str | None, encoding: str | None
) -> Any:
    """The attributes, the geometry, and the notes, with one row for each unit."""
    import geopandas as gpd

    from districting.files.places import read_places
    from districting.territory.attributes import rows

    frame, notes = read_places(source, id=id, layer=layer, encoding=encoding)
    plain = [not isinstance(kind, gpd.array.GeometryDtype) for kind in frame.dtypes]
    table, geometry = pd.DataFrame(frame).loc[:, plain], frame.geometry
    table.attrs = dict(frame.attrs)
    in_memory = isinstance(source, pd.DataFrame | pd.Series)
    if len(table) and table.columns.is_unique:
        if id is not None and (ids := _given_ids(table, id)) is not None:
            table, geometry, merged = rows.merge_pieces(table, geometry, ids)
            notes = notes + merged
        ids = as_texts(rows.row_numbers(table)) if id is None else _given_ids(table, id)
        if ids is not None:
            table, geometry, dropped = rows.drop_shapeless(table, geometry, ids)
            notes = notes + dropped + (rows.repeated_rows(table) if id is None else [])
    kept = table.attrs.pop(rows.KEPT, None)
    index = source.index if in_memory and len(source) == len(frame) else None
    if kept is not None:
        # A frame read from the same file has these numbers as its index.
        index = pd.Index(kept.rows) if index is None else index[kept.rows]
    table.attrs[_ORIGIN] = _Origin(index, None if kept is None else kept.rows)
    return table, geometry, notes


class _Origin:
    """The index that the user knows the rows by, and their numbers where some are gone."""

    def __init__(self, index: pd.Index | None, rows: Any) -> None:
        self.index, self.rows = index, rows

    def __deepcopy__(self, memo: Any) -> "_Origin":
        return self


def _with_levels(table: pd.DataFrame) -> pd.DataFrame:
    levels = [level for level in table.index.names if level is not None and level not in table]
    return (table.reset_index(levels) if levels else table).rename(columns=str)


def _given_ids(table: pd.DataFrame, id: str) -> Texts | None:
    named = _with_levels(table)
    if parts := parts_named(id, named.columns):
        return run_together(named, parts)
    column = find_name(id, named.columns)
    return None if column is None or named.columns.has_duplicates else as_texts(named[column])


def units_of(table: pd.DataFrame, id: str | None, name: str, notes: list[Note]) -> Territory:
    """A territory with attributes and ids, which are not checked yet, and no graph."""
    if not len(table):
        raise InputError(f"{name} has no units.")
    limits.check_units(len(table), name)
    table = _with_levels(table).reset_index(drop=True)
    origin = table.attrs.pop(_ORIGIN, _Origin(None, None))
    if table.columns.has_duplicates:
        repeated = listing(table.columns[table.columns.duplicated()])
        raise InputError(f"{name} has several columns named {repeated}. Rename them.")
    if key := table.attrs.pop(KEY, None):
        # The file has ids but no name for them, so `id` gives one.
        id = id or key
        table = table.rename(columns={key: id})
    if id is None:
        numbers = range(len(table)) if origin.rows is None else origin.rows
        column, ids = "unit", as_texts(map(str, numbers))
    else:
        parts = parts_named(id, table.columns)
        column = "+".join(parts) or require_name(id, table.columns, name, "id")
        table[column] = ids = run_together(table, parts) if parts else as_texts(table[column])
    return Territory(
        ids, column, table, pairs.distinct([]), notes=tuple(notes), name=name, index=origin.index
    )


def check_ids(territory: Territory) -> None:
    table, column, ids = territory.table, territory.id_column, pd.Series(territory.ids)
    if (blank := ids == "").any():
        fault = f"{column} is blank in the rows {listing(np.flatnonzero(blank))} (from 0)"
        last = f"or leave {option('id')} out to number the rows."
    elif ids.duplicated().any():
        from districting.territory.attributes.rows import differing

        if advice := rounding_advice(territory.ids):
            raise InputError(f"{column} in {territory.name} has repeated ids. {advice}", field="id")

        fault = f"{column} has repeated ids: {listing(ids[ids.duplicated()].unique())}"
        last = f"or name several that are unique together, as in {option('id', 'COUNTY+TRACT')}."
        if apart := differing(table, ids.to_numpy(dtype=object)):
            last += (
                f" Polygons of one id are merged if they agree, but {listing(apart, 4)} differs."
            )
    else:
        return
    others = id_columns(table)
    choose = (
        f"Choose a unique column with {option('id')} ({listing(others, 4)})"
        if others
        else "Correct it"
    )
    raise InputError(f"{fault}. {choose}, {last}", field="id")
