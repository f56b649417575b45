"""`districting export`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from districting.cli.commands.score import UnitsOrRun, say_notes
from districting.cli.notices import warnings_as_notes
from districting.cli.options import Config, Stated, with_options
from districting.cli.progress import say
from districting.cli.units import check_apart, of_group, source_of
from districting.errors import InputError
from districting.spec import Spec
from districting.spec.criteria import Criteria
from districting.spec.reading import Reading


@with_options(Criteria, Reading)
def export(
    *,
    units: UnitsOrRun,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="A .pdf, .gpkg, .shp, .geojson, .kml, .csv, .xlsx, .png or .svg to write.",
        ),
    ],
    plan: Annotated[
        str | None,
        typer.Option(
            metavar="COL|FILE",
            help="A run's plan, such as plan_3, or a column or an assignment file. "
            "Default for a run: the recommended one.",
        ),
    ] = None,
    dissolve: Annotated[
        bool, typer.Option("--dissolve", help="Write a row per zone instead of a row per unit.")
    ] = False,
    zone_pages: Annotated[
        bool, typer.Option("--zone-pages", help="Give each zone a page in a .pdf.")
    ] = False,
    compare_with: Annotated[
        list[str] | None,
        typer.Option(metavar="COL|FILE", help="An existing plan for a .pdf to compare with."),
    ] = None,
    config: Config = None,
    stated: Stated,
) -> None:
    """Write one plan as a report, a GIS layer, an assignment file, a workbook or a figure."""
    from districting.files.writing import check_output, local

    check_output(out)

    from districting.api.exporting import plan_to_export
    from districting.api.result import load
    from districting.api.runs.earlier import run_folder
    from districting.exports.writers import check_format, write

    check_format(out, zone_pages=zone_pages)
    check_apart(Spec.of({**stated, "units": units}), out)
    if plan is not None and local(plan).resolve() == local(out).resolve():
        raise InputError(
            f"{out} is the plan that is read, and is never changed. Give another --out."
        )
    if plan is None and not run_folder(units) and not os.path.isfile(local(units)):
        # This says what is wrong with the folder.
        load(units)
    source = source_of(units, [] if plan is None else [plan], stated)
    given, notes = plan_to_export(source, plan, compare_with or [], of_group(stated, Criteria))
    if notes or source.run is None:
        say_notes(given.spec, notes)
    with warnings_as_notes():
        write(given, local(out), dissolve=dissolve, zone_pages=zone_pages)
    say(f"Wrote {given.plan.name} to {out}.")
