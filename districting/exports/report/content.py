"""What every section of a report works from."""

import numpy as np

from districting.arrays import Floats
from districting.display.colours import fills, ink_on
from districting.exports.plan_export import PlanExport
from districting.exports.report.maps import UnitLayer, View
from districting.exports.report.pdf import Cell, marked
from districting.results.columns import is_named
from districting.results.summary import area_names

FAINT = "#eceef1"


class Content:
    def __init__(self, export: PlanExport) -> None:
        self.export, self.plan, self.territory = export, export.plan, export.territory
        self.display = export.display
        self.zones = len(self.plan.zone_names)
        self.named = is_named(self.plan, export.numbers)
        # What stands for each zone on a map: its name if all are short, and else its number.
        short = max(map(len, self.plan.zone_names)) <= 4
        self.keys = list(self.plan.zone_names if short else map(str, export.numbers))
        self.keyed = self.named and not short
        self.colours = fills(self.display.colours(self.plan))
        loads = export.marks.loads
        self.load = np.ones(len(self.territory)) if loads is None else loads[:, 0]
        placed = self.territory.xy is not None
        # A map has room for the borders of one kind of area, the largest.
        self.drawn = min(export.marks.kinds, key=lambda areas: len(set(areas.names)), default=None)
        areas = None if self.drawn is None else area_names(self.drawn)
        self.layer = UnitLayer(self.territory, areas) if placed else None

    def homes_in(self, view: View, zones: slice = slice(None)) -> Floats:
        """Where these zones' homes stand, of those that are in view."""
        assert self.layer is not None
        xy = self.export.marks.home_points(self.layer.xy)[zones]
        return xy[((xy >= view.bounds[:2]) & (xy <= view.bounds[2:])).all(axis=1)]

    def key_header(self) -> list[str]:
        return [self.display.say("Zone"), *["Name"] * self.keyed]

    def key_cells(self, zone: int) -> list[str | Cell]:
        fill = self.colours[zone]
        key = marked(self.keys[zone], ink_on(fill), fill) if self.layer else self.keys[zone]
        return [key, self.plan.zone_names[zone]] if self.keyed else [key]
