"""A search that found nothing valid: how close it came."""

from dataclasses import replace

import numpy as np
import pandas as pd

from districting.arrays import Ints
from districting.display.phrases import percent, rounded_up
from districting.errors import NoValidPlanError
from districting.model.problem import Problem
from districting.model.scorer import Breach, breaches, zone_loads
from districting.model.solver import Outcome
from districting.model.zones import zone_count
from districting.naming import counted, option
from districting.scores.people.deviation import deviation
from districting.territory.core import Territory


def _advice(looser: str) -> str:
    return f"Try a longer {option('time_limit')}, another {option('seed')} or {looser}."


def failure_of(
    territory: Territory, problem: Problem, outcome: Outcome, interrupted: bool
) -> NoValidPlanError:
    opening = (
        f"{'Stopped early. ' * interrupted}The search found no valid plan in "
        f"{outcome.seconds:.1f} s ({counted(outcome.generations, 'generation')}), though one "
        "may exist."
    )
    if not outcome.plans:
        return NoValidPlanError(f"{opening} {_advice('looser criteria')}")

    if problem.siting is not None:
        problem, plan = problem.resolved(outcome.plans[0])
        outcome = replace(outcome, plans=[plan])

    def distance(miss: tuple[Ints, tuple[Breach, ...]]) -> tuple[int, float]:
        return sum(breach.constraint != "size" for breach in miss[1]), _excess(problem, miss[0])

    plan, faults = min(((plan, breaches(problem, plan)) for plan in outcome.plans), key=distance)
    problem = problem.at(zone_count(plan))
    error = NoValidPlanError(f"{opening} {_how_close(problem, plan, faults)}")
    specs = problem.zone_specs
    error.closest = pd.DataFrame({"zone": np.array(specs.numbers)[plan] if specs else plan + 1})
    if specs and specs.names != tuple(map(str, specs.numbers)):
        error.closest["zone_name"] = np.array(specs.names, dtype=object)[plan]
    error.closest.insert(0, territory.id_column, territory.ids, allow_duplicates=True)
    return error


def _excess(problem: Problem, plan: Ints) -> float:
    bounds = problem.bounds(zone_count(plan))
    return float((bounds.excess(zone_loads(problem, plan)) / bounds.target.mean(axis=0)).max())


def _how_close(problem: Problem, plan: Ints, faults: tuple[Breach, ...]) -> str:
    reached = deviation(problem, plan)
    looser = "looser criteria"
    if all(fault.constraint == "size" for fault in faults) and _tolerance_is_all(problem):
        looser = f"{option('tolerance', percent(rounded_up(reached)))}, which that plan meets"
    elif {fault.constraint for fault in faults} <= {"require", "share"}:
        looser = "a bound that this plan meets"
    lines = [
        f"The closest has a deviation of {100 * reached:.3g}%, and fails like this:",
        *(f"  {fault.message}." for fault in faults),
        _advice(looser),
    ]
    return "\n".join(lines)


def _tolerance_is_all(problem: Problem) -> bool:
    """Whether one tolerance is the only bound on size."""
    load, *others = problem.loads
    if others or load.tolerance is None or load.minimum or load.maximum:
        return False
    target, lower, upper = problem.bounds(problem.zone_counts[0])
    return np.array_equal(load.limits(target), (lower, upper))
