"""The memetic step: refine a plan as a whole, then a few adjacent zones at a time."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import allocating, inlined, kernel, non_allocating
from districting.kernels.level import FLOATS, LOAD, Level, contract, lifted, project
from districting.kernels.quotas import shortfall
from districting.kernels.rng import Rng, below, uniform
from districting.kernels.state import CUT_SIZE, Rules, State, move, new_state
from districting.kernels.terms import (
    WITH_PERIMETER,
    cut_price,
    node_change,
    outside,
    quota_violation,
    term_value,
    violation,
    zone_energy,
)
from districting.search.annealing.refine import refine
from districting.search.annealing.tuning import Tuning, between, draw_schedule

_SOFTER = 0.02


@non_allocating
def _choose_region(
    level: Level, rules: Rules, state: State, size: int, chosen: Ints, zones: Ints, rng: Rng
) -> int:
    """List up to `size` adjacent zones, around one that is out of bounds if there is any."""
    first, out = below(rng, len(zones)), 0
    for zone in range(len(zones)):
        chosen[zone] = 0
        beyond = shortfall(rules.quotas, state.held, state.sums, level.node_weights, zone, 0, 0)
        for column in range(rules.target.shape[1]):
            beyond += outside(rules, zone, column, state.sums[zone, LOAD + column])
        if beyond:
            out += 1
            first = zone if below(rng, out) == 0 else first
    zones[0], chosen[first], count = first, 1, 1
    for _ in range(min(state.counts[CUT_SIZE], 20 * len(zones)) * size):
        if count == size:
            break
        edge = state.cut[below(rng, state.counts[CUT_SIZE])]
        zone, across = state.plan[level.ends[edge, 0]], state.plan[level.ends[edge, 1]]
        adrift = (
            level.labels[level.ends[edge, 0], FLOATS] + level.labels[level.ends[edge, 1], FLOATS]
        )
        if chosen[zone] != chosen[across] and not adrift:
            zones[count] = across if chosen[zone] else zone
            chosen[zones[count]] = 1
            count += 1
    return count


@allocating
def _region(atom: Ints, plan: Ints, chosen: Ints) -> tuple[Ints, int]:
    """Number the atoms of the chosen zones, and of none: each node's parent, and how many."""
    number = np.zeros(len(atom), np.int32)
    parent = np.empty(len(atom), np.int32)
    count = 0
    for node in range(len(atom)):
        if number[atom[node]] == 0 and (plan[node] < 0 or chosen[plan[node]]):
            count += 1
            number[atom[node]] = count
        parent[node] = number[atom[node]] - 1
    return parent, count


@inlined
def _cap_violation(level: Level, rules: Rules, state: State, multipliers: Floats) -> float:
    """Also raises the multiplier of each cap that is broken, and lowers the others'."""
    total, terms = 0.0, len(rules.terms)
    for cap in range(len(rules.caps)):
        beyond = -rules.caps[cap, terms]
        for term in range(terms):
            if rules.caps[cap, term]:
                beyond += rules.caps[cap, term] * term_value(level, rules, state, term)
        multipliers[cap] = (
            min(multipliers[cap] * 1.5, 1e6) if beyond > 0 else max(multipliers[cap] / 1.3, 1e-6)
        )
        total += max(beyond, 0.0) / rules.caps[cap, terms + 1]
    return total


@non_allocating
def _adopt_if_no_worse(
    level: Level,
    rules: Rules,
    state: State,
    zones: Ints,
    every_zone: Ints,
    weights: Floats,
    multipliers: Floats,
    proposed: Ints,
) -> None:
    """Leaves `proposed` equal to the plan that stands."""
    plan = state.plan
    breach = rise = gross = 0.0
    # Measure and make the moves; measure again, and take them back if they did harm.
    for sign in (-1, 1):
        # Sizes come first, so that a quota out of reach leaves the plan valid.
        softer = quota_violation(level, rules, state, every_zone)
        softer += _cap_violation(level, rules, state, multipliers)
        breach += sign * (violation(rules, state) + _SOFTER * softer)
        for zone in zones:
            energy = zone_energy(level, rules, state, weights, zone, 0, 0)
            rise, gross = rise + sign * energy, gross + abs(energy)
        if sign > 0 and (breach < 0 if abs(breach) > 1e-12 else rise <= 1e-13 * gross):
            break
        for node in range(len(plan)):
            origin, zone = plan[node], proposed[node]
            if zone == origin:
                continue
            rise += node_change(level, rules, state, weights, node, zone)
            for entry in range(level.indptr[node], level.indptr[node + 1]):
                across = plan[level.indices[entry]]
                price = cut_price(level.edge_weights, rules.terms, weights, level.edge[entry])
                rise += price * (int(across == origin) - int(across == zone))
                gross += price
            move(level, rules, state, node, zone)
            proposed[node] = origin
    for node in range(len(plan)):
        proposed[node] = plan[node]


