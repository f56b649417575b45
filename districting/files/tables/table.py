"""A table as text, and its making from rows of cells."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import pandas as pd

from districting.arrays import Floats, Texts
from districting.errors import InputError
from districting.files.cells import DOUBTFUL, parse_numbers, whole_if_so
from districting.files.names import find_name, require_name
from districting.notes import Note

# A line number and that line's cells.
Row = tuple[int, list[str]]

TOTAL = re.compile(
    r"((grand |sub.?|precinct )?totals?( votes)?|totale|sum|summe|gesamt|итого|合計|合计):?",
    re.IGNORECASE,
)
_CODE = re.compile(r"0\d+$|\d{16,}$")
_INVISIBLE = " \t\r\n\xa0\u3000\u200b\ufeff\x1a"


class Merged(str):
    """A merged cell's text in the rows below its first, where an amount must not count again."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    # Trimmed text, '' where blank, indexed by the line number in the file.
    frame: pd.DataFrame
    notes: tuple[Note, ...] = ()
    # The decimal mark that the file as a whole shows, or '?' where it may be either.
    mark: str | None = None
    # Without a header, the columns are named 1, 2, ...
    has_header: bool = True

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has, in any letter case."""
        return next(filter(None, (find_name(name, self.frame.columns) for name in names)), None)

    def column(self, name: str) -> Texts:
        return self.frame[require_name(name, self.frame.columns, self.name)].to_numpy(dtype=object)

    def numbers(
        self, name: str, *, negative: bool = False, blanks: bool = False, codes: bool = False
    ) -> Floats:
        lines = self.frame.index.to_numpy()
        what = f"{name} in {self.name}"
        values = self.column(name)
        return parse_numbers(
            values,
            lambda rows: [f"line {line}" for line in lines[rows]],
            what,
            negative=negative,
            blanks=blanks,
            codes=codes,
            mark=self.mark,
        )

    def with_note(self, kind: str, message: str) -> "Table":
        return replace(self, notes=(*self.notes, Note(kind, message)))

    def without_total(self) -> "Table":
        """Without a last row that sums up the others, for tables whose every row counts."""
        labels = [cell for cell in self.frame.iloc[-1] if re.search(r"[^\W\d]", cell)]
        if len(self.frame) < 3 or len(labels) != 1 or not TOTAL.fullmatch(labels[0]):
            return self
        message = (
            f"{self.name}: line {self.frame.index[-1]}, {labels[0]}, is a total, and is skipped."
        )
        return replace(self, frame=self.frame.iloc[:-1]).with_note("title", message)

    def typed(self, keep: Collection[str | None] = ()) -> pd.DataFrame:
        """The frame with its numeric columns as numbers. Codes, and `keep`, stay text."""
        frame = self.frame.reset_index(drop=True)
        for name in frame.columns:
            cells = self.column(name)
            if name in keep or any(map(_CODE.match, cells)):
                continue
            try:
                values = parse_numbers(
                    cells, frame.index, name, negative=True, blanks=True, codes=True, mark=self.mark
                )
            except InputError:
                if self.mark == "?":
                    frame.attrs.setdefault(DOUBTFUL, []).append(name)
                continue
            frame[name] = whole_if_so(values)
        return frame


def filled_rows(rows: Iterable[tuple[int, Iterable[str]]]) -> list[Row]:
    filled = []
    for line, cells in rows:
        trimmed = [cell.strip(_INVISIBLE) for cell in cells]
        whole = "".join(trimmed)
        if "'" in whole or '="' in whole:
            trimmed = [_unguarded(cell) for cell in trimmed]
        if any(trimmed):
            filled.append((line, trimmed))
    return filled


def _unguarded(text: str) -> str:
    # The apostrophe that keeps a spreadsheet from running a cell as a formula.
    if text.startswith("'") and re.match(r"'+[=+\-@\t\r]", text):
        return text[1:]
    # ="007" is how exports keep Excel from dropping zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def table_from(
    name: str, names: list[str], rows: list[Row], notes: list[Note], mark: str | None
) -> Table:
    if not rows:
        raise InputError(f"{name} has a header and no rows.")
    width = len(names)
    for line, cells in rows:
        if len(cells) != width:
            if any(cells[width:]):
                raise InputError(
                    f"{name}, line {line}: {len(cells)} cells under {width} column names. Give it "
                    "a header with a name for every column, and put quotes around values that "
                    "hold the separator, such as a decimal comma."
                )
            cells[:] = (cells + [""] * width)[:width]
    frame = pd.DataFrame([cells for _, cells in rows], [line for line, _ in rows], dtype=object)
    used = [column for column in range(width) if names[column] or frame[column].any()]
    # A repeated name fits neither column, so asking for it is an error that shows both.
    repeats = Counter(names)
    titles = [
        title if title and repeats[title] == 1 else f"{title} (column {column + 1})".strip()
        for column, title in enumerate(names)
    ]
    frame = frame[used].set_axis([titles[column] for column in used], axis=1)
    return Table(name, frame, tuple(notes), mark)
