"""`where`: a territory of only some of the units."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Bools
from districting.errors import concerning
from districting.files.fields import STORED_AS, StoredAs, stored_as
from districting.files.names import find_name
from districting.notes import Note, without_units
from districting.territory.attributes.conditions import Condition, meeting
from districting.territory.columns import column_name, numbers
from districting.territory.core import Territory


@concerning("where")
def chosen_units(territory: Territory, conditions: list[Condition], notes: list[Note]) -> Bools:
    if not find_name(territory.id_column, territory.table.columns):
        numbered = territory.table.assign(**{territory.id_column: territory.ids})
        territory = replace(territory, table=numbered)
    conditions = [replace(each, column=column_name(territory, each.column)) for each in conditions]

    def values(name: str) -> Any:
        return numbers(territory, name, negative=True, blanks=True)

    return meeting(conditions, territory.table, values, "unit", territory.name, notes)


def subset(territory: Territory, kept: Bools) -> Territory:
    """The units keep their ids, and their labels in the index of the frame that was read."""
    row, changes = np.cumsum(kept) - 1, dict[str, Any]()
    for name in ("ids", "xy", "area", "perimeter", "outer", "water"):
        if (values := getattr(territory, name)) is not None:
            changes[name] = values[kept]
    for name in ("table", "geometry", "shapes"):
        if (values := getattr(territory, name)) is not None:
            changes[name] = values[kept].reset_index(drop=True)
    for name, *measures in (
        ("edges", "border", "edge_weight"),
        ("seams", "seam_border"),
        ("bridges",),
    ):
        links = getattr(territory, name)
        inside = kept[links].all(axis=1)
        changes[name] = row[links[inside]].astype(links.dtype)
        for measure in measures:
            if (values := getattr(territory, measure)) is not None:
                changes[measure] = values[inside]
    if territory.outer is not None:
        cut = territory.edges[~kept[territory.edges].all(axis=1)]
        changes["outer"] |= np.isin(np.flatnonzero(kept), cut)
    if (stored := stored_as(territory.table)).feature_ids is not None:
        changes["table"].attrs[STORED_AS] = StoredAs(stored.types, stored.feature_ids[kept])
    index = pd.RangeIndex(len(kept)) if territory.index is None else territory.index
    gone = set(territory.ids[~kept]) - set(territory.ids[kept])
    notes = tuple(own for note in territory.notes for own in without_units(note, gone))
    return replace(territory, index=index[kept], notes=notes, **changes)
