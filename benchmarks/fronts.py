"""Whole fronts and hard balance: python -m benchmarks.fronts SHARED_DIR"""

import numpy as np

from benchmarks.instances import (
    command_line,
    first_time,
    graph_problem,
    problem_of,
    search,
    shown,
    territory,
)
from benchmarks.papers.common import print_header, print_row
from districting.api.algorithms import solver
from districting.benchmark.standings import Standings
from districting.benchmark.trials import judged
from districting.build.plans.reading import read_plan
from districting.model.scorer import costs
from districting.model.solver import Budget

TOLERANCES = (0.001, 0.0025, 0.005, 0.01, 0.02, 0.05)
ENACTED = (
    ("Chicago_Precincts.zip", 50, "ward"),
    ("CT_precincts.zip", 5, "CD"),
    ("IA_counties.zip", 4, "CD"),
)


def budgets(options, seconds):
    seeds = range(options.seeds)
    return [Budget(seed=seed, time_limit=seconds, workers=options.workers) for seed in seeds]


def tolerances(options):
    title = "Fewest cut edges within each deviation, from one run of 30 s"
    print_header(title, "Graph, zones", *(f"{100 * share:g}%" for share in TOLERANCES))
    for graph, zones in (("IA_county", 4), ("CO_tract", 7)):
        problem = graph_problem(options.shared, graph, zones, 0.05, "cut-edges,deviation")
        fronts = [search(problem, budget)[0] for budget in budgets(options, 30)]
        fewest = [[f[f[:, 1] <= t, 0].min(initial=np.inf) for t in TOLERANCES] for f in fronts]
        print_row(f"{graph}, {zones}", *map(shown, np.median(fewest, axis=0)))


def enacted(options):
    columns = ("Layer", "Enacted", "Seeds that beat it", "After, s", "Such a plan")
    print_header("Cut edges, deviation and Polsby-Popper, in up to 30 s", *columns)

    def described(row):
        return f"{row[0]:,.0f}, {100 * row[1]:.3g}%, {-row[2]:.3f}"

    for file, zones, column in ENACTED:
        problem = problem_of(path := options.shared / "territories" / file, zones)
        today = costs(problem, read_plan(territory(path), column).labels)

        def better(front, today=today):
            return front[(front < today).all(axis=1)]

        runs = [search(problem, b, lambda front: len(better(front))) for b in budgets(options, 30)]
        wins = [better(front)[0] for front, _ in runs if len(better(front))]
        times = [first_time(outcome.history, lambda f: len(better(f))) for _, outcome in runs]
        print_row(
            *(f"{file}, {column}", described(today), f"{len(wins)} of {len(runs)}"),
            *(shown(np.median(times), ".1f"), described(wins[0]) if wins else "none"),
        )


def hypervolumes(options):
    print_header("Hypervolume on the default objectives", "Layer", "moea, 1.5 s", "nsga2, 15 s")
    for file, zones, _ in ENACTED:
        problem = problem_of(options.shared / "territories" / file, zones)
        trials = [
            judged(problem, name, budget.seed, solver(name)(problem, budget))
            for name, seconds in (("moea", 1.5), ("nsga2", 15))
            for budget in budgets(options, seconds)
        ]
        standings = Standings(problem, trials)
        volumes = np.reshape([standings.hypervolume(trial.costs) for trial in trials], (2, -1))
        print_row(f"{file}, {zones}", *(f"{median:.3f}" for median in np.median(volumes, axis=1)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tolerances, enacted, hypervolumes)}
    parser = command_line(__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for chosen in arguments.parts:
        parts[chosen](arguments)
