"""The distribution to draw from: a problem as the chain's graph, and the rules it cannot check."""

import threading
from collections.abc import Callable

import geopandas as gpd
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from districting.arrays import Bools, Floats, Ints
from districting.ensemble.recombination import NEXT, ZONE, Forest, Graph
from districting.model.problem import ROUNDING_SLACK, Objective, Problem
from districting.model.scorer import components, enclaves
from districting.model.terms import Balance
from districting.model.zones import is_cut, zones_per_group

# Less than the plain scorer allows, so that the order of a sum cannot make the two disagree.
_SLACK = ROUNDING_SLACK / 2
# A user's objective need not be safe for threads.
_ONE_CALL_AT_A_TIME = threading.RLock()


def plain_score(goal: Objective, problem: Problem, plan: Ints) -> float:
    with _ONE_CALL_AT_A_TIME:
        return goal.measure(problem, plan)


def spatial_order(problem: Problem) -> Ints:
    """The units, with neighbours close together: quick to walk over, and plans pack well."""
    if problem.xy is not None and np.ptp(problem.xy, axis=0).all():
        places = gpd.GeoSeries.from_xy(*problem.xy.T).hilbert_distance().to_numpy()
        return np.argsort(places, kind="stable")
    links = np.ones(len(problem.edges)), tuple(problem.edges.T)
    return reverse_cuthill_mckee(coo_array(links, shape=(len(problem),) * 2).tocsr())


class Target:
    """A node is a unit, or else a connected piece of an area that may not be split."""

    def __init__(self, problem: Problem, weights: Floats) -> None:
        self.problem, self.zones = problem, problem.zone_counts[0]
        self.order = spatial_order(problem)
        piece: Ints = np.arange(len(problem))
        if problem.never_split and problem.groups is not None:
            piece = components(len(problem), problem.edges[~is_cut(problem.edges, problem.groups)])
        firsts = np.unique(piece[self.order], return_index=True)[1]
        self.node_of = np.argsort(np.argsort(firsts))[piece]
        self.unit_of = self.order[np.sort(firsts)]
        self.nodes = len(firsts)

        rule, banned = self._locks()
        ends = self.node_of[problem.edges]
        usable = (ends[:, 0] != ends[:, 1]) & _may_share_a_zone(rule[ends], banned)
        self.edges = ends[usable]
        tails, heads = np.vstack([self.edges, self.edges[:, ::-1]]).T
        entries = np.lexsort((heads, tails))
        indptr = np.searchsorted(tails[entries], np.arange(self.nodes + 1))
        loads, lower, upper = (np.array(side) for side in zip(*self._columns(), strict=True))
        weights = (
            np.tile(weights[usable], 2)[entries] if weights.min(initial=1) < 1 else np.empty(0)
        )
        self.graph = Graph(
            indptr=indptr.astype(np.uint32),
            heads=heads[entries].astype(np.uint32),
            tails=tails[entries].astype(np.uint32),
            weights=weights,
            loads=np.array([np.bincount(self.node_of, column) for column in loads]),
            lower=lower,
            upper=upper,
            rule=rule.astype(np.uint32),
            banned=np.array(banned, dtype=bool, order="C"),
        )
        self.rules = self._other_rules()

    def _locks(self) -> tuple[Ints, Bools]:
        """A lock on one unit binds its whole node."""
        if (locks := self.problem.locks) is None:
            return np.zeros(self.nodes, dtype=np.intp), np.zeros((0, self.zones), dtype=bool)
        if self.nodes == len(self.problem):
            return locks.rule[self.unit_of], locks.banned
        banned = np.zeros((self.nodes, self.zones), dtype=bool)
        nodes, rules = np.unique([self.node_of, locks.rule], axis=1)
        np.logical_or.at(banned, nodes, locks.banned[rules])
        return np.arange(self.nodes), banned

    def _columns(self) -> list[tuple[Floats, Floats, Floats]]:
        """Each load with its bounds. An end of a share's range is a bound on a sum too."""
        problem, zones = self.problem, self.zones
        target, lower, upper = (side.T.copy() for side in problem.bounds(zones))
        for required in problem.requirements:
            goal = required.goal
            term = goal.term(problem) if goal.is_balance and goal.term else None
            if isinstance(term, Balance) and term.window and required.most < np.inf:
                lower[0] = np.fmax(lower[0], term.window(zones, required.most, 0.0)[0])
                upper[0] = np.fmin(upper[0], term.window(zones, required.most, 1.0)[1])
        values = (load.values for load in problem.loads)
        columns = list(zip(values, lower - _SLACK * target, upper + _SLACK * target, strict=True))
        for band in problem.shares:
            assert band.figure.whole is not None
            for sign, end in ((1, band.low), (-1, band.high)):
                if np.isfinite(end):
                    margin = sign * (band.figure.part - (end - sign * _SLACK) * band.figure.whole)
                    columns.append((margin, np.zeros(zones), np.full(zones, np.inf)))
        return columns

    def _other_rules(self) -> list[Callable[[Ints], bool]]:
        """Whether a plan of the units meets each rule that takes the whole plan to judge."""
        problem = self.problem
        rules: list[Callable[[Ints], bool]] = []
        if problem.requirements:
            rules.append(
                lambda plan: (
                    not any(
                        each.excess(plain_score(each.goal, problem, plan))
                        for each in problem.requirements
                    )
                )
            )
        if problem.no_enclaves:
            rules.append(lambda plan: not enclaves(problem, plan).any())
        if problem.never_split and len(np.unique(np.asarray(problem.groups))) < self.nodes:
            rules.append(lambda plan: zones_per_group(problem, plan).max() == 1)
        return rules

    def is_connected(self, plan: Ints) -> bool:
        """Whether each zone has a spanning tree, without which the chain would never find one."""
        inside = self.edges[~is_cut(self.edges, plan[self.unit_of])]
        return components(self.nodes, inside).max() + 1 == self.zones

    def forest(self, plan: Ints) -> Forest:
        """With no trees yet."""
        zone = plan[self.unit_of]
        listed = np.argsort(zone, kind="stable")
        begins = np.searchsorted(zone[listed], np.arange(self.zones))
        lasts = listed[np.append(begins[1:], self.nodes) - 1]
        links = np.zeros((3, self.nodes), dtype=np.uint32)
        links[ZONE], links[NEXT, listed[:-1]], links[NEXT, lasts] = zone, listed[1:], lasts
        return Forest(links, listed[begins].astype(np.uint32), np.zeros(self.nodes))


def _may_share_a_zone(rules: Ints, banned: Bools) -> Bools:
    """For each pair of rules. An edge between other nodes is in no tree, and is left out."""
    if not len(banned):
        return np.ones(len(rules), dtype=bool)
    allowed = np.packbits(~banned, axis=1)
    pairs, pair = np.unique(rules, axis=0, return_inverse=True)
    return (allowed[pairs[:, 0]] & allowed[pairs[:, 1]]).max(axis=1)[pair.ravel()] > 0
