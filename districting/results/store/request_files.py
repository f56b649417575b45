"""A run's request in its folder: `spec` in run.json, settings.toml, and the copies they name."""

import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from districting.results.record import Record
from districting.results.store import arrays_file, folder, older_folders
from districting.spec import OPTIONS, Spec
from districting.spec.declaration import Option
from districting.spec.reading import Reading
from districting.spec.settings_file import as_toml
from districting.spec.values import Copy, placeholder

_IN_COPIES = f"./{folder.COPIES}/"


def write_copies(spec: Spec, stage: Path) -> Spec:
    """Gives the spec as it is seen from the run folder, inside which `stage` lies."""
    members: dict[str, bytes] = {}

    def stored(option: Option, item: Any) -> list[Any]:
        if not isinstance(item, Copy):
            return [item]
        members[member := f"{len(members) + 1}-{option.name}/{item.name}"] = item.content
        return [_IN_COPIES + member]

    spec = spec.seen_from(stage.parent).mapped(stored)
    if members:
        with zipfile.ZipFile(stage / folder.COPIES, "w") as archive:
            for member, content in members.items():
                archive.writestr(zipfile.ZipInfo(member), content, zipfile.ZIP_DEFLATED)
    return spec


def settings_file(spec: Spec, record: Record, command: str = "run") -> bytes:
    """The request that gives the same plans again, with comments on where it differs."""
    comments = [f"To repeat this run: districting {command} --config settings.toml --out FOLDER"]
    if spec.units is None:
        comments.append("The units were made in Python, and are taken from this folder.")
        spec = replace(spec.with_group(Reading, Spec()), units=".")
    if spec.time_limit is not None or record.interrupted:
        if record.steps is None:
            comments.append("The search was stopped by the clock, so its plans will differ.")
        else:
            work = "steps" if command == "run" else "rounds"
            comments.append(f"`{work}` is the work done in {record.search_seconds:.1f} s.")
            spec = spec.updated({work: record.steps, "time_limit": None, "generations": None})
    return as_toml(spec, comments).encode(errors="backslashreplace")


def read(place: Path, run: dict[str, Any], arrays: arrays_file.Stored) -> Spec:
    if "spec" not in run:
        return older_folders.spec_of(place, run, arrays_file.unit_ids(arrays))

    def restored(option: Option, item: Any) -> list[Any]:
        if not (isinstance(item, str) and item.startswith(_IN_COPIES)):
            return [item]
        name = PurePosixPath(item).name
        if not folder.unchanged(place, run, folder.COPIES) or "\\" in name or name == "..":
            return [placeholder(Copy(name, b""))]
        with zipfile.ZipFile(place / folder.COPIES) as archive:
            return [Copy(name, archive.read(item.removeprefix(_IN_COPIES)))]

    # A later release may know more options.
    known = {name: value for name, value in run["spec"].items() if name in OPTIONS}
    return replace(Spec.of(known), folder=place.resolve()).mapped(restored)
