"""Anneal the zones of a cluster for every other objective, with no way to add a split."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.instance import Instance
from districting.kernels.level import RULE, Level, contract
from districting.kernels.quotas import NEED
from districting.kernels.rng import rng_at
from districting.kernels.state import Rules
from districting.search.annealing import tuning
from districting.search.annealing.anneal import compiled_anneal
from districting.search.annealing.improve import improve
from districting.search.operators.areas.area_graph import AreaGraph

# Moves for the root of nodes × zones, and what Python spends.
_EFFORT, _CALL_WORK = 800, 6_000


class Locked(NamedTuple):
    """Some zones, with whole areas as single nodes, and split ones locked to their zones."""

    level: Level
    rules: Rules
    # The place of each node's zone among `zones`.
    part: Ints
    zones: Ints
    # The instance's nodes in those zones, and the node that each has become.
    inside: Ints
    node: Ints

    def copy_to(self, plan: Ints) -> None:
        plan[self.inside] = self.zones[self.part[self.node]]


def rules_among(rules: Rules, zones: Ints, banned: Bools) -> Rules:
    return rules._replace(
        target=rules.target[zones],
        lower=rules.lower[zones],
        upper=rules.upper[zones],
        constants=rules.constants[zones],
        # What binds the plan as a whole cannot be judged from a part of it.
        quotas=rules.quotas[rules.quotas[:, NEED] >= len(rules.target)],
        caps=rules.caps[:0],
        banned=np.ascontiguousarray(banned),
    )


def locked(
    instance: Instance, area_graph: AreaGraph, rules: Rules, plan: Ints, zones: Ints
) -> Locked:
    """`zones` ascend."""
    inside = np.flatnonzero(np.isin(plan, zones, kind="table"))
    areas, area = np.unique(area_graph.area[inside], return_inverse=True)
    zone = np.searchsorted(zones, plan[inside])
    meets = np.zeros((len(areas), len(zones)), dtype=bool)
    meets[area, zone] = True
    whole = (np.bincount(area) == np.bincount(area_graph.area)[areas]) & (meets.sum(axis=1) == 1)
    key = instance.atom[inside]
    if not rules.never_split:
        key = np.where(whole[area], len(plan) + area_graph.piece[inside], key)
        meets[whole & area_graph.solid[areas]] = True
    _, first, node = np.unique(key, return_index=True, return_inverse=True)
    parent = np.full(len(plan), -1, dtype=np.int32)
    parent[inside] = node
    level = contract(instance.level, parent, len(first))

    locks, level.labels[:, RULE] = np.unique(
        area[first] * len(rules.banned) + level.labels[:, RULE], return_inverse=True
    )
    locked_area, rule = np.divmod(locks, len(rules.banned))
    own = rules_among(rules, zones, rules.banned[rule][:, zones] | ~meets[locked_area])
    return Locked(level, own, zone[first].astype(np.int32), zones, inside, node)


def polish(instance: Instance, region: Locked, weights: Floats, seed: int, stop: Ints) -> int:
    """Improve the region's `part` in place, and return the work."""
    rules, nodes = region.rules, len(region.part)
    work, _ = improve(
        region.level,
        np.arange(nodes, dtype=np.int32),
        rules,
        region.part,
        np.zeros(nodes, dtype=np.int32),
        weights,
        False,
        int(_EFFORT * np.sqrt(nodes * len(region.zones))),
        instance.load_spread > float((rules.upper[:, 0] - rules.lower[:, 0]).min()) / 4,
        np.empty((0, nodes), dtype=np.int32),
        tuning.TUNING,
        rng_at(seed),
        stop,
        compiled_anneal().address,
    )
    return work + _CALL_WORK + len(instance.atom) // 4
