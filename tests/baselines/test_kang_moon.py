from itertools import combinations, product

import numpy as np
import pytest

from districting.baselines import cyclic, gcma, kernighan_lin
from districting.baselines.shared.splits import bisections, graph_of, random_partition
from districting.kernels.rng import new_rng
from districting.model.solver import Budget
from tests.baselines.graphs import cut, gain, never, plain, random_graph


@pytest.mark.parametrize("seed", range(8))
def test_a_kl_pass_takes_the_best_pair_each_time_and_keeps_the_best_prefix(seed):
    problem = random_graph(15, 40, 2, seed)
    graph, plan = graph_of(problem), random_partition(15, 2, np.random.default_rng(seed))
    work, result = kernighan_lin.new_work(graph), plan.copy()
    fall = kernighan_lin.swap_pass(graph, work, result, np.arange(15, dtype=np.int32), 0, 1)
    free, cuts = [set(np.flatnonzero(plan == side)) for side in (0, 1)], [cut(problem, plan)]
    for a, b in work.swapped[:14].reshape(-1, 2):
        best = max(gain(problem, plan, {x: 1, y: 0}) for x, y in product(*free))
        assert gain(problem, plan, {a: 1, b: 0}) == best
        free[0].remove(a)
        free[1].remove(b)
        plan[[a, b]] = 1, 0
        cuts.append(cut(problem, plan))
    assert cut(problem, result) == min(cuts) == cuts[0] - fall


@pytest.mark.parametrize("parts", [2, 3, 7, 8])
def test_recursive_splits_end_strictly_balanced(parts):
    sizes = np.array([103] + [0] * (parts - 1))
    for left, right, moving in bisections(103, parts):
        assert sizes[right] == 0
        sizes[[left, right]] += -moving, moving
    assert np.ptp(sizes) <= 1


def test_after_pkl_no_swap_between_any_two_parts_helps():
    problem = random_graph(24, 70, 4, 0)
    (plan,) = kernighan_lin.solve_pkl(problem, Budget()).plans
    swaps = ({a: plan[b], b: plan[a]} for a, b in combinations(range(24), 2))
    assert max(gain(problem, plan, swap) for swap in swaps) == 0


def _one_pass(problem, plan, seed):
    graph, result = graph_of(problem), plan.copy()
    work = cyclic.new_work(graph, problem.zone_counts[0])
    return result, cyclic.move_cycles(graph, work, result, new_rng(seed), never()), work.moves


@pytest.mark.parametrize("seed", range(8))
def test_a_cp_pass_follows_figure_1(seed):
    problem = random_graph(40, 110, 5, seed)
    plan = random_partition(40, 5, np.random.default_rng(seed))
    result, fall, moves = _one_pass(problem, plan, seed)
    assert 0 < fall == cut(problem, plan) - cut(problem, result)
    free, start = set(range(40)), None

    def best(sources, goals):
        options = [(v, goal) for v in free for goal in goals if goal != plan[v] in sources]
        return max(gain(problem, plan, {v: goal}) for v, goal in options)

    for vertex, source in moves[: (result != plan).sum()].tolist():
        open_parts, goal = {plan[v] for v in free}, result[vertex]
        made = gain(problem, plan, {vertex: goal})
        if start is None:
            # Line 12: a cycle starts with the best move of all.
            sources, start = range(5), source
        assert source in sources
        if goal == start:
            # Line 26: it closes with the best move back.
            assert made == best(sources, [start])
            start = None
        elif len(open_parts) == 5:
            # Lines 15 and 16: it goes on with the best move out of the part just entered.
            assert made == best(sources, range(5))
        plan[vertex], sources = goal, [goal]
        free.remove(vertex)
    assert start is None


def test_cp_makes_a_three_way_exchange_that_no_pair_of_parts_can():
    # Each part is a clique with a guest, who has one edge to it and two to the next clique.
    cliques = np.arange(18).reshape(3, 6)
    edges = [pair for clique in cliques for pair in combinations(clique, 2)]
    for part in range(3):
        following = cliques[(part + 1) % 3]
        edges += [(18 + part, end) for end in (cliques[part, 0], *following[1:3])]
    problem = plain(21, edges, 3)
    plan = np.array([*np.repeat(range(3), 6), 0, 1, 2], dtype=np.int32)
    paired = plan.copy()
    kernighan_lin.pairwise(graph_of(problem), paired, 3, new_rng(0), never())
    assert cut(problem, paired) == cut(problem, plan) == 6
    assert cut(problem, _one_pass(problem, plan, 0)[0]) == 3


