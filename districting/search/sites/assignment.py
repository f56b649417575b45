"""Giving the units of a few zones to their sites, within sizes and in one piece each."""

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.jit import inlined, kernel, non_allocating
from districting.kernels.rng import Rng, below, uniform
from districting.search.sites.interchange import Singles

# Penalties adapt after each stage, so a long run has more stages, of so many moves for each unit.
_STAGES, _SWEEPS = 50, 10
_COOLING = 0.04
# A zone that does not hang together within so many units of one is taken to need it.
_MOST_TRACED = 120
_NEAR = 4


@kernel
def price_sizes(
    cost: Singles,
    load: Floats,
    lower: Floats,
    upper: Floats,
    price: Floats,
    aim: float,
    rounds: int,
) -> tuple[float, int]:
    """A Lagrangian bound on the assignment, and the work. It ends early once that passes `aim`.

    `cost` is zones × units. `price` becomes what each zone charges for one of the first load.
    """
    zones, units = cost.shape
    least, cheapest = np.empty(units, np.float64), np.empty(units, np.int64)
    trial, slope = np.empty(zones, np.float64), np.empty(zones, np.float64)
    for zone in range(zones):
        trial[zone] = price[zone]
    bound, pace, work = -np.inf, 1.5, 0
    for _ in range(rounds):
        value = 0.0
        for zone in range(zones):
            slope[zone] = 0.0
        for unit in range(units):
            least[unit] = np.inf
        # Zone by zone, so that it takes several units at once.
        for zone in range(zones):
            row, charge = cost[zone], trial[zone]
            for unit in range(units):
                own = row[unit] + charge * load[unit]
                cheapest[unit] = zone if own < least[unit] else cheapest[unit]
                least[unit] = own if own < least[unit] else least[unit]
        for unit in range(units):
            value += least[unit]
            slope[cheapest[unit]] += load[unit]
        work, length = work + cost.size // 2 + 3 * units + 100, 0.0
        for zone in range(zones):
            limit = min(max(slope[zone], lower[zone, 0]), upper[zone, 0])
            if trial[zone]:
                limit = upper[zone, 0] if trial[zone] > 0 else lower[zone, 0]
            value, slope[zone] = value - trial[zone] * limit, slope[zone] - limit
            length += slope[zone] ** 2
        if value > bound:
            bound = value
            for zone in range(zones):
                price[zone] = trial[zone]
        else:
            pace *= 0.7
        if bound > aim or length == 0:
            break
        step = pace * min(aim - value + 1e-3 * abs(value), 0.1 * abs(value)) / length
        for zone in range(zones):
            moved = trial[zone] + step * slope[zone]
            trial[zone] = moved if moved * trial[zone] >= 0 else 0.0
    return bound, work


@kernel
def grow(
    cost: Floats,
    load: Floats,
    price: Floats,
    seeds: Ints,
    units: Ints,
    local: Ints,
    indptr: Ints,
    indices: Ints,
    big: float,
    label: Ints,
) -> bool:
    """Spread zones from their seeds: over the units that prefer them, and then ever more others."""
    count, zones = cost.shape
    queue, least = np.empty(count, np.int32), np.empty(count, np.float64)
    for unit in range(count):
        label[unit], least[unit] = -1, np.inf
        for zone in range(zones):
            least[unit] = min(least[unit], cost[unit, zone] + price[zone] * load[unit])
    for zone in range(zones):
        queue[zone], label[seeds[zone]] = seeds[zone], zone
    end, leeway = zones, 0.0
    for stage in range(8):
        for place in range(count):
            if place == end or end == count:
                break
            zone, node = label[queue[place]], units[queue[place]]
            for entry in range(indptr[node], indptr[node + 1]):
                unit = local[indices[entry]]
                if unit >= 0 and label[unit] < 0:
                    regret = cost[unit, zone] + price[zone] * load[unit] - least[unit]
                    if regret <= leeway * abs(least[unit]) or regret < big * (stage - 5.5) ** 3:
                        label[unit], queue[end], end = zone, unit, end + 1
        leeway = 3 * leeway + 0.03
    return end == count


