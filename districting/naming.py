"""How a message names things. An option is a keyword in Python, and a flag in a command."""

import os
import re
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

# From a field of the spec, and None, a value or a tuple of several, to the words for them.
Style = Callable[[str, object], str]


def as_keyword(field: str, value: object = None) -> str:
    if isinstance(value, tuple):
        value = value[0] if len(value) == 1 else list(value)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    return f"{field}={'' if value is None else repr(value)}"


def as_flag(field: str, value: object = None) -> str:
    if isinstance(value, tuple):
        return " ".join(as_flag(field, each) for each in value)
    name = "--" + field.replace("_", "-")
    return name if value is None or value is True else f"{name} {quoted(as_word(value))}"


def as_word(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def quoted(word: str) -> str:
    """One word of a command, for this system's shell."""
    if re.fullmatch(r"[\w.:/\\=+-]+" if os.name == "nt" else r"[\w%+,./:=@-]+", word):
        return word
    # Double quotes are the ones that every shell knows.
    if os.name == "nt" or not re.search(r'[$`!"\\]', word):
        return '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)


# Not a context variable: the search's threads must speak as their caller does.
_styles: list[Style] = [as_keyword]


def option(field: str, value: object = None) -> str:
    """An option, perhaps with a value, as this user would give it."""
    return _styles[-1](field, value)


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """'1 unit', '1,200 units'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def naturally(name: str) -> tuple[list[Any], str]:
    """A key that puts Ward 2 before Ward 10, and numbers in their order."""
    if re.fullmatch(r"-?\d{1,24}(\.\d{1,24})?", name):
        return ["", Decimal(name)], name
    parts = re.split(r"(\d{1,30})", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


@contextmanager
def options_named(style: Style) -> Iterator[None]:
    _styles.append(style)
    try:
        yield
    finally:
        _styles.pop()
