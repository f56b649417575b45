"""Where on the front an offspring is sent: its own prices and its own tolerance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.instance import CUT_EDGES, Instance, narrowed
from districting.kernels.state import Rules
from districting.search.operators.member import Member, costs_of, violations_of


class Scalarisation(NamedTuple):
    # Per objective, the price of one natural unit.
    prices: Floats
    # The price of a typical plan's cut edges. It gives plateaus, as in `spread`, a slope.
    regularisation: float
    # The deviation that the offspring must reach, and the most that its parent may have.
    tolerance: float
    parent_tolerance: float
    # The objective that quotas are to take a step further, or -1.
    targeted: int = -1
    # The plan of the archive that it is to build on, in place of one of its island's.
    anchor: Member | None = None
    # Which window of sizes is to meet a bound on `range` or `ratio`: see `Balance.window`.
    place: float = 0.5
    # An objective and the most that it may cost, as `--require` would have it.
    bound: tuple[int, float] | None = None
    # The plans that it must be `--apart` from.
    rivals: tuple[Ints, ...] = ()
    # The costs of the valid plans known, which tell whether a relaxed plan is worth finishing.
    front: Floats | None = None
    # The objectives that it takes no heed of, even to break ties.
    ignored: tuple[int, ...] = ()

    def weights(self, instance: Instance, zones: int) -> Floats:
        weights = instance.weights(self.prices, zones)
        weights[CUT_EDGES] += self.regularisation / instance.usual_cut(zones)
        return weights

    def rules(self, instance: Instance, zones: int) -> Rules:
        rules = instance.rules(zones, self.place)
        if self.bound:
            score, most = instance.at(zones).objectives[self.bound[0]], self.bound[1]
            span = (-most, np.inf) if score.goal.maximise else (-np.inf, most)
            rules = rules._replace(caps=np.vstack([rules.caps, *score.caps(zones, *span)]))
        if self.tolerance == np.inf:
            return rules
        target = rules.target[:, 0]
        return narrowed(rules, target * (1 - self.tolerance), target * (1 + self.tolerance))


def best_for(scalarisations: Sequence[Scalarisation], members: Sequence[Member]) -> list[Member]:
    """The member that suits each scalarisation best."""
    costs, violations = costs_of(members), violations_of(members)
    deviations = np.array([member.deviation for member in members])
    orders = (
        np.lexsort(
            (
                costs @ scalarisation.prices,
                deviations.clip(min=scalarisation.parent_tolerance),
                violations,
            )
        )
        for scalarisation in scalarisations
    )
    return [members[order[0]] for order in orders]
