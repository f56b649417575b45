"""The fonts of a report: matplotlib's DejaVu Sans, and the system's for letters that it lacks."""

import re
import unicodedata
from functools import cached_property
from pathlib import Path

import matplotlib as mpl
from fontTools.ttLib import TTFont
from fpdf import FPDF
from matplotlib import font_manager

FAMILY = "text"
_OWN = {"": "DejaVuSans.ttf", "B": "DejaVuSans-Bold.ttf"}
_UNPRINTABLE = "\ufffd"
_UNUSUAL = re.compile("bold|black|heavy|light|thin|italic|oblique|mono|serif|mincho|condensed")
_PLAIN = re.compile("sans|gothic|hei|arial")
# Hebrew to Myanmar, Khmer, and the presentation forms: letters that join, reorder or run leftwards.
_SHAPED = re.compile("[\u0590-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]")
# Direction marks, joiners and the like, which have no shape of their own.
_INVISIBLE = "Cf"


def system_fonts() -> list[str]:
    return font_manager.findSystemFonts()


def _letters(path: str) -> frozenset[int]:
    """The characters that a font has outlines for, if its licence lets a document embed them."""
    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            outlined = any(table in font for table in ("glyf", "CFF "))
            restricted = "OS/2" in font and font["OS/2"].fsType & 0xF == 2
            return frozenset(font.getBestCmap() if outlined and not restricted else ())
    except Exception:
        # A damaged font fails in any way, and is as good as none.
        return frozenset()


class Fonts:
    """Adds fonts to a document as its text turns out to need them."""

    def __init__(self, pdf: FPDF) -> None:
        self._pdf = pdf
        folder = Path(mpl.get_data_path()) / "fonts" / "ttf"
        for style, name in _OWN.items():
            pdf.add_font(FAMILY, style, folder / name)
        self._known = set(_letters(str(folder / _OWN[""])) & _letters(str(folder / _OWN["B"])))
        self._known.add(ord("\n"))
        self._fallbacks: list[str] = []
        # The characters that no font has.
        self.missing: dict[str, None] = {}

    @cached_property
    def _installed(self) -> dict[str, frozenset[int]]:
        """Upright sans-serif fonts first."""

        def rank(path: str) -> tuple[bool, bool, str]:
            name = Path(path).stem.lower()
            return bool(_UNUSUAL.search(name)), not _PLAIN.search(name), name

        paths = (path for path in system_fonts() if "lastresort" not in path.lower())
        return {path: _letters(path) for path in sorted(paths, key=rank)}

    def printable(self, text: str) -> str:
        """The text, with a mark in the place of each character that cannot be printed."""
        text = unicodedata.normalize("NFC", re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))
        if not self._pdf.text_shaping and _SHAPED.search(text):
            # It is several times slower, so only the documents that need it get it.
            self._pdf.set_text_shaping(True, direction="ltr")
        if wanted := {ord(letter) for letter in text if letter not in self.missing} - self._known:
            self._find(wanted)
        return "".join(
            letter if ord(letter) in self._known else self._lack(letter) for letter in text
        )

    def _lack(self, letter: str) -> str:
        if unicodedata.category(letter) == _INVISIBLE or "VARIATION" in unicodedata.name(
            letter, ""
        ):
            return ""
        self.missing[letter] = None
        return _UNPRINTABLE

    def _find(self, wanted: set[int]) -> None:
        fonts = self._installed
        while path := max(fonts, key=lambda path: len(wanted & fonts[path]), default=None):
            if not wanted & fonts[path]:
                return
            letters, family = fonts.pop(path), f"fallback{len(self._fallbacks)}"
            try:
                self._pdf.add_font(family, "", path)
            except Exception:
                continue
            self._fallbacks.append(family)
            self._pdf.set_fallback_fonts(self._fallbacks, exact_match=False)
            self._known |= letters
            wanted = wanted - letters
