"""Cells: the largest connected sets of units that no area, lock or start divides."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from districting.arrays import Bools, Ints
from districting.kernels.instance import Instance
from districting.kernels.level import AREAS, LOAD
from districting.kernels.operators import repair_contiguity
from districting.kernels.rng import rng_at
from districting.model.scorer import components
from districting.search.operators.areas.area_graph import counted_areas, sums_by

# Cells serve if they have this many nodes on average, and if the areas that are heavier than half
# a zone, and so stay as their nodes, hold no more than this share of the load.
_LEAST_NODES, _MOST_HEAVY = 4, 0.1
# The least room on either side of a zone's ideal, in typical cells, that relaxed plans may get.
_ROOMS = (0.1, 0.2, 0.35)

_ONE_AT_A_TIME = threading.RLock()


class Cells:
    def __init__(self, instance: Instance, of_node: Ints, zones: int) -> None:
        self.of_node, self.sizes = of_node, np.bincount(of_node)
        self.a_node = np.unique(of_node, return_index=True)[1]
        self.whole = instance.contracted(of_node, self.a_node)
        loads = self.whole.level.node_weights[:, LOAD : LOAD + len(instance.problem.loads)]
        self.typical = (loads**2).sum(axis=0) / loads.sum(axis=0).clip(min=1e-300)
        areas = instance.level.labels[:, AREAS : AREAS + instance.rules(zones).area_kinds]
        # The cells that lie in no area, and cost nothing to split.
        self.free = (np.bincount(areas.ravel())[areas[self.a_node]] == 1).all(axis=1)
        self._load = instance.level.node_weights[:, LOAD] + 1e-9
        self._relaxed: dict[int, list[Instance]] = {}

    def __len__(self) -> int:
        return len(self.sizes)

    def relaxed(self, zones: int) -> list[Instance]:
        """Instances on whole cells, from the least room to the most. Wide bounds are kept."""
        with _ONE_AT_A_TIME:
            if zones not in self._relaxed:
                rules = self.whole.rules(zones)
                room = (rules.upper - rules.lower).min(axis=0) / 2
                more = np.unique([(r * self.typical - room).clip(min=0) for r in _ROOMS], axis=0)
                self._relaxed[zones] = [
                    self.whole.loosened(zones, each) if each.any() else self.whole for each in more
                ]
            return self._relaxed[zones]

    def split(self, plan: Ints) -> Bools:
        flags = np.zeros(len(self), dtype=bool)
        flags[self.of_node[plan != plan[self.a_node][self.of_node]]] = True
        return flags

    def with_open(self, is_open: Bools) -> tuple[Ints, Ints]:
        """With these cells as their nodes: what each node becomes, and a node for each of those."""
        opened, shut = np.flatnonzero(is_open[self.of_node]), np.flatnonzero(~is_open)
        of_node = (np.cumsum(~is_open, dtype=np.int32) - 1)[self.of_node]
        of_node[opened] = len(shut) + np.arange(len(opened))
        return of_node, np.concatenate([self.a_node[shut], opened])

    def rounded(self, plan: Ints, zones: int, seed: int) -> Ints:
        """A plan of cells, each in the zone that has most of it."""
        by_cell, split = plan[self.a_node], self.split(plan)
        if split.any():
            nodes = np.flatnonzero(split[self.of_node])
            keys, piece = np.unique(
                self.of_node[nodes].astype(np.int64) * zones + plan[nodes], return_inverse=True
            )
            cell, zone = np.divmod(keys[np.argsort(np.bincount(piece, self._load[nodes]))], zones)
            by_cell[cell] = zone
            every = np.arange(zones, dtype=np.int32)
            repair_contiguity(
                self.whole.level, self.whole.rules(zones), by_cell, every, rng_at(seed)
            )
        return by_cell


def _cells(instance: Instance) -> Cells | None:
    problem, level = instance.problem, instance.level
    if not counted_areas(instance) or not all(instance.terms):
        return None
    zones, alike = problem.zone_counts[-1], np.ones(len(level.ends), dtype=bool)
    for column, labels in enumerate(level.labels.T):
        if 0 <= column - AREAS < instance.rules(zones).area_kinds:
            # An area of one unit is never split.
            labels = np.where(np.bincount(labels)[labels] > 1, labels, -1)
        alike &= np.equal(*labels[level.ends.T])
    cell, load = components(len(level.labels), level.ends[alike]), level.node_weights[:, [LOAD]]
    heavy = (sums_by(cell, load)[:, 0] > problem.bounds(zones).target[:, 0].min() / 2)[cell]
    cell[heavy] = len(cell) + np.flatnonzero(heavy)
    found, cell = np.unique(cell, return_inverse=True)
    if not zones <= len(found) <= len(cell) / _LEAST_NODES:
        return None
    light = load[heavy].sum() <= _MOST_HEAVY * load.sum()
    return Cells(instance, cell.astype(np.int32), zones) if light else None


_CELLS: WeakKeyDictionary[Instance, Cells | None] = WeakKeyDictionary()


def cells_of(instance: Instance) -> Cells | None:
    with _ONE_AT_A_TIME:
        if instance not in _CELLS:
            _CELLS[instance] = _cells(instance)
        return _CELLS[instance]
