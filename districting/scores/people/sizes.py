"""What the scores share that compare the zones of the whole territory, seat for seat."""

from collections.abc import Callable
from typing import Any

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import FAR, Objective, Problem, Wording, ZoneFacts
from districting.model.terms import Balance
from districting.model.zones import zone_count, zone_sums


def forced_sizes(problem: Problem, zones: int) -> tuple[float, float]:
    """In every plan some zone is at most this small, and some at least this large; 1 is even.

    A region's zones have its mean among them, and some zone holds the heaviest unit.
    """
    facts, target = problem.facts(zones), problem.bounds(zones).target[:, 0]
    means = facts.per_size(target) if facts.size is None else np.ones(zones)
    share = 1 / zones if facts.size is None else facts.size.max() / facts.size.sum()
    heaviest = problem.load.max() / (share * problem.loads[0].total or 1.0)
    # What the largest zone has beyond its share, the others lack.
    rest = (1 - heaviest / zones) / (1 - 1 / zones) if facts.size is None and zones > 1 else 1.0
    return float(min(means.min(), rest)), float(max(means.max(), heaviest))


def size_score(
    name: str,
    of_ends: Callable[[Any, Any], Any],
    smallest: Callable[[float, float, float], tuple[float, float]],
    largest: Callable[[float, float], float],
    wording: Wording,
    given: Callable[[Problem], bool] = lambda problem: True,
) -> Objective:
    """`of_ends` takes the smallest and the largest zone, each over its ideal.

    Where the score is at most `most`, and `low` and `high` are the `forced_sizes`, windows begin
    between the ends of `smallest(most, low, high)`. One that begins at `least` reaches to
    `largest(most, least)`.
    """

    def of_loads(loads: Floats, facts: ZoneFacts) -> Floats:
        sizes = facts.per_size(loads)
        with np.errstate(divide="ignore"):
            return of_ends(sizes.min(axis=-1), sizes.max(axis=-1))

    def measure(problem: Problem, plan: Ints) -> float:
        return float(of_loads(zone_sums(plan, problem.load), problem.facts(zone_count(plan))))

    def term(problem: Problem) -> Balance:
        def function(surplus: Floats, target: Floats) -> Floats:
            loads = (surplus + target).clip(min=0)
            return of_loads(loads, problem.facts(len(target))).clip(max=FAR)

        def window(zones: int, most: float, place: float) -> tuple[Floats, Floats]:
            first, last = smallest(most, *forced_sizes(problem, zones))
            least = first + place * max(last - first, 0.0)
            size = problem.facts(zones).size
            ideal = np.ones(zones) if size is None else size
            ideal = ideal * problem.loads[0].total / ideal.sum()
            return least * ideal, largest(most, least) * ideal

        return Balance(function, window=window)

    def limits(problem: Problem, zones: int) -> tuple[float, float]:
        low, high = np.array(forced_sizes(problem, zones))
        return min(float(of_ends(max(low, 1 / FAR), high)), FAR) * (1 - 1e-9), np.inf

    return Objective(
        name,
        measure,
        term=term,
        of_loads=of_loads,
        is_balance=True,
        limits=limits,
        given=given,
        yields_name=True,
        wording=wording,
    )
