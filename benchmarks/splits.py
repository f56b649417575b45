"""Fewest county splits, against proven bounds: python -m benchmarks.splits SHARED_DIR"""

import csv
import time

import numpy as np

from benchmarks.instances import command_line, first_time, problem_of, search, shown
from benchmarks.papers.common import print_header, print_row
from districting.bounds import proven_bounds
from districting.model.solver import Budget

HOUSE_MARGIN = 1.08


def name_of(row):
    return f"{row['graph'].removesuffix('_vtd')}-{row['chamber']}"


def fewest(problem, budget, bound):
    """The fewest splits, and the seconds until the bound was met, where the run ends."""
    column = [goal.name for goal in problem.objectives].index("splits")

    def at_bound(front):
        return front[:, column].min() <= bound

    front, outcome = search(problem, budget, at_bound)
    return front[:, column].min(initial=np.inf), first_time(outcome.history, at_bound)


def table(options):
    with (options.shared / "splits" / "splits.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if name_of(row) in (options.rows or [name_of(row)])
        ]
    how = "default runs" if options.default else f"{options.seconds:g} s"
    columns = ["Zones", "Enacted", "Proven", "moea", "Worst seed"]
    print_header(f"County splits, {how}", "Row", *columns, "At proven, s", "Our bound", "In, s")
    near = met = 0
    for row in rows:
        problem = problem_of(
            options.shared / "splits" / f"{row['graph']}.json",
            row["zones"],
            tolerance=float(row["tolerance"]),
            keep_together="COUNTY",
            **({} if options.default else {"objectives": "splits,cut-edges"}),
        )
        bound, seconds = int(row["lower_bound"]), None if options.default else options.seconds
        runs = [
            fewest(problem, Budget(seed=seed, time_limit=seconds, workers=options.workers), bound)
            for seed in range(options.seeds)
        ]
        splits, wait = np.median(runs, axis=0)
        began = time.perf_counter()
        ours = proven_bounds(problem, {"splits": min(runs)[0]})["splits"]
        cells = [*map(shown, (splits, max(runs)[0])), shown(wait, ".1f"), shown(ours)]
        took = f"{time.perf_counter() - began:.1f}"
        print_row(name_of(row), row["zones"], row["enacted"], bound, *cells, took)
        near += splits <= (bound * HOUSE_MARGIN if row["chamber"] == "SH" else bound + 1)
        met += splits <= bound
    print(f"\nOf {len(rows)} rows, {met} are at the bound, and {near} within 1 (houses: 8%).")


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--rows", nargs="+", help="such as NC-SH")
    parser.add_argument("--default", action="store_true", help="default objectives and stopping")
    table(parser.parse_args())
