"""What is declared of an option, beside its type and default."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, get_args, get_origin


class Names(enum.Flag):
    """What the text of an option may refer to."""

    NOTHING = 0
    COLUMN = enum.auto()
    FILE = enum.auto()
    # A function, as FILE.py:NAME.
    CODE = enum.auto()
    # A label for each unit. Python may give it as a list.
    LABELS = enum.auto()
    # Units with zones, as ID=ZONE.
    PAIRS = enum.auto()
    # A word of the option's own, such as a method. It comes before a file of its name.
    WORD = enum.auto()
    PLAN = COLUMN | FILE | LABELS


@dataclass(frozen=True)
class Option:
    # The title that `--help` and forms list it under.
    panel: str
    label: str
    metavar: str
    help: str
    names: Names = Names.NOTHING
    choices: tuple[str, ...] = ()
    # With this, a mapping stands for the words KEY<joint>VALUE.
    joint: str | None = None
    # The least that a number may be.
    least: float | None = None
    # From a form of Python's or TOML's own to the usual ones. It raises InputError for a wrong one.
    convert: Callable[[Any], Any] | None = None
    short: str | None = None

    # These follow from the field.
    name: str = ""
    kind: type = str
    repeatable: bool = False
    default: Any = None

    def items(self, value: Any) -> tuple[Any, ...]:
        """A value of this option, as one item for each time that it is given."""
        return tuple(value) if self.repeatable else () if value is None else (value,)

    def value(self, items: list[Any]) -> Any:
        return tuple(items) if self.repeatable else items[0] if items else self.default


@cache
def options_of(group: type) -> dict[str, Option]:
    found = {}
    for field in fields(group):
        if hasattr(field.type, "__metadata__"):
            hint, option = get_args(field.type)
            kinds = (hint, *get_args(hint))
            found[field.name] = replace(
                option,
                name=field.name,
                kind=next((kind for kind in (bool, int, float) if kind in kinds), str),
                repeatable=get_origin(hint) is tuple,
                default=field.default,
            )
    return found
