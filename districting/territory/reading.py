"""`read`: any input to a Territory."""

import hashlib
import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from districting.errors import InputError, listing, suggestion
from districting.territory import limits, pairs
from districting.territory.adjacency import read_links, with_islands, with_links, with_weights
from districting.territory.columns import as_texts, require_name
from districting.territory.core import Note, Territory
from districting.territory.graph_files import is_graph_file, read_graph
from districting.territory.graph_nodes import with_graph
from districting.territory.joining import with_join
from districting.territory.survey import id_columns
from districting.territory.tables import TableSource, read_table


def read(
    source: Any,
    *,
    id: str | None = None,
    layer: str | None = None,
    crs: Any = None,
    encoding: str | None = None,
    contiguity: str = "rook",
    snap: float | None = None,
    islands: str = "bridge",
    links: TableSource | None = None,
    weights: Any = None,
    join: TableSource | None = None,
    on: str | None = None,
) -> Territory:
    """Read units and find their neighbours. The input is never changed.

    `source` is a GeoDataFrame, a file that geopandas reads, a table with coordinates, NetworkX
    JSON or a METIS graph. The keywords are the command line's options of the same names.
    Whatever was repaired or assumed is in the result's `notes`.
    """
    _check_choice("--contiguity", contiguity, ("rook", "queen", "strict"))
    if contiguity == "strict" and snap:
        raise InputError("--contiguity strict mends no gaps. Leave it or --snap out.")
    _check_choice("--islands", islands, ("bridge", "error", "keep"))
    if snap is not None and not 0 <= snap < math.inf:
        raise InputError(f"--snap is a distance in metres, 0 or more, not {snap}.")
    if on is not None and join is None:
        raise InputError("--on names a column of the --join table: give --join too.")
    source, layer = _located(source, layer)
    name = source.absolute().name if isinstance(source, Path) else "the layer"
    try:
        graph = geometry = None
        if isinstance(source, Path) and is_graph_file(source):
            graph = read_graph(source, encoding)
            table, notes = graph.nodes, graph.notes
        else:
            table, geometry, notes = _layer(source, id, layer, encoding)
        territory = _units(table, id, name, notes)
        if join is not None:
            territory = with_join(territory, join, on, encoding)
        added = removed = pairs.distinct([])
        if links is not None:
            added, removed, said = read_links(territory, links, encoding)
            territory = replace(territory, notes=(*territory.notes, *said))
        if graph is not None:
            territory = with_graph(territory, graph, crs=crs)
        else:
            from districting.territory.polygons import with_geometry

            territory = with_geometry(territory, geometry, crs=crs, rule=contiguity, snap=snap)
        if weights is not None:
            territory = with_weights(territory, weights, encoding)
        if links is not None:
            territory = with_links(territory, added, removed)
        return _sealed(with_islands(territory, islands, removed))
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or name}: {error.strerror}.") from error
    except MemoryError:
        raise InputError(
            f"There is not enough memory to read {name}. Simplify its outlines, or run each "
            "region on its own."
        ) from None


def _check_choice(option: str, given: str, choices: tuple[str, ...]) -> None:
    if given not in choices:
        raise InputError(f"{option} cannot be {given!r}. {suggestion(str(given), choices)}")


def _located(source: Any, layer: str | None) -> tuple[Any, str | None]:
    """A local file as a Path, with `archive.zip!member` as a layer of the archive."""
    if not isinstance(source, str | os.PathLike):
        if not isinstance(source, pd.DataFrame | pd.Series) and not hasattr(source, "read"):
            raise InputError(
                f"Units come from a file or a GeoDataFrame, not from a {type(source).__name__}."
            )
        return source, layer
    address = os.fspath(source).removeprefix("zip://").removeprefix("file://")
    if "://" in address or address.startswith("/vsi"):
        return address, layer
    if ".zip!" in address and not os.path.exists(address):
        address, _, layer = address.rpartition("!")
    path = Path(address).expanduser()
    limits.check_readable(path)
    return path, layer


def _layer(source: Any, id: str | None, layer: str | None, encoding: str | None) -> Any:
    """The attributes, the geometry, and the notes."""
    import geopandas as gpd

    from districting.territory.layers import read_layer, table_layer

    notes: list[Note] = []
    if isinstance(source, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=source)
    elif isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name in source:
        frame = source
    elif isinstance(source, pd.DataFrame | pd.Series):
        frame, notes = table_layer(read_table(pd.DataFrame(source)), id)
    else:
        frame, notes = read_layer(source, id=id, layer=layer, encoding=encoding)
    plain = [not isinstance(kind, gpd.array.GeometryDtype) for kind in frame.dtypes]
    return pd.DataFrame(frame).loc[:, plain], frame.geometry, notes


def _units(table: pd.DataFrame, id: str | None, name: str, notes: list[Note]) -> Territory:
    """A territory with ids and attributes, and no graph yet."""
    if not len(table):
        raise InputError(f"{name} has no units.")
    limits.check_units(len(table), name)
    levels = [level for level in table.index.names if level is not None and level not in table]
    table = (table.reset_index(levels) if levels else table).reset_index(drop=True)
    table = table.rename(columns=str)
    if table.columns.has_duplicates:
        repeated = listing(table.columns[table.columns.duplicated()])
        raise InputError(f"{name} has several columns named {repeated}. Rename them.")
    if id is None:
        column, ids = "unit", as_texts(map(str, range(len(table))))
    else:
        column = require_name(id, table.columns, name)
        table[column] = ids = as_texts(table[column])
        _check_ids(table, column)
    return Territory(ids, column, table, pairs.distinct([]), notes=tuple(notes), name=name)


def _check_ids(table: pd.DataFrame, column: str) -> None:
    ids = table[column]
    if (blank := ids == "").any():
        fault = f"{column} is blank in the rows {listing(np.flatnonzero(blank))} (from 0)"
    elif ids.duplicated().any():
        fault = f"{column} has repeated ids: {listing(ids[ids.duplicated()].unique())}"
    else:
        return
    others = id_columns(table)
    choose = f"Choose a unique column with --id ({listing(others, 4)})" if others else "Correct it"
    raise InputError(f"{fault}. {choose}, or leave --id out to number the rows.")


def _sealed(territory: Territory) -> Territory:
    """With a hash of what was read, whichever file it came from."""
    digest = hashlib.sha256("\0".join([*territory.table.columns, *territory.ids]).encode())
    for _, values in territory.table.items():
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufb":
            digest.update(values.to_numpy(dtype=np.float64).tobytes())
        else:
            digest.update("\0".join(map(str, values.tolist())).encode(errors="replace"))
    if territory.geometry is not None:
        import shapely

        own = territory.geometry.to_numpy()
        for part in np.array_split(own, 1 + len(own) // 4096):
            digest.update(shapely.get_coordinates(part).tobytes())
    for array in (territory.edges, territory.edge_weight):
        digest.update(b"" if array is None else array.tobytes())
    return replace(territory, fingerprint=digest.hexdigest())
