"""The command that repeats a run from an edited plan. The page adds the file and the quotes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from districting.files.names import comma_separated
from districting.naming import as_flag
from districting.spec import Spec
from districting.spec.declaration import Names, Option
from districting.spec.values import is_placeholder, placeholder

# The page gives these anew, or they belong to one search, or to an algorithm that may know no pins.
_DROPPED = ("edits", "workers", "steps", "algorithm", "param", "apart")


def rebalancing(spec: Spec | None, own: Sequence[str] = ()) -> dict[str, Any]:
    """`words` is None where the request is not known. `gaps` say what the user must fill in."""
    if spec is None:
        return {"words": None, "gaps": []}
    given = spec.seen_from(Path())
    named = comma_separated(given.as_json().get("objectives"))
    functions = [goal for goal in named if is_placeholder(goal) or goal in own]
    gaps = [
        f"The objective {goal.strip('<>')} is a function, and is left out. Add it as FILE.py:NAME."
        for goal in functions
    ]
    goals = ",".join(goal for goal in named if goal not in functions)

    def typed(option: Option, item: Any) -> list[Any]:
        word = item if isinstance(item, str | int | float) else placeholder(item)
        if option.name == "require":
            score = re.split("[<>=≤≥]", str(word))[0].strip()
            if not score or score in own:
                gaps.append(f"{word} bounds a function, and is left out. Add it with FILE.py:NAME.")
                return []
        if Names.FILE in option.names and is_placeholder(word):
            gaps.append(
                f"{as_flag(option.name)} was given in Python. Put a file in the place of FILE."
            )
            return ["FILE"]
        return [word]

    if given.units is None:
        gaps.append("Put the file of the units, or the run's folder, in the place of UNITS.")
    # The edited plan's own number of zones holds.
    kept = given.updated({name: None for name in _DROPPED if name in given.keywords()})
    if kept.sites is None:
        kept = replace(kept, zones=None, target_size=None)
    kept = replace(kept, objectives=(goals,) if goals else ())
    return {"words": kept.mapped(typed).command(), "gaps": gaps}
