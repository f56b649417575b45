"""One plan as a figure for print."""

import logging
import warnings
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import IO, NamedTuple, cast

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import shapely
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from districting.arrays import Ints
from districting.display.arcs import Geometries
from districting.display.colours import INK, PALETTE, UNASSIGNED, fills
from districting.exports.fonts import Fonts, without_controls
from districting.exports.kml import legal_in_xml
from districting.exports.landmarks import AREA_LINE, MOST_SUBZONES_LABELLED, REGION_LINE, Homes

_HATCHES = (None, "//", "\\\\", "..", "xx")
_LONGER_SIDE = 8.0
_DOTS_PER_INCH = 200
_MOST_UNITS_OUTLINED = 12_000
_MOST_ZONES_LABELLED = 250
_HOME = {"marker": "D", "ls": "", "ms": 6, "mfc": INK, "mec": "white", "mew": 1.0}
_CLOSED = _HOME | {"mfc": "white", "mec": INK}
_ABOVE = {"color": REGION_LINE, "linewidth": 2.2}
_BELOW = {"color": AREA_LINE, "linewidth": 0.6, "linestyle": (0, (4, 3))}

# It reports each label whose fallback font has no bold.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


class Borders(NamedTuple):
    """Those of another level of zones."""

    word: str
    labels: Ints
    names: Sequence[str]
    above: bool


def draw_plan(
    shapes: gpd.GeoSeries,
    labels: Ints,
    zone_names: Sequence[str],
    colours: Sequence[int] | None = None,
    *,
    title: str,
    caption: str = "",
    axes: Axes | None = None,
    outlined: bool = False,
    homes: Homes | None = None,
    levels: Sequence[Borders] = (),
) -> Figure:
    """Polygons or points, in any CRS, coloured by zone. A label of -1 means no zone.

    Text that is not `outlined` is left to the fonts of whoever views it, as in SVG. `homes`
    are in the CRS of the shapes, which must then be planar.
    """
    units, colours = _planar(shapes), colours or range(len(zone_names))
    west, south, east, north = shapely.total_bounds(units)
    width = max(east - west, north - south) or 1.0
    sides = np.clip(np.array([east - west, north - south]) / width, 0.45, 1) * _LONGER_SIDE
    inches = (max(sides[0], 6.0), sides[1] + 0.9)
    if len(zone_names) > _MOST_ZONES_LABELLED:
        zone_names, caption = [], f"{caption} · too many to label".lstrip(" ·")
    texts = [title, caption, *zone_names, *(homes.names if homes else ())]
    texts += [text for level in levels for text in (level.word, *level.names)]
    fonts, shown = _fonts_for(texts, outlined)
    title, caption, zone_names = shown[title], shown[caption], [shown[n] for n in zone_names]
    # Without parse_math, a name with two dollar signs would be typeset as a formula.
    with mpl.rc_context({"text.parse_math": False, "font.family": fonts, "text.color": INK}):
        if axes is None:
            figure = Figure(figsize=inches, layout="constrained")
            axes = figure.add_subplot()
            heading = fill(title, int(inches[0] * 7))
            figure.suptitle(heading, x=0.02, ha="left", size=14, weight="bold")
            figure.supxlabel(fill(caption, int(inches[0] * 14)), x=0.02, ha="left", size=9)
        else:
            axes.set_title(f"{title}\n{caption}", loc="left", size=9, parse_math=False)
        axes.set_aspect("equal")
        axes.set_axis_off()
        draw = _draw_points if shapely.get_dimensions(units).max() == 0 else _draw_polygons
        places = draw(axes, units, labels, colours, width)
        size = float(np.clip(55 / np.sqrt(len(places) or 1), 5, 13))
        key: list[Patch | Line2D] = [Patch(color=UNASSIGNED, label="Unassigned")]
        key = key if (labels < 0).any() else []
        notices = []
        if homes is not None and len(homes.zones):
            for word, own, mark in (
                ("Home", homes.zones >= 0, _HOME),
                ("Closed", homes.zones < 0, _CLOSED),
            ):
                if own.any():
                    key += axes.plot(*homes.xy[own].T, zorder=6, label=word, **mark)  # type: ignore[arg-type]
            for zone, xy, name in zip(*homes, strict=True) if zone_names else ():
                # One label serves a zone that is named after its home, where that lies in it.
                if (
                    zone >= 0
                    and shown[name] == zone_names[zone]
                    and _zone_at(units, labels, xy) == zone
                ):
                    del places[zone]
                    notices.append(
                        _Label(shapely.Point(xy), shown[name], min(size, 10), beside=True)
                    )
                else:
                    place = shapely.Point(xy)
                    notices.append(_Label(place, shown[name], min(size, 8), "normal", beside=True))
        if zone_names:
            notices += [_Label(place, zone_names[zone], size) for zone, place in places.items()]
        for level in levels if draw is _draw_polygons else ():
            look = _ABOVE if level.above else _BELOW
            key.append(Line2D([], [], label=shown[level.word], **look))  # type: ignore[arg-type]
            notices += _draw_level(axes, units, level, [shown[n] for n in level.names], width)
        if key:
            axes.legend(
                handles=key,
                loc="upper left",
                bbox_to_anchor=(0, 0),
                ncols=4,
                frameon=False,
                fontsize=8,
            )
        axes.update_datalim([(west, south), (east, north)])
        axes.margins(0.02)
        axes.autoscale_view()
        _write(axes, notices, width / (_LONGER_SIDE * 72))
    return cast(Figure, axes.figure)


