"""Opening and closing sites, where each unit goes to its cheapest: Whitaker's fast interchange."""

import numpy as np
from numpy.typing import NDArray

from districting.arrays import Bools, Floats, Ints
from districting.kernels.jit import kernel, non_allocating
from districting.kernels.rng import Rng, below, uniform

# A cost for each pair of site and unit is most of the memory.
Singles = NDArray[np.float32]
# Of the sites that would cover a unit, this many are compared.
_COMPARED = 24


@non_allocating
def _serve(
    cost: Singles, sites: Ints, count: int, changed: int, far: float, slot: Ints, way: Singles
) -> None:
    """Bring each unit's two cheapest up to date, after a change in one slot, or with -1 in any."""
    for unit in range(len(slot)):
        first, last = changed, changed + 1
        if changed < 0 or slot[unit, 0] == changed or slot[unit, 1] == changed:
            first, last = 0, count
            slot[unit, 0] = slot[unit, 1] = -1
            way[0, unit] = way[1, unit] = far
        for place in range(first, last):
            own = cost[sites[place], unit]
            if own < way[0, unit]:
                slot[unit, 1], way[1, unit] = slot[unit, 0], way[0, unit]
                slot[unit, 0], way[0, unit] = place, own
            elif own < way[1, unit]:
                slot[unit, 1], way[1, unit] = place, own


@kernel
def interchange(
    cost: Singles,
    fixed: Floats,
    spend: Floats,
    budget: float,
    big: float,
    stays: Bools,
    holds: Ints,
    pool: Ints,
    sites: Ints,
    count: int,
    least: int,
    most: int,
    hot: float,
    tries: int,
    covering: bool,
    best: Ints,
    rng: Rng,
    stop: Ints,
) -> tuple[int, float, int]:
    """Anneal the first `count` of `sites`. Gives the count and value of `best`, and the work.

    `cost` is sites × units. Two sites with the same `holds` cannot both be open. With `covering`,
    costs are 0 or 1, and units gain weight for as long as they are left out, until none is.
    """
    units, far = cost.shape[1], 4.0 * big
    slot, way = np.empty((units, 2), np.int32), np.empty((2, units), np.float32)
    weight, loss = np.empty(units, np.float64), np.empty(len(sites), np.float64)
    change, waits = np.empty(len(sites), np.float64), np.empty(len(cost), np.int64)
    for unit in range(units):
        weight[unit] = 1.0
    for site in range(len(cost)):
        waits[site] = 0
    changed, moved, best_count, best_value = -1, True, count, np.inf
    work = turn = lacking = 0
    spent = over = 0.0
    for attempt in range(tries + 1):
        if moved:
            _serve(cost, sites, count, changed, far, slot, way)
            value = spent = 0.0
            for place in range(count):
                loss[place] = 0.0
                value, spent = value + fixed[sites[place]], spent + spend[sites[place]]
            left_out = 0
            for unit in range(units):
                if covering and way[0, unit] > 0:
                    weight[unit], left_out = weight[unit] + 1.0, left_out + 1
                    lacking = unit if below(rng, left_out) == 0 else lacking
                value += way[0, unit]
                loss[slot[unit, 0]] += weight[unit] * (np.float64(way[1, unit]) - way[0, unit])
            over = max(spent - budget, 0.0)
            value, work, moved = value + big * over, work + 8 * units, False
            if value < best_value:
                best_count, best_value = count, value
                for place in range(count):
                    best[place] = sites[place]
        if attempt == tries or stop[0] or not len(pool) or (covering and best_value <= 0):
            break
        rise, opened, closed, compared = np.inf, -1, -1, 0
        turn = below(rng, len(pool)) if covering else turn
        for _ in range(len(pool) if covering else 1):
            turn = (turn + 1) % len(pool)
            site = pool[turn]
            if covering and (cost[site, lacking] > 0 or waits[site] > attempt):
                continue
            rival = -1
            for place in range(count):
                change[place] = loss[place] - fixed[sites[place]]
                rival = place if holds[sites[place]] == holds[site] else rival
            if rival >= 0 and sites[rival] == site:
                if count > least and not stays[site]:
                    rise = change[rival] + big * (max(spent - spend[site] - budget, 0.0) - over)
                    opened, closed = -1, rival
                continue
            gain = fixed[site]
            for unit in range(units):
                if cost[site, unit] < way[1, unit]:
                    own, nearest = np.float64(cost[site, unit]), np.float64(way[0, unit])
                    gain += weight[unit] * min(own - nearest, 0.0)
                    change[slot[unit, 0]] -= weight[unit] * (way[1, unit] - max(own, nearest))
            for place in range(-1 if count < most else 0, count):
                extra, total = spent + spend[site] - budget, gain
                if place >= 0:
                    if stays[sites[place]] or waits[sites[place]] > attempt:
                        continue
                    extra, total = extra - spend[sites[place]], total + change[place]
                total += big * (max(extra, 0.0) - over) + 1e-3 * covering * uniform(rng)
                if total < rise and (rival < 0 or rival == place):
                    rise, opened, closed = total, site, place
            work, compared = work + units + 4 * count + 40, compared + 1
            if compared == _COMPARED:
                break
        # The last fifth is a plain descent.
        heat = hot * max(0.8 - attempt / tries, 0.0)
        if rise == np.inf or (not covering and rise > -heat * np.log(uniform(rng) + 1e-300)):
            moved, changed = covering, 0
            continue
        moved, changed = True, closed
        if opened < 0:
            count, changed = count - 1, -1
            sites[closed] = sites[count]
            continue
        if closed < 0:
            changed, count = count, count + 1
        elif covering:
            waits[sites[closed]], waits[opened] = attempt + 2 + below(rng, 2), attempt + 2
        sites[changed] = opened
    return best_count, best_value, work
