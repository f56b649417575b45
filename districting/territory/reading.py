"""Any input to a Territory, as a spec says."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import IO, cast

import numpy as np
import pandas as pd

from districting import pairs
from districting.errors import InputError
from districting.files.graphs import is_graph_file, read_graph
from districting.naming import option
from districting.spec import Spec
from districting.territory.core import Territory
from districting.territory.graphs.adjacency import read_links, with_islands, with_links
from districting.territory.graphs.nodes import with_graph
from districting.territory.graphs.water import with_water, with_water_noted
from districting.territory.graphs.weights import WeightsSource, with_weights
from districting.territory.joining import with_join
from districting.territory.units import attributes_and_geometry, located, units_of


def read_units(
    spec: Spec, source: str | os.PathLike[str] | pd.DataFrame | pd.Series | IO[bytes]
) -> Territory:
    id, crs, encoding, snap, islands = spec.id, spec.crs, spec.encoding, spec.snap, spec.islands
    links, weights, water, join, on = spec.links, spec.weights, spec.water, spec.join, spec.on
    if spec.contiguity == "strict" and snap:
        raise InputError(
            f"{option('contiguity', 'strict')} mends no gaps. Leave it or {option('snap')} out.",
            field="snap",
        )
    if on is not None and join is None:
        raise InputError(
            f"{option('on')} names a column of the {option('join')} table: give {option('join')} "
            "too.",
            field="on",
        )
    source, layer = located(source, spec.layer)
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
                rule=spec.contiguity,
                snap=snap,
                cross_streets=islands == "bridge",
            )
        if weights is not None:
            territory = with_weights(territory, cast(WeightsSource, weights), encoding)
        territory = with_water_noted(territory) if water is None else with_water(territory, water)
        if links is not None:
            territory = with_links(territory, added, removed)
        if spec.barriers:
            from districting.territory.graphs.barriers import with_barriers

            territory = with_barriers(
                territory, list(spec.barriers), islands, added, removed, encoding
            )
        else:
            territory = with_islands(territory, islands, removed)
        if spec.gather:
            from districting.territory.gathering.columns import with_gathered

            territory = with_gathered(territory, list(spec.gather), spec.balance, snap, encoding)
        request = spec.anchored(territory.table.columns)
        return replace(territory, fingerprint=fingerprint(territory), request=request)
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or name}: {error.strerror}.") from error
    except MemoryError:
        raise InputError(
            f"There is not enough memory to read {name}. Simplify its outlines, or run each "
            "region on its own."
        ) from None


def fingerprint(territory: Territory) -> str:
    """A hash of what was read, whichever file it came from."""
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
    return digest.hexdigest()
