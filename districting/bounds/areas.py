"""A problem with its areas for units, and with all forgotten that a bound on splits can spare."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from districting.arrays import Floats, Ints
from districting.model.problem import ROUNDING_SLACK, Problem


class Sizes(NamedTuple):
    # Row k has the least and the most of each load that any k zones hold together.
    least: Floats
    most: Floats
    # For each area and load, the zones that it takes after the first.
    extra: Ints

    @property
    def counted_splits(self) -> int:
        """Each area needs enough zones to hold it, and each zone needs an area."""
        return max(int(self.extra.max(axis=1).sum()), len(self.most) - 1 - len(self.extra))


class AreaMap:
    """Areas are numbered from the heaviest."""

    def __init__(self, problem: Problem, areas: Ints) -> None:
        self._problem, area = problem, np.unique(areas, return_inverse=True)[1]
        loads = np.column_stack([np.bincount(area, load.values) for load in problem.loads])
        order = np.argsort(-loads[:, 0], kind="stable")
        self.loads = np.ascontiguousarray(loads[order], dtype=np.float64)
        self._area = np.argsort(order)[area]

    @cached_property
    def graph(self) -> csr_array:
        """Which areas a zone can pass between."""
        count = len(self.loads)
        if not self._problem.contiguous or self._problem.detached is not None:
            return csr_array(~np.eye(count, dtype=bool))
        ends = self._area[self._problem.edges]
        ends = ends[ends[:, 0] != ends[:, 1]]
        both = np.vstack([ends, ends[:, ::-1]])
        return coo_array((np.ones(len(both)), tuple(both.T)), shape=(count, count)).tocsr()

    def sizes(self, zones: int) -> Sizes:
        target, lower, upper = self._problem.at(zones).bounds(zones)
        slack, none = 2 * ROUNDING_SLACK * target, np.zeros((1, target.shape[1]))
        least = np.vstack([none, np.sort(lower - slack, axis=0).clip(min=0).cumsum(axis=0)])
        most = np.vstack([none, np.sort(upper + slack, axis=0)[::-1].cumsum(axis=0)])
        extra = [
            np.searchsorted(held, own) for held, own in zip(most[1:].T, self.loads.T, strict=True)
        ]
        return Sizes(least, most, np.column_stack(extra))
