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


class Homes(NamedTuple):
    zones: Ints
    # On the plane of `Territory.xy`.
    xy: Floats
    names: list[str]


def homes_of(display: Display, plan: ScoredPlan) -> Homes:
    centres = display.territory.xy
    xy = np.empty((0, 2)) if centres is None else display.summary.home_points(centres)
    zones = np.flatnonzero(np.isfinite(xy[: len(plan.zone_names)]).all(axis=1))
    names = home_names(display, plan)
    # A bare number would be taken for the zone's own label.
    worded = [f"Home of {names[z]}" if names[z].isdecimal() else names[z] for z in zones]
    return Homes(zones, xy[zones], worded)
