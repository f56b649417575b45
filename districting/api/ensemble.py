"""The ensemble that users hold: plans drawn at random, which it can show, save and export."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from districting.api import exporting
from districting.api.result import Result
from districting.api.result import load as load_run
from districting.api.runs.recording import safe_in
from districting.display.ensemble.terminal import ensemble_text
from districting.display.ensemble.wording import Account
from districting.files.writing import PathLike, local
from districting.results.ensemble import EnsembleData
from districting.results.store import ensemble_files

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes


class Ensemble(EnsembleData):
    """Valid plans, drawn in proportion to their spanning trees. `sample` and `load` make one."""

    @property
    def doubts(self) -> list[str]:
        """Why its figures cannot be trusted, and what to try. Empty if nothing speaks against."""
        return Account(self).doubts

    @property
    def plans(self) -> pd.DataFrame:
        """A row per unit: its id, then its zone in each draw. It takes a byte or two a cell."""
        numbers = self.base.numbers(self.base.plan())
        numbers = numbers.astype(np.min_scalar_type(-numbers.max() - 1))
        zones = np.empty((len(self), len(self.territory)), dtype=numbers.dtype)
        for place in range(len(self)):
            zones[place] = numbers[self.labels(place)]
        frame = pd.DataFrame(zones.T, columns=self.names, copy=False)
        frame.insert(0, self.territory.id_column, self.territory.ids, allow_duplicates=True)
        return frame

    def plot(self, figure: str | None = None, *, ax: Axes | None = None) -> Axes:
        """A score's histogram, or a tally's box plots, with the plans compared.

        By default it is the first score of the page. It goes on `ax`, or in a new pyplot figure.
        """
        from districting.exports.ensemble_plot import plot

        return plot(Account(self), figure, ax)

    def explore(self, *, tiles: str | None = None, cdn: bool = False) -> folium.Map:
        """The page of ensemble.html. A notebook shows it, and its `save` writes it."""
        from districting.page.ensemble_page import ensemble_map

        return ensemble_map(self, tiles=tiles, cdn=cdn)

    def save(
        self, folder: PathLike, *, map: bool = True, tiles: str | None = None, cdn: bool = False
    ) -> None:
        """Write a folder. An earlier ensemble there is replaced; other files never are."""
        if map and tiles is not None:
            from districting.page.basemap import basemap

            basemap(tiles)
        page = (lambda: self.explore(tiles=tiles, cdn=cdn).get_root().render()) if map else None
        record = self.base.record
        record = replace(record, spec=safe_in(local(folder), self.territory, record.spec))
        kept = replace(self, base=replace(self.base, record=record))
        # Chains that fell short keep their checkpoint, so that they can be given more time.
        is_final = not record.interrupted and not Account(self).unsettled
        for message in ensemble_files.save(kept, folder, page, is_final=is_final):
            warnings.warn(message, stacklevel=2)

    def export(
        self, file: PathLike, *, plan: str | int | None = None, dissolve: bool = False
    ) -> None:
        """Write one draw in the format of the file's suffix, or with none the report as a .pdf."""
        exporting.export(self, file, plan=plan, dissolve=dissolve)

    def __repr__(self) -> str:
        return ensemble_text(Account(self))


def load(folder: PathLike) -> Result | Ensemble:
    """Read the folder of a run or of an ensemble. The input file is not needed."""
    if ensemble_files.is_ensemble(local(folder)):
        return Ensemble(**ensemble_files.read(local(folder)))
    return load_run(folder)
