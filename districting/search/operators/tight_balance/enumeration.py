"""Plans of a small graph, from a few zones of one divided anew by enumerating cuts."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.level import BORDER, COUNT, LOAD
from districting.kernels.state import Rules
from districting.kernels.terms import CUT_SUM, FIRST, KIND, WITH_PERIMETER
from districting.model.problem import ROUNDING_SLACK
from districting.search.operators.tight_balance.atom_graph import AtomGraph
from districting.search.operators.tight_balance.cuts import new_cuts, new_path_buffers
from districting.search.operators.tight_balance.multipart_cuts import (
    SIDES,
    WHOLE,
    find_multipart_cuts,
)
from districting.search.operators.tight_balance.ranked import ranked

# The most zones that are divided anew, and the most parts of one enumeration.
_MOST_ZONES, _MOST_PARTS = 9, 4
_MOST_PATHS = 1_000_000
# A path is about one unit of work, and a call from Python this many.
_CALL_WORK = 4000


def _between(low: float, high: float, rng: np.random.Generator) -> float:
    return float(low * (high / low) ** rng.random())


class Enumeration:
    """One offspring's search. Edge costs stand in for its prices; plans are scored afterwards."""

    def __init__(
        self,
        graph: AtomGraph,
        plan: Ints,
        rules: Rules,
        weights: Floats,
        column: int,
        rng: np.random.Generator,
        stop: Ints,
    ) -> None:
        self._graph, self._rng, self._stop = graph, rng, stop
        self._embedding, self._plan = graph.embedding(column), graph.lifted(plan)
        slack = 0.1 * ROUNDING_SLACK * rules.target[:, column]
        self._bounds = np.c_[rules.lower[:, column] - slack, rules.upper[:, column] + slack]
        loads = np.bincount(self._plan, graph.level.node_weights[:, LOAD + column], len(slack))
        self._out = (loads < self._bounds[:, 0]) | (loads > self._bounds[:, 1])
        half_room = (
            np.ptp(self._bounds, axis=1).clip(min=graph.granularity.step[column] + 1e-300) / 2
        )
        self._misfit = max((abs(loads - self._bounds.mean(axis=1)) / half_room).max(), 1.0)
        self._sides = self._plan[graph.level.ends]
        self._is_exact = not weights[rules.terms[:, KIND] != CUT_SUM].any()
        self._noise = _between(0.01, 0.15 if self._is_exact else 0.3, rng)
        # Cuts that follow the parent's for a while may be far longer.
        self._discount = rng.uniform(0.3, 0.8) if rng.random() < 0.25 else 0.0
        self._cost = self._edge_costs(rules, weights)
        self._kept = int(_between(4, 64, rng) if self._is_exact else _between(30, 1500, rng))
        self._max_cost = np.inf
        self.work = 0

    def _edge_costs(self, rules: Rules, weights: Floats) -> Floats:
        edge_weights, terms, rng = self._graph.level.edge_weights, rules.terms, self._rng
        of_cuts = terms[:, KIND] == CUT_SUM
        cost = (edge_weights[:, terms[of_cuts, FIRST]] * weights[of_cuts]).sum(axis=1).clip(min=0)
        cost = cost / cost.mean() if cost.any() else edge_weights[:, COUNT].copy()
        if weights[terms[:, WITH_PERIMETER] > 0].any() and edge_weights[:, BORDER].any():
            share = min(2 * rng.random(), 1.0)
            cost = (1 - share) * cost + share * edge_weights[:, BORDER] / edge_weights[
                :, BORDER
            ].mean()
        cost = (cost + 0.02) * np.exp(self._noise * rng.standard_normal(len(cost)))
        cost /= cost.mean()
        cost[self._sides[:, 0] != self._sides[:, 1]] *= 1 - self._discount
        return cost

    def _worth_trying(self, zones: list[int]) -> float:
        """The most that the cuts between these zones could cost in a plan that is wanted."""
        inner = np.isin(self._sides, zones).all(axis=1) & (self._sides[:, 0] != self._sides[:, 1])
        own = self._cost[inner].sum()
        leeway = 1.5 * self._noise * np.sqrt(inner.sum()) + self._discount * 20
        leeway += 3 * (self._misfit > 1)
        return float(own * self._misfit**0.35 * (1 if self._is_exact else 1.15) + leeway + 0.3)

    def _grown(self, zones: list[int], among: list[int], size: int) -> list[int]:
        """With more zones up to this size, those beside them in the parent first."""
        zones = zones.copy()
        while len(zones) < size:
            beside = self._sides[:, ::-1][np.isin(self._sides, zones)]
            free = np.setdiff1d(among, zones)
            beside = beside[np.isin(beside, free)]
            zones.append(int(self._rng.choice(beside if len(beside) else free)))
        return zones

    def _region(self) -> list[int]:
        """Adjacent zones, among them all that are out of bounds; none if they are too many."""
        rng, every = self._rng, list(range(len(self._out)))
        out = np.flatnonzero(self._out).tolist()
        if len(out) > _MOST_ZONES:
            return []
        size = min(len(every), int(rng.choice([3, 4, 4, 5])))
        zones = self._grown([int(rng.choice(out or every))], every, size)
        while not set(out) <= set(zones):
            zones = self._grown(zones, every, len(zones) + 1)
        return zones if len(zones) <= _MOST_ZONES else []

    def _enumerated(
        self, plan: Ints, sides: list[list[list[int]]], max_cost: float, effort: float, kept: int
    ) -> tuple[Ints, Floats]:
        """The cheapest ways to divide some zones' nodes into sides, and those into parts.

        A part is a list of zones, and its nodes all go to the first. Returns the costs too.
        """
        embedding, rng = self._embedding, self._rng
        bounds, part_of = np.zeros((WHOLE, 2)), np.full(len(self._out), -1, dtype=np.int8)
        zone_of = np.zeros(SIDES, dtype=np.int32)
        for side, parts in enumerate(sides):
            for part, zones in enumerate(parts, 2 * side):
                bounds[part], zone_of[part] = self._bounds[zones].sum(axis=0), zones[0]
                bounds[SIDES + side] += bounds[part]
                part_of[zones] = part
        labels = [2 * side if len(parts) == 1 else SIDES + side for side, parts in enumerate(sides)]
        inside, is_nested = part_of[plan] >= 0, max(labels) >= SIDES
        # Either many middle cuts with a short search in each, or a few with a long one.
        first = min(effort / (4 if is_nested else 2), _MOST_PATHS)
        second = _between(min(4000, first), max(first / 4, 4000), rng) if is_nested else 1
        middles = int(np.clip(8 * effort / second, 10, 3000)) if is_nested else kept
        all_buffers = (
            new_path_buffers(embedding, int(first) + 100),
            new_path_buffers(embedding, int(first) + 100),
        )
        halves = int(np.clip(np.sqrt(kept) / 2, 2, 12))
        best = ranked(kept, len(plan), np.int8)
        wished = part_of[self._plan]
        wished[np.where(inside, embedding.load, -1).argmax()] = min(part_of[sides[0][0][0]], 1)
        held = find_multipart_cuts(
            embedding,
            self._cost,
            bounds,
            wished,
            np.where(inside, WHOLE, -1).astype(np.int8),
            np.array(labels),
            max_cost,
            int(effort),
            int(second),
            all_buffers,
            (
                new_cuts(embedding, halves),
                new_cuts(embedding, halves),
                new_cuts(embedding, middles),
            ),
            best,
            self._stop,
        )
        self.work += int(all_buffers[0].work[0] + all_buffers[1].work[0]) + _CALL_WORK
        return np.where(inside, zone_of[best.rows[best.order[:held]]], plan), best.costs[:held]

    def _divided(self, plan: Ints, zones: list[int], spent: float, effort: float) -> list[Ints]:
        """Up to four zones are enumerated at once. Of more, one after another is peeled off."""
        rng, inside = self._rng, np.isin(plan, zones)
        heaviest = int(self._plan[np.where(inside, self._embedding.load, -1).argmax()])
        first = heaviest if heaviest in zones else zones[0]
        if len(zones) < _MOST_PARTS or (len(zones) == _MOST_PARTS and rng.random() < 0.65):
            size = 2 if len(zones) == 4 else int(rng.integers(1, len(zones)))
            near = self._grown([first], zones, size)
            sides = [[[zone] for zone in near], [[zone] for zone in zones if zone not in near]]
            plans, costs = self._enumerated(plan, sides, self._max_cost - spent, effort, self._kept)
            if len(plans) == self._kept:
                self._max_cost = spent + costs[-1]
            return list(plans)
        leaf = first if rng.random() < 0.4 else int(rng.choice([z for z in zones if z != first]))
        rest = [zone for zone in zones if zone != leaf]
        sides = [[[leaf]], [rest]] if leaf == first else [[rest], [[leaf]]]
        ends, ways = self.work + effort, int(_between(3, 30, rng))
        plans, costs = self._enumerated(plan, sides, self._max_cost - spent, effort / 6, 4 * ways)
        found: list[Ints] = []
        for row in np.argsort(np.arange(1, len(plans) + 1) * rng.random(len(plans))):
            if self.work > ends or self._stop[0]:
                break
            found += self._divided(plans[row], rest, spent + costs[row], max(effort / ways, 2e4))
        return found

    def plans(self, work: float) -> Ints:
        """Plans on the instance's nodes, found with about this much work."""
        zones, found = self._region(), []
        if len(zones) > 1:
            self._max_cost = self._worth_trying(zones)
            found = self._divided(self._plan, zones, 0.0, work)
        plans = np.array(found, dtype=np.int32).reshape(-1, len(self._plan))
        return np.ascontiguousarray(plans[:, self._graph.atom])
