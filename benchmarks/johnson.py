"""`moea` on the Johnson graphs, 8-way: python -m benchmarks.johnson SHARED_DIR"""

import numpy as np

from benchmarks.instances import command_line, first_time, moea_cuts, shown
from benchmarks.papers.common import print_header, print_row
from benchmarks.papers.kang_moon import problem_of, published

SECONDS = 30


def main(options):
    title = f"Each run stops at GCMA's published average, or after {SECONDS} s"
    print_header(title, "Graph", "GCMA", "moea", "After, s", "Seeds that reach it")
    for name, row in published(options.shared)[3].items():
        if "grid" in name:
            continue
        problem, average, seeds = problem_of(options.shared, name, 8), row[4], range(options.seeds)
        runs = [moea_cuts(problem, SECONDS, seed, options.workers, average) for seed in seeds]
        times = np.array([first_time(run, lambda cut, most=average: cut <= most) for run in runs])
        print_row(
            *(name, f"{average:,.1f}", shown(np.median([run[-1][1] for run in runs]))),
            *(shown(np.median(times), ".2f"), f"{np.isfinite(times).sum()} of {len(runs)}"),
        )


if __name__ == "__main__":
    main(command_line(__doc__).parse_args())
