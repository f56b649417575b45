"""An exactly balanced plan whose regions are halved through one area, down to single zones."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.instance import CUT_EDGES, Instance
from districting.kernels.level import RULE
from districting.kernels.rng import rng_at
from districting.kernels.state import Rules
from districting.search.operators.areas.area_graph import AreaGraph, grown, touching
from districting.search.operators.areas.polish import locked, polish
from districting.search.operators.areas.redraw import REGION_WORK, named
from districting.search.operators.areas.region import Region
from districting.search.operators.areas.trees import divide
from districting.search.operators.areas.working_plan import WorkingPlan
from districting.search.operators.tight_balance.atom_graph import atom_graph_of
from districting.search.operators.tight_balance.granularity import loosened
from districting.search.operators.tight_balance.repair import repaired

# The share of regions that follow split areas. Only in those can a split be saved.
_LINKED = 0.7
# Tries for each halving, on average. About a third of them can be balanced.
_TRIES = 6
# The room of a rough cut, in typical loads of a unit.
_ROOM = 0.6
# The effort of a rough cut for each node, and of improving a balanced one.
_CUTTING, _POLISHING = 100, 5_000

Halves = tuple[Ints, Ints]


def _merged(rules: Rules, halves: Halves) -> Rules:
    """The first zone of each half stands for all of it."""
    target, lower, upper = rules.target.copy(), rules.lower.copy(), rules.upper.copy()
    banned = rules.banned.copy()
    for half in halves:
        for bounds in (target, lower, upper):
            bounds[half[0]] = bounds[half].sum(axis=0)
        banned[:, half[0]] = banned[:, half].all(axis=1)
    return rules._replace(target=target, lower=lower, upper=upper, banned=banned)


class BisectedPlan(WorkingPlan):
    """`column` is the load whose bounds are narrow."""

    def __init__(
        self,
        instance: Instance,
        area_graph: AreaGraph,
        rules: Rules,
        weights: Floats,
        plan: Ints,
        column: int,
        rng: np.random.Generator,
        stop: Ints,
    ) -> None:
        super().__init__(instance, area_graph, rules, weights, plan, rng, stop)
        self._column, self._granularity = column, atom_graph_of(instance).granularity
        self._cut_edges_only = np.zeros(len(weights))
        self._cut_edges_only[CUT_EDGES] = 1

    def construct(self) -> None:
        self._redraw_components(self._by_halves)

    def reshape(self, effort: int) -> None:
        ends, area = self._area_graph.ends, self._area_graph.area
        until, inner = self.work + effort, ends[:, area[ends[0]] == area[ends[1]]]
        while self.work < until and not self._stop[0]:
            pairs = self._linked(inner) if self._rng.random() < _LINKED else self._touching()
            zones = self._some_zones(pairs)
            if len(zones) > 1 and (plan := self._by_halves(zones)) is not None:
                self._keep_if_no_worse(plan)

    def _linked(self, inner: Ints) -> Ints:
        """A row of two zones for each of the edges inside areas that is cut."""
        pairs = self.plan[inner].T
        self._count_pass()
        return pairs[(pairs[:, 0] != pairs[:, 1]) & self._free[pairs].all(axis=1)]

    def _by_halves(self, zones: Ints) -> Ints | None:
        """A plan with these zones drawn anew, or None if the tries run out."""
        zones = self._in_a_row(zones)
        plan, waiting = self.plan.copy(), [zones]
        plan[np.isin(plan, zones, kind="table")] = zones[0]
        for _ in range(_TRIES * (len(zones) - 1)):
            if not waiting or self._stop[0]:
                break
            group = waiting.pop()
            size = int(self._rng.integers(1, len(group)))
            halves = group[:size], group[size:]
            done = self._halved(plan, halves)
            waiting += [half for half in halves if len(half) > 1] if done else [group]
        return None if waiting else plan

    def _in_a_row(self, zones: Ints) -> Ints:
        """So that the first few always hang together, as zones that are tied to places must."""
        pairs = touching(self._area_graph, self.plan)
        pairs = pairs[np.isin(pairs, zones).all(axis=1)]
        row = grown(pairs, int(self._rng.choice(zones)), len(zones), self._rng)
        self._count_pass()
        return np.concatenate([row, np.setdiff1d(zones, row)])

    def _halved(self, plan: Ints, halves: Halves) -> bool:
        """Whether the zone that stands for both halves has become two, each within its bounds."""
        instance, column = self._instance, self._column
        pair, rules = np.sort([half[0] for half in halves]), _merged(self._rules, halves)
        loose = loosened(rules, column, _ROOM * self._granularity.typical[column])
        rough = self._rough_cut(loose, self._as_before(plan, halves), pair)
        if rough is None:
            return False
        # The objectives are about single zones.
        weights = self._others if len(halves[0]) == len(halves[1]) == 1 else self._cut_edges_only
        sides = locked(instance, self._area_graph, loose, rough, pair)
        self._work += polish(instance, sides, weights, self._seed(), self._stop)
        exact = sides.rules._replace(lower=rules.lower[pair], upper=rules.upper[pair])
        given = exact, weights, column, self._rng, self._stop, _POLISHING
        part, work = repaired(sides.level, self._granularity, sides.part, *given)
        self._work += work
        if part is not None:
            sides._replace(part=part).copy_to(plan)
        return part is not None

    def _as_before(self, plan: Ints, halves: Halves) -> Ints:
        """Each node in the half that held it, which tells a `Region` where to anchor them."""
        first, second = halves[0][0], halves[1][0]
        inside, marked = np.flatnonzero(plan == first), plan.copy()
        moves = np.isin(self.plan[inside], halves[1], kind="table")
        if moves.all() or not moves.any():
            atom = self._instance.atom[inside]
            moves = atom == self._rng.choice(atom)
        marked[inside[moves]] = second
        return marked

    def _rough_cut(self, loose: Rules, plan: Ints, pair: Ints) -> Ints | None:
        self._work += REGION_WORK
        if not all((plan == zone).any() for zone in pair):
            return None
        region = Region(self._instance, self._area_graph, loose, plan, pair, self._rng)
        nodes = len(region.plan)
        whole, part = region.cluster(np.arange(nodes)), np.empty(nodes, np.int32)
        stream = rng_at(self._seed())
        fits, work = divide(whole, region.pool, part, _CUTTING * nodes, False, stream, self._stop)
        self._work += work + 8 * nodes
        if not fits:
            return None
        plan[region.inside] = named(region, part)[region.node]
        # A region anchors one node of each half, and the half may have more that are locked.
        rule = self._instance.level.labels[region.inside, RULE]
        return None if loose.banned[rule, plan[region.inside]].any() else plan
