"""METIS, KaHIP and GerryChain as their users run them: restarted, unrepaired, on several cores.

Each function returns a history of (seconds, fewest cut edges of a valid plan so far). The clock
starts once every process has its imports and its graph. Call them under a `__main__` guard.
"""

import multiprocessing
import os
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import wait

import numpy as np

from districting.model.scorer import breaches
from districting.scores.shape.cut_edges import cut_edges

_SECONDS_TO_START = 600


def _seeds(random):
    while True:
        yield int(random.integers(2**31))


def _metis_plans(problem, zones, random):
    from districting.baselines.metis import Partitioner

    return map(Partitioner(problem, zones), _seeds(random))


def _kahip_plans(problem, zones, random):
    import kahip as library

    from districting.baselines.metis import room_above, whole_numbers

    indptr, indices, _ = problem.adjacency
    loads, room = whole_numbers(problem.load).tolist(), room_above(problem, zones)
    graph = (loads, indptr.tolist(), [1] * len(indices), indices.tolist())
    return (
        np.array(library.kaffpa(*graph, zones, room, True, seed, library.STRONG)[1], np.int32)
        for seed in _seeds(random)
    )


def _gerrychain_plans(problem, zones, random):
    from districting.baselines.recom import Chain

    chain = Chain(problem, zones, next(_seeds(random)), halt=np.zeros(1))

    def plans():
        while True:
            if (start := chain.first_plan()) is not None:
                yield from (plan for plan in chain.bursts(start, 5) if plan is not None)

    return plans()


def _work(plans_of, problem, seeds, parent):
    # The C libraries print their complaints, and KaHIP would take every core.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.environ["OMP_NUM_THREADS"] = "1"
    (zones,) = problem.zone_counts
    plans, best = plans_of(problem, zones, np.random.default_rng(seeds)), np.inf
    parent.send("ready")
    parent.recv()
    for plan in plans:
        if (cut := cut_edges(problem, plan)) < best and not breaches(problem, plan):
            parent.send(best := cut)
        # The pipe is readable only once the parent has gone.
        if parent.poll():
            return


def _listen(pipes, seconds, stop_at):
    history, began = [], time.perf_counter()
    for pipe in pipes:
        pipe.send("go")
    while pipes and (left := began + seconds - time.perf_counter()) > 0:
        for pipe in wait(pipes, left):
            try:
                cut = pipe.recv()
            except EOFError:
                # A peer that crashes keeps what it found until then.
                pipes.remove(pipe)
                continue
            if not history or cut < history[-1][1]:
                history.append((min(time.perf_counter() - began, seconds), cut))
            if stop_at is not None and cut <= stop_at:
                return history
    return history


def race(plans_of, problem, seconds, seed, workers, stop_at=None):
    """`plans_of(problem, zones, random)` prepares a peer, and returns its endless plans."""
    context = multiprocessing.get_context("spawn")
    # Objectives hold functions that cannot be sent, and validity does not depend on them.
    bare = replace(problem, objectives=(), reports=(), edge_weight=None)
    processes, pipes = [], []
    try:
        for worker in range(workers):
            ours, theirs = context.Pipe()
            process = context.Process(target=_work, args=(plans_of, bare, (seed, worker), theirs))
            process.start()
            theirs.close()
            processes.append(process)
            pipes.append(ours)
        for pipe in pipes:
            with suppress(EOFError):
                if pipe.poll(_SECONDS_TO_START) and pipe.recv() == "ready":
                    continue
            raise RuntimeError(f"{plans_of.__name__} did not start.")
        return _listen(pipes, seconds, stop_at)
    finally:
        for process in processes:
            process.kill()
            process.join()


def metis(problem, seconds, seed, workers, stop_at=None):
    """pymetis with `contig=1, recursive=False`, and the tolerance as its imbalance."""
    return race(_metis_plans, problem, seconds, seed, workers, stop_at)


def kahip(problem, seconds, seed, workers, stop_at=None):
    """KaFFPa in `STRONG` mode, with the tolerance as its imbalance."""
    return race(_kahip_plans, problem, seconds, seed, workers, stop_at)


def gerrychain(problem, seconds, seed, workers, stop_at=None):
    """Short bursts of 5 ReCom steps, from a plan of recursive tree splits."""
    return race(_gerrychain_plans, problem, seconds, seed, workers, stop_at)
