"""Quotas: so many zones must have a share inside a band, or outside it.

The zones that come nearest are held to it, and their shortfall is priced like a size bound.
"""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined, non_allocating

# Columns of `Rules.quotas`. `PART` is a column of `Level.node_weights`, and the whole is the next
# one. `SIDE` is 1 for inside the band and -1 for outside. `PER_UNIT` turns a shortfall into a share
# of the territory's whole. `FAVOURITE` is a zone that is held in any case, or -1.
PART, LOW, HIGH, NEED, SIDE, PER_UNIT, FAVOURITE, QUOTA_FIELDS = range(8)


@inlined
def _margin(quotas: Floats, quota: int, part: float, whole: float) -> float:
    inside = min(part - quotas[quota, LOW] * whole, quotas[quota, HIGH] * whole - part)
    return inside * quotas[quota, SIDE] * quotas[quota, PER_UNIT]


@non_allocating
def shortfall(
    quotas: Floats, held: Ints, sums: Floats, node_weights: Floats, zone: int, node: int, sign: int
) -> float:
    """What a zone lacks of the quotas it is held to, with `node` added `sign` times."""
    total = 0.0
    for quota in range(len(quotas)):
        if held[quota, zone]:
            column = int(quotas[quota, PART])
            part = sums[zone, column] + sign * node_weights[node, column]
            whole = sums[zone, column + 1] + sign * node_weights[node, column + 1]
            margin = _margin(quotas, quota, part, whole)
            total -= margin if margin < -1e-14 else 0.0
    return total


@non_allocating
def hold(quotas: Floats, held: Ints, sums: Floats, zones: Ints, needs: Ints) -> None:
    """Of these zones, hold the `needs[quota]` with the greatest margins to each quota.

    Without `needs`, the zones are the whole plan's.
    """
    for quota in range(len(quotas)):
        need = needs[quota] if len(needs) else int(quotas[quota, NEED])
        column = int(quotas[quota, PART])
        for zone in zones:
            held[quota, zone] = need >= len(zones)
        for _ in range(need if need < len(zones) else 0):
            chosen, best = zones[0], -np.inf
            for zone in zones:
                margin = _margin(quotas, quota, sums[zone, column], sums[zone, column + 1])
                if len(needs) == 0 and zone == quotas[quota, FAVOURITE]:
                    margin = max(margin, -1e-14)
                if margin > best and not held[quota, zone]:
                    chosen, best = zone, margin
            held[quota, chosen] = 1
