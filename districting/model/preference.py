"""Which plans of a front matter most: the one to recommend, its alternatives, and those to keep.

Every plan is valid, so the user has already called its balance enough. First come the criteria
that they named, then the first other objective; among the plans near the best on those, the knee.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.front import knee, thinned
from districting.model.problem import Objective, Problem
from districting.model.zones import zone_count

# A regret this small is near enough to the best.
NEAR = 0.1
# The least scales of regret: for a share, as of people moved, and for a count, as of splits.
_SMALL = {"share": 0.05, "count": 5.0}
# So many more splits of the smaller areas for each zone are still near the best.
_LESSER_SPLITS = 0.4
# This much worse than today's plan is about as good, and worth this many times `NEAR` in change.
_AS_TODAY, _CHANGE_FOR_TODAY = 0.05, 2.5
# What balance beyond the tolerance counts for at the knee, beside any other objective.
_BALANCE_WEIGHT = 0.5
# How much more the trade between two named criteria counts than any other.
_NAMED_WEIGHT = 4.0


def _is_change(goal: Objective) -> bool:
    return goal.option == "start"


def _counts_areas(goal: Objective) -> bool:
    return "keep_together" in (goal.option, goal.feed)


class Preference(NamedTuple):
    """Its methods take costs as plans × objectives."""

    goals: Sequence[Objective]
    named: Sequence[str] = ()
    # The start's costs, where least change is sought. NaN for those that set no standard.
    today: Floats | None = None
    zones: int = 1

    @classmethod
    def of(cls, problem: Problem) -> "Preference":
        goals, start, today = problem.objectives, problem.start, None
        if (
            start is not None
            and any(map(_is_change, goals))
            and start.min() >= 0
            and problem.zone_counts == (zone_count(start),)
        ):
            today = np.full(len(goals), np.nan)
            for column, goal in enumerate(goals):
                if not (goal.custom or goal.is_balance or _is_change(goal) or goal.lacks(problem)):
                    today[column] = goal.cost(goal.measure(problem, start))
        return cls(goals, problem.named, today, problem.zone_counts[-1])

    @property
    def minor(self) -> list[bool]:
        """Balance is, unless it is listed first."""
        return [goal.is_balance and not self.goals[0].is_balance for goal in self.goals]

    @property
    def lesser_areas(self) -> list[int]:
        """The kinds of area after the first. Their splits are traded against shape."""
        return [n for n, goal in enumerate(self.goals) if _counts_areas(goal) and ":" in goal.name][
            1:
        ]

    @property
    def first(self) -> list[int]:
        """The objectives that come before all others."""
        named = (n for n, goal in enumerate(self.goals) if goal.name in self.named)
        return [n for n in named if n not in self.lesser_areas]

    @property
    def stages(self) -> list[list[int]]:
        """Each keeps the plans that are near the best on all of its objectives."""
        first, lesser = self.first, self.lesser_areas
        others = [n for n, minor in enumerate(self.minor) if not minor and n not in first + lesser]
        second = [] if self.goals[0].is_balance else others[:1] + lesser
        return [columns for columns in (first, second) if columns]

    @property
    def weights(self) -> Floats:
        """What each objective's regret counts for."""
        weights = np.where(self.minor, 0.1, 0.3)
        weights[[column for stage in self.stages for column in stage]] = 1.0
        weights[self.first] = 2.0
        return weights

    def scales(self, costs: Floats) -> Floats:
        """What a gap to the best is measured against: the best itself, unless that is small."""
        least = 1e-3 * np.ptp(costs, axis=0)
        for column, goal in enumerate(self.goals):
            if goal.format.form == "share" or not (goal.maximise or goal.custom):
                least[column] = _SMALL.get(goal.format.form, least[column])
        least[self.lesser_areas] = _LESSER_SPLITS * self.zones / NEAR
        scales = np.fmax(np.abs(costs.min(axis=0)), least)
        return np.where(scales > 0, scales, 1.0)

    def regrets(self, costs: Floats) -> Floats:
        return (costs - costs.min(axis=0)) / self.scales(costs)

    def steps(self, costs: Floats) -> Floats:
        """For each objective, the least difference from the best that tells plans apart."""
        steps, span = NEAR * self.scales(costs), np.ptp(costs, axis=0)
        steps[self.lesser_areas] = 1.0
        return np.where(span > 0, np.fmin(steps, span / 4), steps)

    def points(self, costs: Floats) -> Floats:
        """On a logarithmic scale, so that the far ends of a front do not dwarf its middle."""
        return np.log1p((costs - costs.min(axis=0)) / self.steps(costs))

    def worse_than_today(self, costs: Floats) -> Floats:
        """Each plan's greatest shortfall, as a share of today's score."""
        if self.today is None:
            return np.zeros(len(costs))
        shortfall = (costs - self.today) / np.fmax(np.abs(self.today), self.steps(costs))
        return np.nan_to_num(shortfall).max(axis=1)

    def is_as_today(self, costs: Floats, row: int) -> bool:
        return self.today is not None and self.worse_than_today(costs)[row] <= _AS_TODAY

    def favourite(self, costs: Floats, among: Ints | None = None) -> int:
        """The row to recommend."""
        rows = np.arange(len(costs)) if among is None else among
        if len(self.goals) == 1:
            return int(rows[costs[rows, 0].argmin()])

        def near(regret: Floats) -> Ints:
            return rows[regret <= max(NEAR, regret.min()) + 1e-12]

        if self.today is not None:
            change = self.regrets(costs[rows])[:, list(map(_is_change, self.goals))].max(axis=1)
            worse = self.worse_than_today(costs)[rows] * NEAR / _AS_TODAY
            rows = near(np.fmax(change / _CHANGE_FOR_TODAY, worse))
        for columns in self.stages:
            rows = near(self.regrets(costs[rows])[:, columns].max(axis=1))
        if self.lesser_areas:
            # Their range on the front says nothing of what one split is worth.
            return int(rows[(self.regrets(costs)[rows] @ self.weights).argmin()])
        return knee(costs, np.where(self.minor, _BALANCE_WEIGHT, 1.0), rows)

    def pairs(self) -> dict[tuple[int, ...], float]:
        """Each two objectives, and how much the trade between them counts."""
        named = [goal.name in self.named for goal in self.goals]
        return {
            (a, b): _NAMED_WEIGHT ** ((named[a] + named[b]) / 2)
            for a, b in combinations(range(len(named)), 2)
        }

    def thinned(
        self,
        costs: Floats,
        most: int,
        favourite: int | None = None,
        twins: Callable[[int, int], bool] | None = None,
    ) -> Ints:
        """The favourite, the best on each objective, and then what adds most to any two."""
        points, first = self.points(costs), self.first
        named = [n for n, goal in enumerate(self.goals) if goal.name in self.named]
        columns = dict.fromkeys([*first, *named, *range(len(self.goals))])
        ends = [int(np.lexsort((points.sum(axis=1), costs[:, n]))[0]) for n in columns]
        kept = [self.favourite(costs) if favourite is None else favourite, *ends]
        views = self.pairs()
        vital = [pair for pair, weight in views.items() if weight == _NAMED_WEIGHT]
        return thinned(points, most, kept, views, twins, vital)

    def alternatives(
        self, costs: Floats, favourite: int, most: int, too_near: Callable[[int, int], bool]
    ) -> list[int]:
        """The favourite, and then each time the best row that is not too near one before it."""
        gaps = (costs - costs[favourite]) / self.scales(costs) * self.weights
        kept = [favourite]
        for row in np.argsort(np.fmax(gaps, 0.1 * gaps).sum(axis=1), kind="stable").tolist():
            if len(kept) < most and not any(row == other or too_near(row, other) for other in kept):
                kept.append(row)
        return kept
