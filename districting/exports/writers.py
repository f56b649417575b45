"""One plan as a GIS layer, an assignment file, a workbook, a figure or a report."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from districting.display.fields import Display
from districting.errors import InputError, listing
from districting.exports.kml import kml_lines
from districting.exports.plan_export import NO_ZONE, PlanExport
from districting.files.gdal_paths import gdal_output
from districting.files.spreadsheet import Column, write_csv, write_workbook
from districting.files.writing import writing
from districting.model.scorer import ScoredPlan
from districting.naming import option
from districting.results import frames, layers
from districting.results.boundaries import in_degrees, warn_of_shared_places, zone_polygons
from districting.results.columns import cells
from districting.results.result import ResultData
from districting.results.summary import ProblemSummary
from districting.results.zones import zone_table
from districting.territory.core import Territory

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEADLINE = ("cut-edges", "deviation", "polsby-popper", "mean-travel")
_WITHOUT_SHAPES = (".csv", ".xlsx", ".gpkg", ".pdf")
_PICTURES = (".pdf", ".png", ".svg")
_ONLY_FOR = {
    "zone_pages": ("adds pages to a report", ".pdf"),
    "two_columns": ("is a layout of an assignment file", ".csv"),
}
# A state and county, and then a voting district, tract, block group or block.
_CENSUS_ID = re.compile(r"\d{5}[\w-]{6,10}")


def require_shapes(territory: Territory, purpose: str) -> None:
    if territory.geometry is None:
        raise InputError(
            f"{territory.name} is a graph with no shapes, which {purpose} needs. Export to .csv."
        )


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a file holds, where its format leaves a choice."""

    dissolve: bool = False
    zone_pages: bool = False
    two_columns: bool = False


def export(result: ResultData, plan: ScoredPlan, path: Path, **layout: bool) -> None:
    write(PlanExport.of(result, plan), path, **layout)


def check_format(path: Path, **choices: bool) -> None:
    suffix, layout = path.suffix.lower(), Layout(**choices)
    if suffix not in _WRITERS:
        formats = listing(_WRITERS, len(_WRITERS))
        raise InputError(f"Cannot tell a format from {path.name}. End it in {formats}.")
    if suffix == ".shp" != path.suffix:
        raise InputError(f"A shapefile's suffixes are in lower case. Write {path.stem}.shp.")
    for field, (purpose, own) in _ONLY_FOR.items():
        if getattr(layout, field) and suffix != own:
            message = f"{option(field, True)} {purpose}. Write {path.stem}{own}."
            raise InputError(message, field=field)
    if layout.two_columns and layout.dissolve:
        raise InputError(
            f"{option('two_columns', True)} gives a row per unit, and {option('dissolve', True)} "
            "a row per zone. Leave one of them out.",
            field="two_columns",
        )


def write(export: PlanExport, path: Path, **choices: bool) -> None:
    check_format(path, **choices)
    suffix, plan, layout = path.suffix.lower(), export.plan, Layout(**choices)
    if suffix not in _WITHOUT_SHAPES:
        require_shapes(export.territory, suffix)
    with writing(path) as temporary:
        _WRITERS[suffix](export, temporary, layout)
    if not plan.valid:
        faults = " ".join(f"{breach.message}." for breach in plan.breaches)
        if (plan.labels < 0).any() and suffix not in _PICTURES:
            fate = "no row" if layout.two_columns else f"the zone {NO_ZONE}"
            faults += f" In {path.name}, unassigned units have {fate}."
        warnings.warn(f"{plan.name} is not valid. {faults}", stacklevel=3)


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
        _warn_of_fields(write_layer(export.territory, *export.in_rows(), plain), path)
    if layout.dissolve:
        warn_of_shared_places(export.territory, export.plan)


def _misleads_census_tools(assignment: pd.DataFrame) -> bool:
    unusual = assignment.shape[1] > 2 or (assignment["zone"] == NO_ZONE).any()
    return unusual and all(map(_CENSUS_ID.fullmatch, assignment.iloc[:, 0]))


def _csv(export: PlanExport, path: Path, layout: Layout) -> None:
    territory, (plan, numbers) = export.territory, export.in_rows()
    if layout.dissolve:
        table = frames.zone_frame(plan, numbers)
    else:
        table = frames.assignment(territory, plan, numbers)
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
    territory, (plan, numbers) = export.territory, export.in_rows()
    tables = {"zones": zone_table(territory, plan, numbers), "plans": export.scores}
    if not layout.dissolve:
        # The first sheet is the one that `--plan` and `--start` read.
        units = frames.assignment(territory, plan, numbers)
        tables = {"units": units, **tables, "input": frames.unit_frame(territory, plan, numbers)}
        _warn_of_fields(tables["input"].attrs[frames.FIELDS], path)
    sheets = {
        sheet: [Column(str(name), cells(column)) for name, column in table.items()]
        for sheet, table in tables.items()
    }
    write_workbook(sheets, path)


def _kml(export: PlanExport, path: Path, layout: Layout) -> None:
    territory, (plan, numbers) = export.territory, export.in_rows()
    shapes = zone_polygons(territory, plan) if layout.dissolve else territory.geometry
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
        table, names = frames.unit_frame(territory, plan, numbers), territory.ids.tolist()
        colours = colours[plan.labels]
    _warn_of_fields(table.attrs[frames.FIELDS], path)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(
            kml_lines(export.display.title(export.plan), table, degrees, names, colours)
        )


def drawn(
    display: Display | Territory,
    plan: ScoredPlan,
    axes: Axes | None = None,
    *,
    outlined: bool = True,
) -> Figure:
    from districting.exports.figure import draw_plan

    if isinstance(display, Territory):
        display = Display(display, ProblemSummary(), plan)
    territory, shown = display.territory, display.scores_to_show([plan], ())
    fields = (display.score(key) for key in _HEADLINE if key in shown)
    scores = [f"{field.label} {field.with_unit(plan.scores[field.key])}" for field in fields]
    return draw_plan(
        territory.geometry if territory.shapes is None else territory.shapes,
        plan.labels,
        plan.zone_names,
        display.colours(plan),
        title=display.title(plan),
        caption=" · ".join([display.words.counted(len(plan.zone_names)), *scores]),
        axes=axes,
        outlined=outlined,
    )


def _figure(export: PlanExport, path: Path, layout: Layout) -> None:
    from districting.exports.figure import save_figure

    format = path.suffix.lower()[1:]
    save_figure(drawn(export.display, export.plan, outlined=format != "svg"), path, format)


def _report(export: PlanExport, path: Path, layout: Layout) -> None:
    from districting.exports.report.document import write_report

    write_report(export, path, zone_pages=layout.zone_pages)


_WRITERS = {
    **dict.fromkeys(layers.FORMATS, _layer),
    ".kml": _kml,
    ".csv": _csv,
    ".xlsx": _workbook,
    ".png": _figure,
    ".svg": _figure,
    ".pdf": _report,
}
