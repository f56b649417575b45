"""Sets of sites, chosen as if every unit could go to its cheapest."""

from typing import Any

import numpy as np

from districting.arrays import Ints
from districting.kernels.rng import rng_at
from districting.search.sites.instance import Costs, SiteInstance, Solution
from districting.search.sites.interchange import interchange
from districting.search.sites.priced_choice import anneal_sets


def resized(
    instance: SiteInstance, sites: Ints | None, count: int, rng: np.random.Generator
) -> Ints:
    """Those that must stay, then as many of `sites` as fit, then any. Rows keep their places."""
    rows = instance.rows
    if len(rows) and sites is not None and len(sites) == len(rows):
        return sites
    liked = () if sites is None else rng.permutation(sites).tolist()
    chosen = dict.fromkeys(np.flatnonzero(instance.stays).tolist())
    held, allowed = set(instance.holds[list(chosen)].tolist()), set(instance.pool.tolist())
    for site in (*liked, *rng.permutation(instance.pool).tolist()):
        if len(chosen) >= count:
            break
        if site in allowed and instance.holds[site] not in held:
            chosen[site] = None
            held.add(instance.holds[site])
    found = np.array(list(chosen), dtype=np.int32)
    if not len(rows) or len(found) < len(rows):
        return found
    placed = rows.astype(np.int32)
    placed[rows < 0] = found[~np.isin(found, rows)]
    return placed


def interchanged(
    instance: SiteInstance,
    costs: Costs,
    sites: Ints,
    counts: tuple[int, int],
    heat: float,
    effort: float,
    rng: np.random.Generator,
    stop: Ints,
    *,
    covering: bool = False,
) -> tuple[Ints, float, int]:
    """The sites, their value and the work. `heat` is in what one site costs on average."""
    units, pool = costs.pairs.shape[1], rng.permutation(instance.pool)
    own, best = np.zeros((2, len(instance.candidates) + 1), dtype=np.int32)
    own[: len(sites)] = sites
    cheapest = costs.pairs[sites].min(axis=0)
    usual = (cheapest[cheapest < costs.big].sum() + costs.fixed[sites].sum()) / len(sites)
    tries = int(effort / (units + 4 * len(sites) + 100) / (20 if covering else 1))
    tries = (
        min(tries, 40 * len(pool) * counts[1])
        if covering
        else max(min(tries, 400 * len(pool)), 3 * len(pool))
    )
    given: tuple[Any, ...] = costs.pairs, costs.fixed, costs.spend, float(costs.budget), costs.big
    given += instance.stays, instance.holds, pool, own, len(sites), *counts
    seed = rng_at(int(rng.integers(2**63)))
    given += float(heat * usual), tries, covering, best, seed, stop
    count, value, work = interchange(*given)
    return best[:count].copy(), value, work


def covering(
    instance: SiteInstance,
    costs: Costs,
    sites: Ints,
    radius: float,
    effort: float,
    rng: np.random.Generator,
    stop: Ints,
) -> tuple[Ints | None, int]:
    """As many sites, which reach every unit within `radius`, or None; and the work."""
    pairs = np.empty_like(costs.pairs)
    for some in instance.slices():
        pairs[some] = instance.barred(
            some, instance.candidates.ways(some, instance.problem.xy), radius
        )
    own = Costs(pairs, None, 0 * costs.fixed, 0.0, 1e3, costs.spend, costs.budget)
    counts = (len(sites), len(sites))
    found, value, work = interchanged(
        instance, own, sites, counts, 0.0, effort, rng, stop, covering=True
    )
    return found if value <= 0 else None, work + 10 * pairs.size


def longest_trip(instance: SiteInstance, costs: Costs, sites: Ints) -> float:
    """With each unit at the nearest of these that it may join."""
    ways = instance.candidates.ways(sites, instance.problem.xy) * instance.candidates.scale
    ways = np.where(costs.pairs[sites] < costs.big, ways, np.inf)
    return float(ways.min(axis=0).max(where=instance.problem.load > 0, initial=0.0))


def to_cheapest(instance: SiteInstance, costs: Costs, sites: Ints) -> Solution:
    """Each unit at its cheapest site, but that each site has a unit, and its own if it is tied."""
    pairs, zones = costs.pairs[sites], np.arange(len(sites))
    labels, tied = pairs.argmin(axis=0).astype(np.int32), instance.siting.tied[sites]
    labels[instance.near[sites[tied]]] = zones[tied]
    for zone in np.setdiff1d(zones, labels):
        regret = pairs[zone] - pairs[labels, np.arange(len(labels))]
        regret[np.bincount(labels)[labels] == 1] = regret[instance.near[sites[tied]]] = np.inf
        labels[regret.argmin()] = zone
    return Solution(sites, labels)


def can_price(instance: SiteInstance) -> bool:
    """Whether there are few enough sets and units for `repriced`."""
    few = 0 < len(instance.pool) <= 100 and len(instance.pool) * len(instance.loads) <= 200_000
    return few and instance.sized and instance.siting.own_bounds is not None


def repriced(
    instance: SiteInstance,
    costs: Costs,
    sites: Ints,
    counts: tuple[int, int],
    effort: float,
    rng: np.random.Generator,
    stop: Ints,
) -> Ints:
    """As `interchanged`, but under the sites' own sizes."""
    assert instance.siting.own_bounds is not None
    facts = np.column_stack([*instance.siting.own_bounds[:, :, 0], costs.fixed, costs.spend])
    own = np.zeros(len(instance.candidates) + 1, dtype=np.int32)
    own[: len(sites)] = sites
    given: tuple[Any, ...] = costs.pairs, instance.loads[:, 0].copy(), facts, float(costs.budget)
    given += instance.stays, instance.holds, instance.pool, own, len(sites), *counts
    given += 0.3 * 0.15 ** rng.random(), float(effort), rng_at(int(rng.integers(2**63))), stop
    return own[: anneal_sets(*given)].copy()
