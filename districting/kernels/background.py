"""Compile kernels in other processes: numba compiles one function at a time in each."""

import atexit
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from numba.core import event

from districting.kernels import cache

_MOST_SECONDS = 120
# It skips Python's own shutdown, which takes a second after a compile.
_PROGRAM = (
    "import gc, os, pickle, sys\ngc.disable()\n"
    "pickle.loads(bytes.fromhex(sys.argv[1]))()\nos._exit(0)"
)


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, _: event.Event) -> None:
        # The compiler makes millions of objects, and looking them over takes much of its time.
        gc.disable()
        self._announce()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def announcing(on_compile: Callable[[], None]) -> Iterator[None]:
    """Inside, `on_compile` is called as each kernel is compiled."""
    was_enabled = gc.isenabled()
    try:
        with event.install_listener("numba:compile", _Announcer(on_compile)):
            yield
    finally:
        if was_enabled:
            gc.enable()


class BackgroundCompile:
    """It only fills the cache. Whatever it fails to compile, the caller compiles when it must."""

    def __init__(self, job: Callable[[], object]) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        # Inside QGIS or ArcGIS, the executable is the application itself.
        if not (Path(sys.executable or "").stem.startswith("python") and cache.folder()):
            return
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, pickle.dumps(job).hex()],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(self.close)

    @property
    def is_running(self) -> bool:
        process = self._process
        return process is not None and process.poll() is None

    def wait(self) -> None:
        if process := self._process:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_MOST_SECONDS)
        self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()
