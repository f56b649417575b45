"""What every map shows beside the zones: their homes, and the other level of zones."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.display.fields import Display
from districting.display.zones import home_names
from districting.model.scorer import ScoredPlan

# Dark enough for text, and unlike any zone's colour or border.
REGION_LINE, AREA_LINE = "#3b1a73", "#7a2e0e"
MOST_SUBZONES_LABELLED = 80
# More closed sites than this would hide the open ones.
_MOST_CLOSED = 40


class Homes(NamedTuple):
    # -1 for a site that is closed.
    zones: Ints
    # On the plane of `Territory.xy`.
    xy: Floats
    names: list[str]


def homes_of(display: Display, plan: ScoredPlan) -> Homes:
    centres, candidates = display.territory.xy, display.summary.candidates
    xy = (
        np.empty((0, 2)) if centres is None else display.summary.for_plan(plan).home_points(centres)
    )
    zones = np.flatnonzero(np.isfinite(xy[: len(plan.zone_names)]).all(axis=1))
    names = home_names(display, plan)
    # A bare number would be taken for the zone's own label.
    worded = [f"Home of {plan.zone_names[z]}" if names[z].isdecimal() else names[z] for z in zones]
    if candidates is None or plan.facts.site is None:
        return Homes(zones, xy[zones], worded)
    closed = candidates.closed(plan.facts.site)
    closed = closed[np.isfinite(candidates.xy[closed, 0]) & (len(closed) <= _MOST_CLOSED)]
    return Homes(
        np.append(zones, np.full(len(closed), -1)),
        np.vstack([xy[zones], candidates.xy[closed]]),
        worded + [f"{candidates.names[site]} (closed)" for site in closed],
    )
