"""`read`: any input to a Territory."""

import hashlib
import math
import os
from dataclasses import replace
from pathlib import Path
from typing import IO, Unpack

import numpy as np
import pandas as pd

from districting import pairs
from districting.errors import InputError, suggestion
from districting.files.graphs import is_graph_file, read_graph
from districting.files.names import several
from districting.naming import option
from districting.spec.flags import refuse_unknown, spelt_out, with_defaults
from districting.spec.kinds import Loads
from districting.spec.reading import ReadKeywords
from districting.territory.core import Territory
from districting.territory.graphs.adjacency import read_links, with_islands, with_links
from districting.territory.graphs.nodes import with_graph
from districting.territory.graphs.water import with_water, with_water_noted
from districting.territory.graphs.weights import with_weights
from districting.territory.joining import with_join
from districting.territory.units import attributes_and_geometry, located, units_of


@spelt_out
def read(
    source: str | os.PathLike[str] | pd.DataFrame | pd.Series | IO[bytes],
    *,
    balance: Loads | None = None,
    **options: Unpack[ReadKeywords],
) -> Territory:
    """Read units and find their neighbours. The input is never changed.

    `source` is a GeoDataFrame, a file that geopandas reads, a table with coordinates, NetworkX
    JSON or a METIS graph. The keywords are the command line's options of the same names.
    `gather` shares large polygons out by the first load of `balance`, which has no other use here.
    Whatever was repaired or assumed is in the result's `notes`.
    """
    given = with_defaults(ReadKeywords, options)
    refuse_unknown(options, [*given, "balance"])
    id, layer, crs, encoding = (given[key] for key in ("id", "layer", "crs", "encoding"))
    contiguity, snap, islands = given["contiguity"], given["snap"], given["islands"]
    links, weights, water = given["links"], given["weights"], given["water"]
    join, on = given["join"], given["on"]
    _check_choice("contiguity", contiguity, ("rook", "queen", "strict"))
    if contiguity == "strict" and snap:
        raise InputError(
            f"{option('contiguity', 'strict')} mends no gaps. Leave it or {option('snap')} out.",
            field="snap",
        )
    _check_choice("islands", islands, ("bridge", "error", "keep"))
    if snap is not None and not 0 <= snap < math.inf:
        raise InputError(
            f"{option('snap')} is a distance in metres, 0 or more, not {snap}.", field="snap"
        )
    if on is not None and join is None:
        raise InputError(
            f"{option('on')} names a column of the {option('join')} table: give {option('join')} "
            "too.",
            field="on",
        )
    source, layer = located(source, layer)
    name = source.absolute().name if isinstance(source, Path) else "the layer"
    try:
        graph = geometry = None
        if isinstance(source, Path) and is_graph_file(source):
            graph = read_graph(source, encoding)
            table, notes = graph.nodes, graph.notes
        else:
            table, geometry, notes = attributes_and_geometry(source, id, layer, encoding)
        territory = units_of(table, id, name, notes)
        if join is not None:
            territory = with_join(territory, join, on, encoding)
        added = removed = pairs.distinct([])
        if links is not None:
            added, removed, said = read_links(territory, links, encoding)
            territory = replace(territory, notes=(*territory.notes, *said))
        if graph is not None:
            territory = with_graph(territory, graph, crs=crs)
        else:
            from districting.territory.geometry.polygons import with_geometry

            territory = with_geometry(
                territory,
                geometry,
                crs=crs,
                rule=contiguity,
                snap=snap,
                cross_streets=islands == "bridge",
            )
        if weights is not None:
            territory = with_weights(territory, weights, encoding)
        territory = with_water_noted(territory) if water is None else with_water(territory, water)
        if links is not None:
            territory = with_links(territory, added, removed)
        if several(given["barriers"]):
            from districting.territory.graphs.barriers import with_barriers

            territory = with_barriers(
                territory, given["barriers"], islands, added, removed, encoding
            )
        else:
            territory = with_islands(territory, islands, removed)
        if several(given["gather"]):
            from districting.territory.gathering.columns import with_gathered

            territory = with_gathered(territory, given["gather"], balance, snap, encoding)
        return _with_fingerprint(territory)
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or name}: {error.strerror}.") from error
    except MemoryError:
        raise InputError(
            f"There is not enough memory to read {name}. Simplify its outlines, or run each "
            "region on its own."
        ) from None


def _check_choice(field: str, given: str, choices: tuple[str, ...]) -> None:
    if given not in choices:
        raise InputError(
            f"{option(field)} cannot be {given!r}. {suggestion(str(given), choices)}", field=field
        )


def _with_fingerprint(territory: Territory) -> Territory:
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
