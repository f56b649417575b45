"""Keys as publishers and spreadsheets write them: with prefixes, without zeros, or in parts."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.files.cells import as_texts
from districting.files.names import find_name

# The Census's 1400000US, and the likes of vtd: and geoId/.
_PREFIX = re.compile(r"\d{3}[\dA-Z]{2,4}US(?=\w)|[A-Za-z][\w-]*[:/](?=\w)")
# NHGIS puts a G in front, and a 0 after the state and after the county.
_GISJOIN = re.compile(r"G(\d\d)0(\d{3})0(\d*)")
# The parts of a Census id, in order, with their widths.
_CENSUS_PARTS = {
    re.compile(rf"({names})(fp|fips|ce|a|code)?(\d\d)?"): width
    for names, width in (
        ("state", 2),
        ("county", 3),
        ("countysubdivision|cousub|place", 5),
        ("votingdistrict|vtd|vtdst", 6),
        ("tract", 6),
        ("blockgroup|blkgrp", 1),
        ("block", 4),
    )
}
_TRACT_NAME = re.compile(r"\d{1,4}\.\d\d?")
_MOST_PARTS = 5


def match_ids(ids: Collection[str], keys: Collection[str]) -> Ints:
    """The row in `ids` of each key, or -1.

    A key that is no id still matches the only id that a spreadsheet would have turned into it,
    or that differs from it by a publisher's prefix.
    """
    exact = {key: row for row, key in enumerate(ids)}
    wanted = list(keys)
    rows = np.array([exact.get(key, -1) for key in wanted], dtype=np.int64)
    spellings: list[tuple[Callable[[str], str], Callable[[str], str]]] = [
        (_without_zeros, _without_zeros),
        (_loosely, _loosely),
    ]
    # A prefix goes from one side only: vtd:12 is not block:12.
    if prefix_of(wanted[:100] + wanted[-100:]):
        spellings.append((_loosely, _bare))
    if prefix_of(itertools.islice(exact, 100)):
        spellings.append((_bare, _loosely))
    for of_id, of_key in spellings:
        if (rows >= 0).all():
            break
        alike: dict[str, int] = {}
        for key, row in exact.items():
            form = of_id(key)
            alike[form] = -1 if form in alike else row
        for index in np.flatnonzero(rows < 0):
            rows[index] = alike.get(of_key(wanted[index]), -1)
    return rows


def _without_zeros(key: str) -> str:
    number = re.fullmatch(r"'?0*(\d+)(?:[.,]0{1,2})?", key)
    return number[1] if number else key.removeprefix("'")


def _loosely(key: str) -> str:
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", _without_zeros(key))).casefold()


def _bare(key: str) -> str:
    if parts := _GISJOIN.fullmatch(key):
        return _loosely("".join(parts.groups()))
    return _loosely(key.removeprefix(prefix_of([key])))


def prefix_of(keys: Iterable[str]) -> str:
    """The first prefix that any of the keys has, or ''."""
    for key in keys:
        if found := _PREFIX.match(key):
            return found[0]
        if _GISJOIN.fullmatch(key):
            return "G"
    return ""


def dropped_prefix(ids: Iterable[str], keys: Iterable[str]) -> str:
    """A prefix that only one of an id and its key has, or ''."""
    pairs = (
        (prefix_of([id]), prefix_of([key])) for id, key in zip(ids, keys, strict=True) if id != key
    )
    return next(
        (one or other for one, other in pairs if not (one and other) and (one or other)), ""
    )


def parts_named(name: str, columns: Iterable[str]) -> list[str]:
    """The columns of A+B+C, or none if that is not what `name` is."""
    choices = list(columns)
    if "+" not in str(name) or find_name(name, choices):
        return []
    parts = [find_name(part.strip(), choices) for part in name.split("+")]
    return [part for part in parts if part] if all(parts) else []


def run_together(frame: pd.DataFrame, parts: Sequence[str], between: str = "") -> Texts:
    """One key from several columns; blank where any part is. Numbers get their zeros back."""
    columns = []
    for part in parts:
        cells = as_texts(frame[part]).tolist()
        if "tract" in str(part).casefold() and any(map(_TRACT_NAME.fullmatch, cells)):
            cells = [_tract_code(cell) for cell in cells]
        digits = [len(cell) for cell in cells if cell.isdigit()]
        width = _census_part(part)[1] or (0 if between else max(digits, default=0))
        columns.append([cell.zfill(width) if cell.isdigit() else cell for cell in cells])
    return as_texts(between.join(row) if all(row) else "" for row in zip(*columns, strict=True))


def _tract_code(name: str) -> str:
    """Tract 101.2 has the code 010120."""
    whole, _, rest = name.partition(".")
    return whole.zfill(4) + rest.ljust(2, "0") if whole.isdigit() else name


def _census_part(name: str) -> tuple[int, int]:
    """A column's place in a Census id and its width there, which is 0 for any other column."""
    word = re.sub(r"[\s_-]", "", str(name)).casefold()
    parts = enumerate(_CENSUS_PARTS.items())
    return next(((at, width) for at, (names, width) in parts if names.fullmatch(word)), (0, 0))


