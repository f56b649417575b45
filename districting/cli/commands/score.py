"""`districting score`, and the part of it that `compare` and `export` share."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from districting.cli.options import Config, Stated, with_options
from districting.cli.progress import say
from districting.cli.units import of_group, source_of
from districting.spec import Spec
from districting.spec.criteria import Criteria
from districting.spec.reading import Reading

if TYPE_CHECKING:
    from districting.api.scoring import Verdict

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
        metavar="COL|FILE",
        help="A column, an assignment file, a run folder (with its criteria) or RUN:plan_3. "
        "Repeatable. Default for a run folder: its plans.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print a list with one object per plan.")]


def say_notes(spec: Spec, notes: list[str]) -> None:
    if not spec.balance:
        say("Note: Without --balance, a zone's load is its number of units.")
    for note in notes:
        say(f"Note: {note}")


def judged(units: str, plans: list[str], stated: Stated) -> "Verdict":
    from districting.api.scoring import verdict

    found = verdict(source_of(units, plans, stated), plans, of_group(stated, Criteria))
    say_notes(found.rules.spec, found.notes)
    return found


def print_verdict(found: "Verdict", as_json: bool) -> None:
    from districting.display.scorecard import cards_text

    print(json.dumps(found.cards, indent=2) if as_json else cards_text(found.cards))


@with_options(Criteria, Reading)
def score(
    *,
    units: UnitsOrRun,
    plans: Plans = None,
    as_json: AsJson = False,
    config: Config = None,
    stated: Stated,
) -> None:
    """Score existing plans, per plan and per zone, and name what they break."""
    print_verdict(judged(units, plans or [], stated), as_json)
