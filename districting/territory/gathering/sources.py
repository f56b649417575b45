"""What `gather` names: layers, and the amounts to take from each."""

import os
import re
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Floats
from districting.errors import InputError, listing
from districting.files.cells import DOUBTFUL, as_texts, no_data_codes, parse_numbers
from districting.files.names import comma_separated, find_name, require_name
from districting.files.sources.paths import NoSuchPartError, split_part
from districting.naming import option
from districting.notes import Note
from districting.territory.geometry.locating import Layer, other_layer
from districting.territory.geometry.overlay import dimensions
from districting.territory.survey import is_named_as_code

COUNT = "count"
_COORDINATE = re.compile(r"easting|northing|point_[xy]", re.IGNORECASE)


class Amount(NamedTuple):
    name: str
    # For each row of the layer.
    values: Floats
    # Whether the user asked for a column of this name.
    wanted: bool


class Source(NamedTuple):
    layer: Layer
    of_points: bool
    amounts: list[Amount]


def read_sources(given: Any, encoding: str | None, notes: list[Note]) -> list[Source]:
    items = list(given) if isinstance(given, list | tuple) and not _is_pair(given) else [given]
    texts = [os.fspath(item) for item in items if isinstance(item, str | os.PathLike)]
    if twice := {text for text in texts if texts.count(text) > 1}:
        raise InputError(f"{option('gather')} names {listing(sorted(twice))} twice. Give it once.")
    return [_source(item, number, encoding, notes) for number, item in enumerate(items, 1)]


def _is_pair(item: Any) -> bool:
    """A layer with its columns, and not two layers."""
    if not isinstance(item, tuple) or len(item) != 2 or isinstance(item[0], tuple):
        return False
    return isinstance(item[1], list) or (
        isinstance(item[1], str) and not os.path.exists(split_part(item[1])[0])
    )


def _source(item: Any, number: int, encoding: str | None, notes: list[Note]) -> Source:
    item, columns = item if _is_pair(item) else (item, None)
    if isinstance(item, str | os.PathLike):
        layer, after_colon = _of_file(os.fspath(item), encoding, notes)
        columns = after_colon if columns is None else columns
    elif isinstance(item, pd.DataFrame | pd.Series):
        layer = other_layer(item, f"layer {number}", notes)
    else:
        raise InputError(
            f"gather takes a file, a frame or (frame, columns), not a {type(item).__name__}."
        )
    kinds = set(np.unique(dimensions(layer.geometry)).tolist()) - {-1}
    if kinds not in ({0}, {2}):
        held = " and ".join(("points", "lines", "polygons")[kind] for kind in sorted(kinds))
        raise InputError(
            f"{option('gather')} takes all points or all polygons, and {layer.name} has "
            f"{held or 'no shapes'}. Save one kind on its own, with points in the place of lines."
        )
    if layer.table.columns.has_duplicates:
        repeated = listing(layer.table.columns[layer.table.columns.duplicated()])
        raise InputError(f"{layer.name} has several columns named {repeated}. Rename them.")
    words = comma_separated(columns, layer.table.columns)
    of_points = kinds == {0}
    amounts = _named(layer, words, of_points, notes) if words else _likely(layer, notes)
    if of_points:
        amounts.append(Amount(COUNT, np.ones(len(layer.table)), True))
    if not amounts:
        raise InputError(
            f"{layer.name} has no column of amounts to gather. Name one, as in {layer.name}:COL. "
            f"It has {listing(layer.table.columns, 20) or 'no columns'}."
        )
    return Source(layer, of_points, amounts)


def _of_file(text: str, encoding: str | None, notes: list[Note]) -> tuple[Layer, str | None]:
    """What follows the last colon is a member, a layer or a sheet if there is one."""
    text = text if os.path.lexists(text) else text.removesuffix(":")
    path, part = split_part(text)
    head, _, tail = text.rpartition(":")
    marked = part is not None and split_part(head)[0] == path
    if not os.path.exists(path):
        raise InputError(f"{option('gather')} finds no file {text}.")
    # These formats have no parts, and so would not refuse a wrong one.
    if not (marked and path.suffix.lower() in (".parquet", ".geoparquet", ".feather")):
        try:
            layer = other_layer(text, path.name, notes, encoding)
        except NoSuchPartError:
            if not marked:
                raise
        else:
            if marked and find_name(tail, layer.table.columns):
                return layer, tail
            return layer._replace(name=PurePath(part).name if part else path.name), None
    path, part = split_part(head)
    return other_layer(head, PurePath(part).name if part else path.name, notes, encoding), tail


def _named(layer: Layer, words: list[Any], of_points: bool, notes: list[Note]) -> list[Amount]:
    """Each word is a column, or NEW=COLUMN."""
    amounts, columns = [], layer.table.columns
    for word in dict.fromkeys(map(str, words)):
        new, _, old = ("", "", word) if word in columns else word.rpartition("=")
        new, old = new.strip(), old.strip()
        if of_points and old == COUNT and not find_name(old, columns):
            amounts += [Amount(new, np.ones(len(layer.table)), True)] if new else []
        else:
            column = require_name(old, columns, layer.name)
            amounts.append(Amount(new or column, _numbers(layer, column, notes), True))
    return amounts


def _likely(layer: Layer, notes: list[Note]) -> list[Amount]:
    """The columns of numbers, less ids, codes and coordinates."""
    amounts, others = [], []
    for column, cells in layer.table.items():
        name = str(column)
        coded = not pd.api.types.is_numeric_dtype(cells) and any(
            re.match(r"0\d|[^\W\d]{5}", text) for text in as_texts(cells.iloc[:200])
        )
        if coded or is_named_as_code(name) or _COORDINATE.fullmatch(name) or cells.isna().all():
            others.append(name)
            continue
        try:
            amounts.append(Amount(name, _numbers(layer, name, notes), name == COUNT))
        except InputError:
            others.append(name)
    if others:
        message = (
            f"These columns of {layer.name} seem to be no amounts, and are not gathered: "
            f"{listing(others)}. Name those that you want after a colon."
        )
        notes.append(Note("gather", message))
    return amounts


def _numbers(layer: Layer, column: str, notes: list[Note]) -> Floats:
    cells, what = layer.table[column], f"{column} in {layer.name}"
    mark = "?" if column in layer.table.attrs.get(DOUBTFUL, ()) else None
    plain = pd.api.types.is_numeric_dtype(cells) and not np.isinf(cells.astype(float)).any()
    labels = np.empty(0) if plain else [f"row {row}" for row in range(1, len(cells) + 1)]
    values = parse_numbers(cells, labels, what, negative=True, blanks=True, codes=True, mark=mark)
    blank = np.isnan(values)
    values[blank] = 0
    if (coded := no_data_codes(values)).any():
        raise InputError(
            f"{what} has a code for no data, {values[coded][0]:.10g}, in the rows "
            f"{listing(np.flatnonzero(coded) + 1)}. Put an estimate there, or leave it blank."
        )
    if blank.any():
        rows = listing(np.flatnonzero(blank) + 1, 4)
        notes.append(Note("gather", f"{what} is blank, and counts as 0, in the rows {rows}."))
    return values
