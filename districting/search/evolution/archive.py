"""The best plans of the whole run."""

from collections.abc import Sequence

import numpy as np

from districting.kernels.instance import Instance
from districting.kernels.level import LOAD
from districting.model.front import non_dominated
from districting.model.overlap import within
from districting.search.operators.member import Member, costs_of

_NODES_HELD = 15_000_000
# Alternatives are also kept this many times as far apart, in case the best plan shifts.
_RESERVE = 1.5


def _kept(instance: Instance, members: list[Member], most: int) -> list[Member]:
    preference, costs = instance.preference, costs_of(members)
    rows = non_dominated(costs)
    if len(rows) > most * 5 // 4:
        rows = rows[preference.thinned(costs[rows], most)]
    if apart := instance.problem.apart:
        plans, load = [each.plan for each in members], instance.level.node_weights[:, LOAD]
        favourite = int(rows[preference.favourite(costs[rows])])
        for share in (apart.share, _RESERVE * apart.share):
            too_near = within(plans, load, share)
            rows = np.union1d(
                rows, preference.alternatives(costs, favourite, apart.sought + 1, too_near)
            )
    return [members[row] for row in rows]


def updated(instance: Instance, archive: Sequence[Member], found: Sequence[Member]) -> list[Member]:
    """The front of valid plans for each number of zones or, failing those, the nearest miss."""
    problem, everything = instance.problem, [*archive, *found]
    valid = [member for member in everything if member.violation == 0]
    if not valid:
        return sorted(everything, key=lambda member: member.violation)[:1]
    counts = sorted({member.zones for member in valid})[-1 if problem.most_zones else 0 :]
    most = max(int(np.clip(_NODES_HELD // len(problem), 20, 1000)) // len(counts), 10)
    by_count = ([member for member in valid if member.zones == zones] for zones in counts)
    return [member for members in by_count for member in _kept(instance, members, most)]
