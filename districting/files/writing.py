"""Writing one output file: whole or not at all, and never over a file that is not ours."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from districting.errors import InputError
from districting.files.scratch import scratch

PathLike = str | os.PathLike[str]

# With the spatial indexes that a GIS adds, which would not fit new shapes.
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn")


def local(path: PathLike) -> Path:
    """A leading `~` means a home folder, unless there is no such user or a file has that name."""
    given = Path(path)
    if given.parts and os.path.lexists(given.parts[0]):
        return given
    return Path(os.path.expanduser(given))


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def flush(path: Path) -> None:
    """Put a file, or a folder's list of files, on the disk, so that a power cut keeps it."""
    if not path.is_dir():
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        return
    # Windows and some network file systems cannot do this for a folder.
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def explained(target: Path) -> Iterator[None]:
    """Turn the system's refusal to write into a message with a remedy."""
    try:
        yield
    except OSError as error:
        cause = str(error.strerror or error).rstrip(".")
        raise InputError(
            f"Cannot write {target}: {cause}. Choose a place that is writable and has room."
        ) from error


def check_writable(folder: Path) -> None:
    """Raise OSError unless the folder takes a file, or can be made. Leaves nothing behind."""
    nearest = next(place for place in (folder, *folder.parents) if os.path.lexists(place))
    for name in folder.relative_to(nearest).parts:
        # This fails in another way for a name that the file system cannot hold.
        with suppress(FileNotFoundError):
            (nearest / name).stat()
    with _trial_file(nearest) as trial:
        trial.write(bytes(4096))


@contextmanager
def _trial_file(folder: Path) -> Iterator[BinaryIO]:
    """One with no name where the system has those, so that not even a kill leaves it behind."""
    nameless = None
    if flag := getattr(os, "O_TMPFILE", 0):
        with suppress(OSError):
            nameless = os.open(folder, flag | os.O_WRONLY)
    if nameless is not None:
        with open(nameless, "wb") as file:
            yield file
        return
    with scratch(folder) as own, (own / "trial").open("wb") as file:
        yield file


@contextmanager
def closed(path: Path, assurance: str = "") -> Iterator[None]:
    """Name a file that cannot be moved or replaced, as on Windows while it is open."""
    try:
        yield
    except PermissionError as error:
        raise InputError(
            f"Cannot replace {path}: another program has it open, or it is protected. Close it, "
            f"and try again. {assurance}".strip()
        ) from error


def check_closed(path: Path) -> None:
    """Renaming a file to itself changes nothing, and fails where replacing it would."""
    with closed(path), suppress(FileNotFoundError):
        os.rename(path, path)


def _receipt(path: Path) -> Path:
    """Where the digest of a file that we wrote is kept. A CSV has no room for a maker's mark."""
    name = hashlib.sha256(os.fsencode(path.resolve())).hexdigest()
    return platformdirs.user_cache_path("districting") / "written" / name


def _is_ours(path: Path) -> bool:
    try:
        return path.is_file() and _receipt(path).read_text() == digest(path)
    except OSError:
        return False


def _parts(path: Path) -> list[Path]:
    """The files that make up an output, the main one last."""
    others = _SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    return [*(path.with_suffix(suffix) for suffix in others), path]


def check_output(path: PathLike) -> None:
    """Refuse, before the work is done, a file that cannot or may not be written."""
    path = local(path)
    with explained(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        for part in reversed(_parts(path)):
            if not os.path.lexists(part):
                continue
            check_closed(part)
            if not _is_ours(part):
                raise InputError(
                    f"{part} exists, and districting did not write it or it has changed since. "
                    "Move or delete it, or choose another name."
                )
        check_writable(path.absolute().parent)


@contextmanager
def writing(path: PathLike) -> Iterator[Path]:
    """A temporary file of the same name, which takes the place of `path` when it is whole."""
    path = local(path)
    check_output(path)
    with explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch(path.absolute().parent) as stage:
            yield stage / path.name
            written = {part: stage / part.name for part in _parts(path)}
            digests = {part: digest(new) for part, new in written.items() if new.exists()}
            for part in digests:
                flush(written[part])
            # One part of a shapefile may have been opened in the meantime.
            for part in written:
                check_closed(part)
            for part, new in written.items():
                with closed(part):
                    if part in digests or part == path:
                        new.replace(part)
                    else:
                        part.unlink(missing_ok=True)
    with suppress(OSError):
        _receipt(path).parent.mkdir(parents=True, exist_ok=True)
        for part, content in digests.items():
            _receipt(part).write_text(content)
