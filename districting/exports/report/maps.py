"""Maps on a report's pages, drawn as vectors."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from districting.arrays import Floats, Geometries, Ints
from districting.exports.landmarks import AREA_LINE, REGION_LINE, Homes
from districting.exports.report.pdf import GREY, PALE, WHITE, Pdf
from districting.exports.report.typesetting import INK, POINT, shortened
from districting.results.zones import dissolved
from districting.territory.core import Territory

# The least that shows in print, in millimetres.
_DETAIL = 0.06
_MOST_OUTLINED = 6000
_MOST_DOTS = 40_000
_MOST_AREAS = 400
_METRES_IN_MILE = 1609.344
# Up and down first: labels are wide.
_AROUND = [
    np.array([np.sin(n * np.pi / 4), -np.cos(n * np.pi / 4)]) for n in (0, 4, 1, 3, 5, 7, 2, 6)
]


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class View:
    """A part of the territory, fitted into a box on the page."""

    def __init__(self, pdf: Pdf, box: Box, bounds: Floats, margin: float = 0.02) -> None:
        self.pdf, self.box = pdf, box
        size = np.array([box.width, box.height])
        self._middle = (bounds[:2] + bounds[2:]) / 2
        # Of the territory's lengths, in a millimetre.
        self.scale = float(((bounds[2:] - bounds[:2]) / size).max() * (1 + 2 * margin)) or 1.0
        reach = (size / 2 + 1) * self.scale
        self.bounds = (*(self._middle - reach), *(self._middle + reach))
        # The middle and half the size of each label and mark.
        self._taken = np.empty((0, 4))

    def on_page(self, xy: Floats) -> Floats:
        left, top, width, height = self.box
        return (xy - self._middle) / self.scale * [1, -1] + [left + width / 2, top + height / 2]

    def _rings(self, shapes: Geometries) -> Iterator[tuple[int, bool, list[tuple[float, float]]]]:
        """Each ring with its shape's row and whether it is a hole, in an order fit for painting."""
        seen = shapely.clip_by_rect(shapes, *self.bounds)
        parts, owner = shapely.get_parts(seen, return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        hole = np.diff(part, prepend=-1) == 0
        area = shapely.area(shapely.polygons(rings))
        lines = shapely.simplify(rings, _DETAIL * self.scale, preserve_topology=False)
        # Whatever fills a hole is no larger than the hole, and so is painted after it.
        for ring in np.argsort(-area * np.where(hole, 1.001, 1)):
            if area[ring] > (3 * _DETAIL * self.scale) ** 2:
                points = self.on_page(shapely.get_coordinates(lines[ring])).tolist()
                if len(points) > 2:
                    yield owner[part[ring]], hole[ring], points

    def fill(self, shapes: Geometries, colours: Sequence[str]) -> None:
        for row, hole, points in self._rings(shapes):
            self.pdf.set_fill_color(WHITE if hole else colours[row])
            self.pdf.polygon(points, style="F")

    def outline(self, shapes: Geometries, colour: str, width: float) -> None:
        with self.pdf.local_context(draw_color=colour, stroke_join_style="round"):
            self.pdf.set_line_width(width)
            for _, _, points in self._rings(shapes):
                self.pdf.polygon(points)

    def links(self, ends: Floats, colour: str) -> None:
        self.pdf.set_draw_color(colour)
        self.pdf.set_line_width(0.1)
        for (x, y), (far_x, far_y) in self.on_page(ends).tolist():
            self.pdf.line(x, y, far_x, far_y)

    def dots(self, xy: Floats, colours: Sequence[str], radius: float, edge: str | None) -> None:
        self.pdf.set_draw_color(edge or INK)
        self.pdf.set_line_width(radius / 5)
        for (x, y), colour in zip(self.on_page(xy).tolist(), colours, strict=True):
            self.pdf.set_fill_color(colour)
            self.pdf.circle(x, y, radius, "DF" if edge else "F")

    def shows(self, xy: Floats) -> np.ndarray:
        return np.asarray(((xy >= self.bounds[:2]) & (xy <= self.bounds[2:])).all(axis=1))

    def homes(self, homes: Homes, size: float) -> int:
        """Marks and names those in view. Gives how many names found no room."""
        seen = np.flatnonzero(self.shows(homes.xy))
        places, radius = self.on_page(homes.xy[seen]), float(np.clip(size / 5, 0.8, 1.5))
        self._taken = np.vstack(
            [self._taken, np.pad(places, [(0, 0), (0, 2)], constant_values=radius)]
        )
        names = [shortened(homes.names[home], 32) for home in seen]
        unnamed = self.label(names, homes.xy[seen], size, bold=False)
        for (x, y), zone in zip(places.tolist(), homes.zones[seen], strict=True):
            home_mark(self.pdf, x, y, radius, closed=zone < 0)
        return unnamed

    def label(
        self, texts: Sequence[str], xy: Floats, size: float, *, bold: bool = True, colour: str = INK
    ) -> int:
        """A label that would cover another steps aside, on a line. Gives how many found no room."""
        pdf, (left, top, width, height) = self.pdf, self.box
        pdf.use_font(size, bold=bold, colour=colour)
        taken, placed = self._taken, []
        for text, home in zip(texts, self.on_page(xy), strict=True):
            half = np.array([pdf.width_of(text) / 2 + 0.35, size * POINT / 2 + 0.1])
            steps = [way * half[1] * far for far in (1.2, 2.5, 4, 6) for way in _AROUND]
            inside = np.array([left, top]) + half, np.array([left + width, top + height]) - half
            for place in np.clip(home + np.array([np.zeros(2), *steps]), *inside):
                if not (np.abs(taken[:, :2] - place) < taken[:, 2:] + half).all(axis=1).any():
                    taken = np.vstack([taken, [*place, *half]])
                    placed.append((text, home, place, half))
                    break
        self._taken = taken
        pdf.set_draw_color(colour)
        pdf.set_fill_color(colour)
        pdf.set_line_width(0.12)
        for _, home, place, half in placed:
            if (np.abs(place - home) > half).any():
                pdf.line(*home, *place)
                pdf.circle(home[0], home[1], 0.2, "F")
        with pdf.local_context(fill_color=WHITE, fill_opacity=0.75):
            for _, _, place, half in placed:
                x, y = place - half
                pdf.rect(x, y, 2 * half[0], 2 * half[1], "F")
        for text, _, place, _ in placed:
            pdf.text_at(place[0], place[1], text, anchor=0.5)
        return len(texts) - len(placed)

    def scale_bar(self, x: float, y: float) -> None:
        """Kilometres above the line, and miles below it."""
        pdf = self.pdf
        pdf.use_font(7, colour=GREY)
        pdf.set_draw_color(INK)
        pdf.set_line_width(0.2)
        for side, metres, unit in ((-1, 1000.0, "km"), (1, _METRES_IN_MILE, "mi")):
            most = 32 * self.scale / metres
            power = 10 ** np.floor(np.log10(most))
            length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most)
            end = x + length * metres / self.scale
            pdf.polyline([(x, y + 1.3 * side), (x, y), (end, y), (end, y + 1.3 * side)])
            pdf.text_at(end + 1, y + 2 * side, f"{length:,.6g} {unit}")


