"""Cells as numbers or as text, however they were stored."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Bools, Floats, Texts
from districting.errors import InputError, listing

# The key, in a table's `attrs`, of the columns whose file leaves 1.234 open to two readings.
DOUBTFUL = "doubtful"

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}(\{group}\d{{2,3}})*\{group}\d{{3}}|(?=\{mark}\d))"
        rf"(\{mark}\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_MONEY = "$€£¥₹₩ "
_AMOUNT = rf"([{_MONEY}]*[\d.,]*\d[{_MONEY}]*)"
_NEGATIVE = re.compile(rf"\({_AMOUNT}\)|[-–]{_AMOUNT}|{_AMOUNT}-")
# Codes for no data. The Census's are never true values; the others might be.
_CENSUS_CODES = [-111_111_111.0 * digit for digit in (2, 3, 5, 6, 8, 9)]
_LOW_CODES = [
    *(-(10.0**digits) + last for digits in range(4, 13) for last in range(1, 11)),
    *(-float(digit * times) for digit in "678" for times in range(4, 11)),
    *(-99, -997, -998, -999, -99.9, -99.99, -999.25, -999.9, -999.99, -9999.9, -9999.99, -99999.9),
    *(-(2.0**bits) + last for bits in (15, 31, 63) for last in (0, 1)),
]
_HIGH_CODES = [
    *(10.0**digits - last for digits in range(6, 13) for last in (1, 2, 3)),
    *(2.0**bits - 1 for bits in (31, 32, 63)),
    *(1e20, 1e30),
]
# These are true values too often to refuse.
_SHORT_CODES = [999, 999.9, 9997, 9998, 9999, 9999.9, 32767, 65535, 99997, 99998, 99999]


def as_texts(values: Iterable[Any]) -> Texts:
    """Trimmed text, with 3.0 as '3' and a missing value as ''."""
    cells = values.tolist() if isinstance(values, pd.Series | np.ndarray) else list(values)
    result = np.empty(len(cells), dtype=object)
    if isinstance(kind := getattr(values, "dtype", None), np.dtype) and kind.kind in "iu":
        cells = list(map(str, cells))
    result[:] = [cell.strip() if isinstance(cell, str) else _text(cell) for cell in cells]
    return result


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value)) if value.is_integer() else str(value)
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)


def parse_numbers(
    values: Any,
    labels: Any,
    what: str,
    *,
    negative: bool = False,
    blanks: bool = False,
    codes: bool = False,
    mark: str | None = None,
) -> Floats:
    """Finite numbers. `mark` is the file's decimal mark.

    `labels` name the rows in errors, or are a function that names those at some positions.
    Negative numbers, blanks and codes for no data are refused, unless each is allowed.
    """
    series = pd.Series(values)

    def refuse(rows: Bools, fault: str, remedy: str) -> None:
        if rows.any():
            cells = zip(_labels_at(labels, rows), as_texts(series[rows]), strict=True)
            shown = listing(f"{name} ({cell[:30]})" if cell else name for name, cell in cells)
            raise InputError(f"{what} {fault} for {shown}. {remedy}")

    if pd.api.types.is_numeric_dtype(series):
        parsed = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    elif (plain := _plain_decimals(texts := as_texts(series), mark)) is not None:
        parsed = plain
    else:
        parsed = _from_text([plain_number(text) for text in texts], labels, what, mark)
    refuse(np.isinf(parsed), "is not a number", "Correct it, or choose another column.")
    if not negative and (below := parsed < 0).any():
        remedy = f"Correct it, with {'a blank' if blanks else 0} where it stands for no data."
        if len(coded := parsed[below & no_data_codes(parsed)]):
            remedy = f"{coded[0]:.10g} is a code for no data: put an estimate in its place."
        refuse(below, "is negative", remedy)
    if not codes:
        instead = "leave it blank" if blanks else "choose another column"
        fault = "has a code for no data, not a value,"
        refuse(no_data_codes(parsed), fault, f"Put an estimate in its place, or {instead}.")
    if not blanks:
        refuse(np.isnan(parsed), "is blank", "Fill it in, with 0 where there is none.")
    return parsed


def whole_if_so(values: Floats) -> Any:
    """As integers, if that is what they all are."""
    whole = (values == np.round(values)).all() and (abs(values) < 2**53).all()
    return values.astype(np.int64) if whole else values


def _labels_at(labels: Any, rows: Any) -> Any:
    return labels(rows) if callable(labels) else np.asarray(labels, dtype=object)[rows]


def _plain_decimals(texts: Texts, mark: str | None) -> Floats | None:
    """The usual column, read at once: digits, a leading minus, and points that are decimal."""
    joined = "\n".join(texts)
    if re.search(r"[^0-9.\n-]", joined) or joined.count("\n") >= len(texts):
        return None
    if mark not in (None, ".") and "." in joined:
        return None
    try:
        return np.where(texts == "", "nan", texts).astype(np.float64)
    except ValueError:
        return None


def plain_number(text: str) -> str:
    """Without currency signs and spaces, and with an accountant's negative as a minus."""
    if text.isascii() and text.isdigit():
        return text
    text = _SPACED.sub("", unicodedata.normalize("NFKC", text).replace("−", "-")).strip(_MONEY)
    if negative := _NEGATIVE.fullmatch(text):
        return "-" + next(filter(None, negative.groups())).strip(_MONEY)
    return text


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves, by being a number under that mark alone."""
    proven = set()
    for cell in cells:
        if "," in cell or "." in cell:
            readings = [mark for mark in ".," if _NUMBER[mark].fullmatch(cell)]
            if len(readings) == 1:
                proven.add(readings[0])
    return proven


def _from_text(cells: Sequence[str], labels: Any, what: str, mark: str | None) -> Floats:
    """NaN for a blank and infinity for what is no number."""
    proven = decimal_marks(cells)
    if len(proven) == 2:
        first = [next(cell for cell in cells if decimal_marks([cell]) == {m}) for m in ".,"]
        raise InputError(
            f"{what} mixes decimal points and decimal commas, as in {first[0]} and {first[1]}. "
            "Use one of them throughout."
        )
    if proven:
        mark = proven.pop()
    elif mark not in (".", ","):
        for row, cell in enumerate(cells):
            if GROUPED[","].fullmatch(cell) or (mark == "?" and GROUPED["."].fullmatch(cell)):
                raise InputError(
                    f"{what} is ambiguous for {_labels_at(labels, [row])[0]}: {cell} may have a "
                    "thousands separator or a decimal mark. Save the numbers without thousands "
                    "separators, or with more or fewer than three decimals."
                )
        mark = "."
    assert mark is not None
    number, group = _NUMBER[mark], ".,".replace(mark, "")
    return np.array(
        [
            float(cell.replace(group, "").replace(mark, "."))
            if number.fullmatch(cell)
            else (np.nan if cell.lower() in _BLANKS else np.inf)
            for cell in cells
        ],
        dtype=np.float64,
    )


def no_data_codes(values: Floats) -> Bools:
    """Where a value is a publisher's code for no data, as -666666666 is the Census's."""
    coded = np.isin(values, _CENSUS_CODES) | (abs(values) > 1e38)
    low = _far_beyond(-values, np.isin(values, _LOW_CODES), coded)
    return coded | low | _far_beyond(values, np.isin(values, _HIGH_CODES), coded)


def _far_beyond(values: Floats, suspect: Bools, ignored: Bools) -> Bools:
    """The suspects that are over ten times all the other values."""
    if not suspect.any():
        return suspect
    rest = values[~suspect & ~ignored & ~np.isnan(values)]
    return suspect & (values > (10 * rest.max() if len(rest) else 0))


def possible_codes(values: Floats, labels: Any, what: str) -> str | None:
    """A sentence on values that count as they are, though they may stand for no data."""
    below = np.unique(values[values < 0])
    doubtful = np.isin(values, _LOW_CODES) & (values < -9000)
    if len(below) <= 2 and np.isin(below, (-1, -2, -7, -8, -9, -88, -97, -98)).all():
        doubtful |= values < 0
    short = np.isin(values, _SHORT_CODES)
    if short.any() and not short.all():
        doubtful |= _far_beyond(values, short, doubtful)
    if not doubtful.any():
        return None
    names = _labels_at(labels, doubtful)
    shown = listing(f"{n} ({v:.10g})" for n, v in zip(names, values[doubtful], strict=True))
    return (
        f"{what} counts as it stands for {shown}. If that is a code for no data, put an estimate "
        "in its place."
    )
