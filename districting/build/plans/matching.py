"""Which column of a plan's table holds the ids, and which unit each row is."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from districting.arrays import Ints, Texts
from districting.errors import InputError, listing
from districting.files.cells import as_texts
from districting.files.keys import dropped_prefix, keys_in_parts, match_ids, rounding_advice
from districting.files.names import find_name
from districting.naming import option
from districting.territory.attributes.alignment import has_ids
from districting.territory.attributes.keyed import as_matched, guessed_key, rival_keys, rows_of
from districting.territory.core import Territory
from districting.territory.survey import id_columns, is_id_like, is_named_as_row_number

# What Dave's Redistricting, Districtr, the Census and others call the column of zones.
ZONE_HEADER = re.compile(
    r"zone|district(_?id)?|assignment|plan|ward|cd(fp|\d+(fp)?)?|sld[ul](st|\d+)?", re.IGNORECASE
)
RUN_HEADER = re.compile(r"plan_\d+")
_ROW_NUMBERS, _BY_ROW = "unit", "row number"

# A table's column, the column of the input whose values it may hold, and those values.
_Pairing = tuple[str, str, Texts]


class UnknownIdsError(InputError):
    """No column of the table holds the units' ids."""


class Match(NamedTuple):
    keys: list[str]
    # The unit of each row, or -1.
    rows: Ints
    notes: tuple[str, ...]
    # Whether a column of the same name says so, or only values that may be alike by chance.
    by_name: bool = False


def named_pairings(territory: Territory, header: Iterable[str]) -> Iterator[_Pairing]:
    """The columns that the table and the input share by name, the surest first."""
    header, table = list(header), territory.table
    if has_ids(territory) and (key := find_name(territory.id_column, header)):
        yield key, territory.id_column, territory.ids
    shared = {own: key for key in header if (own := find_name(key, table.columns))}
    shared = {own: key for own, key in shared.items() if not holds_zones(key)}
    first = [own for own, key in shared.items() if key == header[0]]
    likely = [own for own in id_columns(table[list(shared)]) if is_id_like(table[own])]
    for own in dict.fromkeys(likely + first):
        yield shared[own], own, as_texts(table[own])
    if key := find_name(_ROW_NUMBERS, header):
        if not has_ids(territory):
            yield key, territory.id_column, territory.ids
        elif key == header[0]:
            yield key, _BY_ROW, as_texts(range(len(territory)))


def holds_zones(column: str) -> bool:
    return bool(RUN_HEADER.fullmatch(column) or column.casefold() in ("zone", "zone_name"))


def _other_pairings(territory: Territory, header: list[str]) -> Iterator[_Pairing]:
    # A GIS's own row numbers match ids from 1 to n as well as the true column does.
    keys = sorted((key for key in header if not holds_zones(key)), key=is_named_as_row_number)
    if has_ids(territory):
        yield from ((key, territory.id_column, territory.ids) for key in keys)
        return
    table = territory.table
    for own in id_columns(table):
        if is_id_like(table[own]):
            yield from ((key, own, as_texts(table[own])) for key in keys[:10])
    yield from ((key, _BY_ROW, territory.ids) for key in keys if not ZONE_HEADER.fullmatch(key))
    yield from ((key, own, as_texts(table[own])) for key in keys[:1] for own in table.columns)


def _best(frame: pd.DataFrame, pairings: Iterable[_Pairing], possible: int) -> Any:
    best, most = None, possible // 2
    for key, column, ids in pairings:
        if len(pd.unique(ids)) == len(ids):
            rows = rows_of(ids, frame[key].to_numpy(dtype=object))
            if (matched := len(pd.unique(rows[rows >= 0]))) > most:
                best, most = (key, column, ids, rows), matched
            if most == possible:
                break
    return best, most


def _of_few_units(territory: Territory, frame: pd.DataFrame) -> Any:
    """Accounts have many rows for some postcodes, and none for the rest."""
    key = find_name(territory.id_column, frame.columns)
    if key is None and (guessed := guessed_key(frame, territory.ids)) and guessed[0] in frame:
        key = guessed[0]
    if key is None or holds_zones(key):
        return None
    rows = rows_of(territory.ids, frame[key].to_numpy(dtype=object))
    return (key, territory.id_column, territory.ids, rows) if (rows >= 0).mean() > 0.5 else None


def unit_rows(
    territory: Territory, source: str, frame: pd.DataFrame, *, is_file: bool = False
) -> Match:
    if is_file and (known := as_matched(territory, source, frame)):
        return Match(*known, (), by_name=True)
    header, possible = list(frame.columns), min(len(frame), len(territory))
    best, most = _best(frame, named_pairings(territory, header), possible)
    named = best
    # A column that both have is never passed over for row numbers.
    if best is None or (most < possible and has_ids(territory)):
        other, more = _best(frame, _other_pairings(territory, header), possible)
        best = other if more > most else best
    if best is None and has_ids(territory) and (few := _of_few_units(territory, frame)):
        best = few
    notes = []
    if best is not None:
        key, column, ids, rows = best
        parts, keys = [key], frame[key].to_numpy(dtype=object)
        if rivals := rival_keys(frame, ids, key, rows):
            notes.append(
                f"The ids of {source} are taken from {key}, though {listing(rivals)} could hold "
                f"them too. If so, remove the column {key}."
            )
    elif has_ids(territory) and (in_parts := keys_in_parts(frame, territory.ids)):
        parts, keys = in_parts
        column, ids, rows = territory.id_column, territory.ids, match_ids(territory.ids, keys)
        notes.append(f"The ids of {source} are taken from {'+'.join(parts)}.")
    elif advice := next(filter(None, (rounding_advice(frame[key]) for key in header[:10])), None):
        raise UnknownIdsError(f"The ids of {source} are not those of {territory.name}. {advice}")
    else:
        raise UnknownIdsError(
            f"The ids of {source} ({listing(frame.iloc[:3, 0])}, ...) are mostly not those of "
            f"{territory.name} ({listing(territory.ids[:3])}, ...). Name the column that holds "
            f"them with {option('id')}. A plan of other units needs their shapes: give it as a "
            "map layer."
        )
    if column == _BY_ROW and parts != [_ROW_NUMBERS]:
        notes.append(
            f"The units of {source} are matched by row number from 0, in its column {parts[0]}. "
            f"If that holds ids, give {option('id')}."
        )
    elif column != territory.id_column:
        notes.append(f"The units of {source} are matched by {column}.")
    if prefix := dropped_prefix(ids[rows[rows >= 0]], keys[rows >= 0]):
        notes.append(f"The ids of {source} are matched despite the prefix {prefix}")
    if len(unmatched := pd.unique(keys[rows < 0])):
        shown = listing(key or "blank" for key in unmatched)
        notes.append(f"Left out of {source}, as not in {territory.name}: {shown}.")
        notes += filter(None, [rounding_advice(unmatched)])
    return Match(parts, rows, tuple(notes), best is not None and best is named)
