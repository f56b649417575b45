"""Datta et al.'s operators: grown zones, zone insertion and boundary mutation.

Each takes `zones`, the numbers of the zones on the level, and leaves every one of them
non-empty and, where the rules ask for it, contiguous.
"""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.contiguity import may_join, stays_connected
from districting.kernels.jit import allocating, inlined, kernel
from districting.kernels.level import FLOATS, LOAD, RULE, UNITS, Level
from districting.kernels.rng import Rng, below, uniform
from districting.kernels.state import CUT_SIZE, Rules, move, new_state

# Zones grow in turns of this share of their target load.
_GROWTH_STEP = 1 / 32
_ROUNDS_OF_PATHS = 4
_SEED_SAMPLE = 256
# Numbers, since numba would compile a function once for True and once for False.
_IGNORE_LOCKS, _OBEY_LOCKS = 0, 1


@inlined
def _barred(level: Level, rules: Rules, node: int, zone: int) -> bool:
    return rules.banned[level.labels[node, RULE], zone]


@inlined
def _size(level: Level, node: int) -> float:
    """The load, but never nothing."""
    return level.node_weights[node, LOAD] + 1e-6 * level.node_weights[node, UNITS]


@allocating
def _keep_heaviest_pieces(level: Level, plan: Ints, zone_count: int) -> None:
    piece = np.zeros(len(plan), np.int32)
    queue = np.empty(len(plan), np.int32)
    heaviest = np.zeros(zone_count, np.float64)
    kept = np.zeros(zone_count, np.int32)
    for root in range(len(plan)):
        zone = plan[root]
        if zone < 0 or piece[root] or level.labels[root, FLOATS]:
            continue
        queue[0], piece[root] = root, root + 1
        head, tail, size = 0, 1, 0.0
        while head < tail:
            node = queue[head]
            head += 1
            size += _size(level, node)
            for entry in range(level.indptr[node], level.indptr[node + 1]):
                other = level.indices[entry]
                if plan[other] == zone and not piece[other] and not level.labels[other, FLOATS]:
                    queue[tail], piece[other] = other, root + 1
                    tail += 1
        if size > heaviest[zone]:
            heaviest[zone], kept[zone] = size, root + 1
    for node in range(len(plan)):
        if piece[node] and piece[node] != kept[plan[node]]:
            plan[node] = -1


@allocating
def _seed_zones(level: Level, rules: Rules, plan: Ints, zones: Ints, rng: Rng) -> bool:
    """Give each empty zone a node. True if some node was taken from another zone."""
    members = np.zeros(len(rules.target), np.int32)
    for node in range(len(plan)):
        if plan[node] >= 0 and not level.labels[node, FLOATS]:
            members[plan[node]] += 1
    # The fewer zones a node may join, the better it serves as the seed of one of them.
    choices = np.zeros(len(rules.banned), np.int32)
    for rule in range(len(choices)):
        for zone in zones:
            choices[rule] += not rules.banned[rule, zone]
    taken = False
    for zone in zones:
        if members[zone]:
            continue
        chosen, best = -1, -np.inf
        # With no locks to heed, a sample will do, and many zones cost no more than few.
        sampled = len(rules.banned) == 1 and len(plan) > 4 * _SEED_SAMPLE
        for draw in range(len(plan) + sampled * _SEED_SAMPLE):
            if sampled and draw == _SEED_SAMPLE and chosen >= 0:
                break
            node = below(rng, len(plan)) if sampled and draw < _SEED_SAMPLE else draw % len(plan)
            if plan[node] >= 0 and members[plan[node]] == 1:
                continue
            # An exponential race draws nodes in proportion to their load.
            wait = -np.log(1.0 - uniform(rng)) / _size(level, node)
            rank = (
                2.0 * (plan[node] < 0) - 4.0 * choices[level.labels[node, RULE]] - wait / (1 + wait)
            )
            rank -= (
                8.0 * len(zones) * (_barred(level, rules, node, zone) + level.labels[node, FLOATS])
            )
            if rank > best:
                chosen, best = node, rank
        if plan[chosen] >= 0:
            members[plan[chosen]] -= 1 - level.labels[chosen, FLOATS]
            taken = True
        plan[chosen], members[zone] = zone, 1
    return taken


@inlined
def _queue_neighbours(level: Level, plan: Ints, node: int, ends: Ints, behind: Ints) -> None:
    """Each zone's frontier is a linked queue of CSR entries, stored one up so 0 means none."""
    zone = plan[node]
    for entry in range(level.indptr[node], level.indptr[node + 1]):
        if plan[level.indices[entry]] < 0 and not level.labels[node, FLOATS]:
            if ends[zone, 0]:
                behind[ends[zone, 1] - 1] = entry + 1
            else:
                ends[zone, 0] = entry + 1
            ends[zone, 1] = entry + 1


@allocating
def _grow(level: Level, rules: Rules, plan: Ints, zones: Ints, obey_locks: int) -> None:
    """Zones take unassigned neighbours breadth first, the emptiest zones first."""
    fill = np.zeros(len(rules.target), np.float64)
    ends = np.zeros((len(rules.target), 2), np.int32)
    behind = np.zeros(len(level.indices), np.int32)
    for node in range(len(plan)):
        if plan[node] >= 0:
            fill[plan[node]] += _size(level, node) / (rules.target[plan[node], 0] or 1.0)
            _queue_neighbours(level, plan, node, ends, behind)
    for _ in range(len(behind)):
        lowest = np.inf
        for zone in zones:
            if ends[zone, 0]:
                lowest = min(lowest, fill[zone])
        if lowest == np.inf:
            break
        for zone in zones:
            while ends[zone, 0] and fill[zone] <= lowest + _GROWTH_STEP:
                node = level.indices[ends[zone, 0] - 1]
                ends[zone, 0] = behind[ends[zone, 0] - 1]
                heeding = obey_locks or level.labels[node, FLOATS]
                if plan[node] < 0 and not (heeding and _barred(level, rules, node, zone)):
                    plan[node] = zone
                    fill[zone] += _size(level, node) / (rules.target[zone, 0] or 1.0)
                    _queue_neighbours(level, plan, node, ends, behind)


