"""The command table, and the one place where failures become messages and exit statuses."""

import sys

import typer

from districting.errors import DistrictingError

app = typer.Typer(
    help="Split a territory into contiguous, balanced, compact zones.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def _options() -> None:
    pass


def main() -> None:
    try:
        app()
    except DistrictingError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