@kernel
def improve(
    level: Level,
    atom: Ints,
    rules: Rules,
    plan: Ints,
    mate: Ints,
    weights: Floats,
    from_scratch: bool,
    effort: int,
    hard: bool,
    visited: Ints,
    tuning: Tuning,
    rng: Rng,
    stop: Ints,
    anneal_address: int,
) -> tuple[int, int]:
    """Improve `plan` in place. Returns the work done and the number of plans put in `visited`.

    With `from_scratch`, it may be incomplete, and is first refined as a whole, for better or worse.
    """
    zone_count = len(rules.target)
    chosen, listed = np.empty(zone_count, np.int32), np.empty(zone_count, np.int32)
    every_zone, needs = np.empty(zone_count, np.int32), np.empty(len(rules.quotas), np.int32)
    for zone in range(zone_count):
        every_zone[zone] = zone
    # Refinement feels a cap as more weight on its terms, by a multiplier that adapts.
    multipliers, effective = (
        np.empty(len(rules.caps), np.float64),
        np.empty(len(weights), np.float64),
    )
    for cap in range(len(multipliers)):
        multipliers[cap] = between(tuning.multipliers, uniform(rng))
    proposed = plan.copy()
    if from_scratch:
        # A state needs a complete plan. This one stands in until the first refinement.
        for node in range(len(plan)):
            plan[node] = 0
    state = new_state(level, rules, plan)
    work = snapshots = 0
    while from_scratch or (work < effort and not stop[0]):
        quota_violation(level, rules, state, every_zone)
        sizes = (tuning.region[0], min(tuning.region[1], zone_count + 1.0))
        size = zone_count if from_scratch else int(between(sizes, uniform(rng)))
        if size >= zone_count:
            size = zone_count
            for zone in range(size):
                chosen[zone], listed[zone] = 1, zone
        else:
            size = _choose_region(level, rules, state, size, chosen, listed, rng)
        zones = listed[:size]
        for quota in range(len(needs)):
            needs[quota] = 0
            for zone in zones:
                needs[quota] += state.held[quota, zone]
        perimeters_count = False
        for term in range(len(effective)):
            effective[term] = weights[term]
            for cap in range(len(multipliers)):
                effective[term] += (
                    multipliers[cap] * rules.caps[cap, term] / rules.caps[cap, len(effective) + 1]
                )
            effective[term] = max(effective[term], 0.0)
            perimeters_count |= effective[term] != 0 and rules.terms[term, WITH_PERIMETER] != 0
        parent, nodes = _region(atom, proposed, chosen)
        top = level if nodes == len(plan) else contract(level, parent, nodes)
        part, guide = lifted(proposed, parent, nodes), lifted(mate, parent, nodes)
        draw = 1.0 if from_scratch else uniform(rng)
        if draw < 1 - tuning.overlaid:
            for node in range(nodes):
                part[node], guide[node] = -1 if draw < tuning.regrown else part[node], 0
        seen = np.empty((len(visited), nodes), np.int32)
        by_border = perimeters_count and uniform(rng) < tuning.by_border
        schedule = draw_schedule(tuning, rules.contiguous, hard, rng)
        part, spent, found = refine(
            top,
            rules,
            part,
            guide,
            zones,
            needs,
            effective,
            schedule,
            by_border,
            seen,
            rng,
            stop,
            anneal_address,
        )
        # Finding and adopting a region takes a few passes over all nodes.
        work += spent + len(plan) // 8 + 200
        for row in range(found):
            kept = visited[snapshots % len(visited)]
            for node in range(len(plan)):
                kept[node] = proposed[node] if parent[node] < 0 else seen[row, parent[node]]
            snapshots += 1
        project(part, parent, proposed)
        if from_scratch:
            for node in range(len(plan)):
                plan[node] = proposed[node]
            state, from_scratch = new_state(level, rules, plan), False
        else:
            _adopt_if_no_worse(
                level, rules, state, zones, every_zone, weights, multipliers, proposed
            )
    return work, min(snapshots, len(visited))
