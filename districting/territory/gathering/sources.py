"""What `gather` names: layers, and the amounts to take from each."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Bools, Floats, Ints, Texts
from districting.errors import InputError, concerning, listing
from districting.files.cells import DOUBTFUL, as_texts, no_data_codes, parse_numbers, possible_codes
from districting.files.names import comma_separated, find_name, require_name
from districting.files.places import NoPositionsError
from districting.files.sources.paths import NoSuchPartError, split_part
from districting.files.tables.workbooks import EVERY_SHEET
from districting.naming import option
from districting.notes import Note
from districting.spec.reading import is_layer_with_columns
from districting.territory.attributes.conditions import meeting
from districting.territory.attributes.keyed import TableOptions, fits, read_keyed
from districting.territory.attributes.long_tables import (
    contest_columns,
    repeats_of_merged,
    without_subtotals,
)
from districting.territory.core import Territory
from districting.territory.gathering.pieces import with_pieces_merged
from districting.territory.geometry.locating import Layer, other_layer
from districting.territory.geometry.overlay import dimensions
from districting.territory.survey import is_named_as_code

COUNT = "count"
_COORDINATE = re.compile(r"easting|northing|point_[xy]", re.IGNORECASE)


class _CodedError(InputError):
    """A column of amounts has a code for no data."""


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
    # The rows that count. The amounts of the others are 0.
    counted: Bools
    # For a table with ids in the place of shapes: each row's key, and its unit or -1.
    keys: Texts = np.empty(0, dtype=object)
    units: Ints | None = None

    def for_units(self, kept: Bools) -> "Source":
        """Where only these units remain, the rows of the others no longer count."""
        if self.units is None:
            return self
        units = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)[self.units]
        return self._replace(units=units, counted=self.counted & ((units >= 0) | (self.units < 0)))


class _Request(NamedTuple):
    territory: Territory
    options: TableOptions
    notes: list[Note]


@concerning("gather")
def read_sources(
    territory: Territory, items: Sequence[Any], options: TableOptions
) -> tuple[list[Source], list[Note]]:
    request = _Request(territory, options, [])
    texts = [os.fspath(item) for item in items if isinstance(item, str | os.PathLike)]
    if twice := {text for text in texts if texts.count(text) > 1}:
        raise InputError(f"{option('gather')} names {listing(sorted(twice))} twice. Give it once.")
    return [_source(item, n, request) for n, item in enumerate(items, 1)], request.notes


def _source(item: Any, number: int, request: _Request) -> Source:
    item, columns = item if is_layer_with_columns(item) else (item, None)
    if isinstance(item, str | os.PathLike):
        source, after_colon = _of_file(os.fspath(item), request)
        columns = after_colon if columns is None else columns
    elif isinstance(item, pd.DataFrame | pd.Series):
        source = _read(item, f"layer {number}", request)
    else:
        raise InputError(
            f"gather takes a file, a frame or (frame, columns), not a {type(item).__name__}."
        )
    layer, notes = source.layer, request.notes
    if layer.table.columns.has_duplicates:
        repeated = listing(layer.table.columns[layer.table.columns.duplicated()])
        raise InputError(f"{layer.name} has several columns named {repeated}. Rename them.")
    words = comma_separated(columns, layer.table.columns)
    source = _filtered(source, words, request)
    amounts = _named(source, words, notes) if words else _likely(source, notes)
    if source.of_points:
        amounts.append(Amount(COUNT, source.counted.astype(float), True))
    if not amounts:
        raise InputError(
            f"{layer.name} has no column of amounts to gather. Name one, as in {layer.name}:COL. "
            f"It has {listing(layer.table.columns, 20) or 'no columns'}."
        )
    if not source.of_points:
        layer, again = with_pieces_merged(layer, {a.name: a.values for a in amounts}, notes)
        amounts = [amount._replace(values=amount.values * ~again) for amount in amounts]
        source = source._replace(layer=layer, counted=source.counted & ~again)
    return source._replace(amounts=amounts)


def _read(item: Any, name: str, request: _Request) -> Source:
    """With no amounts yet. Positions come before ids, unless `on` names the ids."""
    notes: list[Note] = []
    try:
        layer = other_layer(item, name, notes, request.options.encoding)
    except NoPositionsError:
        return _of_table(pd.DataFrame(item) if isinstance(item, pd.Series) else item, name, request)
    keyed = any(fits(on, layer.table.columns) for on in request.options.unused_on)
    bare = request.territory.packed_geometry is None and fits(
        request.territory.id_column, layer.table
    )
    if keyed or bare:
        return _of_table(item, name, request)
    request.notes.extend(notes)
    kinds = set(np.unique(dimensions(layer.geometry)).tolist()) - {-1}
    if kinds not in ({0}, {2}):
        held = " and ".join(("points", "lines", "polygons")[kind] for kind in sorted(kinds))
        raise InputError(
            f"{option('gather')} takes all points or all polygons, and {name} has "
            f"{held or 'no shapes'}. Save one kind on its own, with points in the place of lines."
        )
    return Source(layer, kinds == {0}, [], np.ones(len(layer.table), dtype=bool))


def _of_table(item: Any, name: str, request: _Request) -> Source:
    """Each row counts as a point in the unit whose id it has."""
    territory = request.territory
    try:
        keyed = read_keyed(territory, item, request.options)
    except NoSuchPartError:
        raise
    except InputError as error:
        raise InputError(
            f"{error} A table with no coordinates, such as lon and lat, needs the units' ids."
        ) from None
    table, rows = keyed.table, keyed.of_row
    if len(keyed.places) < len(territory):
        raise InputError(
            f"{keyed.own} repeats in {territory.name}, so a row of {name} would count for several "
            f"units. Give {option('on')} a column that tells them apart."
        )
    request.notes.extend(table.notes)
    request.options.matches.append(keyed.match("gather"))
    keys = table.column(keyed.key)
    group = pd.factorize(np.where(rows < 0, keys, keyed.places[rows]))[0]
    labels = [column for column in table.frame.columns if column != keyed.key]
    counted = without_subtotals(table, group, labels, always=False)
    if not counted.all():
        message = f"In {name}, a unit's row of totals counts in the place of its other rows."
        request.notes.append(Note("gather", message))
    counted &= np.arange(len(rows)) < len(table.without_total().frame)
    frame = table.frame[labels].copy()
    for column in labels if counted.all() else ():
        frame.loc[repeats_of_merged(table.column(column), group), column] = ""
    typed = replace(table, frame=frame).typed()
    typed.index = table.frame.index
    return Source(Layer(name, typed, None), True, [], counted, keys, rows)


def _of_file(text: str, request: _Request) -> tuple[Source, str | None]:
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
            source = _read(text, path.name, request)
        except NoSuchPartError:
            if not marked:
                raise
        else:
            if marked and find_name(tail, source.layer.table.columns):
                return source, tail
            return source._replace(layer=source.layer._replace(name=_title(text))), None
    return _read(head, _title(head), request), tail


def _title(text: str) -> str:
    path, part = split_part(text)
    return PurePath(part).name if part and part != EVERY_SHEET else path.name


def _filtered(source: Source, words: list[Any], request: _Request) -> Source:
    """A condition on a column that is gathered is about the units' sums, and not about rows."""
    layer = source.layer
    gathered = [str(word).partition("=")[0].strip() for word in words]
    if request.options.conditions and not words:
        gathered = [amount.name for amount in _likely(source, [])]
    others = [name for name in layer.table.columns if not find_name(name, [*gathered, COUNT])]
    conditions, values = request.options.take_conditions(others), partial(_parsed, source)
    counted = source.counted & meeting(
        conditions, layer.table, values, "row", layer.name, request.notes
    )
    for name in contest_columns(layer.table.columns) if source.units is not None else ():
        if len(found := pd.unique(as_texts(layer.table[name][counted]))) > 1:
            message = (
                f"{layer.name} is added up over every {name}: {listing(found, 4)}. "
                f"{option('where', f'{name}={found[0]}')} takes only one."
            )
            request.notes.append(Note("gather", message))
    return source._replace(counted=counted)


