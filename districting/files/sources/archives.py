"""The one file that is wanted out of a folder or an archive, however deeply it is packed."""

import bz2
import gzip
import lzma
import os
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from districting.errors import InputError, listing, suggestion
from districting.files import limits
from districting.files.names import find_name
from districting.files.sources.file import File, explained
from districting.files.sources.formats import Format, format_of
from districting.files.sources.paths import NoSuchPartError, split_part
from districting.naming import option

_DEEPEST = 6
_CONTAINERS = (Format.FOLDER, Format.ZIP, Format.TAR)
_PACKED = (".zip", ".shz", ".kmz", ".tar", ".tgz", ".gz", ".bz2", ".xz")
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f": gzip.open, b"B": bz2.open, b"\xfd": lzma.open}
# What macOS, Windows and Office leave beside the files.
_SYSTEM_FILES = re.compile(r"(^|/)(__MACOSX/|\._|~\$|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")


class NothingFitsError(InputError):
    """A folder or an archive holds no file of the kind that is wanted."""


@dataclass(frozen=True)
class Wanted:
    """What to look for among several files, and how the user chooses one."""

    noun: str
    among: Callable[[list[File]], list[File]]
    field: str | None = None


class Scratch(ExitStack):
    """The open archives and temporary files of one reading."""

    unpacked = 0

    def folder(self) -> Path:
        made = tempfile.TemporaryDirectory(prefix="districting-", ignore_cleanup_errors=True)
        return Path(self.enter_context(made))

    def copy(self, stream: IO[bytes], target: Path, name: str) -> None:
        with target.open("wb") as copy:
            while block := stream.read(2**20):
                self.unpacked += len(block)
                limits.check_unpacked(self.unpacked, name, limits.MOST_UNPACKED_BYTES)
                copy.write(block)


@dataclass(frozen=True, eq=False)
class Found:
    file: File
    scratch: Scratch
    # The layer or sheet that is still to be chosen in the file.
    part: str | None = None
    # The files of the same archive; None for a file on disk.
    members: list[File] | None = None

    def beside(self) -> list[File]:
        """The files that differ from this one only in suffix and letter case, or lie in it."""
        stem = self.file.name[: len(self.file.name) - len(self.file.suffix)].casefold()

        def belongs(name: str) -> bool:
            return name.casefold().rpartition(".")[0] == stem

        if self.members is not None:
            inside = f"{self.file.name}/"
            return [f for f in self.members if belongs(f.name) or f.name.startswith(inside)]
        paths = self.file.path.absolute().parent.iterdir() if self.file.path else ()
        return [File.at(path) for path in paths if belongs(path.name)]

    def refuse_part(self) -> None:
        if self.part is not None:
            raise NoSuchPartError(f"{self.file.name} is one file, with no {self.part!r} in it.")


@contextmanager
def opened(source: Any, wanted: Wanted, part: str | None = None) -> Iterator[Found]:
    """`source` is a path, which may go on into an archive, or a File."""
    if not isinstance(source, File):
        path, member = split_part(source)
        limits.check_readable(path)
        source, part = File.at(path), "/".join(filter(None, (member, part))) or None
    with Scratch() as scratch:
        shown = os.fspath(source.path or source.name)
        yield _descend(Found(source, scratch, part), wanted, shown)


def _descend(found: Found, wanted: Wanted, shown: str) -> Found:
    # One more round finds the file in the last archive.
    for _ in range(_DEEPEST + 1):
        file = found.file
        kind = format_of(file)
        if kind is Format.OTHER_ARCHIVE:
            raise InputError(f"{file.name} is a 7z, RAR or Zstandard archive. Unpack it first.")
        if kind is Format.COMPRESSED:
            found = replace(found, file=_decompressed(file, found.scratch), members=[])
        elif kind in _CONTAINERS:
            members = _members(file, kind, found.scratch)
            member, part = _choose(file, members, wanted, found.part, shown)
            found, shown = Found(member, found.scratch, part, members), f"{shown}/{member.name}"
        elif not (file.size or file.is_folder or file.suffix in (".gdb", ".shp")):
            raise InputError(f"{file.name} is empty.")
        else:
            return found
    raise InputError(f"{shown} is packed in more than {_DEEPEST} archives. Unpack it first.")


