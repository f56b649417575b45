"""Reading units as a run read them."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from districting.api.runs.earlier import Run, is_path
from districting.api.runs.words import as_typed
from districting.errors import InputError
from districting.files.names import several
from districting.files.sources.paths import split_part
from districting.spec.flags import flag
from districting.territory.reading import read

_PARAMETERS = dict(list(inspect.signature(read).parameters.items())[1:])
# These describe one file, and say nothing of another.
_OF_THE_FILE = ("layer", "crs", "encoding")
_NEVER_FILES = ("id", "on", "water", *_OF_THE_FILE)


def _settings(run: Run) -> dict[str, Any]:
    own = {
        name: run.settings[name]
        for name, parameter in _PARAMETERS.items()
        if run.settings.get(name) not in (None, [], parameter.default)
    }
    # A run from Python does not record how its units were read.
    rows = np.arange(len(run.ids) + 1).astype(str)
    if not any(np.array_equal(run.ids.astype(str), numbers) for numbers in (rows[:-1], rows[1:])):
        own.setdefault("id", run.id_column)
    return own


def reading_options(
    run: Run, units: str, stated: Mapping[str, Any], notes: list[str]
) -> dict[str, Any]:
    """The run's options for reading, less those that are stated or do not apply to `units`."""
    same = run.input_name in (Path(units).name, split_part(units)[0].name)
    taken = {}
    for name, value in _settings(run).items():
        if name in stated or (name in _OF_THE_FILE and not same):
            continue
        if name not in _NEVER_FILES and any(map(is_path, several(value))):
            found = [run.located(item) if is_path(item) else item for item in several(value)]
            if None in found:
                notes.append(
                    f"Left out {as_typed({name: value})} of {run.name}: the file is not to be "
                    f"found. Give {flag(name)}, or the run folder in the place of the units."
                )
                continue
            value = found if isinstance(value, list) else found[0]
        taken[name] = value
    if "join" not in taken:
        taken.pop("on", None)
    return taken


def refuse_other_reading(run: Run, stated: Mapping[str, Any]) -> None:
    """A run folder's units are read already. A study's settings file may repeat how."""

    def names(value: Any) -> list[str]:
        return [Path(str(item)).name for item in several(value)]

    own = {name: each.default for name, each in _PARAMETERS.items()} | _settings(run)
    if other := {name: v for name, v in stated.items() if names(v) != names(own.get(name))}:
        raise InputError(
            f"The units of {run.name} are read already, so {as_typed(other)} cannot apply. Drop "
            f"that, or give {run.input_name} as the units and the run as a --plan."
        )
