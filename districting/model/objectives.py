"""The objectives in plain NumPy and natural units. Unassigned units count towards no zone."""

from collections.abc import Callable

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem


def zone_count(plan: Ints) -> int:
    return int(plan.max()) + 1


def zone_sums(plan: Ints, values: Floats, zones: int | None = None) -> Floats:
    length = (zones or zone_count(plan)) + 1
    return np.bincount(plan + 1, weights=values, minlength=length)[1:].astype(np.float64)


def is_cut(pairs: Ints, plan: Ints) -> np.ndarray:
    return plan[pairs[:, 0]] != plan[pairs[:, 1]]


def cut_edges(problem: Problem, plan: Ints) -> float:
    return float(is_cut(problem.edges, plan).sum())


def cut_weight(problem: Problem, plan: Ints) -> float:
    assert problem.edge_weight is not None
    return float(problem.edge_weight[is_cut(problem.edges, plan)].sum())


def _surplus(problem: Problem, plan: Ints) -> tuple[Floats, Floats]:
    target = problem.bounds(zone_count(plan)).target[:, 0]
    return zone_sums(plan, problem.load) - target, target


def imbalance(problem: Problem, plan: Ints) -> float:
    """Sum over pairs of zones of the difference in load, each taken from its own target."""
    gaps = np.diff(np.sort(_surplus(problem, plan)[0]))
    below = np.arange(1, len(gaps) + 1)
    return float((gaps * below * below[::-1]).sum())


def deviation(problem: Problem, plan: Ints) -> float:
    surplus, target = _surplus(problem, plan)
    return float((np.abs(surplus) / np.where(target > 0, target, 1.0)).max())


def spread(problem: Problem, plan: Ints) -> float:
    assert problem.xy is not None
    # Row 0 takes the unassigned units.
    rows, extent = plan + 1, np.zeros(zone_count(plan) + 1)
    for axis in problem.xy.T:
        low, high = np.full_like(extent, np.inf), np.full_like(extent, -np.inf)
        np.minimum.at(low, rows, axis.copy())
        np.maximum.at(high, rows, axis.copy())
        extent = np.maximum(extent, high - low)
    return float(extent[1:].sum())


def zone_polsby_popper(problem: Problem, plan: Ints) -> Floats:
    assert problem.area is not None and problem.perimeter is not None
    assert problem.border is not None
    perimeter = zone_sums(plan, problem.perimeter)
    for pairs, border in ((problem.edges, problem.border), (problem.seams, problem.seam_border)):
        inside = ~is_cut(pairs, plan)
        perimeter -= 2 * zone_sums(plan[pairs[inside, 0]], border[inside], len(perimeter))
    return (
        4 * np.pi * zone_sums(plan, problem.area) / np.where(perimeter > 0, perimeter, np.inf) ** 2
    )


def polsby_popper(problem: Problem, plan: Ints) -> float:
    return float(zone_polsby_popper(problem, plan).mean())


def _scatter(plan: Ints, columns: Floats, weights: Floats) -> float:
    """Weighted squared distance of each row to its zone's weighted mean."""
    mass = zone_sums(plan, weights)
    total = 0.0
    for column in columns.T:
        mean = zone_sums(plan, weights * column) / np.where(mass > 0, mass, 1.0)
        total += float((weights * (column - mean[plan]) ** 2)[plan >= 0].sum())
    return total


def inertia(problem: Problem, plan: Ints) -> float:
    assert problem.xy is not None
    return _scatter(plan, problem.xy, problem.load)


def heterogeneity(problem: Problem, plan: Ints) -> float:
    assert problem.traits is not None
    return _scatter(plan, problem.traits, np.ones(len(plan)))


def travel(problem: Problem, plan: Ints) -> float:
    assert problem.xy is not None and problem.roster is not None
    homed = (plan >= 0) & (plan < len(problem.roster.homes))
    way = problem.xy[homed] - problem.xy[problem.roster.homes[plan[homed]]]
    return float((problem.load[homed] * np.hypot(*way.T)).sum())


def zones_per_group(problem: Problem, plan: Ints) -> Ints:
    assert problem.groups is not None
    zones, assigned = zone_count(plan), plan >= 0
    pairs = np.unique(problem.groups[assigned].astype(np.int64) * zones + plan[assigned])
    return np.bincount(pairs // zones)


def splits(problem: Problem, plan: Ints) -> float:
    return float((zones_per_group(problem, plan) - 1).clip(min=0).sum())


def moved(problem: Problem, plan: Ints) -> float:
    assert problem.start is not None
    return float(problem.load[plan != problem.start].sum() / (problem.loads[0].total or 1.0))


def _needs(attribute: str, what: str) -> Callable[[Problem], str | None]:
    return lambda problem: what if getattr(problem, attribute) is None else None


def _lacks_homes(problem: Problem) -> str | None:
    if problem.roster is None or (problem.roster.homes < 0).any():
        return "a home unit for every zone (--zone-table)"
    return _COORDINATES(problem)


_COORDINATES = _needs("xy", "coordinates (polygons, points, or x and y on a graph's nodes)")

OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("cut-edges", cut_edges),
        Objective("cut-weight", cut_weight, lacks=_needs("edge_weight", "edge weights")),
        Objective("imbalance", imbalance),
        Objective("spread", spread, lacks=_COORDINATES),
        Objective("deviation", deviation),
        Objective("polsby-popper", polsby_popper, maximise=True, lacks=_needs("area", "polygons")),
        Objective("inertia", inertia, lacks=_COORDINATES),
        Objective("travel", travel, lacks=_lacks_homes),
        Objective("splits", splits, lacks=_needs("groups", "areas to count (--keep-together)")),
        Objective("moved", moved, lacks=_needs("start", "a plan to start from (--start)")),
        Objective("heterogeneity", heterogeneity, lacks=_needs("traits", "columns (--similar)")),
    )
}
