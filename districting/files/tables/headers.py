"""Where a table starts, below its titles, and which rows are its header."""

import re
from collections import Counter
from collections.abc import Collection

from districting.files.keys import match_ids
from districting.files.names import find_name
from districting.files.tables.table import Row

_MOST_TITLE_ROWS = 30
_GEOCODER_COLUMNS = (
    *("id", "address", "match", "match_type", "matched_address", "lon_lat", "tigerline_id", "side"),
    *("state", "county", "tract", "block"),
)


def naming_row(rows: list[Row], expect: Collection[str]) -> int | None:
    """The first row that has an expected column name."""
    for index, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        if any(find_name(name, cells) for name in expect):
            return index
    return None


def table_start(
    rows: list[Row], header: bool | Collection[str], expect: Collection[str]
) -> tuple[int, bool]:
    """Where the table starts below any titles, and whether that row is a header."""
    rows = rows[:_MOST_TITLE_ROWS]
    filled = [sum(map(bool, cells)) for _, cells in rows]
    usual = max(Counter(filled).items(), key=lambda pair: (pair[1], pair[0]))[0]
    first = next(index for index, count in enumerate(filled) if count >= usual)
    if header is False:
        return first, False
    if header is not True:
        cells = [(index, cell) for index, (_, row) in enumerate(rows) for cell in row if cell]
        found = match_ids(header, [cell for _, cell in cells]) >= 0
        known = [index for (index, _), hit in zip(cells, found, strict=True) if hit]
        data = next((index for index in known if filled[index] >= min(usual, 2)), first + 1)
        # Rows of unknown ids are data too, and the caller must get to report them.
        while 0 < data < len(rows) and _has_same_form(rows[data - 1][1], rows[data][1]):
            data -= 1
        named = naming_row(rows[:data], expect)
        if named is not None and filled[named] >= min(usual, 2):
            return named, True
        headed = data > 0 and filled[data - 1] >= min(usual, 2)
        return data - headed, headed
    named = naming_row(rows, expect)
    if named is not None and filled[named] >= min(usual, 2):
        return named, True
    # A header may leave a column unnamed; the first full row then holds numbers.
    if first and filled[first - 1] > 1 and any(_is_number(cell) for cell in rows[first][1]):
        return first - 1, True
    return first, True


def _is_number(cell: str) -> bool:
    return re.fullmatch(r"[+-]?\d[\d.,]*", cell) is not None


def _has_same_form(cells: list[str], others: list[str]) -> bool:
    numeric = [_is_number(cell) for cell in cells if cell]
    return any(numeric) and numeric == [_is_number(cell) for cell in others if cell]


def geocoder_header(rows: list[Row]) -> list[str] | None:
    """The columns of the Census geocoder's batch reply, which has no header, if this is one."""
    if not all(cells[2:3] in (["Match"], ["No_Match"], ["Tie"]) for _, cells in rows):
        return None
    return list(_GEOCODER_COLUMNS[: max(len(cells) for _, cells in rows)])


def two_row_header(upper: list[str], lower: list[str]) -> list[str]:
    """The lower names. One that repeats has the heading above it in front: Senate DEM."""
    times, names, heading = Counter(lower), [], ""
    for top, name in zip(upper, lower, strict=False):
        heading = top or heading
        names.append(f"{heading} {name}".strip() if name and times[name] > 1 else str(name or top))
    return names


def describes(names: list[str], cells: list[str]) -> bool:
    """Whether a row is a second header: the Census's labels, or HXL's tags."""
    under = dict(zip(names, cells, strict=False))
    if under.get("GEO_ID", under.get("GEO.id", "")).lower() in ("geography", "id"):
        return True
    tags = [cell for cell in cells if cell]
    return len(tags) > 1 and all(re.fullmatch(r"#[a-z][a-z\d_+ ]+", tag) for tag in tags)
