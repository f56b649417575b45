"""One plan as a GIS layer, an assignment file, a workbook, a figure, a report or a description."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from districting.display.fields import Display
from districting.display.levels import level_labels, level_word
from districting.errors import InputError, listing
from districting.exports.changes import Changes
from districting.exports.kml import kml_lines
from districting.exports.landmarks import homes_of
from districting.exports.ordinance import ordinance
from districting.exports.plan_export import NO_ZONE, PlanExport
from districting.exports.workbook import write_plan_workbook
from districting.files.gdal_paths import gdal_output
from districting.files.spreadsheet import write_csv
from districting.files.writing import writing
from districting.model.scorer import ScoredPlan
from districting.naming import option
from districting.results import frames, layers
from districting.results.boundaries import in_degrees, warn_of_shared_places, zone_polygons
from districting.territory.core import Territory

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEADLINE = ("cut-edges", "deviation", "polsby-popper", "mean-travel")
_WITHOUT_SHAPES = (".csv", ".xlsx", ".gpkg", ".pdf", ".txt")
_WITHOUT_ROWS = (".pdf", ".png", ".svg", ".txt")
_ONLY_FOR = {
    "zone_pages": ("adds pages to a report", [".pdf"]),
    "two_columns": ("is a layout of an assignment file", [".csv"]),
    "changes": ("lists the units that move", [".csv", ".xlsx", ".pdf"]),
}
_AT_ODDS = (("two_columns", "dissolve"), ("two_columns", "changes"), ("zone_pages", "changes"))
# A state and county, and then a voting district, tract, block group or block.
_CENSUS_ID = re.compile(r"\d{5}[\w-]{6,10}")


def require_shapes(territory: Territory, purpose: str) -> None:
    if territory.packed_geometry is None:
        raise InputError(
            f"{territory.name} is a graph with no shapes, which {purpose} needs. Export to .csv.",
            field="out",
        )


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a file holds, where its format leaves a choice."""

    dissolve: bool = False
    zone_pages: bool = False
    two_columns: bool = False
    changes: bool = False


def check_format(path: Path, layout: Layout, plans: int = 1) -> None:
    suffix = path.suffix.lower()
    if suffix not in _WRITERS:
        formats = listing(_WRITERS, len(_WRITERS))
        raise InputError(
            f"Cannot tell a format from {path.name}. End it in {formats}.", field="out"
        )
    if suffix == ".shp" != path.suffix:
        raise InputError(
            f"A shapefile's suffixes are in lower case. Write {path.stem}.shp.", field="out"
        )
    for field, (purpose, own) in _ONLY_FOR.items():
        if getattr(layout, field) and suffix not in own:
            names = " or ".join(path.stem + each for each in own)
            raise InputError(f"{option(field, True)} {purpose}. Write {names}.", field=field)
    for one, other in _AT_ODDS:
        if getattr(layout, one) and getattr(layout, other):
            both = f"{option(one, True)} and {option(other, True)}"
            raise InputError(f"{both} ask for different files. Leave one of them out.", field=one)
    if plans > 1 and (suffix != ".pdf" or layout.changes):
        remedy = (
            f"leave out {option('changes', True)}" if layout.changes else f"write {path.stem}.pdf"
        )
        raise InputError(
            f"Only a report holds several plans. Give {option('plan')} one, or {remedy}.",
            field="plan",
        )


def write(exports: Sequence[PlanExport], path: Path, layout: Layout) -> None:
    """Several plans make a report that sets them side by side."""
    check_format(path, layout, len(exports))
    suffix = path.suffix.lower()
    exports = [each.for_readers() for each in exports] if suffix in _WITHOUT_ROWS else exports
    first = exports[0]
    if suffix not in _WITHOUT_SHAPES:
        require_shapes(first.territory, suffix)
    if layout.changes and not first.references:
        raise InputError(
            f"{option('changes', True)} needs the plan that {first.plan.name} changes. Name its "
            f"column or file in {option('compare_with')}.",
            field="compare_with",
        )
    with writing(path) as temporary:
        if len(exports) > 1:
            from districting.exports.report.document import write_comparison

            write_comparison(exports, temporary, zone_pages=layout.zone_pages)
        else:
            _WRITERS[suffix](first, temporary, layout)
    for export in exports:
        _warn_if_not_valid(export.plan, path, layout)


def _warn_if_not_valid(plan: ScoredPlan, path: Path, layout: Layout) -> None:
    suffix = path.suffix.lower()
    if not plan.valid:
        faults = " ".join(f"{breach.message}." for breach in plan.breaches)
        if (plan.labels < 0).any() and suffix not in _WITHOUT_ROWS and not layout.changes:
            fate = "no row" if layout.two_columns else f"the zone {NO_ZONE}"
            faults += f" In {path.name}, unassigned units have {fate}."
        warnings.warn(f"{plan.name} is not valid. {faults}", stacklevel=4)


def _warn_of_fields(fields: layers.Fields, path: Path) -> None:
    if renamed := [f"{name} to {field}" for name, field in fields if field and name != field]:
        warnings.warn(f"Renamed to fit {path.name}: {listing(renamed, 200)}.", stacklevel=5)
    if left := [name for name, field in fields if field is None]:
        message = (
            f"{path.name} has no room for the columns {listing(left)}. GeoJSON holds them all."
        )
        warnings.warn(message, stacklevel=5)


