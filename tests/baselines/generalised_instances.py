"""Generated instances of the generalised partitioning problem, and their exact optima."""

import numpy as np


def generated(units, capacities, seed):
    """Half of all pairs are joined, with weights to 200. A tenth of assignments are forbidden.

    Unit weights run from 1 to 5, and fill about 93% of the paper's capacities at random.
    """
    random, zones = np.random.default_rng(seed), len(capacities)
    closeness = np.triu(random.integers(1, 201, (units, units)), 1)
    closeness *= random.random((units, units)) < 0.5
    weights = random.integers(1, 6, (zones, units)).astype(float)
    forbidden = random.random((zones, units)) < 0.1
    forbidden[random.integers(zones, size=units), np.arange(units)] = False
    return closeness + closeness.T, np.where(forbidden, np.inf, weights), np.array(capacities)


def f_and_v(closeness, weights, capacities, x):
    """Equations 1 and 5, for one solution or for rows of them."""
    pairs = zip(*np.nonzero(np.triu(closeness)), strict=True)
    f = sum(closeness[j, k] * (x[..., j] == x[..., k]) for j, k in pairs)
    used = [np.where(x == zone, row, 0).sum(axis=-1) for zone, row in enumerate(weights)]
    return f, sum(np.minimum(room - load, 0) for room, load in zip(capacities, used, strict=True))


def optimum(closeness, weights, capacities):
    """The greatest f of a feasible solution, by trying them all."""
    zones, units = weights.shape
    every = np.indices((zones,) * units, dtype=np.int8).reshape(units, -1).T
    f, v = f_and_v(closeness, weights, capacities, every)
    return f[v == 0].max()
