"""One offspring, by the operators that its problem calls for. A pure function of its task."""

import time
from functools import partial

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.search.operators import areas, bisection, blocks, subproblem, tight_balance
from districting.search.operators.annealed import annealed
from districting.search.operators.climb import climb
from districting.search.operators.member import Member
from districting.search.operators.steering import with_window
from districting.search.operators.task import Offspring, OffspringTask, Variation

_by_units = partial(
    bisection.make_offspring,
    partial(tight_balance.make_offspring, partial(areas.make_offspring, annealed)),
)
_compiled_search = partial(
    subproblem.make_offspring,
    partial(blocks.make_offspring, _by_units, partial(tight_balance.make_offspring, annealed)),
)


def make_offspring(instance: Instance, task: OffspringTask, stop: Ints) -> Offspring:
    instance, parent = instance.at(task.zones), task.parent
    task = with_window(instance, task)
    scores = (*instance.objectives, *(score for _, score in instance.required))
    # Quotas bring a gap near 0, and climbing on the score itself finishes the work.
    finishing = (
        task.scalarisation.targeted >= 0 and scores[task.scalarisation.targeted].goal.absolute
    )
    if all(score.parts for score in scores) and not (finishing and task.seed % 2):
        return Offspring(*_compiled_search(instance, task, stop), time.time())

    def can_climb(member: Member) -> bool:
        return not instance.measure(member.plan[None], member.zones).violations[0]

    # The kernels, blind to a user's function, would undo what earlier climbs have gained.
    mutating = task.variation is Variation.MUTATION
    if mutating and parent and parent.zones == task.zones and can_climb(parent):
        members, work = [parent], 0
    else:
        members, work = _compiled_search(instance, task, stop)
    if not can_climb(members[0]):
        return Offspring(members, work, time.time())
    climbed, more_work = climb(instance, members[0], task.scalarisation, task.seed, stop)
    return Offspring(climbed + members[1:], work + more_work, time.time())
