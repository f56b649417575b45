"""What the operators derive from an instance, once."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD, contract
from districting.search.operators.tight_balance.embedding import Drawing, draw
from districting.search.operators.tight_balance.narrow import Grain
from districting.search.operators.tolerances import SMALL, is_small

_ONE_AT_A_TIME = threading.Lock()


class Precomputed:
    """The graph whose nodes are the instance's atoms."""

    def __init__(self, instance: Instance) -> None:
        self.grain, self.atom = Grain.of(instance.problem), instance.atom
        self.level, self._a_node = instance.level, np.unique(self.atom, return_index=True)[1]
        if instance.problem.never_split:
            self.level = contract(instance.level, self.atom, len(self._a_node))
            loads = self.level.mass[:, LOAD : LOAD + len(self.grain.step)]
            typical = loads.sum(axis=0) / np.count_nonzero(loads, axis=0).clip(min=1)
            self.grain = self.grain._replace(typical=typical.clip(min=1e-300))
        nodes, edges = len(self._a_node), len(self.level.ends)
        # A map has under three edges for each node, and a few more with those at corners.
        self.is_drawn = is_small(instance.problem) and nodes <= SMALL and 0 < edges < 5 * nodes
        self._drawing: Drawing | None = None

    def lifted(self, plan: Ints) -> Ints:
        return plan[self._a_node]

    def drawing(self, column: int) -> Drawing:
        with _ONE_AT_A_TIME:
            self._drawing = self._drawing or draw(self.level)
        return self._drawing._replace(load=self.level.mass[:, LOAD + column].copy())


_GROUNDS: WeakKeyDictionary[Instance, Precomputed] = WeakKeyDictionary()


def ground_of(instance: Instance) -> Precomputed:
    with _ONE_AT_A_TIME:
        if instance not in _GROUNDS:
            _GROUNDS[instance] = Precomputed(instance)
        return _GROUNDS[instance]
