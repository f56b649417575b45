"""Tallies as users write them: a column `A`, a sum `A+B`, or a share `A/B` or `(A+B)/C`."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from districting.arrays import Floats
from districting.errors import InputError, listing
from districting.files.names import find_name
from districting.model.problem import Tally
from districting.naming import option as _option
from districting.notes import Note
from districting.spec.values import several
from districting.territory.columns import numbers
from districting.territory.core import Territory

_UNIT_COUNT = "units"


def option(field: str, value: object = None) -> str:
    return _option(field.lstrip("-"), value)


def _is_column(territory: Territory, text: str) -> bool:
    return find_name(text, territory.table.columns) is not None


def _parts(territory: Territory, text: str, sign: str) -> list[str]:
    """The text split at a sign, except where that lies inside a column's name."""
    words, parts = text.split(sign), []
    while words:
        longest = (
            n for n in range(len(words), 1, -1) if _names_columns(territory, words[:n], sign)
        )
        taken = next(longest, 1)
        parts.append(sign.join(words[:taken]).strip())
        words = words[taken:]
    return parts


def _names_columns(territory: Territory, words: list[str], sign: str) -> bool:
    text = sign.join(words).strip()
    if _is_column(territory, text):
        return True
    inner = _parts(territory, _unbracketed(territory, text), "+") if sign == "/" else [text]
    return all(_is_column(territory, name) for name in inner)


def _unbracketed(territory: Territory, text: str) -> str:
    bracketed = text[:1] + text[-1:] == "()" and not _is_column(territory, text)
    return text[1:-1] if bracketed else text


def total_of(territory: Territory, text: str, field: str, *, negative: bool = False) -> Floats:
    """The sum of the columns in `A+B`."""
    total = np.zeros(len(territory))
    for name in _parts(territory, _unbracketed(territory, text.strip()), "+"):
        if not name:
            raise InputError(
                f"{option(field)} takes A, A+B, A/B or (A+B)/C; a name is missing in {text!r}."
            )
        counting = name == _UNIT_COUNT and not _is_column(territory, name)
        total += 1.0 if counting else numbers(territory, name, negative=negative)
    return total


def read_tally(territory: Territory, text: Any, field: str, *, negative: bool = False) -> Tally:
    if not isinstance(text, str):
        raise InputError(
            f"{option(field)} takes the names of columns, not a {type(text).__name__}."
        )
    text = text.strip()
    sides = _parts(territory, text, "/")
    if len(sides) == 1:
        return Tally(text, total_of(territory, text, field, negative=negative))
    if len(sides) > 2 or any(len(_parts(territory, s, "+")) > 1 and s[0] != "(" for s in sides):
        raise InputError(
            f"{option(field, text)} can be read in two ways. Write a share as (A+B)/(C+D)."
        )
    part, whole = (
        total_of(territory, sides[0], field, negative=negative),
        total_of(territory, sides[1], field),
    )
    if not whole.any():
        raise InputError(
            f"{option(field, text)}: {sides[1]} is 0 in every unit, so there is no share of it. "
            "Choose another base."
        )
    return Tally(text, part, whole)


def read_share(territory: Territory, text: Any, field: str, notes: list[Note]) -> Tally:
    """A tally that is a part of its whole."""
    tally = read_tally(territory, text, field)
    if tally.whole is None:
        raise InputError(
            f"{option(field)} takes a share. Write {tally.text}/BASE, naming the whole."
        )
    if (overall := tally.part.sum() / tally.whole.sum()) > 1 + 1e-9:
        raise InputError(
            f"{option(field, tally.text)} comes to {overall:.1%} of the territory, and a share "
            "cannot pass 100%. Write the part first, and check that both columns are counts."
        )
    if (above := tally.part > tally.whole * (1 + 1e-6)).any():
        ids = territory.ids[above]
        message = f"{tally.text} is above 100% in {listing(ids)}. The counts are used as they are."
        notes.append(Note("share", message, tuple(ids)))
    return tally


def with_suffix(territory: Territory, given: Any) -> Iterator[tuple[Any, Any]]:
    """Each `TALLY:SUFFIX` as its two parts. The suffix is None where there is none."""
    for item in several(given):
        if isinstance(item, str) and (both := re.fullmatch(r"(.+):([-–\d\s.%]*)", item)):
            last = re.split("[/+]", item)[-1]
            named = _is_column(territory, item) or _is_column(territory, last)
            yield (item, None) if named else (both[1], both[2])
        else:
            yield item, None


def parse_share(value: Any, what: str) -> float:
    text = str(value).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not 0 <= share <= 1:
        raise InputError(
            f"{what}: a share runs from 0% to 100%, and is written as 50% or 0.5; not {text!r}."
        )
    return share


read_figure = read_tally
