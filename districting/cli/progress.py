"""Messages and the progress bar, on standard error."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from districting.model.solver import Progress

# Where standard error is a file or a pipe, a plain line stands in for the bar this often.
_SECONDS_PER_LINE = 10


def say(message: str) -> None:
    """Write to standard error, with a user's control characters spelt out."""
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], message)
    print(text, file=sys.stderr, flush=True)


@contextmanager
def progress_bar(
    label: str = "Searching", counts: str = "generation {:,}, valid plans: {:,}"
) -> Iterator[Callable[[Progress], None]]:
    from rich import progress as bars
    from rich.console import Console

    from districting.api.partitioning import COMPILING

    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    bar = bars.Progress(
        bars.TextColumn(label, markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=1.0)
    said_compiling = False
    last_line = console.get_time()

    def show(progress: Progress) -> None:
        nonlocal said_compiling, last_line
        if progress.compiling:
            if not said_compiling:
                console.print(COMPILING)
            said_compiling = True
            return
        state = counts.format(progress.generations, progress.valid_plans)
        bar.update(task, completed=progress.share, description=state)
        if bar.disable and console.get_time() - last_line >= _SECONDS_PER_LINE:
            console.print(f"{label}: {progress.share:.0%}, {state}")
            last_line = console.get_time()

    with bar:
        yield show
