"""`districting graph`."""

from pathlib import Path
from typing import Annotated

import typer

from districting.cli.notices import warnings_as_notes
from districting.cli.options import Stated, Units, with_options
from districting.cli.units import check_apart, read
from districting.spec import Spec
from districting.spec.reading import Reading


@with_options("balance", Reading)
def graph(
    *,
    units: Units,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="NetworkX adjacency .json, .gal, or METIS .graph."),
    ],
    stated: Stated,
) -> None:
    """Write the contiguity graph, with units in input order."""
    from districting.exports.graphs import graph_writer
    from districting.files.writing import check_output, local, writing

    writer = graph_writer(out)
    spec = Spec.of({**stated, "units": units})
    check_apart(spec, local(out).absolute())
    check_output(out)
    territory = read(spec)
    with (
        warnings_as_notes(),
        writing(out) as temporary,
        temporary.open("w", encoding="utf-8", newline="\n") as file,
    ):
        file.writelines(writer(territory))
    print(f"Wrote {out}: {len(territory):,} units, {len(territory.edges):,} adjacencies.")
