"""What the operators derive from an instance, once."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD, contract
from districting.model.problem import Problem
from districting.search.operators.tight_balance.embedding import Embedding, embed
from districting.search.operators.tight_balance.granularity import Granularity
from districting.search.operators.tolerances import SMALL, is_small

_ONE_AT_A_TIME = threading.Lock()
_GRANULARITIES: WeakKeyDictionary[Problem, Granularity] = WeakKeyDictionary()


def _granularity(problem: Problem) -> Granularity:
    """Contracted instances share their problem's."""
    if problem not in _GRANULARITIES:
        _GRANULARITIES[problem] = Granularity.of(problem)
    return _GRANULARITIES[problem]


class AtomGraph:
    """The graph whose nodes are the instance's atoms."""

    def __init__(self, instance: Instance) -> None:
        self.granularity, self.atom = _granularity(instance.problem), instance.atom
        self.level, self._a_node = instance.level, np.unique(self.atom, return_index=True)[1]
        if instance.problem.never_split:
            self.level = contract(instance.level, self.atom, len(self._a_node))
            loads = self.level.node_weights[:, LOAD : LOAD + len(self.granularity.step)]
            typical = loads.sum(axis=0) / np.count_nonzero(loads, axis=0).clip(min=1)
            self.granularity = self.granularity._replace(typical=typical.clip(min=1e-300))
        nodes, edges = len(self._a_node), len(self.level.ends)
        # A map has under three edges for each node, and a few more with those at corners.
        self.is_embedded = is_small(instance.problem) and nodes <= SMALL and 0 < edges < 5 * nodes
        self._embedding: Embedding | None = None

    def lifted(self, plan: Ints) -> Ints:
        return plan[self._a_node]

    def embedding(self, column: int) -> Embedding:
        with _ONE_AT_A_TIME:
            self._embedding = self._embedding or embed(self.level)
        return self._embedding._replace(load=self.level.node_weights[:, LOAD + column].copy())


_ATOM_GRAPHS: WeakKeyDictionary[Instance, AtomGraph] = WeakKeyDictionary()


def atom_graph_of(instance: Instance) -> AtomGraph:
    with _ONE_AT_A_TIME:
        if instance not in _ATOM_GRAPHS:
            _ATOM_GRAPHS[instance] = AtomGraph(instance)
        return _ATOM_GRAPHS[instance]
