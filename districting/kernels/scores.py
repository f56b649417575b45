"""From what kernels measure to a criterion's score, and from its bounds to what they enforce."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats
from districting.kernels.level import LOAD
from districting.kernels.quotas import QUOTA_FIELDS
from districting.model.problem import Objective, Problem
from districting.model.terms import (
    Balance,
    Count,
    CutSum,
    Guided,
    LocalTerm,
    Quota,
    Several,
    SingleTerm,
    Summary,
    UnitSum,
    ZoneSum,
    count_quotas,
)

# The first term of every instance counts the cut edges, whatever the objectives.
CUT_EDGES = 0


class Measures(NamedTuple):
    """A row for each plan."""

    values: Floats
    # Plans × zones × the summed columns of `Level.node_weights`.
    sums: Floats
    # 0 exactly if all but the requirements are met, given non-empty contiguous zones.
    violations: Floats
    deviations: Floats


class TrackedTerms:
    """What kernels are to keep for a problem's scores."""

    def __init__(self) -> None:
        self.terms: list[LocalTerm] = [CutSum()]
        self.shares: list[tuple[Floats, Floats]] = []
        # The column of `Level.node_weights` at which the shares begin, once it is laid out.
        self.first_share = 0
        # The terms that count the load which a plan has in the same zone as another plan.
        self.rivals: list[int] = []

    def place_of(self, term: SingleTerm) -> int | None:
        """Among the terms or the shares, or None where kernels keep nothing for it."""
        if isinstance(term, Count | Summary):
            return self.share(term.part, term.whole)
        local = term.guide if isinstance(term, Balance | Guided) else term
        if local is None or (isinstance(local, CutSum) and local.costs is None):
            return None if local is None else CUT_EDGES
        self.terms.append(local)
        return len(self.terms) - 1

    def share(self, part: Floats, whole: Floats) -> int:
        for place, pair in enumerate(self.shares):
            if pair[0] is part and pair[1] is whole:
                return place
        self.shares.append((part, whole))
        return len(self.shares) - 1

    def sums_of(self, share: int, sums: Floats) -> tuple[Floats, Floats]:
        column = self.first_share + 2 * share
        return sums[..., column], sums[..., column + 1]

    def row(self, share: int, quota: Quota, favourite: int = -1) -> list[float]:
        """A row of `Rules.quotas`."""
        low, high = np.clip([quota.low, quota.high], -1e6, 1e6)
        per_unit = 1 / (self.shares[share][1].sum() or 1.0)
        side = 1 if quota.inside else -1
        return [self.first_share + 2 * share, low, high, quota.zones, side, per_unit, favourite]


def cap_excess(caps: Floats, values: Floats) -> float:
    """How far a plan's terms pass the rows of `Rules.caps`, in their typical sizes."""
    factors, most, typical = caps[:, :-2], caps[:, -2], caps[:, -1]
    return float(((factors @ np.nan_to_num(values) - most).clip(min=0) / typical).sum())


def quota_table(rows: list[list[float]]) -> Floats:
    return np.array(rows, dtype=np.float64).reshape(-1, QUOTA_FIELDS)


