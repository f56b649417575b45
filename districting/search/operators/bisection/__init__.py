"""Operators for exact balance and few splits at once.

Whole areas all but never add up to an exact load, so each zone after the first costs a split. These
operators spend no more: they halve a region again and again, each time through one area, the hinge.
"""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.search.operators.areas import dearness_of, effort_scale
from districting.search.operators.areas.area_graph import grounds
from districting.search.operators.bisection.draft import BisectedDraft
from districting.search.operators.member import Member, assess
from districting.search.operators.steering import steered
from districting.search.operators.task import Breeder, OffspringTask, Variation
from districting.search.operators.tight_balance.precomputed import ground_of

# The share of new plans that are drawn by halving, and the most of other offspring.
_FOUNDED, _REWORKED = 0.25, 0.85
# Work for the root of nodes × zones.
_EFFORT = 4_000


def breed(
    inner: Breeder, instance: Instance, recipe: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    kinds, parent, zones = grounds(instance), recipe.parent, recipe.zones
    if not kinds or zones < 2 or recipe.variation is Variation.START or recipe.aim.pressed >= 0:
        return inner(instance, recipe, stop)
    grain, rules = ground_of(instance).grain, recipe.aim.rules(instance, zones)
    column = grain.narrowest(rules.lower, rules.upper)
    if column is None:
        return inner(instance, recipe, stop)
    # The inner operators draw from the plain seed.
    rng = np.random.default_rng((recipe.seed, 1))
    ground = kinds[int(rng.integers(len(kinds)))]

    def draft_of(member: Member) -> BisectedDraft:
        exact = grain.rounded(steered(instance, rules, recipe))
        weights = recipe.aim.weights(instance, zones)
        return BisectedDraft(instance, ground, exact, weights, member.plan, column, rng, stop)

    is_new = recipe.variation is Variation.GROWTH
    if parent and parent.zones == zones and not (is_new or parent.violation):
        if rng.random() >= _REWORKED * dearness_of(instance, ground, recipe, parent):
            return inner(instance, recipe, stop)
        draft = draft_of(parent)
        draft.reshape(int(_EFFORT * effort_scale(parent)))
        return assess(instance, draft.plan[None], zones), draft.work

    members, work = inner(instance, recipe, stop)
    if rng.random() < _FOUNDED:
        draft = draft_of(members[0])
        draft.found()
        work += draft.work
        if draft.plan is not members[0].plan:
            drawn = assess(instance, draft.plan[None], zones)
            members = members + drawn if drawn[0].violation else drawn + members
    return members, work
