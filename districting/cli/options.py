"""The spec's options as flags, so that each means the same in every command."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from districting.errors import InputError, suggestion
from districting.naming import as_flag
from districting.scores import NAMES
from districting.spec import OPTIONS
from districting.spec.declaration import Names, Option, options_of
from districting.spec.settings_file import read_settings

Command = Callable[..., None]
# The options that were typed or are in the settings file, even at their default values.
Stated = dict[str, Any]

_KEYWORD = inspect.Parameter.KEYWORD_ONLY
# The commands' own options that name files.
_FILES = {
    "out": Option("", "", "", "", Names.FILE, name="out"),
    "plan": Option("", "", "", "", Names.PLAN, name="plan", repeatable=True),
}


def panel(title: str) -> Callable[..., Any]:
    """A maker of options that `--help` lists under one title."""

    def option(metavar: str | None, text: str, *flags: str, **rest: Any) -> Any:
        return typer.Option(*flags, metavar=metavar or "", help=text, rich_help_panel=title, **rest)

    return option


def _check_tiles(tiles: str | None) -> str | None:
    # The map is drawn last, and a misspelt name must not cost a search.
    if tiles is not None:
        from districting.page.basemap import tile_layer

        tile_layer(tiles)
    return tiles


def _by_keyword(command: Any) -> dict[str, Any]:
    flags = ((max(each.opts, key=len), each) for each in command.params if each.name != "config")
    return {flag.lstrip("-").replace("-", "_").lower(): each for flag, each in flags}


def _load_config(context: typer.Context, path: Path | None) -> Path | None:
    """The file's values become the command's defaults."""
    if path is None:
        return None
    own = _by_keyword(context.command)
    root: Any = context.find_root().command
    known = {name for command in root.commands.values() for name in _by_keyword(command)}
    if context.command.name != "run":
        # A study's file can serve other commands too, but its `out` and `param` are the run's.
        own = {name: each for name, each in own.items() if name not in ("out", "param")}
    others = {
        name: Option(
            "", "", "", "", name=name, kind=bool if getattr(each, "is_flag", False) else str
        )
        for name, each in own.items()
        if name not in OPTIONS
    }
    context.default_map = {}
    for name, value in read_settings(path, others | _FILES).items():
        if name not in known:
            key, flags = name.replace("_", "-"), sorted(each.replace("_", "-") for each in own)
            raise InputError(f"{path}: {key!r} is not an option. {suggestion(key, flags)}")
        if name in own and value not in (None, []):
            single = isinstance(value, list) and not own[name].multiple
            context.default_map[own[name].name] = value[-1] if single else value
    return path


Config = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Read options from a TOML file. The command line overrides it.",
        callback=_load_config,
        is_eager=True,
    ),
]
Units = Annotated[
    str,
    typer.Argument(
        metavar="UNITS",
        help="A shapefile (zipped too) or other layer, a table with lon and lat, "
        "NetworkX .json or METIS .graph.",
        show_default=False,
    ),
]
Tiles = Annotated[
    str | None,
    panel("Map")(
        "NAME|URL",
        "Add a basemap, which needs the network: a name such as Esri.WorldGrayCanvas, "
        "or a URL with {z}/{x}/{y}.",
        callback=_check_tiles,
    ),
]
Cdn = Annotated[
    bool,
    panel("Map")(
        None, "Link Leaflet from a CDN: a smaller page, which needs the network.", "--cdn"
    ),
]


def _parameter(option: Option) -> inspect.Parameter:
    text = (
        option.help.replace("{objectives}", ", ".join(NAMES)) + " Repeatable." * option.repeatable
    )
    flag = panel(option.panel)(
        option.metavar, text, *filter(None, (as_flag(option.name), option.short))
    )
    default = None if option.repeatable else option.default
    kind: Any = list[str] if option.repeatable else option.kind
    hint = Annotated[kind | None if default is None else kind, flag]  # type: ignore[valid-type]
    return inspect.Parameter(option.name, _KEYWORD, default=default, annotation=hint)


def with_options(*groups: type | str) -> Callable[[Command], Command]:
    """Give a command these groups of the spec, or single options, which it gets as `stated`."""
    names = [n for each in groups for n in ([each] if isinstance(each, str) else options_of(each))]

    def decorate(command: Command) -> Command:
        own = inspect.signature(command).parameters
        flat = [inspect.Parameter("context", _KEYWORD, annotation=typer.Context)]
        for name, parameter in own.items():
            declared = [_parameter(OPTIONS[each]) for each in names] if name == "stated" else []
            flat += declared or [parameter.replace(kind=_KEYWORD)]

        @functools.wraps(command)
        def regrouped(context: typer.Context, **options: Any) -> None:
            origins = {
                name: getattr(context.get_parameter_source(name), "name", "") for name in names
            }
            values = {name: options.pop(name) for name in names}
            stated = {name: values[name] for name in names if origins[name] != "DEFAULT"}
            limits = {origins.get("generations"), origins.get("time_limit")}
            if origins.get("steps") == "DEFAULT_MAP" and "COMMANDLINE" in limits:
                # A limit that is typed takes the place of the one that a run recorded.
                del stated["steps"]
            command(**options, stated=stated)

        regrouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
        regrouped.__annotations__ = {option.name: option.annotation for option in flat}
        return regrouped

    return decorate
