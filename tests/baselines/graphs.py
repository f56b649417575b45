"""Plain graphs, on which the baselines run as published."""

from itertools import combinations

import numpy as np

from tests.problems import graph_problem


def plain(vertices, edges, parts):
    return graph_problem(vertices, edges, parts, tolerance=0.0, contiguous=False)


def random_graph(vertices, edges, parts, seed):
    pairs = np.column_stack(np.triu_indices(vertices, 1))
    return plain(vertices, np.random.default_rng(seed).choice(pairs, edges, replace=False), parts)


def ring_of_cliques(cliques, size):
    """With one zone for each clique, the best cut is the ring's edges. Vertices are shuffled."""
    name = np.random.default_rng(0).permutation(cliques * size).reshape(cliques, size)
    edges = [pair for clique in name for pair in combinations(clique, 2)]
    edges += zip(name[:, 0], np.roll(name[:, 1], 1), strict=True)
    return plain(cliques * size, edges, cliques)


def cut(problem, plan):
    return int((plan[problem.edges[:, 0]] != plan[problem.edges[:, 1]]).sum())


def gain(problem, plan, moves):
    """The fall in cut size from {vertex: part}, by counting anew."""
    after = plan.copy()
    after[list(moves)] = list(moves.values())
    return cut(problem, plan) - cut(problem, after)


def never():
    """A halt flag that stays down."""
    return np.zeros(1, dtype=np.int32)
