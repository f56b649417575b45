"""The server's end of the process that reads, searches and writes. It is replaced if it dies."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from districting.app.confinement import offline
from districting.errors import DistrictingError

# The kinds of message. Each is sent as (kind, the call's number, content).
CALL, STOP, PROGRESS, RESULT, FAILURE = "call", "stop", "progress", "result", "failure"

_DIED = (
    "The work ended without a result, perhaps for lack of memory. Nothing that was saved is lost. "
    "Try again."
)


class Call(Future[Any]):
    def __init__(self, stop: Callable[[], None]) -> None:
        super().__init__()
        self.stop = stop
        self.progress: dict[str, Any] = {}
        self.set_running_or_notify_cancel()


class Worker:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.RLock()
        self._numbers = count()
        self._process: subprocess.Popen[bytes] | None = None
        self._calls: dict[int, Call] = {}

    def start(self) -> None:
        with self._lock:
            if self._process is not None:
                return
            paths = os.pathsep.join(os.path.abspath(path) for path in sys.path if path)
            # With -P, a module in the project folder is never imported.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "districting.app.tasks"],
                cwd=self._folder,
                env=offline(os.environ) | {"PYTHONPATH": paths},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
            threading.Thread(target=self._listen, args=[self._process], daemon=True).start()

    def call(self, task: str, /, **arguments: Any) -> Call:
        with self._lock:
            self.start()
            number = next(self._numbers)
            call = self._calls[number] = Call(lambda: self._send(STOP, number, None))
            self._send(CALL, number, (task, arguments))
        return call

    def _send(self, *message: Any) -> None:
        # If the process is gone, `_listen` fails the call.
        with self._lock, suppress(OSError, ValueError):
            if self._process and self._process.stdin:
                pickle.dump(message, self._process.stdin)
                self._process.stdin.flush()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                kind, number, content = pickle.load(process.stdout)
                if kind == PROGRESS:
                    if call := self._calls.get(number):
                        call.progress = content
                elif kind == RESULT:
                    self._calls.pop(number).set_result(content)
                else:
                    message, field = content
                    self._calls.pop(number).set_exception(DistrictingError(message, field=field))
        process.kill()
        with self._lock:
            self._process, lost, self._calls = None, self._calls, {}
        with suppress(OSError), process:
            pass
        for call in lost.values():
            call.set_exception(DistrictingError(_DIED))

    def close(self) -> None:
        if process := self._process:
            process.kill()
            process.wait()
