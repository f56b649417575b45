"""A workbook's sheets as rows of cells, and the sheets that together are one table."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pandas as pd

from districting.errors import InputError, suggestion
from districting.files import limits
from districting.files.cells import GROUPED, as_texts
from districting.files.names import find_name
from districting.files.sources.file import File
from districting.files.sources.paths import NoSuchPartError
from districting.files.tables.table import Merged, Row, Table, filled_rows

# The column that says which sheet a row is from, and the name that asks for all sheets.
SHEET, EVERY_SHEET = "sheet", "*"

_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)""")

# A merged cell's column from 0, and its first and last line.
_Span = tuple[int, int, int]


class Sheet(NamedTuple):
    rows: list[Row]
    # A number stored as text whose point may part thousands, if there is one.
    grouped: str | None


def sheets_of(file: File, only: str | None) -> dict[str, Sheet]:
    """Those that are not empty. A cell merged over several rows stands in each of them."""
    content = file.read()
    if zipped := content.startswith(b"PK"):
        limits.check_archive(io.BytesIO(content), file.name, limits.MOST_TEXT_BYTES)
    options = {} if zipped else {"formatting_info": True}
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pd.ExcelFile(io.BytesIO(content), engine_kwargs=options) as book,
        ):
            titles = list(map(str, book.sheet_names))
            wanted = [title for title in titles if only is None or title == find_name(only, titles)]
            frames = (
                book.parse(sheet_name=wanted, header=None, dtype=object, na_filter=False)
                if wanted
                else {}
            )
            spans = _spans_of_xlsx(content) if zipped else _spans_of_xls(book.book)
    except Exception as error:  # Each engine has its own errors for a damaged file.
        raise InputError(
            f"{file.name} cannot be read as an Excel workbook ({error}). Save it as .xlsx or CSV."
        ) from error
    if only is not None and not wanted:
        raise NoSuchPartError(f"{file.title} has no sheet {only!r}. {suggestion(only, titles)}")
    sheets = {}
    for title, frame in frames.items():
        cells = frame.to_numpy()
        if rows := filled_rows(enumerate(map(as_texts, cells), start=1)):
            _fill_merged(rows, spans.get(title, ()))
            grouped = (c for c in cells.flat if isinstance(c, str) and GROUPED["."].fullmatch(c))
            sheets[title] = Sheet(rows, next(grouped, None))
    return sheets


def _spans_of_xls(book: Any) -> dict[str, list[_Span]]:
    return {
        sheet.name: [(left, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells]
        for sheet in book.sheets()
    }


def _spans_of_xlsx(content: bytes) -> dict[str, list[_Span]]:
    """openpyxl gives them only where it loads every cell as an object, at many times the memory."""
    from openpyxl.utils import column_index_from_string

    spans = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = set(archive.namelist())
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if (path := posixpath.normpath(paths.get(link, "/"))[1:]) in members:
                ranges = _MERGED_RANGE.findall(archive.read(path))
                spans[sheet.get("name", "")] = [
                    (column_index_from_string(letters.decode()) - 1, int(top), int(bottom))
                    for letters, top, bottom in ranges
                ]
    return spans


def _fill_merged(rows: list[Row], spans: Iterable[_Span]) -> None:
    by_line, last = dict(rows), rows[-1][0]
    reached: dict[int, int] = {}
    for column, top, bottom in sorted(spans):
        # Only a damaged file has ranges that overlap, and filling each could take for ever.
        if top <= reached.get(column, 0) or column >= len(by_line.get(top, ())):
            continue
        reached[column], copy = bottom, Merged(by_line[top][column])
        for line in range(top + 1, min(bottom, last) + 1) if copy else ():
            if line in by_line:
                by_line[line][column] = copy


def stacked(tables: dict[str, Table]) -> Table:
    """One table of several sheets, whose columns are matched by name."""
    names: list[str] = []
    frames = []
    whole = [table.without_total() for table in tables.values()]
    for title, table in zip(tables, whole, strict=True):
        own = list(table.frame.columns)
        known = [name if name in names else find_name(name, names) or name for name in own]
        frame = table.frame.set_axis(known if len(set(known)) == len(own) else own, axis=1)
        names += [name for name in frame.columns if name not in names]
        frames.append(frame if SHEET in frame else frame.assign(**{SHEET: title}))
    frame = pd.concat(frames)[list(dict.fromkeys([*names, SHEET]))].astype(object)
    notes = tuple(dict.fromkeys(note for table in whole for note in table.notes))
    return replace(whole[0], frame=frame.where(frame.notna(), ""), notes=notes)


def are_parts(tables: list[Table], key: str) -> bool:
    """Whether each sheet has rows of its own, as counties do, and not the same, as years do."""
    seen: set[str] = set()
    first = tables[0].frame.columns
    for table in tables:
        keys = set(table.column(key)) - {""}
        shared = sum(table.find(name) is not None for name in first)
        if len(keys & seen) >= len(keys) / 2 or shared <= len(first) / 2:
            return False
        seen |= keys
    return True
