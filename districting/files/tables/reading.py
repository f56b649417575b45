"""Text, workbooks, JSON, layers and frames to a Table."""

import gc
import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from districting.errors import InputError, listing
from districting.files.cells import GROUPED, as_texts, decimal_marks, plain_number
from districting.files.encodings import decode_file
from districting.files.keys import match_ids
from districting.files.layers.reading import layers_among, read_layer
from districting.files.names import find_name
from districting.files.nesting import flattened
from districting.files.sources.archives import Found, Wanted, opened
from districting.files.sources.file import File
from districting.files.sources.formats import TABLE_SUFFIXES, Format, format_of, opening
from districting.files.sources.replies import parse_json
from districting.files.tables.delimited import text_rows
from districting.files.tables.headers import (
    describes,
    geocoder_header,
    naming_row,
    table_start,
    two_row_header,
)
from districting.files.tables.records import records_of
from districting.files.tables.table import Merged, Row, Table, filled_rows, table_from
from districting.files.tables.workbooks import (
    EVERY_SHEET,
    SHEET,
    Sheet,
    are_parts,
    sheets_of,
    stacked,
)
from districting.notes import Note

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame

# What publishers pack beside the data.
_DOCUMENTATION = re.compile(
    r"read.?me|licen[cs]e|meta.?data|codebook|dictionary|(^|[\W_])notes?$|^copying", re.IGNORECASE
)


def tables_among(files: list[File]) -> list[File]:
    data = [file for file in files if not _DOCUMENTATION.search(file.stem)] or files
    tables = [file for file in data if file.suffix in (*TABLE_SUFFIXES, ".dat")]
    # Beside other tables, a .json is metadata.
    return tables + layers_among(data) or [f for f in data if f.suffix.startswith(".json")]


def read_table(
    source: TableSource,
    *,
    encoding: str | None = None,
    header: bool | Collection[str] = True,
    expect: Collection[str] = (),
) -> Table:
    """Read delimited text, a sheet, JSON or a layer's attributes, packed or not.

    `header` may be the keys of the rows: the table then has a header only if a row without any of
    them comes first. `expect` names columns that tell the header from titles and other sheets.
    """
    if isinstance(source, pd.DataFrame):
        return _of_frame(source, "the table", [])
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A table is a file or a DataFrame, not a {type(source).__name__}.")
    with opened(source, Wanted("table", tables_among)) as found:
        return table_of(found, encoding=encoding, header=header, expect=expect)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rows hold no cycles, and searching a million of them for some takes longer than parsing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collection()
def table_of(
    found: Found,
    *,
    encoding: str | None,
    header: bool | Collection[str] = True,
    expect: Collection[str] = (),
) -> Table:
    file, kind = found.file, format_of(found.file)
    name = file.title
    if kind is Format.WORKBOOK:
        return _of_workbook(found, header, expect)
    if kind is Format.TEXT:
        found.refuse_part()
        text, notes = decode_file(file.read(), name, encoding)
        rows, separator = text_rows(text, name)
    elif kind in (Format.JSON, Format.JSON_GRAPH) or (
        kind is Format.JSON_LAYER and '"Topology"' not in opening(file)
    ):
        found.refuse_part()
        document, notes = parse_json(file, encoding)
        records = records_of(document, name, expect)
        if isinstance(records, pd.DataFrame):
            return _of_frame(records, name, notes)
        rows, separator = filled_rows(enumerate(map(as_texts, records), start=1)), "\t"
    else:

        def fits(columns: list[str], count: int) -> bool:
            keyed = not isinstance(header, bool) and count == len(header)
            return keyed or any(find_name(column, columns) for column in expect)

        id = next(iter(expect), None)
        frame, notes = read_layer(found, id=id, encoding=encoding, attributes=fits)
        return _of_frame(frame, name, notes)
    return _of_rows(name, rows, separator, notes, header, expect)


def _of_frame(frame: pd.DataFrame, name: str, notes: list[Note]) -> Table:
    frame, nesting = flattened(frame, name)
    # An index that repeats a column adds nothing, and would make its name ambiguous.
    levels = [level for level in frame.index.names if level is not None and level not in frame]
    named = frame.reset_index(levels) if levels else frame
    rows = filled_rows(enumerate(map(as_texts, named.to_numpy(dtype=object)), start=1))
    return table_from(name, [str(title).strip() for title in named], rows, notes + nesting, ".")


