"""Chen, Wang and Okazaki's Table 3: python -m benchmarks.papers.chen SHARED_DIR"""

import argparse
import re
from pathlib import Path

import numpy as np

from benchmarks.papers.common import cuts, print_header, print_row
from tests.problems import graph_problem


def random_graph(vertices, edges):
    pairs = np.column_stack(np.triu_indices(vertices, 1))
    chosen = np.random.default_rng(edges).choice(pairs, edges, replace=False)
    return graph_problem(vertices, chosen, 2, tolerance=0.0, contiguous=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--runs", type=int, default=3, help="of conditional-ga and gcma")
    parser.add_argument("--sga-runs", type=int, default=100)
    parser.add_argument("--edges", type=int, nargs="+", help="only the graphs with so many")
    options = parser.parse_args()
    text = (options.shared / "papers" / "chen-wang-okazaki-bisection-ga.txt").read_text()
    print_header(
        f"Best (mean) of {options.sga_runs} runs of sga, and of {options.runs} of the others",
        *("Vertices", "Edges", "sga", "paper", "conditional-ga", "paper", "gcma", "paper's best"),
    )
    for row in re.findall(r"^(\d+)\t0\.\d+" + r"\t(\d+)" * 5 + "$", text, re.MULTILINE):
        vertices, edges, simple, *others, proposed = map(int, row)
        if options.edges and edges not in options.edges:
            continue
        problem, cells = random_graph(vertices, edges), []
        for algorithm, runs, theirs in (
            ("sga", options.sga_runs, simple),
            ("conditional-ga", options.runs, proposed),
            ("gcma", options.runs, min(*others, proposed)),
        ):
            ours = cuts(algorithm, problem, runs)
            cells += [f"{ours.min():.0f} ({ours.mean():.1f})", theirs]
        print_row(vertices, edges, *cells)


if __name__ == "__main__":
    main()
