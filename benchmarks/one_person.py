"""Balance to one person: python -m benchmarks.one_person SHARED_DIR"""

import csv

import numpy as np

from benchmarks.instances import command_line, moea_cuts, problem_of, search, shown
from benchmarks.papers.common import print_header, print_row
from benchmarks.records import median_cut, median_time
from districting.model.solver import Budget

OTHERS = (("graphs/PA_tract", 18), ("graphs/Denver_block", 11))
USUAL = 0.005


def congress(options):
    with (options.shared / "splits" / "splits.csv").open() as file:
        return {row["graph"]: row for row in csv.DictReader(file) if row["chamber"] == "CD"}


def rows(options, others=OTHERS):
    states = [(f"splits/{graph}", row["zones"]) for graph, row in congress(options).items()]
    for graph, zones in [*states, *others]:
        if not options.rows or any(word in graph for word in options.rows):
            yield options.shared / f"{graph}.json", int(zones)


def cut_edges(options):
    seconds, seeds = options.seconds, range(options.seeds)
    columns = ("Graph", "Zones", "First valid plan, s", "Cut edges", f"At ±{USUAL:.1%}", "More")
    print_header(f"At a tolerance of 0, in {seconds:g} s", *columns)
    for path, zones in rows(options):
        problems = [
            problem_of(path, zones, tolerance=t, objectives="cut-edges") for t in (0, USUAL)
        ]
        runs = [[moea_cuts(p, seconds, seed, options.workers) for seed in seeds] for p in problems]
        exact, usual = (median_cut(histories, np.inf) for histories in runs)
        first = shown(median_time(runs[0], np.inf), ".2f")
        print_row(
            path.stem, zones, first, shown(exact), shown(usual), shown(exact / usual - 1, ".1%")
        )


def fronts(options):
    columns = ("Graph", "Zones", "Least deviation, persons", "Its cut edges", "Fewest cut edges")
    print_header(f"Cut edges and deviation within ±{USUAL:.1%}, in {options.seconds:g} s", *columns)
    for path, zones in rows(options):
        problem = problem_of(path, zones, tolerance=USUAL, objectives="cut-edges,deviation")
        ends = []
        for seed in range(options.seeds):
            budget = Budget(seed=seed, time_limit=options.seconds, workers=options.workers)
            front = search(problem, budget)[0]
            ends.append([front[:, 1].min(), front[:, 0].max(), front[:, 0].min()])
        deviation, most, fewest = np.median(ends, axis=0)
        persons = shown(deviation * problem.load.sum() / zones, ",.2f")
        print_row(path.stem, zones, persons, shown(most), shown(fewest))


def splits(options):
    columns = ("Graph", "Zones", "Enacted", "moea", "Worst seed", "Its cut edges")
    print_header(f"County splits at a tolerance of 0, in {options.seconds:g} s", *columns)
    states = congress(options)
    for path, zones in rows(options, ()):
        goals = {"keep_together": "COUNTY", "objectives": "splits,cut-edges"}
        problem, ends = problem_of(path, zones, tolerance=0, **goals), []
        for seed in range(options.seeds):
            budget = Budget(seed=seed, time_limit=options.seconds, workers=options.workers)
            ends.append(min(search(problem, budget)[0].tolist(), default=[np.inf, np.inf]))
        ends.sort()
        fewest, cut = ends[len(ends) // 2]
        enacted = states[path.stem]["enacted"]
        print_row(path.stem, zones, enacted, *map(shown, (fewest, ends[-1][0], cut)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cut_edges, fronts, splits)}
    parser = command_line(__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--rows", nargs="+", help="parts of the graphs' names, such as GA")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for chosen in arguments.parts:
        parts[chosen](arguments)
