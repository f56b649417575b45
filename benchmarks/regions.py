"""Homogeneous regions beside spopt's AZP and SKATER, and the most regions beside its max-p.

    python -m benchmarks.regions SHARED_DIR [--seconds 5] [--seeds 3]

Each method has one core and the same graph. A peer is restarted until the time is up, may
finish the run that it is in, and keeps its best. The plain scorer checks and scores every plan.
"""

import argparse
import multiprocessing
import statistics
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from libpysal.weights import W
from sklearn.metrics.pairwise import euclidean_distances
from spopt.region import AZP, MaxPHeuristic, Skater
from spopt.region.objective_function import ObjectiveFunction
from threadpoolctl import threadpool_limits

import districting
from districting.build import build_problem
from districting.display.terminal import print_table
from districting.model.scorer import breaches
from districting.model.zones import zone_count
from districting.scores.people.heterogeneity import heterogeneity
from districting.spec import Spec

GEORGIA = Path(__file__).parents[1] / "sample_data" / "georgia_counties.zip"
# A peer's first run may overrun the time by this factor before it counts as giving no plan.
_OVERRUN = 12


def instances(shared):
    """Name, territory, columns, load, numbers of zones, and least loads."""
    georgia = "PctRural,PctBach,PctEld,PctFB,PctPov,PctBlack"
    yield "Georgia", districting.read(GEORGIA), georgia, "TotPop90", (6, 15), (100_000, 300_000)
    shares = ["NH_WHITE", "NH_BLACK", "HISP", "VAP"]
    for name, file, zones, least in (
        ("Iowa", "IA_counties.zip", (8,), (100_000,)),
        ("Connecticut", "CT_precincts.zip", (10,), (50_000, 200_000)),
    ):
        territory = districting.read(shared / "territories" / file)
        table = territory.table
        table[shares] = table[shares].div(table["TOTPOP"].clip(lower=1), axis=0)
        yield name, territory, shares, "TOTPOP", zones, least


class SumOfSquares(ObjectiveFunction):
    """Our objective, so that AZP is judged on what it minimises."""

    def __call__(self, labels, attr):
        return sum(self._of(attr[labels == region]) for region in set(labels))

    def update(self, moving_area, recipient_region, labels, attr):
        after = labels.copy()
        after[moving_area] = recipient_region
        return sum(
            self._of(attr[after == region]) - self._of(attr[labels == region])
            for region in (labels[moving_area], recipient_region)
        )

    @staticmethod
    def _of(rows):
        return rows.var(axis=0).sum() * len(rows)


def azp(problem, frame, graph, columns, seed):
    zones = problem.zone_counts[0]
    return AZP(frame, graph, columns, zones, random_state=seed, objective_func=SumOfSquares())


def skater(problem, frame, graph, columns, seed):
    squared = {"dissimilarity": lambda a, b=None: euclidean_distances(a, b, squared=True)}
    return Skater(frame, graph, columns, problem.zone_counts[0], spanning_forest_kwds=squared)


def max_p(problem, frame, graph, columns, seed):
    # Construction decides the count, so the time goes there and not to annealing.
    least = problem.loads[0].minimum
    return MaxPHeuristic(frame, graph, columns, "load", least, max_iterations_sa=1)


def standing(problem, plan):
    """Less is better."""
    return -zone_count(plan) if problem.most_zones else heterogeneity(problem, plan)


def restarted(peer, problem, seed, seconds, answers):
    warnings.simplefilter("ignore")
    columns = [f"trait{n}" for n in range(problem.inputs["similar"].shape[1])]
    frame = pd.DataFrame(problem.inputs["similar"], columns=columns).assign(load=problem.load)
    indptr, indices, _ = problem.adjacency
    graph = W(dict(enumerate(part.tolist() for part in np.split(indices, indptr[1:-1]))))
    np.random.seed(seed)
    began, run = time.perf_counter(), 0
    with threadpool_limits(1):
        while time.perf_counter() - began < seconds:
            run += 1
            model = peer(problem, frame, graph, columns, 1000 * seed + run)
            model.solve()
            plan = np.unique(model.labels_, return_inverse=True)[1]
            if not breaches(problem, plan):
                answers.append((standing(problem, plan), time.perf_counter() - began))


def peer_result(peer, problem, seed, seconds):
    with multiprocessing.Manager() as manager:
        answers = manager.list()
        arguments = (peer, problem, seed, seconds, answers)
        process = multiprocessing.Process(target=restarted, args=arguments)
        process.start()
        process.join(_OVERRUN * seconds)
        process.kill()
        process.join()
        return (min(answers)[0], answers[-1][1]) if answers else (np.inf, _OVERRUN * seconds)


def cell(results):
    value, seconds = (statistics.median(part) for part in zip(*results, strict=True))
    return f"{'none' if np.isinf(value) else format(abs(value), '.5g')} ({seconds:.0f} s)"


def race(territory, criteria, peers, options):
    problem = build_problem(territory, Spec.of(criteria))
    ours = []
    for seed in range(options.seeds):
        budget = {"seed": seed, "time_limit": options.seconds, "workers": 1}
        result = districting.partition(territory, **criteria, **budget)
        ours.append((standing(problem, result.scored[0].labels), result.record.search_seconds))
    theirs = [
        [peer_result(peer, problem, seed, options.seconds) for seed in range(options.seeds)]
        for peer in peers
    ]
    return [cell(results) for results in (ours, *theirs)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    alike, most = [], []
    for name, territory, columns, load, counts, minima in instances(options.shared):
        common = {"similar": columns, "objectives": "heterogeneity"}
        for zones in counts:
            criteria = {"zones": zones, "min_size": 1, **common}
            alike.append([name, zones, *race(territory, criteria, (azp, skater), options)])
        for least in minima:
            criteria = {"zones": "max", "balance": load, "min_size": least, **common}
            most.append([name, f"{least:,}", *race(territory, criteria, (max_p,), options)])
    print("Heterogeneity (less is better), median of the seeds")
    print_table(["territory", "zones", "moea", "AZP", "SKATER"], alike)
    print("\nZones (more is better), median of the seeds")
    print_table(["territory", "least load", "moea", "max-p"], most)


if __name__ == "__main__":
    main()
