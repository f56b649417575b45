"""The request of a run folder that has no `spec`, guessed from its `settings`.

Those hold paths as they were typed, in a working folder that is not known.
"""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from districting.arrays import Texts
from districting.errors import InputError
from districting.results.store import folder
from districting.scores import NAMES
from districting.spec import OPTIONS, Spec
from districting.spec.declaration import Names, Option
from districting.spec.paths import is_file, on_disk
from districting.spec.values import is_placeholder

_MOST_FOLDERS_UP = 4
_LOOKS_LIKE_A_PATH = re.compile(r".*([/\\]|\.[A-Za-z]\w{1,7}([:!].*)?$)")


def spec_of(place: Path, run: dict[str, Any], ids: Texts) -> Spec:
    settings = dict(run["settings"], workers=None, param=run["settings"].get("parameters"))
    # A run from Python did not record how its units were read.
    rows = np.arange(len(ids) + 1).astype(str)
    if not any(np.array_equal(ids.astype(str), numbers) for numbers in (rows[:-1], rows[1:])):
        settings.setdefault("id", run["input"]["id_column"])
    if Path(run["input"]["name"]).suffix:
        settings["units"] = run["input"]["name"]
    spec = Spec()
    for name in settings.keys() & OPTIONS.keys():
        value = settings[name]
        if isinstance(value, dict) and Names.PAIRS in OPTIONS[name].names:
            value = [value]
        with suppress(InputError):
            spec = spec.updated({name: value}, _Rows(len(ids)))
    place = place.resolve()
    return replace(spec.mapped(lambda own, item: _guessed(place, own, item)), folder=Path.cwd())


class _Rows:
    """Stands for the units' table, whose columns are slow to read."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __contains__(self, name: object) -> bool:
        return False


def _guessed(place: Path, option: Option, item: Any) -> list[Any]:
    if not isinstance(item, str) or is_placeholder(item):
        return [item]
    if option.name == "objectives" and ".py:" not in item:
        # A function was recorded by its name.
        words = [word.strip() for word in item.split(",")]
        bare = [word.partition(":")[0].lower().replace("_", "-") for word in words]
        return [w if name in NAMES else f"<{w}>" for w, name in zip(words, bare, strict=True)]
    if Names.FILE not in option.names:
        return [item]
    if found := _located(place, item):
        return [found if is_file(option.names, found) else f"./{found}"]
    gone = _LOOKS_LIKE_A_PATH.match(item) and not (Names.PAIRS in option.names and "=" in item)
    return [f"./{item}" if gone and not is_file(option.names, item) else item]


def _located(place: Path, text: str) -> str | None:
    here, name = Path.cwd(), re.split(r"[/\\]", text)[-1]
    places = [*place.parents[:1], here, *place.parents[1:_MOST_FOLDERS_UP]]
    tries = [each / os.path.expanduser(text) for each in places]
    for path in [*tries, *([place.parent / name, place / name] if name else [])]:
        # The run's own zones.csv is not the zone table of that name.
        is_output = path.name == folder.ZONES and not folder.is_users(path.parent, path.name)
        if on_disk(path) and not is_output:
            return str(path.relative_to(here) if path.is_relative_to(here) else path)
    return None
