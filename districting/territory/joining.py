"""`join`: columns from a table, matched to the units by id."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Bools
from districting.errors import InputError, concerning, listing
from districting.files.cells import as_texts
from districting.files.keys import dropped_prefix
from districting.files.names import find_name, free_name
from districting.files.tables import match_ids
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.attributes.alignment import (
    BY_POSITION,
    counts,
    has_ids,
    readings,
    remedy,
)
from districting.territory.attributes.conditions import meeting
from districting.territory.attributes.keyed import Keyed, TableOptions, guessed_key, read_keyed
from districting.territory.attributes.long_tables import (
    contest_columns,
    unfilled_groups,
    varying,
    widened,
)
from districting.territory.columns import SHAPELESS, Shapeless, amounts_of, with_columns
from districting.territory.core import Territory
from districting.territory.survey import id_columns, is_id_like, is_named_as_id


class _Cover(NamedTuple):
    """A table, the columns that it gave, and the units that it has a row for."""

    name: str
    columns: set[str]
    has_row: Bools


@concerning("join")
def with_joins(territory: Territory, joins: Iterable[Any], options: TableOptions) -> Territory:
    """Each is a file, a frame, a Series or a dict."""
    joined: list[str] = []
    covers: list[_Cover] = []
    for join in joins:
        own = options
        if isinstance(join, Mapping | pd.Series):
            join = _as_frame(join)
        if isinstance(join, pd.DataFrame) and not options.on:
            if shared := _shared_ids(territory, join):
                own = replace(options, on=[shared])
            else:
                join = _keyed(territory, join)
        keyed = _filtered(read_keyed(territory, join, own), options)
        options.matches.append(keyed.match("join"))
        brought, notes = _by_unit(territory, keyed)
        brought = _beside_earlier(territory, brought, joined, keyed.table.name, notes)
        again = [name for name in brought.columns if name in joined]
        joined += list(brought.columns)
        territory = replace(territory, table=territory.table.drop(columns=again))
        territory = with_columns(territory, brought, keyed.table.name, "join")
        territory = _with_notes(territory, keyed, notes)
        has_row = np.isin(keyed.of_unit, keyed.of_row)
        covers.append(_Cover(keyed.table.name, set(brought.columns), has_row))
    return replace(territory, notes=(*territory.notes, *_missing_notes(territory, covers)))


def _missing_notes(territory: Territory, covers: list[_Cover]) -> Iterator[Note]:
    """Tables with the same columns, one for each county, cover the units together."""
    for columns in dict.fromkeys(frozenset(each.columns) for each in covers):
        names = " or ".join(each.name for each in covers if each.columns == columns)
        has_row = np.any([each.has_row for each in covers if each.columns >= columns], axis=0)
        advice = "Their joined columns are blank."
        yield from unit_note("join", f"No row in {names}", territory.ids[~has_row], advice)


def _filtered(keyed: Keyed, options: TableOptions) -> Keyed:
    """A condition on what tells a unit's rows apart chooses rows. Any other chooses units."""
    table, rows = keyed.table, keyed.of_row
    if not options.conditions or len(np.unique(rows[rows >= 0])) == (rows >= 0).sum():
        return keyed
    columns = {*varying(table.frame[rows >= 0], rows[rows >= 0]), *contest_columns(table.frame)}
    notes: list[Note] = []
    values = partial(table.numbers, negative=True, blanks=True)
    kept = meeting(options.take_conditions(columns), table.frame, values, "row", table.name, notes)
    table = replace(table, frame=table.frame[kept], notes=(*table.notes, *notes))
    return keyed._replace(table=table, of_row=rows[kept])


