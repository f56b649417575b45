"""Zones that are contiguous unit by unit, but not on the ground."""

from collections.abc import Sequence

import numpy as np

from districting import pairs
from districting.arrays import Ints
from districting.errors import listing
from districting.notes import Note
from districting.territory.core import Territory
from districting.territory.graphs.water import likely_water


def scattered_note(
    territory: Territory, labels: Ints, zone_names: Sequence[str], plan_name: str
) -> list[Note]:
    """Notes on the zones that water holds together, or that a unit's parts scatter."""
    checks = (_across_water, _in_parts)
    return [note for check in checks for note in check(territory, labels, zone_names, plan_name)]


def _inside_zones(territory: Territory, labels: Ints) -> Ints:
    one, other = labels[territory.edges.T]
    return territory.edges[(one == other) & (one >= 0)]


def _across_water(
    territory: Territory, labels: Ints, zone_names: Sequence[str], plan_name: str
) -> list[Note]:
    if territory.water is not None or (likely := likely_water(territory)) is None:
        return []
    water, edges, count = likely.units, _inside_zones(territory, labels), len(territory)
    piece = pairs.components(count, edges)
    shore = pairs.components(count, edges[~water[edges].any(axis=1)])
    shores = np.unique(np.column_stack([piece, shore])[~water], axis=0)
    crossed = np.bincount(shores[:, 0], minlength=count) > 1
    # Of a zone's bodies of water, only those with two of its shores matter.
    body = pairs.components(count, edges[water[edges].all(axis=1)])
    arcs = np.vstack([edges, edges[:, ::-1]])
    wet, dry = arcs[water[arcs[:, 0]] & ~water[arcs[:, 1]]].T
    banks = np.unique(np.column_stack([body[wet], shore[dry]]), axis=0)
    joining = water & crossed[piece] & (np.bincount(banks[:, 0], minlength=count) > 1)[body]
    if not joining.any():
        return []
    zones = listing(zone_names[zone] for zone in np.unique(labels[joining]))
    message = (
        f"In {plan_name}, these zones hold together only through water: {zones}. The water: "
        f"{listing(territory.ids[joining])}. {likely.option} keeps it from joining them."
    )
    return [Note("water", message, tuple(territory.ids[joining]))]


def _in_parts(
    territory: Territory, labels: Ints, zone_names: Sequence[str], plan_name: str
) -> list[Note]:
    """The units whose parts are not joined through their zone."""
    if (shapes := territory.packed_shapes) is None:
        return []
    import shapely

    from districting.territory.geometry.borders import default_snap

    count, several = len(territory), (np.diff(shapes.rings.of_unit) > 1) & (labels >= 0)
    if not several.any():
        return []
    edges = territory.edges[labels[territory.edges[:, 0]] == labels[territory.edges[:, 1]]]
    at_parts = several[edges].any(axis=1)
    rows = np.union1d(edges[at_parts], np.flatnonzero(several))
    parts, owner = shapely.get_parts(shapes[rows], return_index=True)
    owner = rows[owner]
    # A unit in one part keeps its row number, and the parts of the others are numbered on.
    node = np.where(several[owner], count + np.arange(len(parts)), owner)
    loose = np.flatnonzero(several[owner])
    reach = default_snap(shapes.measures.area)
    one, other = shapely.STRtree(parts).query(parts[loose], "dwithin", reach)
    touching = np.column_stack([loose[one], other])
    touching = touching[labels[owner[touching[:, 0]]] == labels[owner[touching[:, 1]]]]
    piece = pairs.components(count + len(parts), np.vstack([edges[~at_parts], node[touching]]))
    places = np.unique(np.column_stack([owner[loose], piece[node[loose]]]), axis=0)
    split = np.flatnonzero(np.bincount(places[:, 0]) > 1)
    if not len(split):
        return []
    zones = listing(zone_names[zone] for zone in np.unique(labels[split]))
    message = (
        f"In {plan_name}, these zones look disconnected because they hold units in several parts: "
        f"{zones}. The units: {listing(territory.ids[split])}."
    )
    return [Note("scattered", message, tuple(territory.ids[split]))]
