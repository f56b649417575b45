"""Which tasks come next, given what is known. It depends on no clock, so a search repeats."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from districting.model.sites import SITE_COST, TOTAL_COST
from districting.model.travel import LONGEST, MEAN
from districting.search.evolution.generations import Evolution
from districting.search.sites import relaxation
from districting.search.sites.archive import Archive, Entry
from districting.search.sites.choosing import resized
from districting.search.sites.instance import CUT, MOVED, Prices, SiteInstance, is_priced
from districting.search.sites.tasks import Bounding, Done, Enumerating, Locating, Task, Zoning

TASKS_IN_A_ROUND = 4
# Work is counted in about nanoseconds.
_FIRST_EFFORT, _MOST_EFFORT = 3e7, 8e8
# Rounds with no valid plan, after which the search for zones is called in.
_PATIENCE = 5
_EVOLUTIONS_KEPT = 24


class Schedule:
    def __init__(self, instance: SiteInstance, seed: int) -> None:
        self.instance, self.seed, problem = instance, seed, instance.problem
        self.archive, self.goals = Archive(problem), problem.objectives
        self.rounds, self.turn, self.work, self.work_at_gain = 0, 0, 0.0, 0.0
        self.bounds: dict[tuple[int, int, str], float] = {}
        self._asked: set[object] = set()
        self._evolutions: dict[tuple[int, ...], Evolution] = {}
        self._priced = [goal.name for goal in self.goals if is_priced(goal)]
        required = [each.goal for each in problem.requirements]
        # What the requirements that are not hard bounds of the search add to the prices.
        soft = (
            goal.name
            for goal in required
            if is_priced(goal) and goal.name not in (LONGEST, SITE_COST)
        )
        self._multipliers = dict.fromkeys(soft, 1.0)
        shaping = [goal for goal in (*self.goals, *required) if not is_priced(goal)]
        shaping += [goal for goal in (*self.goals[:1], *required) if goal.name == CUT]
        # Weights alone would miss the plans that lie in a hollow of the front.
        shaping += [goal for goal in self.goals if goal.name == MOVED and len(self.goals) > 1]
        bounded = problem.never_split or problem.no_enclaves or problem.shares
        self._needs_zoning = bool(
            shaping or bounded or problem.apart or problem.detached is not None
        )
        self._is_relaxed = not self._needs_zoning and all(map(relaxation.is_relaxed, self.goals))

    @property
    def zones_too(self) -> bool:
        found = {len(entry.codes) for entry in self.archive.valid}
        return self._needs_zoning or (self.rounds >= _PATIENCE and not found)

    def _ranges(self) -> list[tuple[int, int]]:
        """The numbers of zones that are searched on their own."""
        instance, siting = self.instance, self.instance.siting
        if siting.fewest and (valid := self.archive.valid):
            best = len(valid[0].codes)
            return [
                (count, count) for count in range(max(best - 1, self.fewest_possible), best + 1)
            ]
        if siting.fewest or siting.any_number:
            return [(instance.least, instance.most)]
        return [(count, count) for count in instance.problem.zone_counts]

    @property
    def fewest_possible(self) -> int:
        """More sites never reach less, so too few to reach all rule out any fewer."""
        least, required = self.instance.least, self.instance.problem.requirements
        costly = any(each.goal.name in (SITE_COST, TOTAL_COST) for each in required)
        by_reach = not (self.instance.sized or costly)
        for (low, high, name), bound in self.bounds.items():
            if not name and (low < high or by_reach):
                least = max(least, int(bound) if low < high else low + 1)
        for _ in range(len(self.bounds)):
            least += self.bounds.get((least, least, "")) == np.inf
        return least

    def bound(self, count: int, name: str) -> float:
        if self.bounds.get((count, count, "")) == np.inf:
            return np.inf
        known = (
            v for (low, high, own), v in self.bounds.items() if own == name and low <= count <= high
        )
        return max(known, default=-np.inf)

    @property
    def is_solved(self) -> bool:
        """Whether no plan can add to the front."""
        valid, instance = self.archive.valid, self.instance
        if not valid or not self._is_relaxed:
            return False
        ranges = self._ranges()
        if instance.siting.fewest and len(ranges) > 1:
            return False
        for low, high in ranges:
            own = [entry.costs for entry in valid if low <= len(entry.codes) <= high]
            counts = range(low, high + 1)
            tried = all(("all", count) in self._asked for count in counts)
            if tried and instance.is_free and ("missed",) not in self._asked:
                continue
            least = np.array([min(self.bound(n, goal.name) for n in counts) for goal in self.goals])
            if not any((costs <= least + 1e-7 * np.abs(costs)).all() for costs in own):
                return False
        return True

    def take(self, task: Task, done: Done) -> None:
        self.work += done.work
        if self.archive.offer(done.entries):
            self.work_at_gain = self.work
        for key, bound in done.bounds.items():
            self.bounds[key] = max(bound, self.bounds.get(key, -np.inf))
        if isinstance(task, Enumerating) and not done.complete:
            self._asked.add(("missed",))
        if isinstance(task, Zoning) and done.evolution:
            self._evolutions.pop(task.codes, None)
            self._evolutions[task.codes] = done.evolution
            self._evolutions = dict(list(self._evolutions.items())[-_EVOLUTIONS_KEPT:])
        for entry in done.entries if isinstance(task, Locating) else ():
            for name, multiplier in self._multipliers.items():
                changed = multiplier * (1.7 if name in entry.unmet else 0.7)
                self._multipliers[name] = float(np.clip(changed, 1e-4, 1e4))

    def next_round(self) -> list[Task]:
        rng = np.random.default_rng((self.seed, self.rounds))
        tasks = list(islice(self._proofs(), TASKS_IN_A_ROUND - 1))
        if self.zones_too and self.archive.recent:
            sets = dict.fromkeys(self._to_zone(rng) for _ in range(2 + (self.rounds % 2)))
            generations = min(1 + self.rounds // 4, 4)
            seed = int(rng.integers(2**63))
            tasks += [
                Zoning(codes, self._evolutions.get(codes), generations, seed) for codes in sets
            ]
        tasks += [self._locating(rng) for _ in range(TASKS_IN_A_ROUND - len(tasks))]
        self.rounds += 1
        return tasks

    def _prices(self, weights: dict[str, float]) -> Prices:
        """`weights` are for scores of the usual size."""
        instance, total = self.instance, sum(weights.values()) or 1.0
        weights = {name: weight / total for name, weight in weights.items() if name != LONGEST}
        for name, multiplier in self._multipliers.items():
            weights[name] = weights.get(name, 0.0) + multiplier
        scaled = tuple((name, weight / instance.usual(name)) for name, weight in weights.items())
        return Prices(
            scaled or ((MEAN, 1 / instance.usual(MEAN)),), instance.radius, instance.budget
        )

    def _proofs(self) -> Iterator[Task]:
        """Each is asked for once, as soon as it can be."""
        instance, valid, ranges = self.instance, self.archive.valid, self._ranges()

        def is_new(*key: object) -> bool:
            new = key not in self._asked
            self._asked.add(key)
            return new

        for low, high in ranges:
            counts = range(low, high + 1)
            if not (instance.siting.fewest and low < high) and relaxation.can_enumerate(
                instance, counts
            ):
                yield from (
                    Enumerating(self._prices({MEAN: 1}), n) for n in counts if is_new("all", n)
                )
                continue
            own = [entry for entry in valid if low <= len(entry.codes) <= high]
            if self.rounds < 3 or not relaxation.can_bound(instance) or not own:
                continue
            if instance.siting.fewest and instance.radius < np.inf and is_new("fewest"):
                yield Bounding(None, self._prices({}), (instance.least, instance.most), own[0])
            for column, goal in enumerate(self.goals):
                adds_up = relaxation.is_relaxed(goal) and goal.name != LONGEST
                if (
                    adds_up
                    and not instance.sized
                    and is_new(goal.name, low, high, self.rounds > 12)
                ):
                    best = min(own, key=lambda entry: entry.costs[column])
                    yield Bounding(goal.name, self._prices({goal.name: 1}), (low, high), best)

    def _known(self, low: int, high: int) -> list[Entry]:
        if valid := [entry for entry in self.archive.valid if low <= len(entry.codes) <= high]:
            return valid
        misses = (front[0] for count, front in self.archive.fronts.items() if low <= count <= high)
        return sorted(misses, key=lambda entry: entry.fault)[:1]

    def _to_zone(self, rng: np.random.Generator) -> tuple[int, ...]:
        """The sites of a plan on the front, of a recent one, or of one with a site changed."""
        ranges, draw = self._ranges(), rng.random()
        low, high = ranges[rng.integers(len(ranges))]
        recent = [
            e for count, own in self.archive.recent.items() if low <= count <= high for e in own
        ]
        known = self._known(low, high) or self.archive.entries
        if draw < 0.3 and not known[0].fault:
            entry = known[self.archive.preference.favourite(np.array([e.costs for e in known]))]
        else:
            among = recent if recent and draw > 0.7 else known
            entry = among[rng.integers(len(among))]
        is_new = entry.codes not in self._evolutions
        if (is_new or draw < 0.55) and low <= len(entry.codes) <= high:
            return entry.codes
        for _ in range(10):
            if (codes := self._neighbour(entry, low, high, rng)) not in self._evolutions:
                break
        return codes

    def _neighbour(
        self, entry: Entry, low: int, high: int, rng: np.random.Generator
    ) -> tuple[int, ...]:
        instance = self.instance
        sites = np.array(entry.codes) % len(instance.candidates)
        count = int(np.clip(len(sites) + rng.integers(-1, 2), low, high))
        sites = resized(instance, np.delete(sites, rng.integers(len(sites))), count, rng)
        return (
            tuple(sorted(instance.siting.codes(sites).tolist()))
            if len(sites) == count
            else entry.codes
        )

    def _locating(self, rng: np.random.Generator) -> Locating:
        instance, ranges, names = self.instance, self._ranges(), self._priced or [MEAN]
        low, high = ranges[self.turn % len(ranges)]
        visits, self.turn = self.turn // len(ranges), self.turn + 1
        known = self._known(low, high)
        at_an_end = visits < len(names) or len(names) == 1 or rng.random() < 0.4 or not known
        end = names[visits] if visits < len(names) else names[rng.integers(len(names))]
        weights = {end: 1.0}
        if not at_an_end:
            weights = dict(zip(names, rng.dirichlet(np.full(len(names), 0.6)) + 1e-3, strict=True))
        prices, parent = self._prices(weights), None
        if known:
            prices, parent = self._directed(prices, weights, known, at_an_end, rng)
        if self._needs_zoning and instance.problem.groups is not None:
            prices = prices._replace(by_area=instance.problem.never_split or rng.random() < 0.5)
        if instance.siting.fewest and low < high:
            prices = prices._replace(per_site=10.0)
        recent = [
            e for n, own in self.archive.recent.items() if low - 1 <= n <= high + 1 for e in own
        ]
        if instance.siting.any_number and known:
            recent = [e for e in recent if abs(len(e.codes) - len(known[0].codes)) <= 1]
        mate, draw = recent[rng.integers(len(recent))] if recent else None, rng.random()
        if draw < 0.2 or (visits < 4 and len(names) == 1):
            parent = None
        elif parent is None or draw < (0.6 if len(names) == 1 else 0.35):
            parent, mate = mate, parent
        pairs = len(instance.candidates) * len(instance.problem)
        most = min(_MOST_EFFORT / len(names), 3e4 * pairs) / (1 + 2 * instance.is_free)
        effort = max(min(_FIRST_EFFORT * 1.2 ** min(visits, 50), most), 25 * pairs)
        shortening = at_an_end and end == LONGEST
        return Locating(
            prices, (low, high), parent, mate, effort, int(rng.integers(2**63)), shortening
        )

    def _directed(
        self,
        prices: Prices,
        weights: dict[str, float],
        known: list[Entry],
        at_an_end: bool,
        rng: np.random.Generator,
    ) -> tuple[Prices, Entry]:
        """Between the ends, weights count by the front's spread, and some scores are bounded."""
        table = np.array([entry.costs for entry in known])
        columns = {goal.name: column for column, goal in enumerate(self.goals) if is_priced(goal)}
        allowed = np.ones(len(known), dtype=bool)
        if not at_an_end:
            spread = np.fmax(np.ptp(table, axis=0), 0.02 * np.abs(table).max(axis=0) + 1e-12)
            weights = {
                n: w * self.instance.usual(n) / spread[columns[n]] for n, w in weights.items()
            }
            prices, anchor = self._prices(weights), table[rng.integers(len(table))]
            for name, field in ((LONGEST, "radius"), (SITE_COST, "budget")):
                if name in columns and rng.random() < 0.7:
                    own = table[:, columns[name]]
                    most = max(anchor[columns[name]] * (1 - 1e-6), own.min())
                    prices = prices._replace(**{field: min(most, getattr(prices, field))})
                    allowed &= own <= anchor[columns[name]]
        value = np.zeros(len(known))
        for name in (name for name in columns if name in weights):
            value += table[:, columns[name]] * weights[name] / self.instance.usual(name)
        return prices, known[int(np.where(allowed, value, np.inf).argmin())]
