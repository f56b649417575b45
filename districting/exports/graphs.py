"""A territory's graph as NetworkX adjacency JSON, GAL or METIS, with units in input order."""

import json
import re
import warnings
from collections.abc import Callable, Container, Iterator
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.errors import InputError, listing
from districting.files.fields import stored_as
from districting.results.columns import is_numbered, restored
from districting.territory.core import Territory
from districting.territory.graphs.nodes import FIELDS

Writer = Callable[[Territory], Iterator[str]]

_ROWS_AT_ONCE = 20_000
# GerryChain looks for these by name, so a column of the user's gives way to them.
_GERRYCHAIN = ("area", "boundary_node", "boundary_perim")
_ROUNDING = 1e-6


def graph_writer(path: Path) -> Writer:
    writers = {".json": _json, ".gal": _gal, ".graph": _metis}
    if path.suffix.lower() not in writers:
        raise InputError(f"A graph's file ends in .json, .gal or .graph, and {path.name} does not.")
    return writers[path.suffix.lower()]


def _arcs(territory: Territory) -> tuple[list[int], Ints, Ints]:
    """Where each unit's arcs start, and each arc's far end and edge."""
    near, far = territory.edges.T.ravel(), territory.edges[:, ::-1].T.ravel()
    order = np.lexsort([far, near])
    starts = np.searchsorted(near[order], np.arange(len(territory) + 1))
    return starts.tolist(), far[order], order % max(len(territory.edges), 1)


def _joined(starts: list[int], words: Any, separator: str) -> Iterator[str]:
    return (separator.join(words[start:end]) for start, end in pairwise(starts))


def _boundary(territory: Territory) -> Floats | None:
    """The length of each unit's outline that it shares with no neighbour."""
    if territory.perimeter is None or territory.border is None:
        return None
    shared = np.bincount(territory.edges.ravel(), np.repeat(territory.border, 2), len(territory))
    rest = territory.perimeter - shared
    return np.where(rest > _ROUNDING * territory.perimeter, rest, 0.0)


def _holds(column: pd.Series, values: np.ndarray) -> bool:
    """Whether a column is this measure already, as when the input is a graph."""
    if column.dtype.kind not in "biuf":
        return False
    own = column.to_numpy(dtype=np.float64, na_value=0.0)
    return np.allclose(own, values, rtol=1e-12, atol=_ROUNDING)


def _nodes(territory: Territory, ids: list[Any]) -> tuple[pd.DataFrame, dict[str, str]]:
    """The nodes' fields, and the field of each measure for our own reader."""
    types = stored_as(territory.table).types
    nodes = {name: restored(column, types.get(name)) for name, column in territory.table.items()}
    renamed = {}

    def give_way(name: str) -> None:
        renamed[name] = _unused(name, nodes)
        nodes[renamed[name]] = nodes.pop(name)

    if territory.id_column != "id" and "id" in nodes and nodes["id"].tolist() != ids:
        give_way("id")
    nodes.setdefault(territory.id_column, pd.Series(territory.ids))
    nodes["id"] = pd.Series(ids)
    x, y = (None, None) if territory.xy is None else territory.xy.T
    boundary, outer = _boundary(territory), territory.outer
    measures = {"x": x, "y": y, "area": territory.area, "perimeter": territory.perimeter}
    measures |= {"boundary_node": outer, "boundary_perim": boundary}
    if boundary is not None and outer is not None and (boundary[~outer] > 0).any():
        # GerryChain counts the shore of a lake only on a boundary node; to us it is not outside.
        measures |= {"boundary_node": outer | (boundary > 0), "outer": outer}
    fields = {}
    for name, values in measures.items():
        if values is None:
            continue
        known = name in nodes and _holds(nodes[name], values)
        if name in nodes and not known and name in _GERRYCHAIN:
            give_way(name)
        fields[name] = name if known else _unused(name, nodes)
        nodes[fields[name]] = pd.Series(values)
    if "outer" in fields:
        fields["boundary_node"] = fields.pop("outer")
    if renamed:
        changes = listing(f"{old} to {new}" for old, new in renamed.items())
        warnings.warn(f"Renamed, as the graph needs these names itself: {changes}.", stacklevel=2)
    return pd.DataFrame(nodes, copy=False), fields


def _json(territory: Territory) -> Iterator[str]:
    """Fields have the names that GerryChain gives them."""
    ids = list(range(len(territory))) if is_numbered(territory) else territory.ids.tolist()
    nodes, fields = _nodes(territory, ids)
    about = json.dumps([[FIELDS, fields]])
    yield f'{{"directed":false,"multigraph":false,"graph":{about},\n"nodes":[\n'
    for first in range(0, len(nodes), _ROWS_AT_ONCE):
        rows = _plain(nodes[first : first + _ROWS_AT_ONCE])
        lines = rows.to_json(
            orient="records",
            lines=True,
            double_precision=15,
            date_format="iso",
            default_handler=str,
        )
        yield ",\n" * bool(first) + lines.rstrip("\n").replace("\n", ",\n")
    yield '\n],\n"adjacency":[\n'
    starts, far, edge = _arcs(territory)
    heads = np.array([f'{{"id":{json.dumps(unit)}' for unit in ids], dtype=object)
    tails = np.full(len(territory.edges), "}", dtype=object)
    for name, values in (("weight", territory.edge_weight), ("shared_perim", territory.border)):
        if values is not None:
            tails = np.array([f',"{name}":{v:.12g}' for v in values.tolist()], dtype=object) + tails
    for row, links in enumerate(_joined(starts, (heads[far] + tails[edge]).tolist(), ",")):
        yield f",\n[{links}]" if row else f"[{links}]"
    yield "\n]}\n"


def _unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _plain(rows: pd.DataFrame) -> pd.DataFrame:
    """pandas takes bytes for UTF-8 text, and gives a date a time."""
    for name in rows.columns[rows.dtypes == np.dtype(object)]:
        rows = rows.assign(**{name: [_cell(value) for value in rows[name]]})
    return rows


def _cell(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.hex()
    return value.isoformat() if type(value) is date else value


def _gal(territory: Territory) -> Iterator[str]:
    # Words are parted by spaces; the reader takes an underscore for one.
    ids = np.array([re.sub(r"\s+", "_", unit) for unit in territory.ids], dtype=object)
    if len(set(ids)) < len(ids):
        raise InputError("Some ids differ only in spaces, which GAL cannot hold. Write .json.")
    layer, column = (re.sub(r"\s+", "_", word) for word in (territory.name, territory.id_column))
    yield f"{len(ids)}\n" if is_numbered(territory) else f"0 {len(ids)} {layer} {column}\n"
    starts, far, _ = _arcs(territory)
    lists = _joined(starts, ids[far].tolist(), " ")
    for unit, degree, neighbours in zip(ids, np.diff(starts).tolist(), lists, strict=True):
        yield f"{unit} {degree}\n{neighbours}\n"


def _metis(territory: Territory) -> Iterator[str]:
    starts, far, edge = _arcs(territory)
    words = [str(vertex) for vertex in (far + 1).tolist()]
    weight, form = territory.edge_weight, ""
    # METIS has only whole, positive weights.
    if weight is not None and ((weight % 1 == 0) & (weight > 0)).all():
        form = " 001"
        words = [f"{word} {value:.0f}" for word, value in zip(words, weight[edge], strict=True)]
    yield f"{len(territory)} {len(territory.edges)}{form}\n"
    yield from (f"{line}\n" for line in _joined(starts, words, " "))
