"""Tables with several rows for a unit, such as election returns, made into one row for each."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Bools, Floats, Ints, Texts
from districting.errors import listing
from districting.files.cells import DOUBTFUL, whole_if_so
from districting.files.tables import Table
from districting.files.tables.table import TOTAL, Merged
from districting.naming import option
from districting.notes import Note
from districting.territory.labels import one_spelling
from districting.territory.survey import is_named_as_code

_PARTIES = ("party", "party_simplified", "party_detailed", "party_code", "partei", "parti")
_CANDIDATES = ("candidate", "candidate_name", "choice")
_VOTES = ("votes", "candidatevotes", "total_votes", "vote_count", "stimmen", "voix")
_DISTRICTS = ("district", "writein", "special")
_CONTEST = re.compile(r"(office|contest|race|election)([ _]?(name|title|date))?|year|stage", re.I)
_METHOD = re.compile(r"((vot(e|ing)|ballot)[ _]?)?(mode|method)|(vote|ballot)[ _]?type", re.I)
_WAY_OF_VOTING = re.compile(
    r"election.?day|absentee|\bmail|postal|early|provisional|in.?person|advance|polling", re.I
)
_RATE = re.compile(r"%|pct|percent|share|turnout|rate$", re.IGNORECASE)
_MOST_COLUMNS = 1500


class _Layout(NamedTuple):
    # The columns whose cells name the new columns, those that fill them, and those summed over.
    categories: list[str]
    values: list[str]
    summed: list[str]
    # What each row's new column is called.
    labels: Texts


def with_keys_filled(table: Table, key: str, known: Bools) -> Table:
    """Where a unit is named once, and the rows below it are its own, name it in each of them.

    Those rows have a recurring label, such as a way of voting: beside a blank key, or in its place.
    `known` marks the rows whose key is a unit's.
    """
    frame, keys = table.frame, table.column(key)
    if 2 * known.sum() > len(keys) + 2 or pd.Series(keys[known]).duplicated().any():
        return table
    others = [name for name in frame.columns if name != key]
    below = ~known & _recurs(keys)
    method = "method" if below.any() else None
    for name in others:
        below |= (keys == "") & _recurs(table.column(name))
    if not known.any() or np.append(below[1:], False)[known].mean() < 0.75:
        return table
    above = np.maximum.accumulate(np.where(below, 0, np.arange(len(keys))))
    frame = frame.assign(**{key: np.where(below, keys[above], keys)})
    if method and not table.find(method):
        frame[method] = np.where(below, keys, "")
    message = f"In {table.name}, the rows below each {key} are taken to belong to it."
    return replace(table, frame=frame).with_note("join", message)


def _recurs(cells: Texts) -> Bools:
    codes, found = pd.factorize(cells)
    worded = np.array([re.search(r"[^\W\d]", text) is not None for text in found])
    return (worded & (np.bincount(codes) > 1))[codes]


def unfilled_groups(table: Table, columns: Iterable[str]) -> Iterator[str]:
    """A sentence on each column of labels that looks like merged cells that were saved as text."""
    for name in columns:
        start = table.frame[name].iloc[:2].tolist()
        if start[1:] != [""] or not re.search(r"[^\W\d]", start[0]):
            continue
        rows = np.flatnonzero((cells := table.column(name)) != "")
        if len(set(cells[rows])) == len(rows) > 1 and len(rows) <= len(cells) / 2:
            yield (
                f"{name} in {table.name} has each value once, with blanks below it, which stay "
                "blank. If they mean the same as above, fill them in."
            )


def varying(frame: pd.DataFrame, unit: Ints) -> list[str]:
    """The columns that hold different things for one unit, blanks aside."""
    found = []
    for name in frame.columns:
        cells = frame[name].to_numpy(dtype=object)
        own, filled = unit[cells != ""], cells[cells != ""]
        last = np.empty(unit.max() + 1, dtype=object)
        last[own] = filled
        if (last[own] != filled).any():
            found.append(name)
    return found


def contest_columns(columns: Iterable[str]) -> list[str]:
    """Those that say which election or year a row is of."""
    return list(filter(_CONTEST.fullmatch, columns))


def without_subtotals(table: Table, group: Ints, columns: list[str], *, always: bool) -> Bools:
    """The rows to add up: a group's total where one of `columns` marks it, or else all its rows.

    Unless `always`, most groups must have such a row, since Total may be a customer's name.
    """
    sizes = np.bincount(group)
    for name in columns:
        codes, found = pd.factorize(table.column(name))
        rows = np.flatnonzero(np.array([bool(TOTAL.fullmatch(text)) for text in found])[codes])
        totalled, first = np.unique(group[rows], return_index=True)
        if len(rows) and (always or len(totalled) > (sizes > 1).sum() / 2):
            kept = ~np.isin(group, totalled)
            kept[rows[first]] = True
            return kept
    return np.ones(len(group), dtype=bool)


def repeats_of_merged(cells: Texts, group: Ints) -> Bools:
    """Where a merged cell has already counted for the same group."""
    merged = np.array([type(cell) is Merged for cell in cells], dtype=bool)
    return merged & np.append(False, group[1:] == group[:-1])


def widened(table: Table, key: str, unit: Ints) -> tuple[pd.DataFrame, list[Note]] | None:
    """A row for each number in `unit`, with that as its index; None if nothing tells rows apart."""
    frame = table.frame.drop(columns=key)
    changing = varying(frame, unit)
    # One precinct's number in two counties is two precincts.
    if any(re.match("county|state$|municipality|town", name, re.I) for name in changing):
        return None
    typed = replace(table, frame=frame).typed()
    amounts = [name for name in changing if typed[name].dtype.kind in "if"]
    layout = _of_returns(table, changing, amounts) or _of_categories(table, unit, changing, amounts)
    if layout is None or not layout.values:
        return None
    column, labels = pd.factorize(layout.labels)
    apart = frame[list({*layout.categories, *layout.summed})].assign(**{"\0": unit})
    if len(labels) * len(layout.values) > _MOST_COLUMNS or apart.duplicated().any():
        return None

    constant = [name for name in frame.columns if name not in changing + layout.categories]
    constant = [name for name in constant if name not in layout.values + layout.summed]
    firsts = frame[constant].where(frame[constant] != "").groupby(unit).first()
    wide = replace(table, frame=firsts.astype(object).where(firsts.notna(), "")).typed()
    columns = {name: wide[name].to_numpy() for name in constant}
    cell = unit * len(labels) + column
    for value in layout.values:
        cells = _sums(table, value, layout, cell) if layout.summed else typed[value].set_axis(cell)
        for place, label in enumerate(labels):
            own = firsts.index * len(labels) + place
            # A party with no row in a precinct got no votes there.
            values = cells.reindex(own, fill_value=0 if layout.summed else np.nan).to_numpy()
            alone = len(layout.values) == 1 and label and not label[0].isdigit()
            name = label if alone and label not in columns else f"{value}_{label}".strip("_")
            columns[name] = whole_if_so(values) if values.dtype.kind == "f" else values
    result = pd.DataFrame(columns, index=firsts.index)
    result.attrs[DOUBTFUL] = wide.attrs.get(DOUBTFUL, [])
    new = [name for name in columns if name not in constant]
    return result, [Note("join", _description(table, layout, new, changing))]


def _description(table: Table, layout: _Layout, new: list[str], changing: list[str]) -> str:
    message = f"{table.name} has several rows for a unit, and gives {listing(new, 20)}"
    if layout.categories:
        message += f": its {listing(layout.values)} by {' and '.join(layout.categories)}"
    if summed := [
        name for name in layout.summed if name in changing and name not in layout.categories
    ]:
        message += f", added up over any {' or '.join(summed)} that differs"
    message += "."
    used = {*layout.categories, *layout.values, *layout.summed}
    if unused := [name for name in changing if name not in used]:
        message += f" Not brought: {listing(unused)}."
    for name in [name for name in contest_columns(table.frame) if name in layout.categories][:1]:
        choice = option("where", f"{name}={next(filter(None, table.column(name)))}")
        message += f" {choice} reads only that one."
    return message


def _of_returns(table: Table, changing: list[str], amounts: list[str]) -> _Layout | None:
    """A row for each party or candidate, or for each way of voting, or both."""
    party, candidate = table.find(*_PARTIES), table.find(*_CANDIDATES)
    methods = [name for name in changing if name not in amounts and _is_method(table, name)]
    if not (party or candidate or methods):
        return None
    contests, districts = (
        contest_columns(table.frame),
        list(filter(None, map(table.find, _DISTRICTS))),
    )
    values = [
        name
        for name in amounts
        if name not in contests + districts and not (_RATE.search(name) or is_named_as_code(name))
    ]
    if (party or candidate) and (votes := table.find(*_VOTES)):
        values = [votes]
    blank = np.full(len(table.frame), "", dtype=object)
    parties, names = (
        one_spelling(table.column(n), n)[0] if n else blank for n in (party, candidate)
    )
    labels = np.where(parties != "", parties, names)
    # Rows such as Registered Voters stand under office, but are no contest.
    named = labels != "" if party or candidate else labels == ""
    spelt = {name: one_spelling(table.column(name), name)[0] for name in contests}
    several = [name for name in contests if len(set(spelt[name][named])) > 1]
    for name in reversed(contests):
        cells = np.where(~named | (name in several), spelt[name], "")
        labels = np.where((cells != "") & (labels != ""), cells + "_" + labels, cells + labels)
    categories = [name for name in contests if name in changing or name in several]
    categories += [name for name in [party or candidate] if name]
    summed = [*([candidate] if party and candidate else []), *districts, *methods]
    return _Layout(categories, values, summed or categories[-1:], _as_names(labels))


def _is_method(table: Table, name: str) -> bool:
    found = pd.unique(table.column(name))
    ways = sum(_WAY_OF_VOTING.search(text) is not None for text in found[:20])
    return bool(_METHOD.fullmatch(name)) or ways >= max(len(found) / 3, 1)


def _of_categories(
    table: Table, unit: Ints, changing: list[str], amounts: list[str]
) -> _Layout | None:
    """One or two columns, such as a year, of whose few values most units have most."""
    units = len(np.unique(unit))
    if len(unit) < 1.5 * units:
        return None
    possible = [
        name
        for name in changing
        if name not in amounts
        or is_named_as_code(name)
        or re.fullmatch(r"((19|20)\d\d)+", "".join(pd.unique(table.column(name))[:200]))
        or name.casefold() in ("month", "quarter", "age", "period", "sheet")
    ]
    possible.sort(key=lambda name: not _CONTEST.fullmatch(name))
    for names in (*zip(possible), *itertools.combinations(possible[:6], 2)):
        labels = table.column(names[0])
        labels = labels + "_" + table.column(names[1]) if len(names) > 1 else labels
        column, found = pd.factorize(labels)
        full = 2 * len(unit) > units * len(found)
        if full and len(np.unique(unit * len(found) + column)) == len(unit):
            rest = [name for name in changing if name not in names]
            values = [name for name in rest if name not in possible]
            return _Layout(list(names), values or rest, [], _as_names(labels))
    return None


def _as_names(labels: Texts) -> Texts:
    """Without the signs that part columns in an option, such as the comma in DEM,REP."""
    codes, found = pd.factorize(labels)
    names = [re.sub(r"\W+", "_", label.replace(".", "")).strip("_") for label in found]
    distinct = len(set(names)) == len(names)
    return np.array(names if distinct else list(found), dtype=object)[codes]


def _sums(table: Table, value: str, layout: _Layout, cell: Ints) -> pd.Series:
    methods = [name for name in layout.summed if _is_method(table, name)]
    same = [name for name in layout.summed if name not in methods]
    group = table.frame.groupby([cell, *same], sort=False).ngroup().to_numpy()
    kept = without_subtotals(table, group, methods, always=True)
    if kept.all():
        kept = ~repeats_of_merged(table.column(value), cell)
    counted_rows = replace(table, frame=table.frame[kept])
    values = counted_rows.numbers(value, negative=True, blanks=True)
    for name in methods:
        values[_are_unlabelled_totals(values, group[kept], counted_rows.column(name) == "")] = 0
    return pd.Series(values).groupby(cell[kept]).sum(min_count=1)


def _are_unlabelled_totals(values: Floats, group: Ints, unlabelled: Bools) -> Bools:
    """Rows with no way of voting that hold just what the others add up to."""
    rest = np.bincount(group, np.nan_to_num(values) * ~unlabelled)
    return unlabelled & (values == rest[group])