def home_mark(pdf: Pdf, x: float, y: float, radius: float, *, closed: bool = False) -> None:
    pdf.set_fill_color(WHITE if closed else INK)
    pdf.set_draw_color(INK if closed else WHITE)
    pdf.set_line_width(radius / 5)
    pdf.polygon([(x - radius, y), (x, y - radius), (x + radius, y), (x, y + radius)], style="DF")


def _middle(shape: shapely.Geometry) -> Floats:
    """The point of the largest part that is farthest from its outline."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    part = parts[shapely.area(parts).argmax()]
    return shapely.get_coordinates(shapely.maximum_inscribed_circle(part, part.area**0.5 / 30))[0]


class UnitLayer:
    """The units as every map shows them: polygons, points in their cells, or a graph's nodes."""

    def __init__(
        self, territory: Territory, areas: np.ndarray | None, regions: Ints | None
    ) -> None:
        assert territory.xy is not None
        self.territory, self.xy, self._areas = territory, territory.xy, areas
        self.regions = regions
        shapes, own = territory.shapes, territory.geometry
        self.shapes = None if shapes is None else shapes.to_numpy()
        self.dotted = own is None or shapely.get_dimensions(own.to_numpy()).max() == 0
        self.in_metres = shapes is not None and shapes.crs is not None
        self.bounds = self.extent(np.arange(len(territory)))
        self._zones: dict[bytes, Geometries] = {}

    def extent(self, rows: Ints) -> Floats:
        if self.shapes is not None:
            return shapely.total_bounds(self.shapes[rows])
        return np.concatenate([self.xy[rows].min(axis=0), self.xy[rows].max(axis=0)])

    def height(self, width: float, most: float) -> float:
        """Of a map of the whole, at this width."""
        across, up = self.bounds[2:] - self.bounds[:2]
        return float(np.clip(width * up / across if across else most, min(45, most), most))

    def merged(self, labels: Ints) -> Geometries:
        """A shape for the units with no label, and then one for each label."""
        assert self.shapes is not None
        key = labels.astype(np.int32).tobytes()
        if key not in self._zones:
            zones = dissolved(self.shapes, labels + 1, int(labels.max()) + 2)
            # Growing and shrinking closes the slivers between units, which would print as lines.
            gap = np.sqrt(np.median(shapely.area(self.shapes))) / 200
            grown = shapely.buffer(shapely.simplify(zones, gap / 4), gap, join_style="bevel")
            self._zones[key] = shapely.buffer(grown, -gap, join_style="mitre")
        return self._zones[key]

    @cached_property
    def areas(self) -> Geometries | None:
        if self._areas is None or self.shapes is None:
            return None
        codes, names = pd.factorize(pd.Series(self._areas).mask(self._areas == ""))
        return self.merged(codes)[1:] if 0 < len(names) <= _MOST_AREAS else None

    @cached_property
    def silhouette(self) -> Geometries:
        """The whole territory, with the detail that a small map shows."""
        whole = self.merged(np.zeros(len(self.xy), dtype=np.int32))[1:]
        return shapely.simplify(whole, (self.bounds[2:] - self.bounds[:2]).max() / 600)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    def places(self, labels: Ints) -> Mapping[int, Floats]:
        """Where each zone's label stands."""
        if self.shapes is not None:
            return {
                zone: _middle(shape)
                for zone, shape in enumerate(self.merged(labels)[1:])
                if shape is not None and not shape.is_empty
            }
        middles = pd.DataFrame(self.xy).groupby(labels).median().drop(-1, errors="ignore")
        return dict(zip(middles.index.tolist(), middles.to_numpy(), strict=True))

    def places_in(self, view: View, labels: Ints) -> Mapping[int, Floats]:
        """The same within a view, for the zones that take up enough of it."""
        if self.shapes is None:
            places = self.places(labels).items()
            return {zone: xy for zone, xy in places if view.shows(xy[None])[0]}
        seen = shapely.make_valid(shapely.clip_by_rect(self.merged(labels)[1:], *view.bounds))
        large = np.flatnonzero(shapely.area(seen) > (7 * view.scale) ** 2)
        return {int(zone): _middle(seen[zone]) for zone in large}

    def paint(self, view: View, labels: Ints, colours: Sequence[str], *, units: bool) -> None:
        """`colours` has one for each label, and a last for the units with none."""
        if self.shapes is not None:
            view.fill(self.merged(labels), [colours[-1], *colours[:-1]])
            if units and not self.dotted:
                rows = self._tree.query(shapely.box(*view.bounds))
                if len(rows) <= _MOST_OUTLINED:
                    view.outline(self.shapes[rows], WHITE, 0.12 if len(rows) < 500 else 0.05)
        if not self.dotted or (self.shapes is not None and not units):
            return
        seen = view.shows(self.xy)
        rows = np.flatnonzero(seen)[:: seen.sum() // _MOST_DOTS + 1]
        radius = float(np.clip(view.box.width / 5 / np.sqrt(len(rows) or 1), 0.2, 1.6))
        if self.shapes is not None:
            view.dots(self.xy[rows], [GREY] * len(rows), max(radius / 4, 0.1), None)
            return
        edges = self.territory.edges[seen[self.territory.edges].any(axis=1)]
        if units and len(edges) <= 3 * _MOST_OUTLINED:
            view.links(self.xy[edges], "#c5cbd3")
        own = [colours[zone] for zone in labels[rows]]
        view.dots(self.xy[rows], own, radius, INK if radius > 0.6 else None)

    def paint_some(self, view: View, labels: Ints, colours: Sequence[str]) -> None:
        """Only the units with a label stand out. It spares dissolving the rest for each page."""
        rows = np.flatnonzero(labels >= 0)
        if self.shapes is None:
            self.paint(view, labels, [*colours, PALE], units=True)
            return
        view.fill(dissolved(self.shapes[rows], labels[rows], len(colours)), colours)
        if self.dotted:
            some = self.xy[rows[:: len(rows) // _MOST_DOTS + 1]]
            view.dots(some, [GREY] * len(some), 0.3 if len(some) < 2000 else 0.1, None)
        elif len(rows) <= _MOST_OUTLINED:
            view.outline(self.shapes[rows], WHITE, 0.12 if len(rows) < 500 else 0.05)

    def borders(self, view: View, labels: Ints, *, areas: bool = False) -> None:
        if self.shapes is None:
            return
        if areas and self.areas is not None:
            view.pdf.set_dash_pattern(0.8, 0.6)
            view.outline(self.areas, AREA_LINE, 0.18)
            view.pdf.set_dash_pattern()
        weight = (0.35 if labels.max() < 60 else 0.22) * (1 if view.box.width > 100 else 0.6)
        view.outline(self.merged(labels), INK, weight)
        if self.regions is not None:
            view.outline(self.merged(self.regions)[1:], REGION_LINE, 2.4 * weight)
