"""The page that shows a territory's graph, islands, bridges and repairs."""

from html import escape
from typing import Any

import folium
import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Ints
from districting.page import topology
from districting.page.attributes import identities
from districting.page.basemap import basemap
from districting.page.document import document
from districting.territory.core import Territory


def territory_map(
    territory: Territory, *, tiles: str | None = None, cdn: bool = False
) -> folium.Map:
    fallback = "".join(f"<p>{escape(note.message)}</p>" for note in territory.notes)
    payload = territory_payload(territory, tiles=tiles)
    return document("territory", payload, fallback=fallback, cdn=cdn)


def territory_payload(territory: Territory, *, tiles: str | None = None) -> dict[str, Any]:
    units, edges = len(territory), territory.edges
    bridged = pairs.among(edges, territory.bridges)
    component = pairs.components(units, edges[~bridged])
    islands = component != np.bincount(component).argmax()
    row_of = pd.Index(territory.ids)
    noted = [row_of.get_indexer(pd.Index(note.units, dtype=object)) for note in territory.notes]
    noted = [rows[rows >= 0] for rows in noted]

    drawn = topology.units_are_drawn(territory)
    cells: Ints = np.arange(units) if drawn else component
    if not drawn:
        for rows in noted:
            cells = topology.divided(cells, np.isin(np.arange(units), rows).astype(np.int64))
    return {
        "title": territory.name,
        "tiles": None if tiles is None else basemap(tiles),
        "topology": topology.topology(territory, cells, lambda xy: xy[territory.bridges.ravel()]),
        "units": identities(territory),
        "adjacencies": len(edges),
        "components": component.max() + 1,
        "edges": edges[~bridged].ravel() if drawn else [],
        "bridges": territory.bridges,
        "islands": np.unique(cells[islands]),
        "notes": [
            {"kind": note.kind, "message": note.message, "cells": np.unique(cells[rows])}
            for note, rows in zip(territory.notes, noted, strict=True)
        ],
    }
