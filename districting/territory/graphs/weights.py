"""The user's own graph in place of the layer's, matched to the units by what names them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Ints, Texts
from districting.errors import InputError, concerning, listing
from districting.files.cells import as_texts
from districting.files.graphs import GraphFile, read_neighbour_list, read_weights
from districting.files.names import find_name
from districting.files.tables import match_ids
from districting.naming import option
from districting.notes import Note
from districting.spec.keywords import Neighbours
from districting.territory.core import Territory, with_edges

WeightsSource: TypeAlias = str | os.PathLike[str] | Neighbours

# Shares of agreement with the layer's own adjacencies: rows that were reordered fall below the
# first, and a matching above the second is beyond doubt.
_PLAUSIBLE, _CONFIRMED = 0.5, 0.9
# In a layer smaller than this, agreement says little.
_FEW_UNITS = 9


class _Matching(NamedTuple):
    by: str
    by_position: bool
    # The row of each of the graph's nodes; -1 for a row that reading left out.
    rows: Ints
    edges: Ints
    agreement: float


@concerning("weights")
def with_weights(territory: Territory, weights: WeightsSource, encoding: str | None) -> Territory:
    name, graph = _loaded(weights, encoding)
    keys = graph.nodes["id"].to_numpy(dtype=object)
    left_out = {unit for note in territory.notes for unit in note.units} - set(territory.ids)
    wanted = np.array([key not in left_out for key in keys], dtype=bool)
    if (count := graph.about["count"] - (~wanted).sum()) != len(territory):
        raise InputError(
            f"{name} is for {count:,} units, but {territory.name} has "
            f"{len(territory):,}. Build the weights from this layer."
        )
    kept = wanted[graph.edges].all(axis=1)
    found = []
    for by, by_position, labels in _labellings(territory, graph):
        rows = np.full(len(keys), -1)
        rows[wanted] = match_ids(labels, keys[wanted])
        if (rows[wanted] >= 0).all() and len(np.unique(rows[wanted])) == wanted.sum():
            edges = pairs.distinct(rows[graph.edges[kept]])
            found.append(_Matching(by, by_position, rows, edges, _agreement(territory, edges)))
    if not found:
        unknown = keys[wanted][match_ids(territory.ids, keys[wanted]) < 0]
        raise InputError(
            f"{name} names units that are not in {territory.id_column}: "
            f"{listing(unknown) or 'one is there twice'}. Give its id column with {option('id')}."
        )
    best, doubt = _surest(territory, found, name)
    note = Note("weights", f"Adjacencies are those of {name}, matched by {best.by}.{doubt}")
    territory = with_edges(territory, best.edges, *graph.notes, note)
    if (weight := graph.values.get("weight")) is not None:
        weight = pairs.sums(pairs.grouped(best.rows[graph.edges[kept]])[1], weight[kept])
    return replace(territory, edge_weight=weight)


def _loaded(weights: WeightsSource, encoding: str | None) -> tuple[str, GraphFile]:
    if not isinstance(weights, str | os.PathLike):
        if not hasattr(weights, "neighbors"):
            kind = type(weights).__name__
            raise InputError(f"Weights are a file or a libpysal graph, not a {kind}.")
        if not isinstance(weights.neighbors, Mapping):
            raise InputError("Weights are a libpysal graph: convert with Graph.from_networkx.")
        return "the weights", _from_lists(weights.neighbors, "the weights")
    path = Path(weights).expanduser()
    if (lists := read_neighbour_list(path, encoding)) is None:
        return path.name, read_weights(path, encoding)
    return path.name, _from_lists(lists, path.name)


def _from_lists(lists: Mapping[Any, Sequence[Any]], name: str) -> GraphFile:
    row_of = {unit: row for row, unit in enumerate(lists)}
    try:
        listed = [(row_of[one], row_of[other]) for one in lists for other in lists[one]]
    except KeyError as error:
        raise InputError(
            f"In {name}, the neighbour {error.args[0]} has no entry of its own. Add one."
        ) from None
    arcs = np.unique(np.array(listed, dtype=np.int64).reshape(-1, 2), axis=0)
    edges, edge = pairs.grouped(arcs[arcs[:, 0] != arcs[:, 1]])
    ids, notes = as_texts(row_of), []
    if len(one_way := edges[np.bincount(edge) == 1]):
        named = listing(f"{one} – {other}" for one, other in ids[one_way])
        notes.append(Note("one-way", f"Listed one way in {name}, and taken both ways: {named}."))
    about = {"id": None, "count": len(ids)}
    return GraphFile(pd.DataFrame({"id": ids}), edges, about=about, notes=notes)


def _labellings(territory: Territory, graph: GraphFile) -> Iterator[tuple[str, bool, Texts]]:
    """What the graph may call the units, and whether that is only their position."""
    count, index = len(territory), territory.index
    if column := find_name(graph.about["id"] or "", territory.table.columns):
        labels = as_texts(territory.table[column])
        yield column, False, labels
        # The file says what its ids are, so nothing else is tried unless that is untrue.
        if np.isin(graph.nodes["id"].to_numpy(dtype=str), labels.astype(str)).all():
            return
    if territory.id_column in territory.table:
        yield territory.id_column, False, territory.ids
    # An index that counts the rows may have been reset since the graph was built.
    if index is not None and index.is_unique and not index.equals(pd.RangeIndex(count)):
        yield "the frame's index", False, as_texts(index.tolist())
    for first in (0, 1):
        yield f"row number from {first}", True, as_texts(range(first, first + count))


def _agreement(territory: Territory, edges: Ints) -> float:
    """The share of the smaller graph that is in the other; NaN if either has no edge."""
    smaller = min(len(edges), len(territory.edges))
    return pairs.among(edges, territory.edges).sum() / smaller if smaller else np.nan


def _surest(territory: Territory, found: list[_Matching], name: str) -> tuple[_Matching, str]:
    """The first matching, unless the layer's own adjacencies prove another; and any doubt."""
    first = found[0]
    rivals = [each for each in found if not np.array_equal(each.edges, first.edges)]
    best = max([first, *rivals], key=lambda each: each.agreement)
    if best.agreement >= _CONFIRMED and len(territory) >= _FEW_UNITS:
        return best, ""
    if first.by_position:
        share = f"only {first.agreement:.0%} of its links agree with the layer's own adjacencies"
        if first.agreement < _PLAUSIBLE and len(territory) >= _FEW_UNITS:
            raise InputError(
                f"By {first.by}, which is all that matches {name} to {territory.name}, {share}. "
                "The rows may be in another order. Name the column that holds its ids with "
                f"{option('id')}, adding one if there is none."
            )
        doubt = f" Check that the rows are in its order: {share}."
        return first, doubt if first.agreement < _CONFIRMED else ""
    named = [each for each in [first, *rivals] if not each.by_position]
    best = max(named, key=lambda each: each.agreement)
    others = [each for each in named if each is not best]
    if others and not best.agreement >= _PLAUSIBLE > max(each.agreement for each in others):
        raise InputError(
            f"The ids of {name} fit both {best.by} and {others[0].by}, which order the units "
            f"differently. Make them the same, as with set_index({territory.id_column!r})."
        )
    others = [each for each in [first, *rivals] if each.agreement > best.agreement]
    return best, f" By {others[0].by} it would fit the layer better: check it." if others else ""
