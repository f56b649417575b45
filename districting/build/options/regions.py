"""`within`: regions that are zoned each on its own."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from districting.arrays import Ints
from districting.build.options.areas import labels_of
from districting.errors import InputError, NoValidPlanError, listing
from districting.model.levels import REGION, Level
from districting.model.problem import Problem
from districting.model.scorer import components
from districting.model.zones import is_cut
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory


def read_regions(territory: Territory, given: Any, notes: list[Note] | None = None) -> Level:
    name, labels = labels_of(territory, given, notes, blanks=False)
    if (blank := labels == "").any():
        raise InputError(
            f"{option('within')} needs a region for every unit, and {name} has none for "
            f"{listing(territory.ids[blank])}. Assign them first."
        )
    return Level.of(REGION, name, labels)


def join_exclaves(problem: Problem, regions: Level, notes: list[Note]) -> Problem:
    """Bridge each region's outlying pieces to the rest of it, as if it had been read alone."""
    region = regions.of_unit
    piece = components(len(problem), problem.edges[~is_cut(problem.edges, region)])
    region_of_piece = region[np.unique(piece, return_index=True)[1]]
    broken = np.flatnonzero(np.bincount(region_of_piece) > 1)
    if len(broken) == 0:
        return problem
    if problem.xy is None:
        raise NoValidPlanError(
            f"These regions of {option('within')} are in several pieces: "
            f"{listing(regions.names[number] for number in broken)}. Join the pieces with "
            f"{option('links')}."
        )
    bridges = []
    for number in broken:
        members = np.flatnonzero(region == number)
        bridges += members[_spanning_links(problem.xy[members], piece[members])].tolist()
    pairs = np.sort(bridges, axis=1)
    links = listing(f"{a} to {b}" for a, b in problem.ids[pairs])
    message = f"Outlying pieces of regions count as adjacent to the rest of their region: {links}."
    notes.append(Note("exclaves", message, tuple(problem.ids[np.unique(pairs)])))
    edges = np.vstack([problem.edges, pairs]).astype(np.int32)
    order = np.lexsort(edges.T[::-1])
    border, weight = (
        None if values is None else np.append(values, np.zeros(len(pairs)))[order]
        for values in (problem.border, problem.edge_weight)
    )
    return replace(problem, edges=edges[order], border=border, edge_weight=weight)


def _spanning_links(xy: np.ndarray, piece: Ints) -> Ints:
    """Link each piece to the nearest unit of a larger one, so that all reach the largest."""
    _, piece, sizes = np.unique(piece, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))[piece]
    by_rank = np.argsort(rank, kind="stable")
    groups = np.split(by_rank, np.cumsum(np.bincount(rank))[:-1])
    links, reached, tree = [], len(groups[0]), KDTree(xy[groups[0]])
    for group in groups[1:]:
        distance, nearest = tree.query(xy[group])
        links.append((group[distance.argmin()], by_rank[nearest[distance.argmin()]]))
        reached += len(group)
        # Rebuilding only after real growth keeps thousands of small pieces quick.
        if reached > 1.05 * tree.n:
            tree = KDTree(xy[by_rank[:reached]])
    return np.array(links)
