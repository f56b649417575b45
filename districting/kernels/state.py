"""A plan with running totals that a move updates in time proportional to the node's degree."""

from typing import NamedTuple

import numpy as np
from numba import boolean, float64, int32, int64, types

from districting.arrays import Bools, Floats, Ints
from districting.kernels.jit import allocating, inlined, non_allocating
from districting.kernels.level import AREAS, BORDER, FLOATS, OUTER, PERIMETER, RULE, Level

# Entries of `State.counts`. From `SPLITS` on come the splits of each kind of area, and then the
# areas that are split.
CUT_SIZE, MISPLACED, ENCLAVES, SEARCHES, SPLITS = range(5)


class Rules(NamedTuple):
    """What the zones must satisfy and what is measured of them, for one number of zones."""

    target: Floats
    lower: Floats
    upper: Floats
    banned: Bools
    # A row for each term, as `terms.py` reads it, and a row of their constants for each zone.
    terms: Ints
    constants: Floats
    # A row for each quota, as `quotas.py` reads it.
    quotas: Floats
    # Bounds on sums of terms: a row has each term's factor, the most, and a typical size.
    caps: Floats
    # Where each area's slots begin in `State.slot`. All kinds of area are numbered as one.
    slots_from: Ints
    area_kinds: int
    # How many of the first columns of `Level.node_weights` are summed for each zone.
    summed: int
    contiguous: bool
    no_enclaves: bool
    # Of the first kind of area.
    never_split: bool


_TABLE = float64[:, ::1]
RULES_TYPE = types.NamedTuple(
    [
        *(_TABLE, _TABLE, _TABLE, boolean[:, ::1], int64[:, ::1], _TABLE, _TABLE, _TABLE),
        *(int32[::1], int64, int64, boolean, boolean, boolean),
    ],
    Rules,
)


class State(NamedTuple):
    plan: Ints
    sums: Floats
    counts: Ints
    # The cut edges in any order, and each edge's place among them.
    cut: Ints
    cut_at: Ints
    # Per zone and side, the two greatest values of `Level.box`.
    box: Floats
    # Each zone's nodes as a ring of (next, previous); row `nodes + zone` is its head.
    ring: Ints
    # Per zone, the count, sum and sum of squares of the zones across its cut edges.
    across: Ints
    # Per area, a row (zones in use, unused) and then a row (zone, nodes) for each of them.
    slot: Ints
    # Scratch for the contiguity test: per node (mark, queue, merged into, pending).
    scratch: Ints
    # Scratch for the sums that a term's function is given.
    trial: Floats
    # Per quota and zone, whether it is among those that are held to it.
    held: Ints
    # The nodes that need not touch their zone.
    floating: Ints


@inlined
def find_slot(slot: Ints, head: int, zone: int) -> int:
    """The row that counts an area's nodes in the zone, or -1."""
    for row in range(head + 1, head + 1 + slot[head, 0]):
        if slot[row, 0] == zone:
            return row
    return -1


@inlined
def _count_area(slot: Ints, head: int, zone: int, sign: int) -> int:
    """Returns the change in the area's splits."""
    row, used = find_slot(slot, head, zone), slot[head, 0]
    if row < 0:
        row = head + 1 + used
        slot[row, 0], slot[row, 1], slot[head, 0] = zone, 1, used + 1
        return int(used > 0)
    slot[row, 1] += sign
    if slot[row, 1]:
        return 0
    last = head + used
    slot[row, 0], slot[row, 1], slot[head, 0] = slot[last, 0], slot[last, 1], used - 1
    return -int(used > 1)


@inlined
def _extend_box(points: Floats, box: Floats, node: int, zone: int) -> None:
    for side in range(4):
        value, greatest = points[node, side], box[zone, side, 0]
        box[zone, side, 1] = max(box[zone, side, 1], min(value, greatest))
        box[zone, side, 0] = max(value, greatest)


@non_allocating
def _track_box(points: Floats, box: Floats, ring: Ints, node: int, zone: int, sign: int) -> None:
    head = len(points) + zone
    if sign > 0:
        ring[node, 0], ring[node, 1] = ring[head, 0], head
        ring[ring[head, 0], 1] = node
        ring[head, 0] = node
        _extend_box(points, box, node, zone)
        return
    ring[ring[node, 0], 1], ring[ring[node, 1], 0] = ring[node, 1], ring[node, 0]
    was_extreme = False
    for side in range(4):
        was_extreme |= points[node, side] >= box[zone, side, 1]
    if was_extreme:
        for side in range(4):
            box[zone, side, 0] = box[zone, side, 1] = -np.inf
        member = ring[head, 0]
        while member != head:
            _extend_box(points, box, member, zone)
            member = ring[member, 0]


@inlined
def _is_enclave(across: Ints, sums: Floats, zone: int) -> bool:
    """The zones across are all the same exactly when their numbers have no variance."""
    edges, total, squares = across[zone, 0], across[zone, 1], across[zone, 2]
    return edges > 0 and edges * squares == total * total and sums[zone, OUTER] == 0


