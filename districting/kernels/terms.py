"""Each kind of term in `model/terms.py`: its value in a state, and its change under a move."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.calls import call, call_with_label
from districting.kernels.jit import inlined, kernel, non_allocating
from districting.kernels.level import AREAS, BORDER, LOAD, PERIMETER, Level
from districting.kernels.quotas import hold, shortfall
from districting.kernels.state import CUT_SIZE, SPLITS, Rules, State, faults, find_slot, new_state
from districting.model.problem import ROUNDING_SLACK

# Columns of `Rules.terms`. `FIRST` and `END` bound the term's columns of `Level.node_weights`; for
# a cut sum `FIRST` is its column of `Level.edge_weights`, and for a term of areas their kind.
# `LABEL` is a column of `Level.labels`.
KIND, FIRST, END, ADDRESS, CONSTANTS, LABEL, WITH_PERIMETER = range(7)
CUT_SUM, ZONE_SUM, EXTENT, UNIT_SUM, PIECES, DIVIDED = range(6)


@inlined
def _span(points: Floats, box: Floats, zone: int, node: int, sign: int) -> float:
    width = height = 0.0
    for side in range(4):
        farthest, own = box[zone, side, 0], points[node, side]
        if sign > 0:
            farthest = max(farthest, own)
        elif sign < 0 and own >= farthest:
            farthest = box[zone, side, 1]
        width, height = height, width + farthest
    return max(width, height)


@inlined
def zone_value(
    level: Level, rules: Rules, state: State, term: int, zone: int, node: int, sign: int
) -> float:
    """A term for one zone, with `node` added (1), taken out (-1) or left as it is (0)."""
    terms = rules.terms
    if terms[term, KIND] == EXTENT:
        return _span(level.box, state.box, zone, node, sign)
    place = terms[term, WITH_PERIMETER]
    if place:
        added = level.node_weights[node, PERIMETER]
        for entry in range(level.indptr[node], level.indptr[node + 1]):
            inside = state.plan[level.indices[entry]] == zone
            added -= 2 * level.edge_weights[level.edge[entry], BORDER] * inside
        state.trial[0] = state.sums[zone, PERIMETER] + sign * added
    for column in range(terms[term, FIRST], terms[term, END]):
        state.trial[place] = state.sums[zone, column] + sign * level.node_weights[node, column]
        place += 1
    own = zone * rules.constants.shape[1] + terms[term, CONSTANTS]
    return call(terms[term, ADDRESS], state.trial, 0, rules.constants, own)


@inlined
def zone_energy(
    level: Level, rules: Rules, state: State, weights: Floats, zone: int, node: int, sign: int
) -> float:
    """The weighted sum of `zone_value` over the terms that have one."""
    energy = 0.0
    for term in range(len(weights)):
        if weights[term] and ZONE_SUM <= rules.terms[term, KIND] <= EXTENT:
            energy += weights[term] * zone_value(level, rules, state, term, zone, node, sign)
    # A user's function may have no value for a zone that only passes by.
    return energy if np.isfinite(energy) else 0.0


@inlined
def _unit_value(level: Level, rules: Rules, term: int, node: int, zone: int) -> float:
    terms = rules.terms
    return call_with_label(
        terms[term, ADDRESS],
        level.node_weights,
        node * level.node_weights.shape[1] + terms[term, FIRST],
        rules.constants,
        zone * rules.constants.shape[1] + terms[term, CONSTANTS],
        level.labels[node, terms[term, LABEL]],
    )


@inlined
def splits_change(level: Level, rules: Rules, state: State, kind: int, node: int, zone: int) -> int:
    head = rules.slots_from[level.labels[node, AREAS + kind]]
    was_last = state.slot[find_slot(state.slot, head, state.plan[node]), 1] == 1
    return int(find_slot(state.slot, head, zone) < 0) - int(was_last)


@inlined
def node_change(
    level: Level, rules: Rules, state: State, weights: Floats, node: int, zone: int
) -> float:
    """The weighted change of the unit sums and the areas' terms."""
    change = 0.0
    for term in range(len(weights)):
        if weights[term] and rules.terms[term, KIND] == UNIT_SUM:
            change += weights[term] * _unit_value(level, rules, term, node, zone)
            change -= weights[term] * _unit_value(level, rules, term, node, state.plan[node])
        elif weights[term] and rules.terms[term, KIND] >= PIECES:
            kind = rules.terms[term, FIRST]
            more = splits_change(level, rules, state, kind, node, zone)
            if rules.terms[term, KIND] == DIVIDED:
                zones = state.slot[rules.slots_from[level.labels[node, AREAS + kind]], 0]
                more = int(zones + more > 1) - int(zones > 1)
            change += weights[term] * more
    return change


