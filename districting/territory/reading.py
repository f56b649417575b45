"""Any input to a Territory, as a spec says."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import IO, cast

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Ints
from districting.errors import InputError, concerning
from districting.files.graphs import GraphFile, is_graph_file, read_graph
from districting.memory import release_freed
from districting.naming import option
from districting.spec import Spec
from districting.territory.columns import column_name
from districting.territory.core import Territory
from districting.territory.graphs.adjacency import read_links, with_islands, with_links
from districting.territory.graphs.nodes import with_graph
from districting.territory.graphs.water import with_water, with_water_noted
from districting.territory.graphs.weights import WeightsSource, with_weights
from districting.territory.preparation import Preparation
from districting.territory.units import attributes_and_geometry, located, units_of


def read_units(
    spec: Spec, source: str | os.PathLike[str] | pd.DataFrame | pd.Series | IO[bytes]
) -> Territory:
    _check(spec)
    if spec.no_contiguity and spec.islands == "bridge":
        spec = replace(spec, islands="keep")
    preparation = Preparation(spec)
    source, layer = located(source, spec.layer)
    name = source.absolute().name if isinstance(source, Path) else "the layer"
    try:
        graph = geometry = None
        if isinstance(source, Path) and is_graph_file(source):
            graph = read_graph(source, spec.encoding)
            table, notes = graph.nodes, graph.notes
        else:
            table, geometry, notes = attributes_and_geometry(source, spec.id, layer, spec.encoding)
        units = replace(units_of(table, spec.id, name, notes), packed_geometry=geometry)
        territory = _prepared(spec, preparation, units, graph)
        del units, table, geometry
        if territory.packed_geometry is not None:
            release_freed(len(territory))
            territory = replace(territory, packed_geometry=territory.packed_geometry.compacted())
            release_freed(len(territory))
        if spec.name is not None:
            with concerning("name"):
                territory = replace(territory, name_column=column_name(territory, spec.name))
        request = spec.anchored(territory.table.columns)
        return replace(territory, fingerprint=fingerprint(territory), request=request)
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or name}: {error.strerror}.") from error
    except MemoryError:
        raise InputError(
            f"There is not enough memory to read {name}. Simplify its outlines, or run each "
            "region on its own."
        ) from None


def _check(spec: Spec) -> None:
    if spec.contiguity == "strict" and spec.snap:
        raise InputError(
            f"{option('contiguity', 'strict')} mends no gaps. Leave it or {option('snap')} out.",
            field="snap",
        )
    if spec.on and not (spec.join or spec.gather):
        raise InputError(
            f"{option('on')} names the ids in a table: give {option('join')} or "
            f"{option('gather')} too.",
            field="on",
        )


def _prepared(
    spec: Spec, preparation: Preparation, units: Territory, graph: GraphFile | None
) -> Territory:
    """Join, gather, choose the units, derive, and find the neighbours."""
    units = preparation.joined(units)
    added = removed = pairs.distinct([])
    if spec.links is not None:
        added, removed, said = read_links(units, spec.links, spec.encoding)
        units = replace(units, notes=(*units.notes, *said))
    territory = _chosen(spec, preparation, units, graph)
    if spec.links is not None and len(territory) < len(units):
        row = pd.Index(territory.ids).get_indexer(units.ids)
        added, removed = (
            pairs.distinct(row[ends][(row[ends] >= 0).all(axis=1)]) for ends in (added, removed)
        )
    return _connected(spec, preparation.derived(preparation.gathered(territory)), added, removed)


def _chosen(
    spec: Spec, preparation: Preparation, units: Territory, graph: GraphFile | None
) -> Territory:
    """The units that `where` keeps, measured as a layer of their own unless a graph is given."""
    early = preparation.gathers_first(units)
    if graph is not None or spec.weights is not None:
        whole = _measured(spec, units, graph)
        return preparation.chosen(preparation.gathered(whole) if early else whole)
    if early:
        whole = _measured(spec, units, None) if preparation.gathers_by_place else units
        done = preparation.gathered(whole)
        notes = (*units.notes, *done.notes[len(whole.notes) :])
        units = replace(units, table=done.table, notes=notes)
    return _measured(spec, preparation.chosen(units), None)


def _measured(spec: Spec, units: Territory, graph: GraphFile | None) -> Territory:
    """With areas and borders, and the adjacencies of the input."""
    if graph is not None:
        territory = with_graph(units, graph, crs=spec.crs)
    else:
        from districting.territory.geometry.polygons import with_geometry

        territory = with_geometry(
            units,
            units.geometry,
            crs=spec.crs,
            rule=spec.contiguity,
            snap=spec.snap,
            cross_streets=spec.islands == "bridge",
        )
    if spec.weights is None:
        return territory
    return with_weights(territory, cast(WeightsSource, spec.weights), spec.encoding)


def _connected(spec: Spec, territory: Territory, added: Ints, removed: Ints) -> Territory:
    """With the adjacencies as water, links, barriers and islands change them."""
    water, islands = spec.water, spec.islands
    territory = with_water_noted(territory) if water is None else with_water(territory, water)
    if spec.links is not None:
        territory = with_links(territory, added, removed)
    if not spec.barriers:
        return with_islands(territory, islands, removed)
    from districting.territory.graphs.barriers import with_barriers

    return with_barriers(territory, list(spec.barriers), islands, added, removed, spec.encoding)


def fingerprint(territory: Territory) -> str:
    """A hash of what was read, whichever file it came from."""
    digest = hashlib.sha256("\0".join([*territory.table.columns, *territory.ids]).encode())
    for _, values in territory.table.items():
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufb":
            digest.update(values.to_numpy(dtype=np.float64).tobytes())
        else:
            digest.update("\0".join(map(str, values.tolist())).encode(errors="replace"))
    if territory.packed_geometry is not None:
        digest.update(territory.packed_geometry.coordinates().data)
    for array in (territory.edges, territory.edge_weight):
        digest.update(b"" if array is None else array.tobytes())
    return digest.hexdigest()
