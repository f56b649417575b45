"""How a message names things. An option is a keyword in Python, and a flag in a command."""

import os
import re
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# From a field of the spec, and a value for it or None, to the words for them.
Style = Callable[[str, object], str]


def as_keyword(field: str, value: object = None) -> str:
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    return f"{field}={'' if value is None else repr(value)}"


def as_flag(field: str, value: object = None) -> str:
    name = "--" + field.replace("_", "-")
    return name if value is None or value is True else f"{name} {quoted(str(value))}"


def quoted(word: str) -> str:
    """One word of a command, for this system's shell."""
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:/\\=+-]+", word) else '"' + word.replace('"', '""') + '"'


# Not a context variable: the search's threads must speak as their caller does.
_styles: list[Style] = [as_keyword]


def option(field: str, value: object = None) -> str:
    """An option, perhaps with a value, as this user would give it."""
    return _styles[-1](field, value)


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """'1 unit', '1,200 units'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


@contextmanager
def options_named(style: Style) -> Iterator[None]:
    _styles.append(style)
    try:
        yield
    finally:
        _styles.pop()
