"""`districting inspect`."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from districting.cli.options.drawing import MapOptions
from districting.cli.options.groups import with_option_groups
from districting.cli.options.reading import ReadOptions, Units
from districting.cli.progress import say
from districting.errors import InputError, listing

if TYPE_CHECKING:
    from districting.model.problem import Load
    from districting.territory.core import Territory

_USUAL_ZONES = 4


@with_option_groups
def inspect(
    *,
    units: Units,
    balance: Annotated[
        list[str] | None,
        typer.Option(metavar="COL[:10%]", help="The load to even out. Default: the likeliest."),
    ] = None,
    tolerance: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="How far a zone may be from its ideal. Default 5%."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the graph, bridges and repairs on a .html map."),
    ] = None,
    reading: ReadOptions,
    drawing: MapOptions,
) -> None:
    """Show what is in a file, what is wrong with it, and a command to try."""
    from districting.files.writing import check_output, writing

    if out is not None:
        if out.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"inspect draws a web page. End --out in .html: {out.stem}.html.")
        check_output(out)

    from districting.display.terminal import printable

    territory = reading.read(units, balance, quiet=True)
    for title, text in _findings(territory, units, balance, tolerance, reading):
        print(f"{title:<13}{printable(text)}")
    if out is not None:
        from districting.page import territory_map

        page = territory_map(territory, tiles=drawing.tiles, cdn=drawing.cdn)
        with writing(out) as temporary:
            page.save(str(temporary))
        say(f"Wrote {out}.")


def _findings(
    territory: "Territory",
    units: str,
    balance: list[str] | None,
    tolerance: str | None,
    reading: ReadOptions,
) -> Iterator[tuple[str, str]]:
    from districting.build.options.criteria import Criteria
    from districting.build.options.loads import read_loads, with_default_tolerance
    from districting.display.terminal import amount
    from districting.files.names import several
    from districting.territory import survey

    yield from _layout(territory)
    ids = survey.id_columns(territory.table)
    naming = "" if reading.id else "; without --id, units go by row number from 0"
    yield "Id columns", (listing(ids) or "none") + naming
    totals, faults = survey.load_columns(territory)
    described = (f"{name} (total {amount(total)})" for name, total in totals.items())
    yield "Load columns", listing(described, 6) or "none; zones balance the number of units"
    yield from (("", fault) for fault in faults[:3])
    for index, text in enumerate([note.message for note in territory.notes] or ["none"]):
        yield "" if index else "Notes", text

    amounts = [name for name in totals if survey.is_named_as_load(name) or name not in ids]
    balance = balance or amounts[:1]
    first, *others = read_loads(territory, Criteria(balance=balance, tolerance=tolerance))
    loads = [with_default_tolerance(first), *others]
    limits = [_most_zones(load) for load in loads]
    for index, (load, most) in enumerate(zip(loads, limits, strict=True)):
        row = load.values.argmax()
        yield (
            "" if index else "Most zones",
            f"{most:,} at ±{(load.tolerance or 0) * 100:g}% of {load.name}: the heaviest unit, "
            f"{territory.ids[row]}, has {amount(load.values[row])} of {amount(load.total)}",
        )

    defaults = ReadOptions().keywords()
    stated = {name: v for name, v in reading.settings().items() if v != defaults[name]}
    options = [(name, each) for name, given in stated.items() for each in several(given)]
    # With --join or --weights, another id column could change what is matched.
    if ids and not (reading.id or reading.join or reading.weights or reading.links):
        options.append(("id", ids[0]))
    options += [("balance", load) for load in balance]
    options += [("tolerance", tolerance)] if tolerance else []
    options += [("zones", min(_USUAL_ZONES, *limits)), ("out", "zones")]
    words = [word for name, value in options for word in (f"--{name}", str(value))]
    apart = any(note.kind == "components" for note in territory.notes)
    yield "Try", shlex.join(["districting", "run", units, *words, *["--no-contiguity"] * apart])


def _layout(territory: "Territory") -> Iterator[tuple[str, str]]:
    import numpy as np

    from districting import pairs

    count, edges, bridges = len(territory), territory.edges, territory.bridges
    if territory.geometry is None or territory.shapes is None:
        yield "Units", f"{count:,} nodes in {territory.name}"
        yield "CRS", "none: a graph" + (" with positions" if territory.xy is not None else "")
    else:
        kind = "points" if any(note.kind == "points" for note in territory.notes) else "polygons"
        yield "Units", f"{count:,} {kind} in {territory.name}"
        own, plane = territory.geometry.crs, territory.shapes.crs
        code = ":".join(own.to_authority() or ["custom"]) if own else ""
        measured = f"; measured in {plane.name}" if plane and plane != own else ""
        yield "CRS", (f"{own.name} ({code})" if own else "none stated") + measured
    bridged = f", of which {len(bridges):,} bridged" if len(bridges) else ""
    yield "Adjacencies", f"{len(edges):,}{bridged}"
    sizes = np.sort(np.bincount(pairs.components(count, edges[~pairs.among(edges, bridges)])))
    each = f" (units in each: {listing(sizes[::-1])})" if len(sizes) > 1 else ""
    yield "Components", f"{len(sizes):,}{each}"


def _most_zones(load: "Load") -> int:
    """The most zones whose upper bound still holds the heaviest unit."""
    import numpy as np

    upper = load.limits(load.total / np.arange(1, len(load.values) + 1))[1]
    return int((upper * (1 + 1e-9) >= load.values.max()).sum())
