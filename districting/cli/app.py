"""The command table, and the one place where failures become messages and exit statuses."""

import io
import os
import signal
import sys
from typing import Annotated, Any

import typer

import districting
from districting.cli.commands.app import app as browser_app
from districting.cli.commands.benchmark import benchmark
from districting.cli.commands.compare import compare
from districting.cli.commands.export import export
from districting.cli.commands.graph import graph
from districting.cli.commands.inspect import inspect
from districting.cli.commands.run import run
from districting.cli.commands.sample import sample
from districting.cli.commands.score import score
from districting.cli.progress import say
from districting.cli.repeats import NotingRepeats
from districting.errors import DistrictingError
from districting.naming import as_flag, options_named

_INTERRUPTED = 130

app = typer.Typer(
    help="Split a territory into contiguous, balanced, compact zones.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # With no default for its own --help, typer loads pydantic before a command's help.
    context_settings={"help_option_names": ["--help", "-h"], "default_map": {"help": False}},
)
for command in (browser_app, run, sample, inspect, graph, score, compare, export, benchmark):
    app.command(cls=NotingRepeats)(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"districting {districting.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


def main() -> None:
    signalled = False

    def interrupt(number: int, frame: Any) -> None:
        nonlocal signalled
        signalled = True
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe may have a legacy encoding that lacks the letters of an id.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with options_named(as_flag):
            app()
    except BaseException as error:
        # A library may dress an interruption up as a failure of its own.
        status = error.code if isinstance(error, SystemExit) else None
        if status == _INTERRUPTED or (signalled and status != 0):
            _leave_at_once()
        if isinstance(error, DistrictingError):
            say(f"Error: {error}")
            sys.exit(error.exit_status)
        if isinstance(error, MemoryError):
            say("Error: Out of memory. Use fewer --workers, or a machine with more.")
            sys.exit(1)
        raise
    finally:
        # The work is done, and a signal while Python shuts down must not say otherwise.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


def _leave_at_once() -> None:
    """An orderly exit would wait for threads that are still compiling or searching."""
    say("Stopped before there was a result to write.")
    sys.stdout.flush()
    os._exit(_INTERRUPTED)
