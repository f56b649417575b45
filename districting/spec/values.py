"""From any form that an option is given in to the one form that a spec holds."""

import math
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from districting.errors import InputError, suggestion
from districting.naming import option as named
from districting.spec.declaration import Names, Option


class Data(Protocol):
    """What Python may give in the place of a file: a frame, labels, a result or a graph."""


# A column or a file by its name, or the thing itself.
Source: TypeAlias = str | Data
Score: TypeAlias = str | Callable[..., Any]


@dataclass(frozen=True)
class Copy:
    """A file that a run keeps of data that had none, or whose file the run replaces."""

    name: str
    content: bytes

    @cached_property
    def _path(self) -> Path:
        folder = tempfile.mkdtemp(prefix="districting-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        (path := Path(folder, self.name)).write_bytes(self.content)
        return path

    def __fspath__(self) -> str:
        return str(self._path)

    def __reduce__(self) -> tuple[Any, ...]:
        return Copy, (self.name, self.content)

    def __repr__(self) -> str:
        return f"<{self.name}>"


def several(value: Any) -> list[Any]:
    """The values of a repeatable option, which may be given one value or a list."""
    if value is None:
        return []
    one = isinstance(value, str | Mapping) or hasattr(value, "iloc")
    return [value] if one or not isinstance(value, Iterable) else list(value)


def placeholder(item: Any) -> str:
    """What stands in text for an item that is not text."""
    if isinstance(item, tuple) and callable(item[0]):
        return placeholder(item[0]) + item[1]
    name = item.name if isinstance(item, Copy) else getattr(item, "__name__", type(item).__name__)
    return f"<{name.strip('<>')}>"


def is_placeholder(item: Any) -> bool:
    return isinstance(item, str) and bool(re.match(r"<[^<>=]+>($|\s*[<>=≤≥])", item))


def normalised(option: Option, value: Any, table: Any = None) -> Any:
    """`table` has the units' columns. It tells a list of columns from a label for each unit."""
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if value is None:
        return option.default
    if option.convert:
        value = option.convert(value)
    if option.kind is bool:
        return bool(value)
    if option.kind is not str:
        return _number(option, value)
    if not option.repeatable or _is_labels(option, value, table):
        return option.value([] if _is_empty(value) else [_item(option, value)])
    items = []
    for item in several(value):
        keyed = isinstance(item, Mapping) and option.joint is not None
        items += _joined(option, item) if keyed else [_item(option, item)]
    return tuple(item for item in items if not _is_empty(item))


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, list | tuple | dict) and not value)


def _is_labels(option: Option, value: Any, table: Any) -> bool:
    if Names.LABELS not in option.names or table is None:
        return False
    if not isinstance(value, list | tuple | range):
        return hasattr(value, "ndim")
    columns = all(isinstance(item, str) and item in table for item in value)
    return len(value) == len(table) and not columns


def _item(option: Option, item: Any) -> Any:
    if isinstance(item, os.PathLike) and not isinstance(item, Copy):
        path = Path(item)
        # A bare name could pass for a column.
        bare = Names.COLUMN in option.names and len(path.parts) == 1 and not path.suffix
        return f"./{path}" if bare and not path.is_absolute() else os.fspath(item)
    if isinstance(item, str | Real):
        item = str(item)
    elif not option.names & (Names.FILE | Names.CODE) and not option.convert and item is not None:
        raise InputError(
            f"{named(option.name)} takes {'column names' if option.names else 'text'}, not a "
            f"{type(item).__name__}."
            + " Add the values to the layer as a column."
            * bool(option.names)
        )
    if option.choices:
        if (choice := str(item).strip().lower()) not in option.choices:
            hint = suggestion(str(item), option.choices)
            raise InputError(f"{named(option.name)} cannot be {item!r}. {hint}")
        return choice
    return item


def _joined(option: Option, mapping: Mapping[Any, Any]) -> list[Any]:
    """A function cannot be a part of a word, and stays beside its text."""
    words: list[Any] = []
    for key, values in mapping.items():
        for value in several(values) or [None]:
            text = "" if value is None else f"{option.joint}{value}"
            words.append((key, text) if callable(key) else f"{key}{text}")
    return words


def _number(option: Option, value: Any) -> float:
    whole = option.kind is int
    try:
        exact = isinstance(value, Integral | str) or not whole
        number = option.kind(value) if exact else math.nan
    except (TypeError, ValueError):
        number = math.nan
    if not (number > 0 if option.least is None else number >= option.least) or number == math.inf:
        wanted = "above 0" if option.least is None else f"{option.least:g} or more"
        kind = "whole" if whole else "finite"
        raise InputError(f"{named(option.name)} takes a {kind} number, {wanted}, not {value!r}.")
    return number