def _by_unit(territory: Territory, keyed: Keyed) -> tuple[pd.DataFrame, list[Note]]:
    """The table's columns, with a row for each unit."""
    table, key, found = keyed.table, keyed.key, keyed.of_row
    # Rows that match nothing, such as a total, must not decide what type a column has.
    matched, notes = replace(table, frame=table.frame[found >= 0]), list[Note]()
    twice = (found >= 0) & pd.Series(found).duplicated(keep=False).to_numpy()
    if not twice.any():
        frame = matched.typed(keep=[key]).set_axis(found[found >= 0])
    elif wide := widened(matched, key, found[found >= 0]):
        frame, notes = wide
    else:
        raise InputError(
            f"{table.name} repeats ids in {key}: {keyed.located(np.flatnonzero(twice))}. To add "
            f"up each unit's rows, give the table to {option('gather')} instead. If they are "
            "different units, name columns that tell them apart, as in "
            f"{option('on', 'COUNTY+PRECINCT')}. Otherwise keep one row for each unit."
        )
    names = [n for n in frame if n != key and not find_name(n, {keyed.own, territory.id_column})]
    brought = frame[names].reindex(keyed.of_unit).reset_index(drop=True)
    brought.attrs = frame.attrs
    return brought, notes


def _beside_earlier(
    territory: Territory, brought: pd.DataFrame, joined: list[str], source: str, notes: list[Note]
) -> pd.DataFrame:
    """A column that an earlier table gave is completed, or if the two disagree, gets a new name."""
    columns, renamed = {}, []
    for name, cells in brought.items():
        if old := find_name(str(name), joined):
            earlier, own = as_texts(territory.table[old]), as_texts(cells)
            if ((earlier == own) | (earlier == "") | (own == "")).all():
                name, cells = (
                    old,
                    territory.table[old].astype(object).where(earlier != "", cells).infer_objects(),
                )
            else:
                new = free_name(str(name), source, [*territory.table.columns, *brought.columns])
                renamed.append(f"{name} as {new}")
                name = new
        columns[name] = cells
    if renamed:
        message = f"Since an earlier table has their names, {source} gives {listing(renamed)}."
        notes.append(Note("join", message))
    result = pd.DataFrame(columns, index=brought.index)
    result.attrs = brought.attrs
    return result


def _with_notes(territory: Territory, keyed: Keyed, said: list[Note]) -> Territory:
    """Say which rows found no unit, and which found one only loosely."""
    table, found, place = keyed.table, keyed.of_row, keyed.of_unit
    keys, unit_keys, stray = table.column(keyed.key), keyed.places[place], found < 0
    if (left_out := territory.table.attrs.get(SHAPELESS)) and keyed.own == territory.id_column:
        # Rows for the units that have no shape are not strays, and may hold a load.
        earlier = left_out.amounts
        bare = np.where(stray, match_ids(earlier.index, keys), -1)
        if (bare >= 0).any():
            names = [name for name in table.frame if name != keyed.key and name not in earlier]
            more = amounts_of(table.frame.loc[bare >= 0, names]).groupby(bare[bare >= 0]).max()
            more = more.reindex(range(len(earlier))).set_axis(earlier.index)
            territory.table.attrs[SHAPELESS] = Shapeless(pd.concat([earlier, more], axis=1))
            stray = stray & (bare < 0)
    row_of = np.full(len(keyed.places), -1)
    row_of[found[found >= 0]] = np.flatnonzero(found >= 0)
    has_row, their_keys = row_of[place] >= 0, keys[row_of[place]]
    respelt = has_row & (their_keys != unit_keys)
    shared = has_row & (np.bincount(place)[place] > 1)
    prefix = dropped_prefix(unit_keys[respelt], their_keys[respelt])
    despite = f"the prefix {prefix}" if prefix else "lost zeros or letter case"
    notes = [*table.notes, *said]
    for what, units, advice in (
        (f"Matched to {table.name} despite {despite}", respelt, ""),
        (
            f"Sharing a row of {table.name}, as {keyed.own} repeats",
            shared,
            "Each has its whole values.",
        ),
    ):
        notes += unit_note("join", what, territory.ids[units], advice)
    if stray.any():
        message = f"Unmatched rows of {table.name} were left out ({stray.sum():,}): "
        message += f"{keyed.located(np.flatnonzero(stray))}."
        notes.append(Note("unmatched", message, tuple(keys[stray])))
    notes += [Note("join", text) for text in unfilled_groups(table, table.frame.columns)]
    return replace(territory, notes=(*territory.notes, *notes))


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
        if has_ids(territory) and guessed_key(named, territory.ids):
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
            stacklevel=6,
        )
    return keyed
