"""Zone colours that differ between neighbours, for every kind of colour vision."""

import heapq
from collections import Counter

import numpy as np

from districting.arrays import Ints

# Any two stay about 20 or more apart in CIELAB, with protanopia, deuteranopia or tritanopia too.
PALETTE = ("#7dbdfd", "#f6dc83", "#a8dabd", "#ed9d7c", "#a27fbc", "#e2ddf7", "#b16084", "#4d7a4e")
# The first colours are the gentlest. Many zones share them evenly before any other is used.
GENTLE = 5


def zone_colours(labels: Ints, pairs: Ints) -> list[int]:
    """A colour number for each zone that differs wherever a pair of units joins two zones.

    Numbers past the palette, which no planar map needs, stand for its colours with a hatch.
    """
    if labels.max() < len(PALETTE):
        return list(range(labels.max() + 1))
    neighbours: list[set[int]] = [set() for _ in range(labels.max() + 1)]
    sides = labels[pairs]
    sides = sides[(sides[:, 0] != sides[:, 1]) & (sides.min(axis=1) >= 0)]
    for one, other in np.unique(sides, axis=0).tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)
    colours = [-1] * len(neighbours)
    used: Counter[int] = Counter()
    for zone in _smallest_last(neighbours):
        taken = {colours[other] for other in neighbours[zone]}
        free = (colour for colour in range(len(taken) + GENTLE) if colour not in taken)
        colours[zone] = min(free, key=lambda colour: (max(colour, GENTLE - 1), used[colour]))
        used[colours[zone]] += 1
    return colours


def _smallest_last(neighbours: list[set[int]]) -> list[int]:
    """An order in which a zone of a planar map has at most five neighbours before it."""
    degree = {zone: len(others) for zone, others in enumerate(neighbours)}
    queue = sorted((count, zone) for zone, count in degree.items())
    removed = []
    while queue:
        _, zone = heapq.heappop(queue)
        if degree.pop(zone, None) is None:
            continue
        removed.append(zone)
        for other in neighbours[zone] & degree.keys():
            degree[other] -= 1
            heapq.heappush(queue, (degree[other], other))
    return removed[::-1]
