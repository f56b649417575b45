"""An offspring that must differ from some other plans, as `--apart` asks."""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD, Level
from districting.kernels.state import Rules
from districting.kernels.terms import LABEL
from districting.model.overlap import closest_pairing
from districting.search.operators.member import Member


def held_apart(
    instance: Instance, rules: Rules, rivals: tuple[Ints, ...], plan: Ints
) -> tuple[Level, Rules]:
    """With caps on the load that stays where the nearest rivals have it, zones paired as now."""
    assert instance.problem.apart
    level, share = instance.level, instance.problem.apart.share
    load, labels, caps = level.node_weights[:, LOAD], level.labels.copy(), [rules.caps]
    paired = [(*closest_pairing(rival, plan, load), rival) for rival in rivals]
    paired.sort(key=lambda each: each[1])
    for term, (partner, _, rival) in zip(instance.tracked.rivals, paired, strict=False):
        labels[:, rules.terms[term, LABEL]] = partner[rival]
        caps.append(cap := np.zeros(len(rules.terms) + 2))
        cap[[term, -2, -1]] = 1, (1 - share + 1e-13) * load.sum(), share * load.sum() or 1.0
    return level._replace(labels=labels), rules._replace(caps=np.vstack(caps))


def too_near(instance: Instance, rivals: tuple[Ints, ...], member: Member) -> float:
    """By what share of the load. The caps cannot tell, since zones may have swapped numbers."""
    assert instance.problem.apart
    load, share = instance.level.node_weights[:, LOAD], instance.problem.apart.share - 1e-12
    return sum(max(share - closest_pairing(rival, member.plan, load)[1], 0) for rival in rivals)
