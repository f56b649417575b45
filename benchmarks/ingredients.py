"""What each ingredient of `moea` earns: python -m benchmarks.ingredients SHARED_DIR

Every variant gets the same number of moves, so the figures repeat on any machine.
"""

from functools import partial
from unittest import mock

import moocore
import numpy as np

from benchmarks import instances
from benchmarks.papers import kang_moon
from benchmarks.papers.common import print_header, print_row
from districting.model.solver import Budget
from districting.search import moea
from districting.search.annealing import tuning

WITHOUT = {
    "nothing": {},
    "levels": {"nodes_per_zone": (1e9, 1e9)},
    "overlay crossover": {"overlay": 0.0, "overlaid": 0.0},
    "regions": {"region": (1e6, 1e6)},
    "regrowing regions": {"regrown": 0.0},
    "penalty growth": {"penalty_growth": (1e-9, 1e-9)},
    "strict schedules": {"strict_share": (0.0, 0.0)},
    "the fixed penalty": {"strict_fixed_penalty": 0.0},
    "the squared price": {"quadratic_penalty": 0.0},
    "delayed prices": {"delay": (1.0, 1.0)},
    "mates from the archive": {"migrants": 0.0},
    "plans met on the way": {"visited": 0},
}


def fewest_cuts(front):
    return front[:, 0].min(initial=np.inf)


def hypervolume(front):
    """Against 400 cut edges, 5% deviation and a Polsby-Popper of 0."""
    return 1000 * moocore.hypervolume(front / [400, 0.05, 1], ref=[1, 1, 0])


def cases(shared):
    """For each column, a problem, millions of moves, and the figure to take from a front."""
    graph = partial(instances.graph_problem, shared)
    precincts = instances.problem_of(shared / "territories" / "CT_precincts.zip", 5)
    return {
        "IL_tract": (graph("IL_tract", 18, 0.005), 40, fewest_cuts),
        "Denver_block": (graph("Denver_block", 11, 0.01), 40, fewest_cuts),
        "PA_tract, 203": (graph("PA_tract", 203, 0.05), 30, fewest_cuts),
        "LA_county": (graph("LA_county", 6, 0.005), 15, fewest_cuts),
        "IA_county, ±0.01%": (graph("IA_county", 4, 0.0001), 25, fewest_cuts),
        "G1000.005": (kang_moon.problem_of(shared, "G1000.005", 8), 20, fewest_cuts),
        "CT, hypervolume": (precincts, 25, hypervolume),
    }


def mean_figure(options, constants, problem, millions, figure):
    def share_done(problem, evolution):
        return evolution.work / (options.effort * millions * 1e6)

    tuned = mock.patch.object(tuning, "TUNING", constants)
    with tuned, mock.patch.object(moea, "share_done", share_done):
        budgets = [Budget(seed, workers=options.workers) for seed in range(options.seeds)]
        figures = np.array([figure(instances.search(problem, budget)[0]) for budget in budgets])
    valid = figures[np.isfinite(figures)]
    if len(valid) == len(figures):
        return f"{valid.mean():,.1f}"
    return f"{valid.mean():,.1f} ({len(valid)} valid)" if len(valid) else "none"


if __name__ == "__main__":
    parser = instances.command_line(__doc__)
    parser.add_argument("--without", nargs="+", choices=WITHOUT, default=list(WITHOUT))
    parser.add_argument("--cases", nargs="+")
    parser.add_argument("--effort", type=float, default=1.0, help="a multiple of the moves")
    arguments = parser.parse_args()
    every_case = cases(arguments.shared)
    columns = {name: every_case[name] for name in arguments.cases or every_case}
    print_header(f"Mean of {arguments.seeds} seeds", "Without", *columns)
    for name in arguments.without:
        constants = tuning.Tuning(**WITHOUT[name])
        print_row(name, *(mean_figure(arguments, constants, *case) for case in columns.values()))
