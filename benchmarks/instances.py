"""What the benchmarks of the search share: their problems, and a timed run of `moea`."""

import argparse
import csv
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np

import districting
from districting.build import build_problem
from districting.model.scorer import breaches, costs
from districting.model.solver import Budget
from districting.search import moea
from districting.spec import Spec


def command_line(description, seeds=3):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seeds", type=int, default=seeds)
    parser.add_argument("--workers", type=int, default=2)
    return parser


@cache
def territory(path):
    return districting.read(path)


def problem_of(path, zones, **criteria):
    wishes = Spec.of({"zones": int(zones), "balance": "TOTPOP"} | criteria)
    return build_problem(territory(path), wishes)


def records(shared):
    with (shared / "graphs" / "records.csv").open() as file:
        return list(csv.DictReader(file))


def graph_problem(shared, graph, zones, tolerance, objectives="cut-edges"):
    path = shared / "graphs" / f"{graph}.json"
    return problem_of(path, zones, tolerance=float(tolerance), objectives=objectives)


def search(problem, budget, until=lambda front: False):
    """The plain scorer's costs of the valid plans, and the outcome. Ends early on `until`."""
    record = moea.record

    def watched(history, *rest):
        record(history, *rest)
        budget.stop[0] |= bool(history and until(history[-1][1]))

    with mock.patch.object(moea, "record", watched):
        outcome = moea.solve(problem, budget)
    valid = [costs(problem, plan) for plan in outcome.plans if not breaches(problem, plan)]
    return np.reshape(valid, (-1, len(problem.objectives))), outcome


def moea_cuts(problem, seconds, seed, workers, stop_at=None):
    """Like the functions of `peers`: each improvement, as seconds and cut edges."""
    budget = Budget(seed=seed, time_limit=seconds, workers=workers)
    front, outcome = search(problem, budget, lambda front: front[0, 0] <= (stop_at or -1))
    history = [(at, known[0, 0]) for at, known in outcome.history]
    assert front.ravel().tolist() == [cut for _, cut in history[-1:]]
    return history


def first_time(history, wanted):
    return min((at for at, found in history if wanted(found)), default=np.inf)


def shown(value, form=",.0f"):
    return format(value, form) if np.isfinite(value) else "none"
