"""The options that say what makes a plan valid and good."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from districting.errors import InputError
from districting.naming import option
from districting.spec.declaration import Names, Option
from districting.spec.sizes import tolerance_text, zones_text
from districting.spec.values import Score, Source, several

_SIZE, _GOAL = "Zones and their size", "Objectives and shape"
_PLACE, _PEOPLE = "Today's plan, areas and locks", "People and votes"
_TRAVEL = "Travel to the zones' homes"
_WORDS = "Words and numbers on pages and reports"
_PAIRS = Names.FILE | Names.PAIRS
# These change what outputs say, and nothing of a plan.
WORDS = ("title", "label", "zone_word")


def _objectives(given: Any) -> list[Any]:
    """Each function's file is a word of its own, so that its path can be followed."""
    parts = (i.split(",") if isinstance(i, str) and ".py" in i else [i] for i in several(given))
    words = [i.strip() if isinstance(i, str) else i for part in parts for i in part]
    if not (items := [word for word in words if not isinstance(word, str) or word.strip(", ")]):
        raise InputError(f"{option('objectives')} needs at least one score, such as cut-edges.")
    return items


def _elections(given: Any) -> list[str]:
    items = several(given)
    # Two bare names are one election.
    if len(items) == 2 and all(isinstance(item, str) and "," not in item for item in items):
        items = [items]
    return [",".join(map(str, several(item))) for item in items]


def _percent(end: Any) -> str:
    """A bare number would take the unit of the other end of its range."""
    if end is None or isinstance(end, str):
        return end or ""
    return f"{100 * end:.10f}".rstrip("0").rstrip(".") + "%"


def _shares(given: Any) -> list[Any]:
    def span(ends: Any) -> Any:
        return "-".join(map(_percent, ends)) if isinstance(ends, list | tuple) else ends

    return [
        {text: span(ends) for text, ends in item.items()} if isinstance(item, Mapping) else item
        for item in several(given)
    ]


