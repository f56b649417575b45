"""Kang and Moon's Tables 1 to 4: python -m tests.benchmarks.papers.kang_moon SHARED_DIR"""

import argparse
import re
from pathlib import Path

import numpy as np

from tests.benchmarks.papers.common import cuts, print_header, print_row
from tests.problems import graph_problem

GRID_SHAPES = {100: (10, 10), 500: (20, 25), 1000: (20, 50), 5000: (50, 100)}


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


def heuristics(shared, parts, table, runs):
    columns = [f"{name}{whose}" for name in ("rkl", "pkl", "cp") for whose in ("", ": paper")]
    print_header(f"{parts}-way: mean (best) of {runs} runs", "Graph", *columns)
    for name, theirs in table.items():
        cells = []
        for place, algorithm in enumerate(("rkl", "pkl", "cp")):
            ours, _ = cuts(algorithm, problem_of(shared, name, parts), runs)
            best, mean, _ = theirs[3 * place : 3 * place + 3]
            cells += [f"{ours.mean():.1f} ({ours.min():.0f})", f"{mean:.1f} ({best:.0f})"]
        print_row(name, *cells)


def genetic(shared, parts, table, runs, **parameters):
    print_header(
        f"{parts}-way: one run of multistart-cp, mean of {runs} of gcma",
        *("Graph", "multistart-cp", "paper", "CPU s", "gcma", "paper", "CPU s", "gcma − paper"),
    )
    means = {}
    for name, row in table.items():
        problem, theirs = problem_of(shared, name, parts), row[:6] if parts == 8 else row[6:]
        (start,), start_seconds = cuts("multistart-cp", problem, 1)
        ours, seconds = cuts("gcma", problem, runs, **parameters)
        means[name], gap = ours.mean(), ours.mean() - theirs[4]
        miss = " **miss**" if gap > max(0.02 * theirs[4], 2) else ""
        print_row(
            *(name, f"{start:.0f}", f"{theirs[1]:.1f}", f"{start_seconds:.1f}"),
            *(f"{ours.mean():.1f}", f"{theirs[4]:.1f}", f"{seconds:.1f}"),
            f"{gap / theirs[4]:+.1%}{miss}",
        )
    return means


def normalisation(shared, parts, table, normalised, runs, **parameters):
    print_header(
        f"{parts}-way gcma without and with normalisation: mean of {runs} runs",
        *("Graph", "without", "paper", "with", "paper"),
    )
    for name, row in table.items():
        theirs = row[:4] if parts == 8 else row[4:]
        problem = problem_of(shared, name, parts)
        ours, _ = cuts("gcma", problem, runs, normalise=False, **parameters)
        means = (ours.mean(), theirs[1], normalised[name], theirs[3])
        print_row(name, *(f"{mean:.1f}" for mean in means))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--parts", type=int, choices=(8, 32), default=8)
    parser.add_argument("--runs", type=int, default=10, help="of rkl, pkl and cp")
    parser.add_argument("--gcma-runs", type=int, default=3)
    parser.add_argument("--population", type=int, default=50, help="of gcma")
    parser.add_argument("--graphs", nargs="+", help="by default, all 24")
    options = parser.parse_args()
    shared, parts = options.shared, options.parts
    first, second, third, fourth = (
        {name: row for name, row in table.items() if name in (options.graphs or table)}
        for table in published(shared)
    )
    gcma = {"runs": options.gcma_runs, "population": options.population}
    heuristics(shared, parts, second if parts == 8 else third, options.runs)
    means = genetic(shared, parts, fourth, **gcma)
    normalisation(shared, parts, first, means, **gcma)


if __name__ == "__main__":
    main()
