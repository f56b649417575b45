"""The valid plans that no other beats, thinned to as many as the user wants."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from districting.api.recommendation import recommend
from districting.arrays import Floats, Ints
from districting.build.numbering import renumbered
from districting.errors import listing
from districting.model.front import non_dominated_within, thinned
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan, breaches, costs, score_plan
from districting.model.solver import Outcome
from districting.model.zones import zone_count
from districting.notes import Note

# Each holds a few arrays the size of the graph.
_MOST_THREADS = 8


class Choice(NamedTuple):
    plans: list[ScoredPlan]
    recommended: ScoredPlan
    why: str
    notes: list[Note]


def best_plans(
    problem: Problem, outcome: Outcome, most: int, named: Sequence[str] = (), workers: int = 1
) -> Choice | None:
    """Up to `most` valid plans, with a front for each number of zones. None if none is valid."""
    # A user's own function may care which zone has which number.
    opaque = problem.start is None and not all(goal.term for goal in problem.objectives)

    def if_valid(plan: Ints) -> Ints | None:
        if breaches(problem, plan):
            return None
        numbered = renumbered(problem, plan)
        if opaque and not np.allclose(costs(problem, plan), costs(problem, numbered), 1e-9, 0):
            return plan
        # Other numbers mean another `moved`, which a requirement may bound from below.
        return plan if problem.requirements and breaches(problem, numbered) else numbered

    with ThreadPoolExecutor(min(workers, _MOST_THREADS)) as pool:
        valid = [plan for plan in pool.map(if_valid, outcome.plans) if plan is not None]
        if not valid:
            return None
        if problem.most_zones:
            greatest = max(map(zone_count, valid))
            valid = [plan for plan in valid if zone_count(plan) == greatest]
        table = np.array(list(pool.map(partial(costs, problem), valid)))
        counts = np.array([zone_count(plan) for plan in valid])
        rows = non_dominated_within(table, counts)
        rows = rows[np.lexsort((*table[rows].T[::-1], counts[rows]))]
        place, why = recommend(problem.objectives, table[rows], named)
        kept = rows[_thinned_by_count(table[rows], counts[rows], most, place)].tolist()
        names = [f"plan_{number + 1}" for number in range(len(kept))]
        plans = list(pool.map(partial(score_plan, problem), [valid[row] for row in kept], names))
    notes = list(_absent_counts(problem, counts, counts[kept], most))
    return Choice(plans, plans[kept.index(rows[place])], why, notes)


def _thinned_by_count(table: Floats, counts: Ints, most: int, recommended: int) -> Ints:
    """The numbers of zones take turns, the recommended plan's first, until `most` are taken."""
    turn = np.arange(len(counts)) - np.searchsorted(counts, counts)
    taken = counts[np.lexsort((counts != counts[recommended], turn))[:most]]
    kept = []
    for count, share in zip(*np.unique(taken, return_counts=True), strict=True):
        rows = np.flatnonzero(counts == count)
        favourite = recommended - rows[0] if count == counts[recommended] else None
        kept.append(rows[thinned(table[rows], share, favourite)])
    return np.concatenate(kept)


def _absent_counts(problem: Problem, found: Ints, kept: Ints, most: int) -> Iterator[Note]:
    if not problem.most_zones and len(absent := np.setdiff1d(problem.zone_counts, found)):
        yield Note("zones", f"No valid plan was found with {listing(absent)} zones.")
    if len(absent := np.setdiff1d(found, kept)):
        yield Note("zones", f"--plans {most} leaves out the plans with {listing(absent)} zones.")
