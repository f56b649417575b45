"""A table whose rows carry the units' ids: which column holds them, and which unit each row is."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.errors import InputError, listing
from districting.files.cells import as_texts
from districting.files.keys import keys_in_parts, parts_named, rounding_advice, run_together
from districting.files.names import find_name, require_name
from districting.files.tables import Table, TableSource, match_ids, read_table
from districting.naming import option
from districting.territory.attributes.alignment import has_ids
from districting.territory.attributes.conditions import Condition
from districting.territory.attributes.long_tables import with_keys_filled
from districting.territory.columns import column_name
from districting.territory.core import TableMatch, Territory
from districting.territory.survey import is_named_as_code, is_named_as_id, is_named_as_row_number

_ID_HEADER = re.compile(r"geo_?id\w*|ucgid|gisjoin|fips|id", re.IGNORECASE)
_POSTCODE = re.compile(r"zip|post.?code|postal|zcta|plz", re.IGNORECASE)
_SAMPLE = 500


class Keyed(NamedTuple):
    table: Table
    # The table's column of keys, and the layer's.
    key: str
    own: str
    # The layer's distinct keys, and the position among them of each unit and of each row, or -1.
    places: Texts
    of_unit: Ints
    of_row: Ints

    def located(self, rows: Ints) -> str:
        """Some rows, for a message."""
        keys, lines = self.table.column(self.key)[rows], self.table.frame.index[rows]
        return listing(f"{k or 'blank'} (line {line})" for k, line in zip(keys, lines, strict=True))

    def match(self, field: str) -> TableMatch:
        found = self.of_row[self.of_row >= 0]
        units = int(np.isin(self.of_unit, found).sum())
        return TableMatch(
            field, self.table.name, self.key, self.own, len(self.of_row), len(found), units
        )


@dataclass
class TableOptions:
    """The options that the tables to join and to gather share out among them."""

    on: Sequence[str]
    # Those on columns that the units lack, which a table may take for its rows.
    conditions: list[Condition]
    encoding: str | None
    tables: int
    used: set[str | Condition] = field(default_factory=set)
    matches: list[TableMatch] = field(default_factory=list)

    def take_conditions(self, columns: Iterable[str]) -> list[Condition]:
        names = list(columns)
        found = [each for each in self.conditions if find_name(each.column, names)]
        self.used.update(found)
        return found

    @property
    def unused_on(self) -> list[str]:
        return [on for on in self.on if on not in self.used]

    def take_on(self, columns: Iterable[str]) -> str:
        """The first that fits a table, those not yet used coming first; or '' for the ids."""
        fitting = [on for on in (*self.unused_on, *self.on) if fits(on, columns)]
        on = next(iter(fitting or (self.on if self.tables == 1 else ())), "")
        self.used.add(on)
        return on

    def check_used(self) -> None:
        if self.unused_on:
            raise InputError(
                f"No table of {option('join')} or {option('gather')} is matched by "
                f"{option('on', self.unused_on[0])}. Name a column of such a table, or drop it.",
                field="on",
            )


def fits(on: str, columns: Iterable[str]) -> bool:
    names, wanted = list(columns), on.rpartition("=")[2]
    return bool(find_name(wanted, names) or parts_named(wanted, names))


def read_keyed(territory: Territory, source: TableSource, options: TableOptions) -> Keyed:
    """Matched as `on` says, or else by the units' own id column, or by any that holds the ids."""
    wanted = [on.rpartition("=")[2] for on in (*options.unused_on, *options.on)]
    wanted += [territory.id_column] * (options.tables > 1 or not wanted)
    expect = [*wanted, *(part for name in wanted if "+" in name for part in name.split("+"))]
    table = read_table(source, encoding=options.encoding, expect=expect)
    on = options.take_on(table.frame.columns)
    ours, _, theirs = (on or territory.id_column).rpartition("=")
    own, unit_keys = _unit_keys(territory, ours, theirs)
    table, key = _with_key(table, theirs, unit_keys, guess=not on and has_ids(territory))
    if own is None and key != territory.id_column and not has_ids(territory):
        message = (
            f"{key} in {table.name} is taken for the row number from 0. If it is not, give "
            f"{option('id')}."
        )
        table = table.with_note("join", message)
    own = own or territory.id_column
    of_unit, places = pd.factorize(unit_keys)
    keys = table.column(key)
    found = rows_of(places, keys)
    if (found < 0).all():
        advice = f"Name both columns, as in {option('on', 'LAYER_COLUMN=TABLE_COLUMN')}."
        raise InputError(
            f"No {key} in {table.name} ({listing(keys[:3])}) matches {own} in {territory.name} "
            f"({listing(unit_keys[:3])}). {rounding_advice(keys) or advice}"
        )
    if on in ("", territory.id_column) and (rivals := rival_keys(table.frame, places, key, found)):
        message = (
            f"The ids of {table.name} are taken from {key}, though {listing(rivals)} could hold "
            f"them too. If so, give {option('on', f'{own}={rivals[0]}')}."
        )
        table = table.with_note("join", message)
    if (filled := with_keys_filled(table, key, found >= 0)) is not table:
        table, found = filled, rows_of(places, filled.column(key))
    if advice_on_rest := rounding_advice(keys[found < 0]):
        table = table.with_note("join", f"{table.name}: {advice_on_rest}")
    return Keyed(table, key, own, places, of_unit, found)


