"""Option groups, so that an option is declared once and means the same in every command."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Annotated, Any, ClassVar

import typer

from districting.scores import NAMES
from districting.spec.flags import Flag, flag, flags_of, with_defaults

_KEYWORD = inspect.Parameter.KEYWORD_ONLY


class Declared:
    """The values of a group of the library's keywords."""

    group: ClassVar[type]

    def __init__(self, **values: Any) -> None:
        self._values = with_defaults(self.group, values)

    def __getattr__(self, name: str) -> Any:
        if name not in flags_of(self.group):
            raise AttributeError(name)
        return self._values[name]

    def keywords(self) -> dict[str, Any]:
        return dict(self._values)

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [_parameter(name, each) for name, each in flags_of(cls.group).items()]


def _parameter(name: str, declared: Flag) -> inspect.Parameter:
    option = typer.Option(
        *filter(None, (flag(name), declared.short)),
        metavar=declared.metavar,
        help=declared.help.replace("{objectives}", ", ".join(NAMES)),
        rich_help_panel=declared.panel,
    )
    kind = declared.kind | None if declared.default is None else declared.kind
    return inspect.Parameter(
        name, _KEYWORD, default=declared.default, annotation=Annotated[kind, option]
    )


def _options_in(annotation: Any) -> list[inspect.Parameter]:
    if isinstance(annotation, type) and issubclass(annotation, Declared):
        return annotation.parameters()
    is_group = isinstance(annotation, type) and is_dataclass(annotation)
    return list(inspect.signature(annotation).parameters.values()) if is_group else []


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each group among the parameters as options of the command."""
    own = inspect.signature(command).parameters
    members = {name: _options_in(parameter.annotation) for name, parameter in own.items()}
    flat = [
        option.replace(kind=_KEYWORD) for name in own for option in members[name] or [own[name]]
    ]

    @functools.wraps(command)
    def regrouped(**options: Any) -> None:
        groups = {
            name: own[name].annotation(**{each.name: options.pop(each.name) for each in fields})
            for name, fields in members.items()
            if fields
        }
        command(**options, **groups)

    regrouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    regrouped.__annotations__ = {option.name: option.annotation for option in flat}
    return regrouped
