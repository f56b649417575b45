"""Which operators make an offspring that must be finely balanced, and how hard they try."""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import Instance, Measures
from districting.kernels.state import Rules
from districting.kernels.terms import measure
from districting.model.front import non_dominated
from districting.model.terms import Balance
from districting.search.operators.member import Member, assess
from districting.search.operators.task import Breeder, OffspringTask, Variation
from districting.search.operators.tight_balance.divided import Division
from districting.search.operators.tight_balance.narrow import loosened
from districting.search.operators.tight_balance.precomputed import ground_of
from districting.search.operators.tight_balance.repair import settled

# On small graphs, the share of offspring that are enumerated: within wide bounds, and narrow.
_ENUMERATED = (0.1, 0.7)
# The most work of an enumeration, where a zone has room for a typical load and where it has none.
_WIDE_WORK, _NARROW_WORK = 200_000, 8_000_000
# The work for each zone of improving a plan that was settled in passing, and one that is favoured.
_BRIEF, _THOROUGH = 10_000, 100_000
# The shares of promising drafts that are settled, and of valid parents that are only settled anew.
_DRAFTS_SETTLED, _UNANNEALED = 0.2, 0.4
# Annealing gets this many typical loads of room on either side, in zones of 200 nodes.
_ROOM = 0.6
# The violation of a draft: a plan within the looser bounds, of a kind that has been settled.
# What settling costs is largely luck, so islands breed from drafts, which compete without it.
DRAFT = 1e-300


def breeds_drafts(instance: Instance, zones: int) -> bool:
    """Where every plan must be settled. Enumeration and a user's objective need valid parents."""
    ground, rules = ground_of(instance), instance.rules(zones)
    is_narrow = ground.grain.narrowest(rules.lower, rules.upper) is not None
    return is_narrow and not ground.is_drawn and all(instance.terms)


class OperatorSelection:
    """The plans bred from one recipe. `narrow` is the load that has narrow bounds, if any."""

    def __init__(
        self,
        inner: Breeder,
        instance: Instance,
        recipe: OffspringTask,
        rules: Rules,
        narrow: int | None,
        stop: Ints,
    ) -> None:
        self._inner, self._instance, self._recipe, self._stop = inner, instance, recipe, stop
        self._ground, self._rng = ground_of(instance), np.random.default_rng(recipe.seed)
        self._rules, self._is_narrow = self._ground.grain.rounded(rules), narrow is not None
        self._column, self._weights = narrow or 0, recipe.aim.weights(instance, recipe.zones)
        self.work = 0

    def members(self) -> list[Member]:
        """The offspring, then the valid plans met on the way."""
        recipe, rng = self._recipe, self._rng
        parent = recipe.parent if recipe.parent and recipe.parent.zones == recipe.zones else None
        if self._ground.is_drawn and parent and rng.random() < _ENUMERATED[self._is_narrow]:
            found = self._enumerated(parent)
            if found or not parent.violation:
                return found or [parent]
        if not self._is_narrow:
            return self._annealed(recipe)
        if breeds_drafts(self._instance, recipe.zones):
            return self._drafted(parent)
        if parent and recipe.variation is Variation.MUTATION and rng.random() < _UNANNEALED:
            met = [parent]
        else:
            met = self._annealed(recipe._replace(rules=self._loose()))
        first = self._settled(met[0], _BRIEF) or self._annealed(recipe)
        return first + [member for member in met if not member.violation]

    def _annealed(self, recipe: OffspringTask) -> list[Member]:
        members, work = self._inner(self._instance, recipe, self._stop)
        self.work += work
        return members

    def _loose(self) -> Rules:
        """Longer borders can pass more load."""
        length = np.sqrt(len(self._ground.level.mass) / self._recipe.zones / 200).clip(min=1)
        room = _ROOM * length * self._ground.grain.typical[self._column]
        return loosened(self._rules, self._column, room)

    def _settled(self, start: Member, effort: int) -> list[Member]:
        ground = self._ground
        plan, work = settled(
            ground.level,
            ground.grain,
            ground.lifted(start.plan),
            self._rules,
            self._weights,
            self._column,
            self._rng,
            self._stop,
            effort,
        )
        self.work += work
        return [] if plan is None else assess(self._instance, plan[ground.atom][None], start.zones)

    def _as_draft(self, member: Member, loose: Rules) -> Member:
        """Balance is left to settling, so drafts do not compete on it."""
        instance, zones = self._instance, member.zones
        violation = np.empty(1)
        values, sums = np.empty((1, len(loose.terms))), np.empty((1, zones, loose.summed))
        measure(instance.level, loose, member.plan[None], values, sums, violation)
        costs = np.where([isinstance(term, Balance) for term in instance.terms], 0.0, member.costs)
        return member._replace(costs=costs, violation=float(violation[0]) + DRAFT, deviation=0.0)

    def _drafted(self, parent: Member | None) -> list[Member]:
        """A draft for the island, and now and then its settled plan for the archive."""
        recipe, rng, loose = self._recipe, self._rng, self._loose()
        if parent and not parent.violation and rng.random() < _UNANNEALED:
            return [self._as_draft(parent, loose), *self._settled(parent, _THOROUGH)]
        if parent is None or parent.violation > DRAFT:
            child = self._annealed(recipe._replace(rules=loose))[0]
            found = self._settled(child, _BRIEF)
            if not found or found[0].violation:
                found = found + self._annealed(recipe)
                found.sort(key=lambda member: member.violation)
            return found if found[0].violation else [self._as_draft(child, loose), *found]
        within = parent._replace(violation=0.0)
        child = self._annealed(recipe._replace(rules=loose, parent=within))[0]
        draft = self._as_draft(child, loose)
        is_promising = (
            draft.violation == DRAFT and (draft.costs - parent.costs) @ recipe.aim.prices <= 0
        )
        if is_promising and rng.random() < _DRAFTS_SETTLED:
            return [draft, *self._settled(child, _THOROUGH)]
        return [draft]

    def _enumerated(self, parent: Member) -> list[Member]:
        """The valid plans found that no other one beats, with the best for the aim first."""
        instance, ground, zones = self._instance, self._ground, parent.zones
        most = min(
            _WIDE_WORK * ground.grain.tightness(self._rules, self._column) ** 0.4, _NARROW_WORK
        )
        division = Division(
            ground, parent.plan, self._rules, self._weights, self._column, self._rng, self._stop
        )
        size = min(len(ground.level.mass) / 50, 1)
        plans = division.plans(most / 12 ** self._rng.random() * size**2)
        self.work += division.work + plans.size // 2
        measures = instance.measure(plans, zones)
        # A user's own objective is slow, so it scores only the first few.
        valid = np.flatnonzero(measures.violations == 0)[: None if all(instance.terms) else 20]
        if not len(valid):
            return []
        plans = plans[valid]
        costs = instance.costs(plans, Measures(*(part[valid] for part in measures)), zones)
        front = non_dominated(costs)
        order = np.argsort(costs[front] @ self._recipe.aim.prices, kind="stable")
        return assess(instance, plans[front[order]], zones)
