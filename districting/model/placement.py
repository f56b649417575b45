"""The sites that serve a plan's zones best, where the plan does not name them."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from districting.arrays import Floats, Ints
from districting.model.problem import Problem
from districting.model.travel import in_reach, radius_of
from districting.model.zones import zone_sums

_SITES_AT_A_TIME = 50


def misfits(problem: Problem, labels: Ints, zones: int) -> Floats:
    """Zones × sites: the constraints that each pair would break, and below 1, its travel."""
    siting = problem.siting
    assert siting is not None
    candidates, units = siting.candidates, np.flatnonzero(labels >= 0)
    share = problem.load[units] / problem.loads[0].total
    member = csr_array((share, (labels[units], np.arange(len(units)))), (zones, len(units)))
    travel, faults = np.zeros((2, zones, len(candidates)))
    for first in range(0, len(candidates), _SITES_AT_A_TIME):
        some = slice(first, first + _SITES_AT_A_TIME)
        ways = candidates.ways(some, problem.xy, units).T * candidates.scale
        travel[:, some] = member @ np.nan_to_num(ways, posinf=0.0)
        faults[:, some] = member @ (~in_reach(ways, radius_of(problem)) * 1.0) > 0
    faults += 4 * (siting.tied & (labels[candidates.units] != np.arange(zones)[:, None]))
    faults += zone_sums(labels, problem.load, zones)[:, None] > candidates.capacity
    return faults - 2 * candidates.must_stay + travel / (2 * travel.max(axis=1).sum() or 1.0)


def best_sites(fit: Floats, given: Ints, taken: Ints | None = None) -> Ints:
    """`given`, with a site of its own for each zone that has -1, while there are any."""
    sites, waiting = given.copy(), np.flatnonzero(given < 0)
    free = np.setdiff1d(np.arange(fit.shape[1]), given if taken is None else taken)
    zones, columns = linear_sum_assignment(fit[np.ix_(waiting, free)])
    sites[waiting[zones]] = free[columns]
    return sites
