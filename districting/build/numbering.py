"""Which zone of a plan gets which number, where the criteria leave a choice."""

import numpy as np

from districting.arrays import Ints
from districting.model import travel
from districting.model.pairing import best_matching
from districting.model.problem import Problem
from districting.model.zones import zone_count


def _kinds(problem: Problem, zones: int) -> Ints:
    """Zones of one kind have the same bounds and locks, and can swap numbers."""
    if problem.roster is None:
        return np.zeros(zones, dtype=np.intp)
    if travel.is_given(problem):
        return np.arange(zones)
    facts = np.column_stack([*problem.roster.bounds, problem.roster.homes])
    banned = np.zeros((1, zones), dtype=bool) if problem.locks is None else problem.locks.banned
    kinds: dict[bytes, int] = {}
    keys = (a.tobytes() + b.tobytes() for a, b in zip(facts, np.packbits(banned, 0).T, strict=True))
    return np.array([kinds.setdefault(key, len(kinds)) for key in keys])


def renumbered(problem: Problem, plan: Ints) -> Ints:
    """Zones take the start's numbers where that moves least, and else follow the input's order."""
    zones = zone_count(plan)
    problem = problem.at(zones)
    kind, number = _kinds(problem, zones), np.full(zones, -1)
    if problem.start is not None:
        stays = (problem.start >= 0) & (kind[plan] == kind[problem.start])
        number = best_matching(
            plan[stays], problem.start[stays], problem.load[stays], (zones, zones)
        )
    first_unit = np.full(zones, len(plan))
    np.minimum.at(first_unit, plan, np.arange(len(plan)))
    waiting, free = np.flatnonzero(number < 0), np.setdiff1d(np.arange(zones), number)
    waiting = waiting[np.lexsort((first_unit[waiting], kind[waiting]))]
    number[waiting] = free[np.argsort(kind[free], kind="stable")]
    return number.astype(np.int32)[plan]
