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
from districting.errors import InputError, listing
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
            help="A .pdf, .txt (an ordinance), .gpkg, .shp, .geojson, .kml, .csv, .xlsx, "
            ".png or .svg to write.",
        ),
    ],
    plans: Annotated[
        list[str] | None,
        typer.Option(
            "--plan",
            metavar="COL|FILE",
            help="A run's plan, such as plan_3, an ensemble's draw_3, a column or a file. "
            "Default for a run: the recommended one. Repeat it for several in one .pdf.",
        ),
    ] = None,
    dissolve: Annotated[
        bool, typer.Option("--dissolve", help="Write a row per zone instead of a row per unit.")
    ] = False,
    zone_pages: Annotated[
        bool, typer.Option("--zone-pages", help="Give each zone a page in a .pdf.")
    ] = False,
    changes: Annotated[
        bool,
        typer.Option(
            "--changes",
            help="List the units that move from the plan compared: a .csv, or a .pdf with pages "
            "for each zone.",
        ),
    ] = False,
    two_columns: Annotated[
        bool,
        typer.Option(
            "--two-columns", help="Write only id and zone, for Dave's Redistricting and Districtr."
        ),
    ] = False,
    compare_with: Annotated[
        list[str] | None,
        typer.Option(metavar="COL|FILE", help="An existing plan to compare with. Repeatable."),
    ] = None,
    config: Config = None,
    stated: Stated,
) -> None:
    """Write one plan as a report, a GIS layer, an assignment file, a workbook or a figure."""
    from districting.files.writing import check_output, local

    check_output(out)

    from districting.api.exporting import plans_to_export, write_whole_ensemble
    from districting.api.result import load
    from districting.api.runs.earlier import run_folder
    from districting.exports.writers import Layout, check_format, write

    plans = plans or []
    layout = Layout(
        dissolve=dissolve, zone_pages=zone_pages, changes=changes, two_columns=two_columns
    )
    check_format(out, layout, len(plans))
    check_apart(Spec.of({**stated, "units": units}), out)
    if any(
        local(plan).resolve() == local(out).resolve() for plan in [*plans, *(compare_with or [])]
    ):
        raise InputError(f"{out} is a plan that is read, and is never changed. Give another --out.")
    if not plans and not run_folder(units) and not os.path.isfile(local(units)):
        # This says what is wrong with the folder.
        load(units)
    source = source_of(units, plans, stated)
    criteria = of_group(stated, Criteria)
    with warnings_as_notes():
        others = compare_with or criteria or layout != Layout()
        if write_whole_ensemble(source, plans, local(out), others):
            say(f"Wrote the ensemble's report to {out}.")
            return
    given, notes = plans_to_export(source, plans, compare_with or [], criteria, out.suffix)
    if notes or source.run is None:
        say_notes(given[0].spec, notes)
    with warnings_as_notes():
        write(given, local(out), layout)
    say(f"Wrote {listing(each.plan.name for each in given)} to {out}.")
