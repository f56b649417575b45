"""A4 pages with headings, paragraphs and tables. Lengths are in millimetres."""

import re
from collections.abc import Sequence

import numpy as np

from districting.exports.report.typesetting import INK, POINT, Typesetter, shortened

GREY, RULE, PALE, WHITE = "#5a6572", "#c5cbd3", "#eef1f4", "#ffffff"
RED, GREEN = "#b3261e", "#1e6b3a"
MARGIN = 17

_LEADING = 1.35 * POINT
_TABLE_SIZE = 8
_PADDING = 1.3
# The height of a table's row of one line.
ROW = _TABLE_SIZE * _LEADING + 1
_LEAST_TABLE, _GUTTER, _MOST_ACROSS, _LEAST_DOWN = 22, 4, 4, 4
# A column of text wraps past this width, before any column moves to a table of its own.
_WRAPPED = 42
# A row must fit on one page.
_LONGEST_CELL = 600
_NUMBER = re.compile(r"|–|any|yes|no|[-+]?[\d,.]+(e[-+]\d+)?%?( to [\d,.]+)?|at \w+ [\d,.]+")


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
        self.running_title = running_title
        self.set_margins(MARGIN, MARGIN)

    def footer(self) -> None:
        style = self.style
        self.use_font(7.5, colour=GREY)
        self.text_at(MARGIN, self.h - 12, self.fitted(self.running_title, self.epw - 25))
        self.text_at(self.w - MARGIN, self.h - 12, f"Page {self.page_no()}", anchor=1)
        self.style = style

    @property
    def room(self) -> float:
        return self.h - MARGIN - 2 - self.y

    def make_room(self, height: float) -> None:
        if self.room < height:
            self.add_page()

    def paragraph(
        self,
        text: str,
        size: float = 9,
        *,
        bold: bool = False,
        colour: str = INK,
        reserve: float | None = None,
    ) -> bool:
        """With `reserve`, it stops so far above the page's foot. Gives whether it is whole."""
        self.use_font(size, bold=bold, colour=colour)
        height = size * _LEADING
        for line in self.wrapped(text, self.epw):
            if reserve is not None and self.room < height + reserve:
                return False
            self.make_room(height)
            self.text_at(MARGIN, self.y + height / 2, line)
            self.y += height
        self.y += 1.5
        return True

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
        numeric, wanted, least = self._measure(columns)
        for part in self._parts(least, keys):
            spare, lack = self.epw - least[part].sum(), wanted[part] - least[part]
            widths = least[part] + lack * min(max(spare, 0) / (lack.sum() or 1), 1)
            widths *= self.epw / widths.sum()
            self._table([columns[n] for n in part], widths.tolist(), [numeric[n] for n in part])

    def columns(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """A narrow table, which runs down the page in as many columns as fit."""
        numeric, wanted, _ = self._measure(list(zip(header, *rows, strict=True)))
        across = min(int((self.epw + _GUTTER) // (wanted.sum() + _GUTTER)), _MOST_ACROSS)
        if across < 2:
            self.grid(header, rows)
            return
        own = wanted * ((self.epw + _GUTTER) / across - _GUTTER) / wanted.sum()
        widths, right = ([*own, _GUTTER] * across)[:-1], ([*numeric, False] * across)[:-1]
        start = 0
        while start < len(rows):
            self.make_room(_LEAST_TABLE)
            # A heading may take three lines.
            down = max(-(-(len(rows) - start) // across), min(len(rows) - start, _LEAST_DOWN))
            down = min(down, int(self.room / ROW) - 3)
            blocks = [rows[start + n * down : start + (n + 1) * down] for n in range(across)]
            columns: list[tuple[str, ...]] = []
            for block in filter(None, blocks):
                filled = [*block, *[[""] * len(header)] * (down - len(block))]
                columns += [*zip(header, *filled, strict=True), ("",) * (down + 1)]
            used = len(columns) - 1
            self._table(columns[:used], widths[:used], right[:used])
            start += down * across
            if start < len(rows):
                self.add_page()

    def _measure(self, columns: list[tuple[str, ...]]) -> tuple[list[bool], np.ndarray, np.ndarray]:
        numeric = [all(map(_NUMBER.fullmatch, column[1:])) for column in columns]
        wanted, least = np.array([self._column_widths(column) for column in columns]).T
        least[numeric] = wanted[numeric]
        return numeric, wanted, least

    def _column_widths(self, column: Sequence[str]) -> tuple[float, float]:
        """The width at which no cell wraps, and the least that will do."""
        self.use_font(_TABLE_SIZE, bold=True)
        head = min(max(map(self.width_of, column[0].split() or [""])), _WRAPPED)
        longest = sorted(set(column[1:]), key=lambda text: len(text.encode(errors="replace")))[-8:]
        self.use_font(_TABLE_SIZE, bold=any(getattr(cell, "colour", None) for cell in column))
        body = max((self.width_of(shortened(text, 120)) for text in longest), default=0)
        around = 2 * _PADDING + 0.6
        return max(head, body) + around, max(head, min(body, _WRAPPED)) + around

    def _parts(self, widths: np.ndarray, keys: int) -> list[list[int]]:
        """As few as will fit, and of like widths, so that no column is left by itself."""

        def within(width: float) -> list[list[int]]:
            parts = [list(range(keys))]
            for column in range(keys, len(widths)):
                if len(parts[-1]) > keys and widths[[*parts[-1], column]].sum() > width:
                    parts.append(list(range(keys)))
                parts[-1].append(column)
            return parts

        fewest = len(within(self.epw))
        tries = (within(self.epw * share) for share in np.linspace(0.5, 1, 11))
        return next(parts for parts in tries if len(parts) == fewest)

    def _table(
        self, columns: list[tuple[str, ...]], widths: list[float], right: list[bool]
    ) -> None:
        header, *rows = zip(*columns, strict=True)
        header = tuple(marked(text, INK, PALE if text else None) for text in header)
        self.make_room(_LEAST_TABLE)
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
