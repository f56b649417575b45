"""Rows that are not one unit each: a unit on several rows, and rows with no shape."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting.arrays import Bools, Ints, Texts
from districting.errors import listing
from districting.files.cells import as_texts
from districting.files.fields import STORED_AS, StoredAs, stored_as
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.columns import SHAPELESS, Shapeless, amounts_of
from districting.territory.survey import (
    id_columns,
    is_named_as_id,
    is_named_as_load,
    is_named_as_row_number,
)

# The key, in a table's `attrs`, of the input's row numbers where some rows are gone.
KEPT = "kept"

# The measures of a unit's pieces, which add up.
_PIECE_MEASURE = re.compile(
    r"shape[_.]*(st)?(area|len\w*)\W*|st_(area|length|perimeter)\w*|area|perimeter", re.IGNORECASE
)

Rows = tuple[pd.DataFrame, gpd.GeoSeries, list[Note]]


class Kept:
    """Row numbers, which pandas must not copy at every step as it does the rest of `attrs`."""

    def __init__(self, rows: Ints) -> None:
        self.rows = rows

    def __deepcopy__(self, memo: Any) -> "Kept":
        return self


def row_numbers(table: pd.DataFrame) -> Ints:
    return table.attrs[KEPT].rows if KEPT in table.attrs else np.arange(len(table))


def _only(table: pd.DataFrame, geometry: gpd.GeoSeries, keep: Bools) -> tuple[Any, Any]:
    stored, rest = stored_as(table), table[keep].copy()
    rest.attrs[KEPT] = Kept(row_numbers(table)[keep])
    if stored.feature_ids is not None:
        rest.attrs[STORED_AS] = StoredAs(stored.types, stored.feature_ids[keep])
    return rest, geometry[keep]


def differing(table: pd.DataFrame, ids: Texts) -> list[str]:
    """The columns in which rows of one id disagree."""
    rows = np.flatnonzero(pd.Series(ids).duplicated(keep=False))
    group = pd.factorize(ids[rows])[0]
    first = np.unique(group, return_index=True)[1][group]
    cells = ((name, as_texts(table[name].iloc[rows])) for name in unit_columns(table))
    return [name for name, texts in cells if (texts != texts[first]).any()]


def unit_columns(table: pd.DataFrame) -> list[Any]:
    """All but what a GIS keeps for each piece of a unit."""
    return [
        name
        for name, kind in table.dtypes.items()
        if not is_named_as_row_number(str(name))
        and not (_PIECE_MEASURE.fullmatch(str(name)) and pd.api.types.is_float_dtype(kind))
    ]


def merge_pieces(table: pd.DataFrame, geometry: gpd.GeoSeries, ids: Texts) -> Rows:
    """Polygons with one id and the same attributes become one unit. Others are left to refuse."""
    again = pd.Series(ids).duplicated().to_numpy()
    if not again.any() or (ids == "").any() or differing(table, ids):
        return table, geometry, []
    rows = np.flatnonzero(pd.Series(ids).duplicated(keep=False))
    shapes = geometry.to_numpy().copy()
    drawn = shapes[rows][~shapely.is_missing(shapes[rows])]
    if (shapely.get_dimensions(drawn) < 2).any() or not np.isfinite(
        shapely.get_coordinates(drawn)
    ).all():
        return table, geometry, []
    table, kept = table.copy(), unit_columns(table)
    for places in pd.Series(rows).groupby(ids[rows]).indices.values():
        pieces = shapely.make_valid(shapes[rows[places]], method="structure", keep_collapsed=False)
        shapes[rows[places[0]]] = shapely.union_all(pieces)
    for name in [n for n in table if n not in kept and _PIECE_MEASURE.fullmatch(str(n))]:
        table[name] = table[name].groupby(ids).transform("sum")
    whole = gpd.GeoSeries(shapes, index=geometry.index, crs=geometry.crs, name=geometry.name)
    what = "On several rows with the same attributes, and merged"
    notes = unit_note("merged", what, pd.unique(ids[again]), "Their amounts count once.")
    return *_only(table, whole, ~again), notes


def repeated_rows(table: pd.DataFrame) -> list[Note]:
    """Where no id is given: rows that repeat another in everything, a likely id included."""
    own = table[unit_columns(table)]
    names = [
        name
        for name in own
        if is_named_as_id(str(name)) or not pd.api.types.is_numeric_dtype(own[name])
    ]
    for name in sorted(names, key=lambda name: not is_named_as_id(str(name))):
        ids = as_texts(own[name])
        again = pd.Series(ids).duplicated().to_numpy()
        if not again.any():
            # Every row differs from the others.
            return []
        few = again.sum() <= len(ids) / (2 if is_named_as_id(str(name)) else 4)
        if few and not differing(own, ids) and id_columns(own.loc[~again, [name]]):
            numbers = row_numbers(table)
            rows = np.flatnonzero(pd.Series(ids).duplicated(keep=False))
            groups = pd.Series(numbers[rows]).groupby(ids[rows], sort=False)
            shown = listing(f"{' and '.join(map(str, rows))} ({id})" for id, rows in groups)
            message = (
                f"These rows (from 0) have the same attributes, and each counts in full: {shown}. "
                f"If they are pieces of one unit, give {option('id', name)}, which merges them."
            )
            return [Note("repeated", message, tuple(map(str, numbers[rows])))]
    return []


def drop_shapeless(table: pd.DataFrame, geometry: gpd.GeoSeries, ids: Texts) -> Rows:
    """Leave out rows with no shape that hold nothing, as a water tract clipped to the shore.

    Which column is the load is not known yet, so what each row does hold is kept for then.
    """
    shapes = geometry.to_numpy()
    bare = np.flatnonzero(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    if len(bare) in (0, len(shapes)):
        return table, geometry, []
    amounts = amounts_of(table.iloc[bare])
    loads = amounts[[name for name in amounts if is_named_as_load(str(name))]]
    counts = amounts[[n for n in amounts if pd.api.types.is_numeric_dtype(table[n])]]
    # A row with no 0 or blank anywhere gives no sign of being empty.
    empty = ((amounts == 0).any(axis=1) | counts.isna().any(axis=1)) & ~(loads > 0).any(axis=1)
    if not empty.any():
        return table, geometry, []
    gone = bare[empty.to_numpy()]
    table, geometry = _only(table, geometry, ~np.isin(np.arange(len(shapes)), gone))
    table.attrs[SHAPELESS] = Shapeless(amounts[empty].set_axis(ids[gone]))
    return table, geometry, unit_note("shapeless", "Left out, with no shape and no load", ids[gone])
