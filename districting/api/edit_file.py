"""An edited plan as a table with its pins, as the page's Download CSV writes it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from districting.api.editing import Edit
from districting.arrays import Texts
from districting.errors import InputError, listing
from districting.files.spreadsheet import write_csv
from districting.files.tables import match_ids, read_table
from districting.naming import naturally
from districting.territory.core import Territory

_YES = ("yes", "y", "true", "1", "x")


def read_edit(territory: Territory, source: Any) -> Edit:
    """From the columns zone, pinned, locked and origin, of which only the first is needed."""
    table = read_table(source, expect=["zone"])
    key = table.find(territory.id_column, "id", "unit")
    if key is None or table.find("zone") is None:
        raise InputError(
            f"{table.name} needs the columns {territory.id_column} and zone, as Download "
            f"CSV writes them. It has: {listing(table.frame.columns)}."
        )
    keys = table.column(key)
    rows = match_ids(territory.ids, keys)
    faults = {"are of no unit": rows < 0, "come twice": pd.Series(rows).duplicated().to_numpy()}
    for fault, wrong in faults.items():
        if wrong.any():
            raise InputError(f"In {table.name}, these ids {fault}: {listing(keys[wrong])}.")

    def cells(*headings: str) -> Texts:
        found = np.full(len(territory), "", dtype=object)
        if column := table.find(*headings):
            found[rows] = table.column(column)
        return found

    def flags(heading: str) -> np.ndarray:
        return pd.Series(cells(heading)).str.lower().isin(_YES).to_numpy()

    names = cells("zone_name", "zone")
    zones = sorted(set(names) - {""}, key=naturally)
    if not zones:
        raise InputError(f"{table.name} puts no unit in a zone. Paint some, and download it again.")
    labels = pd.Index(zones).get_indexer(names).astype(np.int32)
    firsts = np.unique(labels, return_index=True)[1][-len(zones) :]
    origins = cells("origin")[firsts] if table.find("origin") else zones
    return Edit(
        tuple(zones),
        tuple(origin or None for origin in origins),
        labels,
        np.flatnonzero(flags("pinned") & (labels >= 0)),
        tuple(np.flatnonzero(flags("locked")[firsts]).tolist()),
    )


def write_edit(territory: Territory, edit: Edit, path: Path) -> None:
    locked = np.isin(edit.labels, edit.locked)
    pinned = np.isin(np.arange(len(territory)), edit.pinned) & ~locked
    columns = {
        "zone": np.array([*edit.zones, ""], dtype=object)[edit.labels],
        "pinned": np.where(pinned, "yes", ""),
        "locked": np.where(locked, "yes", ""),
    }
    if edit.origins != edit.zones:
        origins = [origin or "" for origin in (*edit.origins, None)]
        columns["origin"] = np.array(origins, dtype=object)[edit.labels]
    frame = pd.DataFrame(columns)
    frame.insert(0, territory.id_column, territory.ids, allow_duplicates=True)
    write_csv(frame, path)
