"""A4 pages with headings, paragraphs and tables. Lengths are in millimetres."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from districting.exports.report.typesetting import INK, POINT, Typesetter, shortened

GREY, RULE, PALE, WHITE = "#5a6572", "#c5cbd3", "#eef1f4", "#ffffff"
RED, GREEN = "#b3261e", "#1e6b3a"
MARGIN = 17

_LEADING = 1.35 * POINT
_TABLE_SIZE = 8
_PADDING = 1.3
# A column of text wraps past this width, before any column moves to a table of its own.
_WRAPPED = 42
# A row must fit on one page.
_LONGEST_CELL = 600
_NUMBER = re.compile(r"|–|any|yes|no|[-+]?[\d,.]+(e[-+]\d+)?%?( to [\d,.]+| or more)?")


class Cell(str):
    """A table's text in a colour, or on one."""

    colour: str | None = None
    fill: str | None = None


def marked(text: str, colour: str | None = None, fill: str | None = None) -> Cell:
    cell = Cell(text)
    cell.colour, cell.fill = colour, fill
    return cell


class Pdf(Typesetter):
    def __init__(self, running_title: str) -> None:
        super().__init__()
        self._running_title = running_title
        self.set_margins(MARGIN, MARGIN)

    def footer(self) -> None:
        style = self.style
        self.use_font(7.5, colour=GREY)
        self.text_at(MARGIN, self.h - 12, self.fitted(self._running_title, self.epw - 25))
        self.text_at(self.w - MARGIN, self.h - 12, f"Page {self.page_no()}", anchor=1)
        self.style = style

    @property
    def room(self) -> float:
        return self.h - MARGIN - 2 - self.y

    def make_room(self, height: float) -> None:
        if self.room < height:
            self.add_page()

    def paragraph(
        self, text: str, size: float = 9, *, bold: bool = False, colour: str = INK
    ) -> None:
        self.use_font(size, bold=bold, colour=colour)
        height = size * _LEADING
        for line in self.wrapped(text, self.epw):
            self.make_room(height)
            self.text_at(MARGIN, self.y + height / 2, line)
            self.y += height
        self.y += 1.5

    def heading(self, text: str, *, keep: float = 30, size: float = 13) -> None:
        """`keep` is the height of what must follow it on the same page."""
        self.make_room(keep + 14)
        if self.y > MARGIN + 1:
            self.y += 4
        self.start_section(text.encode(errors="replace").decode())
        self.paragraph(text, size, bold=True)

    def grid(self, header: Sequence[str], rows: Sequence[Sequence[str]], *, keys: int = 1) -> None:
        """A table. One too wide goes on in another, which repeats the first `keys` columns."""
        columns = list(zip(header, *rows, strict=True))
        numeric = [all(map(_NUMBER.fullmatch, column[1:])) for column in columns]
        wanted, least = np.array([self._column_widths(column) for column in columns]).T
        least[numeric] = wanted[numeric]
        for part in self._parts(least, keys):
            spare, lack = self.epw - least[part].sum(), wanted[part] - least[part]
            widths = least[part] + lack * min(max(spare, 0) / (lack.sum() or 1), 1)
            widths *= self.epw / widths.sum()
            self._table([columns[n] for n in part], widths.tolist(), [numeric[n] for n in part])

    def _column_widths(self, column: Sequence[str]) -> tuple[float, float]:
        """The width at which no cell wraps, and the least that will do."""
        self.use_font(_TABLE_SIZE, bold=True)
        head = min(max(map(self.width_of, column[0].split() or [""])), _WRAPPED)
        longest = sorted(set(column[1:]), key=lambda text: len(text.encode(errors="replace")))[-8:]
        self.use_font(_TABLE_SIZE, bold=any(getattr(cell, "colour", None) for cell in column))
        body = max((self.width_of(shortened(text, 120)) for text in longest), default=0)
        around = 2 * _PADDING + 0.6
        return max(head, body) + around, max(head, min(body, _WRAPPED)) + around

    def _parts(self, widths: np.ndarray, keys: int) -> Iterator[list[int]]:
        part = list(range(keys))
        for column in range(keys, len(widths)):
            if len(part) > keys and widths[[*part, column]].sum() > self.epw:
                yield part
                part = list(range(keys))
            part.append(column)
        yield part

    def _table(
        self, columns: list[tuple[str, ...]], widths: list[float], right: list[bool]
    ) -> None:
        header, *rows = zip(*columns, strict=True)
        header = tuple(marked(text, INK, PALE) for text in header)
        self.make_room(22)
        self._row(header, widths, right)
        for cells in rows:
            if not self._row(cells, widths, right, force=False):
                self.add_page()
                self._row(header, widths, right)
                self._row(cells, widths, right)
        self.y += 3

    def _use_font_of(self, cell: str) -> None:
        colour = getattr(cell, "colour", None)
        self.use_font(_TABLE_SIZE, bold=bool(colour), colour=colour or INK)

    def _row(
        self, cells: Sequence[str], widths: list[float], right: list[bool], *, force: bool = True
    ) -> bool:
        """Gives whether it was drawn. Without `force`, one that the page has no room for is not."""
        texts, line = [], _TABLE_SIZE * _LEADING
        for cell, width in zip(cells, widths, strict=True):
            self._use_font_of(cell)
            texts.append(self.wrapped(shortened(cell, _LONGEST_CELL), width - 2 * _PADDING))
        height = max(map(len, texts)) * line + 1
        if height > self.room and not force:
            return False
        x = float(MARGIN)
        for cell, lines, width, to_right in zip(cells, texts, widths, right, strict=True):
            if fill := getattr(cell, "fill", None):
                self.set_fill_color(fill)
                self.rect(x, self.y + 0.08, width + 0.05, height - 0.08, "F")
            self._use_font_of(cell)
            edge = x + width - _PADDING if to_right else x + _PADDING
            for place, text in enumerate(lines):
                self.text_at(edge, self.y + 0.5 + (place + 0.5) * line, text, anchor=to_right)
            x += width
        self.y += height
        self.set_draw_color(RULE)
        self.set_line_width(0.15)
        self.line(MARGIN, self.y, x, self.y)
        return True
