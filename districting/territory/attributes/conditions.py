"""`where`: conditions on columns, which choose units, or rows of a table with many to a unit."""

import csv
import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import translate
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Bools, Floats, Texts
from districting.errors import InputError, concerning, suggestion
from districting.files.cells import as_texts, parse_numbers
from districting.files.names import find_name
from districting.naming import counted, option
from districting.notes import Note
from districting.territory.labels import folded

_FORM = re.compile(r"\s*(.+?)\s*(<=|>=|!=|==|=|<|>)\s*(.*?)\s*", re.DOTALL)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DECIMAL = re.compile(r"-?\d*\.\d+")


@dataclass(frozen=True)
class Condition:
    text: str
    column: str
    sign: str
    value: str

    def __str__(self) -> str:
        return option("where", self.text)

    @concerning("where")
    def holds(self, cells: Any, numbers: Callable[[], Floats], notes: list[Note]) -> Bools:
        """For each cell of its column. `numbers` reads that column, with NaN for a blank."""
        if self.sign not in _ORDERS:
            return self._is_among(as_texts(cells), notes) != (self.sign == "!=")
        if _DATE.fullmatch(self.value):
            values, bound = self._days(as_texts(cells)), self._days(as_texts([self.value]))[0]
        else:
            values, bound = numbers(), self._bound()
        if blank := int(np.isnan(values).sum()):
            message = f"{self.column} is blank in {counted(blank, 'row')}, which {self} leaves out."
            notes.append(Note("where", message))
        return _ORDERS[self.sign](values, bound)

    def _bound(self) -> float:
        try:
            return parse_numbers([self.value], [""], "", negative=True, codes=True, mark=".")[0]
        except InputError:
            raise InputError(
                f"{self}: {self.sign} needs a number, or a date such as 2024-12-31."
            ) from None

    def _days(self, texts: Texts) -> Floats:
        days = pd.to_datetime(pd.Series(texts).str[:10], format="%Y-%m-%d", errors="coerce")
        if len(wrong := texts[days.isna().to_numpy() & (texts != "")]):
            raise InputError(
                f"{self}: {wrong[0]!r} is no date of the form 2024-12-31. Save the column so."
            )
        return (days - pd.Timestamp(0)).dt.days.to_numpy(dtype=np.float64, na_value=np.nan)

    def _is_among(self, texts: Texts, notes: list[Note]) -> Bools:
        codes, found = pd.factorize(texts)
        forms = np.array([_form(text) for text in found], dtype=object)
        chosen = forms == _form(self.value)
        if chosen.any():
            return chosen[codes]
        words = next(csv.reader([" ".join(self.value.split())], skipinitialspace=True), [])
        for word in words or [""]:
            fits = forms == _form(word)
            if "*" in word or "?" in word:
                like = re.compile(translate(word.strip().replace("[", "[[]")), re.IGNORECASE)
                fits |= np.array([like.match(text) is not None for text in found])
            if word and not fits.any():
                hint = (
                    suggestion(word, filter(None, found[:5000])) if any(found) else "It is blank."
                )
                notes.append(Note("where", f"No {self.column} is {word.strip()!r}. {hint}"))
            chosen |= fits
        return chosen[codes]


def _form(text: str) -> str:
    return folded(float(text) if _DECIMAL.fullmatch(text.strip()) else text)


def parse_conditions(given: Iterable[str]) -> list[Condition]:
    conditions = []
    for text in given:
        if not (parts := _FORM.fullmatch(text)):
            raise InputError(
                f"{option('where', text)} is no condition. Write a column, one of = != < <= > >=, "
                f"and a value, as in {option('where', 'COUNTY=Polk,Story')}.",
                field="where",
            )
        conditions.append(Condition(text, *parts.groups()))
    return conditions


def meeting(
    conditions: Iterable[Condition],
    frame: pd.DataFrame,
    numbers: Callable[[str], Floats],
    noun: str,
    source: str,
    notes: list[Note],
) -> Bools:
    """The rows that meet every condition, of which there must be some."""
    kept, met = np.ones(len(frame), dtype=bool), []
    for condition in conditions:
        name = find_name(condition.column, frame.columns) or condition.column
        said: list[Note] = []
        kept &= condition.holds(frame[name], partial(numbers, name), said)
        met.append(str(condition))
        notes += said
        if not kept.any():
            why = " ".join(note.message for note in said) or "Widen it."
            raise InputError(
                f"No {noun} of {source} meets {' and '.join(met)}. {why}", field="where"
            )
    if met:
        message = (
            f"Kept by {' and '.join(met)}: {kept.sum():,} of {counted(len(kept), noun)} of "
            f"{source}."
        )
        notes.append(Note("where", message))
    return kept
