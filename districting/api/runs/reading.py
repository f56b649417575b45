"""Reading units as a run read them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from districting.api.runs.earlier import Run
from districting.errors import InputError
from districting.files.sources.paths import split_part
from districting.naming import option
from districting.spec import OPTIONS, Spec
from districting.spec.core import in_words
from districting.spec.paths import is_lost
from districting.spec.reading import Reading

# These describe one file, and say nothing of another.
_OF_THE_FILE = ("layer", "crs", "encoding")


def reading_options(
    run: Run, units: str, stated: Mapping[str, Any], notes: list[str]
) -> dict[str, Any]:
    """The run's options for reading, less those that are stated or do not apply to `units`."""
    same = run.input_name in (Path(units).name, split_part(units)[0].name)
    taken = {}
    for name, value in run.spec.keywords(Reading).items():
        if name in stated or (name in _OF_THE_FILE and not same):
            continue
        if any(is_lost(OPTIONS[name].names, item) for item in OPTIONS[name].items(value)):
            notes.append(
                f"Left out {in_words({name: value})} of {run.name}: the file is not to be "
                f"found. Give {option(name)}, or the run folder in the place of the units."
            )
        else:
            taken[name] = value
    if not {"join", "gather"} & {*taken, *stated}:
        taken.pop("on", None)
    return taken


def refuse_other_reading(run: Run, stated: Mapping[str, Any]) -> None:
    """A run folder's units are read already. A study's settings file may repeat how."""

    def names(spec: Spec, name: str) -> list[str]:
        return [Path(str(item)).name for item in OPTIONS[name].items(getattr(spec, name))]

    asked = Spec.of(stated)
    if other := {n: v for n, v in stated.items() if names(asked, n) != names(run.spec, n)}:
        raise InputError(
            f"The units of {run.name} are read already, so {in_words(other)} cannot apply. Drop "
            f"that, or give {run.input_name} as the units."
        )
