"""`title`, `label` and `zone_word`."""

import re

from districting.errors import InputError, suggestion
from districting.files.names import find_name
from districting.model.problem import Problem
from districting.model.words import Words
from districting.naming import option
from districting.spec import Spec
from districting.territory.core import Territory

_PLAN = re.compile(r"\s*((?:earlier )?plan_\d+)\s*=")


def _nameable(territory: Territory, spec: Spec, problem: Problem) -> list[str]:
    goals = (*problem.objectives, *problem.reports, *(each.goal for each in problem.requirements))
    return [
        *territory.table.columns,
        territory.id_column,
        *(load.name for load in problem.loads),
        *(goal.name for goal in goals),
        *(tally.text for tally in problem.tallies),
        *(areas.kind for areas in problem.areas),
        *(level.key for level in problem.levels),
        # A run's plans may be named before it has found them.
        *(found[1] for item in spec.label if (found := _PLAN.match(item))),
    ]


def read_words(territory: Territory, spec: Spec, problem: Problem) -> Words:
    choices, labels = list(dict.fromkeys(_nameable(territory, spec, problem))), {}
    for item in spec.label:
        signs = [place for place, sign in enumerate(item) if sign == "="]
        if not signs or not item[signs[0] + 1 :].strip():
            raise InputError(
                f"{option('label')} takes a column and the words for it, as in "
                f"TOTPOP=Residents; not {item!r}.",
                field="label",
            )
        # Either side may hold an equals sign of its own.
        found = ((find_name(item[:place].strip(), choices), place) for place in signs)
        name, place = next((pair for pair in found if pair[0]), (None, signs[0]))
        if name is None:
            wrong = item[:place].strip()
            raise InputError(
                f"There is no column, tally or score {wrong!r} for {option('label')}. "
                f"{suggestion(wrong, choices)}",
                field="label",
            )
        labels[name] = item[place + 1 :].strip()
    if (word := spec.zone_word) is not None and (
        word.count(",") > 1 or not word.split(",")[0].strip()
    ):
        raise InputError(
            f"{option('zone_word')} takes a word such as ward, or one with its plural, as in "
            f"Wahlkreis,Wahlkreise; not {word!r}.",
            field="zone_word",
        )
    return Words().changed(spec.title, labels, word)
