"""A4 pages with headings, paragraphs and tables. Lengths are in millimetres."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from fpdf import FPDF, FontFace

from districting.exports.report.fonts import FAMILY, Fonts

INK, GREY, RULE, PALE, WHITE = "#1d2733", "#5a6572", "#c5cbd3", "#eef1f4", "#ffffff"
RED, GREEN = "#b3261e", "#1e6b3a"
MARGIN = 17
POINT = 25.4 / 72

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


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


class Paper(FPDF):
    def __init__(self, running_title: str) -> None:
        super().__init__(format="A4")
        # Otherwise a name with {nb} in it would become the number of pages.
        self.alias_nb_pages(None)  # type: ignore[arg-type]
        self.letters = Fonts(self)
        self._running_title = running_title
        self.set_margins(MARGIN, MARGIN)
        self.set_auto_page_break(True, MARGIN + 2)
        self.c_margin = 0
        self.pen(9)

    def footer(self) -> None:
        self.pen(7.5, colour=GREY)
        self.put(MARGIN, self.h - 12, self.fitted(self._running_title, self.epw - 25))
        self.put(self.w - MARGIN, self.h - 12, f"Page {self.page_no()}", anchor=1)

    def pen(self, size: float, *, bold: bool = False, colour: str = INK) -> None:
        self.set_font(FAMILY, "B" * bold, size)
        self.set_text_color(colour)

    def width_of(self, text: str) -> float:
        return self.get_string_width(self.letters.printable(text))

    def fitted(self, text: str, width: float) -> str:
        """One line, cut short if need be."""
        text = shortened(text.replace("\n", " "), 200)
        while len(text) > 2 and (own := self.width_of(text)) > width:
            text = shortened(text, max(int(len(text) * width / own), 2))
        return text

    def put(self, x: float, y: float, text: str, *, anchor: float = 0) -> None:
        """One line whose middle is at `y`. `anchor` is the share of it that lies left of `x`."""
        place, breaks = (self.x, self.y), self.auto_page_break
        self.auto_page_break, width = False, self.width_of(text)
        self.x, self.y = x - anchor * width, y - self.font_size / 2
        self.cell(width + 0.01, self.font_size, self.letters.printable(text))
        (self.x, self.y), self.auto_page_break = place, breaks

    @property
    def room(self) -> float:
        return self.page_break_trigger - self.y

    def need(self, height: float) -> None:
        if self.room < height:
            self.add_page()

    def words(self, text: str, size: float = 9, *, bold: bool = False, colour: str = INK) -> None:
        self.pen(size, bold=bold, colour=colour)
        self.multi_cell(0, size * _LEADING, self.letters.printable(text), align="L")
        self.set_xy(MARGIN, self.y + 1.5)

    def heading(self, text: str, *, keep: float = 30, size: float = 13) -> None:
        """`keep` is the height of what must follow it on the same page."""
        self.need(keep + 14)
        if self.y > MARGIN + 1:
            self.ln(4)
        self.start_section(text.encode(errors="replace").decode())
        self.words(text, size, bold=True)

    def grid(self, header: Sequence[str], rows: Sequence[Sequence[str]], *, keys: int = 1) -> None:
        """A table. One too wide goes on in another, which repeats the first `keys` columns."""
        columns = list(zip(header, *rows, strict=True))
        numeric = [all(map(_NUMBER.fullmatch, column[1:])) for column in columns]
        wanted, least = np.array([self._widths(column) for column in columns]).T
        least[numeric] = wanted[numeric]
        for part in self._parts(least, keys):
            spare, lack = self.epw - least[part].sum(), wanted[part] - least[part]
            widths = least[part] + lack * min(max(spare, 0) / (lack.sum() or 1), 1)
            widths += max(self.epw - widths.sum(), 0) * widths / widths.sum()
            self._table([columns[n] for n in part], widths, [numeric[n] for n in part])

    def _widths(self, column: Sequence[str]) -> tuple[float, float]:
        """The width at which no cell wraps, and the least that will do."""
        self.pen(_TABLE_SIZE, bold=True)
        head = min(max(map(self.width_of, column[0].split() or [""])), _WRAPPED)
        longest = sorted(set(column[1:]), key=lambda text: len(text.encode(errors="replace")))[-8:]
        self.pen(_TABLE_SIZE, bold=any(getattr(cell, "colour", None) for cell in column))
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

    def _table(self, columns: list[tuple[str, ...]], widths: np.ndarray, right: list[bool]) -> None:
        self.need(22)
        self.pen(_TABLE_SIZE)
        self.set_draw_color(RULE)
        self.set_fill_color(WHITE)
        self.set_line_width(0.15)
        with self.table(
            col_widths=widths.tolist(),
            text_align=["RIGHT" if flag else "LEFT" for flag in right],
            v_align="TOP",
            borders_layout="HORIZONTAL_LINES",
            headings_style=FontFace(emphasis="B", fill_color=PALE),
            line_height=_TABLE_SIZE * _LEADING,
            padding=(0.5, _PADDING),
        ) as table:
            for cells in zip(*columns, strict=True):
                row = table.row()
                for cell in cells:
                    style = None
                    if isinstance(cell, Cell):
                        bold = "B" if cell.colour else None
                        style = FontFace(emphasis=bold, color=cell.colour, fill_color=cell.fill)
                    row.cell(self.letters.printable(shortened(cell, _LONGEST_CELL)), style=style)
        self.ln(3)
