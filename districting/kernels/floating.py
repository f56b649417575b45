"""Which detached units the kernels may put into any zone."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from districting.arrays import Bools
from districting.model.problem import Problem


def floating_units(problem: Problem) -> Bools:
    """A floating unit joins no others. So those that hold the rest together do not float."""
    units, edges = len(problem), problem.edges
    if problem.detached is None or not problem.contiguous:
        return np.zeros(units, dtype=bool)
    detached = problem.detached
    if problem.never_split and problem.groups is not None:
        detached = (np.bincount(problem.groups, ~detached) == 0)[problem.groups]
    locked = problem.locks.banned.sum(axis=1)[problem.locks.rule] if problem.locks else 0
    weights = 1 + (detached * (2.0 + units * locked))[edges].sum(axis=1)
    tree = minimum_spanning_tree(coo_array((weights, tuple(edges.T)), shape=(units, units)).tocsr())
    ends = np.column_stack(tree.nonzero())
    for _ in range(units):
        floating = detached & (np.bincount(ends.ravel(), minlength=units) <= 1)
        if not (leaves := floating[ends].any(axis=1)).any():
            break
        ends = ends[~leaves]
    if problem.never_split and problem.groups is not None:
        return (np.bincount(problem.groups, ~floating) == 0)[problem.groups]
    return floating
