"""One offspring, by the operators that its problem calls for. A pure function of its recipe."""

import time
from functools import partial

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.search.operators import areas, bisection, tight_balance
from districting.search.operators.annealed import annealed
from districting.search.operators.climb import climb
from districting.search.operators.member import Member
from districting.search.operators.task import Offspring, OffspringTask, Variation

_compiled_search = partial(
    bisection.breed, partial(tight_balance.breed, partial(areas.breed, annealed))
)


def breed(instance: Instance, recipe: OffspringTask, stop: Ints) -> Offspring:
    instance, parent = instance.at(recipe.zones), recipe.parent
    scores = (*instance.objectives, *(score for _, score in instance.required))
    # Quotas bring a gap near 0, and climbing on the score itself finishes the work.
    finishing = recipe.aim.pressed >= 0 and scores[recipe.aim.pressed].goal.absolute
    if all(score.parts for score in scores) and not (finishing and recipe.seed % 2):
        return Offspring(*_compiled_search(instance, recipe, stop), time.time())

    def can_climb(member: Member) -> bool:
        return not instance.measure(member.plan[None], member.zones).violations[0]

    # The kernels, blind to a user's function, would undo what earlier climbs have gained.
    mutating = recipe.variation is Variation.MUTATION
    if mutating and parent and parent.zones == recipe.zones and can_climb(parent):
        members, work = [parent], 0
    else:
        members, work = _compiled_search(instance, recipe, stop)
    if not can_climb(members[0]):
        return Offspring(members, work, time.time())
    climbed, more_work = climb(instance, members[0], recipe.aim, recipe.seed, stop)
    return Offspring(climbed + members[1:], work + more_work, time.time())