@inlined
def _excess(
    sums: Floats, lower: Floats, upper: Floats, loads: Floats, zone: int, gained: int, lost: int
) -> float:
    """Outside the zone's bounds, after an exchange. The last row of `loads` is empty."""
    total = 0.0
    for column in range(sums.shape[1]):
        held = sums[zone, column] + loads[gained, column] - loads[lost, column]
        total += max(lower[zone, column] - held, held - upper[zone, column], 0.0)
    return total


@inlined
def _touching(
    label: Ints, units: Ints, local: Ints, indptr: Ints, indices: Ints, unit: int, zone: int
) -> int:
    count = 0
    for entry in range(indptr[units[unit]], indptr[units[unit] + 1]):
        other = local[indices[entry]]
        count += other >= 0 and label[other] == zone
    return count


@non_allocating
def _can_leave(
    label: Ints,
    units: Ints,
    local: Ints,
    indptr: Ints,
    indices: Ints,
    unit: int,
    seen: Ints,
    queue: Ints,
) -> bool:
    """Whether its zone stays in one piece without it. The last of `seen` counts the calls."""
    zone, wanted, end = label[unit], 0, 0
    seen[-1] += 2
    mark = seen[unit] = seen[-1]
    for entry in range(indptr[units[unit]], indptr[units[unit] + 1]):
        other = local[indices[entry]]
        if other >= 0 and label[other] == zone:
            if end:
                seen[other], wanted = mark - 1, wanted + 1
            else:
                seen[other], queue[0], end = mark, other, 1
    for place in range(_MOST_TRACED):
        if place == end or not wanted:
            break
        node = units[queue[place]]
        for entry in range(indptr[node], indptr[node + 1]):
            other = local[indices[entry]]
            if other >= 0 and label[other] == zone and seen[other] != mark:
                wanted -= seen[other] == mark - 1
                seen[other], queue[end], end = mark, other, end + 1
    return wanted == 0


