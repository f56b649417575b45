"""Lines of text in any script. Lengths are in millimetres.

fpdf2 loses track of the font after a fallback, and puts numbers on the wrong side of words that
run leftwards. So it is only given runs of one font and one direction, each at its own place.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from fpdf import FPDF
from fpdf.bidi import BidiParagraph
from fpdf.enums import TextDirection

from districting.exports.fonts import BOLD, REGULAR, Fonts

INK = "#1d2733"
POINT = 25.4 / 72

# Hebrew to Myanmar, Khmer, and the presentation forms: letters that join, reorder or run leftwards.
_SHAPED = re.compile("[\u0590-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]")
_LEFT_TO_RIGHT_MARK = "\u200e"
# Of the font's size, from a line's middle down to its baseline. fpdf2's cells have the same.
_BASELINE = 0.3


class Run(NamedTuple):
    text: str
    font: str
    # None where the letters need no shaping.
    direction: str | None


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def _by_direction(text: str) -> Iterator[tuple[str, str]]:
    """The parts of a line from left to right, by Unicode's bidirectional algorithm."""
    classes = [unicodedata.bidirectional(letter) for letter in text]
    leftwards = classes.count("R") + classes.count("AL") > classes.count("L")
    if not leftwards:
        # Otherwise a name would draw the next item of a list to its own side.
        text = re.sub(r"(?=[,;:] | \()", _LEFT_TO_RIGHT_MARK, text)
    base = TextDirection.RTL if leftwards else TextDirection.LTR
    letters = BidiParagraph(text, base, preserve_bn_chars=True).get_reordered_characters()
    for level, part in groupby(letters, lambda letter: letter.embedding_level):
        seen = "".join(letter.character for letter in part).replace(_LEFT_TO_RIGHT_MARK, "")
        yield (seen[::-1], "rtl") if level % 2 else (seen, "ltr")


class Typesetter(FPDF):
    def __init__(self) -> None:
        super().__init__(format="A4")
        # Otherwise a name with {nb} in it would become the number of pages.
        self.alias_nb_pages(None)  # type: ignore[arg-type]
        self.set_auto_page_break(False)
        self.c_margin = 0
        self._families: dict[str, str] = {}
        self._widths: dict[tuple[str, bool], float] = {}
        self._add_font(REGULAR)
        self._add_font(BOLD)
        self.installed = Fonts(self._add_font)
        self.use_font(9)

    def _add_font(self, path: str) -> None:
        family = f"font{len(self._families)}"
        self.add_font(family, "", path)
        self._families[path] = family

    def use_font(self, size: float, *, bold: bool = False, colour: str = INK) -> None:
        self.style = size, bold, colour

    def _by_font(self, text: str) -> list[tuple[str, str]]:
        fonts, font = self.installed.used, REGULAR
        chosen = []
        for letter in text:
            # A word stays in one font if it can, so that its letters join.
            if letter.isascii() or ord(letter) not in fonts[font]:
                font = next(path for path, letters in fonts.items() if ord(letter) in letters)
            chosen.append((letter, font))
        parts = groupby(chosen, lambda pair: pair[1])
        return [("".join(letter for letter, _ in part), font) for font, part in parts]

    def _runs(self, text: str) -> Iterator[Run]:
        text = self.installed.printable(text).replace("\n", " ")
        if text.isascii():
            yield Run(text, REGULAR, None)
        elif not _SHAPED.search(text):
            yield from (Run(*part, None) for part in self._by_font(text))
        else:
            for part, direction in _by_direction(text):
                parts = self._by_font(part)[:: -1 if direction == "rtl" else 1]
                yield from (Run(*each, direction) for each in parts)

    def _select(self, run: Run) -> None:
        size, bold, _ = self.style
        self.set_font(self._families[BOLD if bold and run.font == REGULAR else run.font], "", size)
        self.set_text_shaping(run.direction is not None, direction=run.direction)

    def width_of(self, text: str) -> float:
        size, bold, _ = self.style
        if (text, bold) not in self._widths:
            width = 0.0
            for run in self._runs(text):
                self._select(run)
                width += self.get_string_width(run.text)
            self._widths[text, bold] = width / size
        return self._widths[text, bold] * size

    def text_at(self, x: float, y: float, text: str, *, anchor: float = 0) -> None:
        """One line whose middle is at `y`. `anchor` is the share of it that lies left of `x`."""
        if not text:
            return
        place, x = (self.x, self.y), x - (anchor and anchor * self.width_of(text))
        self.set_text_color(self.style[2])
        runs = list(self._runs(text))
        for run in runs:
            self._select(run)
            if run.direction is None:
                self.text(x, y + _BASELINE * self.font_size, run.text)
            else:
                self.x, self.y = x, y - self.font_size / 2
                self.cell(None, self.font_size, run.text)
            if run is not runs[-1]:
                x += self.get_string_width(run.text)
        self.x, self.y = place

    def fitted(self, text: str, width: float) -> str:
        """One line, cut short if need be."""
        text = shortened(text, 200)
        while len(text) > 2 and (own := self.width_of(text)) > width:
            text = shortened(text, max(int(len(text) * width / own), 2))
        return text

    def wrapped(self, text: str, width: float) -> list[str]:
        """Lines that end between words, or within one that is wider than a line."""
        if len(text) < 200 and "\n" not in text and self.width_of(text) <= width:
            return [text]
        lines, space = [], self.width_of(" ")
        for paragraph in text.split("\n"):
            line: list[str] = []
            room = width
            for word in (part for each in paragraph.split(" ") for part in self._cut(each, width)):
                if line and self.width_of(word) > room:
                    lines.append(" ".join(line))
                    line, room = [], width
                line.append(word)
                room -= self.width_of(word) + space
            lines.append(" ".join(line))
        return lines

    def _cut(self, word: str, width: float) -> Iterator[str]:
        start, taken = 0, 0.0
        if self.width_of(word) > width:
            for place, letter in enumerate(word):
                if place > start and taken + self.width_of(letter) > width:
                    yield word[start:place]
                    start, taken = place, 0.0
                taken += self.width_of(letter)
        yield word[start:]
