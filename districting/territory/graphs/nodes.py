"""The measures that a graph file may carry: positions, areas, borders, weights."""

from dataclasses import replace

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Floats, Texts
from districting.errors import InputError
from districting.files.cells import parse_numbers
from districting.files.graphs import GraphFile
from districting.files.names import find_name
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory
from districting.territory.geometry.placement import check_on_globe, crs_doubts, stray_note
from districting.territory.geometry.projection import CrsLike, choose_projection, parse_crs

# The graph attribute under which our own files say which node field holds which measure.
FIELDS = "districting_fields"

_DEGREES = [("lon", "lat"), ("longitude", "latitude"), ("C_X", "C_Y")] + [
    (f"INTPTLON{year}", f"INTPTLAT{year}") for year in ("", "10", "20")
]


def with_graph(territory: Territory, graph: GraphFile, *, crs: CrsLike | None) -> Territory:
    fields = graph.about.get(FIELDS)
    renamed = fields if isinstance(fields, dict) else {}

    def measure(name: str) -> Floats | None:
        return _complete(graph.nodes, str(renamed.get(name, name)))

    xy, notes = _positions(
        graph.nodes, measure("x"), measure("y"), crs, territory.name, territory.ids
    )
    border, area, perimeter = graph.values.get("shared_perim"), measure("area"), None
    flag = renamed.get("boundary_node", "boundary_node")
    outer = graph.nodes[flag].eq(True).to_numpy(dtype=bool) if flag in graph.nodes else None
    if area is not None and not renamed and np.median(area) < 10:
        message = f"Areas and borders in {territory.name} seem to be in degrees, and are not used."
        notes.append(Note("crs", message))
        border = area = None
    if area is not None and border is not None:
        perimeter = measure("perimeter") if renamed else None
        if perimeter is None and "boundary_perim" in graph.nodes:
            coast = pd.to_numeric(graph.nodes["boundary_perim"], errors="coerce").fillna(0)
            inland = pairs.sums(graph.edges.ravel(), np.repeat(border, 2), len(territory))
            perimeter = inland + coast.to_numpy(dtype=np.float64).clip(0)
    return replace(
        territory,
        edges=graph.edges,
        edge_weight=graph.values.get("weight"),
        border=border,
        xy=xy,
        area=area,
        perimeter=perimeter,
        outer=outer,
        notes=(*territory.notes, *notes),
    )


def _complete(nodes: pd.DataFrame, wanted: str) -> Floats | None:
    """A field's numbers, if every node has one."""
    if (name := find_name(wanted, nodes.columns)) is None:
        return None
    try:
        return parse_numbers(nodes[name], nodes.index, name, negative=True, codes=True)
    except InputError:
        return None


def _positions(
    nodes: pd.DataFrame,
    x: Floats | None,
    y: Floats | None,
    crs: CrsLike | None,
    name: str,
    ids: Texts,
) -> tuple[Floats | None, list[Note]]:
    """x and y are metres unless `crs` says otherwise; longitudes and latitudes are projected."""
    if x is not None and y is not None and crs is None:
        doubtful = abs(x).max() <= 180 and abs(y).max() <= 90 and (x % 1).any()
        message = (
            f"x and y in {name} are assumed to be metres. If they are degrees, give "
            f"{option('crs')}."
        )
        return np.column_stack([x, y]), [Note("crs", message)] if doubtful else []
    for across, up in _DEGREES:
        if x is None or y is None:
            x, y = _complete(nodes, across), _complete(nodes, up)
    if x is None or y is None:
        return None, []
    xy, source = np.column_stack([x, y]), None if crs is None else parse_crs(crs)
    check_on_globe(source, xy, ids)
    projection, notes = choose_projection(source, xy, name)
    notes += [*crs_doubts(source, xy, name), *stray_note(xy, projection, ids)]
    return projection.forward(xy), notes
