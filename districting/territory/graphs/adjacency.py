"""Changes to a territory's graph: the user's links, and bridges to islands."""

from dataclasses import replace

import numpy as np

from districting import pairs
from districting.arrays import Bools, Ints
from districting.errors import InputError, concerning, listing
from districting.files.tables import Table, TableSource, match_ids, read_table
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory, with_edges

_ADDS = ("", "add", "+", "1", "link", "connect", "true", "yes")
_REMOVES = ("remove", "-", "0", "-1", "cut", "delete", "drop", "disconnect", "false", "no")


def named_pairs(territory: Territory, edges: Ints) -> str:
    return listing(f"{one} – {other}" for one, other in territory.ids[edges])


def _concerned(territory: Territory, edges: Ints) -> tuple[str, ...]:
    return tuple(territory.ids[np.unique(edges)])


@concerning("links")
def read_links(
    territory: Territory, links: TableSource, encoding: str | None
) -> tuple[Ints, Ints, tuple[Note, ...]]:
    """The pairs to add, the pairs to remove, and what reading them had to say."""
    table = read_table(links, encoding=encoding, header=territory.ids)
    ends, action = _link_columns(table)
    keys = table.frame[ends].to_numpy(dtype=object)
    rows = match_ids(territory.ids, keys.ravel()).reshape(-1, 2)
    words = [word.lower() for word in table.column(action)] if action else [""] * len(rows)
    for line, pair, found, word in zip(table.frame.index, keys, rows, words, strict=True):
        where = f"{table.name}, line {line}"
        if found.min() < 0:
            raise InputError(
                f"{where}: {pair[found.argmin()]!r} is not an id in {territory.id_column}. "
                f"Correct it, or choose the id column with {option('id')}."
            )
        if found[0] == found[1]:
            raise InputError(f"{where}: {pair[0]} is linked to itself. Remove the line.")
        if word not in _ADDS + _REMOVES:
            raise InputError(f"{where}: the action must be add or remove, not {word!r}.")
    removes = np.isin(words, _REMOVES)
    added, removed = pairs.distinct(rows[~removes]), pairs.distinct(rows[removes])
    if len(both := added[pairs.among(added, removed)]):
        raise InputError(
            f"{table.name} both adds and removes {named_pairs(territory, both)}. Keep one."
        )
    return added, removed, table.notes


def _link_columns(table: Table) -> tuple[list[str], str | None]:
    names = list(table.frame.columns)
    action = table.find("action", "op", "operation", "change")
    for name in names[2:] + names[:1] if len(names) > 2 else []:
        if action is None and {"add", "remove"} & {word.lower() for word in table.column(name)}:
            action = name
    ends = [name for name in names if name != action]
    if len(ends) < 2:
        raise InputError(f"{table.name} needs two columns of ids, and optionally add or remove.")
    # A third column is the action unless its name says that it is a remark.
    remark = table.find("note", "notes", "comment", "reason", "why", "name", "description", "sheet")
    if action is None and len(ends) > 2 and ends[2] != remark:
        action = ends[2]
    return ends[:2], action


def with_links(territory: Territory, added: Ints, removed: Ints) -> Territory:
    present = pairs.among(removed, territory.edges)
    changes = (
        ("Added the links", added[~pairs.among(added, territory.edges)]),
        ("Removed the links", removed[present]),
        ("These links to remove are not adjacencies", removed[~present]),
    )
    notes = [
        Note("links", f"{what}: {named_pairs(territory, edges)}.", _concerned(territory, edges))
        for what, edges in changes
        if len(edges)
    ]
    kept = territory.edges[~pairs.among(territory.edges, removed)]
    return with_edges(territory, pairs.distinct(kept, added), *notes)


@concerning("islands")
def with_islands(territory: Territory, islands: str, barred: Ints) -> Territory:
    component = pairs.components(len(territory), territory.edges)
    if islands == "keep" or component.max() == 0:
        return territory
    apart = territory.ids[component != np.bincount(component).argmax()]
    pieces = f"{territory.name} has {component.max() + 1:,} separate components"
    if islands == "error":
        raise InputError(
            f"{pieces}; these islands are cut off from the largest: {listing(apart, 20)}. Join "
            f"them with {option('links')}, a larger {option('snap')} or "
            f"{option('islands', 'bridge')}."
        )
    if territory.xy is None:
        message = f"{pieces}, and no positions to bridge them by. Apart: {listing(apart)}."
        note = Note("components", f"{message} {option('links')} can join them.", tuple(apart))
        return replace(territory, notes=(*territory.notes, note))
    bridges = _bridges(territory, component, barred)
    message = (
        f"{pieces}. Islands were bridged to the nearest land: {named_pairs(territory, bridges)}. "
        f"{option('links')} sets other crossings, and {option('snap')} closes gaps."
    )
    note = Note("islands", message, _concerned(territory, bridges))
    joined = with_edges(territory, pairs.distinct(territory.edges, bridges), note)
    return replace(joined, bridges=bridges)


def _bridges(territory: Territory, component: Ints, barred: Ints) -> Ints:
    import shapely

    from districting.territory.graphs.islands import find_bridges

    shapes, shore = territory.packed_shapes, _shore(territory)
    places = shapely.points(territory.xy) if shapes is None else np.full(len(shapes), None)
    if shapes is not None:
        # Inland units are never the nearest, unless the way to the shore is barred or is water.
        near = shore | (np.bincount(component, shore) == 0)[component]
        near |= bool(len(barred)) or territory.water is not None
        near[territory.edges[near[territory.edges].any(axis=1)]] = True
        places[near] = shapes[near]
    if territory.water is None:
        rows = np.flatnonzero(shapely.is_geometry(places)).astype(np.int32)
        return rows[find_bridges(places[rows], component[rows], shore[rows], barred)]
    # Land is joined to land first, or a bridge would lead through the water again.
    land, among_land = np.flatnonzero(~territory.water), np.cumsum(~territory.water) - 1
    islands = np.unique(component[land], return_inverse=True)[1]
    barred_on_land = among_land[barred[~territory.water[barred].any(axis=1)]]
    dry = land[find_bridges(places[land], islands, shore[land], barred_on_land)]
    component = pairs.components(len(territory), np.vstack([territory.edges, dry]))
    return pairs.distinct(dry, find_bridges(places, component, shore, barred))


def _shore(territory: Territory) -> Bools:
    """The units with some outline that no neighbour shares."""
    if territory.border is None or territory.perimeter is None:
        return np.ones(len(territory), dtype=bool)
    shared = pairs.sums(territory.edges.ravel(), np.repeat(territory.border, 2), len(territory))
    return shared < territory.perimeter * (1 - 1e-6)
