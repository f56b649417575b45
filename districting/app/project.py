"""A project: a plain folder with the inputs, the options, the runs and the saved plans."""

import json
import os
import re
import secrets
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, Self, get_args, get_origin

from districting.errors import InputError
from districting.files.writing import check_writable, explained, flush

FORMAT = 1
MANIFEST = "project.json"
EDITS = "edits.json"
INPUTS, RUNS, PLANS = "inputs", "runs", "plans"
CHECKPOINTS, EXPORTS = "checkpoints", "exports"
FOLDERS = (INPUTS, RUNS, PLANS, CHECKPOINTS, EXPORTS)

RUNNING, DONE, FAILED = "running", "done", "failed"
SEARCH, ENSEMBLE = "search", "ensemble"

_KIND = "districting project"
_LONGEST_NAME = 100
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


@dataclass(kw_only=True)
class Run:
    number: int
    kind: str = SEARCH
    options: dict[str, Any]
    state: str = RUNNING
    started: str = field(default_factory=now)
    # How often it was begun. One that takes the server down must not do so at every start.
    attempts: int = 0
    seconds: float = 0.0
    summary: str = ""
    # Why it failed, and the option at fault.
    error: str = ""
    error_field: str = ""

    @property
    def folder(self) -> str:
        return f"{RUNS}/{self.number}"

    @property
    def checkpoint(self) -> str:
        return f"{CHECKPOINTS}/{self.number}.npz"


@dataclass(kw_only=True)
class SavedPlan:
    """One version of a named plan. Saving under the name again adds another."""

    name: str
    version: int
    file: str
    run: int
    saved: str = field(default_factory=now)


@dataclass(kw_only=True)
class Overlay:
    file: str
    label: str = ""


@dataclass(kw_only=True)
class Manifest:
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    job: str = ""
    # The spec as JSON, with paths that count from the project folder.
    options: dict[str, Any] = field(default_factory=dict)
    overlays: list[Overlay] = field(default_factory=list)
    # The runs, saved plans and files that every run's page shows beside its own plans.
    compared: list[str] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    plans: list[SavedPlan] = field(default_factory=list)


def typed(kind: Any, value: Any) -> Any:
    """JSON as a value of this type. It raises TypeError for anything else."""
    if is_dataclass(kind) and isinstance(kind, type):
        given = typed(dict, value)
        own = [each for each in fields(kind) if each.name in given]
        return kind(**{each.name: typed(each.type, given[each.name]) for each in own})
    if get_origin(kind) is list:
        return [typed(get_args(kind)[0], item) for item in typed(list, value)]
    if not isinstance(value, (int | float) if kind is float else get_origin(kind) or kind):
        raise TypeError(f"{str(value)[:40]!r} is not of the type {kind.__name__}")
    return value


class StaleError(InputError):
    """Another tab has saved since this one loaded."""


