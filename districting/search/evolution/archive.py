"""The best plans of the whole run."""

from collections.abc import Sequence

import numpy as np

from districting.model.front import non_dominated, thinned
from districting.model.problem import Problem
from districting.search.operators.member import Member, costs_of

_NODES_HELD = 20_000_000


def _front(members: list[Member], most: int) -> list[Member]:
    front = [members[row] for row in non_dominated(costs_of(members))]
    if len(front) <= most * 5 // 4:
        return front
    return [front[row] for row in thinned(costs_of(front), most)]


def updated(problem: Problem, archive: Sequence[Member], found: Sequence[Member]) -> list[Member]:
    """The front of valid plans for each number of zones or, failing those, the nearest miss."""
    everything = [*archive, *found]
    valid = [member for member in everything if member.violation == 0]
    if not valid:
        return sorted(everything, key=lambda member: member.violation)[:1]
    counts = sorted({member.zones for member in valid})[-1 if problem.most_zones else 0 :]
    most = max(int(np.clip(_NODES_HELD // len(problem), 60, 1000)) // len(counts), 10)
    by_count = ([member for member in valid if member.zones == zones] for zones in counts)
    return [member for members in by_count for member in _front(members, most)]