def _of_rows(
    name: str,
    rows: list[Row],
    separator: str,
    notes: list[Note],
    header: bool | Collection[str],
    expect: Collection[str],
) -> Table:
    if not rows:
        raise InputError(f"{name} is empty.")
    if names := geocoder_header(rows):
        notes.append(Note("title", f"{name} has no header, and is read as the Census geocoder's."))
        return table_from(name, names, rows, notes, ".")
    described = len(rows) > 1 and describes(rows[0][1], rows[1][1])
    if described:
        notes.append(
            Note("title", f"{name}: line {rows[1][0]} describes the columns, and is skipped.")
        )
        rows = [rows[0], *rows[2:]]
    start, headed = (0, True) if described else table_start(rows, header, expect)
    if start:
        above = listing((repr(" ".join(cells).strip()[:40]) for _, cells in rows[:start]), 3)
        notes.append(Note("title", f"{name}: skipped {above} above the table."))
    body = rows[start + headed :]
    width = max((len(cells) for _, cells in body), default=0)
    names = rows[start][1] if headed else [str(column + 1) for column in range(width)]
    if headed and start and any(type(cell) is Merged for cell in names):
        names = two_row_header(rows[start - 1][1], names)
    elif headed and body and any(type(cell) is Merged for cell in body[0][1]):
        names, body = two_row_header(names, body[0][1]), body[1:]
    mark = _file_mark(body, separator)
    if mark is None and separator == "," and (grouped := _first_grouped(body)):
        # Where commas part the cells, they are hardly ever decimal marks too.
        mark = "."
        message = f"{name}: the comma in {grouped} is taken as a thousands separator."
        notes.append(Note("numbers", message))
    return replace(table_from(name, names, body, notes, mark), has_header=headed)


def _of_workbook(found: Found, header: bool | Collection[str], expect: Collection[str]) -> Table:
    only = None if found.part == EVERY_SHEET else found.part
    name, sheets = found.file.title, sheets_of(found.file, only)
    if not sheets:
        raise InputError(f"{name}{f':{only}' if only else ''} is empty.")
    if only is not None:
        return _of_sheet(name, next(iter(sheets.values())), header, expect)
    fitting = [t for t, sheet in sheets.items() if naming_row(sheet.rows, expect) is not None]
    # A sheet of remarks may come first.
    tabular = [t for t, sheet in sheets.items() if _has_columns(sheet)]
    first, *others = fitting or tabular or sheets
    table = _of_sheet(name, sheets[first], header, expect)
    key, tables = _key_of(table, header, expect), {first: table}
    for title in others:
        # A sheet of remarks need not be a table.
        with suppress(InputError):
            if (other := _of_sheet(name, sheets[title], header, expect)).find(key):
                tables[title] = other
    asked = found.part == EVERY_SHEET or find_name(SHEET, expect) is not None
    if asked or (len(tables) > 1 and are_parts(list(tables.values()), key)):
        message = f"The sheets {listing(tables)} of {name} are read as one table"
        if rest := [title for title in sheets if title not in tables]:
            message += f", without {listing(rest)}"
        return stacked(tables).with_note("sheet", f"{message}. {name}:{first} reads one alone.")
    if len(sheets) == 1:
        return table
    message = f"{name} has the sheets {listing(sheets)}; {first} was read."
    if len(tables) > 1:
        message += f" {name}:{EVERY_SHEET} reads them as one table, with a column {SHEET}."
    return table.with_note("sheet", message)


def _has_columns(sheet: Sheet) -> bool:
    return sum(sum(map(bool, cells)) > 1 for _, cells in sheet.rows[:50]) > 1


def _of_sheet(
    name: str, sheet: Sheet, header: bool | Collection[str], expect: Collection[str]
) -> Table:
    message = (
        f"{name} has numbers stored as text, and the point in {sheet.grouped} may be read as a "
        "decimal point. If it parts thousands, convert them to numbers."
    )
    notes = [Note("numbers", message)] if sheet.grouped else []
    return _of_rows(name, sheet.rows, "", notes, header, expect)


def _key_of(table: Table, header: bool | Collection[str], expect: Collection[str]) -> str:
    """The column that says what a row is about."""
    if isinstance(header, bool):
        return table.find(*expect) or table.frame.columns[0]
    sample = table.frame.iloc[:200]
    cells = sample.to_numpy().T
    rows = match_ids(header, cells.ravel()).reshape(cells.shape)
    return sample.columns[np.argmax([len(set(found[found >= 0])) for found in rows])]


def _file_mark(rows: list[Row], separator: str) -> str | None:
    proven = decimal_marks(plain_number(cell) for _, cells in rows[:1000] for cell in cells)
    if len(proven) == 1 and (separator or proven == {"."}):
        return proven.pop()
    return "?" if separator == ";" else None


def _first_grouped(rows: list[Row]) -> str | None:
    found = (cell for _, cells in rows for cell in cells if "," in cell)
    return next((cell for cell in found if GROUPED[","].fullmatch(plain_number(cell))), None)
