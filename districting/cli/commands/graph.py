"""`districting graph`."""

from pathlib import Path
from typing import Annotated

import typer

from districting.cli.notices import warnings_as_notes
from districting.cli.options.groups import with_option_groups
from districting.cli.options.reading import ReadOptions, Units


@with_option_groups
def graph(
    *,
    units: Units,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="NetworkX adjacency .json, .gal, or METIS .graph."),
    ],
    balance: Annotated[
        list[str] | None,
        typer.Option(metavar="COL", help="The load by which --gather shares large polygons out."),
    ] = None,
    reading: ReadOptions,
) -> None:
    """Write the contiguity graph, with units in input order."""
    from districting.exports.graphs import graph_writer
    from districting.files.writing import check_output, local, writing

    writer = graph_writer(out)
    reading.check_apart(units, local(out).absolute())
    check_output(out)
    territory = reading.read(units, balance)
    with (
        warnings_as_notes(),
        writing(out) as temporary,
        temporary.open("w", encoding="utf-8", newline="\n") as file,
    ):
        file.writelines(writer(territory))
    print(f"Wrote {out}: {len(territory):,} units, {len(territory.edges):,} adjacencies.")