def _fonts_for(texts: list[str], outlined: bool) -> tuple[list[str], dict[str, str]]:
    """The families that have the texts' letters, and each text as it can be shown."""
    families = ["DejaVu Sans"]

    def add(path: str) -> None:
        font_manager.fontManager.addfont(path)
        families.append(font_manager.get_font(path).family_name)

    fonts = Fonts(add)
    printable = {text: fonts.printable(text) for text in texts}
    if not outlined:
        return families, {text: legal_in_xml(without_controls(text)) for text in texts}
    fonts.warn_of_missing("the figure")
    return families, printable


def save_figure(figure: Figure, target: Path | str | IO[bytes], format: str) -> None:
    """Write 'png' or 'svg'. The same figure gives the same bytes, and SVG text stays text."""
    settings = mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "districting"})
    with settings, warnings.catch_warnings():
        if format == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing")
        metadata = {"Date": None} if format == "svg" else None
        figure.savefig(target, format=format, dpi=_DOTS_PER_INCH, metadata=metadata)


def _planar(shapes: gpd.GeoSeries) -> Geometries:
    if shapes.crs is not None and shapes.crs.is_geographic:
        longitude, latitude = shapely.get_coordinates(shapes.iloc[:: len(shapes) // 500 + 1]).T
        # The mean of directions is right across the antimeridian too.
        middle = np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
        shapes = shapes.to_crs(f"+proj=laea +lon_0={middle} +lat_0={latitude.mean()}")
    return shapely.force_2d(shapes.to_numpy())


def _members(labels: Ints) -> dict[int, Ints]:
    order = np.argsort(labels, kind="stable")
    zones, first = np.unique(labels[order], return_index=True)
    return dict(zip(zones.tolist(), np.split(order, first[1:]), strict=True))


def _outline(geometries: Geometries) -> Outline:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometries)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    opens = np.diff(ring, prepend=-1) > 0
    return Outline(points, np.where(opens, Outline.MOVETO, Outline.LINETO))


def _dissolved(units: Geometries) -> shapely.Geometry:
    """The quick union where borders match vertex for vertex, else the general one."""
    try:
        zone = shapely.coverage_union_all(units)
        if zone.is_valid:
            return zone
    except shapely.errors.GEOSException:
        pass
    return shapely.union_all(shapely.make_valid(units, method="structure", keep_collapsed=False))


def _merged(units: Geometries, labels: Ints, dot: float) -> tuple[Ints, Geometries]:
    members = _members(labels)
    zones = np.array([_dissolved(units[rows]) for rows in members.values()])
    # Growing and shrinking closes the slivers between units, which would show as stray lines.
    zones = shapely.buffer(shapely.simplify(zones, dot / 8), dot / 2, join_style="bevel")
    return np.array(list(members)), shapely.buffer(zones, -dot / 2, join_style="mitre")


def _middles(numbers: Ints, zones: Geometries, dot: float) -> dict[int, shapely.Point]:
    return {
        int(number): shapely.get_point(shapely.maximum_inscribed_circle(zone, 2 * dot), 0)
        for number, zone in zip(numbers, zones, strict=True)
        if number >= 0 and not zone.is_empty
    }


def _zone_at(units: Geometries, labels: Ints, xy: np.ndarray) -> int:
    west, south, east, north = shapely.bounds(units).T
    near = np.flatnonzero((west <= xy[0]) & (xy[0] <= east) & (south <= xy[1]) & (xy[1] <= north))
    holding = near[shapely.intersects_xy(units[near], *xy)]
    return int(labels[holding[0]]) if len(holding) else -1


def _draw_level(
    axes: Axes, units: Geometries, level: Borders, names: Sequence[str], width: float
) -> list["_Label"]:
    dot = width / (_LONGER_SIDE * _DOTS_PER_INCH)
    numbers, shapes = _merged(units, level.labels, dot)
    look = _ABOVE if level.above else _BELOW
    outline = _outline(shapes[numbers >= 0])
    axes.add_artist(PathPatch(outline, fill=False, joinstyle="round", zorder=3, **look))  # type: ignore[arg-type]
    if len(names) > MOST_SUBZONES_LABELLED:
        return []
    size = float(np.clip(40 / np.sqrt(len(names)), 5, 11 if level.above else 7))
    weight = "bold" if level.above else "normal"
    places = _middles(numbers, shapes, dot).items()
    return [_Label(place, names[n], size, weight, str(look["color"])) for n, place in places]


def _draw_polygons(
    axes: Axes, units: Geometries, labels: Ints, colours: Sequence[int], width: float
) -> dict[int, shapely.Point]:
    dot = width / (_LONGER_SIDE * _DOTS_PER_INCH)
    numbers, zones = _merged(units, labels, dot)
    faces = fills(colours)
    for number, zone in zip(numbers, zones, strict=True):
        turn = colours[number] // len(PALETTE) if number >= 0 else 0
        outline = _outline(np.array([zone]))
        hatch = _HATCHES[turn % len(_HATCHES)]
        axes.add_artist(PathPatch(outline, facecolor=faces[number], hatch=hatch, linewidth=0))
        weight = 0.9 if len(zones) <= 60 else 0.5
        axes.add_artist(PathPatch(outline, fill=False, edgecolor=INK, linewidth=weight, zorder=3))
    if len(units) <= _MOST_UNITS_OUTLINED:
        borders = _outline(shapely.simplify(units, dot / 2))
        weight = 0.5 if len(units) < 500 else 0.2
        axes.add_artist(PathPatch(borders, fill=False, edgecolor="#ffffff90", lw=weight, zorder=2))
    return _middles(numbers, zones, dot)


def _draw_points(
    axes: Axes, units: Geometries, labels: Ints, colours: Sequence[int], width: float
) -> dict[int, shapely.Point]:
    xy = shapely.get_coordinates(shapely.centroid(units))
    faces = np.array(fills(colours))[labels]
    size = np.clip(30_000 / len(xy), 2, 60)
    x, y = xy.T
    axes.scatter(x, y, s=size, c=faces, edgecolors=INK, linewidths=0.3 if size > 8 else 0)
    return {
        zone: shapely.Point(np.median(xy[rows], axis=0))
        for zone, rows in _members(labels).items()
        if zone >= 0
    }


class _Label(NamedTuple):
    place: shapely.Point
    text: str
    size: float
    weight: str = "bold"
    colour: str = INK
    # Whether a mark stands at its place.
    beside: bool = False


def _write(axes: Axes, labels: Sequence[_Label], point: float) -> None:
    """A label steps up or down from an earlier one. `point` is about the length of one."""
    taken = np.array(
        [[*each.place.coords[0], 4 * point, 4 * point] for each in labels if each.beside]
    )
    taken = taken.reshape(-1, 4)
    for place, text, size, weight, colour, beside in labels:
        half = np.array([0.33 * len(text), 0.55]) * size * point
        tries = np.array([1, -1, 2, -2] if beside else [0, 1, -1, 2, -2]) * (0.6 * size + 4.5)
        spots = np.array([place.x, place.y]) + np.outer(tries * point, [0, 1])
        free = ~(np.abs(spots[:, None] - taken[:, :2]) < taken[:, 2:] + half).all(axis=2).any(
            axis=1
        )
        taken = np.vstack([taken, [*spots[free.argmax()], *half]])
        halo = [withStroke(linewidth=size / 4, foreground="white")]
        # Text with an effect is saved as outlines, so the words go on top once more, plain.
        for layer, effects in ((4, halo), (5, [])):
            axes.annotate(
                text,
                (place.x, place.y),
                (0, float(tries[free.argmax()])),
                textcoords="offset points",
                ha="center",
                va="center",
                size=size,
                weight=weight,
                color=colour,
                path_effects=effects,
                zorder=layer,
                in_layout=False,
            )
