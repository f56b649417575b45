import numpy as np
import pytest

from districting.baselines import nsga2
from districting.model.scorer import costs, zone_pieces
from districting.model.solver import Budget
from tests.enumeration import exact_front, front_of
from tests.problems import grid_problem

PAPERS = ["cut-weight", "imbalance", "spread"]


def _zones(plan):
    return {frozenset(np.flatnonzero(plan == zone)) for zone in np.unique(plan)}


@pytest.fixture
def evolution():
    return nsga2.Evolution(grid_problem(9, 9, (4, 5, 6), tolerance=0.5, objectives=PAPERS), 0, 100)


def test_initial_zones_are_grown_contiguous_in_every_allowed_number(evolution):
    members = evolution.grown()
    assert set(members.zones) == {4, 5, 6}
    for nodes, zones, cost in zip(members.plans, members.zones, members.costs, strict=True):
        plan = evolution.instance.to_units(nodes)
        assert zone_pieces(evolution.problem, plan).tolist() == [1] * zones
        assert cost == pytest.approx(costs(evolution.problem, plan))
    assert (members.violations == 0).mean() > 0.5


def test_crossover_inserts_a_zone_of_the_other_parent_four_times_in_five(evolution):
    members = evolution.grown()
    pair = members.rows(np.flatnonzero(members.zones == 4)[:2])
    children = evolution.crossed(pair, 1.0)
    parents = [_zones(plan) for plan in pair.plans]
    for child in children.plans:
        # Stranded remains of an overlapped zone may join the inserted one.
        assert any(zone <= own for own in _zones(child) for zone in parents[0] | parents[1])
    assert 5 in children.zones
    assert any(_zones(c) & parents[0] and _zones(c) & parents[1] for c in children.plans)

    evolution.evaluations = 0
    assert sum(len(evolution.crossed(members, 0.8).plans) for _ in range(10)) == 1000
    assert evolution.evaluations == pytest.approx(800, abs=50)


def test_mutation_shifts_boundary_nodes_and_its_strength_is_inherited(evolution):
    members = evolution.grown()
    indptr, indices = evolution.level.indptr, evolution.level.indices
    same = members.rows(np.zeros(50, dtype=int))
    for after in evolution.mutated(same, 0.0).plans:
        (node,) = np.flatnonzero(same.plans[0] != after)
        assert after[node] in same.plans[0][indices[indptr[node] : indptr[node + 1]]]
    strong = evolution.mutated(same._replace(shifts=np.full(50, 4.0)), 0.3)
    moved = (strong.plans != same.plans).sum(axis=1)
    assert np.ptp(strong.shifts) > 1 and np.median(strong.shifts) == pytest.approx(4, abs=0.7)
    assert (moved <= strong.shifts.round()).all() and moved.mean() > 2


def test_elitism_follows_both_crossover_and_mutation(evolution, monkeypatch):
    calls = []
    for owner, name in ((evolution, "crossed"), (evolution, "mutated"), (nsga2, "survivors")):

        def noted(*arguments, name=name, real=getattr(owner, name)):  # noqa: B008
            calls.append(name)
            return real(*arguments)

        monkeypatch.setattr(owner, name, noted)
    before = evolution.grown()
    after = evolution.generation(before, 0.8, 0.5)
    assert calls == ["crossed", "survivors", "mutated", "survivors"]
    least = [each.costs[each.violations == 0].min(axis=0) for each in (before, after)]
    assert (least[1] <= least[0]).all()


def test_it_finds_the_exact_front_over_a_range_of_zones():
    problem = grid_problem(3, 4, (2, 3, 4), tolerance=0.4, objectives=PAPERS)
    outcome = nsga2.solve(problem, Budget(generations=40))
    assert front_of(problem, outcome.plans) == exact_front(problem)
