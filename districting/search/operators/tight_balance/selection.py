"""Which operators make an offspring that must be finely balanced, and how hard they try."""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance, Measures
from districting.kernels.scores import cap_excess
from districting.kernels.state import Rules
from districting.kernels.terms import measure_one
from districting.model.front import non_dominated
from districting.model.terms import Balance
from districting.search.annealing import tuning
from districting.search.operators.member import Member, assess
from districting.search.operators.task import OffspringTask, Operator, Variation
from districting.search.operators.tight_balance.atom_graph import atom_graph_of
from districting.search.operators.tight_balance.enumeration import Enumeration
from districting.search.operators.tight_balance.granularity import loosened
from districting.search.operators.tight_balance.repair import repaired

# On small graphs, the share of offspring that are enumerated: within wide bounds, and narrow.
_ENUMERATED = (0.1, 0.7)
# The most work of an enumeration, where a zone has room for a typical load and where it has none.
_WIDE_WORK, _NARROW_WORK = 200_000, 8_000_000
# The work for each zone of improving a plan that was repaired in passing, and a favoured one.
_BRIEF, _THOROUGH = 10_000, 100_000
# The shares of promising relaxed plans that are repaired, and of valid parents only repaired anew.
_RELAXED_REPAIRED, _UNANNEALED = 0.2, 0.4
# Annealing gets this many typical loads of room on either side, in zones of 200 nodes.
_ROOM = 0.6
# The violation of a relaxed plan: one within the looser bounds, of a kind that has been repaired.
# What repair costs is largely luck, so islands evolve relaxed plans, which compete without it.
RELAXED = 1e-300


def evolves_relaxed_plans(instance: Instance, zones: int) -> bool:
    """Where every plan must be repaired. Enumeration and a user's objective need valid parents."""
    graph, rules = atom_graph_of(instance), instance.rules(zones)
    is_narrow = graph.granularity.narrowest(rules.lower, rules.upper) is not None
    return is_narrow and not graph.is_embedded and all(instance.terms)


class OperatorSelection:
    """The plans made from one task. `narrow` is the load that has narrow bounds, if any."""

    def __init__(
        self,
        inner: Operator,
        instance: Instance,
        task: OffspringTask,
        rules: Rules,
        narrow: int | None,
        stop: Ints,
    ) -> None:
        self._inner, self._instance, self._task, self._stop = inner, instance, task, stop
        self._graph, self._rng = atom_graph_of(instance), np.random.default_rng(task.seed)
        self._rules, self._is_narrow = self._graph.granularity.rounded(rules), narrow is not None
        self._column, self._weights = narrow or 0, task.scalarisation.weights(instance, task.zones)
        if len(rules.caps):
            # The repair knows no caps, only prices.
            multipliers = tuning.TUNING.multipliers[1] ** self._rng.uniform(
                -0.5, 1, len(rules.caps)
            )
            pressure = (multipliers / rules.caps[:, -1]) @ rules.caps[:, :-2]
            self._weights = (self._weights + pressure).clip(min=0)
        self.work = 0

    def members(self) -> list[Member]:
        """The offspring, then the valid plans met on the way."""
        task, rng = self._task, self._rng
        parent = task.parent if task.parent and task.parent.zones == task.zones else None
        if self._graph.is_embedded and parent and rng.random() < _ENUMERATED[self._is_narrow]:
            found = self._enumerated(parent)
            if found or not parent.violation:
                return found or [parent]
        if not self._is_narrow:
            return self._annealed(task)
        if evolves_relaxed_plans(self._instance, task.zones):
            return self._relaxed(parent)
        if parent and task.variation is Variation.MUTATION and rng.random() < _UNANNEALED:
            met = [parent]
        else:
            met = self._annealed(task._replace(rules=self._loose()))
        first = self._balanced(met[0], _BRIEF) or self._annealed(task)
        return first + [member for member in met if not member.violation]

    def _annealed(self, task: OffspringTask) -> list[Member]:
        members, work = self._inner(self._instance, task, self._stop)
        self.work += work
        return members

    def _loose(self) -> Rules:
        """Longer borders can pass more load."""
        length = np.sqrt(len(self._graph.level.node_weights) / self._task.zones / 200).clip(min=1)
        room = _ROOM * length * self._graph.granularity.typical[self._column]
        return loosened(self._rules, self._column, room)

    def _balanced(self, start: Member, effort: int) -> list[Member]:
        graph = self._graph
        plan, work = repaired(
            graph.level,
            graph.granularity,
            graph.lifted(start.plan),
            self._rules,
            self._weights,
            self._column,
            self._rng,
            self._stop,
            effort,
        )
        self.work += work
        return [] if plan is None else assess(self._instance, plan[graph.atom][None], start.zones)

    def _as_relaxed(self, member: Member, loose: Rules) -> Member:
        """Balance is left to the repair, so relaxed plans do not compete on it."""
        instance, zones = self._instance, member.zones
        values, violation = measure_one(instance.level, loose, member.plan)
        costs = np.where([isinstance(term, Balance) for term in instance.terms], 0.0, member.costs)
        violation += cap_excess(instance.rules(zones).caps, values)
        return member._replace(costs=costs, violation=violation + RELAXED, deviation=0.0)

    def _relaxed(self, parent: Member | None) -> list[Member]:
        """A relaxed plan for the island, and now and then its repaired plan for the archive."""
        task, rng, loose = self._task, self._rng, self._loose()
        if parent and not parent.violation and rng.random() < _UNANNEALED:
            return [self._as_relaxed(parent, loose), *self._balanced(parent, _THOROUGH)]
        if parent is None or parent.violation > RELAXED:
            child = self._annealed(task._replace(rules=loose))[0]
            found = self._balanced(child, _BRIEF)
            if not found or found[0].violation:
                found = found + self._annealed(task)
                found.sort(key=lambda member: member.violation)
            return found if found[0].violation else [self._as_relaxed(child, loose), *found]
        within = parent._replace(violation=0.0)
        child = self._annealed(task._replace(rules=loose, parent=within))[0]
        working = self._as_relaxed(child, loose)
        is_promising = (
            working.violation == RELAXED
            and (working.costs - parent.costs) @ task.scalarisation.prices <= 0
        )
        if is_promising and rng.random() < _RELAXED_REPAIRED:
            return [working, *self._balanced(child, _THOROUGH)]
        return [working]

    def _enumerated(self, parent: Member) -> list[Member]:
        """The valid plans found that no other one beats, with the cheapest first."""
        instance, graph, zones = self._instance, self._graph, parent.zones
        most = min(
            _WIDE_WORK * graph.granularity.tightness(self._rules, self._column) ** 0.4, _NARROW_WORK
        )
        enumeration = Enumeration(
            graph, parent.plan, self._rules, self._weights, self._column, self._rng, self._stop
        )
        size = min(len(graph.level.node_weights) / 50, 1)
        plans = enumeration.plans(most / 12 ** self._rng.random() * size**2)
        self.work += enumeration.work + plans.size // 2
        measures = instance.measure(plans, zones)
        # A user's own objective is slow, so it scores only the first few.
        valid = np.flatnonzero(measures.violations == 0)[: None if all(instance.terms) else 20]
        if not len(valid):
            return []
        plans = plans[valid]
        costs = instance.costs(plans, Measures(*(part[valid] for part in measures)), zones)
        front = non_dominated(costs)
        order = np.argsort(costs[front] @ self._task.scalarisation.prices, kind="stable")
        return assess(instance, plans[front[order]], zones)
