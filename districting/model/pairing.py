"""Which zone of one plan is which zone of another. The page's plans/pairing.js follows this.

Zones of the same name are paired, unless they have no unit in common, and the rest so that as
much load as possible stays in its zone. Names that keep far less in place than that would are
ignored. Where a start or a zone table has given both plans' zones their identity, that decides.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.model.overlap import best_matching
from districting.model.scorer import ScoredPlan
from districting.territory.labels import folded

# Names are followed if they keep this share of the most load that any pairing keeps in place.
_NAMES_KEEP = 0.9
# Every unit counts a little, so that zones with no load find a partner too.
_TRIFLE = 1e-7


class Zoning(NamedTuple):
    """A plan, as far as pairing goes. Zones with the same key are namesakes; '' is no key."""

    labels: Ints
    keys: tuple[str, ...]
    # Whether the keys are identities under the criteria, and no mere names.
    binding: bool = False

    @classmethod
    def of(cls, plan: ScoredPlan) -> "Zoning":
        if plan.identities is not None:
            return cls(plan.labels, plan.identities, binding=True)
        return cls(plan.labels, name_keys(plan.zone_names))


class Pairing(NamedTuple):
    # The zone that each of the old plan's has become, or -1.
    successors: Ints
    by_name: bool


class Changes(NamedTuple):
    successors: Ints
    by_name: bool
    # The units that change zone, as the score `moved` counts them, and those that had none.
    moved: Bools
    placed: Bools


def name_keys(names: Sequence[str]) -> tuple[str, ...]:
    """What is compared of each name: 'Ward 22', '022' and '22.0' all give 22."""
    plain = [folded(name) for name in names]
    found = (re.fullmatch(r"\D*?0*([0-9]+)\D*", name) for name in plain)
    numbers = [each[1] if each else name for each, name in zip(found, plain, strict=True)]
    by_number, by_plain = Counter(numbers), Counter(plain)
    return tuple(
        number if by_number[number] == 1 else own if by_plain[own] == 1 else name
        for number, own, name in zip(numbers, plain, names, strict=True)
    )


def namesakes(old: Zoning, new: Zoning) -> Ints:
    """For each old zone, the new one with its key, or -1."""
    zones = {key: zone for zone, key in enumerate(new.keys) if key}
    return np.array([zones.get(key, -1) for key in old.keys], dtype=np.intp)


def pair_zones(old: Zoning, new: Zoning, load: Floats) -> Pairing:
    both = (old.labels >= 0) & (new.labels >= 0)
    was, now = old.labels[both], new.labels[both]
    weight = load[both] + _TRIFLE * (load.mean() or 1.0)
    shape = len(old.keys), len(new.keys)

    def by_overlap(settled: Ints) -> Ints:
        free = (settled[was] < 0) & ~np.isin(now, settled)
        return np.maximum(settled, best_matching(was[free], now[free], weight[free], shape))

    named = namesakes(old, new)
    if old.binding and new.binding:
        return Pairing(by_overlap(named), True)
    named[np.bincount(was[named[was] == now], minlength=shape[0]) == 0] = -1
    best = by_overlap(np.full(shape[0], -1))
    if (named >= 0).any():
        named = by_overlap(named)
        if weight[named[was] == now].sum() >= _NAMES_KEEP * weight[best[was] == now].sum():
            return Pairing(named, True)
    return Pairing(best, False)


def changes(old: ScoredPlan, new: ScoredPlan, load: Floats) -> Changes:
    successors, by_name = pair_zones(Zoning.of(old), Zoning.of(new), load)
    stays = (successors[old.labels] == new.labels) & (new.labels >= 0)
    had_zone = old.labels >= 0
    return Changes(successors, by_name, had_zone & ~stays, ~had_zone & (new.labels >= 0))
