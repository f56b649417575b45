"""Compile some kernels in a second process: numba compiles one function at a time in each."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from districting.kernels import jit

_MOST_SECONDS = 120
_PROGRAM = "import pickle, sys\nfor job in pickle.loads(bytes.fromhex(sys.argv[1])): job()"


class BackgroundCompile:
    """It only fills the cache. Whatever it fails to compile, the caller compiles when it must."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._tried = False

    def start(self, jobs: Sequence[Callable[[], None]]) -> None:
        tried, self._tried = self._tried, True
        # Inside QGIS or ArcGIS, the executable is the application itself.
        if tried or not (Path(sys.executable or "").stem.startswith("python") and jit.can_cache()):
            return
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, pickle.dumps(jobs).hex()],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def wait(self) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_MOST_SECONDS)
        self.close()

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
            self._process = None
