"""Each zone's border, clockwise: along streets, the territory's limit and units' borders."""

from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely
from pyproj import Geod, Transformer

from districting.arrays import Floats, Ints
from districting.notes import Note
from districting.routing.network import steps, straight_pieces
from districting.routing.streets import Streets
from districting.territory.core import Territory

Kind = Literal["street", "limit", "unit"]

_STEP_METRES = 10.0
# Longer borders take longer steps.
_MOST_STEPS = 500_000
# Units that are drawn with a narrower gap between them touch.
_GAP_METRES = 1.0
_SHORTEST_LEG_METRES = 5.0
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
_GLOBE = Geod(ellps="WGS84")


class Leg(NamedTuple):
    kind: Kind
    # The street's name, or that of the zone's own unit; blank for the territory's limit.
    name: str
    # From its start to its end. For a leg that winds, the way in which it sets out.
    heading: str
    winds: bool
    # On the plane of `Territory.shapes`.
    line: shapely.LineString


class Ring(NamedTuple):
    # The piece of the zone, from 0 for the largest. Its holes follow its outline.
    part: int
    hole: bool
    legs: list[Leg]
    # The longitude and latitude of the first leg's start, where the units have a CRS.
    start: tuple[float, float] | None


def zone_borders(
    territory: Territory, plan: Ints, roads: Any, notes: list[Note]
) -> dict[int, list[Ring]]:
    """The rings of each zone that has units. Below 0 in `plan` is no zone."""
    assert territory.packed_shapes is not None
    shapes = territory.packed_shapes[:]
    outlines = {int(zone): _outline(shapes[plan == zone]) for zone in np.unique(plan[plan >= 0])}
    step = max(_STEP_METRES, sum(shape.length for shape in outlines.values()) / _MOST_STEPS)
    tracer = _Tracer(territory, plan, Streets(territory, roads, notes), step)
    return {zone: tracer.rings(zone, outline) for zone, outline in outlines.items()}


def _outline(shapes: Any) -> Any:
    whole = shapely.union_all(shapes)
    closed = whole.buffer(_GAP_METRES / 2, join_style="mitre")
    closed = closed.buffer(-_GAP_METRES / 2, join_style="mitre")
    return whole if closed.is_empty else closed


class _Tracer:
    def __init__(self, territory: Territory, plan: Ints, streets: Streets, step: float) -> None:
        assert territory.packed_shapes is not None
        self.plan, self.streets, self.step = plan, streets, step
        self.shapes, self.unit_names = territory.packed_shapes[:], territory.unit_names
        self.units = shapely.STRtree(self.shapes)
        crs = territory.packed_shapes.crs
        self.to_degrees = Transformer.from_crs(crs, 4326, always_xy=True) if crs else None

    def rings(self, zone: int, outline: Any) -> list[Ring]:
        own = np.flatnonzero(self.plan == zone)
        tree, rings = shapely.STRtree(self.shapes[own]), []
        for part, piece in enumerate(sorted(shapely.get_parts(outline), key=lambda p: -p.area)):
            for number, ring in enumerate(shapely.get_rings(piece)):
                _, tails, heads = straight_pieces(ring.reverse() if ring.is_ccw else ring)
                if not len(tails):
                    continue
                _, middles, vectors = steps(tails, heads, self.step)
                inside = own[tree.query_nearest(shapely.points(middles), all_matches=False)[1]]
                legs = self._legs(middles, vectors, inside, self._beyond(zone, middles))
                start = self._degrees(legs[0].line.coords[0]) if self.to_degrees else None
                rings.append(Ring(part, number > 0, legs, start))
        return rings

    def _beyond(self, zone: int, middles: Floats) -> Ints:
        """The zone across the border: -1 for a unit that has none, and -2 for no unit."""
        step, unit = self.units.query(shapely.points(middles), "dwithin", _GAP_METRES)
        other, zones = self.plan[unit] != zone, np.full(len(middles), -2)
        np.maximum.at(zones, step[other], np.maximum(self.plan[unit[other]], -1))
        return zones

    def _legs(self, middles: Floats, vectors: Floats, inside: Ints, beyond: Ints) -> list[Leg]:
        # Each neighbour's stretch is matched alone, so that both zones name the same streets.
        street = np.empty(len(middles), dtype=np.int64)
        for rows in _runs(beyond):
            street[rows] = self.streets.followed(middles[rows], vectors[rows])
        # Streets count up from 0, the limit is -1, and units count down from -2.
        along = np.where(street >= 0, street, np.where(beyond == -2, -1, -2 - inside))
        runs, metres = _runs(along), np.hypot(*vectors.T)
        short = [metres[rows].sum() < _SHORTEST_LEG_METRES for rows in runs]
        for number in np.roll(np.arange(len(runs)), -np.argmin(short))[1:]:
            if short[number]:
                along[runs[number]] = along[runs[number][0] - 1]
        runs, tails = _runs(along), middles - vectors / 2

        def as_a_start(number: int) -> tuple[bool, float]:
            """A corner of two streets if there is one, and the farthest to the northwest."""
            first = runs[number][0]
            return min(along[first], along[first - 1]) >= 0, tails[first] @ (-1, 1)

        first = max(range(len(runs)), key=as_a_start)
        return [
            self._leg(along[rows[0]], tails[np.append(rows, (rows[-1] + 1) % len(tails))])
            for rows in runs[first:] + runs[:first]
        ]

    def _leg(self, along: int, points: Floats) -> Leg:
        line = shapely.LineString(points)
        winds = bool(np.hypot(*(points[-1] - points[0])) < 0.75 * line.length)
        end = line.interpolate(0.1, normalized=True).coords[0] if winds else points[-1]
        if self.to_degrees:
            bearing = _GLOBE.inv(*self._degrees(points[0]), *self._degrees(end))[0]
        else:
            bearing = np.degrees(np.arctan2(*(end - points[0])))
        heading = _COMPASS[round(bearing / 45) % 8]
        if along >= 0:
            return Leg("street", self.streets.names[along], heading, winds, line)
        if along == -1:
            return Leg("limit", "", heading, winds, line)
        return Leg("unit", str(self.unit_names[-2 - along]), heading, winds, line)

    def _degrees(self, point: Any) -> tuple[float, float]:
        assert self.to_degrees is not None
        return self.to_degrees.transform(*point)


def _runs(values: Ints) -> list[Ints]:
    """The rows of each run of equal values, around a ring."""
    starts = np.flatnonzero(values != np.roll(values, 1)).tolist() or [0]
    ends = [*starts, starts[0] + len(values)]
    return [np.arange(start, end) % len(values) for start, end in pairwise(ends)]
