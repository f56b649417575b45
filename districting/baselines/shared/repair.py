"""The one repair that every baseline's output goes through: reconnect, then rebalance.

It leaves a valid plan as it is, moves units only for zones that are out of bounds, and
ends at the first valid plan. Of such moves it takes those that cut the fewest edges first.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from districting.arrays import Floats, Ints
from districting.kernels.contiguity import stays_connected
from districting.kernels.instance import Instance
from districting.kernels.jit import inlined, kernel, non_allocating
from districting.kernels.level import COUNT, LOAD, RULE, UNITS, Level, contract
from districting.kernels.operators import repair_contiguity
from districting.kernels.rng import Rng, below
from districting.kernels.state import CUT_SIZE, Rules, State, move, new_state
from districting.model.problem import ROUNDING_SLACK, Problem

# Giving up: after this many dead ends, or this many looks at a move for each unit and edge.
_MOST_DEAD_ENDS = 10_000
_MOST_LOOKS = 20_000
_MOST_PENALTY_WEIGHT = 1e6


@inlined
def _squared_excess(
    level: Level, rules: Rules, state: State, zone: int, node: int, sign: int
) -> float:
    """The zone's squared relative load out of bounds, were `sign` times the node added to it."""
    total = 0.0
    for column in range(rules.target.shape[1]):
        load = state.sums[zone, LOAD + column] + sign * level.node_weights[node, LOAD + column]
        beyond = max(rules.lower[zone, column] - load, load - rules.upper[zone, column])
        if beyond > ROUNDING_SLACK * rules.target[zone, column]:
            total += (beyond / (rules.target[zone, column] or 1.0)) ** 2
    return total


@inlined
def _added_cut(level: Level, plan: Ints, node: int, zone: int) -> float:
    added = 0.0
    for entry in range(level.indptr[node], level.indptr[node + 1]):
        across = plan[level.indices[entry]]
        added += level.edge_weights[level.edge[entry], COUNT] * (
            (across == plan[node]) - (across == zone)
        )
    return added