class Score:
    """A criterion as the sum of its parts. It has none where only its plain score exists."""

    def __init__(self, goal: Objective, problem: Problem, tracked: TrackedTerms) -> None:
        self.goal, self.tracked = goal, tracked
        self.term = term = goal.term(problem) if goal.term else None
        if isinstance(term, Guided) and goal.name not in (g.name for g in problem.objectives):
            # Nothing steers by a score that is only required.
            term = Guided(None)
        terms = term.terms if isinstance(term, Several) else [] if term is None else [term]
        self.parts = [(each, tracked.place_of(each)) for each in terms]
        self.factor = 1 / len(terms) if isinstance(term, Several) and term.mean else 1.0
        self.shares: list[tuple[Count | Summary, int]] = [
            (each, place)
            for each, place in self.parts
            if isinstance(each, Count | Summary) and place is not None
        ]

    def values(self, measures: Measures, target: Floats) -> Floats:
        """Each plan's score, or NaN where only the plain score can tell."""
        if self.shares:
            return self.factor * np.sum(self.by_share(measures.sums), axis=0)
        cost = np.full(len(measures.sums), 0.0 if self.parts else np.nan)
        for term, place in self.parts:
            if isinstance(term, Balance):
                cost += term.function(measures.sums[:, :, LOAD] - target, target)
            elif isinstance(term, Guided):
                cost += np.nan
            else:
                cost += measures.values[:, place] * _scale(term, len(target)) + _offset(term)
        return self.factor * (-cost if self.goal.maximise else cost)

    def by_share(self, sums: Floats) -> list[Floats]:
        found = []
        for term, place in self.shares:
            part, whole = self.tracked.sums_of(place, sums)
            if isinstance(term, Count):
                inside = gaps(term, part, whole) == 0
                found.append((inside * (1.0 if term.seats is None else term.seats)).sum(axis=1))
            else:
                found.append(term.function(part, whole))
        return found

    def nearness(self, sums: Floats) -> Floats:
        """From 0 to 1, how near each plan is to one more zone in a count."""
        nearest = np.full(len(sums), np.inf)
        for term, place in self.shares:
            if isinstance(term, Count):
                gap = gaps(term, *self.tracked.sums_of(place, sums))
                nearest = np.minimum(nearest, np.where(gap > 0, gap, np.inf).min(axis=1))
        return 1 / (1 + 20 * nearest)

    def factors(self, zones: int) -> Floats:
        """The cost of one unit of each of the kernels' terms."""
        factors = np.zeros(len(self.tracked.terms))
        for term, place in () if self.shares else self.parts:
            if place is not None:
                factors[place] += self.factor * _scale(term, zones)
        return factors

    def caps(self, zones: int, least: float, most: float) -> Iterator[Floats]:
        """Rows of `Rules.caps`, where the score is a sum of local terms."""
        if self.shares or not self.parts or isinstance(self.term, Balance | Guided):
            return
        sign = -1.0 if self.goal.maximise else 1.0
        offset = sign * self.factor * sum(_offset(term) for term, _ in self.parts)
        for side, bound in ((-1, least), (1, most)):
            if np.isfinite(bound):
                room = side * (bound - offset) + 1e-12 * abs(bound)
                yield np.append(side * sign * self.factors(zones), [room, abs(bound) or 1.0])

    def necessary_quotas(self, zones: int, least: float, most: float) -> list[list[float]]:
        """Rows of `Rules.quotas` that hold whenever the score is in the range, if any do."""
        if not isinstance(term := self.term, Count):
            return []
        if term.seats is not None:
            rising = np.sort(term.seats)
            least = np.searchsorted(np.cumsum([0, *rising[::-1]]), least).item()
            most = np.searchsorted(np.cumsum(rising), most, side="right").item()
        quotas = count_quotas(term.low, term.high, zones, least, most)
        return [self.tracked.row(self.shares[0][1], quota) for quota in quotas]


def gaps(count: Count, part: Floats, whole: Floats) -> Floats:
    """How far each share is from a count's band; infinite for a zone that has no whole."""
    share = part / np.where(whole > 1e-9, whole, np.nan)
    beyond = np.maximum(count.low - share, share - count.high).clip(min=0)
    return np.where(np.isnan(beyond), np.inf, beyond)


def _offset(term: SingleTerm) -> float:
    return term.offset if isinstance(term, ZoneSum) else 0.0


def _scale(term: SingleTerm, zones: int) -> float:
    if isinstance(term, Balance):
        return term.guide_per_zone * zones
    if isinstance(term, Guided) and term.guide:
        return term.guide.scale
    if isinstance(term, ZoneSum):
        return term.scale / zones if term.mean else term.scale
    return term.scale if isinstance(term, UnitSum) else 1.0
