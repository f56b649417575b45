"""Plans made elsewhere, scored under the same criteria as a search's own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array

from districting.arrays import Floats, Ints
from districting.build.options.zones import Names
from districting.build.plans.zones import Assignment
from districting.build.problem import Request
from districting.build.sites.matching import coded
from districting.errors import NoValidPlanError, listing
from districting.model import travel
from districting.model.pairing import Zoning, name_keys, pair_zones
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan, score_plan
from districting.model.zones import zone_sums
from districting.naming import option
from districting.spec import Spec
from districting.territory.core import Territory


class Evaluator:
    """Impossible sizes are not refused here: a plan is scored, and flagged where it fails."""

    def __init__(self, territory: Territory, spec: Spec) -> None:
        self._request = Request(territory, spec, [])
        # What reading the criteria assumed. Later notes are about a search, and are left out.
        self.notes = [note.message for note in self._request.notes]
        self._problems: dict[tuple[str, ...], Problem] = {}
        self._homes: dict[tuple[str, bytes], str] = {}

    def keep_homes_of(self, plans: Iterable[ScoredPlan]) -> None:
        """A zone that is as one of theirs keeps the home that was chosen for it."""
        for plan in plans:
            for zone, home in enumerate(() if plan.facts.chosen is None else plan.facts.chosen):
                if home:
                    self._homes[
                        plan.zone_names[zone], np.packbits(plan.labels == zone).tobytes()
                    ] = home

    @property
    def problem(self) -> Problem:
        """The criteria as a problem. Where they give no number of zones, the first plan's holds."""
        if not self._problems:
            request = self._request
            numbers = range(len(request.regions.names) if request.regions else 1)
            locked = dict.fromkeys([*request.pins.zones, *request.bars.zones])
            return self._problem_for(list(locked) or [str(number + 1) for number in numbers])
        return next(iter(self._problems.values()))

    def _problem_for(self, zone_names: Sequence[str]) -> Problem:
        request = self._request
        key = tuple(zone_names) if request.counts is None else ()
        if key not in self._problems:
            counts = request.counts or range(len(key), len(key) + 1)
            self._problems[key] = request.problem(counts, to_search=False, names=key)
        return self._problems[key]

    def score(self, name: str, labels: Ints, zone_names: Sequence[str]) -> ScoredPlan:
        """`labels` count from 0 into `zone_names`, with -1 for an unassigned unit."""
        try:
            problem = self._problem_for(zone_names)
        except NoValidPlanError as error:
            raise NoValidPlanError(f"{name} cannot be scored by these criteria. {error}") from error
        if (found := self._request.sites) is not None:
            homes = [
                self._homes.get((own, np.packbits(labels == zone).tobytes()), "")
                if self._homes
                else ""
                for zone, own in enumerate(zone_names)
            ]
            known = Names((found.zones or found.sites).names)
            codes, said = coded(problem, known, name, labels, zone_names, homes)
            self.notes += said
            return score_plan(*problem.resolved(codes), name)
        problem = problem.at(len(zone_names))
        if problem.zone_specs is None:
            return score_plan(problem, labels, name, zone_names)
        zone = self._matched(problem, labels, zone_names)
        # Zones that match none take the numbers still free, and then further ones.
        free = np.setdiff1d(np.arange(max(len(zone), len(problem.zone_specs.names))), zone)
        zone[zone < 0] = free[: (zone < 0).sum()]
        own = dict(zip(zone.tolist(), zone_names, strict=True))
        if self._request.table:
            self.notes += _pairing_notes(name, own, Names(problem.zone_specs.names))
        if self._request.table and set(zone_names) == set(map(str, problem.zone_specs.numbers)):
            # A run folder numbers the zones that the table names.
            own = {}
        names = [own.get(n) or problem.zone_specs.names[n] for n in range(zone.max() + 1)]
        labels = np.append(zone, -1).astype(np.int32)[labels]
        # Today's zones that the criteria close may be the very ones that this plan keeps.
        start = self._request.start
        if (
            start
            and not self._request.table
            and len(start.zone_names) > len(problem.zone_specs.names)
        ):
            become = start_of(start, labels, names, problem.load)
            pairs = np.unique(np.column_stack([become, start.labels]), axis=0).tolist()
            was = {zone: start.zone_names[old] for zone, old in pairs}
            scored = score_plan(replace(problem, start=become), labels, name, names)
            return replace(
                scored, identities=tuple(was.get(zone, "") for zone in range(len(names)))
            )
        return score_plan(problem, labels, name, names)

    def _matched(self, problem: Problem, labels: Ints, zone_names: Sequence[str]) -> Ints:
        """Each of the plan's zones among the request's: by name, or else by where it lies."""
        request, specs = self._request, problem.zone_specs
        assert specs is not None
        named = Names(specs.names).find(zone_names)
        named[np.setdiff1d(np.arange(len(named)), np.unique(named, return_index=True)[1])] = -1
        # The zones of `within` alone are numbered by us, so a plan's names say nothing.
        if request.naming == ["within"]:
            return _by_place(problem, labels, named, keep=False)
        if request.naming == ["start"] and problem.start is not None:
            own, start = (
                Zoning(labels, name_keys(zone_names)),
                Zoning(problem.start, name_keys(specs.names)),
            )
            paired = pair_zones(own, start, problem.load).successors
            return np.where((paired < 0) & ~np.isin(named, paired), named, paired)
        if (named >= 0).all() or ((named >= 0).any() and not request.table):
            return named
        return _by_place(problem, labels, named, keep=True)


