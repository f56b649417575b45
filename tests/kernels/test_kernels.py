"""The kernels against the plain scorer and SciPy, on random problems."""

import os
import subprocess
import sys
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from districting.kernels.contiguity import stays_connected
from districting.kernels.instance import Instance
from districting.kernels.level import contract
from districting.kernels.operators import insert_zone, mutate_boundary, repair_contiguity
from districting.kernels.rng import new_rng
from districting.kernels.state import move, new_state
from districting.kernels.terms import (
    cut_change,
    cut_price,
    node_change,
    term_value,
    violation,
    zone_energy,
)
from districting.model.front import rounded
from districting.model.scorer import breaches, costs, zone_pieces
from districting.search.operators.directions import draw_scalarisations
from districting.search.operators.member import assess
from districting.search.operators.offspring import make_offspring
from districting.search.operators.task import OffspringTask, Variation
from tests.search.drawn import OF_NAMED_ZONES, planar_problem, with_everything

seeds, sizes, counts = st.integers(0, 10_000), st.integers(8, 60), st.integers(2, 5)
GO_ON = np.zeros(1, dtype=np.int32)


def grown(instance, zones, seed, plan=None):
    plan = np.full(len(instance.problem), -1, dtype=np.int32) if plan is None else plan
    every_zone = np.arange(zones, dtype=np.int32)
    repair_contiguity(instance.level, instance.rules(zones), plan, every_zone, new_rng(seed))
    return plan


def is_whole(instance, plan, zones):
    pieces = zone_pieces(instance.problem, instance.to_units(plan))
    return plan.min() >= 0 and pieces.tolist() == [1] * zones


@numba.njit
def walk(level, rules, plan, weights, moves, values):
    """Make each move. Returns its predicted change, if its zone stays whole, and the violation."""
    state = new_state(level, rules, plan)
    cost, found = np.empty(len(level.edge)), np.zeros((len(moves), 3))
    for entry in range(len(cost)):
        cost[entry] = cut_price(level.edge_weights, rules.terms, weights, level.edge[entry])
    for row in range(len(moves)):
        node, zone = moves[row, 0], moves[row, 1]
        change = cut_change(level, plan, cost, node, zone)
        change += node_change(level, rules, state, weights, node, zone)
        for side, sign in ((np.int64(plan[node]), -1), (np.int64(zone), 1)):
            change += zone_energy(level, rules, state, weights, side, node, sign)
            change -= zone_energy(level, rules, state, weights, side, node, 0)
        found[row, 0], found[row, 1] = change, stays_connected(level, state, node)
        move(level, rules, state, node, zone)
        found[row, 2] = violation(rules, state)
        for term in range(len(weights)):
            values[row, term] = term_value(level, rules, state, term)
    return found


@given(seeds, sizes, counts)
@settings(max_examples=40)
def test_every_criterions_term_and_its_changes_equal_the_plain_score(seed, units, zones):
    problem = with_everything(seed, units, zones, seed % 2, no_enclaves=True, contiguous=False)
    instance, rng = Instance(problem), np.random.default_rng(seed)
    level, plans, moves = instance.level, [grown(instance, zones, seed)], []
    for node, offset in zip(rng.integers(units, size=30), rng.integers(1, zones, 30), strict=True):
        plan = plans[-1].copy()
        if (plan == plan[node]).sum() > 1:
            plan[node] = (plan[node] + offset) % zones
            plans.append(plan)
            moves.append((node, plan[node]))
    rules = instance.rules(zones)
    weights, running = rng.random(len(rules.terms)), np.zeros((len(moves), len(rules.terms)))
    predicted = walk(level, rules, plans[0].copy(), weights, np.array(moves, np.int32), running)

    measured = instance.measure(np.array(plans), zones)
    by_unit = [instance.to_units(plan) for plan in plans]
    plain = [costs(problem, plan) for plan in by_unit]
    np.testing.assert_allclose(instance.costs(plans, measured, zones), plain, atol=1e-6)
    np.testing.assert_allclose(running, measured.values[1:], atol=1e-6)
    np.testing.assert_allclose(predicted[:, 2], measured.violations[1:], atol=1e-9)
    np.testing.assert_allclose(predicted[:, 0], np.diff(measured.values @ weights), atol=1e-6)
    assert (measured.violations > 0).tolist() == [bool(breaches(problem, p)) for p in by_unit]
    assert np.isfinite(measured.values).all() and all(goal.term for goal in problem.objectives)
    for before, after, (node, _), verdict in zip(
        plans, plans[1:], moves, predicted[:, 1], strict=False
    ):
        pieces = [zone_pieces(problem, instance.to_units(p))[before[node]] for p in (before, after)]
        if pieces[0] == 1:
            assert verdict == (pieces[1] == 1)


