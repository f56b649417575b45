"""Locks on folders, which the system lifts when their process ends, however it ends."""

import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import platformdirs

# Windows cannot open a folder, so a file in the user's cache stands for it there.
_BY_FILE = sys.platform == "win32"
_PAUSE = 0.1


def _lock_folder(folder: Path, held: ExitStack) -> None:
    if sys.platform != "win32":
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        held.callback(os.close, handle)
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _lock_file(folder: Path, held: ExitStack) -> None:
    import filelock

    name = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()
    locks = platformdirs.user_cache_path("districting") / "locks"
    locks.mkdir(parents=True, exist_ok=True)
    try:
        held.enter_context(filelock.FileLock(locks / name, timeout=0))
    except filelock.Timeout:
        raise BlockingIOError from None


@contextmanager
def locked(folder: Path, seconds: float = 0) -> Iterator[bool | None]:
    """True with the lock, False if another keeps it for so long, and None if there are no locks."""
    for tries_left in range(round(seconds / _PAUSE), -1, -1):
        with ExitStack() as held:
            outcome: bool | None = True
            try:
                (_lock_file if _BY_FILE else _lock_folder)(folder, held)
            except BlockingIOError:
                outcome = False
            except OSError:
                outcome = None
            if outcome is not False or not tries_left:
                yield outcome
                return
        time.sleep(_PAUSE)
