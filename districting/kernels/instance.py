"""A problem in the form that kernels take."""

import threading
from copy import copy
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from districting.arrays import Floats, Ints
from districting.kernels.calls import compiled
from districting.kernels.layout import Layout, matrix
from districting.kernels.level import LOAD, RULE, Level, assemble, contract
from districting.kernels.scores import CUT_EDGES, Measures, Score, TrackedTerms, quota_table
from districting.kernels.state import Rules
from districting.kernels.terms import measure
from districting.model.preference import Preference
from districting.model.problem import ROUNDING_SLACK, Load, Problem
from districting.model.scorer import components
from districting.model.terms import Balance, Quota, UnitSum, ZoneSum, worst_share

__all__ = ["CUT_EDGES", "Instance", "Measures", "compile_terms", "smallest_problem"]

# A user's objective need not be safe for threads.
_ONE_CALL_AT_A_TIME = threading.RLock()
# The most plans that kernels hold an offspring apart from.
_RIVALS = 3


def smallest_problem() -> Problem:
    """To call a kernel on, so that it is compiled."""
    return Problem(
        ids=np.array(["a", "b"], dtype=object),
        edges=np.array([[0, 1]], dtype=np.int32),
        loads=(Load("units", np.ones(2), 0.0),),
        zone_counts=(2,),
        objectives=(),
    )


def _load_in_place(values: Floats, zone: Floats, label: int) -> float:
    return values[0] if label == zone[0] else 0.0


def _scores(problem: Problem, tracked: TrackedTerms) -> dict[str, Score]:
    if problem.apart:
        # An offspring fills in the labels, with the plans that it must differ from.
        blank = np.full(len(problem), -1)
        shared = UnitSum(
            problem.load[:, None], _load_in_place, lambda n: np.arange(float(n))[:, None], blank
        )
        tracked.rivals = [tracked.place_of(shared) or 0 for _ in range(_RIVALS)]
    goals = (*problem.objectives, *(required.goal for required in problem.requirements))
    return {
        name: Score(goal, problem, tracked) for name, goal in {g.name: g for g in goals}.items()
    }


def compile_terms(problem: Problem) -> None:
    """Do ahead of the clock what the first `Instance` of a problem would have to."""
    _scores(problem, tracked := TrackedTerms())
    for term in tracked.terms:
        if isinstance(term, ZoneSum | UnitSum):
            compiled(term.function)


def narrowed(rules: Rules, least: Floats, most: Floats) -> Rules:
    """With each zone's first load between these too, as far as its own bounds allow."""
    lower, upper = rules.lower.copy(), rules.upper.copy()
    lower[:, 0] = np.clip(least, rules.lower[:, 0], rules.upper[:, 0])
    upper[:, 0] = np.clip(most, lower[:, 0], rules.upper[:, 0])
    return rules._replace(lower=lower, upper=upper)


