"""Takes calls from the server until its pipe closes, as it does however the server ends."""

import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any

from districting.app import worker
from districting.app.confinement import as_label
from districting.app.tasks.context import Context
from districting.errors import DistrictingError
from districting.naming import options_named

# Each task by its module and its queue. A long search or report must not hold up the form.
_TASKS = {
    "identify": ("layers", "form"),
    "overlay": ("layers", "form"),
    "describe": ("units", "form"),
    "territory_page": ("units", "form"),
    "check": ("searching", "form"),
    "search": ("searching", "search"),
    "ensemble": ("sampling", "search"),
    "details": ("results", "page"),
    "document": ("results", "page"),
    "plans_so_far": ("results", "page"),
    "solve": ("editing", "edit"),
    "save_plan": ("outputs", "edit"),
    "open_plan": ("outputs", "edit"),
    "export": ("outputs", "export"),
}
_imported = threading.Event()


def _prepare() -> None:
    """Load all that the tasks need while the user fills in the form."""
    try:
        # On one thread, since two that import at once can each wait for the other.
        for module, _ in _TASKS.values():
            import_module(f"{__package__}.{module}")
    finally:
        _imported.set()
    import_module("districting.search.warm_up").warm_up(workers=2)


def _perform(task: str, context: Context, arguments: dict[str, Any]) -> tuple[str, Any]:
    _imported.wait()
    try:
        function = getattr(import_module(f"{__package__}.{_TASKS[task][0]}"), task)
        return worker.RESULT, function(context, **arguments)
    except DistrictingError as error:
        return worker.FAILURE, (str(error), error.field)
    except MemoryError:
        return worker.FAILURE, ("There is not enough memory. Use fewer units or cores.", None)
    except Exception as error:
        traceback.print_exc()
        return worker.FAILURE, (f"This failed, through a fault of districting: {error!r}", None)


def main() -> None:
    # Ctrl-C is the server's to handle, and a library's prints must stay out of the pipe.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pipe, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    queues = {queue: ThreadPoolExecutor(1) for _, queue in _TASKS.values()}
    contexts: dict[int, Context] = {}

    def send(*message: Any) -> None:
        with sending, suppress(OSError):
            pipe.write(pickle.dumps(message))
            pipe.flush()

    def reporter(number: int) -> Callable[[dict[str, Any]], None]:
        return lambda progress: send(worker.PROGRESS, number, progress)

    def answer(number: int, task: str, arguments: dict[str, Any]) -> None:
        kind, content = _perform(task, contexts[number], arguments)
        del contexts[number]
        send(kind, number, content)

    threading.Thread(target=_prepare, daemon=True).start()
    with options_named(as_label), suppress(EOFError, pickle.UnpicklingError):
        while True:
            kind, number, content = pickle.load(sys.stdin.buffer)
            if kind == worker.CALL:
                contexts[number] = Context(reporter(number))
                queues[_TASKS[content[0]][1]].submit(answer, number, *content)
            elif context := contexts.get(number):
                context.stopped.set()
    # An orderly exit would wait for the search.
    os._exit(0)


if __name__ == "__main__":
    main()