@kernel
def anneal(
    cost: Floats,
    loads: Floats,
    lower: Floats,
    upper: Floats,
    price: Floats,
    held: Bools,
    units: Ints,
    local: Ints,
    indptr: Ints,
    indices: Ints,
    contiguous: bool,
    cut_price: float,
    big: float,
    heat: float,
    moves: int,
    best: Ints,
    rng: Rng,
    stop: Ints,
) -> None:
    """Improve the labels in `best` by moves and swaps: first toward the sizes, then in cost."""
    count, zones = cost.shape
    label, queue = np.empty(count, np.int32), np.empty(count, np.int32)
    seen, size = np.empty(count + 1, np.int64), np.empty(zones, np.int64)
    near, sums = np.empty((count, _NEAR), np.int32), np.empty((zones, loads.shape[1]), np.float64)
    excess, penalty = np.empty(zones, np.float64), np.empty(zones, np.float64)
    regrets = np.empty(_NEAR, np.float64)
    for zone in range(zones):
        size[zone] = 0
        for column in range(loads.shape[1]):
            sums[zone, column] = 0.0
    scale = total = 0.0
    seen[count], choices = 0, min(_NEAR, zones)
    for unit in range(count):
        label[unit], seen[unit], total = best[unit], 0, total + loads[unit, 0]
        size[label[unit]] += 1
        for column in range(loads.shape[1]):
            sums[label[unit], column] += loads[unit, column]
        for zone in range(zones):
            own, place = cost[unit, zone] + price[zone] * loads[unit, 0], min(zone, _NEAR)
            while place and own < regrets[place - 1]:
                if place < _NEAR:
                    regrets[place], near[unit, place] = regrets[place - 1], near[unit, place - 1]
                place -= 1
            if place < _NEAR:
                regrets[place], near[unit, place] = own, zone
        if zones > 1 and regrets[1] - regrets[0] < big / 2:
            scale += regrets[1] - regrets[0]
    scale = (scale / count + cut_price) or 1e-12 * big
    base, outside, value = scale * count / (total or 1.0), 0.0, 0.0
    for zone in range(zones):
        excess[zone] = _excess(sums, lower, upper, loads, zone, count, count)
        penalty[zone], outside = abs(price[zone]) + 0.3 * base, outside + excess[zone]
    best_outside, best_value, slack = outside, value, 1e-11 * total
    heat *= scale
    stages = max(_STAGES, moves // (_SWEEPS * count))
    for stage in range(stages):
        for move in range(moves // stages + 1, 0, -1):
            if (count < 600 or move == 1) and (
                outside < best_outside - slack
                or (outside <= best_outside + slack and value < best_value)
            ):
                best_outside, best_value = outside, value
                for unit in range(count):
                    best[unit] = label[unit]
            one = below(rng, count)
            origin, first = label[one], indptr[units[one]]
            zone = near[one, min(below(rng, choices), below(rng, choices + 1))]
            if contiguous:
                degree = indptr[units[one] + 1] - first
                across = local[indices[first + below(rng, degree)]] if degree else -1
                zone = label[across] if across >= 0 else origin
            elif zone == origin and below(rng, 8) == 0:
                zone = below(rng, zones)
            if zone == origin or held[one]:
                continue
            rise, other = cost[one, zone] - cost[one, origin], count
            leeway = -heat * np.log(uniform(rng) + 1e-300)
            if rise + (price[zone] - price[origin]) * loads[one, 0] > 3 * scale + 10 * heat and (
                outside <= slack
            ):
                continue
            if below(rng, 2):
                for _ in range(2 * zones):
                    drawn = below(rng, count)
                    if label[drawn] == zone and not held[drawn]:
                        other = drawn
                        if near[drawn, 0] == origin or near[drawn, 1] == origin:
                            break
            if other < count:
                rise += cost[other, origin] - cost[other, zone]
            elif size[origin] == 1:
                continue
            from_excess = _excess(sums, lower, upper, loads, origin, other, one)
            to_excess = _excess(sums, lower, upper, loads, zone, one, other)
            leeway -= penalty[origin] * (from_excess - excess[origin])
            leeway -= penalty[zone] * (to_excess - excess[zone])
            if cut_price:
                cut = _touching(label, units, local, indptr, indices, one, origin)
                cut -= _touching(label, units, local, indptr, indices, one, zone)
                if other < count:
                    label[one] = zone
                    cut += _touching(label, units, local, indptr, indices, other, zone)
                    cut -= _touching(label, units, local, indptr, indices, other, origin)
                    label[one] = origin
                rise += cut_price * cut
            if rise > leeway:
                continue
            if contiguous and not _can_leave(
                label, units, local, indptr, indices, one, seen, queue
            ):
                continue
            label[one] = zone
            if other < count:
                if contiguous and not (
                    _touching(label, units, local, indptr, indices, other, origin)
                    and _can_leave(label, units, local, indptr, indices, other, seen, queue)
                ):
                    label[one] = origin
                    continue
                label[other] = origin
            else:
                size[origin], size[zone] = size[origin] - 1, size[zone] + 1
            for column in range(loads.shape[1]):
                shift = loads[one, column] - loads[other, column]
                sums[origin, column], sums[zone, column] = (
                    sums[origin, column] - shift,
                    sums[zone, column] + shift,
                )
            outside += from_excess - excess[origin] + to_excess - excess[zone]
            excess[origin], excess[zone], value = from_excess, to_excess, value + rise
        if stop[0]:
            break
        heat *= _COOLING ** (1 / stages)
        late = stage >= 0.8 * stages and best_outside > slack
        for zone in range(zones):
            if excess[zone] > 0:
                penalty[zone] = min(penalty[zone] * (2.0 if late else 1.25), 1e9 * base)
            elif not late:
                penalty[zone] = max(0.95 * penalty[zone], abs(price[zone]) + 0.05 * base)


@kernel
def cheaper_sites(
    cost: Singles, units: Ints, label: Ints, offers: Ints, zone_of: Ints, values: Floats
) -> None:
    """Add to `values` what each site on offer would cost the units of the zone that it is for."""
    head, after = np.empty(len(label) + 1, np.int32), np.empty(len(label), np.int32)
    for zone in range(len(head)):
        head[zone] = -1
    for unit in range(len(label)):
        after[unit], head[label[unit]] = head[label[unit]], unit
    for offer in range(len(offers)):
        unit = head[zone_of[offer]]
        while unit >= 0:
            values[offer] += cost[offers[offer], units[unit]]
            unit = after[unit]
