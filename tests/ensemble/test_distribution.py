"""Whole plans come as often as their spanning trees say, by enumeration of 3 × 3 squares."""

from collections import Counter
from functools import cache
from itertools import permutations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import districting
from districting.api.sampling import edge_weights
from districting.build import build_problem
from districting.ensemble.chain import Chain, Sampler, Task
from districting.model.scorer import breaches
from districting.model.zones import zone_sums
from districting.spec import Spec
from tests.ensemble.made import territory

SQUARES = territory(
    3,
    people=[3, 9, 4, 6, 2, 5, 8, 3, 5],
    block=list("aabcdefgg"),
    apart=list("abacdefgh"),
    side=list("wweww" + "ewee"),
)
WIDE = {"zones": 3, "balance": "people", "tolerance": "45%"}


def plain(plan):
    return tuple(pd.factorize(np.asarray(plan))[0].tolist())


@cache
def connected_plans():
    graph = nx.Graph(SQUARES.edges.tolist())
    connected = cache(lambda units: bool(units) and nx.is_connected(graph.subgraph(units)))
    plans = ((0, *rest) for rest in product(range(3), repeat=8))
    return [
        plan
        for plan in plans
        if all(connected(tuple(u for u in range(9) if plan[u] == zone)) for zone in range(3))
        and plan.index(1) < plan.index(2)
    ]


def trees(plan, weights, node):
    """By the matrix-tree theorem. Units of one `node` count as one."""
    laplacian = np.zeros((9, 9))
    for (a, b), weight in zip(SQUARES.edges, weights, strict=True):
        if plan[a] == plan[b] and node[a] != node[b]:
            laplacian[np.ix_(*[[node[a], node[b]]] * 2)] += weight * np.array([[1, -1], [-1, 1]])
    kept = sorted(set(node) - {node[plan.index(zone)] for zone in range(3)})
    return np.linalg.det(laplacian[np.ix_(kept, kept)])


def exact(problem, weights=None, node=range(9)):
    weights = np.ones(len(SQUARES.edges)) if weights is None else weights
    plans = connected_plans()
    if problem.zone_specs is not None:
        plans = [tuple(way[z] for z in plan) for plan in plans for way in permutations(range(3))]
    excess = problem.bounds(3).excess
    near = (
        p for p in plans if not excess(zone_sums(np.array(p), problem.load)[:, None])[:, 0].any()
    )
    found = {p: trees(p, weights, node) for p in near if not breaches(problem, np.array(p))}
    return {plan: count / sum(found.values()) for plan, count in found.items()}


def distance(plans, chances, *, numbered=False):
    seen = Counter()
    for plan, times in Counter(map(bytes, plans.astype(np.uint8))).items():
        seen[tuple(plan) if numbered else plain(list(plan))] += times / len(plans)
    assert seen.keys() <= chances.keys()
    return sum(abs(seen[plan] - chance) for plan, chance in chances.items()) / 2


def walked(criteria, chances, draws, thinning):
    spec = Spec.of(criteria, SQUARES.table)
    problem = build_problem(SQUARES, spec)
    chances = chances(problem)
    sampler = Sampler(problem, edge_weights(problem, spec)[0])
    task = Task(np.array(next(iter(chances))), (1,), draws, thinning, thinning)
    plans = Chain(sampler, task, np.zeros(1, np.int32)).draw(task)
    assert len(chances) >= 6
    return distance(plans, chances, numbered=problem.zone_specs is not None)


SIZES = pd.DataFrame({"name": list("xyz"), "minimum": [5, 10, 14], "capacity": [14, 20, 26]})
KERNELS_OWN = {
    "a tolerance": WIDE,
    "two loads": WIDE | {"balance": ["people", "units:30%"]},
    "a share": WIDE | {"share": "A/(A+B):30%-75%"},
    "unequal zones": {"balance": "people", "zone_table": SIZES},
    "locks": WIDE | {"pin": ["u00=1", "u08=2"], "bar": "u04=1"},
    "regions": WIDE | {"within": "side", "tolerance": "none"},
}


@pytest.mark.parametrize("case", KERNELS_OWN)
def test_bounds_and_locks(case):
    assert walked(KERNELS_OWN[case], exact, 60_000, 12) < 0.03


def test_links_between_areas_count_for_their_weight():
    crossing = np.diff(pd.factorize(SQUARES.table.side)[0][SQUARES.edges])[:, 0] != 0
    weights, criteria = np.where(crossing, 0.2, 1), WIDE | {"keep_together": "side"}
    criteria["crossing_weight"] = 0.2
    assert walked(criteria, lambda problem: exact(problem, weights), 60_000, 16) < 0.03
    assert walked(criteria, exact, 3000, 16) > 0.2


def test_an_area_that_is_never_split_counts_as_one_unit():
    node = pd.factorize(SQUARES.table.block)[0].tolist()
    criteria = WIDE | {"never_split": "block"}
    assert walked(criteria, lambda problem: exact(problem, node=node), 50_000, 8) < 0.02


@pytest.mark.parametrize(
    "criteria",
    [
        WIDE | {"tolerance": "20%", "require": ["cut-edges>=6", "range<=35%"]},
        WIDE | {"tolerance": "45%", "never_split": "apart", "no_enclaves": True},
    ],
    ids=["requirements", "an area in pieces"],
)
def test_rules_on_the_whole_plan(criteria):
    assert walked(criteria, exact, 2500, 16) < 0.09


def test_the_draws_that_users_get():
    criteria = WIDE | {"tolerance": "20%"}
    ensemble = districting.sample(SQUARES, draws=3001, **criteria)
    chances = exact(build_problem(SQUARES, Spec.of(criteria)))
    plans = ensemble.plans.set_index("code").to_numpy().T
    assert len(plans) == 3001 and not ensemble.doubts
    assert distance(plans, chances) < 0.06
    assert distance(plans, dict.fromkeys(chances, 1 / len(chances))) > 0.1
