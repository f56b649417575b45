"""How many zones a set of nodes can hold, from the sums of their rows of amounts.

The zones of the *pool* are interchangeable. Any other zone is *anchored* to one node and goes
wherever that goes, with its bounds taken off the node's load. Loads are in mean zones.
"""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined, kernel

# Columns of amounts: anchored zones, nodes, and a random whole number whose sum names a set. Then
# two for each load: what is left for the pool if anchored zones take their least, and their most.
ANCHORS, NODES, HASH, MOST_LEFT, LEAST_LEFT = range(5)
# Columns of `Pool.bounds`.
LOWER, UPPER, PER_LOWER, PER_UPPER = range(4)


class Pool(NamedTuple):
    zones: int
    # A row for each load.
    bounds: Floats


@inlined
def fewest_and_most(sums: Floats, pool: Pool) -> tuple[float, float]:
    """The range of the pool's zones that a set can hold. It is empty if the set fits none."""
    fewest, most = 1.0 * (sums[ANCHORS] == 0), min(pool.zones, sums[NODES] - sums[ANCHORS])
    for load in range(len(pool.bounds)):
        fewest = max(fewest, np.ceil(sums[LEAST_LEFT + 2 * load] * pool.bounds[load, PER_UPPER]))
        most = min(most, np.floor(sums[MOST_LEFT + 2 * load] * pool.bounds[load, PER_LOWER]))
    return fewest, most


@inlined
def spare(sums: Floats, pool: Pool, zones: float) -> float:
    """What a set with this many of the pool's zones could gain or lose; below 0 if it misfits."""
    room = np.inf
    for load in range(len(pool.bounds)):
        room = min(room, sums[MOST_LEFT + 2 * load] - zones * pool.bounds[load, LOWER])
        room = min(room, zones * pool.bounds[load, UPPER] - sums[LEAST_LEFT + 2 * load])
    return room


@kernel
def share_out(sums: Floats, pool: Pool, shares: Ints) -> bool:
    """Deal the pool's zones to sets, each to where it leaves most to spare. False if none fits."""
    left = pool.zones
    for row in range(len(sums)):
        fewest, most = fewest_and_most(sums[row], pool)
        if fewest > most:
            return False
        shares[row] = int(fewest)
        left -= shares[row]
    for _ in range(left):
        chosen, best = -1, -np.inf
        for row in range(len(sums)):
            if shares[row] < fewest_and_most(sums[row], pool)[1]:
                gain = spare(sums[row], pool, shares[row] + 1) - spare(sums[row], pool, shares[row])
                if gain > best:
                    chosen, best = row, gain
        if chosen < 0:
            return False
        shares[chosen] += 1
    return left >= 0