@inlined
def cut_price(edge_weights: Floats, terms: Ints, weights: Floats, edge: int) -> float:
    price = 0.0
    for term in range(len(weights)):
        if terms[term, KIND] == CUT_SUM:
            price += weights[term] * edge_weights[edge, terms[term, FIRST]]
    return price


@inlined
def cut_change(level: Level, plan: Ints, cost: Floats, node: int, zone: int) -> float:
    """`cost` is the `cut_price` of each CSR entry."""
    origin, change = plan[node], 0.0
    for entry in range(np.uint32(level.indptr[node]), np.uint32(level.indptr[node + 1])):
        across = plan[np.uint32(level.indices[entry])]
        change += cost[entry] * (np.int32(across == origin) - np.int32(across == zone))
    return change


@inlined
def outside(rules: Rules, zone: int, column: int, load: float) -> float:
    """How far a load lies outside the zone's bounds."""
    beyond = max(rules.lower[zone, column] - load, load - rules.upper[zone, column])
    return beyond if beyond > ROUNDING_SLACK * rules.target[zone, column] else 0.0


@inlined
def violation(rules: Rules, state: State) -> float:
    """How far sizes, locks and the like are from valid, given non-empty contiguous zones."""
    total = 0.0
    for zone in range(len(rules.target)):
        for column in range(rules.target.shape[1]):
            beyond = outside(rules, zone, column, state.sums[zone, LOAD + column])
            total += beyond / (rules.target[zone, column] or 1.0)
    return total + faults(rules, state)


@non_allocating
def term_value(level: Level, rules: Rules, state: State, term: int) -> float:
    kind, first, value = rules.terms[term, KIND], rules.terms[term, FIRST], 0.0
    if kind == CUT_SUM:
        for place in range(state.counts[CUT_SIZE]):
            value += level.edge_weights[state.cut[place], first]
    elif kind == UNIT_SUM:
        for node in range(len(state.plan)):
            value += _unit_value(level, rules, term, node, state.plan[node])
    elif kind >= PIECES:
        value += state.counts[SPLITS + first + rules.area_kinds * (kind == DIVIDED)]
    else:
        for zone in range(len(rules.target)):
            value += zone_value(level, rules, state, term, zone, 0, 0)
    return value


@inlined
def quota_violation(level: Level, rules: Rules, state: State, every_zone: Ints) -> float:
    """In shares of a zone's whole. It leaves `State.held` as the whole plan has it."""
    total = 0.0
    if len(rules.quotas):
        hold(rules.quotas, state.held, state.sums, every_zone, every_zone[:0])
        for zone in every_zone:
            total += shortfall(rules.quotas, state.held, state.sums, level.node_weights, zone, 0, 0)
    return total * len(every_zone)


@kernel
def measure(
    level: Level, rules: Rules, plans: Ints, values: Floats, sums: Floats, violations: Floats
) -> None:
    """Fill in each plan's terms, its sums by zone, and its violation."""
    every_zone = np.empty(len(rules.target), np.int32)
    for zone in range(len(every_zone)):
        every_zone[zone] = zone
    for row in range(len(plans)):
        state = new_state(level, rules, plans[row])
        for term in range(len(rules.terms)):
            values[row, term] = term_value(level, rules, state, term)
        for zone in range(len(rules.target)):
            for column in range(rules.summed):
                sums[row, zone, column] = state.sums[zone, column]
        violations[row] = violation(rules, state) + quota_violation(level, rules, state, every_zone)


def measure_one(level: Level, rules: Rules, plan: Ints) -> tuple[Floats, float]:
    """A plan's terms, and its violation of these rules."""
    values, violations = np.empty((1, len(rules.terms))), np.empty(1)
    sums = np.empty((1, len(rules.target), rules.summed))
    measure(level, rules, plan[None], values, sums, violations)
    return values[0], float(violations[0])
