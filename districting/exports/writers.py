"""One plan as a GIS layer, an assignment file, a workbook, a figure or a report."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from districting.display.colours import zone_colours
from districting.display.highlights import wording
from districting.display.terminal import shown
from districting.errors import InputError, listing
from districting.exports.kml import kml_lines
from districting.exports.plan_export import NO_ZONE, PlanExport, title
from districting.files.gdal_paths import gdal_output
from districting.files.spreadsheet import write_csv, write_workbook
from districting.files.writing import writing
from districting.model.scorer import ScoredPlan
from districting.results import frames, layers
from districting.results.columns import cells
from districting.results.result import ResultData
from districting.results.zones import zone_layer, zone_shapes, zone_table
from districting.territory.core import Territory

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEADLINE = ("cut-edges", "deviation", "polsby-popper")
_REPORT = ".pdf"
_WITHOUT_SHAPES = (".csv", ".xlsx", ".gpkg", _REPORT)


def require_shapes(territory: Territory, purpose: str) -> None:
    if territory.geometry is None:
        raise InputError(
            f"{territory.name} is a graph with no shapes, which {purpose} needs. Export to .csv."
        )


def export(
    result: ResultData, plan: ScoredPlan, path: Path, *, dissolve: bool, zone_pages: bool = False
) -> None:
    write(PlanExport.of(result, plan), path, dissolve=dissolve, zone_pages=zone_pages)


def check_format(path: Path, *, zone_pages: bool) -> None:
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        formats = listing(_SUFFIXES, len(_SUFFIXES))
        raise InputError(f"Cannot tell a format from {path.name}. End it in {formats}.")
    if suffix == ".shp" != path.suffix:
        raise InputError(f"A shapefile's suffixes are in lower case. Write {path.stem}.shp.")
    if zone_pages and suffix != _REPORT:
        raise InputError(f"--zone-pages adds pages to a report. Write {path.stem}{_REPORT}.")


def write(given: PlanExport, path: Path, *, dissolve: bool, zone_pages: bool) -> None:
    check_format(path, zone_pages=zone_pages)
    suffix, plan = path.suffix.lower(), given.plan
    if suffix not in _WITHOUT_SHAPES:
        require_shapes(given.territory, suffix)
    with writing(path) as temporary:
        if suffix == _REPORT:
            from districting.exports.report.document import write_report

            write_report(given, temporary, zone_pages=zone_pages)
        else:
            _WRITERS[suffix](given, temporary, dissolve)
    if not plan.valid:
        faults = " ".join(f"{breach.message}." for breach in plan.breaches)
        if (plan.labels < 0).any() and suffix not in (_REPORT, ".png", ".svg"):
            faults += f" In {path.name}, unassigned units have the zone {NO_ZONE}."
        warnings.warn(f"{plan.name} is not valid. {faults}", stacklevel=3)


def _layer(given: PlanExport, path: Path, dissolve: bool) -> None:
    with gdal_output(path) as plain:
        if dissolve:
            layers.write_zones(given.territory, *given.in_rows(), plain)
            return
        fields = layers.write_units(given.territory, *given.in_rows(), plain)
    if renamed := [f"{name} to {field}" for name, field in fields if field and name != field]:
        warnings.warn(f"Renamed to fit {path.name}: {listing(renamed)}.", stacklevel=5)
    if left := [name for name, field in fields if field is None]:
        message = (
            f"{path.name} has no room for the columns {listing(left)}. GeoJSON holds them all."
        )
        warnings.warn(message, stacklevel=5)


def _csv(given: PlanExport, path: Path, dissolve: bool) -> None:
    plan, numbers = given.in_rows()
    units = frames.assignment(given.territory, plan, numbers)
    write_csv(zone_layer(plan, numbers) if dissolve else units, path)


def _workbook(given: PlanExport, path: Path, dissolve: bool) -> None:
    territory, (plan, numbers) = given.territory, given.in_rows()
    tables = {"zones": zone_table(territory, plan, numbers), "plans": given.scores}
    if not dissolve:
        # The first sheet is the one that `--plan` and `--start` read.
        units = frames.assignment(territory, plan, numbers)
        tables = {"units": units, **tables, "input": frames.unit_frame(territory, plan, numbers)}
    sheets = {
        sheet: [(str(name), cells(column)) for name, column in table.items()]
        for sheet, table in tables.items()
    }
    write_workbook(sheets, path)


def _kml(given: PlanExport, path: Path, dissolve: bool) -> None:
    territory, (plan, numbers) = given.territory, given.in_rows()
    shapes = zone_shapes(territory, plan) if dissolve else territory.geometry
    if (degrees := layers.in_degrees(shapes)) is None:
        raise InputError(
            f"KML is in longitude and latitude, and {territory.name} has no CRS that gives those. "
            "Read it again with --crs, or export to .gpkg."
        )
    colours = np.array(zone_colours(plan.labels, territory.edges))
    if dissolve:
        table, names = zone_layer(plan, numbers), list(plan.zone_names)
    else:
        table, names = frames.unit_frame(territory, plan, numbers), territory.ids.tolist()
        colours = colours[plan.labels]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(kml_lines(title(territory, plan), table, degrees, names, colours))


def drawn(territory: Territory, plan: ScoredPlan, axes: Axes | None = None) -> Figure:
    from districting.exports.figure import draw_plan

    headline = [name for name in _HEADLINE if name in plan.scores]
    scores = [f"{wording(name).label} {shown(name, plan.scores[name])}" for name in headline]
    return draw_plan(
        territory.geometry if territory.shapes is None else territory.shapes,
        plan.labels,
        plan.zone_names,
        title=title(territory, plan),
        caption=" · ".join([f"{len(plan.zone_names):,} zones", *scores]),
        axes=axes,
    )


def _figure(given: PlanExport, path: Path, dissolve: bool) -> None:
    from districting.exports.figure import save_figure

    save_figure(drawn(given.territory, given.plan), path, path.suffix.lower()[1:])


_WRITERS = {
    **dict.fromkeys(layers.FORMATS, _layer),
    ".kml": _kml,
    ".csv": _csv,
    ".xlsx": _workbook,
    ".png": _figure,
    ".svg": _figure,
}
_SUFFIXES = (*_WRITERS, _REPORT)
