"""The result that users hold: the plans of a run, which it can show, save and export."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from districting.api.runs.recording import safe_in
from districting.display import highlights
from districting.display.fields import Display
from districting.display.terminal import result_html, result_text
from districting.exports import writers as exports
from districting.exports.plan_export import PlanExport
from districting.files.writing import PathLike, local
from districting.results import frames
from districting.results.columns import unit_extras
from districting.results.result import ResultData, assignments
from districting.results.store import run_files

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes


class Result(ResultData):
    """Valid plans of which none beats another. `partition` and `load` make one."""

    @property
    def plans(self) -> pd.DataFrame:
        """A row per unit, indexed from 0 as in plans.csv: its id, then its zone in each plan."""
        index = self.territory.index
        if index is not None and not index.equals(pd.RangeIndex(len(index))):
            warnings.warn(
                "result.plans is indexed from 0, and the frame that was read has another index, "
                "so assigning a column of one to the other mixes up the units. "
                "result.to_geodataframe() is on the frame's index.",
                stacklevel=2,
            )
        return assignments(self)

    def to_geodataframe(
        self, plan: str | int | None = None, *, dissolve: bool = False
    ) -> gpd.GeoDataFrame:
        """One plan: the units with their `zone`, on the input's index, or a shape per zone."""
        chosen = self.plan(plan)
        exports.require_shapes(self.territory, "a GeoDataFrame")
        extras = unit_extras(self.territory, chosen, self.marks.levels)
        return frames.geo_frame(
            self.territory, chosen, self.numbers(chosen), extras, dissolve=dissolve
        )

    def plot(self, plan: str | int | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw one plan, by default the recommended one, on `ax` or in a new pyplot figure."""
        chosen = self.plan(plan)
        exports.require_shapes(self.territory, "a plot")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=(7, 7), layout="constrained").add_subplot()
        exports.drawn(Display.of(self), chosen, ax)
        return ax

    def explore(self, *, tiles: str | None = None, cdn: bool = False) -> folium.Map:
        """The page of map.html. A notebook shows it, and its `save` writes it."""
        from districting.page import plan_map

        return plan_map(self.territory, self.scored, **page_options(self), tiles=tiles, cdn=cdn)

    def save(
        self, folder: PathLike, *, map: bool = True, tiles: str | None = None, cdn: bool = False
    ) -> None:
        """Write a run folder. An earlier result there is replaced; other files never are.

        If the map, the layer or zones.csv fails, the plans are saved without it, with a warning.
        """
        if map and tiles is not None:
            from districting.page.basemap import tile_layer

            tile_layer(tiles)
        draw = (lambda: self.explore(tiles=tiles, cdn=cdn)) if map else None
        spec = safe_in(local(folder), self.territory, self.record.spec)
        kept = replace(self, record=replace(self.record, spec=spec))
        for message in run_files.save(kept, folder, draw):
            warnings.warn(message, stacklevel=2)

    def export(
        self,
        file: PathLike,
        *,
        plan: str | int | None = None,
        dissolve: bool = False,
        zone_pages: bool = False,
        changes: bool = False,
        two_columns: bool = False,
    ) -> None:
        """Write one plan, by default the recommended one, in the format of the file's suffix.

        `zone_pages` adds a page for each zone to a .pdf, and `changes` lists the units that move.
        `districting.export` takes several plans, others to compare with, and criteria too.
        """
        layout = exports.Layout(
            dissolve=dissolve, zone_pages=zone_pages, changes=changes, two_columns=two_columns
        )
        exports.write([PlanExport.of(self, self.plan(plan))], local(file), layout)

    def __repr__(self) -> str:
        return result_text(self)

    def _repr_html_(self) -> str:
        return result_html(self)


def page_options(result: Result) -> dict[str, Any]:
    return {
        "objectives": result.objectives,
        "listed": result.listed,
        "recommended": result.recommended,
        "remarks": list(highlights.remarks(result)),
        "bounds": highlights.proven_bounds(result),
        "references": result.references,
        "marks": result.marks,
        "spec": result.record.spec,
    }


def load(folder: PathLike) -> Result:
    """Read a run folder. The input file is not needed."""
    return Result(**run_files.read(local(folder)))
