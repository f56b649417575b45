"""What an option's declaration holds, and how a function takes a group of them."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar, get_args

from districting.errors import InputError, suggestion

Function = TypeVar("Function", bound=Callable[..., Any])

# Options shown with these placeholders take a file or something else.
COLUMN_OR_FILE = "COL|FILE"
UNIT_OR_FILE = "ID=ZONE|FILE"


class Flag(NamedTuple):
    # The title that `--help` lists it under.
    panel: str
    metavar: str
    help: str
    # What the typed text becomes. A list is repeatable, and a bool takes no value.
    kind: Any = str
    default: Any = None
    short: str | None = None


def switch(panel: str, text: str) -> Flag:
    return Flag(panel, "", text, bool, False)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def flags_of(group: type) -> dict[str, Flag]:
    return {name: hint.__metadata__[0] for name, hint in group.__annotations__.items()}


def with_defaults(group: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """The group's own options, as given or by default."""
    return {name: given.get(name, each.default) for name, each in flags_of(group).items()}


def refuse_unknown(given: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for name in given:
        if name not in names:
            raise InputError(f"There is no option {name!r}. {suggestion(name, names)}")


def spelt_out(function: Function) -> Function:
    """Show `**options: Unpack[Group]` as keywords to `help` and to notebooks, as editors do."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    (group,) = get_args(rest.annotation)
    keywords = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=each.default,
            annotation=get_args(group.__annotations__[name])[0],
        )
        for name, each in flags_of(group).items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
    return function
