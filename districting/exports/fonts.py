"""Fonts for reports and figures: matplotlib's DejaVu Sans, and the system's for the rest."""

import re
import unicodedata
import warnings
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path

import matplotlib as mpl
from fontTools.ttLib import TTFont
from matplotlib import font_manager

from districting.errors import listing

REGULAR, BOLD = (
    str(Path(mpl.get_data_path(), "fonts", "ttf", f"DejaVuSans{style}.ttf"))
    for style in ("", "-Bold")
)
UNPRINTABLE = "\ufffd"
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_UNUSUAL = re.compile("bold|black|heavy|light|thin|italic|oblique|mono|serif|mincho|condensed")
_PLAIN = re.compile("sans|gothic|hei|arial")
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


@cache
def _own_letters() -> frozenset[int]:
    return _letters(REGULAR) & _letters(BOLD) | {ord("\n")}


def without_controls(text: str) -> str:
    return _CONTROL.sub(" ", text)


class Fonts:
    """Finds fonts as a text turns out to need them. `add` takes one into use, or fails."""

    def __init__(self, add: Callable[[str], object]) -> None:
        self._add = add
        # The characters of each font in use, by its path.
        self.used = {REGULAR: _own_letters()}
        self._known = set(_own_letters())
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
        text = without_controls(text)
        if text.isascii():
            return text
        text = unicodedata.normalize("NFC", text)
        if wanted := {ord(letter) for letter in text if letter not in self.missing} - self._known:
            self._find(wanted)
        return "".join(
            letter if ord(letter) in self._known else self._lack(letter) for letter in text
        )

    def warn_of_missing(self, where: str) -> None:
        if self.missing:
            shown = listing(each if each.isprintable() else ascii(each) for each in self.missing)
            warnings.warn(
                f"No font on this computer has the characters {shown}, so {where} shows "
                f"{UNPRINTABLE} in their place. Install one that does, such as Noto Sans for that "
                "script, and export again.",
                stacklevel=2,
            )

    def _lack(self, letter: str) -> str:
        name = unicodedata.name(letter, "")
        if unicodedata.category(letter) == _INVISIBLE or "VARIATION" in name:
            return ""
        self.missing[letter] = None
        return UNPRINTABLE

    def _find(self, wanted: set[int]) -> None:
        fonts = self._installed
        while path := max(fonts, key=lambda path: len(wanted & fonts[path]), default=None):
            if not wanted & fonts[path]:
                return
            letters = fonts.pop(path)
            try:
                self._add(path)
            except Exception:
                continue
            self.used[path] = letters
            self._known |= letters
            wanted = wanted - letters
