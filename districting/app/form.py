"""The form: every option as the spec declares it, and the few that each kind of job asks for."""

from typing import Any, NamedTuple

from districting.app.project import ENSEMBLE, SEARCH
from districting.spec import OPTIONS
from districting.spec.declaration import Names, Option, options_of
from districting.spec.reading import Reading
from districting.spec.sampling import Sampling

# What a question offers: columns of amounts, columns that group units, or files.
AMOUNTS, GROUPS, FILES = "amounts", "groups", "files"
# With this, a column that is named like a population is filled in.
PEOPLE = "people"
# The app asks for the units in its own way, and resumes by itself.
_NOT_ASKED = ("units", "resume", "edits")
_GROUPS = {"reading": Reading, "sampling": Sampling}


class Question(NamedTuple):
    option: str
    text: str
    hint: str = ""
    offers: tuple[str, ...] = ()
    # With this, the answer is two columns joined by it.
    joint: str = ""


class Job(NamedTuple):
    title: str
    meaning: str
    questions: tuple[Question, ...]
    defaults: dict[str, Any]
    kind: str = SEARCH


def _tolerance(zone: str) -> Question:
    return Question("tolerance", f"How far from an equal size may a {zone} be?", "For example 5%.")


def _today(option: str, zones: str, use: str) -> Question:
    return Question(option, f"Which are today's {zones}?", f"Optional. {use}", (GROUPS, FILES))


_PEOPLE = Question("balance", "Which column counts the people?", offers=(AMOUNTS, PEOPLE))
_CHANGED_LITTLE = "They keep their names, and change as little as they can."
_TOGETHER = Question(
    "keep_together",
    "Which areas should stay whole, where they can?",
    "Optional. Counties, towns or neighbourhoods.",
    (GROUPS, FILES),
)
_VOTES = Question("election", "Which columns hold two parties' votes?", "Optional.", joint=",")
_TITLE = Question("title", "What is the title on pages and reports?", "Optional.")
_ROADS = Question(
    "roads",
    "Which file has the roads?",
    "Optional. Without one, travel is in straight lines.",
    (FILES,),
)

JOBS = {
    "wards": Job(
        "Wards",
        "Equal wards for a council, new or changed from today's.",
        (
            _PEOPLE,
            _today("start", "wards", _CHANGED_LITTLE),
            Question("zones", "How many wards?", "Leave it empty for as many as today."),
            _tolerance("ward"),
            _TOGETHER,
            _TITLE,
        ),
        {"tolerance": "5%", "zone_word": "ward"},
    ),
    "legislature": Job(
        "A legislature",
        "Districts with few split counties, and each one's votes.",
        (
            _PEOPLE,
            Question("zones", "How many districts?"),
            _tolerance("district"),
            _TOGETHER,
            _today("compare_with", "districts", "They are shown beside the new plans."),
            _VOTES,
            Question(
                "majority",
                "Should a group have majorities?",
                "Optional. The group, then all the people it is a share of.",
                joint="/",
            ),
            _TITLE,
        ),
        {"tolerance": "1%", "zone_word": "district"},
    ),
    "sales": Job(
        "Sales territories",
        "A fair share of accounts or revenue for each rep.",
        (
            Question(
                "gather",
                "Which file lists the accounts?",
                "Optional. They are summed for each area, by its id or by their position.",
                (FILES,),
            ),
            Question("balance", "What should each territory have as much of?", offers=(AMOUNTS,)),
            _today("start", "territories", _CHANGED_LITTLE),
            Question("zones", "How many territories?", "Leave it empty for as many as today."),
            _tolerance("territory"),
            Question(
                "zone_table",
                "Which file lists the reps?",
                "Optional. A row for each, with name, and any of target, home, lon and lat.",
                (FILES,),
            ),
            _TITLE,
        ),
        {"tolerance": "10%", "zone_word": "territory"},
    ),
    "catchments": Job(
        "Catchments",
        "Short trips to schools or depots, none over its capacity.",
        (
            Question(
                "zone_table",
                "Which file lists the schools or depots?",
                "A row for each, with name, capacity, lon and lat.",
                (FILES,),
            ),
            Question("balance", "Which column counts the pupils or the demand?", "", (AMOUNTS,)),
            _ROADS,
            _today("compare_with", "catchments", "They are shown beside the new plans."),
            _TITLE,
        ),
        {"objectives": ["mean-travel", "cut-edges"], "zone_word": "catchment"},
    ),
    "sites": Job(
        "Which sites to keep",
        "Which schools to close or depots to open, with the catchment of each.",
        (
            Question(
                "sites",
                "Which file lists the sites to choose from?",
                "A row for each, with name, lon and lat, and any of capacity, cost and open.",
                (FILES,),
            ),
            Question("balance", "Which column counts the pupils or the demand?", "", (AMOUNTS,)),
            Question(
                "zones", "How many should be open?", "A number, a range such as 8-10, or min."
            ),
            _ROADS,
            _today("start", "catchments", "They have their sites' names, and change little."),
            _TITLE,
        ),
        {"tolerance": "none", "zone_word": "catchment"},
    ),
    "regions": Job(
        "Regions",
        "Neighbours that are alike, grouped for a study.",
        (
            Question("similar", "In which columns should a region be alike?", offers=(AMOUNTS,)),
            Question("zones", "How many regions?", "A number, or a range such as 4-8."),
            _TITLE,
        ),
        {"tolerance": "none", "objectives": ["heterogeneity", "cut-edges"], "zone_word": "region"},
    ),
    "outlier": Job(
        "Is a plan an outlier?",
        "A plan beside thousands that are drawn at random by the same rules.",
        (
            Question("compare_with", "Which plan is in question?", offers=(GROUPS, FILES)),
            _PEOPLE,
            Question("zones", "How many districts has it?"),
            _tolerance("district"),
            _TOGETHER,
            _VOTES,
            Question(
                "tally",
                "Is a group's share in question?",
                "Optional. The group, then all the people it is a share of.",
                joint="/",
            ),
            _TITLE,
        ),
        {"tolerance": "1%", "zone_word": "district"},
        ENSEMBLE,
    ),
}


def described(option: Option) -> dict[str, Any]:
    return {
        "name": option.name,
        "panel": option.panel,
        "label": option.label,
        "form": option.metavar,
        "help": option.help.replace("Any of {objectives}. ", ""),
        "kind": option.kind.__name__,
        "repeatable": option.repeatable,
        "default": option.default,
        "choices": option.choices,
        "columns": Names.COLUMN in option.names,
        "files": Names.FILE in option.names,
        "plans": Names.LABELS in option.names,
        "scores": Names.CODE in option.names,
        "group": next(
            (own for own, group in _GROUPS.items() if option.name in options_of(group)), ""
        ),
    }


def declared() -> dict[str, Any]:
    return {
        "options": [described(each) for name, each in OPTIONS.items() if name not in _NOT_ASKED],
        "jobs": [
            job._asdict() | {"name": name, "questions": [each._asdict() for each in job.questions]}
            for name, job in JOBS.items()
        ],
    }
