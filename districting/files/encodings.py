"""Bytes to text, without garbling them in silence."""

import codecs
import re
import unicodedata
from collections.abc import Sequence

import pandas as pd

from districting.errors import InputError, listing
from districting.files.scripts import is_latin, likeliest
from districting.naming import option
from districting.notes import Note

# Reads any bytes and gives them back unchanged, so text can be decoded a second time.
RAW = "ISO-8859-1"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LEGACY = {
    "cp1252": "Windows-1252",
    "cp932": "Shift-JIS",
    "gb18030": "GB18030",
    "cp949": "EUC-KR",
    "cp950": "Big5",
    "euc_jp": "EUC-JP",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "cp1253": "Windows-1253",
    "cp1254": "Windows-1254",
    "cp1255": "Windows-1255",
    "cp1256": "Windows-1256",
    "cp1257": "Windows-1257",
    "cp874": "Windows-874",
    "cp850": "CP850",
    "cp866": "CP866",
    "koi8_r": "KOI8-R",
    "mac_roman": "Mac Roman",
}
# Files that say Shift-JIS or GB2312 are written on Windows, in its larger versions of them.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}


def codec(name: str) -> str | None:
    """Python's name for an encoding as people and .cpg files write it."""
    word = re.sub(r"^(ansi|oem|windows)[ -]?(?=\d)", "", name.strip().lower())
    word = re.sub(r"^8859-?", "iso8859-", word)
    try:
        found = codecs.lookup(f"cp{word}" if word.isdigit() else word).name
        "a".encode(found)
    except (LookupError, ValueError):
        return None
    return _SUPERSETS.get(found, found)


def chosen_codec(name: str) -> str:
    if (found := codec(name)) is None:
        raise InputError(
            f"{option('encoding', name)} is not known. Try utf-8, cp1252 or shift-jis.",
            field="encoding",
        )
    return found


def decode_file(content: bytes, name: str, encoding: str | None) -> tuple[str, list[Note]]:
    chosen = chosen_codec(encoding) if encoding else None
    if marked := marked_encoding(content):
        try:
            return content.decode(marked).lstrip("\ufeff"), []
        except UnicodeDecodeError as error:
            raise InputError(f"{name} is damaged or truncated {marked} text.") from error
    if content.isascii():
        return content.decode("ascii"), []
    words = list(dict.fromkeys(w for w in re.split(rb"[\r\n,;\t]", content) if not w.isascii()))
    # One encoding serves a layer and its tables, and legacy text is hardly ever valid UTF-8.
    if _fits([content + b"\n"], "utf-8"):
        return content.decode("utf-8"), []
    found, notes = _choose([word + b" " for word in words], name, chosen, None)
    return content.decode(found, "replace"), notes


def recode(
    table: pd.DataFrame, name: str, encoding: str | None, declared: str | None
) -> tuple[pd.DataFrame, list[Note]]:
    """Decode the names and values of a table that was read as RAW."""
    foreign = {}
    for column in table.select_dtypes(["object", "string"]):
        values = [value for value in table[column].tolist() if isinstance(value, str)]
        if not "".join(values).isascii():
            foreign[column] = [value for value in dict.fromkeys(values) if not value.isascii()]
    texts = [text for values in foreign.values() for text in values]
    texts += [column for column in table.columns if not column.isascii()]
    chosen = chosen_codec(encoding) if encoding else None
    if not texts:
        return table, []
    found, notes = _choose([text.encode(RAW) for text in texts], name, chosen, declared)
    decoded = {text: _decode(text.encode(RAW), found, "replace") for text in texts}
    for column in foreign:
        table[column] = table[column].map(lambda value: decoded.get(value, value))
    return table.rename(columns=decoded), notes


def marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(word: bytes, encoding: str, errors: str = "strict") -> str:
    # A .dbf cuts text at the field's width, even within a character: that tail is dropped.
    return codecs.getincrementaldecoder(encoding)(errors).decode(word)


def _fits(words: Sequence[bytes], encoding: str) -> bool:
    try:
        whole = [_decode(word, encoding) for word in words]
    except UnicodeError:
        return False
    # "Café" in Windows-1252 would pass for cut UTF-8, if a whole character were not asked for.
    return not all(text.isascii() for text in whole)


