"""Who survives on an island."""

from collections.abc import Sequence

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.model.ranking import best_first
from districting.search.operators.member import Member, costs_of, violations_of
from districting.search.operators.tight_balance.selection import RELAXED

# Of more edges than this, an even sample.
_EDGES_COMPARED = 200_000


class Population:
    """Two plans are as far apart as the number of edges that only one of them cuts."""

    def __init__(self, instance: Instance, members: Sequence[Member], size: int) -> None:
        ends = instance.level.ends[:: 1 + len(instance.level.ends) // _EDGES_COMPARED]
        self._ends, self._size = ends.T.astype(np.intp, order="C"), size
        self.members = list(members)
        self._cuts = [self._cut(member) for member in members]

    def _cut(self, member: Member) -> Ints:
        return np.packbits(np.not_equal(*member.plan.take(self._ends)))

    def ranked(self) -> list[Member]:
        return [self.members[row] for row in self._ranking()]

    def _ranking(self) -> Ints:
        violations = violations_of(self.members)
        return best_first(costs_of(self.members), np.where(violations > RELAXED, violations, 0.0))

    def offer(self, child: Member) -> bool:
        """A child displaces the nearest member that it matches or beats, or else NSGA-II's last.

        A copy of a member is turned away. True if no member is as good.
        """
        cut, leaver, novel = self._cut(child), None, True
        if self.members:
            costs, violations = costs_of(self.members), violations_of(self.members)
            level = violations == child.violation
            beaten = (violations > child.violation) | level & (costs >= child.costs).all(axis=1)
            as_good = (violations < child.violation) | level & (costs <= child.costs).all(axis=1)
            distance = np.bitwise_count(np.array(self._cuts) ^ cut).sum(axis=1)
            if (as_good & (distance == 0)).any():
                return False
            novel = not as_good.any()
            if beaten.any():
                leaver = int(np.where(beaten, distance, np.inf).argmin())
        self.members.append(child)
        self._cuts.append(cut)
        if len(self.members) > self._size:
            leaver = int(self._ranking()[-1]) if leaver is None else leaver
            del self.members[leaver], self._cuts[leaver]
        return novel
