"""The names of zones and areas, which people spell in several ways."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Texts
from districting.errors import listing
from districting.notes import Note


def folded(label: Any) -> str:
    """Without letter case, extra spaces, a stop at the end, or the zeros of 01 and 1.0."""
    text = " ".join(unicodedata.normalize("NFKC", str(label)).replace("\u200b", "").split())
    text = text.rstrip(" .,;") or text
    whole = re.fullmatch(r"(-?)0*([0-9]+)(\.0*)?", text)
    return whole[1] + whole[2] if whole else text.casefold()


def one_spelling(labels: Texts, what: str) -> tuple[Texts, list[Note]]:
    """Each label in its commonest spelling."""
    codes, found = pd.factorize(labels)
    spellings: dict[str, list[int]] = {}
    for code in np.argsort(-np.bincount(codes), kind="stable").tolist():
        spellings.setdefault(folded(found[code]), []).append(code)
    usual, merged, apart = np.array(found, dtype=object), [], []
    for form, alike in spellings.items():
        if len(alike) == 1:
            continue
        shown = " / ".join(repr(found[code]) for code in alike)
        # Lettered zones go on from Z to a.
        if re.fullmatch("[a-z]", form) and len(found) > 26:
            apart.append(shown)
        else:
            merged.append(shown)
            usual[alike] = found[alike[0]]
    messages = {
        f"In {what}, these spellings are read as one: {listing(merged)}. "
        "If they differ, give them other names.": merged,
        f"In {what}, these differ only in case, and are kept apart: {listing(apart)}.": apart,
    }
    return usual[codes], [Note("spellings", text) for text, any_ in messages.items() if any_]
