"""Choosing among few sites of unlike sizes, by what each set would cost if units could be split.

Under tight capacities one site can seldom be changed alone, and every change is felt far away.
"""

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.jit import kernel
from districting.kernels.rng import Rng, below, uniform
from districting.search.sites.assignment import price_sizes
from districting.search.sites.interchange import Singles


@kernel
def anneal_sets(
    cost: Singles,
    load: Floats,
    facts: Floats,
    budget: float,
    stays: Bools,
    holds: Ints,
    pool: Ints,
    sites: Ints,
    count: int,
    least: int,
    most: int,
    hot: float,
    effort: float,
    rng: Rng,
    stop: Ints,
) -> int:
    """Leave the best set in `sites`, and give its size.

    `facts` has a row for each site: its least and most load, its cost, and its part of `budget`.
    """
    now, trial = np.empty(len(sites), np.int32), np.empty(len(sites), np.int32)
    prices, total = np.empty(len(cost), np.float64), 0.0
    for site in range(len(cost)):
        prices[site], now[site] = 0.0, sites[site]
    for unit in range(len(load)):
        total += load[unit]
    value = best = np.inf
    work, best_count, usual = 0, count, 0.0
    for _ in range(int(effort) // 80):
        if work > effort or stop[0]:
            break
        size, work, fits = count, work + 80, True
        for place in range(count):
            trial[place] = now[place]
        for _ in range(1 + below(rng, 3) * below(rng, 2)):
            place, site, kind = below(rng, size), pool[below(rng, len(pool))], below(rng, 5)
            taken = False
            for other in range(size):
                taken |= holds[trial[other]] == holds[site]
            if kind == 0 and size < most and not taken:
                trial[size], size = site, size + 1
            elif kind == 1 and size > least and not stays[trial[place]]:
                trial[place], size = trial[size - 1], size - 1
            elif not (taken or stays[trial[place]]):
                trial[place] = site
            else:
                fits = value == np.inf
        needed = room = fixed = spent = 0.0
        for place in range(size):
            own = facts[trial[place]]
            needed, room, fixed, spent = (
                needed + own[0],
                room + own[1],
                fixed + own[2],
                spent + own[3],
            )
        if not (fits and needed <= total <= room and spent <= budget):
            continue
        pairs, price = np.empty((size, len(load)), np.float32), np.empty(size, np.float64)
        lower, upper = np.empty((size, 1), np.float64), np.empty((size, 1), np.float64)
        for place in range(size):
            site = trial[place]
            lower[place, 0], upper[place, 0], price[place] = (
                facts[site, 0],
                facts[site, 1],
                prices[site],
            )
            for unit in range(len(load)):
                pairs[place, unit] = cost[site, unit]
        aim = value - hot * usual * max(0.9 - work / effort, 0.0) * np.log(uniform(rng) + 1e-300)
        bound, more = price_sizes(pairs, load, lower, upper, price, aim - fixed, 60)
        work += more // 2 + pairs.size // 8 + 300
        if bound + fixed <= aim:
            count, value, usual = size, bound + fixed, (bound + fixed) / size
            for place in range(size):
                now[place], prices[trial[place]] = trial[place], price[place]
            if value < best:
                best, best_count = value, size
                for place in range(size):
                    sites[place] = trial[place]
    return best_count
