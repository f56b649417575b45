"""Columns and layers by the names that people type."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count
from pathlib import PurePath
from typing import Any

from districting.errors import InputError, listing, suggestion
from districting.spec.values import several


def find_name(wanted: str, names: Iterable[str]) -> str | None:
    """The name as given, or the only one that differs from it in case, spaces or underscores."""
    choices = list(names)
    if wanted in choices:
        return wanted
    alike = [name for name in choices if _folded(name) == _folded(wanted)]
    return alike[0] if len(alike) == 1 else None


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", str(name))).casefold()


def require_name(wanted: str, names: Iterable[str], source: str, field: str | None = None) -> str:
    choices = list(names)
    if (found := find_name(wanted, choices)) is None:
        hint = suggestion(str(wanted), choices) if choices else "It has no columns at all."
        # A long table with several offices or years gives Senate_DEM and pop_2020.
        ending = f"_{wanted}".casefold()
        if longer := [name for name in choices if str(name).casefold().endswith(ending)]:
            hint = f"Did you mean {listing(longer)}?"
        raise InputError(f"{source} has no column {wanted!r}. {hint}", field=field)
    return found


def free_name(name: str, source: str, taken: list[str]) -> str:
    """For a column whose name is taken: that name with its file's after it."""
    stem = re.sub(r"\W+", "_", PurePath(source).stem)
    tries = (f"{name}_{stem}" + f"_{number}" * (number > 1) for number in count(1))
    return next(free for free in tries if not find_name(free, taken))


def comma_separated(value: Any, names: Iterable[str] = ()) -> list[Any]:
    """As `several`, with text split at commas unless it is one of `names` as it stands."""
    intact = set(names)
    items = []
    for item in several(value):
        if isinstance(item, str) and item not in intact:
            items += [word.strip() for word in item.split(",") if word.strip()]
        else:
            items.append(item)
    return items
