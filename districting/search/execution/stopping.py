"""Ctrl-C and SIGTERM end a search early, with the best plans so far."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from districting.model.solver import Budget, Outcome, Progress

Found = TypeVar("Found")

# Wrappers such as `timeout` and `make` pass one signal on twice in quick succession.
_SECONDS_BEFORE_INSISTING = 1.0
_SECONDS_PER_LOOK = 0.1


@contextmanager
def stop_on_signals(budget: Budget) -> Iterator[None]:
    """Inside, a signal sets `budget.stop`, and only a second Ctrl-C raises KeyboardInterrupt."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    first_at: float | None = None

    def handle(number: int, frame: Any) -> None:
        nonlocal first_at
        budget.stop[0] = 1
        first_at = first_at or time.monotonic()
        if number == signal.SIGINT and time.monotonic() - first_at > _SECONDS_BEFORE_INSISTING:
            raise KeyboardInterrupt

    earlier = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def watched(search: Callable[[Budget], Found], budget: Budget) -> Found | Outcome:
    """Search on another thread, since one that is inside a kernel or the compiler hears nothing.

    During compilation there are no plans to wait for: a signal raises KeyboardInterrupt at once,
    and a cancelled search returns none.
    """
    compiling = False

    def report(progress: Progress) -> None:
        nonlocal compiling
        compiling = progress.compiling and not progress.valid_plans
        budget.on_progress(progress)

    outcome: Future[Found] = Future()

    def work() -> None:
        try:
            outcome.set_result(search(replace(budget, on_progress=report)))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, name="search", daemon=True).start()
    try:
        while not wait([outcome], _SECONDS_PER_LOOK).done:
            if budget.cancelled():
                budget.stop[0] = 1
                if compiling:
                    return Outcome([], 0, 0.0)
            if compiling and budget.stop[0]:
                raise KeyboardInterrupt
    except BaseException:
        budget.stop[0] = 1
        raise
    return outcome.result()