@non_allocating
def _sweep(
    level: Level,
    rules: Rules,
    state: State,
    excess: Floats,
    penalty_weight: Floats,
    free_at: Ints,
    dead_ends: int,
    allowed: float,
    rng: Rng,
) -> tuple[int, float, int]:
    """Make the moves that lessen the excess and add at most `allowed` cut edges.

    Returns their number, the least that a move refused for its cut would add, and the looks taken.
    """
    plan, moves, least = state.plan, 0, np.inf
    ends = 2 * state.counts[CUT_SIZE]
    looks = ends + (0 if rules.contiguous else len(plan))
    offset = below(rng, looks)
    for look in range(looks):
        place = (look + offset) % looks
        if place >= ends:
            node, zone = place - ends, below(rng, len(excess))
        elif place // 2 < state.counts[CUT_SIZE]:
            edge = state.cut[place // 2]
            node, zone = level.ends[edge, place % 2], plan[level.ends[edge, 1 - place % 2]]
        else:
            continue
        origin = plan[node]
        if origin == zone or excess[origin] + excess[zone] == 0 or free_at[node] > dead_ends:
            continue
        left = _squared_excess(level, rules, state, origin, node, -1)
        joined = _squared_excess(level, rules, state, zone, node, 1)
        before = penalty_weight[origin] * excess[origin] + penalty_weight[zone] * excess[zone]
        if (
            penalty_weight[origin] * left + penalty_weight[zone] * joined >= before * (1 - 1e-9)
            or state.sums[origin, UNITS] == level.node_weights[node, UNITS]
            or rules.banned[level.labels[node, RULE], zone]
        ):
            continue
        added = _added_cut(level, plan, node, zone)
        if added > allowed and added >= least:
            continue
        if rules.contiguous and not stays_connected(level, state, node):
            continue
        if added > allowed:
            least = added
            continue
        move(level, rules, state, node, zone)
        excess[origin], excess[zone] = left, joined
        # Once stuck, a unit rests after a move, or the same load would be handed back.
        free_at[node] = dead_ends + (1 + below(rng, 4) if dead_ends else 0)
        moves += 1
    return moves, least, looks


@kernel
def rebalance(level: Level, rules: Rules, plan: Ints, rng: Rng, give_up: Ints) -> float:
    """Move boundary units until every load is in bounds. Returns the excess that is left.

    At a dead end, zones still out of bounds get a higher penalty, until they can pass their
    trouble on to a neighbour.
    """
    state, zones = new_state(level, rules, plan), len(rules.target)
    excess, penalty_weight = np.empty(zones, np.float64), np.empty(zones, np.float64)
    for zone in range(zones):
        excess[zone], penalty_weight[zone] = _squared_excess(level, rules, state, zone, 0, 0), 1.0
    free_at = np.zeros(len(plan), np.int32)
    dead_ends, allowed = 0, -1.0
    looks_left = _MOST_LOOKS * (len(plan) + len(level.ends))
    total = np.inf
    while total > 0 and dead_ends < _MOST_DEAD_ENDS and looks_left > 0 and not give_up[0]:
        moves, least, looks = _sweep(
            level, rules, state, excess, penalty_weight, free_at, dead_ends, allowed, rng
        )
        looks_left -= looks
        total = 0.0
        for zone in range(zones):
            total += excess[zone]
        if moves:
            allowed = min(allowed, 0.0)
        elif least < np.inf:
            allowed = least
        else:
            dead_ends += 1
            for zone in range(zones):
                # Not all at once, or zones that are all out of bounds would stay level.
                rises = excess[zone] > 0 and below(rng, 2) == 0
                penalty_weight[zone] = (
                    3 * penalty_weight[zone] if rises else max(0.9 * penalty_weight[zone], 1.0)
                )
                if penalty_weight[zone] > _MOST_PENALTY_WEIGHT:
                    # No single move helps this zone, so make any move of its look like a gain.
                    penalty_weight[zone], excess[zone] = 1.0, _MOST_PENALTY_WEIGHT
    total = 0.0
    for zone in range(zones):
        total += _squared_excess(level, rules, state, zone, 0, 0)
    return total


def atom_level(instance: Instance) -> Level:
    """The graph of what moves as one: units, or areas that may not be split."""
    if not instance.problem.never_split:
        return instance.level
    return contract(instance.level, instance.atom, int(instance.atom.max()) + 1)


class Repair:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._instance = Instance(replace(problem, objectives=(), requirements=(), shares=()))
        self._level = atom_level(self._instance)

    def matched(self, plan: Ints, zones: int) -> Ints:
        """Where zones have identities, give each part the one it fits best. No unit moves."""
        problem = self.problem
        if problem.zone_specs is None:
            return plan
        loads = np.bincount(plan, problem.load, zones)
        misfit = np.abs(loads[:, None] - problem.zone_specs.bounds.target[:, 0])
        if problem.start is not None:
            known = problem.start >= 0
            np.subtract.at(misfit, (plan[known], problem.start[known]), problem.load[known])
        if problem.locks is not None:
            pairs, units = np.unique([plan, problem.locks.rule], axis=1, return_counts=True)
            # One unit out of place outweighs any difference in load.
            barred = units[:, None] * problem.locks.banned[pairs[1]] * (problem.loads[0].total + 1)
            np.add.at(misfit, pairs[0], barred)
        return linear_sum_assignment(misfit)[1].astype(np.int32)[plan]

    def __call__(self, plan: Ints, zones: int, rng: Rng, give_up: Ints) -> tuple[Ints, float]:
        """The repaired plan, and how far its loads still are from their bounds."""
        instance, rules = self._instance, self._instance.rules(zones)
        atoms = np.empty(len(self._level.node_weights), np.int32)
        atoms[instance.atom] = instance.to_nodes(plan)
        repair_contiguity(self._level, rules, atoms, np.arange(zones, dtype=np.int32), rng)
        left = rebalance(self._level, rules, atoms, rng, give_up)
        return instance.to_units(atoms[instance.atom]), left
