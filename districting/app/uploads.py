"""Files that are dropped on the app, and a project as a zip."""

import filecmp
import shutil
import zipfile
from collections.abc import AsyncIterator
from pathlib import Path, PurePosixPath

from districting.app import project as projects
from districting.app.project import EDITS, FOLDERS, INPUTS, MANIFEST, Project, file_name
from districting.errors import InputError
from districting.files import limits
from districting.files.sources.file import explained as unpacking
from districting.files.writing import explained, flush

MOST_BYTES = 2 * 2**30
MOST_FILES = 100

# Each drop waits in a folder of its own until it is whole.
_INCOMING = ".incoming"


class TooLargeError(InputError):
    pass


def check_size(size: int, name: str, most: int) -> None:
    if size > most:
        raise TooLargeError(
            f"{name} is larger than {most / 2**20:,.0f} MiB, which is the most that the app takes. "
            "Zip it, or use the command line."
        )


def clear_incoming(project: Project) -> None:
    shutil.rmtree(project.folder / INPUTS / _INCOMING, ignore_errors=True)


def _stage(project: Project, drop: int) -> Path:
    return project.folder / INPUTS / _INCOMING / str(drop)


async def receive(project: Project, drop: int, name: str, chunks: AsyncIterator[bytes]) -> None:
    path = _stage(project, drop) / file_name(name)
    try:
        with explained(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            if len(list(path.parent.iterdir())) >= MOST_FILES:
                raise TooLargeError(f"Drop at most {MOST_FILES} files at once, or zip them.")
            with path.open("wb") as file:
                async for chunk in chunks:
                    check_size(file.tell() + len(chunk), name, MOST_BYTES)
                    file.write(chunk)
            flush(path)
    except BaseException:
        shutil.rmtree(path.parent, ignore_errors=True)
        raise


def accept(project: Project, drop: int) -> list[str]:
    """Move a drop among the inputs, and give the files of it that can be chosen."""
    stage, inputs = _stage(project, drop), project.folder / INPUTS
    if not (files := sorted(stage.glob("*"))):
        raise InputError("No file arrived. Drop it again.")
    try:
        if len(files) == 1 and _is_project(files[0]):
            _unpack(files[0], project)
            return []
        groups: dict[str, list[Path]] = {}
        for path in files:
            part = projects.is_side_file(path.name) or path.suffix.lower() == ".shp"
            groups.setdefault(projects.stem_of(path.name) if part else path.name, []).append(path)
        with explained(inputs):
            placed = {name for group in groups.values() for name in _place(group, inputs)}
    finally:
        shutil.rmtree(stage, ignore_errors=True)
    # A part that was forgotten, and is dropped later, brings its shapefile.
    shapefiles = {projects.stem_of(name) for name in placed if projects.is_side_file(name)}
    return [
        file
        for file in project.inputs()
        if (name := PurePosixPath(file).name) in placed
        or (name.lower().endswith(".shp") and projects.stem_of(name) in shapefiles)
    ]


def _place(group: list[Path], inputs: Path) -> list[str]:
    names = [path.name for path in group]
    there = [path for path in group if (inputs / path.name).exists()]
    if not all(filecmp.cmp(path, inputs / path.name, shallow=False) for path in there):
        names = projects.free_names(inputs, names)
    for path, name in zip(group, names, strict=True):
        path.replace(inputs / name)
    return names


def _is_project(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def _belongs(name: str) -> bool:
    parts = PurePosixPath(name).parts
    inside = len(parts) > 1 and parts[0] in FOLDERS
    return name in (MANIFEST, EDITS) or (inside and not any(part.startswith(".") for part in parts))


def _unpack(path: Path, project: Project) -> None:
    if project.inputs() or project.manifest.runs:
        raise InputError(
            f"{path.name} is a whole project, and this one is not empty. Start the app on a new "
            "folder, and drop it there."
        )
    limits.check_archive(path, path.name, limits.MOST_UNPACKED_BYTES)
    stage = path.parent / "unpacked"
    with unpacking(path.name), zipfile.ZipFile(path) as archive:
        archive.extractall(stage, [name for name in archive.namelist() if _belongs(name)])
    manifest = projects.read_manifest(stage / MANIFEST)
    with explained(project.folder):
        for name in FOLDERS:
            if (stage / name).is_dir():
                shutil.copytree(stage / name, project.folder / name, dirs_exist_ok=True)
        if (stage / EDITS).is_file():
            (stage / EDITS).replace(project.folder / EDITS)
    project.manifest = manifest
    project.save()


def pack(folder: Path, target: Path) -> None:
    """All of a project but its exports, which can be made again."""
    kept = [folder / name for name in FOLDERS if name != projects.EXPORTS]
    paths = [
        folder / MANIFEST,
        folder / EDITS,
        *sorted(path for top in kept for path in top.rglob("*")),
    ]
    with explained(target), zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, True, 1) as archive:
        for path in paths:
            if path.is_file() and _belongs(name := path.relative_to(folder).as_posix()):
                archive.write(path, name)
