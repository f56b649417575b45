"""A valid plan for each chain to start from, found by the search."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.ensemble.target import Target
from districting.model.problem import Objective, Problem
from districting.model.scorer import breaches
from districting.model.solver import Budget, Outcome
from districting.model.terms import CutSum
from districting.model.zones import is_cut
from districting.search import moea

# Generations for each try: first of a small search, and then of the one that `run` does.
_QUICK, _THOROUGH = (1, 3, 12), (2, 8, None)
# Further searches, for when two find the same plan.
_SPARE = 4


def _cut_cost(costs: Floats, problem: Problem, plan: Ints) -> float:
    return float(costs[is_cut(problem.edges, plan)].sum())


def _own_way(problem: Problem, seed: int) -> Problem:
    """With costs of its own on the edges, so that searches with one best plan still differ."""
    costs = np.random.default_rng(seed).exponential(size=len(problem.edges)) + 0.01
    goal = Objective("random-cut", partial(_cut_cost, costs), term=lambda _: CutSum(costs))
    bound = any(each.goal.option == "start" for each in problem.requirements)
    return replace(problem, objectives=(goal,), start=problem.start if bound else None)


def _searched(problem: Problem, budget: Budget, level: int) -> Outcome:
    effort = replace(budget, generations=(*_QUICK, *_THOROUGH)[level], steps=None)
    if level >= len(_QUICK):
        return moea.solve(problem, effort)
    quick = replace(effort, time_limit=None)
    return moea.solve(_own_way(problem, budget.seed), quick, islands=1, population=2)


def find_starts(target: Target, chains: int, budget: Budget) -> tuple[list[Ints], Outcome]:
    """Plans that differ, fewer where the search finds no more, and the last search's outcome."""
    problem, level = target.problem, 0
    starts: dict[bytes, Ints] = {}
    outcome = Outcome([], 0, 0.0)
    for seed in np.random.SeedSequence(budget.seed).generate_state(chains + _SPARE).tolist():
        found: list[Ints] = []
        while not found and level < len(_QUICK + _THOROUGH) and not budget.stop[0]:
            outcome = _searched(problem, replace(budget, seed=seed), level)
            valid = (plan for plan in outcome.plans if not breaches(problem, plan))
            found = list(filter(target.is_connected, valid))
            level += not found
        by_units = {pd.factorize(plan)[0].tobytes(): plan for plan in found}
        if new := next((key for key in by_units if key not in starts), None):
            starts[new] = by_units[new].astype(np.int32)
        if len(starts) == chains:
            break
    return list(starts.values()), outcome
