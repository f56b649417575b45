"""The command that repeats a run from an edited plan. The page adds the files and the quotes."""

import inspect
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from districting.files.names import comma_separated, several
from districting.results.columns import is_numbered
from districting.results.record import plain
from districting.scores.registry import OBJECTIVES
from districting.spec.flags import flag, flags_of
from districting.spec.search import PartitionKeywords
from districting.territory.core import Territory
from districting.territory.reading import read

# These are given anew, or belong to one machine, or to an algorithm that may know no pins.
_DROPPED = ("units", "start", "objectives", "workers", "algorithm", "parameters")
_WITH_SUFFIX = ("balance", "majority", "share")
# How the settings describe a table or an array that was given in Python.
_IN_MEMORY = re.compile(r"<\w+>")


def rebalancing(
    territory: Territory,
    settings: Mapping[str, Any] | None,
    objectives: Sequence[str],
    own: Sequence[str] = (),
) -> dict[str, Any]:
    """`words` is None where the settings are not known. `gaps` say what the user must fill in."""
    given = plain(settings or {})
    named = [str(goal) for goal in comma_separated(given.get("objectives") or list(objectives))]
    goals = [goal for goal in named if _can_be_typed(goal) and goal not in own]
    gaps = [
        f"The objective {goal} is a function, and is left out. Add it as FILE.py:NAME."
        for goal in named
        if goal not in goals
    ]
    found = {"objectives": ",".join(dict.fromkeys(["moved", *goals])), "gaps": gaps}
    if settings is None:
        return found | {"words": None}
    units = given.get("units") or territory.name
    if "units" not in given and not PurePath(units).suffix:
        units = "UNITS"
        gaps.append("Put the file of the units in the place of UNITS.")
    if not is_numbered(territory):
        given.setdefault("id", territory.id_column)
    # In the place of a range or `max`, the edited plan's own number of zones holds.
    if not str(given.get("zones")).isdigit():
        given.pop("zones", None)
    functions = [goal for goal in named if goal not in goals]
    given["require"] = list(_requirements(given.get("require"), functions, gaps))
    given["election"] = _elections(given.get("election"))
    words = ["districting", "run", f"./{units}" if units.startswith("-") else units]
    return found | {"words": [*words, *_options(given, gaps)]}


def _can_be_typed(goal: str) -> bool:
    return ".py:" in goal or goal.partition(":")[0].lower().replace("_", "-") in OBJECTIVES


def _requirements(given: Any, functions: Sequence[str], gaps: list[str]) -> Iterator[str]:
    for word in _values(given or [], ""):
        score = re.split("[<>=≤≥]", word)[0].strip()
        if not score or score in functions:
            bound = re.sub(r"^<function (?:\S+\.)?(\S+) at \w+>", r"\1", word)
            gaps.append(f"{bound} bounds a function, and is left out. Add it with FILE.py:NAME.")
            continue
        if score.lower() == "moved":
            gaps.append(f"{word} now counts what moves from the edited plan.")
        yield word


def _elections(given: Any) -> list[str]:
    """In Python an election may be a pair of columns, alone or in a list."""
    items = several(given)
    if len(items) == 2 and all(isinstance(item, str) and "," not in item for item in items):
        items = [items]
    return [item if isinstance(item, str) else ",".join(map(str, item)) for item in items]


def _options(settings: Mapping[str, Any], gaps: list[str]) -> Iterator[str]:
    defaults = {name: each.default for name, each in inspect.signature(read).parameters.items()}
    defaults |= {name: each.default for name, each in flags_of(PartitionKeywords).items()}
    for name, value in settings.items():
        if name in _DROPPED or value is None or value is False or value == defaults.get(name):
            continue
        if value is True:
            yield flag(name)
            continue
        words = list(_values(value, ":" if name in _WITH_SUFFIX else "="))
        if any(map(_IN_MEMORY.fullmatch, words)):
            words = ["FILE" if _IN_MEMORY.fullmatch(word) else word for word in words]
            gaps.append(f"{flag(name)} was given in Python. Put a file in the place of FILE.")
        for word in words:
            yield from (flag(name), word)


def _share(end: Any) -> str:
    """In percent, since a bare number takes the unit of the other end of its range."""
    if end in (None, "") or str(end).strip().endswith("%"):
        return end or ""
    return f"{100 * float(end):.10f}".rstrip("0").rstrip(".") + "%"


def _values(value: Any, joint: str) -> Iterator[str]:
    """A setting as it is typed, with a word for each time that its option is given."""
    if isinstance(value, dict):
        for key, item in value.items():
            if joint == ":" and isinstance(item, list):
                yield f"{key}:{'-'.join(_share(end) for end in item)}"
            elif item is not None:
                yield from (f"{key}{joint}{word}" for word in _values(item, joint))
            elif joint == ":":
                yield key
    elif isinstance(value, list):
        for item in value:
            yield from _values(item, joint)
    else:
        yield str(int(value) if isinstance(value, float) and value.is_integer() else value)
