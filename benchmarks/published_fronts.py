"""Published Pareto fronts: python -m benchmarks.published_fronts SHARED_DIR"""

import csv
from collections import defaultdict

import numpy as np

from benchmarks.instances import command_line, problem_of, search
from benchmarks.papers.common import print_header, print_row
from districting.model.solver import Budget

# The published deviations are rounded up to this, and the values down to that.
PERSONS_ROUNDING, VALUE_ROUNDING = 1e-4, 1e-6


def published(shared):
    fronts = defaultdict(list)
    with (shared / "fronts" / "fronts.csv").open() as file:
        for row in csv.DictReader(file):
            fronts[row["graph"], int(row["zones"]), row["objective"]].append(row)
    return fronts


def our_fronts(options, graph, zones, objective, points):
    """For each seed, rows of the cost and the deviation in persons. It ends with all points met."""
    path = options.shared / "fronts" / f"{graph}.json"
    problem = problem_of(path, zones, tolerance=0.01, objectives=f"{objective},deviation")
    scale = [1, problem.load.sum() / zones]

    def has_all(front):
        return all(standing(front * scale, point)[0] >= 0 for point in points)

    for seed in range(options.seeds):
        budget = Budget(seed=seed, time_limit=options.seconds, workers=options.workers)
        yield search(problem, budget, has_all)[0] * scale


def standing(front, point):
    """-1 if the point is missed, 0 if it is matched and 1 if beaten; and our plan nearest to it."""
    sign = -1 if point["objective"] == "polsby-popper" else 1
    cost, persons = sign * float(point["value"]), float(point["deviation_persons"])
    within = front[front[:, 1] <= persons + PERSONS_ROUNDING]
    if not len(within):
        return -1, "none"
    best, its_persons = within[within[:, 0].argmin()]
    beats = best < cost - 2 * VALUE_ROUNDING or its_persons < persons - 2 * PERSONS_ROUNDING
    return -1 if best > cost + 1e-9 else int(beats), f"{sign * best:.6g} at {its_persons:,.2f}"


def main(options):
    columns = ("Graph", "Objective", "Points", "Matched or beaten", "Proven", "Matched", "Beaten")
    print_header(f"One run of {options.seconds:g} s, median of seeds", *columns)
    totals, unequal = np.zeros(5, dtype=int), {1: [], -1: []}
    for (graph, zones, objective), points in published(options.shared).items():
        if options.rows and not any(word in f"{graph}:{objective}" for word in options.rows):
            continue
        fronts = list(our_fronts(options, graph, zones, objective, points))
        marks = []
        for point in points:
            mark, ours = sorted(standing(front, point) for front in fronts)[(len(fronts) - 1) // 2]
            marks.append(mark)
            theirs = f"{point['value']} at {float(point['deviation_persons']):,.2f}"
            unequal.get(mark, []).append((graph, objective, theirs, point["proven"], ours))
        marks, proven = np.array(marks), np.array([point["proven"] == "yes" for point in points])
        counts = [len(marks), *map(sum, (marks >= 0, proven, proven & (marks >= 0), marks > 0))]
        print_row(graph, objective, *counts)
        totals += counts
    print_row("Total", "", *totals)
    for mark, title in ((-1, "Points missed"), (1, "Points beaten")):
        print_header(title, "Graph", "Objective", "Published, at persons", "Proven", "Ours")
        for row in unequal[mark]:
            print_row(*row)


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--rows", nargs="+", help="parts of GRAPH:OBJECTIVE, such as IA or :cut")
    main(parser.parse_args())
