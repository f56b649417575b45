"""A valid plan for each chain to start from, found by the search."""

from dataclasses import replace
from functools import partial

import numpy as np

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


def _cut_cost(costs: Floats, problem: Problem, plan: Ints) -> float:
    return float(costs[is_cut(problem.edges, plan)].sum())


def _own_way(problem: Problem, seed: int) -> Problem:
    """With costs of its own on the edges, so that searches with one best plan still differ."""
    costs = np.random.default_rng(seed).exponential(size=len(problem.edges)) + 0.01
    goal = Objective("random-cut", partial(_cut_cost, costs), term=lambda _: CutSum(costs))
    bound = any(each.goal.option == "start" for each in problem.requirements)
    return replace(problem, objectives=(goal,), start=problem.start if bound else None)


def find_starts(target: Target, chains: int, budget: Budget) -> tuple[list[Ints], Outcome]:
    """Fewer where the search finds no more, and the last search's outcome."""
    problem, level = target.problem, 0
    tries = (*_QUICK, *_THOROUGH)
    starts: list[Ints] = []
    outcome = Outcome([], 0, 0.0)
    for seed in np.random.SeedSequence(budget.seed).generate_state(chains).tolist():
        found = None
        while found is None and level < len(tries) and not budget.stop[0]:
            effort = replace(budget, seed=seed, generations=tries[level], steps=None)
            if level < len(_QUICK):
                quick = replace(effort, time_limit=None)
                outcome = moea.solve(_own_way(problem, seed), quick, islands=1, population=2)
            else:
                outcome = moea.solve(problem, effort)
            valid = (plan for plan in outcome.plans if not breaches(problem, plan))
            found = next(filter(target.is_connected, valid), None)
            level += found is None
        if found is None:
            break
        starts.append(found.astype(np.int32))
    return starts, outcome