def _decompressed(file: File, scratch: Scratch) -> File:
    target = scratch.folder() / "content"
    with file.open() as packed, _DECOMPRESSORS[file.head[:1]](packed) as stream:
        scratch.copy(stream, target, file.name)
    name = re.sub(r"(?<=.)\.(gz|gzip|bz2|xz)$", "", file.name, flags=re.IGNORECASE)
    return File.at(target, name)


def _members(file: File, kind: Format, scratch: Scratch) -> list[File]:
    path = file.path
    if path is None:
        # An archive is read by jumps, which are slow inside another.
        path = scratch.folder() / "archive"
        with file.open() as stream:
            scratch.copy(stream, path, file.name)
    with explained(file.name):
        if kind is Format.FOLDER:
            files = [File.at(each) for each in sorted(path.iterdir())]
        elif kind is Format.ZIP:
            limits.check_archive(path, file.name, limits.MOST_UNPACKED_BYTES)
            archive = scratch.enter_context(zipfile.ZipFile(path))
            entries = archive.infolist()
            files = [File(_zipped_name(e), e.file_size, partial(archive.open, e)) for e in entries]
        else:
            tar = scratch.enter_context(tarfile.open(path, "r:"))  # noqa: SIM115
            files = [
                File(entry.name.removeprefix("./"), entry.size, partial(tar.extractfile, entry))
                for entry in tar
                if entry.isfile()
            ]
    return [
        each for each in files if not (each.name.endswith("/") or _SYSTEM_FILES.search(each.name))
    ]


def _zipped_name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    # Many programs write UTF-8 without setting the flag that says so.
    if not entry.flag_bits & 0x800:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/").removeprefix("./")


def _choose(
    container: File, members: list[File], wanted: Wanted, part: str | None, shown: str
) -> tuple[File, str | None]:
    """The member to go on with, and what is left of `part`."""
    fitting = wanted.among(members)
    packed = [file for file in members if file.suffix in _PACKED]
    if part is not None:
        for files in (fitting, members):
            if named := _named(part, files):
                return named
    choices = fitting or packed
    # A part that names no member may name a layer or a sheet of the only one.
    if len(choices) == 1 and (part is None or choices[0].suffix != ".shp"):
        return choices[0], part
    names = [file.name for file in choices or members]
    if part is not None and choices:
        stems = [PurePosixPath(name).stem for name in names]
        hint = suggestion(part, names if "." in part or len(set(stems)) < len(stems) else stems)
        raise NoSuchPartError(f"{container.name} has no {wanted.noun} {part!r}. {hint}")
    if not choices:
        if container.is_folder and wanted.field is None:
            raise NothingFitsError(f"{shown} is a folder. Give the file inside it.")
        raise NothingFitsError(
            f"{container.name} holds no {wanted.noun}, only {listing(names) or 'nothing'}. "
            f"If it is one of these, name it after a slash, as in {shown}/NAME."
        )
    how = f"with {option(wanted.field)}, or " if wanted.field else ""
    raise InputError(
        f"{container.name} has several {wanted.noun}s: {listing(names, 20)}. Choose one {how}"
        f"by its name after a slash, as in {shown}/{names[0]}"
    )


def _named(part: str, files: list[File]) -> tuple[File, str | None] | None:
    """The file that `part` names or starts with: in full, without folders, or without suffix."""
    cuts = [len(part), *(mark.start() for mark in reversed(list(re.finditer("[/!:]", part))))]
    for cut in cuts:
        for spelling in ("name", "title", "stem"):
            names = [getattr(file, spelling) for file in files]
            if (name := find_name(part[:cut], names)) is not None and names.count(name) == 1:
                return files[names.index(name)], part[cut + 1 :] or None
    return None
