"""The costs in a router's table, long or wide."""

import os
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Bools, Floats, Ints, Texts
from districting.errors import InputError, concerning, listing
from districting.files.cells import no_data_codes
from districting.files.sources.archives import Wanted, opened
from districting.files.tables import Table, match_ids, read_table
from districting.files.tables.reading import table_of, tables_among
from districting.naming import counted, option
from districting.notes import Note
from districting.routing import limits
from districting.routing.cost_layout import (
    COST_WORDS,
    INDEX,
    FindZones,
    Layout,
    find_layout,
    says,
    words_of,
)
from districting.territory.core import Territory

UNNAMED_UNIT = "table units"
_UNITS = {
    "min": "min|mins|minutes?",
    "s": "s|secs?|seconds?",
    "h": "h|hours?",
    "km": "km|kilomet(er|re)s?",
    "m": "m|met(er|re)s?",
    "mi": "mi|miles?",
}
_NO_ROUTE = re.compile(
    r"[+-]?(inf|infinity|∞)|unreach(able|ed)|(no|not)[ _]?(route|path|found|reachable)([ _]found)?"
    r"|zero_results|<null>|\\n",
    re.IGNORECASE,
)
# What is written for no route where a cell must hold a number. OSRM's is in tenths.
_HUGE = [
    *(10.0**digits - less for digits in range(3, 16) for less in (0, 0.01, 0.1, 1)),
    *(2.0**bits - 1 for bits in (15, 16, 31, 32, 63)),
    (2**31 - 1) / 10,
]


class Costs(NamedTuple):
    # Units × zones; infinite for a pair that the table lacks.
    values: Floats
    unit: str


@concerning("distances")
def read_costs(
    territory: Territory,
    source: Any,
    names: Texts,
    by_name: FindZones,
    notes: list[Note],
    homes: Ints | None = None,
) -> Costs:
    """`homes` has each zone's home unit, or -1. Their ids may stand for the zones' names."""
    home_ids = territory.ids[homes] if homes is not None and (homes >= 0).all() else None

    def find(words: Texts) -> Ints:
        named = by_name(words)
        if home_ids is None:
            return named
        homed = match_ids(home_ids, words)
        by_names, by_homes = (len(set(zones[zones >= 0])) for zones in (named, homed))
        # A table between units has a unit 1, which is not the zone 1.
        of_units = (match_ids(territory.ids, words[named < 0]) >= 0).sum() > (named < 0).sum() / 2
        return homed if (by_homes, of_units) > (by_names, False) else named

    said: list[Note] = []
    table, layout = find_layout(territory, _read(source, header=True), find, said)
    if len(layout.keys) == 2 and not isinstance(source, pd.DataFrame):
        one, other = (
            np.array([re.sub(r" \(column \d+\)$", "", title)], dtype=object)
            for title in layout.keys
        )
        if match_ids(territory.ids, one)[0] >= 0 and find(other)[0] >= 0:
            said = []
            table, layout = find_layout(territory, _read(source, header=False), find, said)
    notes += [*table.notes, *said, *_names_or_homes(territory, table, layout, by_name, home_ids)]
    units, zones, costs, heading = _cells(table, layout, notes)
    values = np.full((len(territory), len(names)), np.inf)
    given = ~np.isnan(costs) & ~_no_route(costs, f"{heading or 'The cost'} in {table.name}", notes)
    units, zones, costs = units[given], zones[given], costs[given]
    values[units, zones] = costs
    for row in np.flatnonzero(values[units, zones] != costs)[:1]:
        raise InputError(
            f"{table.name} has several costs between {territory.ids[units[row]]} and "
            f"{names[zones[row]]}: {costs[row]:g} and {values[units[row], zones[row]]:g}. Keep one."
        )
    if (absent := np.isinf(values).all(axis=0)).any():
        raise InputError(
            f"{table.name} has no cost for the zones {listing(names[absent])}. "
            f"Give them the names that they have in {option('zone_table')}."
        )
    if (free := values == 0).sum() > len(names):
        message = (
            f"{table.name}: {free.sum():,} pairs cost 0, which is more than one for each home. If "
            "0 stands for no route, leave those cells blank."
        )
        notes.append(Note("distances", message))
    return Costs(values, _unit(heading))


def _read(source: Any, *, header: bool) -> Table:
    if isinstance(source, pd.DataFrame):
        # The index of a matrix holds its keys, whether or not it has a name.
        keyed = source.index.names == [None] and not isinstance(source.index, pd.RangeIndex)
        return read_table(source.rename_axis(INDEX) if keyed else source)
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"{option('distances')} takes a file or a DataFrame, not a {kind}.")
    with opened(source, Wanted("table", tables_among)) as found:
        remedy = "Keep only the rows of these units and zones, or write it as a matrix."
        limits.check_size(found.file, limits.MOST_TABLE_BYTES, remedy)
        return table_of(found, encoding=None, header=header)


