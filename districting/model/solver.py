"""What every algorithm is given and gives back: `solve(problem, budget, **parameters)`."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Floats, Ints


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Progress(NamedTuple):
    """`share` runs from 0 to 1. `compiling` is True while kernels are built for the first time.

    `plans()` gives the valid plans known by then, as `Outcome.plans` has them.
    """

    share: float
    generations: int = 0
    valid_plans: int = 0
    compiling: bool = False
    plans: Callable[[], list[Ints]] = list


@dataclass(frozen=True, eq=False)
class Budget:
    """The first limit reached ends the search. With none, an algorithm stops by its own rule."""

    seed: int = 0
    generations: int | None = None
    # Seconds of search, not counting compilation.
    time_limit: float | None = None
    workers: int = field(default_factory=available_cores)
    on_progress: Callable[[Progress], None] = lambda progress: None
    # Set `stop[0] = 1` from any thread or a signal handler to get the best plans so far soon.
    stop: Ints = field(default_factory=lambda: np.zeros(1, dtype=np.int32))
    # The `Outcome.steps` of an earlier search, to stop exactly where that did.
    steps: int | None = None
    # Asked ten times a second by `watched`, which sets `stop` once it is true.
    cancelled: Callable[[], bool] = lambda: False


@dataclass(frozen=True, eq=False)
class Outcome:
    """Candidates only: the plain scorer decides which are valid and which are dominated.

    An algorithm that found nothing valid returns its nearest miss.
    """

    plans: list[Ints]
    generations: int
    seconds: float
    # At each improvement: seconds so far, and the costs of the valid plans known by then.
    history: list[tuple[float, Floats]] = field(default_factory=list)
    # Facts of the algorithm's own for run.json, such as scores before repair.
    details: dict[str, Any] = field(default_factory=dict)
    # As the only limit of a `Budget` with the same seed, it gives these plans again on any number
    # of workers. None where the search cannot be repeated so.
    steps: int | None = None
