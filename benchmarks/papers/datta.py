"""Datta et al.'s Table 2: python -m benchmarks.papers.datta SHARED_DIR

`nsga2` runs the paper's generations. `moea` then gets as many seconds as that took of one core.
"""

import argparse
import re
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull, Delaunay

from benchmarks.papers.common import print_header, print_row
from districting.api.algorithms import solver
from districting.benchmark.standings import Standings
from districting.benchmark.trials import judged
from districting.model.problem import Load
from districting.model.solver import Budget
from tests.problems import graph_problem

# Table 1, by number of nodes: edges, the range of zones, and the range of nodes in a zone.
PROBLEMS = {
    50: (133, (4, 6), (7, 15)),
    100: (282, (5, 10), (7, 25)),
    200: (575, (10, 20), (10, 30)),
    500: (1456, (10, 20), (20, 60)),
}


def generated(nodes):
    """A Delaunay triangulation of random points, less its longest edges beyond Table 1's count."""
    edges, (fewest, most), (smallest, largest) = PROBLEMS[nodes]
    xy = np.random.default_rng(nodes).random((nodes, 2))
    sides = Delaunay(xy).simplices[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2)
    pairs = np.unique(np.sort(sides), axis=0)
    length = np.linalg.norm(xy[pairs[:, 0]] - xy[pairs[:, 1]], axis=1)
    kept = np.sort(np.argsort(length)[:edges])
    assert len(kept) == edges
    counts = [zones for zones in range(fewest, most + 1) if smallest <= nodes / zones <= largest]
    problem = graph_problem(
        nodes,
        pairs[kept],
        counts,
        objectives=["cut-weight", "imbalance", "spread"],
        xy=xy,
        edge_weight=length[kept],
        no_enclaves=True,
        outer=np.isin(np.arange(nodes), ConvexHull(xy).vertices),
    )
    return replace(problem, loads=(Load("nodes", np.ones(nodes), None, smallest, largest),))


def extremes(problem, costs):
    """The scaled (f1, f2, f3) of the plan that is best at each in turn."""
    if not len(costs):
        return ["none"] * 3
    scaled = costs / [problem.edge_weight.sum(), len(problem), np.ptp(problem.xy, axis=0).sum()]
    rows = [np.lexsort((scaled.sum(axis=1), column))[0] for column in scaled.T]
    return [", ".join(f"{value:.2f}" for value in scaled[row]) for row in rows]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--nodes", type=int, nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    text = (options.shared / "papers" / "datta-2008-zoning-moea.txt").read_text()
    theirs = dict(zip(PROBLEMS, re.findall(r"^Problem-\d\t\d+\t(.*?)\t", text, re.M), strict=True))
    print_header(
        "The plans with the least f1, f2 and f3",
        *("Nodes", "", "Least f1", "Least f2", "Least f3", "Hypervolume", "CPU s"),
    )
    for name in ("nsga2", "moea"):
        solver(name)(generated(50), Budget(generations=1))
    for nodes in options.nodes:
        problem, budget, trials, used = generated(nodes), Budget(options.seed, workers=1), [], []
        for name in ("nsga2", "moea"):
            began = time.process_time()
            outcome = solver(name)(problem, budget)
            used.append(time.process_time() - began)
            trials.append(judged(problem, name, options.seed, outcome))
            budget = replace(budget, time_limit=used[0])
        triples = re.findall(r"\((.*?)\)", theirs[nodes].replace(" ", "").replace(",", ", "))
        print_row(nodes, "paper", *triples, "", "")
        for trial, seconds in zip(trials, used, strict=True):
            volume = Standings(problem, trials).hypervolume(trial.costs)
            cells = extremes(problem, trial.costs)
            print_row("", f"`{trial.algorithm}`", *cells, f"{volume:.3f}", f"{seconds:.1f}")


if __name__ == "__main__":
    main()
