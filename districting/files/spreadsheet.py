"""CSV and workbooks, in which text that looks like a formula stays text."""

import io
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from districting.errors import InputError, listing
from districting.files.scratch import scratch
from districting.naming import option

# Apostrophes already in front count too, so that taking one off always gives the text back.
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?\Z)'*[=+\-@\t\r]")
_NOT_UNICODE = re.compile("[\ud800-\udfff]")
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS, _EXCEL_DIGITS = 1_048_576, 16_384, 32_767, 15
# Excel's calendar starts in 1900, and has a 29 February in that year.
_FIRST_TRUE_MONTH = (1900, 3)
_HEADING = {"bold": True, "bg_color": "#eef1f4", "bottom": 1, "num_format": "@"}
_MARKED = {"bold": True, "bg_color": "#fff3c4"}
_WIDEST, _COLUMNS_ON_PAGE = 50, 16
# A page's header holds 255 characters, and an ampersand takes two.
_LONGEST_TITLE = 120


def guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8, with the byte-order mark that Excel needs only if there is more than ASCII."""
    header = [guarded(str(name)) for name in frame.columns]
    safe = frame.set_axis(range(len(header)), axis="columns")
    texts = [header]
    for column, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            texts.append([guarded(cell) for cell in safe[column].tolist()])
            safe[column] = pd.Series(texts[-1], index=safe.index, dtype=object)
    everything = "".join(str(cell) for column in texts for cell in column)
    encoding = "utf-8" if everything.isascii() else "utf-8-sig"
    # pandas would take some paths for addresses.
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="") as file:
        # The writer quotes a carriage return only if lines end in one.
        ending = "\r\n" if "\r" in everything else "\n"
        safe.to_csv(file, header=header, index=False, lineterminator=ending)


class Column(NamedTuple):
    heading: str
    # None is a blank.
    values: list[Any]
    # Excel's code for how its numbers are shown, or one for each.
    number_format: str | list[str] = "General"


class Sheet(NamedTuple):
    columns: Sequence[Column]
    # The row that stands out, from 0.
    marked: int | None = None
    # Whether it is to be read, with long texts wrapped, and not sorted or filtered.
    prose: bool = False


class _Archive(io.BytesIO):
    """A ZipFile that a failure left open writes again as it is collected, so this stays open."""

    def close(self) -> None:
        pass


def write_workbook(sheets: Mapping[str, Sheet], path: Path, title: str) -> None:
    """Rows wait in files beside `path`, so that a large sheet takes little memory."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    tables = [sheet.columns for sheet in sheets.values()]
    if any(len(own) > _SHEET_COLUMNS or len(own[0].values) >= _SHEET_ROWS for own in tables):
        raise InputError(
            f"A sheet holds {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns, which is too few. "
            f"Export to .csv, or add {option('dissolve', True)}.",
            field="dissolve",
        )
    content = _Archive()
    with scratch(path.absolute().parent) as waiting:
        options = {"constant_memory": True, "tmpdir": str(waiting), "use_zip64": True}
        book = Workbook(content, options)
        title = "".join(filter(str.isprintable, title))[:_LONGEST_TITLE]
        book.set_properties({"title": title})
        try:
            for name, own in sheets.items():
                _write_sheet(book, name, own, title)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                for file in filter(None, (sheet.fh, sheet.row_data_fh)):
                    with suppress(OSError):
                        file.close()
    path.write_bytes(content.getbuffer())
    every = (column for columns in tables for column in columns)
    if cut := [c.heading for c in every if any(map(_is_too_long, c.values))]:
        warnings.warn(
            f"A cell holds {_CELL_CHARACTERS:,} characters, so longer text is cut in "
            f"{listing(dict.fromkeys(cut))}. A GeoPackage keeps it whole.",
            stacklevel=2,
        )


def _is_too_long(value: Any) -> bool:
    return isinstance(value, str) and len(value) > _CELL_CHARACTERS


def _write_sheet(book: Any, name: str, content: Sheet, title: str) -> None:
    sheet, columns = book.add_worksheet(name), content.columns
    wrap = {"text_wrap": True, "valign": "top"} if content.prose else {}

    @cache
    def style(code: str, marked: bool) -> Any:
        return book.add_format({"num_format": code} | wrap | (_MARKED if marked else {}))

    def write_text(row: int, place: int, value: object, look: Any) -> None:
        text = _NOT_UNICODE.sub("\ufffd", str(value))[:_CELL_CHARACTERS]
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take it for its own markup.
            sheet.write_rich_string(row, place, text[:1], text[1:2], text[2:], look)
        else:
            sheet.write_string(row, place, text, look)

    for place, column in enumerate(columns):
        sheet.set_column(place, place, _width(column))
        write_text(0, place, column.heading, book.add_format(_HEADING | wrap))
    sheet.freeze_panes(1, 1)
    if not content.prose:
        sheet.autofilter(0, 0, len(columns[0].values), len(columns) - 1)
    sheet.set_header(f"&L{title.replace('&', '&&')}&R&A")
    sheet.set_footer("&R&P / &N")
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1 + len(columns) // _COLUMNS_ON_PAGE, 0)
    for row, values in enumerate(zip(*(column.values for column in columns), strict=True), 1):
        marked = row - 1 == content.marked
        for place, value in enumerate(values):
            if value is None:
                if marked:
                    sheet.write_blank(row, place, None, style("General", marked))
            elif _is_text(value):
                write_text(row, place, value, style("@", marked))
            elif isinstance(value, date):
                clock = " hh:mm:ss" * isinstance(value, datetime)
                sheet.write_datetime(row, place, value, style(f"yyyy-mm-dd{clock}", marked))
            else:
                code = columns[place].number_format
                code = code if isinstance(code, str) else code[row - 1]
                sheet.write(row, place, value, style(code, marked))


def _width(column: Column) -> float:
    """In digits, with room for the heading's filter button. A number too wide shows as ####."""
    numbers = [abs(value) for value in column.values if type(value) in (int, float)]
    widest = len(f"{max(numbers):,.0f}") + 6 * (float in map(type, numbers)) if numbers else 0
    others = (len(str(value)) for value in column.values if type(value) not in (int, float))
    return min(max(len(column.heading) + 2, widest, *others), _WIDEST) + 3


def _is_text(value: Any) -> bool:
    """Text, and what Excel has no other way to hold."""
    if isinstance(value, float):
        return not math.isfinite(value)
    if isinstance(value, int):
        return abs(value) >= 10**_EXCEL_DIGITS
    if isinstance(value, date):
        zoned = isinstance(value, datetime) and value.tzinfo is not None
        return zoned or (value.year, value.month) < _FIRST_TRUE_MONTH
    return True