@given(seeds, sizes, counts)
@settings(max_examples=40)
def test_the_papers_operators_keep_zones_contiguous(seed, units, zones):
    instance = Instance(planar_problem(seed, units, zones))
    receiver, donor = grown(instance, zones, seed), grown(instance, zones, seed + 1)
    assert is_whole(instance, receiver, zones)
    for most in (None, zones):
        child = insert_zone(instance.level, receiver, donor, seed % zones, most)
        assert len(set(child[donor == seed % zones])) == 1
        assert is_whole(instance, grown(instance, zones, seed, child), zones)
    mutate_boundary(instance.level, instance.rules(zones), receiver, 25, new_rng(seed))
    assert is_whole(instance, receiver, zones)


@given(seeds, sizes, counts, st.sampled_from(Variation), st.booleans(), st.booleans())
@settings(max_examples=120)
def test_every_offspring_is_contiguous_and_truly_scored(
    seed, units, zones, variation, named_zones, strict
):
    problem = with_everything(seed, units, zones, seed % 2, no_enclaves=strict)
    if not named_zones:
        plain_goals = [goal for goal in problem.objectives if goal.name not in OF_NAMED_ZONES]
        problem = replace(problem, zone_specs=None, locks=None, start=None, objectives=plain_goals)
    instance = Instance(problem)
    parents = [assess(instance, grown(instance, zones, seed + n)[None], zones)[0] for n in (0, 1)]
    scalarisation = draw_scalarisations(instance, parents, 1, np.random.default_rng(seed))[0]
    for member in make_offspring(
        instance, OffspringTask(variation, scalarisation, zones, *parents, seed), GO_ON
    ).members:
        plan = instance.to_units(member.plan)
        assert is_whole(instance, member.plan, zones)
        assert bool(member.violation) == bool(breaches(problem, plan))
        np.testing.assert_allclose(member.costs, rounded(costs(problem, plan)), 1e-6, 1.1e-4)


@given(seeds, sizes, counts)
@settings(max_examples=25)
def test_contraction_changes_no_score(seed, units, zones):
    names = ["cut-edges", "cut-weight", "spread", "polsby-popper", "inertia", "heterogeneity"]
    instance = Instance(planar_problem(seed, units, zones, objectives=names))
    plan = grown(instance, zones, seed)
    overlay = plan * zones + grown(instance, zones, seed + 1)
    _, first, parent = np.unique(overlay, return_index=True, return_inverse=True)
    fine = instance.measure(plan[None], zones)
    instance.level = contract(instance.level, parent.astype(np.int32), len(first))
    coarse = instance.measure(plan[first][None], zones)
    np.testing.assert_allclose(coarse.values, fine.values, atol=1e-6)
    np.testing.assert_allclose(coarse.sums, fine.sums, atol=1e-6)


@pytest.mark.skipif(bool(numba.config.BOUNDSCHECK), reason="this is the run with bounds checks")
def test_all_of_this_holds_with_bounds_checks_on():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__]
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(command, env=checked, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout
    assert "4 passed, 1 skipped" in done.stdout
