"""The options that say what makes a plan valid and good."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from districting.cli.options.config import load_config
from districting.cli.options.groups import Declared
from districting.spec.problem import ProblemKeywords

_Config = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Read options from a TOML file. The command line overrides it.",
        callback=load_config,
        is_eager=True,
    ),
]


def panel(title: str) -> Callable[..., Any]:
    """A maker of options that `--help` lists under one title."""

    def option(metavar: str | None, text: str, *flags: str, **rest: Any) -> Any:
        return typer.Option(*flags, metavar=metavar or "", help=text, rich_help_panel=title, **rest)

    return option


class ProblemOptions(Declared):
    group = ProblemKeywords

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        kind = inspect.Parameter.KEYWORD_ONLY
        config = inspect.Parameter("config", kind, default=None, annotation=_Config)
        return [config, *super().parameters()]

    def criteria(self) -> dict[str, Any]:
        """The library's keywords, in the forms that run.json has for them."""
        given = self.keywords() | {"objectives": ",".join(self.objectives or ()) or None}
        areas = {name: given[name] or [] for name in ("keep_together", "never_split")}
        return given | {name: values[0] for name, values in areas.items() if len(values) == 1}