class Instance:
    """Nodes are the units, reordered so that neighbours lie close in memory."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tracked = problem, TrackedTerms()
        scores = _scores(problem, self.tracked)
        self.objectives = [scores[goal.name] for goal in problem.objectives]
        self.required = [(each, scores[each.goal.name]) for each in problem.requirements]
        # For each objective, its term and where kernels keep that, if it is a single local one.
        self.terms = [score.term for score in self.objectives]
        self.places = [
            score.parts[0][1] if len(score.parts) == 1 and not score.shares else None
            for score in self.objectives
        ]
        self._bands = [
            (self.tracked.share(band.figure.part, band.figure.whole), band)
            for band in problem.shares
            if band.figure.whole is not None
        ]
        self._layout = Layout(problem, self.tracked.terms, self.tracked.shares)
        self.tracked.first_share = self._layout.first_share
        self._by_count = {each.zone_counts[0]: Instance(each) for each in problem.by_count}

        units = len(problem)
        graph = csr_array((np.ones(len(problem.edges), bool), problem.edges.T), (units, units))
        self._unit_of = reverse_cuthill_mckee(graph + graph.T, symmetric_mode=True)
        self._node_of: Ints = np.argsort(self._unit_of)
        self.level = self._finest_level()
        self._banned = problem.locks.banned.copy() if problem.locks else None
        # The nodes that move as one: each on its own, unless areas may not be split.
        self.atom = np.arange(units, dtype=np.int32)
        if problem.never_split:
            self._join_areas()
        self.preference = Preference.of(problem)
        self.load_spread = float(problem.load.std())
        self._rules: dict[int, Rules] = {}
        self._windows: dict[int, Floats] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """The addresses of functions mean nothing in another process."""
        return Instance, (self.problem,)

    def __copy__(self) -> "Instance":
        twin = object.__new__(Instance)
        vars(twin).update(vars(self))
        return twin

    def at(self, zones: int) -> "Instance":
        """The instance for plans with this many zones. Its nodes are in the same order."""
        return self._by_count.get(zones, self)

    def _finest_level(self) -> Level:
        layout, order = self._layout, self._unit_of
        ends = self._node_of[self.problem.edges]
        by_node = np.argsort(ends.min(axis=1), kind="stable")
        return assemble(
            matrix([ends[by_node]], np.int32),
            matrix([column[by_node] for column in layout.edge_weights]),
            matrix([column[order] for column in layout.node_weights]),
            matrix([layout.box[order]]),
            matrix([column[order] for column in layout.labels], np.int32),
        )

    def _join_areas(self) -> None:
        assert self.problem.groups is not None
        group, ends = self.to_nodes(self.problem.groups), self.level.ends
        inside = group[ends[:, 0]] == group[ends[:, 1]]
        pieces = components(len(group), ends[inside]) if self.problem.contiguous else group
        self.atom = np.unique(pieces, return_inverse=True)[1].astype(np.int32)
        if self._banned is not None:
            # A lock on one unit binds its whole area.
            banned = np.zeros((group.max() + 1, self._banned.shape[1]), dtype=bool)
            pairs = np.unique(np.column_stack([group, self.level.labels[:, RULE]]), axis=0)
            np.logical_or.at(banned, pairs[:, 0], self._banned[pairs[:, 1]])
            self._banned, rule = np.unique(banned, axis=0, return_inverse=True)
            self.level.labels[:, RULE] = rule[group]

    def contracted(self, parent: Ints, examples: Ints) -> "Instance":
        """On a graph whose nodes are sets of these, each with the labels of its example."""
        view = copy(self)
        view.level = level = contract(self.level, parent, len(examples))
        view._unit_of, view._node_of = self._unit_of[examples], parent[self._node_of]
        view.atom = np.unique(self.atom[examples], return_inverse=True)[1].astype(np.int32)
        view.load_spread, view._by_count = float(level.node_weights[:, LOAD].std()), {}
        return view

    def loosened(self, zones: int, room: Floats) -> "Instance":
        """With this much more room for each load, on either side."""
        view, rules = copy(self), self._loosest_rules(zones)
        view._rules = {zones: rules._replace(lower=rules.lower - room, upper=rules.upper + room)}
        view._windows = {zones: self.windows(zones)[:0]}
        view.required = [pair for pair in self.required if not pair[0].goal.is_balance]
        return view

    def usual_cut(self, zones: int) -> float:
        """About as many edges as a compact plan cuts."""
        return float(np.sqrt((len(self.problem.edges) + 1) * zones))

    def to_nodes(self, by_unit: Ints) -> Ints:
        return by_unit[self._unit_of].astype(np.int32)

    def to_units(self, by_node: Ints) -> Ints:
        return by_node[self._node_of]

    def windows(self, zones: int) -> Floats:
        """Requirements on balance as sizes: each one × its first and last place × ends × zones."""
        if zones not in self._windows:
            found = [
                [score.term.window(zones, required.most, place) for place in (0.0, 1.0)]
                for required, score in self.required
                if isinstance(score.term, Balance) and score.term.window and required.most < np.inf
            ]
            self._windows[zones] = np.reshape(found, (-1, 2, 2, zones))
        return self._windows[zones]

    def rules(self, zones: int, place: float = 0.5) -> Rules:
        """Within their sizes a plan meets the requirements on balance. See `Balance.window`."""
        own = self.at(zones)
        rules, windows = own._loosest_rules(zones), own.windows(zones)
        if not len(windows):
            return rules
        at_place = windows[:, 0] + place * (windows[:, 1] - windows[:, 0])
        return narrowed(rules, at_place[:, 0].max(axis=0), at_place[:, 1].min(axis=0))

    def _loosest_rules(self, zones: int) -> Rules:
        """Those that every valid plan meets."""
        if zones not in self._rules:
            problem, layout = self.problem, self._layout
            target, lower, upper = (matrix([side]) for side in problem.bounds(zones))
            banned = np.zeros((1, zones)) if self._banned is None else self._banned
            terms, constants = layout.table_for(zones)
            quotas = [
                self.tracked.row(
                    share, Quota(band.low - ROUNDING_SLACK, band.high + ROUNDING_SLACK, zones)
                )
                for share, band in self._bands
            ]
            caps = [np.empty((0, len(terms) + 2))]
            for required, score in self.required:
                quotas += score.necessary_quotas(zones, required.least, required.most)
                caps += score.caps(zones, required.least, required.most)
            for first, last in self.windows(zones):
                lower[:, 0] = np.fmax(lower[:, 0], first[0])
                upper[:, 0] = np.fmin(upper[:, 0], last[1])
            self._rules[zones] = Rules(
                target=target,
                lower=lower,
                upper=upper,
                banned=matrix([banned], np.bool_),
                terms=terms,
                constants=constants,
                quotas=quota_table(quotas),
                caps=np.vstack(caps),
                slots_from=np.cumsum([0, *layout.area_sizes.clip(max=zones) + 1], dtype=np.int32),
                area_kinds=layout.area_kinds,
                summed=layout.summed,
                contiguous=bool(problem.contiguous),
                no_enclaves=bool(problem.no_enclaves),
                never_split=bool(problem.never_split),
            )
        return self._rules[zones]

    def measure(self, plans: Ints, zones: int, level: Level | None = None) -> Measures:
        """`level` is what the plans are on, if not the finest."""
        if zones in self._by_count:
            return self._by_count[zones].measure(plans, zones, level)
        rules, count = self._loosest_rules(zones), len(plans)
        values, violations = np.empty((count, len(rules.terms))), np.empty(count)
        sums, target = np.empty((count, zones, rules.summed)), rules.target[:, 0]
        measure(level or self.level, rules, plans, values, sums, violations)
        return Measures(values, sums, violations, worst_share(sums[:, :, LOAD] - target, target))

    def _values(self, score: Score, plans: Ints, measures: Measures, zones: int) -> Floats:
        values = score.values(measures, self._loosest_rules(zones).target[:, 0])
        # The plain score stands in where there is no term, and explains where one has no value.
        for row in np.flatnonzero(~np.isfinite(values)):
            with _ONE_CALL_AT_A_TIME:
                values[row] = score.goal.measure(self.problem, self.to_units(plans[row]))
        return values

    def costs(self, plans: Ints, measures: Measures, zones: int) -> Floats:
        """What `scorer.costs` gives, for rows of plans and their measures."""
        own, costs = self.at(zones), np.empty((len(plans), len(self.objectives)))
        for column, score in enumerate(own.objectives):
            costs[:, column] = score.goal.cost(own._values(score, plans, measures, zones))
        return costs

    def violations(self, plans: Ints, measures: Measures, zones: int) -> Floats:
        """0 exactly for the valid plans, given non-empty contiguous zones."""
        own, total = self.at(zones), measures.violations.copy()
        for required, score in own.required:
            beyond = required.excess(own._values(score, plans, measures, zones))
            bounds = np.abs([required.least, required.most])
            total += beyond / (bounds[np.isfinite(bounds)].max() or 1.0)
        return total

    def weights(self, per_cost: Floats, zones: int) -> Floats:
        """Weights for the kernels' terms, from a price for each objective's natural unit."""
        weights = np.zeros(len(self.tracked.terms))
        for score, price in zip(self.objectives, per_cost, strict=True):
            weights += price * score.factors(zones)
        return weights