def test_multistart_cp_makes_135_starts_and_keeps_the_best():
    problem = random_graph(60, 150, 4, 0)
    single, many = cyclic.solve_cp(problem, Budget()), cyclic.solve_multistart_cp(problem, Budget())
    assert (single.generations, many.generations) == (1, 135)
    assert cut(problem, many.plans[0]) < cut(problem, single.plans[0])


def test_normalisation_is_greedy_as_in_figure_4():
    # Overlaps (0,1): 3, (0,0): 2, (1,1): 2. Greedy takes the 3, though the two 2s sum to more.
    first = np.array([0, 0, 0, 0, 0, 1, 1], dtype=np.int32)
    second = np.array([1, 1, 1, 0, 0, 1, 1], dtype=np.int32)
    assert gcma.normalised(first, second, 2).tolist() == (1 - second).tolist()
    plan = random_partition(50, 6, np.random.default_rng(0))
    renamed = np.array([3, 5, 0, 1, 4, 2], dtype=np.int32)[plan]
    assert gcma.normalised(plan, renamed, 6).tolist() == plan.tolist()


def test_crossover_changes_parent_at_five_points():
    random, genes = np.random.default_rng(0), np.arange(30)
    for _ in range(20):
        child = gcma.crossover(genes, genes + 100, 5, random)
        assert (child % 100 == genes).all()
        assert np.count_nonzero(np.diff(child // 100)) == 5


def test_rebalancing_changes_the_first_surplus_genes_right_of_a_random_point():
    starts = set()
    for seed in range(30):
        before = np.array([0] * 9 + [1] * 3 + [2], dtype=np.int32)
        genes = before.copy()
        gcma.rebalance(genes, 3, new_rng(seed))
        assert np.bincount(genes).tolist() == [5, 4, 4]
        changed = set(np.flatnonzero(genes != before))
        (start,) = (at for at in range(9) if changed == {(at + step) % 9 for step in range(4)})
        starts.add(start)
    assert len(starts) > 5


def test_roulette_favours_the_best_four_to_one():
    assert gcma.roulette(np.array([10, 40, 20]), 4.0) == pytest.approx(np.array([4, 1, 3]) / 8)
    assert gcma.roulette(np.array([7, 7]), 4.0).tolist() == [0.5, 0.5]


@pytest.mark.parametrize(("child", "place"), [(5, 1), (10, 0), (15, 0), (20, 3), (99, 3)])
def test_replacement_tries_the_closer_parent_then_the_other_then_the_worst(child, place):
    assert gcma.replaced(np.array([20, 10, 1, 30]), np.array([1, 0]), child) == place


@pytest.mark.parametrize("copied", [0, 1])
def test_offspring_that_fall_back_to_a_parent_leave_the_population_as_it_was(copied, monkeypatch):
    problem, seen, real = random_graph(60, 150, 4, 0), [], gcma.roulette
    monkeypatch.setattr(gcma, "crossover", lambda *parents: parents[copied].copy())
    monkeypatch.setattr(gcma, "cyclic_partitioning", lambda _, __, plan, *___: cut(problem, plan))
    monkeypatch.setattr(gcma, "roulette", lambda cuts, p: seen.append(list(cuts)) or real(cuts, p))
    monkeypatch.setattr("districting.baselines.shared.driver.compile_with", lambda *_: None)
    assert gcma.solve(problem, Budget(), patience=30).generations == len(seen) == 30
    assert len(set(seen[0])) > 5 and all(cuts == seen[0] for cuts in seen)


@pytest.mark.parametrize(("child", "suited"), [(9, True), (10, False), (11, True), (20, True)])
def test_only_the_cut_of_the_closer_parent_is_unsuited(child, suited):
    assert gcma.suited(np.array([20, 10, 1, 30]), np.array([1, 0]), child) == suited


def test_gcma_breeds_its_way_past_multistart_cp():
    problem = random_graph(300, 450, 8, 0)
    bred, restarted = gcma.solve(problem, Budget()), cyclic.solve_multistart_cp(problem, Budget())
    assert cut(problem, bred.plans[0]) < 0.97 * cut(problem, restarted.plans[0])


@pytest.mark.parametrize("normalise", [True, False])
def test_gcma_normalises_before_each_crossover_unless_told_not_to(normalise, monkeypatch):
    agreed, real = [], gcma.crossover

    def noted(first, second, *rest):
        agreed.append((gcma.normalised(first, second, 4) == second).mean())
        return real(first, second, *rest)

    monkeypatch.setattr(gcma, "crossover", noted)
    gcma.solve(random_graph(60, 120, 4, 0), Budget(generations=30), normalise=normalise)
    assert (np.mean(agreed) > 0.9) == normalise
