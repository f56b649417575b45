"""Temporary folders that do not outlast a kill for good."""

import platform
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from districting.files.locks import locked

_TRIES = 5


def _prefix() -> str:
    """A lock shows only on its own computer, and on Windows only to its own user."""
    owner = f"{platform.node()} {Path('~').expanduser() if platform.system() == 'Windows' else ''}"
    return f".districting-{zlib.crc32(owner.encode(errors='replace')):08x}-"


def clear_abandoned(parent: Path) -> None:
    """Remove the temporary folders there whose process is gone."""
    with suppress(OSError):
        for folder in parent.glob(f"{_prefix()}*"):
            with locked(folder) as abandoned:
                if abandoned:
                    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def scratch(parent: Path) -> Iterator[Path]:
    """Not by `tempfile`, which on Windows keeps trying names where it may not write."""
    clear_abandoned(parent)
    for _ in range(_TRIES):
        folder = parent / f"{_prefix()}{secrets.token_hex(4)}"
        try:
            folder.mkdir()
            with locked(folder) as ours:
                # Until it is locked, another process may take it for abandoned.
                if ours is not False and folder.is_dir():
                    yield folder
                    return
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    raise OSError("other processes keep removing its temporary folder")
