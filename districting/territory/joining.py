"""`join`: columns from a table, matched to the units by id."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from districting.arrays import Texts
from districting.errors import InputError, concerning, listing
from districting.files.cells import DOUBTFUL, as_texts
from districting.files.fields import STORED_AS, stored_as
from districting.files.keys import dropped_prefix, keys_in_parts, parts_named, run_together
from districting.files.names import find_name, require_name
from districting.files.tables import Table, TableSource, match_ids, read_table
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.attributes.alignment import (
    BY_POSITION,
    counts,
    has_ids,
    readings,
    remedy,
)
from districting.territory.columns import SHAPELESS, Shapeless, amounts_of, column_name
from districting.territory.core import Territory
from districting.territory.survey import id_columns, is_id_like, is_named_as_id

JoinSource: TypeAlias = TableSource | pd.Series | Mapping[Any, Any]

_ID_HEADER = re.compile(r"geo_?id\w*|ucgid|gisjoin|fips|id", re.IGNORECASE)


@concerning("join")
def with_join(
    territory: Territory, join: JoinSource, on: str | None, encoding: str | None
) -> Territory:
    """`on` is the table's key column, or LAYER_COLUMN=TABLE_COLUMN. Either may be A+B."""
    if isinstance(join, Mapping | pd.Series):
        join = _as_frame(join)
    if isinstance(join, pd.DataFrame) and on is None:
        on = _shared_ids(territory, join)
        join = join if on else _keyed(territory, join)
    ours, _, theirs = (on or territory.id_column).rpartition("=")
    table = read_table(join, encoding=encoding, expect=[theirs])
    own, unit_keys = _unit_keys(territory, ours, theirs)
    table, key = _with_key(table, theirs, unit_keys, guess=on is None and has_ids(territory))
    if own is None and key != territory.id_column and not has_ids(territory):
        message = (
            f"{key} in {table.name} is taken for the row number from 0. If it is not, give "
            f"{option('id')}."
        )
        table = replace(table, notes=(*table.notes, Note("join", message)))
    own = own or territory.id_column
    keys, lines = table.column(key), table.frame.index.to_numpy()
    place, places = pd.factorize(unit_keys)
    found = np.where(keys == "", -1, match_ids(places, keys))
    if (found < 0).all():
        raise InputError(
            f"No {key} in {table.name} ({listing(keys[:3])}) matches {own} in {territory.name} "
            f"({listing(unit_keys[:3])}). {_why_unmatched(keys)}"
        )
    twice = (found >= 0) & pd.Series(found).duplicated(keep=False).to_numpy()
    if twice.any():
        raise InputError(
            f"{table.name} repeats ids in {key}: {_located(keys[twice], lines[twice])}. "
            "Keep one row for each unit."
        )
    stray, row_of = found < 0, np.full(len(places), -1)
    row_of[found[found >= 0]] = np.flatnonzero(found >= 0)
    # Rows that match nothing, such as a total, must not decide what type a column has.
    matched = replace(table, frame=table.frame[found >= 0]).typed(keep=[key])
    matched.index = np.flatnonzero(found >= 0)
    kept = {own, territory.id_column}
    names = [name for name in matched if name != key and not find_name(name, kept)]
    brought = matched[names].reindex(row_of[place]).reset_index(drop=True)
    replaced = [old for name in names if (old := find_name(name, territory.table.columns))]
    merged = pd.concat([territory.table.drop(columns=replaced), brought], axis=1)
    merged.attrs = joined_attrs(territory.table, matched, replaced)
    if left_out := merged.attrs.get(SHAPELESS):
        # Rows for the units that have no shape are not strays, and may hold a load.
        earlier = left_out.amounts.drop(columns=replaced, errors="ignore")
        bare = np.where(found < 0, match_ids(earlier.index, keys), -1)
        if own == territory.id_column and (bare >= 0).any():
            more = amounts_of(table.frame.loc[bare >= 0, names]).groupby(bare[bare >= 0]).max()
            more = more.reindex(range(len(earlier))).set_axis(earlier.index)
            earlier, stray = pd.concat([earlier, more], axis=1), stray & (bare < 0)
        merged.attrs[SHAPELESS] = Shapeless(earlier)

    has_row = row_of[place] >= 0
    respelt = has_row & (keys[row_of[place]] != unit_keys)
    shared = has_row & (np.bincount(place)[place] > 1)
    prefix = dropped_prefix(unit_keys[respelt], keys[row_of[place]][respelt])
    despite = f"the prefix {prefix}" if prefix else "lost zeros or letter case"
    notes = [*table.notes]
    for what, units, advice in (
        (f"Matched to {table.name} despite {despite}", respelt, ""),
        (f"No row in {table.name}", ~has_row, "Their joined columns are blank."),
        (f"Sharing a row of {table.name}, as {own} repeats", shared, "Each has its whole values."),
    ):
        notes += unit_note("join", what, territory.ids[units], advice)
    if stray.any():
        message = f"Unmatched rows of {table.name} were left out ({stray.sum():,}): "
        message += f"{_located(keys[stray], lines[stray])}."
        notes.append(Note("unmatched", message, tuple(keys[stray])))
    if replaced:
        notes.append(Note("join", f"{table.name} replaces the layer's {listing(replaced)}."))
    return replace(territory, table=merged, notes=(*territory.notes, *notes))


