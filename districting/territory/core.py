"""The immutable territory that every later stage reads."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from districting import pairs
from districting.arrays import Bools, Floats, Ints, Texts
from districting.files.cells import as_texts
from districting.notes import Note
from districting.spec import Spec

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    from libpysal.graph import Graph

    from districting.territory.packed import Packed

_NAME_COLUMN = re.compile(r"(?<!zone_)name|^nom|label|title", re.IGNORECASE)


def _no_pairs() -> Ints:
    return np.empty((0, 2), dtype=np.int32)


class TableMatch(NamedTuple):
    """How a table to join or to gather met the units, before `where` chose among those."""

    # "join" or "gather", the table's name, its column of ids, and the units' that it matches.
    option: str
    table: str
    key: str
    column: str
    rows: int
    matched_rows: int
    matched_units: int


Class = TypeVar("Class", bound=type)


def _taking_series(cls: Class) -> Class:
    """Lets the constructor and `replace` be given `geometry` and `shapes`, as they are read."""
    made: Callable[..., None] = vars(cls)["__init__"]

    @wraps(made)
    def init(self: Any, *given: Any, **named: Any) -> None:
        for name in named.keys() & {"geometry", "shapes"}:
            named[f"packed_{name}"] = named.pop(name)
        made(self, *given, **named)
        for name in ("packed_geometry", "packed_shapes"):
            if hasattr(series := vars(self)[name], "geom_type"):
                from districting.territory.packed import Packed

                vars(self)[name] = Packed(series)

    cls.__init__ = init  # type: ignore[misc]
    return cls


@_taking_series
@dataclass(frozen=True, eq=False, repr=False)
class Territory:
    """Units in input order and the graph that joins them. Lengths are in metres."""

    ids: Texts
    id_column: str
    # The input's attributes and any joined ones: no geometry, a RangeIndex.
    table: pd.DataFrame
    # Each adjacency once, as int32 row numbers (i, j) with i < j, sorted. Bridges are included.
    edges: Ints
    # Per edge: the shared border's length (0 for a bridge or corner), and a graph file's weight.
    border: Floats | None = None
    edge_weight: Floats | None = None
    # Pairs that share a border but are not edges (a removed link); perimeters need them.
    seams: Ints = field(default_factory=_no_pairs)
    seam_border: Floats = field(default_factory=lambda: np.empty(0))
    # Per unit: centroid, area, perimeter, and whether it touches the territory's outside.
    xy: Floats | None = None
    area: Floats | None = None
    perimeter: Floats | None = None
    outer: Bools | None = None
    # `geometry` and `shapes`. What must work on a state's blocks takes them from here, in parts.
    packed_geometry: Packed | None = None
    packed_shapes: Packed | None = None
    # The edges that were added to join islands.
    bridges: Ints = field(default_factory=_no_pairs)
    notes: tuple[Note, ...] = ()
    # The input's file name, without its folder, and a hash of its content.
    name: str = "units"
    fingerprint: str = ""
    # The options that it was read with, if it was read and not loaded with a run.
    request: Spec | None = None
    # The index of the frame that was read, one label per unit; None for a file.
    index: pd.Index | None = None
    # The units that `water` named. Each is linked to one neighbour, and so joins no others.
    water: Bools | None = None
    # The column that `name` chose, for what the units are called.
    name_column: str | None = None
    # The tables that were matched by id, if it was read and not loaded with a run.
    matches: tuple[TableMatch, ...] = ()

    @property
    def geometry(self) -> gpd.GeoSeries | None:
        """The input's own geometry in its own CRS, repaired where it was invalid."""
        return None if self.packed_geometry is None else self.packed_geometry.series

    @property
    def shapes(self) -> gpd.GeoSeries | None:
        """Valid polygons in the metric CRS of `xy`; for a point layer, its Voronoi cells."""
        return None if self.packed_shapes is None else self.packed_shapes.series

    @cached_property
    def unit_names(self) -> Texts:
        """What each unit is called on pages and in reports.

        That is its `name_column`, or else a column that seems to hold names, or else its id.
        """
        if self.name_column in self.table:
            names = as_texts(self.table[self.name_column])
        else:
            names = next(self._likely_names(), self.ids)
        return np.where(names == "", self.ids, names)

    def _likely_names(self) -> Iterator[Texts]:
        for column in filter(_NAME_COLUMN.search, self.table.columns):
            if column != self.id_column and self.table[column].dtype.kind not in "biuf":
                names = as_texts(self.table[column])
                # A county's name on each of its blocks tells none of them apart.
                if len(set(names)) > len(names) / 4:
                    yield names

    @cached_property
    def graph(self) -> Graph:
        """The adjacencies by id, in the units' order. Weights are 1, or the input's own."""
        import pandas as pd
        from libpysal.graph import Graph

        weight = np.ones(len(self.edges)) if self.edge_weight is None else self.edge_weight
        # libpysal wants a unit with no neighbour linked to itself, with no weight.
        alone = np.setdiff1d(np.arange(len(self)), self.edges)
        arcs = np.vstack([self.edges, self.edges[:, ::-1], np.column_stack([alone, alone])])
        weights = np.concatenate([weight, weight, np.zeros(len(alone))])
        order = np.lexsort(arcs.T[::-1])
        index = pd.MultiIndex([self.ids, self.ids], arcs[order].T, names=["focal", "neighbor"])
        return Graph(pd.Series(weights[order], index, name="weight"), is_sorted=True)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Territory {self.name}: {len(self):,} units, {len(self.edges):,} adjacencies>"


def with_edges(territory: Territory, edges: Ints, *notes: Note) -> Territory:
    """Other edges. A border that is no longer an edge becomes a seam, and the reverse."""
    changes: dict[str, Any] = {"edges": edges, "notes": (*territory.notes, *notes)}
    if territory.edge_weight is not None:
        usual = float(np.median(territory.edge_weight)) if len(territory.edges) else 1.0
        changes["edge_weight"] = pairs.values_at(
            edges, territory.edges, territory.edge_weight, usual
        )
    if territory.border is not None:
        known, group = pairs.grouped(np.vstack([territory.edges, territory.seams]))
        length = pairs.sums(group, np.concatenate([territory.border, territory.seam_border]))
        is_seam = ~pairs.among(known, edges) & (length > 0)
        changes["border"] = pairs.values_at(edges, known, length)
        changes |= {"seams": known[is_seam], "seam_border": length[is_seam]}
    return replace(territory, **changes)
