"""Zone colours that differ between neighbours, for every kind of colour vision."""

import heapq
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from districting.arrays import Ints
from districting.model.zones import is_cut

# Of the first eight, any two stay about 20 or more apart in CIELAB, with protanopia, deuteranopia
# or tritanopia too. Of all twelve, about 17.
PALETTE = (
    *("#7dbdfd", "#f6dc83", "#a8dabd", "#ed9d7c", "#a27fbc", "#e2ddf7", "#b16084", "#4d7a4e"),
    *("#8aa530", "#6f81ed", "#816f27", "#e46678"),
)
# The first colours are the gentlest. Many zones share them evenly before any other is used.
GENTLE, _DISTINCT = 5, 8
UNASSIGNED = "#8a8f96"
INK = "#1d2733"


def fills(colours: Sequence[int]) -> list[str]:
    """Each zone's colour, and a last for unassigned units, so that a plan can index it."""
    return [*(PALETTE[colour % len(PALETTE)] for colour in colours), UNASSIGNED]


def ink_on(fill: str) -> str:
    """The colour for text on a fill."""
    return INK if np.dot(list(bytes.fromhex(fill[1:])), (0.3, 0.59, 0.11)) > 128 else "#ffffff"


def zone_colours(
    labels: Ints,
    pairs: Ints,
    zones: int | None = None,
    wishes: Mapping[int, int] | None = None,
) -> list[int]:
    """A colour number for each zone: its own while they last, and never a neighbour's.

    Where it can, a zone takes the colour in `wishes`, such as its partner's in another plan.
    Numbers past the palette, which no planar map needs, stand for its colours with a hatch.
    """
    zones = zones or labels.max() + 1
    wishes = wishes or {}
    if zones <= len(PALETTE):
        kept: dict[int, int] = {}
        for zone, wish in wishes.items():
            if wish < len(PALETTE) and wish not in kept.values():
                kept[zone] = wish
        spare = (colour for colour in range(len(PALETTE)) if colour not in kept.values())
        return [kept[zone] if zone in kept else next(spare) for zone in range(zones)]
    neighbours: list[set[int]] = [set() for _ in range(zones)]
    sides = labels[pairs[is_cut(pairs, labels)]]
    for one, other in np.unique(sides[sides.min(axis=1) >= 0], axis=0).tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)
    colours = [-1] * zones
    used: Counter[int] = Counter()
    for zone in _smallest_last(neighbours):
        around = neighbours[zone]
        taken, wished = {colours[n] for n in around}, {wishes.get(n) for n in around}
        # Zones that meet at a corner have two neighbours in common, and should differ too.
        common = Counter(far for n in around for far in neighbours[n] if far != zone)
        near = {colours[far] for far, times in common.items() if times > 1}
        ranks = (
            (
                c >= _DISTINCT,
                c != wishes.get(zone),
                c in wished,
                c in near,
                max(c, GENTLE - 1),
                used[c],
                c,
            )
            for c in range(len(taken) + _DISTINCT)
            if c not in taken
        )
        colours[zone] = min(ranks)[-1]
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
