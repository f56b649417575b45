"""A plan being reworked for few splits, one region after another."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.instance import CUT_EDGES, Instance
from districting.kernels.level import LOAD, RULE
from districting.kernels.scores import cap_excess
from districting.kernels.state import Rules
from districting.kernels.terms import measure
from districting.model.problem import Bounds
from districting.model.scorer import components
from districting.search.operators.areas.area_graph import AreaGraph, clusters_of, grown, touching
from districting.search.operators.areas.polish import locked, polish
from districting.search.operators.areas.redraw import RegionSolver
from districting.search.operators.areas.region import Region

# The most clusters in a region that is grouped anew, and zones in one that is only reshaped.
_MOST_CLUSTERS, _MOST_ZONES = 16, 6
# Moves of the clustering for each area: in a first plan, to gain a cluster, and to reshape.
_CONSTRUCTING, _GAINING, _RESHAPING = 8_000, 6_000, 1_000
_MOST_MOVES = 2_000_000
# Pieces × zones in a region, which is the memory that its clusters take.
_MOST_CELLS = 50_000_000


class _Rated(NamedTuple):
    plan: Ints
    violation: float
    values: Floats
    # The zones that are out of bounds.
    out: Bools


class WorkingPlan:
    def __init__(
        self,
        instance: Instance,
        area_graph: AreaGraph,
        rules: Rules,
        weights: Floats,
        plan: Ints,
        rng: np.random.Generator,
        stop: Ints,
    ) -> None:
        self._instance, self._area_graph, self._rules = instance, area_graph, rules
        self._rng, self._stop, self._zones = rng, stop, len(rules.target)
        self._place, self._weights = area_graph.place, weights
        self._others = weights.copy()
        self._others[self._place] = 0
        if not self._others.any():
            self._others[CUT_EDGES] = 1
        self._solver, self._work = RegionSolver(rng, stop), 0
        self._now = self._rated(plan)
        # Frozen zones stay out of every region.
        choices = (~rules.banned).sum(axis=1)[instance.level.labels[:, RULE]]
        self._free = np.bincount(plan, choices > 1, self._zones) > 0

    @property
    def plan(self) -> Ints:
        return self._now.plan

    @property
    def work(self) -> int:
        return self._work + self._solver.work

    @property
    def violation_and_splits(self) -> tuple[float, float]:
        return self._now.violation, self._now.values[self._place]

    def construct(self) -> None:
        """Draw all zones anew, whatever comes of it."""
        before = self.plan
        self._redraw_components(lambda zones: self._redrawn(zones, _CONSTRUCTING, False, True))
        self._now = self._rated(self._polished(self.plan, before))

    def gain(self, effort: int) -> None:
        """Walk among plans with no more splits. Only a better one is polished and kept."""
        start, before, until = self._now, self.violation_and_splits, self.work + effort
        while self.work < until and not self._stop[0]:
            plan = self._redrawn(self._some_clusters(), _GAINING, True)
            if plan is not None:
                new = self._rated(plan)
                if (new.violation, new.values[self._place]) <= self.violation_and_splits:
                    self._now = new
        gained = self.violation_and_splits < before
        self._now = self._rated(self._polished(self.plan, start.plan)) if gained else start

    def reshape(self, effort: int) -> None:
        """Redraw and polish small regions, and keep those that suit the weights."""
        until = self.work + effort
        while self.work < until and not self._stop[0]:
            draw, plan = self._rng.random(), None
            if draw < 0.3:
                plan = self._redrawn(self._some_clusters(4), _RESHAPING, True)
            elif draw < 0.7:
                plan = self._redrawn(self._some_zones(self._touching()), _RESHAPING, False)
            else:
                self._polish(plan := self.plan.copy(), self._some_zones(self._touching()))
            if plan is not None:
                self._keep_if_no_worse(self._polished(plan, self.plan) if draw < 0.7 else plan)

    def _redraw_components(self, redrawn: Callable[[Ints], Ints | None]) -> None:
        part_of = components(self._zones, self._touching())
        for part in np.flatnonzero(np.bincount(part_of) > 1):
            plan = redrawn(np.flatnonzero(part_of == part))
            self._now = self._now if plan is None else self._rated(plan)

    def _count_pass(self) -> None:
        """The work of one look at every node."""
        self._work += len(self._instance.atom) + 1000

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))

    def _keep_if_no_worse(self, plan: Ints) -> None:
        new = self._rated(plan)
        rise = np.nan_to_num(new.values - self._now.values) @ self._weights
        if (new.violation, rise) <= (self._now.violation, 0):
            self._now = new

    def _rated(self, plan: Ints) -> _Rated:
        rules = self._rules
        values, violations = np.empty((1, len(rules.terms))), np.empty(1)
        sums = np.empty((1, self._zones, rules.summed))
        measure(self._instance.level, rules, plan[None], values, sums, violations)
        loads = sums[0, :, LOAD : LOAD + rules.target.shape[1]]
        out = Bounds(rules.target, rules.lower, rules.upper).excess(loads).sum(axis=1) > 0
        self._count_pass()
        return _Rated(
            plan, float(violations[0]) + cap_excess(rules.caps, values[0]), values[0], out
        )

    def _touching(self) -> Ints:
        pairs = touching(self._area_graph, self.plan)
        if not self._rules.contiguous and self._instance.problem.locks is None:
            ring = self._rng.permutation(self._zones)
            pairs = np.vstack([pairs, np.column_stack([ring, np.roll(ring, 1)])])
        self._count_pass()
        return pairs[self._free[pairs].all(axis=1)]

    def _first_zone(self, suspect: Bools) -> int:
        """One that is out of bounds, else often a suspect."""
        pool = self._now.out if self._now.out.any() else suspect & (self._rng.random() < 0.5)
        return int((self._rng.random(self._zones) + pool + 2 * self._free).argmax())

    def _some_clusters(self, most: int = _MOST_CLUSTERS) -> Ints:
        of_zone, surplus = clusters_of(self._area_graph.area, self.plan, self._zones)
        first = of_zone[self._first_zone(surplus[of_zone] > 0)]
        size = int(2 * ((most + 1) / 2) ** self._rng.random())
        pairs = np.unique(of_zone[self._touching()] @ [self._zones, 1])
        chosen = grown(np.column_stack(np.divmod(pairs, self._zones)), first, size, self._rng)
        return np.flatnonzero(np.isin(of_zone, chosen) & self._free)

    def _some_zones(self, pairs: Ints) -> Ints:
        size = int(2 * ((_MOST_ZONES + 1) / 2) ** self._rng.random())
        first = self._first_zone(self._now.out)
        return np.sort(grown(pairs, first, size, self._rng))

    def _redrawn(self, zones: Ints, moves: int, keep: bool, insist: bool = False) -> Ints | None:
        """With `keep`, a cluster that comes out as it was, valid and with no extra split, stays."""
        if len(zones) < 2:
            return None
        region = Region(self._instance, self._area_graph, self._rules, self.plan, zones, self._rng)
        pieces = int(region.piece.max()) + 1
        if pieces * len(zones) > _MOST_CELLS:
            return None
        of_zone, surplus = clusters_of(region.area, region.plan, self._zones)
        keepable = keep & (surplus[of_zone] == 0) & ~self._now.out
        effort = min(moves * pieces, _MOST_MOVES)
        repairing = bool(self._now.out[zones].any())
        redrawn = self._solver.redrawn(region, effort, keepable, repairing, insist)
        if redrawn is None or np.array_equal(redrawn, region.plan):
            return None
        plan = self.plan.copy()
        plan[region.inside] = redrawn[region.node]
        return plan

    def _polished(self, plan: Ints, before: Ints) -> Ints:
        """The zones that differ from before, a cluster at a time."""
        plan, moved = plan.copy(), plan != before
        changed = np.union1d(plan[moved], before[moved])
        cluster = clusters_of(self._area_graph.area, plan, self._zones).of_zone[changed]
        for number in np.flatnonzero(np.bincount(cluster) > 1):
            self._polish(plan, changed[cluster == number])
        return plan

    def _polish(self, plan: Ints, zones: Ints) -> None:
        if len(zones) > 1 and not self._stop[0]:
            region = locked(self._instance, self._area_graph, self._rules, plan, zones)
            self._work += polish(self._instance, region, self._others, self._seed(), self._stop)
            region.copy_to(plan)