@non_allocating
def _meet(across: Ints, sums: Floats, zone: int, other: int, sign: int) -> int:
    """Count a cut edge for the zones on both its sides. Returns the change in enclaves."""
    change = 0
    for _ in range(2):
        change -= _is_enclave(across, sums, zone)
        across[zone, 0] += sign
        across[zone, 1] += sign * other
        across[zone, 2] += sign * other * other
        change += _is_enclave(across, sums, zone)
        zone, other = other, zone
    return change


@inlined
def _count_node(level: Level, rules: Rules, state: State, node: int, zone: int, sign: int) -> None:
    """Add (sign 1) or take away (sign -1) all that does not depend on the node's neighbours."""
    if rules.no_enclaves:
        state.counts[ENCLAVES] -= _is_enclave(state.across, state.sums, zone)
    for column in range(state.sums.shape[1]):
        state.sums[zone, column] += sign * level.node_weights[node, column]
    if rules.no_enclaves:
        state.counts[ENCLAVES] += _is_enclave(state.across, state.sums, zone)
    state.counts[MISPLACED] += sign * rules.banned[level.labels[node, RULE], zone]
    for kind in range(rules.area_kinds):
        head = rules.slots_from[level.labels[node, AREAS + kind]]
        was_split = state.slot[head, 0] > 1
        state.counts[SPLITS + kind] += _count_area(state.slot, head, zone, sign)
        state.counts[SPLITS + rules.area_kinds + kind] += int(state.slot[head, 0] > 1) - was_split
    if level.box.shape[1]:
        _track_box(level.box, state.box, state.ring, node, zone, sign)


@inlined
def _count_cut(state: State, edge: int, sign: int) -> None:
    size = state.counts[CUT_SIZE]
    if sign > 0:
        state.cut[size], state.cut_at[edge] = edge, size
    else:
        last, place = state.cut[size - 1], state.cut_at[edge]
        state.cut[place], state.cut_at[last] = last, place
    state.counts[CUT_SIZE] = size + sign


@inlined
def move(level: Level, rules: Rules, state: State, node: int, zone: int) -> None:
    """Put a node into another zone."""
    origin = state.plan[node]
    for sign in (-1, 1):
        side = zone if sign > 0 else origin
        _count_node(level, rules, state, node, side, sign)
        for entry in range(level.indptr[node], level.indptr[node + 1]):
            across = state.plan[level.indices[entry]]
            if across == side:
                edge = level.edge[entry]
                state.sums[side, PERIMETER] -= 2 * sign * level.edge_weights[edge, BORDER]
                _count_cut(state, edge, -sign)
            elif rules.no_enclaves:
                state.counts[ENCLAVES] += _meet(state.across, state.sums, side, across, sign)
    state.plan[node] = zone


@allocating
def new_state(level: Level, rules: Rules, plan: Ints) -> State:
    """Totals for a plan. The state keeps `plan` itself, and moves change it."""
    nodes, edges, zones = len(plan), len(level.ends), len(rules.target)
    floating, count = np.empty(nodes, np.int32), 0
    for node in range(nodes):
        floating[count] = node
        count += level.labels[node, FLOATS]
    state = State(
        plan,
        np.zeros((zones, rules.summed), np.float64),
        np.zeros(SPLITS + 1 + 2 * rules.area_kinds, np.int64),
        np.empty(edges, np.int32),
        np.empty(edges, np.int32),
        np.empty((zones, 4, 2), np.float64),
        np.empty((nodes + zones, 2), np.int32),
        np.zeros((zones, 3), np.int64),
        np.zeros((rules.slots_from[-1], 2), np.int32),
        np.zeros((nodes, 4), np.int64),
        np.empty(rules.summed, np.float64),
        np.zeros((len(rules.quotas), zones), np.int32),
        floating[:count],
    )
    _count_all(level, rules, state)
    return state


@inlined
def _count_all(level: Level, rules: Rules, state: State) -> None:
    plan = state.plan
    for zone in range(len(rules.target)):
        state.ring[len(plan) + zone, 0] = state.ring[len(plan) + zone, 1] = len(plan) + zone
        for side in range(4):
            state.box[zone, side, 0] = state.box[zone, side, 1] = -np.inf
    for node in range(len(plan)):
        _count_node(level, rules, state, node, plan[node], 1)
    for edge in range(len(level.ends)):
        zone, across = plan[level.ends[edge, 0]], plan[level.ends[edge, 1]]
        if zone == across:
            state.sums[zone, PERIMETER] -= 2 * level.edge_weights[edge, BORDER]
        else:
            _count_cut(state, edge, 1)
            if rules.no_enclaves:
                state.counts[ENCLAVES] += _meet(state.across, state.sums, zone, across, 1)


@inlined
def faults(rules: Rules, state: State) -> int:
    """Broken constraints other than size."""
    return (
        state.counts[MISPLACED] + state.counts[ENCLAVES] + rules.never_split * state.counts[SPLITS]
    )
