"""The options that say what makes a plan valid and good. docs/criteria.md says what each takes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypedDict

from districting.spec.flags import COLUMN_OR_FILE, UNIT_OR_FILE, Flag, switch
from districting.spec.kinds import Goal, Loads, Names, Plan, Share, Table, UnitsAndZones

_SIZE, _GOAL = "Zones and their size", "Objectives and shape"
_PLACE, _PEOPLE = "Today's plan, areas and locks", "People and votes"
_TRAVEL = "Travel to the zones' homes"


class ProblemKeywords(TypedDict, total=False):
    zones: Annotated[
        int | str | range | Sequence[int] | None,
        Flag(_SIZE, "N", "How many: 4, a range 4-6, or max (with --min-size).", short="-k"),
    ]
    target_size: Annotated[
        float | None,
        Flag(_SIZE, "LOAD", "In place of --zones: about this load in each zone.", float),
    ]
    zone_table: Annotated[
        Table | None,
        Flag(
            _SIZE,
            "FILE",
            "In place of --zones: a table or points, with name, target or capacity, and home or "
            "lon and lat.",
            Path,
        ),
    ]
    balance: Annotated[
        Loads | None,
        Flag(
            _SIZE,
            "COL[:10%]",
            "The load to even out: a column, area or units (default). Repeatable.",
            list[str],
        ),
    ]
    tolerance: Annotated[
        Share | None,
        Flag(
            _SIZE,
            "SHARE",
            "How far a zone may be from its ideal load: 0.5%, 0.005 or none. Default 5%.",
        ),
    ]
    min_size: Annotated[
        float | None,
        Flag(_SIZE, "LOAD", "The least load of a zone. Drops the default tolerance.", float),
    ]
    max_size: Annotated[
        float | None,
        Flag(_SIZE, "LOAD", "The most load of a zone. Drops the default tolerance.", float),
    ]

    objectives: Annotated[
        Goal | Sequence[Goal] | None,
        Flag(
            _GOAL,
            "A,B",
            "Any of {objectives}. Default: cut-edges, deviation and polsby-popper.",
            list[str],
        ),
    ]
    edge_weight: Annotated[
        str | None,
        Flag(_GOAL, "KIND", "What cut-weight counts: distance (default), border or file."),
    ]
    similar: Annotated[
        Names | None,
        Flag(_GOAL, "COLS", "Columns to keep alike within a zone (heterogeneity).", list[str]),
    ]
    require: Annotated[
        Names | Mapping[Any, Names] | None,
        Flag(
            _GOAL, '"SCORE<=N"', "A hard bound on any score, with <= or >=. Repeatable.", list[str]
        ),
    ]
    no_contiguity: Annotated[bool, switch(_GOAL, "Allow zones in several pieces.")]
    no_enclaves: Annotated[bool, switch(_GOAL, "No zone is wholly surrounded by one other.")]

    start: Annotated[
        Plan | None,
        Flag(_PLACE, COLUMN_OR_FILE, "Change this plan little (moved), and keep its zone numbers."),
    ]
    keep_together: Annotated[
        Plan | Sequence[Plan] | None,
        Flag(
            _PLACE,
            COLUMN_OR_FILE,
            "Split these areas, such as counties, seldom (splits). Repeatable.",
            list[str],
        ),
    ]
    never_split: Annotated[
        Plan | Sequence[Plan] | None,
        Flag(_PLACE, COLUMN_OR_FILE, "Never split these areas. Repeatable.", list[str]),
    ]
    within: Annotated[
        Plan | None,
        Flag(_PLACE, COLUMN_OR_FILE, "Zone each region on its own; zones are shared out by load."),
    ]
    pin: Annotated[
        UnitsAndZones | None,
        Flag(_PLACE, UNIT_OR_FILE, "Keep a unit in a zone. Repeatable.", list[str]),
    ]
    bar: Annotated[
        UnitsAndZones | None,
        Flag(_PLACE, UNIT_OR_FILE, "Keep a unit out of a zone. Repeatable.", list[str]),
    ]
    freeze: Annotated[
        str | int | Sequence[str | int] | None,
        Flag(_PLACE, "ZONES", "Leave these zones of --start exactly as they are.", list[str]),
    ]

    distances: Annotated[
        Table | None,
        Flag(
            _TRAVEL, "FILE", "Costs from a router: rows of unit, zone and cost, or a matrix.", Path
        ),
    ]
    roads: Annotated[
        Table | None,
        Flag(_TRAVEL, "FILE", "Travel in minutes over this .osm.pbf or layer of lines.", Path),
    ]
    travel_by: Annotated[
        str | None, Flag(_TRAVEL, "MODE", "How --roads are travelled: drive (default) or walk.")
    ]

    tally: Annotated[
        Names | None,
        Flag(_PEOPLE, "FIGURE", "Show A, A+B or A/B for every zone. Repeatable.", list[str]),
    ]
    share: Annotated[
        Names | Mapping[str, str | tuple[Share | None, Share | None]] | None,
        Flag(
            _PEOPLE, "A/B:20%-50%", "Keep every zone's share in this range. Repeatable.", list[str]
        ),
    ]
    majority: Annotated[
        Names | Mapping[str, Share] | None,
        Flag(
            _PEOPLE,
            "A/B[:50%]",
            "Seek zones where this share is reached (majority). Repeatable.",
            list[str],
        ),
    ]
    election: Annotated[
        str | Sequence[Names] | None,
        Flag(_PEOPLE, "A,B", "Two parties' votes, for the election scores. Repeatable.", list[str]),
    ]
    incumbents: Annotated[
        Table | None,
        Flag(_PEOPLE, COLUMN_OR_FILE, "Keep apart those counted here, or these points (pairings)."),
    ]
