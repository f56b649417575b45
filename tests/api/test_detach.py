"""Units that count toward their zone but need not touch it."""

from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import districting
from districting import InputError
from districting.model.scorer import breaches, costs, zone_pieces
from districting.model.solver import Budget
from districting.search.moea import solve
from tests.api.layers import grid, problem_of, town
from tests.problems import grid_problem
from tests.search.drawn import planar_problem


def holds_together(problem, plan):
    graph = nx.Graph([edge for edge in problem.edges.tolist() if len(set(plan[edge])) == 1])
    graph.add_nodes_from(range(len(plan)))
    bodies = [
        min(part)
        for part in nx.connected_components(graph)
        if not problem.detached[list(part)].all()
    ]
    return len(set(plan[bodies])) == len(bodies)


def test_the_scorer_and_the_search_agree_with_enumeration():
    loads = [9, 1, 1, 2, 1, 2, 1, 3, 1, 9]
    detached = np.isin(np.arange(10), [0, 7])
    problem = grid_problem(2, 5, 2, loads=loads, tolerance=0, detached=detached)
    plans = [np.array((0, *rest)) for rest in product((0, 1), repeat=9) if any(rest)]
    whole = [holds_together(problem, plan) for plan in plans]
    assert whole == [(zone_pieces(problem, plan) == 1).all() for plan in plans]
    best = min(costs(problem, plan)[0] for plan in plans if not breaches(problem, plan))
    assert costs(problem, solve(problem, Budget(generations=2)).plans[0])[0] == best


@pytest.mark.parametrize(("share", "tolerance"), [(0.05, 0.05), (0.6, 0.02), (0.2, 0)])
def test_every_plan_holds_together_but_for_its_detached_units(share, tolerance):
    rng = np.random.default_rng(0)
    given = {"tolerance": tolerance, "loads": rng.integers(1, 300, 400)}
    problem = planar_problem(1, 400, 8, objectives=["cut-edges", "splits"], **given)
    problem = replace(problem, detached=rng.random(400) < share)
    plans = solve(problem, Budget(steps=12)).plans
    assert all(holds_together(problem, plan) and not breaches(problem, plan) for plan in plans)


def test_a_distant_key_account_draws_no_corridor(tmp_path):
    units = districting.read(grid(3, 8, key=np.arange(24) == 15), id="id")
    given = {
        "zones": 2,
        "tolerance": "10%",
        "pin": ["i=1", "p=1", "g=2"],
        "objectives": "cut-edges",
    }
    keys = pd.Series({"p": True, "a": False})
    result = districting.partition(units, detach=keys, generations=2, **given)
    assert result.plan().scores["cut-edges"] == 6
    result.save(tmp_path / "run", map=False)
    again = districting.load(tmp_path / "run").record.spec
    assert (
        problem_of(units, zones=2, detach=again.seen_from(tmp_path.cwd()).detach).detached.sum()
        == 1
    )
    plan = result.plan().labels + 1
    assert districting.score(units, plan, detach="key", **given)["valid"].all()
    assert not districting.score(units, plan, **given)["contiguous"].any()


@pytest.mark.parametrize("given", ["county=D", ["h", "i"], pd.DataFrame({"id": ["i", "h"]})])
def test_units_are_named_by_a_column_their_ids_or_a_table(given):
    assert town().ids[problem_of(zones=2, detach=given).detached].tolist() == ["h", "i"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("county", "not a column of yes and no"),
        ("nowhere", "none of them"),
        ("county=*", "every unit"),
        (pd.DataFrame({"id": ["z"]}), "no unit has id z"),
    ],
)
def test_what_names_no_units_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        problem_of(zones=2, detach=given)
