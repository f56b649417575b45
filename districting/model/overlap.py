"""How much two plans have in common, whatever their zones are called."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array, eye_array, hstack
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from districting.arrays import Floats, Ints

# Up to this many pairs of zones, a full table of their overlaps is quickest.
_DENSE = 40_000


def best_matching(rows: Ints, columns: Ints, weights: Floats, shape: tuple[int, int]) -> Ints:
    """For each row a column of its own, or -1, so that the matched weights add up to the most."""
    overlap = coo_array((weights / (weights.sum() or 1.0), (rows, columns)), shape=shape).tocsr()
    # A spare column for each row lets it stay unmatched, and the offset makes that a last resort.
    overlap.data += 1.0
    graph = hstack([overlap, eye_array(shape[0])], format="csr")
    matched_rows, matched = min_weight_full_bipartite_matching(graph, maximize=True)
    column = np.full(shape[0], -1)
    column[matched_rows] = np.where(matched < shape[1], matched, -1)
    return column


def closest_pairing(one: Ints, other: Ints, load: Floats) -> tuple[Ints, float]:
    """The zone of `other` that each of `one` is, or -1; and the share of the load that differs."""
    rows, columns = int(one.max()) + 1, int(other.max()) + 1
    if rows * columns > _DENSE:
        partner = best_matching(one, other, load, (rows, columns))
        same = load[partner[one] == other].sum()
    else:
        overlap = np.bincount(one * columns + other, load, rows * columns).reshape(rows, columns)
        paired, partner = linear_sum_assignment(overlap, maximize=True), np.full(rows, -1)
        partner[paired[0]], same = paired[1], overlap[paired].sum()
    return partner, float(1 - same / load.sum()) if load.any() else 0.0


def within(plans: Sequence[Ints], load: Floats, share: float) -> Callable[[int, int], bool]:
    """Whether two of the plans differ in less than this share of the load, however paired."""
    return lambda one, other: closest_pairing(plans[one], plans[other], load)[1] < share - 1e-12