def as_matched(
    territory: Territory, source: str, frame: pd.DataFrame
) -> tuple[list[str], Ints] | None:
    """The key columns and each row's unit, for a table that was joined or gathered as well."""
    for match in territory.matches:
        parts = [match.key] if match.key in frame else parts_named(match.key, frame.columns)
        if match.table == source and parts:
            keys = run_together(frame, parts) if len(parts) > 1 else as_texts(frame[parts[0]])
            ids = _unit_keys(territory, "", match.column)[1]
            if len(set(ids)) == len(ids) and ((rows := rows_of(ids, keys)) >= 0).any():
                return parts, rows
    return None


def rows_of(ids: Texts, keys: Texts) -> Ints:
    """As `match_ids`, for keys that may be blank or repeat, and postcodes as people type them."""
    codes, distinct = pd.factorize(keys)
    rows = np.where(distinct == "", -1, match_ids(ids, distinct))
    if len(rest := np.flatnonzero((rows < 0) & (distinct != ""))):
        # ZIP+4, and SW1A1AA for SW1A 1AA.
        plain = [re.sub(r"(?<=^\d{5})-\d{4}$| ", "", key) for key in distinct[rest]]
        if len(set(packed := [id.replace(" ", "") for id in ids])) == len(ids):
            rows[rest] = match_ids(packed, plain)
    return rows[codes]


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
    if parts := parts_named(wanted, table.frame.columns):
        key, keys = "+".join(parts), run_together(table.frame, parts)
    elif guess and (guessed := guessed_key(table.frame, ids)):
        key, keys = guessed
        message = (
            f"The ids of {table.name} are taken from {key}. {option('on')} names another column."
        )
        table = table.with_note("join", message)
    else:
        try:
            return table, require_name(wanted, table.frame.columns, table.name)
        except InputError as error:
            rounded = (rounding_advice(table.column(name)) for name in table.frame.columns[:10])
            advice = f"{option('on')} names the table's column of ids."
            raise InputError(f"{error} {next(filter(None, rounded), advice)}", field="on") from None
    return replace(table, frame=table.frame.assign(**{key: keys})), key


def are_small_numbers(ids: Texts) -> bool:
    """Whether a count, or a number for each row or zone, could match the ids by chance."""
    return all(id.isdecimal() and len(id) < 10 and int(id) <= max(len(ids), 999) for id in ids)


def guessed_key(frame: pd.DataFrame, ids: Texts) -> tuple[str, Texts] | None:
    """The column, or the columns run together, that hold the most of the ids; and those keys."""
    by_chance, best, most = are_small_numbers(ids), None, 0
    for name in sorted(_with_some(frame, ids), key=lambda name: not _ID_HEADER.fullmatch(name)):
        keys = as_texts(frame[name])
        distinct = pd.unique(keys[keys != ""])
        # A column that only counts the rows would match ids that are small numbers.
        counting = set(distinct) <= set(map(str, range(len(keys) + 1)))
        if by_chance and (counting or not _ID_HEADER.fullmatch(name)):
            continue
        rows = rows_of(ids, distinct)
        matched = len(set(rows[rows >= 0].tolist()))
        # A nation's accounts lie in few of a region's postcodes, and few of them lie there.
        enough = 0 if _POSTCODE.search(name) else min(len(ids), len(distinct)) / 2
        if matched > max(most, enough):
            best, most = (name, keys), matched
    if best is None and (found := keys_in_parts(frame, ids)):
        return "+".join(found[0]), found[1]
    return best


def _with_some(frame: pd.DataFrame, ids: Texts) -> list[str]:
    """The columns of which a sample holds any of the ids."""
    if frame.empty:
        return []
    sample = frame.iloc[:: 1 + len(frame) // _SAMPLE]
    rows = rows_of(ids, as_texts(sample.to_numpy(dtype=object).ravel())).reshape(sample.shape)
    return list(frame.columns[(rows >= 0).any(axis=0)])


def rival_keys(frame: pd.DataFrame, ids: Texts, key: str, rows: Ints) -> list[str]:
    """Other columns that hold the ids as well as `key` does, and give some rows to other units."""
    names = [
        name
        for name in frame.columns
        if name != key
        and (is_named_as_id(name) or is_named_as_code(name) or _POSTCODE.search(name))
        and not is_named_as_row_number(name)
    ]
    matched, rivals = len(np.unique(rows[rows >= 0])), []
    # Most columns fail on their first cells, which spares matching them.
    known = {id.lstrip("0") for id in ids} if names else set()
    for name in names:
        cells = frame[name].to_numpy(dtype=object)
        if any(cell.lstrip("0") in known for cell in cells[:20]):
            other = rows_of(ids, cells)
            if len(np.unique(other[other >= 0])) >= 0.9 * matched and (other != rows).any():
                rivals.append(name)
    return rivals
