"""run.json: what was asked, of which input, and how the search went."""

import math
import os
import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import numpy as np

from districting.notes import Note
from districting.spec import Spec
from districting.spec.sizes import zones_text
from districting.territory.core import Territory
from districting.version import VERSION

_MOST_LISTED = 200
_LIBRARIES = ("numpy", "numba", "scipy", "pandas", "geopandas", "shapely", "pyproj")


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"districting": VERSION, "python": platform.python_version(), **libraries}


@dataclass(frozen=True, kw_only=True)
class Record:
    """The facts of a search. `warnings` are those that are not among the territory's notes."""

    spec: Spec = field(default_factory=Spec)
    # The options in the forms that they were given in, for users' programs.
    settings: Mapping[str, Any]
    seed: int
    algorithm: str
    search_seconds: float
    generations: int
    # The work done, from which the search can be repeated however it was stopped.
    steps: int | None = None
    interrupted: bool = False
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=_versions)


def plain(value: Any, most: float = math.inf) -> Any:
    """A value as strict JSON holds it. A table, a function or a list past `most` is only named."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping) and len(value) <= most:
        return {str(key): plain(item, most) for key, item in value.items()}
    if isinstance(value, list | tuple | range) and len(value) <= most:
        return [plain(item, most) for item in value]
    return f"<{getattr(value, '__name__', type(value).__name__)}>"


def as_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    ranges = {
        name: zones_text(own)
        for name, own in given.items()
        if isinstance(own, range) and name == "zones"
    }
    return {name: plain(own, _MOST_LISTED) for name, own in {**given, **ranges}.items()}


def describe(record: Record, territory: Territory) -> dict[str, Any]:
    messages = [*(note.message for note in territory.notes), *record.warnings]
    return plain(
        {
            "input": {
                "name": territory.name,
                "fingerprint": territory.fingerprint,
                "id_column": territory.id_column,
                "units": len(territory),
                "adjacencies": len(territory.edges),
            },
            "settings": record.settings,
            "algorithm": record.algorithm,
            "seed": record.seed,
            "search_seconds": round(record.search_seconds, 3),
            "generations": record.generations,
            "steps": record.steps,
            "interrupted": record.interrupted,
            "details": record.details,
            "versions": record.versions,
            "warnings": list(dict.fromkeys(messages)),
            "notes": [
                {"kind": note.kind, "message": note.message, "units": note.units}
                for note in territory.notes
            ],
        }
    )


def notes_of(run: Mapping[str, Any]) -> tuple[Note, ...]:
    return tuple(Note(note["kind"], note["message"], tuple(note["units"])) for note in run["notes"])


def record_of(run: Mapping[str, Any], spec: Spec) -> Record:
    noted = {note["message"] for note in run["notes"]}
    return Record(
        spec=spec,
        steps=run.get("steps"),
        settings=run["settings"],
        seed=run["seed"],
        algorithm=run["algorithm"],
        search_seconds=run["search_seconds"],
        generations=run["generations"],
        interrupted=run["interrupted"],
        warnings=tuple(message for message in run["warnings"] if message not in noted),
        details=run["details"],
        versions=run["versions"],
    )
