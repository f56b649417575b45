"""Kadłuczka and Wala's generalised partitioning problem, and GENGGP3's five operators.

`excess` is their -v(x), so "v minimal" reads "least excess". Operators change `x` in place.
"""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import allocating, inlined, inlined_kernel, kernel
from districting.kernels.rng import Rng, below

# Sums of fractional weights depend on their order; closer values than this count as equal.
_EPSILON = 1e-9


class Generalised(NamedTuple):
    """Maximise the weight of edges inside zones, with no zone over its capacity."""

    indptr: Ints
    indices: Ints
    # The paper's c, for each entry of `indices`.
    closeness: Floats
    # Its a, as units × zones, infinite where forbidden; and its b.
    weights: Floats
    capacities: Floats


@allocating
def slacks(task: Generalised, x: Ints) -> Floats:
    slack = np.empty(len(task.capacities), np.float64)
    for zone in range(len(slack)):
        slack[zone] = task.capacities[zone]
    for unit in range(len(x)):
        slack[x[unit]] -= task.weights[unit, x[unit]]
    return slack


@inlined
def _over(slack: float) -> float:
    return -slack if slack < -_EPSILON else 0.0


@kernel
def evaluate(task: Generalised, x: Ints) -> tuple[float, float]:
    """f(x), counting each pair once, and the excess."""
    inside, excess = 0.0, 0.0
    for unit in range(len(x)):
        for entry in range(task.indptr[unit], task.indptr[unit + 1]):
            inside += task.closeness[entry] * (x[task.indices[entry]] == x[unit])
    for slack in slacks(task, x):
        excess += _over(slack)
    return inside / 2, excess


@inlined
def beats(f: float, excess: float, other_f: float, other_excess: float) -> bool:
    """The paper's "greatest f with v minimal"."""
    return excess < other_excess - _EPSILON or (excess <= other_excess + _EPSILON and f > other_f)


@inlined
def _pull(task: Generalised, x: Ints, unit: int, pull: Floats) -> None:
    """Fill in the weight of the unit's edges into each zone."""
    for zone in range(len(pull)):
        pull[zone] = 0.0
    for entry in range(task.indptr[unit], task.indptr[unit + 1]):
        pull[x[task.indices[entry]]] += task.closeness[entry]


@inlined
def random_zone(task: Generalised, unit: int, rng: Rng) -> int:
    """Uniform over F(j), which is never empty."""
    zone = below(rng, len(task.capacities))
    while task.weights[unit, zone] == np.inf:
        zone = below(rng, len(task.capacities))
    return zone


@inlined_kernel
def random_mutation(task: Generalised, x: Ints, unit: int, rng: Rng) -> None:
    """RM."""
    x[unit] = random_zone(task, unit, rng)


@kernel
def best_swap(task: Generalised, x: Ints, unit: int) -> None:
    """S1. A partner in the unit's own zone counts too, and changes nothing."""
    slack, pull, own = slacks(task, x), np.empty(len(task.capacities), np.float64), x[unit]
    _pull(task, x, unit, pull)
    best, best_gain, best_rise = unit, -np.inf, np.inf
    for partner in range(len(x)):
        zone, gain, rise = x[partner], 0.0, 0.0
        if partner == unit or task.weights[unit, zone] + task.weights[partner, own] == np.inf:
            continue
        if zone != own:
            rise += _over(slack[own] + task.weights[unit, own] - task.weights[partner, own])
            rise += _over(slack[zone] + task.weights[partner, zone] - task.weights[unit, zone])
            rise -= _over(slack[own]) + _over(slack[zone])
            gain = pull[zone] - pull[own]
            for entry in range(task.indptr[partner], task.indptr[partner + 1]):
                other = task.indices[entry]
                sign = -1 if other == unit else (x[other] == own) - (x[other] == zone)
                gain += sign * task.closeness[entry]
        if beats(gain, rise, best_gain, best_rise):
            best, best_gain, best_rise = partner, gain, rise
    x[unit], x[best] = x[best], own


@inlined
def _best_other_zone(
    task: Generalised, x: Ints, unit: int, slack: Floats, pull: Floats
) -> tuple[int, float, float]:
    """The best zone but its own, the gain in f, and the rise in excess (infinite if none)."""
    own = x[unit]
    _pull(task, x, unit, pull)
    relief = _over(slack[own]) - _over(slack[own] + task.weights[unit, own])
    best, best_gain, best_rise = own, -np.inf, np.inf
    for zone in range(len(slack)):
        if zone != own and task.weights[unit, zone] < np.inf:
            rise = _over(slack[zone] - task.weights[unit, zone]) - _over(slack[zone]) - relief
            if beats(pull[zone] - pull[own], rise, best_gain, best_rise):
                best, best_gain, best_rise = zone, pull[zone] - pull[own], rise
    return best, best_gain, best_rise


@kernel
def best_move(task: Generalised, x: Ints, unit: int) -> None:
    """S2."""
    pull = np.empty(len(task.capacities), np.float64)
    x[unit] = _best_other_zone(task, x, unit, slacks(task, x), pull)[0]


@inlined_kernel
def random_crossover(x: Ints, y: Ints, point: int) -> None:
    """RX: exchange the tails."""
    for unit in range(point, len(x)):
        x[unit], y[unit] = y[unit], x[unit]


@kernel
def local_optimisation(task: Generalised, x: Ints, halt: Ints) -> None:
    """LO: go to the best neighbour for as long as that raises f."""
    slack, pull = slacks(task, x), np.empty(len(task.capacities), np.float64)
    while not halt[0]:
        mover, goal, best_gain, best_rise = 0, 0, -np.inf, np.inf
        for unit in range(len(x)):
            zone, gain, rise = _best_other_zone(task, x, unit, slack, pull)
            if beats(gain, rise, best_gain, best_rise):
                mover, goal, best_gain, best_rise = unit, zone, gain, rise
        if best_gain <= _EPSILON:
            break
        slack[x[mover]] += task.weights[mover, x[mover]]
        slack[goal] -= task.weights[mover, goal]
        x[mover] = goal
