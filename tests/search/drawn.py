"""Small random problems that use every objective and constraint."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import Delaunay

from districting.model.problem import Areas, Band, Load, Locks, Tally, ZoneSpecs
from districting.model.shapes import Hulls
from districting.model.travel import COSTS, HOMES
from districting.scores.elections.votes import Election
from districting.scores.registry import OBJECTIVES
from tests.problems import graph_problem


def people_and_votes(seed, units, times=1):
    """What `--majority`, `--election` and `--incumbents` read, the first two given `times`."""
    rng = np.random.default_rng([seed, 1])
    wholes = rng.integers(1, 40, (times, units)).astype(float)
    shares = {
        f"s{n}": (np.round(rng.random(units) * whole), whole) for n, whole in enumerate(wholes)
    }
    return {
        "majority": {name: Band(Tally(name, *pair), 0.5, np.inf) for name, pair in shares.items()},
        "election": {name: Election(name, *pair) for name, pair in shares.items()},
        "incumbents": np.bincount(rng.integers(units, size=3), minlength=units).astype(float),
    }


def planar_problem(seed, units, zones, **rest):
    """A Delaunay graph with uneven loads, and made-up but consistent areas and borders."""
    rng = np.random.default_rng(seed)
    xy = rng.random((units, 2)) * 100
    mesh = Delaunay(xy)
    sides = np.vstack([mesh.simplices[:, pair] for pair in ([0, 1], [1, 2], [0, 2])])
    problem = graph_problem(units, sides, zones, **({"loads": rng.integers(0, 30, units)} | rest))
    border = rng.random(len(problem.edges)) + 0.5
    outer = np.isin(np.arange(units), mesh.convex_hull)
    shared = np.bincount(problem.edges.ravel(), np.repeat(border, 2), units)
    return replace(
        problem,
        xy=xy,
        edge_weight=rng.random(len(border)) + 0.1,
        border=border,
        area=rng.random(units) + 0.5,
        perimeter=shared + 2.0 * outer,
        outer=outer,
        hulls=Hulls(shapely.buffer(shapely.points(xy), 5, quad_segs=1)),
        inputs={"similar": rng.standard_normal((units, 2)), **people_and_votes(seed, units)},
        groups=np.unique(xy[:, 0] // 20, return_inverse=True)[1],
    )


def with_zone_specs(problem, seed):
    """Adds homes, each locked into its zone, and a start plan that need not be valid."""
    rng, zones = np.random.default_rng(seed), problem.zone_counts[0]
    homes = rng.choice(len(problem), zones, replace=False)
    rule = np.zeros(len(problem), dtype=np.int32)
    rule[homes] = np.arange(1, zones + 1)
    banned = np.vstack([np.zeros(zones, dtype=bool), ~np.eye(zones, dtype=bool)])
    numbers = tuple(range(1, zones + 1))
    return replace(
        problem,
        zone_specs=ZoneSpecs(numbers, tuple(map(str, numbers)), problem.bounds(zones), homes),
        locks=Locks(rule, banned),
        start=rng.integers(zones, size=len(problem)).astype(np.int32),
    )


WITHOUT_SITES = [n for n in OBJECTIVES if n not in ("covered", "site-cost", "total-cost")]
# The objectives that need `with_zone_specs`.
OF_NAMED_ZONES = ("travel", "mean-travel", "longest-travel", "moved")


def with_travel(problem, seed):
    """By the seed: straight lines to the home units, or to points, or a table of costs."""
    rng, zones = np.random.default_rng([seed, 2]), problem.zone_counts[0]
    points, costs = rng.random((zones, 2)) * 100, rng.random((len(problem), zones)) * 30
    return replace(problem, inputs=problem.inputs | [{}, {HOMES: points}, {COSTS: costs}][seed % 3])


def with_everything(seed, units, zones, several=False, **rest):
    problem = planar_problem(seed, units, zones, objectives=WITHOUT_SITES, tolerance=0.2, **rest)
    second = Load("second", np.random.default_rng(seed).random(units), 0.3)
    if several:
        rows = np.unique(problem.xy[:, 1] // 30, return_inverse=True)[1]
        inputs = problem.inputs | people_and_votes(seed, units, 2)
        problem = replace(problem, inputs=inputs, areas=(*problem.area_kinds, Areas("rows", rows)))
    problem = replace(problem, loads=(*problem.loads, second))
    return with_travel(with_zone_specs(problem, seed), seed)
