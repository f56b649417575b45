"""Problems of every kind that are small enough to find their fewest splits by enumeration."""

from dataclasses import replace
from itertools import product

import numpy as np

from districting.model.problem import Bounds, Load, ZoneSpecs
from districting.model.scorer import breaches
from tests.problems import graph_problem


def small_problem(seed):
    """Its areas may lie in pieces, and its zones be unequal, scattered or of several numbers."""
    rng = np.random.default_rng(seed)
    zones = int(rng.integers(2, 5))
    units = {2: 11, 3: 9, 4: 8}[zones]
    edges = [(unit, rng.integers(max(unit - 3, 0), unit)) for unit in range(1, units)]
    edges += [rng.choice(units, 2, replace=False) for _ in range(rng.integers(5))]
    groups = np.sort(rng.integers(rng.integers(2, units), size=units))
    if rng.random() < 0.3:
        rng.shuffle(groups)
    loads, tolerance = rng.integers(0, 7, units) / rng.choice([1, 3]), rng.choice([0.1, 0.2, 0.4])
    loads[0] += 1
    problem = graph_problem(
        units,
        edges,
        (zones - 1, zones) if zones > 2 and rng.random() < 0.2 else zones,
        loads=loads,
        tolerance=tolerance,
        objectives=["splits", "cut-edges"],
        groups=np.unique(groups, return_inverse=True)[1],
        contiguous=rng.random() < 0.8,
    )
    kind = rng.integers(7)
    if kind == 0:
        return replace(problem, loads=(*problem.loads, Load("other", rng.random(units), 0.5)))
    if kind == 1:
        return replace(problem, loads=(Load("load", loads, maximum=1.2 * loads.sum() / zones),))
    if kind == 2:
        return replace(problem, loads=(Load("load", loads, minimum=0.8 * loads.sum() / zones),))
    if kind == 3:
        shares = rng.uniform(1, 2, (zones, 1))
        target, numbers = shares / shares.sum() * loads.sum(), tuple(range(1, zones + 1))
        bounds = Bounds(target, target * (1 - tolerance), target * (1 + tolerance))
        specs = ZoneSpecs(numbers, tuple(map(str, numbers)), bounds, np.full(zones, -1))
        return replace(problem, zone_specs=specs, zone_counts=(zones,))
    return problem


def fewest_splits(problem):
    """Infinite if no plan is valid."""
    fewest, areas = np.inf, np.eye(problem.groups.max() + 1)[problem.groups]
    loads = np.column_stack([load.values for load in problem.loads])
    for zones in problem.zone_counts:
        plans = np.array(list(product(range(zones), repeat=len(problem))), dtype=np.int32)
        member = (plans[:, None] == np.arange(zones)[:, None]).astype(float)
        fit = ~problem.bounds(zones).excess(member @ loads).any(axis=(1, 2))
        fit &= member.any(axis=2).all(axis=1)
        if problem.contiguous:
            uncut = plans[:, problem.edges[:, 0]] == plans[:, problem.edges[:, 1]]
            fit &= uncut.sum(axis=1) >= len(problem) - zones
        if problem.zone_specs is None:
            fit &= (np.diff(member.argmax(axis=2), axis=1) > 0).all(axis=1)
        plans, splits = plans[fit], (member[fit] @ areas > 0).sum(axis=(1, 2)) - areas.shape[1]
        valid = (splits[row] for row in np.argsort(splits) if not breaches(problem, plans[row]))
        fewest = min(fewest, next(valid, np.inf))
    return fewest
