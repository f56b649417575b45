"""`districting score`, and the part of it that `compare` and `export` share."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from districting.cli.notices import warnings_as_notes
from districting.cli.options.config import COLUMN_OR_FILE
from districting.cli.options.groups import with_option_groups
from districting.cli.options.problem import ProblemOptions
from districting.cli.options.reading import ReadOptions
from districting.cli.progress import say
from districting.errors import InputError

if TYPE_CHECKING:
    from districting.api.runs.earlier import Run
    from districting.api.scoring import Source, Verdict
    from districting.territory.core import Territory

UnitsOrRun = Annotated[
    str,
    typer.Argument(
        metavar="UNITS",
        help="A layer, table or graph, as for run. Or a run folder, with its units and criteria.",
        show_default=False,
    ),
]
Plans = Annotated[
    list[str] | None,
    typer.Option(
        "--plan",
        metavar=COLUMN_OR_FILE,
        help="A column, an assignment file, a run folder (with its criteria) or RUN:plan_3. "
        "Repeatable. Default for a run folder: its plans.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print a list with one object per plan.")]


def stated(context: typer.Context, options: dict[str, Any]) -> dict[str, Any]:
    """The options that were typed or are in the settings file, even at their default values."""
    origins = {name: context.get_parameter_source(name) for name in options}
    return {name: options[name] for name, how in origins.items() if how and how.name != "DEFAULT"}


def source_of(
    context: typer.Context,
    units: str,
    plans: list[str],
    reading: ReadOptions,
    problem: ProblemOptions,
) -> "Source":
    from districting.api.runs.earlier import run_folder, runs_among
    from districting.api.runs.reading import refuse_other_reading
    from districting.api.scoring import Source

    own = stated(context, reading.settings())
    if run_folder(units):
        with warnings_as_notes():
            source = Source.of(units)
        assert source.run is not None
        refuse_other_reading(source.run, own)
        return source
    if not plans:
        raise InputError(
            f"{units} is not a run folder, so give --plan: a column, an assignment file or a run."
        )
    if runs := runs_among(plans):
        contiguous = not (problem.no_contiguity or runs[0].settings.get("no_contiguity"))
        own["balance"] = problem.balance or runs[0].settings.get("balance")
        return Source(_read_as(runs[0], units, reading, own, contiguous=contiguous))
    return Source(reading.read(units, problem.balance, contiguous=not problem.no_contiguity))


def _read_as(
    run: "Run", units: str, reading: ReadOptions, own: dict[str, Any], *, contiguous: bool
) -> "Territory":
    from districting.api.runs.reading import reading_options
    from districting.api.runs.words import as_typed

    notes: list[str] = []
    taken = reading_options(run, units, own, notes)
    try:
        territory = ReadOptions(**reading.settings() | taken).read(
            units, own["balance"], contiguous=contiguous
        )
        notes += [f"Read as for {run.name}: {as_typed(taken)}."] * bool(taken)
    except InputError as error:
        if not taken:
            raise
        territory = reading.read(units, own["balance"], contiguous=contiguous)
        notes.append(f"Left out {as_typed(taken)} of {run.name}: {error}")
    for note in notes:
        say(f"Note: {note}")
    return territory


def say_notes(settings: Any, notes: list[str]) -> None:
    if not settings.get("balance"):
        say("Note: Without --balance, a zone's load is its number of units.")
    for note in notes:
        say(f"Note: {note}")


def judged(
    context: typer.Context,
    units: str,
    plans: list[str],
    reading: ReadOptions,
    problem: ProblemOptions,
) -> "Verdict":
    from districting.api.scoring import verdict

    source = source_of(context, units, plans, reading, problem)
    found = verdict(source, plans, stated(context, problem.criteria()))
    say_notes(found.rules.settings, found.notes)
    return found


def print_verdict(found: "Verdict", as_json: bool) -> None:
    from districting.display.scorecard import cards_text

    print(json.dumps(found.cards, indent=2) if as_json else cards_text(found.cards))


@with_option_groups
def score(
    *,
    context: typer.Context,
    units: UnitsOrRun,
    plans: Plans = None,
    as_json: AsJson = False,
    problem: ProblemOptions,
    reading: ReadOptions,
) -> None:
    """Score existing plans, per plan and per zone, and name what they break."""
    print_verdict(judged(context, units, plans or [], reading, problem), as_json)
