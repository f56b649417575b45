"""Pareto fronts, as arrays of plans × costs in which less is better."""

import moocore
import numpy as np

from districting.arrays import Floats, Ints

_SIGNIFICANT_BITS = 36


def rounded(costs: Floats) -> Floats:
    """Drop the last bits, so that the order of a sum cannot make one equal plan beat another."""
    fraction, exponent = np.frexp(costs)
    return np.ldexp(np.round(fraction * 2.0**_SIGNIFICANT_BITS), exponent - _SIGNIFICANT_BITS)


def non_dominated(costs: Floats) -> Ints:
    """The rows that no other row beats; of equal rows, the first."""
    if len(costs) == 0:
        return np.empty(0, dtype=np.intp)
    distinct, first = np.unique(rounded(costs), axis=0, return_index=True)
    if costs.shape[1] == 1:
        return first[:1]
    return np.sort(first[moocore.is_nondominated(distinct)])


def non_dominated_within(costs: Floats, kinds: Ints) -> Ints:
    """The rows that no other row of their own kind beats."""
    groups = (np.flatnonzero(kinds == kind) for kind in np.unique(kinds))
    return np.sort(np.concatenate([rows[non_dominated(costs[rows])] for rows in groups]))


def normalised(costs: Floats) -> Floats:
    low, span = costs.min(axis=0), np.ptp(costs, axis=0)
    return (costs - low) / np.where(span > 0, span, 1.0)


def knee(costs: Floats, weights: Floats | float = 1.0, among: Ints | None = None) -> int:
    """The row with the least sum of objectives, each scaled to its range on the whole front."""
    rows = np.arange(len(costs)) if among is None else among
    return int(rows[(normalised(costs)[rows] * weights).sum(axis=1).argmin()])


def thinned(costs: Floats, most: int, favourite: int | None = None) -> Ints:
    """At most `most` rows: the favourite or the knee, the extremes, then the most different."""
    if len(costs) <= most:
        return np.arange(len(costs))
    points = normalised(costs)
    extremes = [int(np.lexsort((points.sum(axis=1), column))[0]) for column in points.T]
    first = [knee(costs) if favourite is None else int(favourite), *extremes]
    kept = list(dict.fromkeys(first))[:most]
    gap = np.min([np.linalg.norm(points - points[row], axis=1) for row in kept], axis=0)
    gap[kept] = -1.0
    for _ in range(most - len(kept)):
        kept.append(int(gap.argmax()))
        gap = np.minimum(gap, np.linalg.norm(points - points[kept[-1]], axis=1))
        gap[kept[-1]] = -1.0
    return np.sort(kept)
