"""What every section of a report works from."""

import numpy as np

from districting.arrays import Floats
from districting.display.colours import PALETTE, zone_colours
from districting.display.highlights import wording
from districting.display.terminal import amount, shown
from districting.exports.plan_export import PlanExport
from districting.exports.report.maps import UnitLayer, View
from districting.exports.report.pdf import Cell, marked
from districting.model.problem import Wording
from districting.model.travel import LONGEST, MEAN
from districting.results.columns import is_named
from districting.results.summary import area_names
from districting.results.zones import shape_scores

UNASSIGNED = "#8a8f96"
FAINT = "#eceef1"


def _tint(colour: str) -> str:
    """The palette's darker colours would hide the text on them."""
    parts = np.array(list(bytes.fromhex(colour[1:])))
    share = min(1.0, 85 / (255 - parts.mean()))
    return "#" + bytes(np.round(255 - (255 - parts) * share).astype(int).tolist()).hex()


_COLOURS = [_tint(colour) for colour in PALETTE]


def colours_of(labels: np.ndarray, edges: np.ndarray) -> list[str]:
    """One for each zone, and a last for unassigned units."""
    return [*(_COLOURS[n % len(_COLOURS)] for n in zone_colours(labels, edges)), UNASSIGNED]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"


class Content:
    def __init__(self, export: PlanExport) -> None:
        self.export, self.plan, self.territory = export, export.plan, export.territory
        self.zones = len(self.plan.zone_names)
        self.named = is_named(self.plan, export.numbers)
        # What stands for each zone on a map: its name if all are short, and else its number.
        short = max(map(len, self.plan.zone_names)) <= 4
        self.keys = list(self.plan.zone_names if short else map(str, export.numbers))
        self.keyed = self.named and not short
        self.colours = colours_of(self.plan.labels, self.territory.edges)
        self.shapes = shape_scores(self.territory, self.plan)
        self.sizes = np.bincount(self.plan.labels + 1, minlength=self.zones + 1)[1:]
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

    def wording(self, score: str) -> Wording:
        if score in self.export.marks.own:
            return wording(score, [score])
        words, unit = wording(score), self.plan.travel_unit
        in_unit = unit and score in (MEAN, LONGEST)
        return words._replace(label=f"{words.label} ({unit})") if in_unit else words

    def score_text(self, score: str, value: float) -> str:
        return amount(value) if score in self.export.marks.own else shown(score, value)

    def key_header(self) -> list[str]:
        return ["Zone", "Name"] if self.keyed else ["Zone"]

    def key_cells(self, zone: int) -> list[str | Cell]:
        key = marked(self.keys[zone], fill=self.colours[zone] if self.layer else None)
        return [key, self.plan.zone_names[zone]] if self.keyed else [key]
