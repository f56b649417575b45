"""One kind of area on an instance's nodes, and the clusters that a plan makes of them."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.instance import Instance
from districting.kernels.level import LOAD, RULE
from districting.kernels.scores import Score
from districting.model.problem import Problem
from districting.model.scorer import components
from districting.model.terms import Divided, Pieces, Term

_SOLE_NODES = 0.6


class AreaGraph(NamedTuple):
    # The number of the objective that counts them, unless only a requirement does, and where
    # kernels keep the count.
    objective: int | None
    place: int
    # For each node: its area from 0, the connected piece of that, and a random whole number.
    area: Ints
    piece: Ints
    node_hash: Floats
    # The areas that can change zones as one node: in one piece, and under one lock.
    solid: Bools
    # Areas × loads.
    loads: Floats
    # The edges whose ends may share a zone, as two rows.
    ends: Ints


class Clusters(NamedTuple):
    """The sets of zones that shared areas tie together."""

    of_zone: Ints
    # For each, the splits beyond one for each zone after the first.
    surplus: Ints


_AREA_GRAPHS: WeakKeyDictionary[Instance, list[AreaGraph]] = WeakKeyDictionary()


def sums_by(label: Ints, rows: Floats, count: int = 0) -> Floats:
    return np.column_stack([np.bincount(label, column, count) for column in rows.T])


def may_meet(banned: Bools, rule: Ints, ends: Ints) -> Bools:
    """For each row of `ends`, whether the locks let both nodes into one zone."""
    one, other = rule[ends].T
    meet = one == other
    meet[~meet] = ~(banned[one[~meet]] | banned[other[~meet]]).all(axis=1)
    return meet


def _area_graph(instance: Instance, objective: int | None, place: int, areas: Ints) -> AreaGraph:
    area = np.unique(instance.to_nodes(areas), return_inverse=True)[1]
    ends, rule = instance.level.ends, instance.level.labels[:, RULE]
    inside = (area[ends[:, 0]] == area[ends[:, 1]]) & (rule[ends[:, 0]] == rule[ends[:, 1]])
    piece = components(len(area), ends[inside])
    solid = np.bincount(area[np.unique(piece, return_index=True)[1]]) == 1
    node_hash = np.random.default_rng(0).integers(1, 2**30, len(area)).astype(np.float64)
    banned = instance.rules(instance.problem.zone_counts[0]).banned
    loads = sums_by(area, instance.level.node_weights[:, LOAD : LOAD + len(instance.problem.loads)])
    ends = ends[may_meet(banned, rule, ends)].T.copy()
    return AreaGraph(objective, place, area, piece, node_hash, solid, loads, ends)


def areas_at_stake(problem: Problem, term: Term | None) -> Ints | None:
    """The areas whose splits a term counts, unless they may not be split at all."""
    # Clusters and their trees take every zone to be in one piece.
    if not isinstance(term, Pieces | Divided) or (
        problem.detached is not None and problem.contiguous
    ):
        return None
    groups = problem.groups if problem.never_split else None
    return term.areas if groups is None or not np.array_equal(groups, term.areas) else None


def counted_areas(instance: Instance) -> list[tuple[int | None, int, Ints]]:
    """Each kind of area in each score that is optimised or required, as `AreaGraph` begins."""
    required = [(None, score) for _, score in instance.required]
    scores: list[tuple[int | None, Score]] = [*enumerate(instance.objectives)]
    scores += [pair for pair in required if pair[1] not in instance.objectives]
    return [
        (objective, place, areas)
        for objective, score in scores
        for term, place in score.parts
        if place is not None and (areas := areas_at_stake(instance.problem, term)) is not None
    ]


def area_graphs(instance: Instance) -> list[AreaGraph]:
    if instance not in _AREA_GRAPHS:
        graphs = [_area_graph(instance, *each) for each in counted_areas(instance)]
        # On a graph of whole precincts, their own splits need no care.
        contracted = len(instance.atom) < len(instance.problem)
        most = _SOLE_NODES * len(instance.atom) if contracted else np.inf
        _AREA_GRAPHS[instance] = [each for each in graphs if len(each.loads) < most]
    return _AREA_GRAPHS[instance]


def fewest_splits(area_graph: AreaGraph, upper: Floats) -> float:
    """What the areas that are too large for one zone force, at the least."""
    zones = np.ceil(area_graph.loads / upper.max(axis=0).clip(min=1e-100) - 1e-6).max(axis=1)
    return float((zones - 1).clip(min=0).sum())


def clusters_of(area: Ints, plan: Ints, zones: int) -> Clusters:
    meetings = np.column_stack(np.divmod(np.unique(area * zones + plan), zones))
    shared = meetings[1:, 0] == meetings[:-1, 0]
    ties = np.column_stack([meetings[1:, 1], meetings[:-1, 1]])[shared]
    of_zone = components(zones, ties)
    sizes = np.bincount(of_zone)
    surplus = np.bincount(of_zone[ties[:, 0]], minlength=len(sizes)) - sizes + 1
    return Clusters(of_zone, surplus)


def touching(area_graph: AreaGraph, plan: Ints) -> Ints:
    """A row of two zones for each cut edge that a new plan could leave uncut."""
    sides = plan[area_graph.ends]
    return sides[:, sides[0] != sides[1]].T


def grown(pairs: Ints, first: int, size: int, rng: np.random.Generator) -> list[int]:
    """Up to `size` things that hang together by the rows of `pairs`."""
    chosen, inside = [first], pairs == first
    while len(chosen) < size and len(rim := np.flatnonzero(inside[:, 0] != inside[:, 1])):
        row = rim[rng.integers(len(rim))]
        chosen.append(int(pairs[row, int(inside[row, 0])]))
        inside |= pairs == chosen[-1]
    return chosen
