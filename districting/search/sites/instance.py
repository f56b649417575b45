"""A problem that chooses its sites, as arrays; and its objectives as one cost for each pair."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import ROUNDING_SLACK, Objective, Problem
from districting.model.sites import COVERED, PRICE, SITE_COST, TOTAL_COST
from districting.model.travel import LONGEST, MEAN, in_reach, radius_of, reach_of
from districting.search.sites.interchange import Singles

TRAVEL, MOVED, CUT = "travel", "moved", "cut-edges"
_PRICED = (TRAVEL, MEAN, LONGEST, COVERED, SITE_COST, TOTAL_COST, MOVED, CUT)
_PAIRS_AT_A_TIME = 2_000_000
# Among plans that are otherwise equal the one with less travel wins, by this share.
_TIE_BREAK = 1e-5


def is_priced(goal: Objective) -> bool:
    """Whether this search can steer by it. The others are left to the search for zones."""
    return not goal.custom and goal.name.partition(":")[0] in _PRICED


class Prices(NamedTuple):
    """The weight of each score by its name, and bounds on the longest trip and on `site-cost`."""

    weights: tuple[tuple[str, float], ...]
    radius: float = np.inf
    budget: float = np.inf
    # What any site adds, where all else comes to about 1.
    per_site: float = 0.0
    # Whether a unit's cost is its share of its area's, which tends to keep areas whole.
    by_area: bool = False


@dataclass(frozen=True, eq=False)
class Costs:
    # Sites × units, and for the rows of a zone table, rows × units. `big` is for what is not
    # allowed.
    pairs: Singles
    of_rows: Floats | None
    fixed: Floats
    cut: float
    big: float
    # What each site takes of the budget, where 1 is far too much.
    spend: Floats
    budget: float


class Solution(NamedTuple):
    """A site for each zone, in no order but that of a zone table's rows; and each unit's zone."""

    sites: Ints
    labels: Ints


class SiteInstance:
    def __init__(self, problem: Problem) -> None:
        assert problem.siting is not None
        self.problem, self.siting = problem, problem.siting
        self.candidates = candidates = self.siting.candidates
        self.rows, self.claims, self.stays = (
            self.siting.rows,
            self.siting.claims,
            candidates.must_stay,
        )
        self.least, self.most = problem.zone_counts[0], problem.zone_counts[-1]
        self.spend, self.radius = np.nan_to_num(candidates.cost), radius_of(problem)
        costly = (each for each in problem.requirements if each.goal.name == SITE_COST)
        self.budget = min((each.most for each in costly if not each.goal.custom), default=np.inf)
        self.indptr, self.indices, _ = problem.adjacency
        # Every load is counted in the unit of the first.
        self.factors = np.array([problem.loads[0].total / load.total for load in problem.loads])
        self.loads = np.column_stack([load.values for load in problem.loads]) * self.factors
        self.near = candidates.units.astype(np.int32)
        for site in np.flatnonzero(self.near < 0):
            self.near[site] = candidates.ways([site], problem.xy).argmin()
        sites = np.arange(len(candidates))
        self.holds = np.where(self.siting.tied, self.near, len(problem) + sites).astype(np.int32)
        if problem.never_split and problem.groups is not None:
            self.holds = np.where(self.siting.tied, problem.groups[self.near], self.holds).astype(
                np.int32
            )
        owner = self.claims.only[self.near]
        taken = self.siting.tied & (owner >= 0) & (owner != sites) & (not len(self.rows))
        self.pool = np.flatnonzero(~self.stays & ~taken).astype(np.int32)
        some = sites[:: max(len(sites) // max(int(np.sqrt(self.least * self.most)), 1), 1)]
        way = np.nan_to_num(candidates.ways(some, problem.xy).min(axis=0), posinf=0.0)
        self._usual_way = float(way @ problem.load) / problem.loads[0].total or 1.0
        own = self.siting.own_bounds
        self.sized = own is None or bool(own[0].any() or (own[1] < self.loads.sum(axis=0)).any())
        self.alike = own is None and candidates.anywhere and not self.siting.parts.any()
        # Whether it is valid and best to send each unit to its cheapest site.
        self.is_free = not (self.sized or problem.contiguous or self._rows_differ)
        self.costs = lru_cache(2 if len(sites) * len(problem) > _PAIRS_AT_A_TIME else 8)(
            self._costs
        )
        self._bounds = lru_cache(4096)(self._bounds_of)

    @property
    def _rows_differ(self) -> bool:
        claims = self.claims
        locked = (claims.only >= 0).any() or len(claims.bars) or claims.start is not None
        return bool(len(self.rows) and locked)

    def bounds(self, sites: Ints) -> tuple[Floats, Floats]:
        """Zones × loads, in the unit of `loads`."""
        if (own := self.siting.own_bounds) is not None:
            return own[0][sites] * self.factors, own[1][sites] * self.factors
        return self._bounds(tuple(range(len(sites)) if self.alike else sites.tolist()))

    def _bounds_of(self, sites: tuple[int, ...]) -> tuple[Floats, Floats]:
        target, lower, upper = self.siting.bounds_of(self.siting.codes(np.array(sites)))
        slack = ROUNDING_SLACK * target / 2
        return np.where(lower > 0, lower - slack, 0) * self.factors, (upper + slack) * self.factors

    def usual(self, name: str) -> float:
        """The size that a score can be expected to have."""
        travel, count = (
            self._usual_way * self.problem.loads[0].total,
            np.sqrt(self.least * self.most),
        )
        spent = count * self.spend.mean() or 1.0
        sizes = {
            TRAVEL: travel,
            SITE_COST: spent,
            TOTAL_COST: spent + self.travel_price * travel,
            CUT: np.sqrt((len(self.problem.edges) + 1) * count),
        }
        return float(
            sizes.get(
                name, self._usual_way * self.candidates.scale if name in (MEAN, LONGEST) else 1.0
            )
        )

    @property
    def travel_price(self) -> float:
        return float(self.problem.inputs.get(PRICE, 1.0))

    def pair_costs(self, weights: Mapping[str, float], ways: Floats, empty: float = 0.0) -> Floats:
        """What travel and coverage add up to. A unit with no load counts as this much of one."""
        load, total = self.problem.load, self.problem.loads[0].total
        price = weights.get(TRAVEL, 0.0) + weights.get(TOTAL_COST, 0.0) * self.travel_price
        price += weights.get(MEAN, 0.0) * self.candidates.scale / total
        costs = np.where(np.isinf(ways), 100 * self._usual_way, ways) * (
            price * np.fmax(load, empty)
        )
        for name, weight in weights.items():
            if name.startswith(f"{COVERED}:") and weight:
                left_out = ~in_reach(ways * self.candidates.scale, reach_of(name))
                costs += left_out * (weight / total * load)
        return costs

    def barred(self, sites: Ints, ways: Floats, radius: float) -> np.ndarray:
        """Sites × units: the pairs that no valid plan has."""
        parts, load = self.siting.parts, self.problem.load
        barred = ~in_reach(ways * self.candidates.scale, radius) & (load > 0)
        if parts.any():
            known = (self.candidates.units[sites] >= 0)[:, None]
            if self.problem.detached is not None:
                known = known & ~self.problem.detached
            barred |= known & (parts[self.near[sites], None] != parts)
        return barred if len(self.rows) else barred | self._locked_out(sites)

    def _locked_out(self, keys: Ints) -> np.ndarray:
        only, bars, frozen = self.claims[:3]
        out = np.zeros((len(keys), len(only)), dtype=bool)
        if (only >= 0).any():
            out = ((only >= 0) | frozen[keys, None]) & (only != keys[:, None])
        bars = bars[(bars[:, 1] >= keys[0]) & (bars[:, 1] <= keys[-1])]
        out[bars[:, 1] - keys[0], bars[:, 0]] = True
        return out

    def _moving(self, keys: Ints, weight: float) -> Floats | float:
        start, continues = self.claims[3:]
        if not weight or start is None or continues is None:
            return 0.0
        share = np.where(start >= 0, self.problem.load, 0.0) / self.problem.loads[0].total
        return (start != continues[keys, None]) * (weight * share)

    def slices(self) -> list[Ints]:
        """The sites, a few at a time, to save memory."""
        step, sites = max(_PAIRS_AT_A_TIME // len(self.problem), 1), np.arange(len(self.candidates))
        return [sites[first : first + step] for first in range(0, len(sites), step)]

    def fixed_costs(self, weights: Mapping[str, float]) -> Floats:
        return self.spend * (weights.get(SITE_COST, 0.0) + weights.get(TOTAL_COST, 0.0))

    def _costs(self, prices: Prices) -> Costs:
        weights, load = dict(prices.weights), self.problem.load
        size = sum(weight * self.usual(name) for name, weight in weights.items()) or 1.0
        weights[MEAN] = weights.get(MEAN, 0.0) + _TIE_BREAK * size / self.usual(MEAN)
        pairs = np.empty((len(self.candidates), len(load)), dtype=np.float32)
        big, moved = (
            float(np.float32(1e4 * size * (1 + prices.per_site * self.most / 100))),
            weights.get(MOVED, 0.0),
        )
        for some in self.slices():
            ways = self.candidates.ways(some, self.problem.xy)
            own = self.pair_costs(weights, ways, 1e-6 * load.mean())
            own += 0.0 if len(self.rows) else self._moving(some, moved)
            if prices.by_area and (areas := self.problem.groups) is not None:
                weight = load + 1e-6 * load.mean()
                share = weight / np.bincount(areas, weight)[areas]
                own = np.array([np.bincount(areas, row)[areas] * share for row in own])
            pairs[some] = np.where(
                self.barred(some, ways, prices.radius), big, own.clip(max=big / 100)
            )
        of_rows = None
        if self._rows_differ:
            rows = np.arange(len(self.rows))
            of_rows = self._locked_out(rows) * big + self._moving(rows, moved)
        scale = self.spend.mean() or 1.0
        budget = prices.budget * (1 + 1e-12) / scale
        cut = weights.get(CUT, 0.0)
        fixed = self.fixed_costs(weights) + prices.per_site * size
        return Costs(pairs, of_rows, fixed, cut, big, self.spend / scale, budget)

    def plan(self, solution: Solution) -> Ints:
        return self.siting.codes(solution.sites)[solution.labels]

    def solution(self, plan: Ints) -> Solution:
        codes, labels = self.siting.decoded(plan)
        return Solution((codes % len(self.candidates)).astype(np.int32), labels)
