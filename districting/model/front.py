"""Pareto fronts, as arrays of plans × costs in which less is better."""

from collections.abc import Callable, Collection, Mapping, Sequence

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


def thinned(
    points: Floats,
    most: int,
    first: Sequence[int],
    views: Mapping[tuple[int, ...], float],
    twins: Callable[[int, int], bool] | None = None,
    vital: Collection[tuple[int, ...]] = (),
) -> Ints:
    """At most `most` rows: `first`, and then each time the one that those kept stand in for worst.

    That is the additive epsilon indicator, on all columns or on those of a view, times its weight.
    A twin of a kept row is left out, unless it is on the front of a `vital` view.
    """
    if len(points) <= most and twins is None:
        return np.arange(len(points))
    # On many columns any plan is far from all the others, which must not crowd out the views.
    whole = 3 / max(len(views), 3)
    columns = [list(view) for view in (*views, range(points.shape[1]))]
    weights, across = np.array([*views.values(), whole])[:, None], points.T.copy()
    needed = {row for view in vital for row in non_dominated(points[:, view]).tolist()}
    gaps, waiting = np.full((len(columns), len(points)), np.inf), list(dict.fromkeys(first))
    kept: list[int] = []
    for _ in range(len(points)):
        if len(kept) == most:
            break
        row = waiting.pop(0) if waiting else int((weights * gaps).max(axis=0).argmax())
        if not twins or row in first or row in needed or not any(twins(row, n) for n in kept):
            kept.append(row)
            worse = points[row, :, None] - across
            gaps = np.minimum(gaps, [worse[view].max(axis=0) for view in columns])
        gaps[:, row] = -np.inf
    return np.sort(kept)
