import numpy as np

from districting.api.algorithms import solver
from districting.model.scorer import breaches, costs
from districting.model.solver import Budget


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(title, *columns):
    print(f"\n{title}\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def cuts(algorithm, problem, runs, **parameters):
    """The cut of each seed's run, at the algorithm's own stopping rule."""
    solve, found = solver(algorithm, parameters), []
    for seed in range(runs):
        outcome = solve(problem, Budget(seed=seed, workers=1))
        (plan,) = outcome.plans
        assert not breaches(problem, plan) and outcome.details["repaired_outputs"] == 0
        found.append(costs(problem, plan)[0])
    return np.array(found)
