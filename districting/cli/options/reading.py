"""The options of every command that reads units."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from districting.cli.options.groups import Declared
from districting.cli.progress import say
from districting.errors import InputError
from districting.spec.reading import ReadKeywords

if TYPE_CHECKING:
    from districting.territory.core import Territory

Units = Annotated[
    str,
    typer.Argument(
        metavar="UNITS",
        help="A shapefile (zipped too) or other layer, a table with lon and lat, "
        "NetworkX .json or METIS .graph.",
        show_default=False,
    ),
]


class ReadOptions(Declared):
    group = ReadKeywords

    def settings(self) -> dict[str, Any]:
        """The options that are set, as JSON values and as keywords of `read`."""
        given = {name: value for name, value in self.keywords().items() if value not in (None, [])}
        return {name: str(v) if isinstance(v, Path) else v for name, v in given.items()}

    def read(
        self, units: str | Path, balance: Any, *, contiguous: bool = True, quiet: bool = False
    ) -> "Territory":
        """Read the units, and say what was repaired or assumed."""
        from districting.territory.reading import read

        settings = self.settings()
        if not contiguous and self.islands == "bridge":
            settings["islands"] = "keep"
        territory = read(units, balance=balance, **settings)
        for note in () if quiet else territory.notes:
            say(f"Note: {note.message}")
        return territory

    def check_apart(self, units: str, out: Path) -> None:
        """A file that we wrote may be replaced, but not while it is the input."""
        from districting.files.sources.paths import split_part

        layers = [split_part(text)[0] for text in (*(self.gather or ()), *(self.barriers or ()))]
        for given in (Path(units), self.links, self.weights, self.join, *layers):
            if given is not None and given.expanduser().resolve() == out.expanduser().resolve():
                raise InputError(f"{out} is an input, which is never changed. Give another --out.")
