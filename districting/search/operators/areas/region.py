"""Some zones of a plan as a problem of their own, in the forms that the kernels take."""

import numpy as np
from scipy.sparse import coo_array

from districting.arrays import Floats, Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD, RULE, contract
from districting.kernels.state import Rules
from districting.model.problem import ROUNDING_SLACK
from districting.model.scorer import components
from districting.search.operators.areas.area_graph import AreaGraph, may_meet, sums_by
from districting.search.operators.areas.clusters import PieceGraph
from districting.search.operators.areas.sizes import (
    ANCHORS,
    HASH,
    LEAST_LEFT,
    MOST_LEFT,
    NODES,
    UPPER,
    Pool,
)
from districting.search.operators.areas.trees import Cluster

# Without contiguity, each area is linked to this many others that it need not touch.
_FAR_LINKS = 3


def _chains(label: Ints) -> Ints:
    """Edges that string together the nodes of each label."""
    order = np.argsort(label, kind="stable")
    return np.column_stack([order[:-1], order[1:]])[np.diff(label[order]) == 0]


class Region:
    """Its nodes are the atoms of the zones. Areas count only for what lies inside it."""

    def __init__(
        self,
        instance: Instance,
        area_graph: AreaGraph,
        rules: Rules,
        plan: Ints,
        zones: Ints,
        rng: np.random.Generator,
    ) -> None:
        self.zones = zones
        self.inside = np.flatnonzero(np.isin(plan, zones, kind="table"))
        _, first, self.node = np.unique(
            instance.atom[self.inside], return_index=True, return_inverse=True
        )
        first, parent = self.inside[first], np.full(len(plan), -1, dtype=np.int32)
        parent[self.inside] = self.node
        level = contract(instance.level, parent, len(first))
        self.plan, rule = plan[first], level.labels[:, RULE]
        self.area = np.unique(area_graph.area[first], return_inverse=True)[1]

        ends = level.ends if rules.contiguous else np.vstack([level.ends, self._links(rng)])
        ends = ends[may_meet(rules.banned, rule, ends)]
        inner = self.area[ends[:, 0]] == self.area[ends[:, 1]]
        self._inner, self._outer = ends[inner], ends[~inner]
        self.piece = components(len(first), self._inner)

        self._choose_anchors(rules, rule, rng)
        self._measure(rules, level.node_weights[:, LOAD : LOAD + rules.target.shape[1]], rng)
        self.amounts[:, HASH] = area_graph.node_hash[first]

    def _links(self, rng: np.random.Generator) -> Ints:
        heads = np.unique(self.area, return_index=True)[1]
        far = np.column_stack([np.tile(heads, _FAR_LINKS)] * 2)
        rng.shuffle(far[:, 1])
        return np.vstack([_chains(self.area), _chains(self.plan), far[far[:, 0] != far[:, 1]]])

    def _choose_anchors(self, rules: Rules, rule: Ints, rng: np.random.Generator) -> None:
        """The commonest kind of zone is pooled. Each other keeps one of its most locked nodes."""
        zones, barred = self.zones, rules.banned[np.unique(rule)][:, self.zones]
        self.anchor = np.full(len(self.plan), -1)
        traits = np.hstack([rules.lower[zones], rules.upper[zones], barred.T])
        if (traits == traits[0]).all():
            self.pooled = zones
            return
        kind = np.unique(traits, axis=0, return_inverse=True)[1].ravel()
        choices = (~rules.banned[:, zones]).sum(axis=1)[rule]
        # A zone with a node that no other may take cannot trade places.
        free = ~np.isin(zones, self.plan[choices == 1])
        pooled = free & (kind == np.bincount(kind, free).argmax())
        self.pooled = zones[pooled]
        misplaced = rules.banned[rule, self.plan]
        order = np.lexsort((rng.random(len(rule)), choices, misplaced))
        anchors = order[np.unique(self.plan[order], return_index=True)[1]]
        anchors = anchors[~np.isin(self.plan[anchors], self.pooled)]
        self.anchor[anchors] = self.plan[anchors]

    def _measure(self, rules: Rules, loads: Floats, rng: np.random.Generator) -> None:
        target = rules.target[self.zones].mean(axis=0)
        unit = np.where(target > 0, target, 1.0)
        slack = ROUNDING_SLACK / 2 * rules.target
        lower = (rules.lower - slack) / unit
        upper = (np.minimum(rules.upper, loads.sum(axis=0) + unit) + slack) / unit
        anchored = self.anchor >= 0
        self.amounts = np.empty((len(loads), MOST_LEFT + 2 * len(unit)))
        self.amounts[:, ANCHORS], self.amounts[:, NODES] = anchored, 1
        for column, bound in ((MOST_LEFT, lower), (LEAST_LEFT, upper)):
            self.amounts[:, column::2] = loads / unit - anchored[:, None] * bound[self.anchor]
        typical = self.pooled[0] if len(self.pooled) else self.zones[0]
        sides = np.column_stack([lower[typical], upper[typical]])
        if not anchored.any():
            # Under one bound alone any cluster fits, and nothing tells those that waste the room
            # that the others need. So the other bound is made up, a few times as far away.
            mean, far = loads.sum(axis=0) / unit / len(self.zones), len(self.zones) ** rng.random()
            mirrored = mean[:, None] - far * (sides[:, ::-1] - mean[:, None])
            bounded = np.column_stack([rules.lower[typical] > 0, rules.upper[typical] < np.inf])
            sides = np.where(bounded[:, ::-1] & ~bounded, mirrored, sides)
        # A bound of 0 admits any number of zones, and a set with no load at all too.
        sides = sides.clip(min=1e-100)
        self.amounts[:, MOST_LEFT::2] += 1e-90
        self.pool = Pool(len(self.pooled), np.hstack([sides, 1 / sides]))

    def piece_graph(self) -> PieceGraph:
        count, ends = int(self.piece.max()) + 1, self.piece[self._outer]
        both = np.vstack([ends, ends[:, ::-1]])
        graph = coo_array((np.ones(len(both)), tuple(both.T)), shape=(count, count)).tocsr()
        area = np.empty(count, dtype=np.intp)
        area[self.piece] = self.area
        order = np.argsort(area, kind="stable")
        last = np.append(np.diff(area[order]) != 0, True)
        following = np.roll(order, -1)
        following[last] = order[np.roll(last, 1)]
        same_area = np.empty((count, 2), dtype=np.int32)
        same_area[order, 0], same_area[following, 1] = following, order
        return PieceGraph(
            graph.indptr.astype(np.int32),
            graph.indices.astype(np.int32),
            graph.data * len(graph.data) / max(len(both), 1),
            same_area,
            sums_by(self.piece, self.amounts, count + 1),
        )

    def present_clusters(self) -> Ints:
        """The cluster of each piece in the plan as it is."""
        uncut = self._outer[self.plan[self._outer[:, 0]] == self.plan[self._outer[:, 1]]]
        return components(int(self.piece.max()) + 1, self.piece[uncut]).astype(np.int32)

    def most_clusters(self, graph: PieceGraph) -> int:
        """A piece that overfills some zones leaves that many fewer to start clusters."""
        overfilled = np.ceil(graph.amounts[:, LEAST_LEFT::2] / self.pool.bounds[:, UPPER]) - 1
        lost = overfilled.max(axis=1).clip(min=0).sum() if (self.anchor < 0).all() else 0
        return max(min(len(self.zones) - int(lost), len(graph.same_area)), 1)

    def cluster(self, nodes: Ints) -> Cluster:
        number = np.full(len(self.plan), -1, dtype=np.int32)
        number[nodes] = np.arange(len(nodes))
        inner, outer = (
            ends[(ends[:, 0] >= 0) & (ends[:, 1] >= 0)]
            for ends in (number[self._inner], number[self._outer])
        )
        area = np.unique(self.area[nodes], return_inverse=True)[1].astype(np.int32)
        ends = np.ascontiguousarray(np.vstack([inner, outer]))
        return Cluster(ends, len(inner), area, self.amounts[nodes])
