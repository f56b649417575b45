"""Where on the front an offspring is sent: its own prices and its own tolerance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats
from districting.kernels.instance import CUT_EDGES, Instance, narrowed
from districting.kernels.state import Rules
from districting.search.operators.member import Member, costs_of, violations_of
from districting.search.operators.tolerances import draw_tolerances

# Before any plan is known, moving this share of the load weighs as much as all cut edges.
_FIRST_MOVED = 0.01
# The share of offspring that target a score which only quotas can steer.
_TARGETING = 0.35
# The share that serve one objective alone, with all the room that sizes allow.
_AT_AN_END = 0.35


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
    # Whether it is to build on the best plan of the whole run, and not only of its island.
    from_archive: bool = False
    # Which window of sizes is to meet a bound on `range` or `ratio`: see `Balance.window`.
    place: float = 0.5

    def weights(self, instance: Instance, zones: int) -> Floats:
        weights = instance.weights(self.prices, zones)
        weights[CUT_EDGES] += self.regularisation / np.sqrt((len(instance.level.ends) + 1) * zones)
        return weights

    def rules(self, instance: Instance, zones: int) -> Rules:
        rules = instance.rules(zones, self.place)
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


def _prices(
    instance: Instance, known: Sequence[Member], count: int, rng: np.random.Generator
) -> Floats:
    shares = np.exp(1.5 * rng.standard_normal((count, len(instance.terms))))
    shares *= [
        bool(score.shares or not score.parts or score.parts[0][1] is not None)
        for score in instance.objectives
    ]
    shares /= shares.sum(axis=1, keepdims=True).clip(min=1e-300)
    if not known:
        return shares * [
            (goal.option == "start") / _FIRST_MOVED for goal in instance.problem.objectives
        ]
    costs = costs_of(known)
    scale = np.fmax(np.ptp(costs, axis=0), 0.05 * np.abs(costs).max(axis=0))
    return shares / np.where(scale > 0, scale, 1.0)


def draw_scalarisations(
    instance: Instance, known: Sequence[Member], count: int, rng: np.random.Generator
) -> list[Scalarisation]:
    """Random scalarisations, scaled to the best plans known."""
    prices = _prices(instance, known, count, rng)
    tolerances = draw_tolerances(instance, known, count, rng)
    leeway = np.where(rng.random(count) < 0.5, 1.0, 4.0 ** rng.random(count))
    if not known or not instance.weights(np.ones(len(instance.terms)), known[0].zones).any():
        regularisation = np.ones(count)
    elif CUT_EDGES in instance.places:
        regularisation = np.zeros(count)
    else:
        regularisation = np.where(rng.random(count) < 0.5, 1e-6, 1e-3 ** rng.random(count))
    targeted, from_archive = np.full(count, -1), np.zeros(count, dtype=bool)
    scores = instance.objectives
    ends = [n for n, score in enumerate(scores) if not (score.shares or score.goal.is_balance)]
    if known and ends and len(scores) > 1:
        rows = np.flatnonzero(rng.random(count) < _AT_AN_END)
        # The others only break ties.
        prices[rows] *= np.where(
            np.arange(len(scores)) == rng.choice(ends, (len(rows), 1)), 1, 1e-3
        )
        tolerances[rows], from_archive[rows] = np.inf, rng.random(len(rows)) < 0.5
    if known and (steered := [n for n, score in enumerate(scores) if score.shares]):
        rows = np.flatnonzero(rng.random(count) < _TARGETING)
        targeted[rows] = rng.choice(steered, len(rows))
        # Most of them start from the best there is, and with all the room that sizes allow.
        rows = rows[rng.random(len(rows)) < 0.7]
        prices[rows, targeted[rows]] = 1e6 * (1 + prices[rows, targeted[rows]])
        tolerances[rows] = np.inf
    parents = tolerances * leeway
    return list(
        map(
            Scalarisation,
            prices,
            regularisation,
            tolerances,
            parents,
            targeted.tolist(),
            from_archive.tolist(),
        )
    )
