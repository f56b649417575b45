"""Compile the kernels, or load them from the cache, before the clock starts."""

from collections.abc import Callable
from functools import cache

import numpy as np

from districting.kernels.background import BackgroundCompile, announcing
from districting.kernels.cache import is_cached
from districting.kernels.instance import Instance, compile_terms, smallest_problem
from districting.kernels.rng import rng_at
from districting.model.problem import Problem
from districting.model.solver import available_cores
from districting.search.annealing import tuning
from districting.search.annealing.anneal import anneal, compiled_anneal
from districting.search.annealing.improve import improve
from districting.search.operators import areas, climb, tight_balance


@cache
def _compile_improve() -> None:
    """With no effort to spend, it never calls the address that it is given."""
    problem = smallest_problem()
    instance, plan, stop = Instance(problem), np.arange(2, dtype=np.int32), np.zeros(1, np.int32)
    instance.measure(plan[None], 2)
    level, rules, visited = instance.level, instance.rules(2), np.empty((0, 2), dtype=np.int32)
    search = np.ones(1), False, 0, False, visited, tuning.TUNING, rng_at(0), stop
    improve(level, instance.atom, rules, plan, plan, *search, 0)


# The two halves of what every search needs, and the function that each compiles last.
_HALVES: dict[Callable[[], object], Callable[..., object]] = {
    _compile_improve: improve,
    compiled_anneal: anneal,
}
_started: dict[Callable[[], object], BackgroundCompile] = {}


def start_compiling(workers: int | None = None) -> None:
    """Have other processes compile what the cache lacks. It returns at once."""
    if min(workers or 2, available_cores()) > 1:
        for job, last in _HALVES.items():
            if job not in _started and not is_cached(last):
                _started[job] = BackgroundCompile(job)


def warm_up(
    on_compile: Callable[[], None] = lambda: None, problem: Problem | None = None, workers: int = 1
) -> None:
    """`on_compile` is called whenever a kernel is compiled, so never with a warm cache."""
    start_compiling(workers)
    if any(process.is_running for process in _started.values()):
        on_compile()
    with announcing(on_compile):
        if problem is not None:
            for operator in (areas, tight_balance, climb):
                for job in operator.compilers(problem):
                    job()
        for half in _HALVES:
            if half in _started:
                _started[half].wait()
            half()
    if problem is not None:
        compile_terms(problem)