def _choose(
    words: Sequence[bytes], name: str, chosen: str | None, declared: str | None
) -> tuple[str, list[Note]]:
    if chosen:
        if not _fits(words, chosen):
            raise InputError(
                f"{name} is not in the encoding {chosen}. Give another {option('encoding')}, or "
                "leave it out to have it detected.",
                field="encoding",
            )
        return chosen, []
    if _fits(words, "utf-8"):
        found = "utf-8"
    elif declared and _fits(words, declared):
        found = "cp1252" if declared == "iso8859-1" and _fits(words, "cp1252") else declared
        return found, []
    elif damaged := _damaged_utf8(words):
        message = f"{name} is UTF-8 with damaged characters, read as � in {listing(damaged, 3)}."
        return "utf-8", [
            Note("encoding", f"{message} If it is not UTF-8, give {option('encoding')}.")
        ]
    else:
        found = _detect(words, name)
    if found == (declared or "utf-8"):
        return found, []
    cause = f"says it is {declared}, but is not" if declared else "does not state its encoding"
    samples = listing((_decode(word, found).strip()[:30] for word in words[:3]), 3)
    message = (
        f"{name} {cause}. It was read as {_LEGACY.get(found, found.upper())} ({found}), "
        f"which gives {samples}. If that looks wrong, give {option('encoding')}."
    )
    return found, [Note("encoding", message)]


def _damaged_utf8(words: Sequence[bytes]) -> list[str]:
    """The texts with stray bytes, if all the rest is UTF-8, which a code page would garble."""
    texts = [word.decode("utf-8", "replace").strip() for word in words]
    signs = [sign for text in texts for sign in text if not sign.isascii()]
    mostly_sound = signs.count("�") <= len(signs) / 4
    return [text[:30] for text in texts if "�" in text] if mostly_sound else []


def _detect(words: Sequence[bytes], name: str) -> str:
    from charset_normalizer import from_bytes

    possible = [encoding for encoding in _LEGACY if _fits(words, encoding)]
    sample = b" ".join(words[:: 1 + len(words) // 2000])
    if "cp932" in possible and _reads_as_japanese(sample):
        return "cp932"
    # Statistics misjudge a few accents in short names, which are Windows-1252 far more often.
    for encoding in ("cp1252", "cp1250", "cp850", "mac_roman"):
        if encoding in possible and _oddity(words[:2000], encoding) <= 0.05:
            return encoding
    if not is_latin(sample):
        possible = likeliest(sample, possible)
        if len(possible) == 1:
            return possible[0]
    for match in from_bytes(sample, cp_isolation=possible, threshold=0.5) if possible else ():
        for encoding in possible:
            if encoding in match.could_be_from_charset:
                return encoding
    raise InputError(
        f"The encoding of {name} cannot be told from its text. Give it, as in "
        f"{option('encoding', 'cp1252')}.",
        field="encoding",
    )


def _oddity(words: Sequence[bytes], encoding: str) -> float:
    """How often the signs beyond ASCII stand where no Latin spelling would put them."""
    text = " ".join(word.decode(encoding) for word in words)
    runs = re.findall(r"[^\x00-\x7f]+", text)
    odd = sum(len(run) > 3 for run in runs) + len(re.findall("[ƒ‚„†‡ˆ‰¤¦¨¬¯¸]", text))
    odd += sum(sign.isupper() for sign in re.findall(r"(?<=[a-z])[^\x00-\x7f]", text))
    odd += sum(
        unicodedata.category(sign) not in ("Ll", "Lu", "Zs") and sign not in "’‘“«´–—°ºª"
        for sign in re.findall(r"[^\x00-\x7f](?=[^\W\d])", text)
    )
    # Accents are a minority in Latin words, which other scripts read as Latin are not.
    unlettered = sum(len(word) > 2 for word in re.findall(r"\b[^\x00-\x7f]+\b", text))
    return (odd + unlettered) / len(runs)


def _reads_as_japanese(sample: bytes) -> bool:
    """Kana and the common kanji have lead bytes that other encodings keep for rare signs."""
    signs = [sign for sign in sample.decode("cp932", "ignore") if not sign.isascii()]
    common = sum(0x81 <= sign.encode("cp932", "replace")[0] <= 0x98 for sign in signs)
    in_a_row = re.search(r"[^\x00-\x7f]{2}", sample.decode("cp932", "ignore"))
    return bool(in_a_row) and common >= 0.8 * len(signs)
