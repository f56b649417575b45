"""Delimited text to rows of cells."""

import csv
import io
import itertools
import re
from collections import Counter
from typing import Any

from districting.errors import InputError
from districting.files import limits
from districting.files.tables.table import Row, filled_rows

# On a tie the earlier wins: commas and spaces also stand inside numbers and names.
_SEPARATORS = "\t;|, "
_QUOTED = re.compile(r'(?<![^\s;|,])"[^"]*+(?:""[^"]*+)*+"(?![^\s;|,])')


def text_rows(text: str, name: str) -> tuple[list[Row], str]:
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name} is not a text table. Save it as CSV or .xlsx.")
    text = text.rstrip("\0")
    lines = max(text.count("\n"), text.count("\r"))
    limits.check_units(lines - 1, name, "rows")
    if stated := re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text)
    reader = _reader(text, separator)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}. Is a quote left open?") from error
    if rows and reader.line_num > rows[-1][0] and text.count('"') % 2:
        raise InputError(f"{name}, line {rows[-1][0]}: a quote is never closed. Close it.")
    return filled_rows(rows), separator


def _reader(text: str, separator: str) -> Any:
    # A cell may hold a whole polygon as WKT.
    csv.field_size_limit(max(csv.field_size_limit(), 2**27))
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    # What stands in quotes says nothing of the separator.
    sample = _QUOTED.sub("q", text[: 2**20])
    widths = {separator: _widths(sample, separator) for separator in _SEPARATORS}
    # A header without decimal commas or spaces says little: rank those two below any other.
    scores = {s: _regularity(widths[s]) * {" ": 0.01, ",": 0.7}.get(s, 1) for s in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    if not scores[best] or (best == " " and _is_one_column(sample, widths[" "])):
        return "\t"
    # Commas that part the header too beat a sign that only the values hold.
    return "," if _regularity(widths[","]) == 1 and widths[best][0] == 1 else best


def _is_one_column(text: str, widths: list[int]) -> bool:
    """Whether the spaces stand inside names, as in Ward 1 and North Side."""
    header, *lines = [line.split() for line in text[: 2**14].splitlines() if line.strip()] or [[]]
    if widths[0] == 1:
        return True
    one_prefix = len(lines) > 1 and len({words[0] for words in lines}) == 1
    return widths[0] == 2 and (one_prefix or " ".join(header).casefold() == "zone name")


def _widths(text: str, separator: str) -> list[int]:
    rows = itertools.islice(_reader(text, separator), 200)
    return [len(cells) for cells in rows if "".join(cells).strip()]


def _regularity(widths: list[int]) -> float:
    """The share of the rows that are split into the usual number of cells."""
    usual = Counter(width for width in widths if width > 1).most_common(1)
    if not usual or sum(width > 1 for width in widths) < len(widths) / 3:
        return 0
    return usual[0][1] / len(widths)
