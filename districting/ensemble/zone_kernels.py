"""Figures of every zone of many plans: sums, perimeters, convex hulls and enclosing circles."""

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.jit import inlined, kernel, non_allocating

_AGREEMENT = 1e-12
# A prime: the points of a hull taken at this stride are as good as shuffled.
_STRIDE = 1_000_003


@kernel
def add_up(plans: Ints, columns: Floats, pairs: Ints, border: Floats, sums: Floats) -> None:
    """Add each unit's columns to its zone's, and take inner borders off the last of them."""
    last = columns.shape[1] - 1
    for row in range(len(plans)):
        plan, own = plans[row], sums[row]
        for unit in range(len(plan)):
            for column in range(last + 1):
                own[plan[unit], column] += columns[unit, column]
        for pair in range(len(pairs)):
            if plan[pairs[pair, 0]] == plan[pairs[pair, 1]]:
                own[plan[pairs[pair, 0]], last] -= 2 * border[pair]


@inlined
def _cross(points: Floats, origin: int, one: int, other: int) -> float:
    x, y = points[origin, 0], points[origin, 1]
    return (points[one, 0] - x) * (points[other, 1] - y) - (points[one, 1] - y) * (
        points[other, 0] - x
    )


@inlined
def _squared(points: Floats, point: int, x: float, y: float) -> float:
    east, north = points[point, 0] - x, points[point, 1] - y
    return east * east + north * north


@non_allocating
def _hull(points: Floats, listed: Ints, first: int, end: int, corners: Ints) -> int:
    """Andrew's monotone chain, of points that are listed in order of x. Gives its length."""
    size = 0
    for side in range(2):
        floor = size
        for step in range(end - first):
            point = listed[end - 1 - step if side else first + step]
            while (
                size > floor + 1
                and _cross(points, corners[size - 2], corners[size - 1], point) <= 0
            ):
                size -= 1
            corners[size] = point
            size += 1
        size -= 1
    return size


@non_allocating
def _squared_radius(points: Floats, corners: Ints, size: int) -> float:
    """Of the smallest circle around a hull, by Welzl's algorithm without recursion."""
    x = y = 0.0
    reach = -1.0
    for place in range(size):
        a = corners[place * _STRIDE % size]
        if _squared(points, a, x, y) <= reach * (1 + _AGREEMENT):
            continue
        ax, ay = points[a, 0], points[a, 1]
        x, y, reach = ax, ay, 0.0
        for second in range(place):
            b = corners[second * _STRIDE % size]
            if _squared(points, b, x, y) <= reach * (1 + _AGREEMENT):
                continue
            bx, by = points[b, 0] - ax, points[b, 1] - ay
            x, y, reach = ax + bx / 2, ay + by / 2, (bx * bx + by * by) / 4
            for third in range(second):
                c = corners[third * _STRIDE % size]
                twice = 2 * _cross(points, a, b, c)
                if twice and _squared(points, c, x, y) > reach * (1 + _AGREEMENT):
                    to_b, to_c = bx * bx + by * by, _squared(points, c, ax, ay)
                    x = ax + ((points[c, 1] - ay) * to_b - by * to_c) / twice
                    y = ay + (bx * to_c - (points[c, 0] - ax) * to_b) / twice
                    reach = _squared(points, a, x, y)
    return reach


@kernel
def cover(
    plan: Ints,
    exposed: Bools,
    points: Floats,
    owners: Ints,
    ends: Ints,
    scratch: Ints,
    areas: Floats,
) -> None:
    """The area of each zone's enclosing circle and convex hull.

    `points` are the corners of the units' own hulls, sorted by x and y. Only those of `exposed`
    units can be a zone's. `ends` holds zeros, one more than there are zones.
    """
    listed, corners = scratch[0], scratch[1]
    for owner in owners:
        ends[plan[owner] + 1] += exposed[owner]
    for zone in range(len(areas)):
        ends[zone + 1] += ends[zone]
    for point in range(len(owners)):
        if exposed[owners[point]]:
            zone = plan[owners[point]]
            listed[ends[zone]] = point
            ends[zone] += 1
    for zone in range(len(areas)):
        size = _hull(points, listed, ends[zone - 1] if zone else 0, ends[zone], corners)
        areas[zone, 0] = np.pi * _squared_radius(points, corners, size)
        areas[zone, 1] = 0.0
        for place in range(2, size):
            areas[zone, 1] += _cross(points, corners[0], corners[place - 1], corners[place]) / 2