@allocating
def _scatter_rest(level: Level, rules: Rules, plan: Ints, zones: Ints, rng: Rng) -> None:
    """What growth did not reach need not touch its zone, and goes to any that allows it."""
    for node in range(len(plan)):
        if plan[node] < 0:
            first = below(rng, len(zones))
            for offset in range(len(zones)):
                plan[node] = zones[(first + offset) % len(zones)]
                if not _barred(level, rules, node, plan[node]):
                    break


@allocating
def _lay_paths(level: Level, rules: Rules, plan: Ints, rng: Rng) -> bool:
    """Join stranded nodes to zones that allow them, by shortest paths. True if any was laid."""
    seen = np.zeros(len(plan), np.int32)
    came_from = np.empty(len(plan), np.int32)
    queue = np.empty(len(plan), np.int32)
    searches, visits, laid = 0, 0, False
    offset = below(rng, len(plan))
    for place in range(len(plan)):
        root = (place + offset) % len(plan)
        if plan[root] >= 0 or level.labels[root, FLOATS] or visits > 64 * len(plan):
            continue
        zone = -1
        # The first search finds the nearest such zone, the second a way there that it may take.
        for second in range(2):
            searches += 1
            queue[0], seen[root], head, tail, found = root, searches, 0, 1, -1
            while head < tail and found < 0:
                node = queue[head]
                head += 1
                degree = level.indptr[node + 1] - level.indptr[node]
                turn = below(rng, degree)
                for nth in range(degree):
                    other = level.indices[level.indptr[node] + (nth + turn) % degree]
                    if seen[other] == searches or level.labels[other, FLOATS]:
                        continue
                    if second and _barred(level, rules, other, zone):
                        continue
                    seen[other], came_from[other], queue[tail] = searches, node, other
                    tail += 1
                    there = plan[other]
                    welcome = there >= 0 and not _barred(level, rules, root, there)
                    if there == zone if second else welcome:
                        found = other
            visits += head
            if found < 0:
                break
            zone = plan[found]
            while second and found != root:
                found = came_from[found]
                plan[found], laid = zone, True
    return laid


@kernel
def repair_contiguity(level: Level, rules: Rules, plan: Ints, zones: Ints, rng: Rng) -> None:
    """Complete a plan in place. From a plan of all -1, this grows the paper's initial zones."""
    for node in range(len(plan)):
        if plan[node] >= 0 and _barred(level, rules, node, plan[node]):
            plan[node] = -1
    for paths_left in range(_ROUNDS_OF_PATHS, -1, -1):
        if rules.contiguous:
            _keep_heaviest_pieces(level, plan, len(rules.target))
        if _seed_zones(level, rules, plan, zones, rng) and rules.contiguous:
            _keep_heaviest_pieces(level, plan, len(rules.target))
        _grow(level, rules, plan, zones, _OBEY_LOCKS)
        if not (rules.contiguous and paths_left and _lay_paths(level, rules, plan, rng)):
            break
    if rules.contiguous:
        _grow(level, rules, plan, zones, _IGNORE_LOCKS)
    _scatter_rest(level, rules, plan, zones, rng)


def renumbered(plan: Ints, loads: Floats, most: int, spared: int = -1) -> Ints:
    """Number the zones from 0, first unassigning the lightest until at most `most` are left."""
    sizes = np.bincount(plan + 1, weights=loads + 1e-6)[1:]
    if spared >= 0:
        sizes[spared] = np.inf
    kept = np.sort(np.argsort(-sizes, kind="stable")[: min(most, np.count_nonzero(sizes))])
    number = np.full(len(sizes) + 1, -1, dtype=np.int32)
    number[kept] = np.arange(len(kept))
    return number[plan]


def insert_zone(level: Level, receiver: Ints, donor: Ints, zone: int, most: int | None) -> Ints:
    """The receiver with one of the donor's zones laid over it; `repair_contiguity` completes it.

    Beyond `most` zones, the lightest remains are dissolved. With None, zones keep their numbers
    and the inserted zone replaces its namesake.
    """
    if most is None:
        return np.where(donor == zone, donor, np.where(receiver == zone, -1, receiver))
    inserted = int(receiver.max()) + 1
    child = np.where(donor == zone, inserted, receiver)
    return renumbered(child, level.node_weights[:, LOAD], most, inserted)


@kernel
def mutate_boundary(level: Level, rules: Rules, plan: Ints, shifts: int, rng: Rng) -> None:
    """Shift random boundary nodes to adjacent zones, in place."""
    state = new_state(level, rules, plan)
    for _ in range(20 * shifts):
        if shifts == 0 or state.counts[CUT_SIZE] == 0:
            break
        edge, side = state.cut[below(rng, state.counts[CUT_SIZE])], below(rng, 2)
        node, zone = level.ends[edge, side], plan[level.ends[edge, 1 - side]]
        if (
            state.sums[plan[node], UNITS] > level.node_weights[node, UNITS]
            and not _barred(level, rules, node, zone)
            and may_join(level, state, node, zone)
            and (not rules.contiguous or stays_connected(level, state, node))
        ):
            move(level, rules, state, node, zone)
            shifts -= 1
