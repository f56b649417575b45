"""Compile the kernels, or load them from the cache, before the clock starts."""

from collections.abc import Callable
from contextlib import closing
from functools import cache

import numpy as np
from numba.core import event

from districting.kernels.background import BackgroundCompile
from districting.kernels.instance import Instance, compile_terms
from districting.model.problem import Load, Problem
from districting.search.operators import areas, tight_balance
from districting.search.operators.annealed import annealed
from districting.search.operators.scalarisation import Scalarisation
from districting.search.operators.task import OffspringTask, Variation


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, event: event.Event) -> None:
        self._announce()

    def on_end(self, event: event.Event) -> None:
        pass


@cache
def _breed_once() -> None:
    problem = Problem(
        ids=np.array(["a", "b"], dtype=object),
        edges=np.array([[0, 1]], dtype=np.int32),
        loads=(Load("units", np.ones(2)),),
        zone_counts=(2,),
        objectives=(),
    )
    instance = Instance(problem)
    aim = Scalarisation(np.empty(0), 1.0, np.inf, np.inf)
    annealed(
        instance,
        OffspringTask(Variation.GROWTH, aim, 2, None, None, 0),
        np.zeros(1, dtype=np.int32),
    )


def warm_up(
    on_compile: Callable[[], None] = lambda: None, problem: Problem | None = None, cores: int = 1
) -> None:
    """`on_compile` is called as each kernel is compiled, so never with a warm cache."""
    waiting: list[Callable[[], None]] = [_breed_once]
    if problem is not None:
        waiting += [*areas.compilers(problem), *tight_balance.compilers(problem)]

    def announce() -> None:
        on_compile()
        if cores > 1 and waiting:
            aside.start(waiting)

    with (
        closing(BackgroundCompile()) as aside,
        event.install_listener("numba:compile", _Announcer(announce)),
    ):
        while waiting:
            waiting.pop(0)()
            aside.wait()
    if problem is not None:
        compile_terms(problem)
