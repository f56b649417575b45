"""`barriers`: rivers, motorways and the like, which part the units on either side."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from districting import pairs
from districting.arrays import Bools, Ints
from districting.errors import InputError, concerning, listing
from districting.naming import option
from districting.notes import Note, unit_note
from districting.spec.values import several
from districting.territory.core import Territory, with_edges
from districting.territory.geometry.locating import is_of_points, other_layer, require_shapes
from districting.territory.geometry.overlay import dimensions, laid_over, largest
from districting.territory.graphs.adjacency import named_pairs, with_islands
from districting.territory.graphs.water import water_links

# Half the width that a line is given, so that it closes gaps of rounding.
_HAIR_METRES = 0.01
_TRIES_AT_BRIDGES = 4
# A piece with at most this share of the units is a fragment, which could hardly be a zone.
_FRAGMENT = 0.01


class Barriers:
    """The barriers, and for each unit a spot on the side that holds most of it."""

    def __init__(self, territory: Territory, shapes: Any) -> None:
        assert territory.packed_shapes is not None and territory.xy is not None
        self._cells = territory.packed_shapes[:]
        near = np.unique(
            shapely.STRtree(shapes).query([shapely.box(*territory.packed_shapes.extent)])[1]
        )
        self._shapes = shapes[near]
        # The share of each unit that lies beyond a barrier, seen from its larger side.
        self.beyond = np.zeros(len(territory))
        self._of_points = is_of_points(territory)
        self._spots = shapely.points(territory.xy) if self._of_points else self._sides()
        self.covered = self._meet(self._spots)

    def _sides(self) -> Any:
        spots, bounds = shapely.point_on_surface(self._cells), shapely.bounds(self._cells)
        barrier, unit = shapely.STRtree(self._cells).query(self._shapes, predicate="intersects")
        order = unit.argsort(kind="stable")
        rows, starts = np.unique(unit[order], return_index=True)
        for row, own in zip(rows, np.split(barrier[order], starts[1:]), strict=False):
            cell, box = self._cells[row], shapely.box(*bounds[row] + [-1, -1, 1, 1])
            strips = shapely.buffer(
                shapely.intersection(self._shapes[own], box), _HAIR_METRES, quad_segs=1
            )
            sides = shapely.get_parts(shapely.difference(cell, shapely.union_all(strips)))
            areas = shapely.area(sides)
            # What is left of a unit that a polygon was meant to cover is no side.
            if areas.sum() > 0.01 * cell.area:
                spots[row] = shapely.point_on_surface(sides[areas.argmax()])
                if len(sides) > shapely.get_num_geometries(cell):
                    self.beyond[row] = 1 - areas.max() / areas.sum()
        return spots

    def _meet(self, shapes: Any) -> Bools:
        met = np.zeros(len(shapes), dtype=bool)
        tree = shapely.STRtree(shapes)
        met[tree.query(self._shapes, predicate="dwithin", distance=_HAIR_METRES / 2)[1]] = True
        return met

    def part(self, edges: Ints) -> Bools:
        """Whether both the straight way and the way through the shared border meet a barrier."""
        ends = shapely.get_coordinates(self._spots)[edges]
        parted = self._meet(shapely.linestrings(ends)) if len(edges) else np.zeros(0, dtype=bool)
        doubtful = np.flatnonzero(parted)
        gates = shapely.centroid(shapely.intersection(*self._cells[edges[doubtful].T]))
        if len(doubtful := doubtful[~shapely.is_empty(gates)]):
            ways = [ends[doubtful, 0], shapely.get_coordinates(gates), ends[doubtful, 1]]
            parted[doubtful] = self._meet(shapely.linestrings(np.stack(ways, axis=1)))
        return parted


@concerning("barriers")
def with_barriers(
    territory: Territory, given: Any, islands: str, added: Ints, removed: Ints, encoding: str | None
) -> Territory:
    """Deals with islands too, since no bridge may cross a barrier. `added` links always stay."""
    require_shapes(territory, option("barriers"))
    notes: list[Note] = []
    shapes = [_read(territory, item, encoding, notes) for item in several(given)]
    barriers = Barriers(territory, np.concatenate(shapes))
    water = np.zeros(len(territory), dtype=bool) if territory.water is None else territory.water
    in_water = water | barriers.covered
    if in_water.all():
        raise InputError(
            f"{option('barriers')} covers every unit. To part areas from each other, give their "
            f"outlines as lines, or give the areas to {option('within')}."
        )

    def crossing(edges: Ints) -> Bools:
        return barriers.part(edges) & ~in_water[edges].any(axis=1) & ~pairs.among(edges, added)

    if islands == "bridge":
        barred, tries = removed, []
        for _ in range(_TRIES_AT_BRIDGES):
            tries.append(with_islands(territory, islands, barred))
            if not len(across := tries[-1].bridges[crossing(tries[-1].bridges)]):
                break
            barred = pairs.distinct(barred, across)
        found = not len(across) and len(tries[-1].bridges) == len(tries[0].bridges)
        territory = tries[-1] if found else tries[0]

    edges = territory.edges
    cut, wet = crossing(edges), np.logical_or(*in_water[edges.T])
    linked = water_links(territory, in_water, wet) if barriers.covered.any() else edges[wet]
    kept = pairs.distinct(edges[~cut & ~wet], linked, added)
    ties = _ties(territory, kept, edges[cut & ~pairs.among(edges, territory.bridges)], barriers)
    kept = pairs.distinct(kept, ties)
    notes += _summary_notes(territory, barriers, edges[cut & ~pairs.among(edges, ties)])
    if len(ties):
        message = (
            "Scraps of land stay joined to a unit that a barrier runs through, as they would be "
            f"stranded: {named_pairs(territory, ties)}. {option('links')} can remove that."
        )
        notes.append(Note("barriers", message, tuple(territory.ids[np.unique(ties)])))
    bridges = territory.bridges[pairs.among(territory.bridges, kept)]
    territory = replace(with_edges(territory, kept, *notes), bridges=bridges)
    if islands == "error":
        return with_islands(territory, islands, removed)
    piece = pairs.components(len(territory), kept)
    if piece.max() == pairs.components(len(territory), edges).max():
        return territory
    sizes = np.bincount(piece)
    apart = unit_note(
        "barriers",
        f"The barriers leave {len(sizes):,} pieces, which no zone joins. Cut off from the largest",
        territory.ids[piece != sizes.argmax()],
        f"{option('links')} puts a crossing back.",
    )
    return replace(territory, notes=(*territory.notes, *apart))


def _ties(territory: Territory, kept: Ints, cut: Ints, barriers: Barriers) -> Ints:
    """One cut edge for each fragment that borders the lesser side of a unit. It joins no banks."""
    piece = pairs.components(len(territory), kept)
    fragment = (np.bincount(piece) <= _FRAGMENT * len(territory))[piece]
    own, host = np.vstack([cut, cut[:, ::-1]]).T
    fit = fragment[own] & ~fragment[host] & (barriers.beyond[host] > 0)
    offers = np.column_stack([own, host])[fit]
    assert territory.border is not None
    border = pairs.values_at(offers, territory.edges, territory.border)
    return pairs.distinct(offers[largest(piece[offers[:, 0]], border)])


def _read(territory: Territory, source: Any, encoding: str | None, notes: list[Note]) -> Any:
    name = Path(source).name if isinstance(source, str | os.PathLike) else "the barriers' layer"
    geometry = other_layer(source, name, notes, encoding).geometry
    usable = dimensions(geometry) > 0
    if not usable.any():
        raise InputError(f"{option('barriers')} takes lines or polygons, and {name} has none.")
    if not usable.all():
        rows = listing(np.flatnonzero(~usable) + 1)
        message = f"These rows of {name} are no lines or polygons, and part nothing: {rows}."
        notes.append(Note("barriers", message))
    return shapely.get_parts(laid_over(territory, geometry[usable], name, notes))


def _summary_notes(territory: Territory, barriers: Barriers, cut: Ints) -> list[Note]:
    ids, notes = territory.ids, []
    if len(cut):
        message = f"Parted by {option('barriers')} ({len(cut):,}): {named_pairs(territory, cut)}."
        notes.append(Note("barriers", message, tuple(ids[np.unique(cut)])))
    elif not barriers.covered.any() and not barriers.beyond.any():
        message = f"{option('barriers')} parts no neighbours. Check its place and its CRS."
        notes.append(Note("barriers", message))
    if len(unbuilt := cut[pairs.among(cut, territory.bridges)]):
        named = named_pairs(territory, unbuilt)
        message = f"These bridges would cross a barrier, and are dropped: {named}."
        notes.append(Note("barriers", message, tuple(ids[np.unique(unbuilt)])))
    whole, linked = "Each counts to its larger side.", "Each goes with one side."
    notes += unit_note("barriers", "Divided by a barrier", ids[barriers.beyond > 0.1], whole)
    return notes + unit_note("barriers", "Lying in a barrier", ids[barriers.covered], linked)
