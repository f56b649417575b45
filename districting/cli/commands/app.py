"""`districting app`."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from districting.cli.progress import say


def app(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="The project's folder. A new one is made.")
    ] = Path("districting-project"),
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="The port. Default: one that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Do the whole job in a browser, from your files to the report."""
    import webbrowser

    from districting.app.serving import serve
    from districting.files.writing import local

    def ready(address: str) -> None:
        print(address, flush=True)
        say(f"The app is at that address, and keeps your work in {folder}. Ctrl-C stops it.")
        if not no_browser:
            # A browser in the terminal would not return until it is closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(local(folder), port, ready)
    say(f"Stopped. Your work is in {folder}.")
