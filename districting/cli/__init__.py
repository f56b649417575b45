"""The typer commands: a thin layer over the library."""

from districting.cli.app import main

__all__ = ["main"]
