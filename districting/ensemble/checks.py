"""The plain scorer's checks of the rules that the kernel keeps, for many plans at once."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from districting.arrays import Ints
from districting.model.problem import Problem
from districting.model.scorer import breaches
from districting.model.zones import in_band, zone_sums, zone_tallies

_UNITS_AT_ONCE = 20_000


def are_valid(problem: Problem, plans: Ints) -> bool:
    """The plans are judged as one, of a territory that has a copy of the units for each.

    Requirements, enclaves and whole areas are left out: the plain scorer checks those at each step.
    """
    count, zones = len(plans), problem.zone_counts[0]
    joined = (plans + zones * np.arange(count)[:, None]).ravel()
    used = np.bincount(joined, minlength=count * zones)
    if len(used) > count * zones or not used.all() or _pieces(problem, plans) != count * zones:
        return False
    loads = np.column_stack([zone_sums(joined, np.tile(n.values, count)) for n in problem.loads])
    if problem.bounds(zones).excess(loads.reshape(count, zones, -1)).any():
        return False
    if problem.locks is not None and problem.locks.banned[problem.locks.rule, plans].any():
        return False
    for band in problem.shares:
        assert band.figure.whole is not None
        part, whole = np.tile([band.figure.part, band.figure.whole], count)
        copies = replace(band, figure=replace(band.figure, part=part, whole=whole))
        if not (in_band(copies, joined) | np.isnan(zone_tallies(copies.figure, joined))).all():
            return False
    return not breaches(replace(problem, requirements=()), plans[-1])


def _pieces(problem: Problem, plans: Ints) -> int:
    """Of all plans together. A few at a time fit in the processor's cache."""
    indptr, heads, _ = problem.adjacency
    tails = np.repeat(np.arange(len(problem), dtype=np.int32), np.diff(indptr))
    tails, heads = tails[tails < heads], heads[tails < heads]
    at_once = min(max(_UNITS_AT_ONCE // len(problem), 1), len(plans))
    firsts = len(problem) * np.arange(at_once, dtype=np.int32)[:, None]
    tails, heads = ((ends + firsts).ravel() for ends in (tails, heads))
    indptr = np.searchsorted(tails, np.arange(at_once * len(problem) + 1)).astype(np.int32)
    ones, pieces = np.ones(len(tails)), 0
    for first in range(0, len(plans), at_once):
        zone = plans[first : first + at_once].ravel()
        edges = indptr[len(zone)]
        tail, head = tails[:edges], heads[:edges]
        # A cut edge becomes a loop, which joins nothing.
        ends = np.where(zone.take(tail) == zone.take(head), head, tail)
        graph = csr_array((ones[:edges], ends, indptr[: len(zone) + 1]), shape=(len(zone),) * 2)
        pieces += connected_components(graph, directed=False, return_labels=False)
    return pieces