def _named(source: Source, words: list[Any], notes: list[Note]) -> list[Amount]:
    """Each word is a column, or NEW=COLUMN."""
    amounts, layer, columns = [], source.layer, source.layer.table.columns
    for word in dict.fromkeys(map(str, words)):
        new, _, old = ("", "", word) if word in columns else word.rpartition("=")
        new, old = new.strip(), old.strip()
        if source.of_points and old == COUNT and not find_name(old, columns):
            amounts += [Amount(new, source.counted.astype(float), True)] if new else []
        else:
            column = require_name(old, columns, layer.name)
            amounts.append(Amount(new or column, _numbers(source, column, notes), True))
    return amounts


def _likely(source: Source, notes: list[Note]) -> list[Amount]:
    """The columns of numbers, less ids, codes and coordinates."""
    amounts, others, layer = [], [], source.layer
    for column, cells in layer.table.items():
        name = str(column)
        coded = not pd.api.types.is_numeric_dtype(cells) and any(
            re.match(r"0\d|[^\W\d]{5}", text) for text in as_texts(cells.iloc[:200])
        )
        if coded or is_named_as_code(name) or _COORDINATE.fullmatch(name) or cells.isna().all():
            others.append(name)
            continue
        try:
            amounts.append(Amount(name, _numbers(source, name, notes), name == COUNT))
        except _CodedError as error:
            notes.append(Note("gather", f"{error} Until then it is not gathered."))
        except InputError:
            others.append(name)
    if others:
        message = (
            f"These columns of {layer.name} seem to be no amounts, and are not gathered: "
            f"{listing(others)}. Name those that you want after a colon."
        )
        notes.append(Note("gather", message))
    return amounts


