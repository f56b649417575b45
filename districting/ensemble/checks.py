"""The plain scorer's checks of the rules that the kernel keeps, for many plans at once."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from districting.arrays import Ints
from districting.model.problem import Problem
from districting.model.scorer import breaches
from districting.model.zones import in_band, zone_sums, zone_tallies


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
    tails, heads = problem.edges[np.argsort(problem.edges[:, 0], kind="stable")].T
    firsts = np.arange(0, plans.size, len(problem), dtype=np.int32)[:, None]
    # A cut edge becomes a loop, which joins nothing.
    inside = plans.take(tails, axis=1) == plans.take(heads, axis=1)
    ends = (np.where(inside, heads, tails) + firsts).ravel()
    degrees = np.tile(np.bincount(tails, minlength=len(problem)), len(plans))
    indptr = np.append(0, np.cumsum(degrees)).astype(np.int32)
    graph = csr_array((np.ones(len(ends)), ends, indptr), shape=(plans.size,) * 2)
    return connected_components(graph, directed=False, return_labels=False)