def start_of(today: Assignment, labels: Ints, names: Sequence[str], load: Floats) -> Ints:
    """For each unit, the zone of a plan that its zone of today has become, or -1."""
    old, new = Zoning(today.labels, name_keys(today.zone_names)), Zoning(labels, name_keys(names))
    return np.append(pair_zones(old, new, load).successors, -1).astype(np.int32)[today.labels]


def _pairing_notes(plan: str, own: dict[int, str], table: Names) -> list[str]:
    """`own` has the plan's name for each zone of the table."""
    words = list(own.values())
    found = zip(own.items(), table.find(words), table.by_number(words), strict=True)
    guessed = [
        f"{word} as {table.names[zone]}"
        for (zone, word), by_name, by_number in found
        if zone < len(table.names) and zone not in (by_name, by_number)
    ]
    message = (
        f"Zones of {plan} that {option('zone_table')} does not name are scored as the zones that "
        f"they fit best: {listing(guessed)}. To pair them otherwise, give them the same names."
    )
    return [message] * bool(guessed)


def _by_place(problem: Problem, labels: Ints, named: Ints, *, keep: bool) -> Ints:
    """Break the fewest locks; then move least, travel least, or fit the zones' sizes best.

    Among equals a zone is its namesake, and with `keep` it always is.
    """
    assert problem.zone_specs is not None
    zones = len(named)
    assigned, share = labels >= 0, problem.load / problem.loads[0].total
    cost = np.zeros((zones, len(problem.zone_specs.names)))
    if problem.locks is not None:
        cells = (labels[assigned], problem.locks.rule[assigned])
        ruled = coo_array((np.ones(assigned.sum()), cells), (zones, len(problem.locks.banned)))
        cost += ruled.tocsr() @ problem.locks.banned
    if problem.start is not None:
        stays = assigned & (problem.start >= 0)
        np.subtract.at(cost, (labels[stays], problem.start[stays]), share[stays] / 2)
    elif travel.is_given(problem) and travel.has_homes(problem):
        ways = np.zeros_like(cost)
        for home in range(cost.shape[1]):
            way = travel.trips(problem, np.full(len(problem), home))
            cost[:, home] += zone_sums(labels, np.isinf(way) * 1.0, zones)
            ways[:, home] = zone_sums(labels, share * np.nan_to_num(way, posinf=0.0), zones)
        cost += ways / (2 * ways.sum() or 1.0)
    elif problem.zone_specs.facts.size is not None or problem.zone_specs.facts.region is None:
        wanted = problem.zone_specs.bounds.target[:, 0] / problem.loads[0].total
        cost += (zone_sums(labels, share, zones)[:, None] - wanted) ** 2 / 4
    cost[np.flatnonzero(named >= 0), named[named >= 0]] -= 1e-12
    zone = named.copy() if keep else np.full(zones, -1)
    waiting, free = np.flatnonzero(zone < 0), np.setdiff1d(np.arange(cost.shape[1]), zone)
    rows, columns = linear_sum_assignment(cost[np.ix_(waiting, free)])
    zone[waiting[rows]] = free[columns]
    return zone
