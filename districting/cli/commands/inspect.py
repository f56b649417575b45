"""`districting inspect`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from districting.cli.notices import warnings_as_notes
from districting.cli.options import Cdn, Stated, Tiles, Units, with_options
from districting.cli.progress import say
from districting.cli.units import read
from districting.errors import InputError, listing
from districting.naming import quoted
from districting.spec import Spec
from districting.spec.reading import Reading

if TYPE_CHECKING:
    from districting.model.problem import Load
    from districting.territory.core import Territory

_USUAL_ZONES = 4


@with_options("balance", "tolerance", Reading)
def inspect(
    *,
    units: Units,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the graph, bridges and repairs on a .html map."),
    ] = None,
    stated: Stated,
    tiles: Tiles = None,
    cdn: Cdn = False,
) -> None:
    """Show what is in a file, what is wrong with it, and a command to try."""
    from districting.files.writing import check_output, writing

    if out is not None:
        if out.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"inspect draws a web page. End --out in .html: {out.stem}.html.")
        check_output(out)

    from districting.display.terminal import printable

    spec = Spec.of({**stated, "units": units})
    territory = read(spec, quiet=True)
    for title, text in _findings(territory, spec):
        print(f"{title:<13}{printable(text)}")
    if out is not None:
        from districting.page import territory_map

        with warnings_as_notes():
            page = territory_map(territory, tiles=tiles, cdn=cdn)
        with writing(out) as temporary:
            page.save(str(temporary))
        say(f"Wrote {out}.")


def _findings(
    territory: "Territory",
    spec: Spec,
) -> Iterator[tuple[str, str]]:
    from districting.build.options.loads import read_loads, with_default_tolerance
    from districting.display.terminal import amount
    from districting.territory import survey

    yield from _layout(territory)
    ids = survey.id_columns(territory.table)
    naming = "" if spec.id else "; without --id, units go by row number from 0"
    yield "Id columns", (listing(ids) or "none") + naming
    totals, faults = survey.load_columns(territory)
    described = (f"{name} (total {amount(total)})" for name, total in totals.items())
    yield "Load columns", listing(described, 6) or "none; zones balance the number of units"
    yield from (("", fault) for fault in faults[:3])
    for index, text in enumerate([note.message for note in territory.notes] or ["none"]):
        yield "" if index else "Notes", text

    amounts = [name for name in totals if survey.is_named_as_load(name) or name not in ids]
    spec = replace(spec, balance=spec.balance or tuple(amounts[:1]))
    first, *others = read_loads(territory, spec)
    loads = [with_default_tolerance(first), *others]
    limits = [_most_zones(load) for load in loads]
    for index, (load, most) in enumerate(zip(loads, limits, strict=True)):
        row = load.values.argmax()
        yield (
            "" if index else "Most zones",
            f"{most:,} at ±{(load.tolerance or 0) * 100:g}% of {load.name}: the heaviest unit, "
            f"{territory.ids[row]}, has {amount(load.values[row])} of {amount(load.total)}",
        )

    # With --join or --weights, another id column could change what is matched.
    if ids and not any(map(spec.has, ("id", "join", "weights", "links"))):
        spec = replace(spec, id=ids[0])
    apart = any(note.kind == "components" for note in territory.notes)
    spec = replace(spec, zones=str(min(_USUAL_ZONES, *limits)), no_contiguity=apart)
    yield "Try", " ".join(map(quoted, [*spec.command(), "--out", "zones"]))


def _layout(territory: "Territory") -> Iterator[tuple[str, str]]:
    import numpy as np

    from districting import pairs

    count, edges, bridges = len(territory), territory.edges, territory.bridges
    if territory.packed_geometry is None or territory.packed_shapes is None:
        yield "Units", f"{count:,} nodes in {territory.name}"
        yield "CRS", "none: a graph" + (" with positions" if territory.xy is not None else "")
    else:
        kind = "points" if any(note.kind == "points" for note in territory.notes) else "polygons"
        yield "Units", f"{count:,} {kind} in {territory.name}"
        own, plane = territory.packed_geometry.crs, territory.packed_shapes.crs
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
