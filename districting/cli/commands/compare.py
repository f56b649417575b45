"""`districting compare`."""

from pathlib import Path
from typing import Annotated

import typer

from districting.cli.commands.score import AsJson, Plans, UnitsOrRun, judged, print_verdict
from districting.cli.options.drawing import MapOptions
from districting.cli.options.groups import with_option_groups
from districting.cli.options.problem import ProblemOptions
from districting.cli.options.reading import ReadOptions
from districting.cli.progress import say
from districting.errors import InputError


@with_option_groups
def compare(
    *,
    context: typer.Context,
    units: UnitsOrRun,
    plans: Plans = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .html page to write.")],
    as_json: AsJson = False,
    problem: ProblemOptions,
    reading: ReadOptions,
    drawing: MapOptions,
) -> None:
    """Score existing plans, and put them on one map."""
    from districting.files.writing import check_output, writing

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"compare writes a web page. End --out in .html, as in {out.stem}.html.")
    check_output(out)

    from districting.page import plan_map
    from districting.results.summary import ProblemSummary

    found = judged(context, units, plans or [], reading, problem)
    page = plan_map(
        found.territory,
        found.plans,
        objectives=[goal.name for goal in found.problem.objectives],
        marks=ProblemSummary.of(found.problem),
        settings=reading.settings() | found.rules.settings,
        tiles=drawing.tiles,
        cdn=drawing.cdn,
    )
    try:
        with writing(out) as temporary:
            page.save(str(temporary))
    finally:
        print_verdict(found, as_json)
    say(f"Wrote {out}.")
