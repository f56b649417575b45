"""`districting compare`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from districting.cli.commands.score import AsJson, Plans, UnitsOrRun, judged, print_verdict
from districting.cli.notices import warnings_as_notes
from districting.cli.options import Cdn, Config, Stated, Tiles, with_options
from districting.cli.progress import say
from districting.errors import InputError
from districting.spec.criteria import Criteria
from districting.spec.reading import Reading


@with_options(Criteria, Reading)
def compare(
    *,
    units: UnitsOrRun,
    plans: Plans = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .html page to write.")],
    as_json: AsJson = False,
    config: Config = None,
    stated: Stated,
    tiles: Tiles = None,
    cdn: Cdn = False,
) -> None:
    """Score existing plans, and put them on one map."""
    from districting.files.writing import check_output, writing

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"compare writes a web page. End --out in .html, as in {out.stem}.html.")
    check_output(out)

    from districting.api.runs.recording import recorded
    from districting.page import plan_map
    from districting.results.summary import ProblemSummary

    found = judged(units, plans or [], stated)
    with warnings_as_notes():
        page = plan_map(
            found.territory,
            found.plans,
            objectives=[goal.name for goal in found.problem.objectives],
            marks=ProblemSummary.of(found.problem),
            spec=recorded(found.territory, replace(found.rules.spec, units=units)),
            tiles=tiles,
            cdn=cdn,
        )
    try:
        with writing(out) as temporary:
            page.save(str(temporary))
    finally:
        print_verdict(found, as_json)
    say(f"Wrote {out}.")
