"""Every valid plan of a small problem, by brute force."""

from itertools import permutations

import numpy as np

from districting.model.front import non_dominated
from districting.model.scorer import breaches, costs


def _connected(members, neighbours):
    reached = members & -members
    for _ in neighbours:
        grown = reached
        for unit, around in enumerate(neighbours):
            if reached >> unit & 1:
                grown |= around & members
        if grown == reached:
            break
        reached = grown
    return reached == members


def _partitions(rest, zones, blocks):
    if zones == 1:
        if rest in blocks:
            yield [rest]
        return
    lowest = rest & -rest
    for block in blocks:
        if block & lowest and block & rest == block and block != rest:
            for others in _partitions(rest ^ block, zones - 1, blocks):
                yield [block, *others]


def valid_plans(problem):
    """For up to about 14 units. Zones are permuted only where they have identities."""
    units = np.arange(len(problem))
    neighbours = [0] * len(units)
    for a, b in problem.edges.tolist():
        neighbours[a] |= 1 << b
        neighbours[b] |= 1 << a
    subsets = np.arange(1, 1 << len(units))
    loads = (subsets[:, None] >> units & 1) @ problem.load
    for zones in problem.zone_counts:
        bounds = problem.bounds(zones)
        fits = (loads >= bounds.lower[:, 0].min() - 1e-6) & (
            loads <= bounds.upper[:, 0].max() + 1e-6
        )
        blocks = dict.fromkeys(
            block
            for block in subsets[fits].tolist()
            if not problem.contiguous or _connected(block, neighbours)
        )
        for partition in _partitions((1 << len(units)) - 1, zones, blocks):
            plan = (np.array(partition)[:, None] >> units & 1).argmax(axis=0)
            for numbers in permutations(range(zones)) if problem.zone_specs else [range(zones)]:
                numbered = np.array(numbers, dtype=np.int32)[plan]
                if not breaches(problem, numbered):
                    yield numbered


def front_of(problem, plans):
    """The sorted cost rows of the non-dominated plans, rounded for comparison."""
    plans = list(plans)
    if problem.most_zones and plans:
        most = max(plan.max() for plan in plans)
        plans = [plan for plan in plans if plan.max() == most]
    table = np.array([costs(problem, plan) for plan in plans]).round(8)
    return sorted(map(tuple, table[non_dominated(table)].tolist()))


def exact_front(problem):
    return front_of(problem, valid_plans(problem))