def _names_or_homes(
    territory: Territory, table: Table, layout: Layout, by_name: FindZones, home_ids: Texts | None
) -> list[Note]:
    """A note where the words that stand for zones could be either their names or units' ids."""
    column = layout.zone_column
    words = table.column(column) if column else table.frame.columns.to_numpy(dtype=object)
    words, first = np.unique(words, return_index=True)
    taken, named = layout.zones[first], by_name(words)
    is_unit = match_ids(territory.ids, words) >= 0
    homed = np.full(len(words), -1) if home_ids is None else match_ids(home_ids, words)
    if not is_unit[named >= 0].any() or np.array_equal(named, homed):
        return []
    where = f"{table.name}: took {listing(words[taken >= 0])} in {column or 'the headings'} for the"
    if (taken != named).any():
        remedy = "If they are the zones' names, keep only the zones in the table."
        return [Note("distances", f"{where} ids of the zones' home units. {remedy}")]
    if is_unit[named < 0].any() or (homed >= 0).sum() > taken.max():
        remedy = f"If they are units, name the zones in words in {option('zone_table')}, and give"
        return [Note("distances", f"{where} zones' names. {remedy} each its unit under home.")]
    return []


def _cells(table: Table, layout: Layout, notes: list[Note]) -> tuple[Ints, Ints, Floats, str]:
    """The unit, zone and cost of each cell that counts, and the heading of the costs."""
    titles = table.frame.columns.to_numpy(dtype=object)
    sides = (
        (layout.unit_column, layout.units, "units"),
        (layout.zone_column, layout.zones, "zones"),
    )
    for column, found, what in sides:
        words = table.column(column) if column else titles
        strange = pd.unique(words[(found < 0) & ~pd.Index(words).isin(layout.keys)])
        if len(strange):
            message = f"{table.name}: ignored {listing(strange)}, which are not among the {what}."
            notes.append(Note("distances", message))
    if layout.unit_column and layout.zone_column:
        rows = (layout.units >= 0) & (layout.zones >= 0)
        heading = _cost_column(table, layout, notes)
        return layout.units[rows], layout.zones[rows], _numbers(table, heading, rows), heading
    down, across = layout[1:3] if layout.unit_column else layout[2:0:-1]
    rows, columns = down >= 0, across >= 0
    costs = np.concatenate([_numbers(table, title, rows) for title in titles[columns]])
    down, across = np.tile(down[rows], columns.sum()), np.repeat(across[columns], rows.sum())
    return (down, across, costs, "") if layout.unit_column else (across, down, costs, "")


def _numbers(table: Table, title: str, rows: Any) -> Floats:
    cells = table.frame.loc[rows, [title]]
    worded = [cell for cell in cells[title].unique() if _NO_ROUTE.fullmatch(cell)]
    blanked = Table(table.name, cells.mask(cells.isin(worded), ""), mark=table.mark)
    return blanked.numbers(title, blanks=True, negative=True, codes=True)


def _no_route(costs: Floats, what: str, notes: list[Note]) -> Bools:
    """Where a number is a code: any below 0, and a round one far above all the others."""
    below = np.unique(costs[costs < 0])
    if len(below) > 3 or (len(below) and not (costs >= 0).any()):
        raise InputError(
            f"{what} is negative: {listing(f'{cost:g}' for cost in below)}. Give costs of 0 or "
            "more, and a blank where there is no route."
        )
    coded, huge = (costs < 0) | no_data_codes(costs), np.isin(costs, _HUGE) | (costs > 1e15)
    if (rest := costs[~coded & ~huge & (costs > 0)]).size:
        coded |= huge & (costs > np.where(costs % 10 == 0, 10, 3) * rest.max())
    if coded.any():
        message = (
            f"{what}: took {listing(f'{cost:.12g}' for cost in np.unique(costs[coded]))} to mean "
            f"no route, in {counted(coded.sum(), 'pair')}. If there is one, write its cost as a "
            "number of 0 or more that is not round."
        )
        notes.append(Note("distances", message))
    return coded


def _cost_column(table: Table, layout: Layout, notes: list[Note]) -> str:
    rest = [title for title in table.frame.columns if title not in (*layout.keys, INDEX)]
    if len(rest) == 1:
        return rest[0]
    if exact := next((title for title in rest if title.lower() == "cost"), None):
        return exact
    # These are the length of a drawn line and the hour of a trip, not what the trip costs.
    likely = [title for title in rest if not says(title, "shape|departure|arrival|start|end")]
    for words in COST_WORDS:
        found = [title for title in likely if says(title, words)]
        found = [title for title in found if says(title, "total")] or found
        if len(found) == 1:
            message = f"{table.name}: travel is measured by {found[0]}. A column named cost wins."
            notes.append(Note("distances", message))
            return found[0]
        if found:
            break
    raise InputError(
        f"{table.name} needs one column of costs beside {layout.unit_column} and "
        f"{layout.zone_column}, and has {listing(rest) or 'none'}. Name the one to use cost."
    )


def _unit(heading: str) -> str:
    words = words_of(heading)
    # In min_distance, min is the least.
    words = words[1:] if len(words) > 1 and words[0] == "min" else words
    units = (key for word in reversed(words) for key in _UNITS if re.fullmatch(_UNITS[key], word))
    return next(units, UNNAMED_UNIT)