def _labels(layer: Layer, rows: Any) -> list[str]:
    """A table's lines, or a layer's rows from 1."""
    if layer.geometry is None:
        return [f"line {line}" for line in layer.table.index[rows]]
    return [f"row {row + 1}" for row in np.arange(len(layer.table))[rows]]


def _parsed(source: Source, column: str, *, codes: bool = False) -> Floats:
    """NaN for a blank, and for a row that does not count."""
    layer = source.layer
    cells, what = layer.table[column], f"{column} in {layer.name}"
    cells = cells if source.counted.all() else cells.where(source.counted)
    mark = "?" if column in layer.table.attrs.get(DOUBTFUL, ()) else None
    labels = partial(_labels, layer)
    return parse_numbers(cells, labels, what, negative=True, blanks=True, codes=codes, mark=mark)


def _numbers(source: Source, column: str, notes: list[Note]) -> Floats:
    layer, what = source.layer, f"{column} in {source.layer.name}"
    values = _parsed(source, column, codes=True)

    def rows(chosen: Bools, most: int) -> str:
        numbers = (
            layer.table.index[chosen] if layer.geometry is None else np.flatnonzero(chosen) + 1
        )
        return f"the {'lines' if layer.geometry is None else 'rows'} {listing(numbers, most)}"

    if (coded := no_data_codes(values)).any():
        raise _CodedError(
            f"{what} has a code for no data, {values[coded][0]:.10g}, in {rows(coded, 8)}. Put an "
            "estimate there, or leave it blank."
        )
    if doubt := possible_codes(values, partial(_labels, layer), what):
        notes.append(Note("gather", doubt))
    if (blank := np.isnan(values) & source.counted).any():
        notes.append(Note("gather", f"{what} is blank, and counts as 0, in {rows(blank, 4)}."))
    return np.nan_to_num(values)