@dataclass(frozen=True, kw_only=True, eq=False)
class Criteria:
    zones: Annotated[
        str | None,
        Option(
            _SIZE,
            "Number of zones",
            "N",
            "How many: 4, a range 4-6, max (with a least size) or min (with sites).",
            convert=zones_text,
            short="-k",
        ),
    ] = None
    target_size: Annotated[
        float | None,
        Option(
            _SIZE,
            "Size of a zone",
            "LOAD",
            "In place of a number of zones: about this load in each.",
        ),
    ] = None
    zone_table: Annotated[
        Source | None,
        Option(
            _SIZE,
            "Table of zones",
            "FILE",
            "A row per zone, with name; target, seats or capacity; and home or lon and lat.",
            Names.FILE,
        ),
    ] = None
    balance: Annotated[
        tuple[str, ...],
        Option(
            _SIZE,
            "Balance",
            "COL[:10%]",
            "The load to even out: a column, area or units (default).",
            Names.COLUMN,
            joint=":",
        ),
    ] = ()
    tolerance: Annotated[
        str | None,
        Option(
            _SIZE,
            "Tolerance",
            "SHARE",
            "How far a zone may be from its ideal load: 0.5%, 0.005 or none. Default 5%.",
            convert=tolerance_text,
        ),
    ] = None
    min_size: Annotated[
        float | None,
        Option(
            _SIZE,
            "Least size",
            "LOAD",
            "The least load of a zone. Drops the default tolerance.",
            least=0,
        ),
    ] = None
    max_size: Annotated[
        float | None,
        Option(
            _SIZE, "Greatest size", "LOAD", "The most load of a zone. Drops the default tolerance."
        ),
    ] = None

    objectives: Annotated[
        tuple[Score, ...],
        Option(
            _GOAL,
            "Objectives",
            "A,B",
            "Any of {objectives}. Default: cut-edges, deviation and polsby-popper.",
            Names.CODE,
            convert=_objectives,
        ),
    ] = ()
    edge_weight: Annotated[
        str | None,
        Option(
            _GOAL,
            "Weight of a cut edge",
            "KIND",
            "What cut-weight counts: distance (default), border or file.",
            choices=("distance", "border", "file"),
        ),
    ] = None
    similar: Annotated[
        tuple[str, ...],
        Option(
            _GOAL,
            "Keep alike",
            "COL[:2]",
            "Columns to keep alike within a zone (heterogeneity), each with any weight.",
            Names.COLUMN,
            joint=":",
        ),
    ] = ()
    require: Annotated[
        tuple[str | tuple[Score, str], ...],
        Option(
            _GOAL,
            "Required",
            '"SCORE<=N"',
            "A hard bound on any score, with <= or >=.",
            Names.CODE,
            joint="",
        ),
    ] = ()
    no_contiguity: Annotated[
        bool, Option(_GOAL, "Allow pieces", "", "Allow zones in several pieces.")
    ] = False
    detach: Annotated[
        tuple[Source, ...],
        Option(
            _GOAL,
            "Detached units",
            "COL|FILE",
            "These units count toward their zone but need not touch it.",
            Names.COLUMN | Names.FILE,
        ),
    ] = ()
    no_enclaves: Annotated[
        bool, Option(_GOAL, "No enclaves", "", "No zone is wholly surrounded by one other.")
    ] = False

    start: Annotated[
        Source | None,
        Option(
            _PLACE,
            "Start from",
            "COL|FILE",
            "Change this plan little (moved), and keep its zone numbers.",
            Names.PLAN,
        ),
    ] = None
    keep_together: Annotated[
        tuple[Source, ...],
        Option(
            _PLACE,
            "Keep together",
            "COL|FILE",
            "Split these areas, such as counties, seldom (splits).",
            Names.PLAN,
        ),
    ] = ()
    never_split: Annotated[
        tuple[Source, ...],
        Option(_PLACE, "Never split", "COL|FILE", "Never split these areas.", Names.PLAN),
    ] = ()
    within: Annotated[
        Source | None,
        Option(
            _PLACE,
            "Within regions",
            "COL|FILE",
            "Zone each region on its own; zones are shared out by load.",
            Names.PLAN,
        ),
    ] = None
    apportion: Annotated[
        tuple[Source, ...],
        Option(
            _PLACE,
            "Apportion by",
            "METHOD|FILE",
            "How regions share the zones: webster (default), hill, adams, dhondt or hamilton; "
            "or a table of each region's zones, or its minimum and maximum.",
            Names.FILE | Names.WORD,
        ),
    ] = ()
    pin: Annotated[
        tuple[Source, ...],
        Option(_PLACE, "Pinned units", "ID=ZONE|FILE", "Keep a unit in a zone.", _PAIRS),
    ] = ()
    bar: Annotated[
        tuple[Source, ...],
        Option(_PLACE, "Barred units", "ID=ZONE|FILE", "Keep a unit out of a zone.", _PAIRS),
    ] = ()
    freeze: Annotated[
        tuple[str, ...],
        Option(
            _PLACE, "Frozen zones", "ZONES", "Leave these zones of the start exactly as they are."
        ),
    ] = ()

    sites: Annotated[
        Source | None,
        Option(
            _TRAVEL,
            "Sites to choose from",
            "FILE|units",
            "Choose the homes too: any unit, or a row per candidate with name, lon and lat, and "
            "any of capacity, minimum, cost and open (yes: must stay).",
            Names.FILE | Names.WORD,
        ),
    ] = None
    travel_price: Annotated[
        float | None,
        Option(
            _TRAVEL,
            "Price of travel",
            "PRICE",
            "What total-cost pays for one of travel: load × metres, or load × the unit of the "
            "roads or distances. Default 1.",
            least=0,
        ),
    ] = None
    distances: Annotated[
        Source | None,
        Option(
            _TRAVEL,
            "Table of distances",
            "FILE",
            "Costs from a router: rows of unit, zone and cost, or a matrix.",
            Names.FILE,
        ),
    ] = None
    roads: Annotated[
        Source | None,
        Option(
            _TRAVEL,
            "Roads",
            "FILE",
            "Travel in minutes over this .osm.pbf or layer of lines.",
            Names.FILE,
        ),
    ] = None
    travel_by: Annotated[
        str | None,
        Option(
            _TRAVEL,
            "Travel by",
            "MODE",
            "How the roads are travelled: drive (default) or walk.",
            choices=("drive", "walk"),
        ),
    ] = None

    tally: Annotated[
        tuple[str, ...],
        Option(_PEOPLE, "Tallies", "FIGURE", "Show A, A+B or A/B for every zone.", Names.COLUMN),
    ] = ()
    share: Annotated[
        tuple[str, ...],
        Option(
            _PEOPLE,
            "Range of a share",
            "A/B:20%-50%",
            "Keep every zone's share in this range.",
            Names.COLUMN,
            joint=":",
            convert=_shares,
        ),
    ] = ()
    majority: Annotated[
        tuple[str, ...],
        Option(
            _PEOPLE,
            "Majorities",
            "A/B[:50%]",
            "Seek zones where this share is reached (majority).",
            Names.COLUMN,
            joint=":",
        ),
    ] = ()
    election: Annotated[
        tuple[str, ...],
        Option(
            _PEOPLE,
            "Elections",
            "A,B",
            "Two parties' votes, for the election scores.",
            Names.COLUMN,
            convert=_elections,
        ),
    ] = ()
    incumbents: Annotated[
        Source | None,
        Option(
            _PEOPLE,
            "Incumbents",
            "COL|FILE",
            "Keep apart those counted here, or these points (pairings).",
            Names.COLUMN | Names.FILE,
        ),
    ] = None

    number_by: Annotated[
        str | None,
        Option(
            _WORDS,
            "Number zones by",
            "north|west|COL",
            "Number zones from this side, or in a column's order. Default: as a page is read.",
            Names.COLUMN,
        ),
    ] = None
    title: Annotated[
        str | None, Option(_WORDS, "Title", "TEXT", "The title of pages and reports.")
    ] = None
    label: Annotated[
        tuple[str, ...],
        Option(
            _WORDS,
            "Words for columns",
            "COL=WORDS",
            "What to call a column, tally, score or plan, as in TOTPOP=Residents.",
            joint="=",
        ),
    ] = ()
    zone_word: Annotated[
        str | None,
        Option(
            _WORDS,
            "Word for a zone",
            "WORD",
            "What to call a zone: ward, or with its plural, Wahlkreis,Wahlkreise.",
        ),
    ] = None