def _layer(export: PlanExport, path: Path, layout: Layout) -> None:
    write_layer = layers.write_zones if layout.dissolve else layers.write_units
    with gdal_output(path) as plain:
        fields = write_layer(export.territory, *export.in_rows(), plain, export.marks.levels)
        if path.suffix.lower() == ".gpkg":
            given = export.territory, export.marks, export.plan, export.references
            layers.write_sites(*given, plain)
    _warn_of_fields(fields, path)
    if layout.dissolve:
        warn_of_shared_places(export.territory, export.plan)


def _misleads_census_tools(assignment: pd.DataFrame) -> bool:
    unusual = assignment.shape[1] > 2 or (assignment["zone"] == NO_ZONE).any()
    return unusual and all(map(_CENSUS_ID.fullmatch, assignment.iloc[:, 0]))


def _csv(export: PlanExport, path: Path, layout: Layout) -> None:
    if layout.changes:
        changes = Changes(export, export.references[0])
        write_csv(changes.zone_table() if layout.dissolve else changes.unit_table(), path)
        return
    territory, (plan, numbers) = export.territory, export.in_rows()
    if layout.dissolve:
        table = frames.zone_frame(plan, numbers)
    else:
        table = frames.assignment(territory, plan, numbers, export.unit_extras)
    _warn_of_fields(table.attrs[frames.FIELDS], path)
    if layout.two_columns:
        table = table.iloc[export.plan.labels >= 0, :2]
        names = zip(export.numbers, export.plan.zone_names, strict=True)
        if lost := [
            f"{n} is {name}" for n, name in names if name.lstrip("0") != str(n).lstrip("0")
        ]:
            warnings.warn(f"{path.name} has numbers for names: {listing(lost, 200)}.", stacklevel=4)
    elif not layout.dissolve and _misleads_census_tools(table):
        warnings.warn(
            "Dave's Redistricting and Districtr misread a third column, and take the zone "
            f"{NO_ZONE} for a district. For them, add {option('two_columns', True)}.",
            stacklevel=4,
        )
    write_csv(table, path)


def _workbook(export: PlanExport, path: Path, layout: Layout) -> None:
    _warn_of_fields(write_plan_workbook(export, path, dissolve=layout.dissolve), path)


def _kml(export: PlanExport, path: Path, layout: Layout) -> None:
    territory, (plan, numbers) = export.territory, export.in_rows()
    shapes = (
        zone_polygons(territory, plan.labels, len(numbers))
        if layout.dissolve
        else territory.geometry
    )
    if (degrees := in_degrees(shapes)) is None:
        raise InputError(
            f"KML is in longitude and latitude, and {territory.name} has no CRS that gives those. "
            f"Read it again with {option('crs')}, or export to .gpkg.",
            field="crs",
        )
    colours = np.array([*export.display.colours(export.plan), -1][: len(plan.zone_names)])
    if layout.dissolve:
        table, names = frames.zone_frame(plan, numbers), list(plan.zone_names)
        warn_of_shared_places(territory, plan)
    else:
        table = frames.unit_frame(territory, plan, numbers, export.unit_extras)
        names = territory.ids.tolist()
        colours = colours[plan.labels]
    _warn_of_fields(table.attrs[frames.FIELDS], path)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(
            kml_lines(export.display.title(export.plan), table, degrees, names, colours)
        )


def drawn(
    display: Display, plan: ScoredPlan, axes: Axes | None = None, *, outlined: bool = True
) -> Figure:
    from districting.exports.figure import Borders, draw_plan

    territory, shown = display.territory, display.scores_to_show([plan], ())
    fields = (display.score(key) for key in _HEADLINE if key in shown)
    scores = [f"{field.label} {field.with_unit(plan.scores[field.key])}" for field in fields]
    return draw_plan(
        territory.geometry if territory.packed_shapes is None else territory.shapes,
        plan.labels,
        plan.zone_names,
        display.colours(plan),
        title=display.title(plan),
        caption=" · ".join([display.words.counted(len(plan.zone_names)), *scores]),
        axes=axes,
        outlined=outlined,
        homes=None if territory.packed_shapes is None else homes_of(display, plan),
        levels=[
            Borders(
                level_word(display, each), each.of_unit, level_labels(display, each), each.above
            )
            for each in display.summary.levels
        ],
    )


def _figure(export: PlanExport, path: Path, layout: Layout) -> None:
    from districting.exports.figure import save_figure

    format = path.suffix.lower()[1:]
    save_figure(drawn(export.display, export.plan, outlined=format != "svg"), path, format)


def _report(export: PlanExport, path: Path, layout: Layout) -> None:
    from districting.exports.report.document import write_handouts, write_report

    if layout.changes:
        write_handouts(export, path)
    else:
        write_report(export, path, zone_pages=layout.zone_pages)


def _text(export: PlanExport, path: Path, layout: Layout) -> None:
    path.write_text("\n\n".join(ordinance(export)) + "\n", "utf-8", "backslashreplace")


_WRITERS = {
    **dict.fromkeys(layers.FORMATS, _layer),
    ".kml": _kml,
    ".csv": _csv,
    ".xlsx": _workbook,
    ".png": _figure,
    ".svg": _figure,
    ".pdf": _report,
    ".txt": _text,
}
