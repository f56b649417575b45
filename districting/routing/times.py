"""Minutes over roads, from each home to each unit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from districting.arrays import Floats, Ints
from districting.errors import InputError, concerning, listing
from districting.notes import Note, unit_note
from districting.routing.lines import roads_name
from districting.routing.network import Segments, minutes
from districting.routing.profiles import MODES
from districting.routing.roads import read_roads
from districting.territory.core import Territory

_FAR_METRES = 500.0
# With most units this far from a road, the roads are those of another place.
_ELSEWHERE_METRES = 20_000.0
# A smaller network, such as a car park's, is a fragment, unless it has this share of the largest.
_LEAST_METRES, _LEAST_SHARE = 10_000.0, 0.1
_MOST_TIMES_AT_ONCE = 20_000_000


@concerning("roads")
def road_minutes(
    territory: Territory,
    source: Any,
    mode: str,
    homes: Floats,
    names: Sequence[str],
    notes: list[Note],
) -> Floats:
    """Units × homes; infinite where no road leads. Each place goes straight to its nearest road."""
    assert territory.xy is not None
    name, way = roads_name(source), MODES[mode]
    roads = read_roads(territory, source, mode, np.vstack([territory.xy, homes]), notes)
    home_rows, starts = roads.nearest(homes, _main_roads(roads, name))
    served = np.isin(roads.networks, roads.networks[home_rows])
    unit_rows, stops = roads.nearest(territory.xy, np.flatnonzero(served))
    first_leg, last_leg = np.hypot(*(starts - homes).T), np.hypot(*(stops - territory.xy).T)
    if np.median(last_leg) > _ELSEWHERE_METRES:
        raise InputError(
            f"Most units are over {_ELSEWHERE_METRES / 1000:g} km from the roads of {name}. "
            f"Give roads that cover {territory.name}, and check the CRS of both."
        )
    notes.append(Note("roads", f"Travel is in minutes {way.words} over {name}, from each home."))
    straight = f"The way to the nearest is taken as straight, at {way.off_road:g} km/h."
    if far := np.flatnonzero(first_leg > _FAR_METRES).tolist():
        which = listing(f"{names[home]} ({first_leg[home] / 1000:,.1f} km)" for home in far)
        notes.append(Note("roads", f"Homes far from a connected road: {which}. {straight}"))
    notes += _stranded(territory, roads, last_leg, straight)

    roads = roads.cut(np.concatenate([home_rows, unit_rows]), np.vstack([starts, stops]))
    sources, targets = roads.node_at(starts), roads.node_at(stops)
    times = minutes(last_leg[:, None] + first_leg, way.off_road)
    step = max(_MOST_TIMES_AT_ONCE // roads.graph.shape[0], 1)
    for first in range(0, len(homes), step):
        some = slice(first, first + step)
        times[:, some] += dijkstra(roads.graph, indices=sources[some])[:, targets].T
    return times


def _main_roads(roads: Segments, name: str) -> Ints:
    lengths = np.bincount(roads.networks + 1, roads.lengths)
    lengths[0] = 0.0
    if not lengths.any():
        raise InputError(f"No road of {name} allows a way back. Check its oneway column.")
    main = lengths >= min(_LEAST_METRES, _LEAST_SHARE * lengths.max())
    return np.flatnonzero(main[roads.networks + 1])


def _stranded(territory: Territory, roads: Segments, legs: Floats, straight: str) -> list[Note]:
    assert territory.xy is not None
    far = np.flatnonzero(legs > _FAR_METRES)
    if not len(far):
        return []
    xy, ids = territory.xy[far], territory.ids[far]
    to_any = np.hypot(*(roads.nearest(xy, np.arange(len(roads.tails)))[1] - xy).T)
    cut_off = (to_any <= _FAR_METRES) | (to_any < legs[far] - _FAR_METRES)
    apart = "Cut off, on roads that do not connect with those of any home"
    return [
        *unit_note(
            "far-from-roads", f"Over {_FAR_METRES:g} m from a road", ids[~cut_off], straight
        ),
        *unit_note(
            "cut-off", apart, ids[cut_off], straight.replace("nearest", "nearest that does")
        ),
    ]
