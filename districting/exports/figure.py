"""One plan as a figure for print."""

import logging
import warnings
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import IO, cast

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import shapely
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from districting.arrays import Ints
from districting.display.arcs import Geometries
from districting.display.colours import INK, PALETTE, fills
from districting.exports.fonts import Fonts, without_controls
from districting.exports.kml import legal_in_xml

_HATCHES = (None, "//", "\\\\", "..", "xx")
_LONGER_SIDE = 8.0
_DOTS_PER_INCH = 200
_MOST_UNITS_OUTLINED = 12_000
_MOST_ZONES_LABELLED = 250

# It reports each label whose fallback font has no bold.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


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
) -> Figure:
    """Polygons or points, in any CRS, coloured by zone. A label of -1 means no zone.

    Text that is not `outlined` is left to the fonts of whoever views it, as in SVG.
    """
    units, colours = _planar(shapes), colours or range(len(zone_names))
    west, south, east, north = shapely.total_bounds(units)
    width = max(east - west, north - south) or 1.0
    sides = np.clip(np.array([east - west, north - south]) / width, 0.45, 1) * _LONGER_SIDE
    inches = (max(sides[0], 6.0), sides[1] + 0.9)
    if len(zone_names) > _MOST_ZONES_LABELLED:
        zone_names, caption = [], f"{caption} · too many to label".lstrip(" ·")
    fonts, (title, caption, *zone_names) = _fonts_for([title, caption, *zone_names], outlined)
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
        if zone_names:
            _label(axes, places, zone_names)
        axes.update_datalim([(west, south), (east, north)])
        axes.margins(0.02)
        axes.autoscale_view()
    return cast(Figure, axes.figure)


def _fonts_for(texts: list[str], outlined: bool) -> tuple[list[str], list[str]]:
    """The families that have the texts' letters, and the texts as they can be shown."""
    families = ["DejaVu Sans"]

    def add(path: str) -> None:
        font_manager.fontManager.addfont(path)
        families.append(font_manager.get_font(path).family_name)

    fonts = Fonts(add)
    printable = [fonts.printable(text) for text in texts]
    if not outlined:
        return families, [legal_in_xml(without_controls(text)) for text in texts]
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


def _draw_polygons(
    axes: Axes, units: Geometries, labels: Ints, colours: Sequence[int], width: float
) -> dict[int, shapely.Point]:
    dot = width / (_LONGER_SIDE * _DOTS_PER_INCH)
    members = _members(labels)
    numbers = np.array(list(members))
    zones = np.array([_dissolved(units[rows]) for rows in members.values()])
    # Growing and shrinking closes the slivers between units, which would show as stray lines.
    zones = shapely.buffer(shapely.simplify(zones, dot / 8), dot / 2, join_style="bevel")
    zones = shapely.buffer(zones, -dot / 2, join_style="mitre")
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
    return {
        int(number): shapely.get_point(shapely.maximum_inscribed_circle(zone, 2 * dot), 0)
        for number, zone in zip(numbers, zones, strict=True)
        if number >= 0 and not zone.is_empty
    }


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


def _label(axes: Axes, places: dict[int, shapely.Point], zone_names: Sequence[str]) -> None:
    size = float(np.clip(55 / np.sqrt(len(places) or 1), 5, 13))
    halo = [withStroke(linewidth=size / 4, foreground="white")]
    for zone, place in places.items():
        style = {"ha": "center", "va": "center", "size": size, "weight": "bold"}
        # Text with an effect is saved as outlines, so the words go on top once more, plain.
        axes.text(place.x, place.y, zone_names[zone], style, path_effects=halo, zorder=4)
        axes.text(place.x, place.y, zone_names[zone], style, zorder=5)
