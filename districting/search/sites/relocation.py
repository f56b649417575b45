"""Under sizes or contiguity: move a site, and redraw the zones around it.

A Lagrangian bound turns most moves down before any zone is drawn.
"""

from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.rng import rng_at
from districting.search.sites import assignment
from districting.search.sites.instance import Costs, SiteInstance, Solution

# Work is counted in about nanoseconds.
_STEP, _MOVE = 120_000, 25
_MOST_MOVES = 4_000_000
_MOST_COMPARED = 300_000


class State(NamedTuple):
    sites: Ints
    labels: Ints
    # For each zone: its loads, and what it and its site cost.
    sums: Floats
    values: Floats
    cut: float
    # 0 for a plan that is valid, as far as this search can tell.
    fault: float

    @property
    def value(self) -> float:
        return float(self.values.sum()) + self.cut

    def beats(self, other: "State", leeway: float = 0.0) -> bool:
        if abs(self.fault - other.fault) > 1e-9:
            return self.fault < other.fault
        return self.value < other.value + leeway


class Relocation:
    def __init__(
        self,
        instance: SiteInstance,
        costs: Costs,
        counts: tuple[int, int],
        rng: np.random.Generator,
        stop: Ints,
    ) -> None:
        self.instance, self.costs, self.counts, self.rng, self.stop = (
            instance,
            costs,
            counts,
            rng,
            stop,
        )
        self.work, self._kernel_rng = 0, rng_at(int(rng.integers(2**63)))
        # What each site last charged for its load.
        self._prices = np.zeros(len(instance.candidates))
        # How often the plan has failed to become valid with the sites that it has.
        self._failures = 0
        self._total = instance.loads[:, 0].sum()
        self._tied, self._contiguous = instance.siting.tied, bool(instance.problem.contiguous)

    def _fault(self, sites: Ints, sums: Floats, values: Floats) -> float:
        lower, upper = self.instance.bounds(sites)
        excess = np.maximum(lower - sums, sums - upper).clip(min=0).sum() / self._total
        over = max(self.costs.spend[sites].sum() - self.costs.budget, 0.0)
        excess = 0.0 if excess < 1e-12 else 1e-6 + excess
        return float(excess + over + (values // self.costs.big).sum() / len(self.instance.loads))

    def _cut(self, labels: Ints) -> float:
        if not self.costs.cut:
            return 0.0
        tails, heads = self.instance.problem.edges.T
        return self.costs.cut * float((labels[tails] != labels[heads]).sum())

    def state(self, solution: Solution) -> State:
        (sites, labels), costs = solution, self.costs
        units = np.arange(len(labels))
        own = costs.pairs[sites[labels], units].astype(np.float64)
        own += 0.0 if costs.of_rows is None else costs.of_rows[labels, units]
        values = np.bincount(labels, own, len(sites)) + costs.fixed[sites]
        sums: Any = np.column_stack(
            [np.bincount(labels, load, len(sites)) for load in self.instance.loads.T]
        )
        return State(
            sites, labels, sums, values, self._cut(labels), self._fault(sites, sums, values)
        )

    def drawn(self, sites: Ints) -> State | None:
        """All zones anew. None if some unit is cut off from every site."""
        labels, zones = np.zeros(len(self.instance.loads), dtype=np.int32), np.arange(len(sites))
        return self._redrawn(sites, labels, zones, np.arange(len(labels)), np.inf, anew=True)

    def _redrawn(
        self, sites: Ints, labels: Ints, zones: Ints, units: Ints, aim: float, *, anew: bool
    ) -> State | None:
        """`units` go to `zones`. None if they cannot, or not for less than `aim`."""
        instance, costs, rng, own = self.instance, self.costs, self.rng, sites[zones]
        self.work += _STEP + len(labels) + 2 * len(units) * len(zones)
        if len(units) < len(zones):
            return None
        local = np.full(len(labels), -1, dtype=np.int32)
        local[units] = np.arange(len(units))
        pairs = costs.pairs[own].take(units, axis=1)
        if costs.of_rows is not None:
            pairs += costs.of_rows[zones].take(units, axis=1)
        lower, upper = (side[zones] for side in instance.bounds(sites))
        loads = np.vstack([instance.loads[units], 0 * instance.loads[:1]])
        load, price = loads[:-1, 0].copy(), self._prices[own]
        if aim < np.inf and not lower[:, 0].sum() <= load.sum() <= upper[:, 0].sum():
            return None
        price[np.where(price > 0, np.isinf(upper[:, 0]), lower[:, 0] <= 0)] = 0.0
        rounds = 30 if aim < np.inf or len(zones) < 12 else 150
        bound, work = assignment.price_sizes(pairs, load, lower, upper, price, aim, rounds)
        self.work += work
        if bound > aim:
            return None
        cost = pairs.T.astype(np.float64, order="C")
        if (seeds := self._seeds(own, local, cost)) is None:
            return None
        graph = units, local, instance.indptr, instance.indices
        if not anew:
            number = np.zeros(len(sites), dtype=np.int32)
            number[zones] = np.arange(len(zones))
            label = number[labels[units]]
        elif self._contiguous:
            label = np.empty(len(units), dtype=np.int32)
            if not assignment.grow(cost, load, price, seeds, *graph, costs.big, label):
                return None
        else:
            label = (cost + load[:, None] * price).argmin(axis=1).astype(np.int32)
            label[seeds] = np.arange(len(zones))
        held = np.zeros(len(units), dtype=bool)
        held[seeds[self._tied[own]]] = True
        moves = min(int(len(units) * 60 * 25 ** rng.random() ** 2) + 500, _MOST_MOVES)
        heat = 0.5 * 0.04 ** rng.random() * min(np.sqrt(15 * len(zones) / len(units)), 1.0)
        assignment.anneal(
            *(cost, loads, lower, upper, price, held, *graph, self._contiguous),
            *(float(costs.cut), costs.big, heat, moves, label, self._kernel_rng, self.stop),
        )
        self.work += _STEP + _MOVE * moves + 30 * len(labels)
        self._prices[own] = price
        labels = labels.copy()
        labels[units] = zones[label]
        return self.state(Solution(self._centred(sites, zones, units, local, label, load), labels))

    def _seeds(self, sites: Ints, local: Ints, cost: Floats) -> Ints | None:
        """A unit of its own for each zone."""
        seeds, tied = local[self.instance.near[sites]], self._tied[sites]
        if (seeds[tied] < 0).any():
            return None
        for zone in np.flatnonzero(~tied):
            others = seeds[(tied | (np.arange(len(sites)) < zone))]
            regret = cost[:, zone] - cost.min(axis=1)
            regret[seeds[zone]] -= 1e-9 * (seeds[zone] >= 0)
            regret[others] = np.inf
            seeds[zone] = regret.argmin()
        return seeds if len(set(seeds.tolist())) == len(seeds) else None

    def _centred(
        self, sites: Ints, zones: Ints, units: Ints, local: Ints, label: Ints, load: Floats
    ) -> Ints:
        """Each zone takes the cheapest of the sites that stand in it and can hold it."""
        instance, costs, own = self.instance, self.costs, sites[zones]
        if instance.siting.own_bounds is None and not instance.candidates.anywhere:
            return sites
        offers = instance.pool[local[instance.near[instance.pool]] >= 0]
        if len(offers) > (most := _MOST_COMPARED * len(zones) // len(units) + 1):
            offers = self.rng.choice(offers, most, replace=False)
        taken = np.zeros(len(instance.candidates), dtype=bool)
        taken[sites] = True
        zone_of = label[local[instance.near[offers]]]
        fits = ~taken[offers] & ~instance.stays[own[zone_of]]
        if instance.siting.own_bounds is not None and instance.sized:
            held, (lower, upper) = np.bincount(label, load)[zone_of], instance.bounds(offers)
            fits &= (lower[:, 0] <= held) & (held <= upper[:, 0])
        if costs.budget < np.inf:
            fits &= costs.spend[offers] <= costs.spend[own[zone_of]]
        offers = np.concatenate([own, offers[fits]])
        zone_of = np.concatenate([np.arange(len(zones), dtype=np.int32), zone_of[fits]])
        values = costs.fixed[offers]
        assignment.cheaper_sites(costs.pairs, units, label, offers, zone_of, values)
        self.work += 2 * len(offers) * len(units) // len(zones)
        order = np.lexsort((values, zone_of))
        sites = sites.copy()
        sites[zones] = offers[order[np.searchsorted(zone_of[order], np.arange(len(zones)))]]
        self._prices[sites[zones]] = self._prices[own]
        return sites

    def _any(self, items: Ints) -> int:
        return int(items[int(self.rng.random() * len(items))])

    def _apart(self, sites: Ints, unit: int) -> Floats:
        return self.instance.candidates.ways(sites, self.instance.problem.xy, [unit])[:, 0]

    def _opening(self, sites: Ints, beside: int, liked: Ints) -> int:
        """A closed site: near a unit, or with -1 anywhere. -1 if there is none."""
        instance, rng = self.instance, self.rng
        pool = liked if len(liked) and rng.random() < 0.25 else instance.pool
        taken = np.zeros(len(instance.loads) + len(instance.candidates), dtype=bool)
        taken[instance.holds[sites]] = True
        if not len(pool := pool[~taken[instance.holds[pool]] & ~instance.stays[pool]]):
            return -1
        if beside < 0:
            return self._any(pool)
        reach = min(max(2 * len(pool) // len(sites), 4), len(pool))
        return int(pool[np.argsort(self._apart(pool, beside))[int(reach * rng.random() ** 2)]])

    def _proposal(self, now: State, liked: Ints) -> tuple[Ints, list[int]]:
        """New sites, with -1 for a zone that closes; and the units around which they change."""
        instance, rng, sites = self.instance, self.rng, now.sites.copy()
        places: list[int] = []
        if rng.random() < 0.06:
            return sites, places
        for _ in range(1 + (rng.random() < 0.4) + (rng.random() < 0.1)):
            draw, count = rng.random(), int((sites >= 0).sum())
            movable = np.flatnonzero((sites >= 0) & ~instance.stays[sites])
            beside = places[-1] if places and rng.random() < 0.7 else -1
            if draw < 0.2 and count < self.counts[1]:
                if (site := self._opening(sites[sites >= 0], beside, liked)) >= 0:
                    sites = np.append(sites, np.int32(site))
                    places.append(instance.near[site])
                continue
            if not len(movable):
                break
            if beside >= 0:
                movable = movable[np.argsort(self._apart(sites[movable], beside))[:4]]
            zone = self._any(movable)
            home, sites[zone], was = instance.near[sites[zone]], -1, sites[zone]
            places.append(home)
            if draw > 0.8 and count > self.counts[0]:
                continue
            others = np.append(sites[sites >= 0], was)
            site = self._opening(others, home if rng.random() < 0.6 else -1, liked)
            sites[zone] = was if site < 0 else site
            places.append(instance.near[sites[zone]])
        return sites, places

    def _region(self, now: State, places: list[int], changed: Ints) -> np.ndarray:
        """Which of today's zones are redrawn."""
        instance, rng, count = self.instance, self.rng, len(now.sites)
        if not places:
            lower, upper = instance.bounds(now.sites)
            wrong = ((now.sums < lower) | (now.sums > upper)).any(axis=1) | (
                now.values >= self.costs.big
            )
            zone = self._any(np.flatnonzero(wrong) if wrong.any() else np.arange(count))
            places = [instance.near[now.sites[zone]]]
        size = 2 + len(places) + int(6 * rng.random())
        if rng.random() < (0.3 if count * len(instance.loads) < 1e5 or now.fault else 0.03):
            size = int(size + (1.5 * count) * rng.random())
        region = np.full(count, size >= count)
        if size < count:
            apart = instance.candidates.ways(now.sites, instance.problem.xy, places).min(axis=1)
            region[np.argsort(apart * (1 + rng.random(count)))[:size]] = True
            region[now.labels[places]] = region[changed] = True
            room = instance.bounds(now.sites)[1][region, 0].sum() if now.fault else np.inf
            region |= room < now.sums[region, 0].sum()
        return region

    def _step(self, now: State, liked: Ints, leeway: float) -> State | None:
        rng, count = self.rng, len(now.sites)
        self._failures += bool(now.fault)
        # A near miss is likelier to be mended than to be bettered by other sites.
        stays = now.fault and rng.random() > min(now.fault * self._failures, 0.6)
        sites, places = (now.sites, []) if stays else self._proposal(now, liked)
        kept, costs = sites >= 0, self.costs
        if not now.fault and costs.spend[sites[kept]].sum() > costs.budget:
            self.work += _STEP
            return None
        region = self._region(now, places, np.flatnonzero(sites[:count] != now.sites))
        units = np.flatnonzero(region[now.labels])
        zones = np.flatnonzero(np.append(region, np.ones(len(sites) - count, dtype=bool))[kept])
        labels = now.labels if kept.all() else (np.cumsum(kept, dtype=np.int32) - 1)[now.labels]
        sites, aim = sites[kept], np.inf
        if not now.fault:
            aim = now.values[region].sum() - costs.fixed[sites[zones]].sum() + leeway
            aim += 0.3 * now.cut * len(zones) / count
            if self.instance.candidates.anywhere:
                # Its neighbours have yet to move to their new centres.
                aim += 0.3 * now.value / count * rng.random() ** 3
        anew = bool(places) or rng.random() < 0.3
        found = self._redrawn(sites, labels, zones, units, aim, anew=anew)
        for _ in range(3):
            if found is None or np.array_equal(found.sites, sites):
                break
            sites, aim = found.sites, np.inf if found.fault else found.values[zones].sum()
            again = self._redrawn(sites, found.labels, zones, units, aim, anew=rng.random() < 0.5)
            found = again if again and again.beats(found) else found
        return found

    def improved(self, start: State, liked: Ints, heat: float, effort: float) -> State:
        """Annealing over these moves. `heat` is in what one zone costs on average."""
        now = best = start
        for _ in range(int(effort / _STEP) + 3):
            if self.work > effort or self.stop[0]:
                break
            usual = (now.value % self.costs.big) / len(now.sites)
            leeway = (
                -heat * usual * max(0.85 - self.work / effort, 0) * np.log(1 - self.rng.random())
            )
            if (found := self._step(now, liked, leeway)) and found.beats(now, leeway):
                now = found
                best = now if now.beats(best) else best
        return best
