"""Which named street, river or railway a border follows, step by step."""

from typing import Any

import numpy as np
import shapely

from districting.arrays import Floats, Ints
from districting.notes import Note
from districting.routing import profiles
from districting.routing.layer_tags import PIECES
from districting.routing.lines import read_lines
from districting.routing.network import straight_pieces
from districting.territory.core import Territory

# A border runs up to this far from a street's line, as in the middle of a divided road.
NEAR_METRES = 25.0
# Each metre of border costs 1 with no street, and from 0 on a street's line to this across it.
_ACROSS = 1.5
# So a cycle track in the middle of an avenue does not give the border its name.
_MINOR = 0.25
# A change of street costs as much as this many metres with none.
_CHANGE = 10.0


class Streets:
    """The named lines of a source of roads."""

    def __init__(self, territory: Territory, source: Any, notes: list[Note]) -> None:
        assert territory.packed_shapes is not None
        self.names: list[str] = []
        low, high = np.reshape(territory.packed_shapes.extent, (2, 2))
        area = np.array([low - NEAR_METRES, high + NEAR_METRES])
        lines = read_lines(territory, source, area, notes, travel=False)
        own = np.array([_name(tags) for tags in lines.tags], dtype=object)
        named = np.flatnonzero(own != "")
        if not len(named):
            message = f"{lines.name} names no street. To describe borders, add a column name."
            notes.append(Note("roads", message))
            return
        names, street = np.unique(own[named], return_inverse=True)
        minor = np.array([_is_minor(lines.tags[row]) for row in named])
        line, tails, heads = straight_pieces(lines.shapes[named])
        self.names, self._street, self._minor = names.tolist(), street[line], minor[line]
        self._ways = _directions(heads - tails)
        self._tree = shapely.STRtree(shapely.linestrings(np.stack([tails, heads], axis=1)))

    def followed(self, middles: Floats, vectors: Floats) -> Ints:
        """For each step of a line, its street's place in `names`, or -1."""
        if not self.names:
            return np.full(len(middles), -1)
        points, metres = shapely.points(middles), np.hypot(*vectors.T)
        step, piece = self._tree.query(points, predicate="dwithin", distance=NEAR_METRES)
        apart = shapely.distance(points[step], self._tree.geometries[piece]) / NEAR_METRES
        (x, y), (along_x, along_y) = _directions(vectors)[step].T, self._ways[piece].T
        askew = 2 * abs(x * along_y - y * along_x)
        costs = np.minimum(apart + askew + _MINOR * self._minor[piece], _ACROSS) * metres[step]
        choices: list[dict[int, float]] = [{-1: length} for length in metres.tolist()]
        order = np.argsort(-costs, kind="stable")
        for at, street, cost in zip(
            *(column[order].tolist() for column in (step, self._street[piece], costs)), strict=True
        ):
            choices[at][street] = cost
        return _cheapest(choices)


def _directions(vectors: Floats) -> Floats:
    return vectors / np.hypot(*vectors.T)[:, None]


def _name(tags: profiles.Tags) -> str:
    hidden = profiles.is_tunnel({"tunnel": tags.get("tunnel", "").lower()})
    if hidden or tags.get("highway", tags.get("railway")) in profiles.UNBUILT:
        return ""
    name = tags.get("name") or tags.get("ref", "")
    return " / ".join(sorted(" ".join(each.split()) for each in name.split(PIECES)))


def _is_minor(tags: profiles.Tags) -> bool:
    return tags.get("highway") in (*profiles.PATHS, "service", "busway")


def _cheapest(choices: list[dict[int, float]]) -> Ints:
    """One of each step's choices, for the least sum of costs and changes (Viterbi)."""
    totals: dict[int, float] = {-1: 0.0}
    changed_from: list[dict[int, int]] = []
    for step, own in enumerate(choices):
        best = min(totals, key=totals.__getitem__)
        after_change = totals[best] + _CHANGE * (step > 0)
        changed_from.append({s: best for s in own if totals.get(s, np.inf) > after_change})
        totals = {s: min(totals.get(s, np.inf), after_change) + cost for s, cost in own.items()}
    streets, street = np.empty(len(choices), dtype=np.int64), min(totals, key=totals.__getitem__)
    for step in reversed(range(len(choices))):
        streets[step], street = street, changed_from[step].get(street, street)
    return streets
