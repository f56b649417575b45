"""Which columns of a router's table hold the units, and which the zones."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.errors import InputError, listing
from districting.files.tables import Table, match_ids
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory

# The zone of each word, or -1.
FindZones = Callable[[Texts], Ints]

# What a column of costs is called, with the likeliest first.
COST_WORDS = (
    "cost",
    "mins?|minutes?|(travel|drive|walk)?time|duration|secs?|seconds?|hours?",
    "dist|distance|length|km|kilomet(er|re)s?|met(er|re)s?|miles?",
)
INDEX = "(index)"
# Programs number their rows under these headings, and such numbers look like ids.
_ROW_NUMBERS = "oid|objectid|fid|index|idx|row|seq|unnamed"
# More headings than this that name zones or units are a matrix's, and no keys stand under them.
_FEW = 4
_BETWEEN = re.compile(r"(\s+[-–]\s+|\s*(?:->|→)\s*)")


class Layout(NamedTuple):
    """Each row's unit and zone, or -1. In a matrix, one of the two is each column's instead."""

    pairs: int
    units: Ints
    zones: Ints
    unit_column: str | None
    zone_column: str | None

    @property
    def keys(self) -> list[str]:
        return [title for title in (self.unit_column, self.zone_column) if title]


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    return [word for word in re.split(r"[\W_\d]+", spaced) if word]


def says(heading: str, words: str) -> bool:
    return any(re.fullmatch(words, word) for word in words_of(heading))


def find_layout(
    territory: Territory, table: Table, find: FindZones, notes: list[Note]
) -> tuple[Table, Layout]:
    """The likeliest reading, and the table with any column of whole pairs parted in two."""
    headings = listing(table.frame.columns)
    table, whole = _with_pairs_parted(territory, table, find)
    # Costs may look like ids. But `dist` may be a district, where no other column is.
    for unlikely in ("|".join((*COST_WORDS, "rank")), "rank"):
        layouts = list(_layouts(territory, table, find, unlikely))
        if most := max((each.pairs for each in layouts), default=0):
            break
    else:
        raise InputError(
            f"{table.name} pairs no unit with a zone. It needs a column of ids such as "
            f"{territory.ids[0]} ({territory.id_column}; {option('id')} chooses another), and the "
            f"names in {option('zone_table')} in a column or as headings. It has: {headings}."
        )

    def likelihood(layout: Layout) -> tuple[int, int]:
        numbered = sum(says(key, _ROW_NUMBERS) or _is_unnamed(key) for key in layout.keys)
        named = sum(says(key, "name") for key in layout.keys)
        # Row numbers never miss an id, so a column of true ids need not give as many pairs.
        return (named - numbered if layout.pairs >= 0.75 * most else -9), layout.pairs

    best = max(layouts, key=likelihood)
    rivals = [each for each in layouts if each.pairs >= 0.9 * best.pairs and _differ(each, best)]
    if rivals or any(says(key, "oid|objectid|fid") for key in best.keys):
        others = [whole.get(key, key) for each in rivals for key in each.keys]
        others = [key for key in others if key not in [whole.get(k, k) for k in best.keys]]
        remedy = "put the units in the first column, and the zones after them"
        if others:
            remedy = f"remove the wrong column; {listing(dict.fromkeys(others))} would also fit"
        elif not rivals:
            remedy = "add the units' ids and the zones' names: these may be mere row numbers"
        units, zones = (title or "the headings" for title in (best.unit_column, best.zone_column))
        message = f"{table.name}: took the units from {units} and the zones from {zones}."
        notes.append(Note("distances", f"{message} If that is wrong, {remedy}."))
    spare = {*whole, *whole.values()} - {*best.keys} if len(best.keys) == 2 else ()
    return replace(table, frame=table.frame.drop(columns=list(spare))), best


def _is_unnamed(title: str) -> bool:
    return bool(re.fullmatch(r"\(column \d+\)", title))


def _differ(one: Layout, other: Layout) -> bool:
    """Whether some row would stand for another pair."""
    if [title is None for title in one[3:]] != [title is None for title in other[3:]]:
        return True
    sides = ((one.units, other.units), (one.zones, other.zones))
    return any(((a != b) & (a >= 0) & (b >= 0)).any() for a, b in sides)


def _with_pairs_parted(
    territory: Territory, table: Table, find: FindZones
) -> tuple[Table, dict[str, str]]:
    """ArcGIS writes `origin - destination` in one cell. Also gives each new column's source."""
    halves, whole = {}, {}
    for title in table.frame.columns[: 4 * _FEW]:
        cells = table.frame[title].to_numpy(dtype=object)
        if not all(map(_BETWEEN.search, cells[:20])):
            continue
        parts = [_BETWEEN.split(cell, maxsplit=_FEW) for cell in cells]
        sides, score = np.full((2, len(cells)), "", dtype=object), np.full(len(cells), -1)
        # A name may hold the dash too, so each row is cut where its halves are best known.
        for cut in range(1, max(map(len, parts)), 2):
            tried = np.array([("".join(p[:cut]), "".join(p[cut + 1 :])) for p in parts], object).T
            known = sum(np.maximum(*_matches(territory, side, find)) >= 0 for side in tried)
            sides, score = np.where(known > score, tried, sides), np.maximum(known, score)
        for word, side in zip(("origin", "destination"), sides, strict=True):
            halves[f"{title} ({word})"], whole[f"{title} ({word})"] = side, title
    parted = pd.DataFrame(halves, table.frame.index, dtype=object)
    return replace(table, frame=pd.concat([parted, table.frame], axis=1)) if whole else table, whole


def _matches(territory: Territory, cells: Texts, find: FindZones) -> tuple[Ints, Ints]:
    row, distinct = pd.factorize(cells)
    return match_ids(territory.ids, distinct)[row], find(distinct)[row]


def _layouts(territory: Territory, table: Table, find: FindZones, skip: str) -> Iterator[Layout]:
    """Each way to read the table, but by columns whose headings have a word of `skip`."""
    titles = table.frame.columns.to_numpy(dtype=object)
    title_units, title_zones = match_ids(territory.ids, titles), find(titles)
    named = (title_units >= 0) | (title_zones >= 0)
    keys = list(titles[~named] if named.sum() > _FEW and not named.all() else titles[: 2 * _FEW])
    keys += [title for title in titles if title not in keys and says(title, "name|id")][:_FEW]
    units, zones = {}, {}
    for key in keys:
        if not says(key, skip):
            cells = table.frame[key].to_numpy(dtype=object)
            units[key], zones[key] = _matches(territory, cells, find)

    def distinct(found: Ints) -> int:
        return len(pd.unique(found[found >= 0]))

    for key in units if table.has_header else ():
        own_zones, own_units = (np.where(titles == key, -1, t) for t in (title_zones, title_units))
        yield Layout(distinct(units[key]) * distinct(own_zones), units[key], own_zones, key, None)
        yield Layout(distinct(zones[key]) * distinct(own_units), own_units, zones[key], None, key)
    for one, other in permutations(units, 2):
        both = (units[one] >= 0) & (zones[other] >= 0)
        pairs = distinct(zones[other][both].astype(np.int64) * len(territory) + units[one][both])
        yield Layout(pairs, units[one], zones[other], one, other)
