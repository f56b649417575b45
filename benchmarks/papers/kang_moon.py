"""Kang and Moon's Tables 1 to 4: python -m benchmarks.papers.kang_moon SHARED_DIR"""

import argparse
import re
from pathlib import Path

import numpy as np

from benchmarks.papers.common import cuts, print_header, print_row
from tests.problems import graph_problem

GRID_SHAPES = {100: (10, 10), 500: (20, 25), 1000: (20, 50), 5000: (50, 100)}
# Where the paper has each mean: the table and the column, for 8 parts and for 32.
MEANS = {
    "rkl": {8: (2, 1), 32: (3, 1)},
    "pkl": {8: (2, 4), 32: (3, 4)},
    "cp": {8: (2, 7), 32: (3, 7)},
    "multistart-cp": {8: (4, 1), 32: (4, 7)},
    "gcma": {8: (4, 4), 32: (4, 10)},
    "unnormalised": {8: (1, 1), 32: (1, 5)},
}


def published(shared):
    """For Tables 1 to 4 in turn, the numbers in each row, for the graphs that we have."""
    tables = {}
    for line in (shared / "papers" / "kang-moon-gcma.txt").read_text().splitlines():
        name, *cells = line.replace("${ m G}", "G").replace("$", "").strip("| ").split(" | ")
        if re.fullmatch(r"(G|U|grid|w-grid)\d+\.\d+", name):
            tables.setdefault(name, []).append([float(cell) for cell in cells])
    # Table 1 comes first, and has only some of the graphs.
    rows = {name: [None] * (4 - len(found)) + found for name, found in tables.items()}
    order = sorted(rows, key=lambda name: ("GUgw".index(name[0]), *_size_and_density(name)))
    return [{name: rows[name][table] for name in order if rows[name][table]} for table in range(4)]


def _size_and_density(name):
    size, density = re.findall(r"\d+", name)
    return int(size), float(f"0.{density}")


def problem_of(shared, name, parts):
    if "grid" in name:
        cell = np.arange(size := _size_and_density(name)[0]).reshape(GRID_SHAPES[size])
        edges = np.vstack(
            [np.column_stack([cell.ravel(), np.roll(cell, -1, axis).ravel()]) for axis in (0, 1)]
        )
        edges = edges if name.startswith("w-") else edges[edges[:, 0] < edges[:, 1]]
    else:
        head, *lines = (shared / "graphs" / "johnson" / f"{name}.graph").read_text().split("\n")
        size = int(head.split()[0])
        edges = [(one, int(other) - 1) for one in range(size) for other in lines[one].split()]
    return graph_problem(size, edges, parts, tolerance=0.0, contiguous=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--parts", type=int, choices=(8, 32), default=8)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--graphs", nargs="+", help="by default, all 24")
    parser.add_argument(
        "--algorithms",
        nargs="+",
        choices=MEANS,
        default=list(MEANS),
        help="unnormalised is gcma without normalisation",
    )
    options = parser.parse_args()
    tables = published(options.shared)
    if unknown := set(options.graphs or ()) - set(tables[-1]):
        parser.error(f"no graph {', '.join(sorted(unknown))}; there are {', '.join(tables[-1])}")
    for algorithm in options.algorithms:
        table, column = MEANS[algorithm][options.parts]
        print_header(
            f"{algorithm}, {options.parts} parts, {options.runs} runs",
            *("Graph", "Best", "Worst", "Mean", "Paper's mean", "Difference"),
        )
        for name, row in tables[table - 1].items():
            if options.graphs and name not in options.graphs:
                continue
            problem = problem_of(options.shared, name, options.parts)
            if algorithm == "unnormalised":
                ours = cuts("gcma", problem, options.runs, normalise=False)
            else:
                ours = cuts(algorithm, problem, options.runs)
            print_row(
                *(name, f"{ours.min():.0f}", f"{ours.max():.0f}", f"{ours.mean():.1f}"),
                *(f"{row[column]:.1f}", f"{ours.mean() / row[column] - 1:+.1%}"),
            )


if __name__ == "__main__":
    main()
