"""Majority-Black senate districts: python -m benchmarks.opportunity SHARED_DIR"""

import csv

import numpy as np

from benchmarks.instances import command_line, first_time, problem_of, search, shown
from benchmarks.papers.common import print_header, print_row
from districting.model.solver import Budget

METHODS = ("", "bursts_", "county_bursts_")
# The outlines here are simplified, which adds up to this to a plan's mean Polsby-Popper.
SMOOTHER = 0.006


def rows(options):
    with (options.shared / "opportunity" / "opportunity.csv").open() as file:
        return [
            row for row in csv.DictReader(file) if row["state"] in (options.rows or [row["state"]])
        ]


def problem_for(options, row, **criteria):
    path, tolerance = options.shared / row["data"], float(row["tolerance"])
    return problem_of(path, row["zones"], tolerance=tolerance, majority="BVAP/VAP", **criteria)


def budgets(options, seconds):
    return [
        Budget(seed, time_limit=seconds, workers=options.workers) for seed in range(options.seeds)
    ]


def majorities(options):
    columns = ("State", "Zones", "Enacted", "Most published", "moea", "Has that after, s")
    print_header("Majority-Black zones, in up to 60 s", *columns)
    for row in rows(options):
        problem = problem_for(options, row, objectives="majority,cut-edges")
        published = max(int(row[f"{method}majority_black"]) for method in METHODS)

        def reaches(front, wanted=published):
            return front[:, 0].min() <= -wanted

        beyond = published + options.margin
        runs = [
            search(problem, budget, lambda front, wanted=beyond: reaches(front, wanted))
            for budget in budgets(options, 60)
        ]
        most = np.median([-front[:, 0].min(initial=0) for front, _ in runs])
        wait = np.median([first_time(outcome.history, reaches) for _, outcome in runs])
        cells = (row["zones"], row["enacted_majority_black"], published)
        print_row(row["state"], *cells, shown(most), shown(wait, ".1f"))


def all_three(options):
    columns = ("State", "Published", "Seeds that beat it", "After, s", "The first seed's plan")
    print_header("Majorities, Polsby-Popper and county splits, in up to 120 s", *columns)
    for row in (row for row in rows(options) if row["data"].endswith(".zip")):
        count, splits = int(row["majority_black"]), int(row["county_splits"])
        theirs = np.array([-count, -float(row["polsby_popper"]) - SMOOTHER, splits])
        problem = problem_for(
            options,
            row,
            keep_together="COUNTY",
            objectives="majority,polsby-popper,splits",
            require=[f"majority>={count}", f"splits<={splits}"],
        )

        def beats(front, theirs=theirs):
            return (front <= theirs).all(axis=1).any()

        runs = [search(problem, budget, beats) for budget in budgets(options, 120)]
        wait = np.median([first_time(outcome.history, beats) for _, outcome in runs])
        best = min(runs[0][0].tolist(), key=lambda plan: plan[1], default=None)
        print_row(
            *(row["state"], f"{count}, {row['polsby_popper']}, {splits}"),
            *(f"{sum(beats(front) for front, _ in runs)} of {len(runs)}", shown(wait, ".0f")),
            f"{-best[0]:.0f}, {-best[1]:.4f}, {best[2]:.0f}" if best else "none",
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (majorities, all_three)}
    parser = command_line(__doc__)
    parser.add_argument("--rows", nargs="+", help="states, such as LA")
    parser.add_argument("--margin", type=int, default=2, help="stop this far past the published")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for chosen in arguments.parts:
        parts[chosen](arguments)
