"""What no plan can beat: the same problem without sizes and contiguity, solved or bounded."""

from itertools import combinations, islice
from math import comb
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.front import non_dominated
from districting.model.problem import Objective
from districting.model.sites import COVERED, SITE_COST, TOTAL_COST
from districting.model.travel import LONGEST, MEAN, in_reach, reach_of
from districting.search.sites.instance import CUT, MOVED, TRAVEL, SiteInstance, is_priced

# Sets × their sites × units, and sets.
_MOST_ENUMERATED, _MOST_SETS = 2e8, 70_000
_MOST_PAIRS, _PAIR_VISITS, _MOST_ROUNDS = 2_000_000, 4e8, 1000


class Enumerated(NamedTuple):
    """The best of every set of one size: each objective's least cost, and the sets on the front."""

    least: dict[str, float]
    front: list[Ints]


def is_relaxed(goal: Objective) -> bool:
    """Whether sending each unit to its nearest site is best for it."""
    return is_priced(goal) and goal.name not in (MOVED, CUT)


def can_enumerate(instance: SiteInstance, counts: range | list[int]) -> bool:
    kept, units, sets, work = int(instance.stays.sum()), len(instance.problem), 0, 0
    for count in counts:
        own = comb(len(instance.pool), max(count - kept, 0))
        sets, work = sets + own, work + own * (count - kept + 4) * units
        if sets > _MOST_SETS or work > _MOST_ENUMERATED:
            return False
    return len(instance.candidates) * units <= _MOST_PAIRS


def _scores(instance: SiteInstance, name: str, way: Floats, spent: Floats) -> Floats:
    """`way` is sets × units."""
    load, scale = instance.problem.load, instance.candidates.scale
    if name.startswith(COVERED):
        return in_reach(way * scale, reach_of(name)) @ load / load.sum()
    if name == LONGEST:
        return way.max(axis=1) * scale
    travel = way @ load
    whole = spent + instance.travel_price * travel
    return {TRAVEL: travel, MEAN: travel * scale / load.sum(), SITE_COST: spent, TOTAL_COST: whole}[
        name
    ]


def _allowed_ways(instance: SiteInstance) -> Floats:
    every = np.arange(len(instance.candidates))
    ways = instance.candidates.ways(every, instance.problem.xy)
    barred = instance.barred(every, ways, instance.radius)
    return np.where(barred, np.inf, np.where(instance.problem.load > 0, ways, 0.0))


def enumerated(instance: SiteInstance, count: int) -> Enumerated:
    """With no set left, the front is empty."""
    problem, ways, kept = instance.problem, _allowed_ways(instance), np.flatnonzero(instance.stays)
    goals = [goal for goal in problem.objectives if is_relaxed(goal)]
    given, sets, costs = ways[kept].min(axis=0, initial=np.inf), [], []
    choices, size = (
        combinations(instance.pool.tolist(), count - len(kept)),
        _MOST_PAIRS // len(problem) + 1,
    )
    for _ in range(_MOST_SETS):
        if not (some := list(islice(choices, size))):
            break
        chosen = np.array(some, dtype=np.int32).reshape(len(some), -1)
        way = np.tile(given, (len(some), 1))
        for column in chosen.T:
            np.minimum(way, ways[column], out=way)
        chosen = np.column_stack([np.tile(kept, (len(some), 1)), chosen]).astype(np.int32)
        valid = np.isfinite(way).all(axis=1)
        if (own := instance.siting.own_bounds) is not None:
            lower, upper = (side[chosen, 0].sum(axis=1) / problem.loads[0].total for side in own)
            valid &= (lower <= 1 + 1e-8) & (upper >= 1 - 1e-8)
        chosen, way = chosen[valid], way[valid]
        spent, valid = instance.spend[chosen].sum(axis=1), np.ones(len(chosen), dtype=bool)
        for required in (each for each in problem.requirements if is_relaxed(each.goal)):
            scores = _scores(instance, required.goal.name, way, spent)
            worse = scores < required.least if required.goal.maximise else scores > required.most
            valid &= ~(worse & (required.excess(scores) > 0))
        columns = [goal.cost(_scores(instance, goal.name, way, spent)) for goal in goals]
        sets.append(chosen[valid])
        costs.append(np.column_stack(columns or [spent])[valid])
    if not sum(map(len, sets)):
        return Enumerated({}, [])
    table = np.vstack(costs)
    least = {goal.name: float(low) for goal, low in zip(goals, table.min(axis=0), strict=False)}
    return Enumerated(least, list(np.vstack(sets)[non_dominated(table)]))


def can_bound(instance: SiteInstance) -> bool:
    return len(instance.candidates) * len(instance.problem) <= _MOST_PAIRS


def lagrangian(
    instance: SiteInstance, name: str | None, counts: tuple[int, int], sites: Ints, stop: Ints
) -> tuple[float, Ints]:
    """A least cost for a score that adds up, or with None for the number of sites; and good sites.

    Each unit pays a price to be served, in place of having to be. `sites` are the best known.
    """
    ways, total = _allowed_ways(instance), instance.problem.loads[0].total
    # In this unit, whole loads and distances give whole costs, so that a bound can be rounded up.
    unit = {MEAN: total / instance.candidates.scale}.get(name or "", 1.0)
    unit = total if name and name.startswith(COVERED) else unit
    weights = {TRAVEL: 1.0} if name == MEAN else {name: unit} if name else {}
    cost = instance.pair_costs(weights, ways)
    fixed = instance.fixed_costs(weights) + (name is None)
    whole = not (cost % 1).any() and not (fixed % 1).any()
    cost[np.isinf(ways)] = np.inf
    price, offer = cost[sites].min(axis=0), sites
    aim = price.sum() + fixed[sites].sum()
    usable = instance.stays.copy()
    usable[instance.pool] = True
    bound, pace, stalled, gains = 0.0, 2.0, 0, np.empty_like(cost)
    for _ in range(min(int(_PAIR_VISITS / cost.size), _MOST_ROUNDS) * bool(np.isfinite(aim))):
        np.minimum(np.subtract(cost, price, out=gains), 0.0, out=gains)
        worth = np.where(usable, gains.sum(axis=1) + fixed, np.inf)
        order = np.lexsort((worth, ~instance.stays))
        chosen = order[: np.clip(((worth < 0) | instance.stays).sum(), *counts)]
        value, slope = price.sum() + worth[chosen].sum(), 1.0 - (gains[chosen] < 0).sum(axis=0)
        stalled += 1
        if value > bound:
            bound, offer, stalled = value, chosen, 0
        elif stalled % 12 == 0:
            pace /= 2
        reached = bound > aim - max(0.999 * whole, 1e-9 * aim)
        if reached or stop[0] or pace < 1e-3 or not slope.any():
            break
        price = price + pace * (aim - value) / (slope @ slope) * slope
    bound = np.ceil(bound - 1e-9 * bound - 1e-6) if whole else bound
    return float(bound / unit - bool(name and name.startswith(COVERED))), offer.astype(np.int32)
