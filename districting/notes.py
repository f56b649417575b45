"""What was repaired or assumed, in words for the user."""

from collections.abc import Collection, Container
from dataclasses import dataclass

from districting.arrays import Texts
from districting.errors import listing


@dataclass(frozen=True)
class Note:
    """Something repaired or assumed. `message` is whole; `units` has every id concerned."""

    kind: str
    message: str
    units: tuple[str, ...] = ()


def unit_note(kind: str, what: str, ids: Texts, advice: str = "") -> list[Note]:
    """A note that lists these units, or none if there are none."""
    if not len(ids):
        return []
    return [Note(kind, f"{what} {_units(ids)}. {advice}".strip(), tuple(ids))]


def without_units(note: Note, gone: Container[str]) -> list[Note]:
    """A note of `unit_note` as it is for the units that remain. Any other stays as it is."""
    if not note.units or (shown := _units(note.units)) not in note.message:
        return [note]
    rest = tuple(id for id in note.units if id not in gone)
    return [Note(note.kind, note.message.replace(shown, _units(rest)), rest)] if rest else []


def _units(ids: Collection[str]) -> str:
    return f"({len(ids):,} unit{'s' * (len(ids) > 1)}): {listing(ids)}"