class Project:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder, self.manifest = folder, manifest

    @classmethod
    def at(cls, folder: Path) -> Self:
        """The project in a folder, or a new one."""
        folder = folder.resolve()
        with explained(folder):
            check_writable(folder)
            folder.mkdir(parents=True, exist_ok=True)
        _refuse_links(folder)
        if (folder / MANIFEST).exists():
            return cls(folder, read_manifest(folder / MANIFEST))
        if taken := [name for name in (EDITS, *FOLDERS) if os.path.lexists(folder / name)]:
            raise InputError(
                f"{folder} is no project, and has its own {', '.join(taken)}. Give a new folder."
            )
        project = cls(folder, Manifest())
        project.save()
        return project

    def save(self) -> None:
        self._write(MANIFEST, {"kind": _KIND, "format": FORMAT, **asdict(self.manifest)}, indent=2)

    def _write(self, name: str, content: object, indent: int | None = None) -> None:
        """In one step, so that a kill leaves the earlier content whole."""
        path = self.folder / name
        temporary = path.with_name(f".{path.name}.new")
        with explained(path):
            temporary.unlink(missing_ok=True)
            temporary.write_text(json.dumps(content, indent=indent) + "\n", encoding="ascii")
            flush(temporary)
            temporary.replace(path)

    def inputs(self) -> list[str]:
        """The files to choose from. A shapefile's other parts go with its .shp."""
        names = sorted(path.name for path in (self.folder / INPUTS).glob("[!.]*"))
        shapefiles = {stem_of(name) for name in names if name.lower().endswith(".shp")}
        return [
            f"{INPUTS}/{name}"
            for name in names
            if not (is_side_file(name) and stem_of(name) in shapefiles)
        ]

    def run(self, number: int) -> Run:
        for run in self.manifest.runs:
            if run.number == number:
                return run
        raise InputError(f"This project has no run {number}.")

    def add_run(self, kind: str, options: dict[str, Any]) -> Run:
        first = max((run.number for run in self.manifest.runs), default=0) + 1
        number = next(n for n in count(first) if not (self.folder / RUNS / str(n)).exists())
        self.manifest.runs.append(run := Run(number=number, kind=kind, options=dict(options)))
        return run

    def edits(self) -> dict[str, Any]:
        """The page's own record of the edited plans, and how often it has been saved."""
        path = self.folder / EDITS
        try:
            stored = json.loads(path.read_bytes())
            return {"revision": typed(int, stored["revision"]), "state": stored["state"]}
        except FileNotFoundError:
            return {"revision": 0, "state": None}
        except (OSError, ValueError, LookupError, TypeError, RecursionError) as error:
            raise InputError(f"{path} is damaged. Restore it, or delete it.") from error

    def save_edits(self, revision: int, state: Any) -> int:
        if revision != self.edits()["revision"]:
            raise StaleError("Another tab has saved edits since this one loaded them.")
        self._write(EDITS, {"revision": revision + 1, "state": state})
        return revision + 1


def read_manifest(path: Path) -> Manifest:
    try:
        stored = typed(dict, json.loads(path.read_bytes()))
        if stored.get("kind") != _KIND:
            raise TypeError("it is another program's")
        if (version := typed(int, stored.get("format"))) <= FORMAT:
            return typed(Manifest, stored)
    except (OSError, ValueError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path} cannot be read as a project ({error}). Restore it, or give a new folder."
        ) from error
    raise InputError(
        f"{path.parent} is a project of format {version}, and this version of districting knows "
        f"format {FORMAT}. Upgrade districting to open it."
    )


def _refuse_links(folder: Path) -> None:
    """A project may come from anyone, and a link would lead out of it."""
    tops = [folder / name for name in (MANIFEST, EDITS, *FOLDERS)]
    for path in (each for top in tops for each in (top, *top.rglob("*"))):
        if path.is_symlink():
            raise InputError(
                f"{path} is a link, and the app reads only its project folder. Put a copy of the "
                "file in its place."
            )


def side_files(folder: Path) -> int:
    """No input is ever replaced, but a shapefile may gain a part, and is then read anew."""
    return sum(is_side_file(path.name) for path in (folder / INPUTS).glob("*"))


def is_side_file(name: str) -> bool:
    return bool(re.search(r"\.(shx|dbf|prj|cpg|qix|sbn|sbx|qmd|shp\.xml)$", name, re.IGNORECASE))


def stem_of(name: str) -> str:
    return re.sub(r"(?<=.)(\.(shp|osm|tar|csv|json|geojson))?\.[^.]*$", "", name, flags=re.I)


def file_name(text: str) -> str:
    """A name that every system takes, and that no reader takes for a path or a part of a file."""
    name = re.sub(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*!;{}=,]', "_", text).strip(" .~-")
    stem = stem_of(name)
    short = stem.encode()[:_LONGEST_NAME].decode(errors="ignore") + name[len(stem) :][:20]
    return "_" * bool(_DEVICES.match(short)) + (short or "file")


def free_names(folder: Path, names: list[str]) -> list[str]:
    """These names, all numbered alike if one is taken. No file of a project is ever replaced."""
    for number in count(1):
        mark = f" ({number})" * (number > 1)
        free = [stem_of(name) + mark + name[len(stem_of(name)) :] for name in names]
        if not any(os.path.lexists(folder / name) for name in free):
            break
    return free
