"""What every section of a report works from."""

from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from districting.arrays import Ints
from districting.display.colours import fills, ink_on
from districting.display.levels import kind_word, level_labels, level_word
from districting.exports.changes import Changes
from districting.exports.landmarks import (
    AREA_LINE,
    MOST_SUBZONES_LABELLED,
    REGION_LINE,
    homes_of,
)
from districting.exports.plan_export import PlanExport
from districting.exports.report.maps import Box, UnitLayer, View
from districting.exports.report.pdf import GREY, Cell, Pdf, marked
from districting.exports.report.typesetting import shortened
from districting.model.scorer import ScoredPlan
from districting.results.columns import is_named
from districting.results.summary import area_names

FAINT = "#eceef1"
_MOST_ON_SMALL_MAP = 60


class Content:
    def __init__(self, export: PlanExport, layer: UnitLayer | None = None) -> None:
        """Plans of one report share a `layer`."""
        self.export, self.plan, self.territory = export, export.plan, export.territory
        self.display, self.say = export.display, export.display.say
        self.zones = len(self.plan.zone_names)
        # What stands for each zone on a map: its name if all are short, and else its number.
        short = max(map(len, self.plan.zone_names)) <= 4
        self.keys = list(self.plan.zone_names if short else map(str, export.numbers))
        self.keyed = is_named(self.plan, export.numbers) and not short
        self.colours = fills(self.display.colours(self.plan))
        marks = export.marks
        self.load = np.ones(len(self.territory)) if marks.loads is None else marks.loads[:, 0]
        self.homes = homes_of(self.display, self.plan)
        self.above = next((level for level in marks.levels if level.above), None)
        self.below = next((level for level in marks.levels if not level.above), None)
        # A map has room for the borders of one kind of area: the subzones, or else the largest.
        largest = min(marks.kinds, key=lambda areas: len(set(areas.names)), default=None)
        self.drawn, areas = "", None
        if self.below is not None:
            self.drawn, areas = level_word(self.display, self.below), self.below.labels
        elif largest is not None:
            self.drawn, areas = kind_word(self.display, largest.kind), area_names(largest)
        if layer is None and self.territory.xy is not None:
            layer = UnitLayer(self.territory, areas, self.above.of_unit if self.above else None)
        self.layer = layer

    @cached_property
    def changes(self) -> list[Changes]:
        return [Changes(self.export, old) for old in self.export.references]

    def label_zones(
        self, view: View, labels: Ints, keys: list[str], size: float, **style: Any
    ) -> int:
        """Gives how many labels found no room."""
        assert self.layer is not None
        places = self.layer.places(labels)
        xy = np.array(list(places.values())).reshape(-1, 2)
        return view.label([keys[zone] for zone in places], xy, size, **style)

    def label_levels(self, view: View) -> int:
        unlabelled = 0
        for level in self.export.marks.levels:
            if len(level.names) <= MOST_SUBZONES_LABELLED and level in (self.above, self.below):
                names = [shortened(name, 32) for name in level_labels(self.display, level)]
                size = float(np.clip(36 / np.sqrt(len(names)), 5, 9 if level.above else 6.5))
                colour = REGION_LINE if level.above else AREA_LINE
                style = {"bold": level.above, "colour": colour}
                unlabelled += self.label_zones(view, level.of_unit, names, size, **style)
        return unlabelled

    def label_neighbours(self, view: View, own: int | None) -> None:
        """The zones that take up enough of a view, but for `own`."""
        assert self.layer is not None
        places = self.layer.places_in(view, self.plan.labels)
        # A home's name serves for a zone that is called after it.
        named = set(compress(self.homes.names, view.shows(self.homes.xy)))
        others = [
            zone for zone in places if zone != own and self.plan.zone_names[zone] not in named
        ]
        xy = np.array([places[zone] for zone in others]).reshape(-1, 2)
        view.label([shortened(self.plan.zone_names[zone], 24) for zone in others], xy, 8)

    def small_map(
        self,
        pdf: Pdf,
        box: Box,
        caption: str,
        plan: ScoredPlan,
        shading: tuple[Ints, list[str]] | None = None,
    ) -> None:
        """This plan or another, under its caption. `shading` stands in for the zones' colours."""
        assert self.layer is not None
        view = View(pdf, box, self.layer.bounds)
        shading = shading or (plan.labels, fills(self.display.colours(plan)))
        self.layer.paint(view, *shading, units=False)
        self.layer.borders(view, plan.labels)
        keys = self.keys if plan is self.plan else self._keys_of(plan)
        size = 7 if len(keys) < 15 else 5
        view.homes(self.homes, size - 1.5)
        if len(keys) <= _MOST_ON_SMALL_MAP:
            self.label_zones(view, plan.labels, keys, size)
        pdf.use_font(
            8, colour=getattr(caption, "colour", None) or GREY, bold=isinstance(caption, Cell)
        )
        pdf.text_at(box.left, box.top - 2.5, pdf.fitted(caption, box.width))

    def _keys_of(self, other: ScoredPlan) -> list[str]:
        own = dict(zip(self.plan.zone_names, self.keys, strict=True))
        return [own.get(name) or shortened(name, 14) for name in other.zone_names]

    def key_header(self) -> list[str]:
        return [self.display.say("Zone"), *["Name"] * self.keyed]

    def key_cells(self, zone: int) -> list[str | Cell]:
        fill = self.colours[zone]
        key = marked(self.keys[zone], ink_on(fill), fill) if self.layer else self.keys[zone]
        return [key, self.plan.zone_names[zone]] if self.keyed else [key]
