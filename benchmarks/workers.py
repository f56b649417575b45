"""Threads and Dask on equal work: python -m benchmarks.workers SHARED_DIR"""

import numpy as np
from distributed import Client, LocalCluster

from benchmarks.instances import command_line, graph_problem
from benchmarks.papers.common import print_header, print_row
from districting.model.solver import Budget
from districting.search.moea import solve

CASES = (("IA_county", 4, 20), ("IL_tract", 18, 12), ("FR_commune", 13, 2))
OBJECTIVES = "cut-edges,deviation,spread"


def main(options, client):
    threads, dask = f"{options.workers} threads, s", f"{options.workers} Dask workers, s"
    columns = ("Graph", "Generations", "1 thread, s", threads, "Speed-up", dask)
    print_header("Seconds of search", *columns, "Dask's cost per generation, ms")
    for graph, zones, generations in CASES:
        problem, seconds = graph_problem(options.shared, graph, zones, 0.005, OBJECTIVES), []
        for seed in range(options.seeds):
            outcomes = [
                solve(problem, Budget(seed, generations, workers=workers), client=cluster)
                for workers, cluster in ((1, None), (options.workers, None), (1, client))
            ]
            assert all(np.array_equal(outcomes[0].plans, other.plans) for other in outcomes)
            seconds.append([outcome.seconds for outcome in outcomes])
        one, many, remote = np.median(seconds, axis=0)
        print_row(
            *(graph, generations, f"{one:.2f}", f"{many:.2f}", f"{one / many:.2f}"),
            *(f"{remote:.2f}", f"{1000 * (remote - many) / generations:.0f}"),
        )


if __name__ == "__main__":
    arguments = command_line(__doc__).parse_args()
    local = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(arguments.workers, **local) as started, Client(started) as connected:
        main(arguments, connected)