def keys_in_parts(frame: pd.DataFrame, ids: Collection[str]) -> tuple[list[str], Texts] | None:
    """The columns that, run together, give most rows an id of their own; and those keys."""
    known = {_bare(id) for id in ids}
    sample = frame.iloc[:: 1 + len(frame) // 200]
    for parts in _possible_parts(list(frame.columns)):
        for between in ("", "-"):
            if known.isdisjoint(map(_loosely, run_together(sample, parts, between))):
                continue
            if _are_ids(keys := run_together(frame, parts, between), ids):
                return parts, keys
    return _census_endings(frame, ids)


def _are_ids(keys: Texts, ids: Collection[str]) -> bool:
    rows = match_ids(ids, keys)
    rows = rows[rows >= 0]
    return len(set(rows.tolist())) == len(rows) > min(len(keys), len(ids)) / 2


def _census_endings(frame: pd.DataFrame, ids: Collection[str]) -> tuple[list[str], Texts] | None:
    """A table of one state, or of one county, has only the last parts of the Census's ids."""
    parts = sorted((name for name in frame.columns if _census_part(name)[1]), key=_census_part)
    parts = [name for name in parts if re.search(r"\d", "".join(as_texts(frame[name].iloc[:200])))]
    if len(parts) < 2:
        return None
    # A spreadsheet turns the tract 101.00 into 101.
    tracts = [name for name in parts if "tract" in str(name).casefold()]
    named = frame.assign(**{n: list(map(_tract_code, as_texts(frame[n]))) for n in tracts})
    for keys in (run_together(frame, parts), run_together(named, parts)):
        width = max(map(len, keys))
        whole: dict[str, str] = {}
        for id in ids:
            whole[id[-width:]] = "" if id[-width:] in whole else id
        if _are_ids(keys := as_texts(whole.get(key) or key for key in keys), ids):
            return parts, keys
    return None


def rounding_advice(keys: Iterable[str]) -> str | None:
    """What to do, if a spreadsheet has rounded long ids to 9.00101E+13 or 90010100000000."""
    sample = list(itertools.islice(keys, 1000))
    zeros = [key for key in sample if re.fullmatch(r"[1-9]\d{5}0{6,}", key)]
    rounded = [key for key in sample if re.fullmatch(r"\d[.,]?\d*[eE]\+\d+", key)]
    if not (rounded := rounded or (zeros if len(set(zeros)) < len(zeros) else [])):
        return None
    return (
        f"A spreadsheet has rounded the ids, as in {rounded[0]}, and their last digits are lost. "
        "Take the original file, or export it again with the ids as text."
    )


def _possible_parts(columns: list[str]) -> Iterator[list[str]]:
    """The Census's parts in its order, and then neighbouring columns near either end."""
    census = sorted((name for name in columns if _census_part(name)[1]), key=_census_part)[:8]
    for size in range(len(census), 1, -1):
        yield from map(list, itertools.combinations(census, size))
    for size in range(2, min(_MOST_PARTS, len(columns) - 1) + 1):
        starts = range(len(columns) - size + 1)
        for start in dict.fromkeys([*starts[:8], *starts[-4:]]):
            yield columns[start : start + size]
