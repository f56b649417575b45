from itertools import combinations

import numpy as np
import pytest

from districting.baselines import chen, chromosomes
from districting.kernels.rng import new_rng
from districting.model.solver import Budget
from tests.baselines.graphs import cut, never, random_graph


def _setting(genes, size, ones=None):
    problem = random_graph(genes, 2 * genes, 2, genes)
    graph = chromosomes.bit_graph(problem, np.arange(genes))
    return problem, graph, chromosomes.new_population(graph, size, ones or genes // 2, new_rng(0))


def _strings(graph, members):
    return np.array([chromosomes.unpacked(graph, members, row) for row in range(len(members.cuts))])


def test_the_worked_example_has_a_difference_degree_of_a_half():
    _, graph, pair = _setting(6, 2)
    pair.bits[:, 0] = int("100111"[::-1], 2), int("010101"[::-1], 2)
    assert chromosomes.difference(graph, pair, 0, 1) == 0.5


def test_the_papers_schedule_has_36887_generations():
    assert chen.schedule_length(0.4, 0.9999, 0.01) == 36_887
    problem = random_graph(10, 20, 2, 0)
    assert chen.solve_conditional(problem, Budget(), cooling=0.9).generations == 36


@pytest.mark.parametrize(("genes", "ones"), [(6, 3), (64, 32), (129, 43), (200, 100)])
def test_crossover_exchanges_one_segment_and_keeps_both_balanced(genes, ones):
    problem, graph, pair = _setting(genes, 2, ones)
    rng, exchanged = new_rng(1), 0
    for _ in range(60):
        before = _strings(graph, pair)
        chromosomes.cross(graph, pair, 0, 1, rng)
        after = _strings(graph, pair)
        assert after.sum(axis=1).tolist() == [ones, ones]
        assert pair.cuts.tolist() == [cut(problem, row) for row in after]
        if len(changed := np.flatnonzero(before[0] != after[0])):
            segment = slice(changed[0], changed[-1] + 1)
            before[:, segment] = before[::-1, segment].copy()
            exchanged += 1
        assert (before == after).all()
    assert exchanged > 20


def test_mutation_interchanges_two_genes():
    problem, graph, one = _setting(100, 1)
    rng, changes = new_rng(0), set()
    for _ in range(50):
        (before,) = _strings(graph, one)
        chromosomes.mutate(graph, one, 0, rng)
        (after,) = _strings(graph, one)
        assert after.sum() == 50 and one.cuts[0] == cut(problem, after)
        changes.add((before != after).sum())
    assert changes == {0, 2}


def test_pairs_cross_only_once_mutation_has_made_them_differ_enough():
    _, graph, parents = _setting(100, 20)
    children = chromosomes.new_population(graph, 20, 50, new_rng(1))
    before = parents.bits.copy()
    chen.breed(graph, parents, children, 0.1, new_rng(2))
    assert (parents.bits == before).all()

    parents.bits[:], parents.cuts[:] = parents.bits[0], parents.cuts[0]
    chen.breed(graph, parents, children, 0.3, new_rng(2))
    # Crossover leaves a pair's difference as it was.
    assert all(chromosomes.difference(graph, children, i, i + 1) > 0.3 for i in range(0, 20, 2))
    # No pair can differ by more than everything, and still the loop ends.
    chen.breed(graph, parents, children, 1.0, new_rng(2))


def test_selection_is_roulette_at_first_and_a_tournament_at_last():
    cuts, rng = np.tile([2, 8], 5000), new_rng(0)
    # Fitness is 8 against 2. A weak candidate meets a strong rival half the time.
    for pressure, weak_share in ((0.0, 0.2), (0.5, 0.15), (1.0, 0.1)):
        survivors = cuts[chen.select(cuts, 10, pressure, rng)]
        assert (survivors == 8).mean() == pytest.approx(weak_share, abs=0.012)


def test_the_simple_ga_mutates_four_chromosomes_in_a_hundred():
    _, graph, parents = _setting(100, 10_000)
    parents.bits[:], parents.cuts[:] = parents.bits[0], parents.cuts[0]
    before = parents.bits[0].copy()
    children, best = (chromosomes.new_population(graph, n, 50, new_rng(1)) for n in (10_000, 1))
    chen.evolve_simple(0.7, 0.04, graph, parents, children, best, np.arange(1), new_rng(2), never())
    # Half of all interchanges are of equal genes.
    assert (children.bits != before).any(axis=1).mean() == pytest.approx(0.02, abs=0.005)


@pytest.mark.parametrize("lead", [0, 1])
def test_the_simple_gas_elite_gives_way_to_an_equal_and_returns_only_when_lost(lead):
    _, graph, parents = _setting(100, 10)
    parents.bits[:], parents.cuts[:] = parents.bits[0], parents.cuts[0]
    children, elite = (chromosomes.new_population(graph, n, 50, new_rng(1)) for n in (10, 1))
    elite.cuts[0], old = parents.cuts[0] - lead, elite.bits[0].copy()
    chen.evolve_simple(0.0, 0.0, graph, parents, children, elite, np.arange(1), new_rng(2), never())
    assert (parents.bits == old).all(axis=1).sum() == lead
    assert (elite.bits[0] == (old if lead else children.bits[0])).all()


@pytest.mark.parametrize("solve", [chen.solve_conditional, chen.solve_simple])
def test_both_find_the_exact_bisection_of_a_small_graph(solve):
    problem = random_graph(16, 40, 2, 0)
    halves = (np.isin(np.arange(16), half) for half in combinations(range(15), 8))
    (plan,) = solve(problem, Budget(generations=2000)).plans
    assert cut(problem, plan) == min(cut(problem, half) for half in halves)
