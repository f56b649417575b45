"""How tight a balance each offspring is asked for, where balance is an objective."""

from collections.abc import Sequence

import numpy as np

from districting.arrays import Floats
from districting.kernels.instance import Instance
from districting.model.problem import Problem
from districting.model.terms import Balance
from districting.search.operators.member import Member

# The share of offspring that jump past the others' tolerances, many to the finest balance.
_JUMPS = 0.1
# In mean units' loads: where the front's tail begins, and where it ends for fractional loads.
_TAIL, _FINEST_FRACTION = 0.05, 1e-5
# The cuts of a graph with at most this many nodes can be enumerated.
SMALL = 300
# On such a graph, the share of offspring that try for a plan just tighter than a known one.
_STEPS = 0.5


def is_small(problem: Problem) -> bool:
    groups = problem.groups if problem.never_split else None
    nodes = len(problem) if groups is None else int(groups.max()) + 1
    return problem.contiguous and problem.detached is None and nodes <= SMALL


def _finest(instance: Instance, zones: int) -> float:
    """The tolerance that leaves each zone just the whole loads next to its ideal, if loads are."""
    target = instance.rules(zones).target[:, 0]
    if not instance.problem.loads[0].whole or target.min() <= 0:
        return _FINEST_FRACTION * zones / len(instance.problem)
    return float((np.fmax(target % 1, -target % 1).clip(min=0.5) / target).max())


def draw_tolerances(
    instance: Instance, known: Sequence[Member], count: int, rng: np.random.Generator
) -> Floats:
    """From the loosest known to past the tightest, evenly in the logarithm but more often loose."""
    problem, of_balance = instance.problem, [isinstance(term, Balance) for term in instance.terms]
    if not known or known[0].violation or not any(of_balance):
        return np.full(count, np.inf)
    deviations = np.unique([each.deviation for each in known if each.deviation > 1e-9] or [1e-9])
    finest, small = _finest(instance, known[0].zones), is_small(problem)
    loosest, tightest = max(1.5 * deviations[-1], finest), max(0.5 * deviations[0], finest)
    if not small:
        # The long tail down to one person is left to the jumps, or it would take most of the run.
        tightest = max(tightest, min(_TAIL * known[0].zones / len(problem), loosest / 8))
    tolerances = loosest * (tightest / loosest) ** rng.random(count) ** 2
    if small:
        below = deviations[(len(deviations) * rng.random(count) ** 2).astype(int)] * (1 - 1e-3)
        tolerances = np.where(rng.random(count) < _STEPS, below.clip(min=finest), tolerances)
    jumps = finest * (tightest / finest) ** rng.uniform(-0.7, 1, count).clip(min=0)
    tolerances = np.where(rng.random(count) < _JUMPS, jumps, tolerances)
    if not all(of_balance):
        tolerances[rng.random(count) < 0.15] = np.inf
    return tolerances
