"""Units that are water. They belong to a zone like any other, but need not join its shores."""

import re
from dataclasses import replace
from fnmatch import translate
from typing import NamedTuple

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Bools, Ints, Texts
from districting.errors import InputError, concerning, listing
from districting.files.cells import as_texts
from districting.files.names import find_name, require_name
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.core import Territory, with_edges

_LAND_AREA = r"(aland|area_?land|land_?area)\d*"
# Columns by which publishers mark water, and the values that do. None stands for a flag.
_SIGNS = (
    (_LAND_AREA, "0"),
    (r"(is_?)?water", None),
    # The US Census numbers its water tracts 9900 to 9999.
    (r"geoid\d*", "?????99????"),
    # Japan's census areas.
    (r"hcode", "8154"),
)
_YES, _NO = ("1", "true", "t", "yes", "y"), ("", "0", "false", "f", "no", "n")


class LikelyWater(NamedTuple):
    units: Bools
    # What to add to a command to treat them as water.
    option: str


def likely_water(territory: Territory) -> LikelyWater | None:
    for pattern, value in _SIGNS:
        for column in territory.table.columns:
            if not re.fullmatch(pattern, column, re.IGNORECASE):
                continue
            texts = as_texts(territory.table[column])
            units = flagged(texts) if value is None else _matching(texts, value)
            if units is not None and units.any() and not units.all():
                rule = column if value is None else f"{column}={value}"
                return LikelyWater(units, option("water", rule))
    return None


def with_water_noted(territory: Territory) -> Territory:
    if (likely := likely_water(territory)) is None:
        return territory
    between = np.bincount(territory.edges.ravel(), minlength=len(territory)) > 1
    notes = unit_note(
        "water",
        "Seemingly water, through which a zone may join two shores",
        territory.ids[likely.units & between],
        f"{likely.option} prevents that.",
    )
    return replace(territory, notes=(*territory.notes, *notes))


@concerning("water")
def with_water(territory: Territory, rule: str) -> Territory:
    """Leave each water unit one adjacency towards the land, so that no path leads through it."""
    water = units_where(territory, rule, "water", "water")
    if water.all():
        raise InputError(f"{option('water', rule)} makes every unit water. Name only the water.")
    if not water.any():
        note = Note("water", f"{option('water', rule)} matches no unit, and changes nothing.")
        return replace(territory, notes=(*territory.notes, note))
    wet = np.logical_or(*water[territory.edges.T])
    kept = pairs.distinct(territory.edges[~wet], water_links(territory, water, wet))
    advice = "Each goes with one neighbour, and joins no others."
    notes = unit_note("water", "Taken as water", territory.ids[water], advice)
    return replace(with_edges(territory, kept, *notes), water=water)


def units_where(territory: Territory, rule: str, field: str, what: str) -> Bools:
    """`rule` is a column of yes and no, or COLUMN=VALUES."""
    if not isinstance(rule, str):
        raise InputError(f"water is text such as 'ALAND=0', not a {type(rule).__name__}.")
    name, equals, values = rule.partition("=")
    if find_name(rule, territory.table.columns):
        name, equals = rule, ""
    if name == territory.id_column:
        column, texts = name, territory.ids
    else:
        column = require_name(name.strip(), territory.table.columns, territory.name)
        texts = as_texts(territory.table[column])
    if equals or re.fullmatch(_LAND_AREA, column, re.IGNORECASE):
        return _matching(texts, values if equals else "0")
    if (flags := flagged(texts)) is None:
        raise InputError(
            f"{option(field, rule)}: {column} is not a column of yes and no. Say which values "
            f"are {what}, as in {option(field, column + '=VALUE')}. It has "
            f"{listing(pd.unique(texts), 5)}."
        )
    return flags


def flagged(texts: Texts) -> Bools | None:
    words = pd.Series(texts, dtype=object).str.lower()
    return words.isin(_YES).to_numpy() if words.isin(_YES + _NO).all() else None


def _matching(texts: Texts, values: str) -> Bools:
    """Values are parted by commas, and may hold the wildcards ? and *."""
    wanted = [values, *(value.strip() for value in values.split(","))]
    forms = "|".join(translate(value.replace("[", "[[]")) for value in wanted)
    matches = re.compile(forms, re.IGNORECASE).match
    return np.array([matches(text) is not None for text in texts], dtype=bool)


def water_links(territory: Territory, water: Bools, wet: Bools) -> Ints:
    """A forest in which each tree has one unit of land, and otherwise water.

    A unit goes with the neighbour that shares most of its attributes, so as to stay in its county
    and in its zone of an existing plan; among those, with the longest border.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    edges, alike = territory.edges[wet], np.zeros(wet.sum())
    for _, column in territory.table.items():
        texts = as_texts(column.iloc[edges.ravel()]).reshape(-1, 2)
        # Counts are zero on water and on empty land alike, which says nothing.
        if not np.isin(texts[water[edges]], _NO).all():
            alike += texts[:, 0] == texts[:, 1]
    border = np.zeros(len(edges)) if territory.border is None else territory.border[wet]
    edges = edges[np.lexsort([-border.round(3), -alike])]
    # With all land as one node, a spanning tree cannot reach it twice.
    land = len(territory)
    links, best = np.unique(pairs.keys(np.where(water[edges], edges, land)), return_index=True)
    ranks = coo_array((best + 1.0, tuple(pairs.from_keys(links).T)), shape=(land + 1, land + 1))
    return edges[minimum_spanning_tree(ranks).data.astype(np.int64) - 1]
