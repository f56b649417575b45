"""A polygon on several rows, each of which repeats the amounts of the whole."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting.arrays import Bools, Floats, Ints, Texts
from districting.errors import listing
from districting.files.cells import as_texts
from districting.notes import Note
from districting.territory.attributes.rows import unit_columns
from districting.territory.geometry.locating import Layer
from districting.territory.survey import is_id_like, is_named_as_code


def with_pieces_merged(
    layer: Layer, amounts: Mapping[str, Floats], notes: list[Note]
) -> tuple[Layer, Bools]:
    """The first row of each such polygon gets its whole shape. Also gives the further rows.

    Rows are pieces if they agree in all their labels, and those tell most rows apart. Where that
    is less sure, a note names them.
    """
    table, none = layer.table, np.zeros(len(layer.table), dtype=bool)
    own = unit_columns(table)
    values = pd.DataFrame(
        {name: v for name, v in amounts.items() if name in own or name not in table}
    )
    if values.empty or not (values.duplicated() & values.any(axis=1)).any():
        return layer, none
    names = [n for n in own if n not in amounts and (is_id_like(table[n]) or is_named_as_code(n))]
    labels = {name: as_texts(table[name]) for name in names}
    alike, filled = (
        _groups([values[name].to_numpy() for name in values]),
        values.any(axis=1).to_numpy(),
    )
    for chosen in (names, *([name] for name in names)):
        group = _groups([alike, *(labels[name] for name in chosen)])
        distinct = group.max() + 1
        named = bool(chosen) and _groups([labels[name] for name in chosen]).max() + 1 == distinct
        repeated = (np.bincount(group)[group] > 1) & filled
        # With no labels, several amounts are hardly the same by chance, unless they are small.
        if not chosen and values.shape[1] > 1:
            named, repeated = True, repeated & (values.sum(axis=1).to_numpy() > 100)
        if not (named and repeated.any() and distinct >= len(table) / 2):
            continue
        pieces = pd.Series(np.flatnonzero(repeated)).groupby(group[repeated]).agg(list).tolist()
        shown = listing((_described(rows, labels, chosen) for rows in pieces), 4)
        if chosen and chosen is names:
            message = (
                f"These rows of {layer.name} have the same attributes, and count once, as pieces "
                f"of one polygon: {shown}. If each has amounts of its own, give them different "
                "names."
            )
            notes.append(Note("gather", message))
            return _merged(layer, pieces)
        message = (
            f"These rows of {layer.name} have the same amounts, and each counts in full: {shown}. "
            "If they are pieces of one polygon, dissolve them into one row."
        )
        notes.append(Note("gather", message))
        break
    return layer, none


def _groups(columns: list[np.ndarray]) -> Ints:
    group = np.zeros(len(columns[0]), dtype=np.int64)
    for cells in columns:
        group = pd.factorize(group * len(group) + pd.factorize(cells)[0])[0]
    return group


def _described(rows: list[int], labels: Mapping[str, Texts], names: list[str]) -> str:
    label = " ".join(labels[name][rows[0]] for name in names[:2])
    return " and ".join(str(row + 1) for row in rows[:6]) + (f" ({label})" if label else "")


def _merged(layer: Layer, pieces: list[list[int]]) -> tuple[Layer, Bools]:
    shapes, again = layer.geometry.to_numpy().copy(), np.zeros(len(layer.table), dtype=bool)
    for first, *others in pieces:
        valid = shapely.make_valid(
            shapes[[first, *others]], method="structure", keep_collapsed=False
        )
        shapes[first], again[others] = shapely.union_all(valid), True
    return layer._replace(geometry=gpd.GeoSeries(shapes, crs=layer.geometry.crs)), again
