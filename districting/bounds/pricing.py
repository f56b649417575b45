"""Search all connected sets of areas for the clusters that cost less than 1."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.jit import inlined, kernel, non_allocating

# Clusters share three things: zones, the zones that no large area is sure to take, and load. A
# set uses no more of each than any cluster that contains it.
SHARED = 3
# Columns of the search's stack: the area added, its next and last candidates, and by the first
# load the zones that the set needs and that its areas take after their first.
_AREA, _NEXT, _END, _ZONES, _EXTRA = range(5)


class PricingProblem(NamedTuple):
    indptr: Ints
    indices: Ints
    loads: Floats
    # As in `Sizes`, but `extra` is for the first load alone.
    extra: Ints
    least: Floats
    most: Floats
    zones_per_load: float


@inlined
def _fits(pricing: PricingProblem, sums: Floats, row: int, zones: int) -> bool:
    """Whether some number of zones, from `zones` on, holds that row's loads."""
    for load in range(sums.shape[1]):
        while zones < len(pricing.most) and pricing.most[zones, load] < sums[row, load]:
            zones += 1
    fits = zones < len(pricing.most)
    for load in range(sums.shape[1]):
        fits = fits and pricing.least[zones, load] <= sums[row, load]
    return fits


@non_allocating
def _strands(
    pricing: PricingProblem, stack: Ints, size: int, seen: Ints, queue: Ints, sums: Floats
) -> bool:
    """Whether the set cuts off areas that fit no number of zones. Uses the last row of `sums`."""
    for area in range(len(seen)):
        seen[area] = 0
    for place in range(1, size + 1):
        seen[stack[place, _AREA]] = 1
    for first in range(len(seen)):
        if seen[first]:
            continue
        for load in range(sums.shape[1]):
            sums[-1, load] = 0.0
        queue[0], seen[first], head, tail = first, 1, 0, 1
        while head < tail:
            area = queue[head]
            head += 1
            for load in range(sums.shape[1]):
                sums[-1, load] += pricing.loads[area, load]
            for entry in range(pricing.indptr[area], pricing.indptr[area + 1]):
                if not seen[pricing.indices[entry]]:
                    queue[tail], seen[pricing.indices[entry]] = pricing.indices[entry], 1
                    tail += 1
        if not _fits(pricing, sums, len(sums) - 1, 1):
            return True
    return False


@kernel
def cheapest_clusters(
    pricing: PricingProblem,
    prices: Floats,
    effort: int,
    members: Ints,
    uses: Floats,
    stands_in: Bools,
) -> tuple[float, int]:
    """A price that no cluster is below, which is 0 if the effort ran out, and the work.

    Each area has its share of the rows, for the cheapest sets in which it is the first. A set that
    fills a row of `members` without being a cluster stands in for those that contain it.
    """
    areas, depth = len(pricing.loads), members.shape[1]
    offers = len(members) // areas
    stack = np.zeros((depth + 1, 5), np.int64)
    sums = np.zeros((depth + 2, pricing.loads.shape[1]), np.float64)
    paid = np.zeros(depth + 1, np.float64)
    candidates, listed = np.empty(areas, np.int64), np.zeros(areas, np.int64)
    seen, queue = np.empty(areas, np.int64), np.empty(areas, np.int64)
    cheapest, work = 1.0, 0
    # Late areas head few sets, and leave their effort to the early ones.
    for first in range(areas - 1, -1, -1):
        until = work + (effort - work) // min(first + 1, 8)
        candidates[0], stack[0, _NEXT], stack[0, _END], stack[0, _ZONES] = first, 0, 1, 1
        size, limit, offered = 0, 1.0 - 1e-7, 0
        while size or stack[0, _NEXT] == 0:
            if size and (stack[size, _NEXT] == stack[size, _END] or work > until):
                cheapest *= work <= until
                for place in range(stack[size - 1, _END], stack[size, _END]):
                    listed[candidates[place]] = 0
                size -= 1
                continue
            area = candidates[stack[size, _NEXT]]
            stack[size, _NEXT] += 1
            work += 1
            load, zones = sums[size, 0] + pricing.loads[area, 0], stack[size, _ZONES]
            while zones < len(pricing.most) and pricing.most[zones, 0] < load:
                zones += 1
            if zones == len(pricing.most):
                continue
            extra = stack[size, _EXTRA] + pricing.extra[area]
            filled = max(load, pricing.least[zones, 0]) * pricing.zones_per_load
            price = paid[size] + prices[area] + prices[areas] * zones
            price += prices[areas + 1] * (zones - extra) + prices[areas + 2] * filled
            if price >= limit:
                continue
            top, end = size + 1, stack[size, _END]
            stack[top, _AREA], stack[top, _ZONES], stack[top, _EXTRA] = area, zones, extra
            paid[top] = paid[size] + prices[area]
            for column in range(sums.shape[1]):
                sums[top, column] = sums[size, column] + pricing.loads[area, column]
            whole = _fits(pricing, sums, top, zones)
            if whole:
                whole = not _strands(pricing, stack, top, seen, queue, sums)
                work += len(pricing.indices) // 8
            if whole or top == depth:
                row, limit, offered = first * offers + offered % offers, price, offered + 1
                for place in range(depth):
                    members[row, place] = stack[place + 1, _AREA] if place < top else -1
                uses[row, 0], uses[row, 1], uses[row, 2] = zones, zones - extra, filled
                stands_in[row] = not whole
                continue
            for entry in range(pricing.indptr[area], pricing.indptr[area + 1]):
                other = pricing.indices[entry]
                if other > first and not listed[other]:
                    candidates[end], listed[other] = other, 1
                    end += 1
            work += 1 + (pricing.indptr[area + 1] - pricing.indptr[area]) // 8
            stack[top, _NEXT], stack[top, _END], size = stack[size, _NEXT], end, top
        cheapest = min(cheapest, limit)
    return cheapest, work
