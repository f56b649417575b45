"""A label for each unit to zones: which labels are one zone, and which are none."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from districting import pairs
from districting.arrays import Ints, Texts
from districting.errors import InputError, listing
from districting.files.cells import as_texts
from districting.naming import counted, naturally
from districting.territory.core import Territory
from districting.territory.labels import one_spelling

_NUMBER = re.compile(r"\d{1,15}")
_NO_ZONE = re.compile(
    r"-1|-9+|-|n/?a|#n/a|<na>|nan|<?null>?|none|unassigned|\(blank\)", re.IGNORECASE
)
_MAYBE_NO_ZONE = re.compile(
    r"ZZ|XX+|\?+|tbd|unknown|vacant|unallocated|not assigned", re.IGNORECASE
)
_NINES = re.compile(r"9+[89]")


@dataclass(frozen=True, eq=False)
class Assignment:
    """A zone from 0 for each unit, or -1. `notes` say what was assumed or passed over."""

    name: str
    labels: Ints
    zone_names: tuple[str, ...]
    zone_numbers: tuple[int, ...]
    notes: tuple[str, ...] = ()
    # Whether it is a plan of other units, laid over these.
    by_place: bool = False


def _placeholders(names: set[str]) -> set[str]:
    """Labels that stand for no zone. The Census gives water a row of Zs."""
    water = {name for name in names if re.fullmatch("Z{3,}", name)}
    doubtful = {name for name in names if _NO_ZONE.fullmatch(name) or name == "ZZ"}
    # Among zones with names, NA may well be North America.
    numbered = all(_NUMBER.fullmatch(name) for name in names - water - doubtful)
    if numbered:
        return water | doubtful
    coded = all(re.search(r"\d", name) for name in names - water - doubtful)
    return water | doubtful if coded and len(names - water - doubtful) > 1 else water


def labelled(name: str, zones: Texts) -> Assignment:
    codes, found = pd.factorize(zones)
    whole = as_texts(re.sub(r"^(-?\d+)\.0+$", r"\1", str(zone).strip()) for zone in found)
    zones, respelt = one_spelling(whole[codes], name)
    codes, found = pd.factorize(zones)
    spelt = list(found)
    nowhere = _placeholders(set(spelt) - {""})
    names = sorted(set(spelt) - nowhere - {""}, key=naturally)
    if not names:
        raise InputError(f"The plan {name} puts no unit in a zone. Check that it is the right one.")
    places = {zone: place for place, zone in enumerate(names)}
    labels = np.array([places.get(zone, -1) for zone in spelt], dtype=np.int32)[codes]
    numbers = tuple(dict.fromkeys(int(zone) for zone in names if _NUMBER.fullmatch(zone)))
    if len(numbers) < len(names):
        numbers = tuple(range(1, len(names) + 1))
    notes = [note.message for note in respelt]
    if nowhere:
        notes.append(f"In {name}, {listing(sorted(nowhere))} is read as no zone.")
    for zone in names:
        # Zone 0 among numbers is judged by where it lies.
        lone_zero = zone == "0" and not all(map(_NUMBER.fullmatch, names))
        if lone_zero or _NO_ZONE.fullmatch(zone) or _MAYBE_NO_ZONE.fullmatch(zone):
            notes.append(_as_a_zone(name, zone, ""))
    notes += _misspellings(name, names, np.bincount(labels[labels >= 0]))
    return Assignment(name, labels, tuple(names), numbers, tuple(notes))


def _misspellings(plan: str, names: list[str], sizes: Ints) -> list[str]:
    """A note on each zone of one or two units whose name is a slip away from a larger zone's."""
    larger: dict[str, int] = {}
    for zone in np.argsort(sizes, kind="stable").tolist():
        larger |= dict.fromkeys(_slips(names[zone]), zone)
    notes = []
    for zone in np.flatnonzero(sizes <= 2).tolist():
        alike = [larger[form] for form in _slips(names[zone])]
        if alike and sizes[other := max(alike, key=lambda z: sizes[z])] >= 3 * sizes[zone]:
            notes.append(
                f"In {plan}, {names[zone]} is a zone of its own, with "
                f"{counted(sizes[zone], 'unit')}. If it means {names[other]}, correct it."
            )
    return notes[:8]


def _slips(name: str) -> list[str]:
    """The name, and the name less each letter of its longer words: Ward A is not Ward B."""
    text = name.casefold()[:60]
    if not (words := list(re.finditer(r"[^\W\d]{3,}", text))):
        return []
    forms = [text, *(text[:at] + text[at + 1 :] for word in words for at in range(*word.span()))]
    return [re.sub(r"[\W_]", "", form) for form in forms]


def _as_a_zone(plan: str, label: str, units: str) -> str:
    return (
        f"In {plan}, {label} is read as a zone{units}. If it means unassigned, "
        "leave those cells blank."
    )


def with_doubtful_codes(territory: Territory, plan: Assignment, *, any_zero: bool) -> Assignment:
    """Say so where 0 or 999 may mean no zone. Without `any_zero`, a 0 must look the part."""
    if not all(_NUMBER.fullmatch(name) for name in plan.zone_names) or len(plan.zone_names) < 2:
        return plan
    numbers, notes = [int(name) for name in plan.zone_names], []
    sizes = np.bincount(plan.labels[plan.labels >= 0], minlength=len(numbers))
    doubtful = []
    if numbers[0] == 0:
        usual = np.median(sizes[1:])
        if (
            any_zero
            or not usual / 2 < sizes[0] < usual * 2
            or pieces(territory, plan.labels)[0] > 1
        ):
            doubtful.append(0)
    if _NINES.fullmatch(str(numbers[-1])) and numbers[-1] > 1.5 * numbers[-2]:
        doubtful.append(len(numbers) - 1)
    for zone in doubtful:
        units = f", of {listing(territory.ids[plan.labels == zone], 4)}"
        notes.append(_as_a_zone(plan.name, plan.zone_names[zone], units))
    return replace(plan, notes=(*plan.notes, *notes))


def pieces(territory: Territory, labels: Ints) -> Ints:
    """How many connected pieces each zone has."""
    edges = territory.edges
    piece = pairs.components(len(labels), edges[labels[edges[:, 0]] == labels[edges[:, 1]]])
    return np.bincount(labels[np.unique(piece, return_index=True)[1]] + 1)[1:]


def with_names(plan: Assignment, given: Texts, source: str) -> Assignment:
    """A numbered plan with the names that stand beside its numbers, where each zone has its own."""
    inside = (plan.labels >= 0) & (given != "")
    spelt = one_spelling(given[inside], source)[0]
    usual = pd.Series(spelt).groupby(plan.labels[inside]).agg(lambda own: own.mode().iloc[0])
    if len(usual) < len(plan.zone_names) or not usual.is_unique:
        note = f"In {source}, zone_name does not name each zone, so the numbers in zone are used."
        return replace(plan, notes=(*plan.notes, note))
    notes = plan.notes
    odd = (usual.to_numpy()[plan.labels[inside]] != spelt).sum() + (
        given[plan.labels < 0] != ""
    ).sum()
    if odd:
        notes += (
            f"In {source}, zone and zone_name disagree on {odd:,} of the rows, and zone is "
            f"followed. For the other, give {source}:zone_name.",
        )
    return replace(plan, zone_names=tuple(usual), notes=notes)