def _as_frame(values: Mapping[Any, Any] | pd.Series) -> pd.DataFrame:
    if isinstance(values, pd.Series):
        if values.name is None:
            raise InputError("A Series to join needs a name for its column: rename('pop').")
        return values.to_frame()
    try:
        return pd.DataFrame(values)
    except (ValueError, TypeError) as error:
        raise InputError(
            "A dict to join holds columns of equal length, or values by id: {'pop': {id: value}}."
        ) from error


def _shared_ids(territory: Territory, frame: pd.DataFrame) -> str | None:
    """A column of ids that the frame and the layer both have."""
    titles, table = [str(title) for title in (*frame.columns, *frame.index.names)], territory.table
    if find_name(territory.id_column, titles):
        return territory.id_column
    shared = id_columns(table[[name for name in table if find_name(name, titles)]])
    return next((name for name in shared if is_id_like(table[name])), None)


def _keyed(territory: Territory, frame: pd.DataFrame) -> pd.DataFrame:
    """With a column of ids, from the frame's index if it has no such column."""
    column, titles = territory.id_column, [str(title) for title in frame.columns]
    if counts(frame.index):
        # Such an index may mean nothing, so any column that could hold the ids comes first.
        named = frame.set_axis(titles, axis=1).loc[:, ~frame.columns.duplicated()]
        if has_ids(territory) and _guessed_key(named, territory.ids):
            return frame
        if any(is_named_as_id(title) and title not in territory.table for title in titles):
            return frame
    found = readings(territory, frame)
    sure = len(found) == 1 and found[0].how != BY_POSITION
    if not sure or (counts(frame.index) and len(frame) != len(territory)):
        raise InputError(
            f"The table to join has no column {column!r}, and its index does not tell which unit "
            f"each row is. Name its column of ids with on=. {remedy(territory)}"
        )
    rows = found[0].rows
    strays = as_texts(f"index {label}" for label in frame.index)
    keyed = frame.reset_index(drop=True)
    keyed.insert(0, column, np.where(rows >= 0, territory.ids[rows], strays))
    if counts(frame.index):
        warnings.warn(
            f"The table to join has no column {column!r}, and is matched by its index, 0 to "
            f"{len(frame) - 1}. {remedy(territory)}",
            stacklevel=4,
        )
    return keyed


def _unit_keys(territory: Territory, ours: str, theirs: str) -> tuple[str | None, Texts]:
    """The layer's column to match, if it is not just the ids, and its values."""
    table = territory.table
    if parts := parts_named(ours or theirs, table.columns):
        return "+".join(parts), run_together(table, parts)
    own = column_name(territory, ours) if ours else find_name(theirs, table.columns)
    return own, as_texts(table[own]) if own else territory.ids


def _with_key(table: Table, wanted: str, ids: Texts, *, guess: bool) -> tuple[Table, str]:
    """The table with its column of keys, which may have to be put together, and that column."""
    if key := table.find(wanted):
        return table, key
    frame, notes = table.frame, table.notes
    if parts := parts_named(wanted, frame.columns):
        key, keys = "+".join(parts), run_together(frame, parts)
    elif guess and (guessed := _guessed_key(frame, ids)):
        key, keys = guessed
        notes += (Note("join", f"The ids of {table.name} are taken from {key}."),)
    else:
        try:
            return table, require_name(wanted, frame.columns, table.name)
        except InputError as error:
            raise InputError(f"{error} {option('on')} names the table's column of ids.") from None
    return replace(table, frame=frame.assign(**{key: keys}), notes=notes), key


def _guessed_key(frame: pd.DataFrame, ids: Texts) -> tuple[str, Texts] | None:
    for name in filter(_ID_HEADER.fullmatch, frame.columns):
        keys = as_texts(frame[name])
        # A column that only counts the rows would match ids that are small numbers.
        counting = set(keys) <= set(map(str, range(len(keys) + 1)))
        if not counting and (match_ids(ids, keys) >= 0).sum() > min(len(ids), len(keys)) / 2:
            return name, keys
    found = keys_in_parts(frame, ids)
    return found and ("+".join(found[0]), found[1])


def joined_attrs(own: pd.DataFrame, brought: pd.DataFrame, replaced: list[str]) -> dict[Any, Any]:
    stored = stored_as(own)
    types = {name: kind for name, kind in stored.types.items() if name not in replaced}
    doubtful = [*own.attrs.get(DOUBTFUL, ()), *brought.attrs.get(DOUBTFUL, ())]
    return {**own.attrs, DOUBTFUL: doubtful, STORED_AS: replace(stored, types=types)}


def _located(keys: Texts, lines: Texts) -> str:
    return listing(f"{key or 'blank'} (line {line})" for key, line in zip(keys, lines, strict=True))


def _why_unmatched(keys: Texts) -> str:
    if any(re.fullmatch(r"\d[.,]?\d*E\+\d+", key, re.IGNORECASE) for key in keys[:100]):
        return "A spreadsheet has rounded the ids: export the table again with them as text."
    return f"Name both columns, as in {option('on', 'LAYER_COLUMN=TABLE_COLUMN')}."
