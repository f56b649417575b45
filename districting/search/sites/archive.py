"""The plans that the search for sites keeps, each judged by the plain scorer."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import DistrictingError
from districting.model.front import non_dominated
from districting.model.preference import Preference
from districting.model.problem import Problem
from districting.model.scorer import breaches, costs, zone_loads

_UNITS_HELD, _MOST_PLANS = 20_000_000, 200
# Beside the front, the latest plans with sites of their own serve as parents.
_RECENT = 10


class Entry(NamedTuple):
    plan: Ints
    codes: tuple[int, ...]
    costs: Floats
    # 0 exactly if the plan is valid.
    fault: float
    # The scores whose requirements it breaks.
    unmet: tuple[str, ...] = ()


def judged(problem: Problem, plans: Iterable[Ints]) -> list[Entry]:
    """Without those whose sites contradict the criteria outright."""
    assert problem.siting is not None
    entries = []
    for plan in plans:
        codes, labels = problem.siting.decoded(plan)
        try:
            own = problem.siting.problem_of(codes)
        except DistrictingError:
            continue
        found, fault = breaches(own, labels), 0.0
        if found:
            bounds = own.bounds(len(codes))
            excess = bounds.excess(zone_loads(own, labels)) / bounds.target.sum(axis=0)
            fault = len(found) + float(excess.sum())
        unmet = tuple(each.subject for each in found if each.constraint == "require")
        for required in (each for each in own.requirements if each.goal.name in unmet):
            score = required.goal.measure(own, labels)
            fault += min(float(required.excess(score)) / (abs(score) or 1.0), 1.0)
        entries.append(Entry(plan, tuple(codes.tolist()), costs(own, labels), fault, unmet))
    return entries


class Archive:
    """For each number of zones, its front, or else its nearest miss."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.preference = problem, Preference.of(problem)
        self.fronts: dict[int, list[Entry]] = {}
        self.recent: dict[int, list[Entry]] = {}

    def offer(self, entries: list[Entry]) -> bool:
        """Whether any was kept."""
        before = self.entries
        for count in {len(entry.codes) for entry in entries}:
            new = [entry for entry in entries if len(entry.codes) == count]
            self.fronts[count] = self._best([*self.fronts.get(count, ()), *new])
            recent = {entry.codes: entry for entry in (*self.recent.get(count, ()), *new)}
            self.recent[count] = list(recent.values())[-_RECENT:]
        known = set(map(id, before))
        return any(id(entry) not in known for entry in self.entries)

    def _best(self, entries: list[Entry]) -> list[Entry]:
        if not (valid := [entry for entry in entries if not entry.fault]):
            return [min(entries, key=lambda entry: entry.fault)]
        table = np.array([entry.costs for entry in valid])
        rows = non_dominated(table)
        room = _UNITS_HELD // (len(self.problem) * max(len(self.fronts), 1))
        if len(rows) > (most := min(max(room, 2 * table.shape[1]), _MOST_PLANS)):
            rows = rows[self.preference.thinned(table[rows], most)]
        return [valid[row] for row in rows]

    @property
    def valid(self) -> list[Entry]:
        """Those that the run would give."""
        siting = self.problem.siting
        assert siting is not None
        fronts = [self.fronts[count] for count in sorted(self.fronts)]
        fronts = [front for front in fronts if not front[0].fault]
        entries = [entry for front in fronts[: 1 if siting.fewest else None] for entry in front]
        if siting.any_number and entries:
            return [entries[row] for row in non_dominated(np.array([e.costs for e in entries]))]
        return entries

    @property
    def entries(self) -> list[Entry]:
        misses = sorted((front[0] for front in self.fronts.values()), key=lambda e: e.fault)
        return self.valid or misses[:1]
