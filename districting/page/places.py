"""Columns that gather the units into places, such as counties, which an edit can move whole."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Ints
from districting.page.attributes import cell_texts
from districting.territory.core import Territory

_MOST_COLUMNS = 12
_MOST_VALUES = 400_000
# How much more often than by chance neighbours must agree. Counts agree a little by themselves.
_LEAST_COHESION = {"text": 0.15, "number": 0.5}
# Small places agree with few of their neighbours, but are mostly in one piece.
_MOST_PIECES_PER_PLACE = 1.2


def places(territory: Territory, skip: set[str]) -> list[dict[str, Any]]:
    """Each column's name, and each unit's place from 0, or -1 for a blank."""
    found: dict[bytes, dict[str, Any]] = {}
    for name, codes in _candidates(territory, {*skip, territory.id_column}):
        found.setdefault(codes.tobytes(), {"name": name, "of": codes})
        if len(found) >= min(_MOST_COLUMNS, _MOST_VALUES // len(territory)):
            break
    return list(found.values())


def _candidates(territory: Territory, skip: set[str]) -> Iterator[tuple[str, Ints]]:
    for name, values in territory.table.items():
        kind = "number" if values.dtype.kind in "iuf" else "text"
        if kind == "text":
            values = cell_texts(values).replace("", None)
        codes = pd.factorize(values)[0]
        cohesion = 0.0 if str(name) in skip else _cohesion(codes, territory.edges)
        if cohesion >= _LEAST_COHESION[kind] or (
            cohesion >= _LEAST_COHESION["text"] and _are_whole(codes, territory.edges)
        ):
            yield str(name), codes


def _are_whole(codes: Ints, edges: Ints) -> bool:
    piece = pairs.components(len(codes), edges[codes[edges[:, 0]] == codes[edges[:, 1]]])
    return bool(len(np.unique(piece[codes >= 0])) <= _MOST_PIECES_PER_PLACE * (codes.max() + 1))


def _cohesion(codes: Ints, edges: Ints) -> float:
    """Cohen's kappa between the two ends of the edges, where neither is blank."""
    ends = codes[edges]
    ends = ends[(ends >= 0).all(axis=1)]
    if len(ends) == 0:
        return 0.0
    chance = ((np.bincount(ends.ravel()) / ends.size) ** 2).sum()
    return float(((ends[:, 0] == ends[:, 1]).mean() - chance) / (1 - chance or np.inf))
