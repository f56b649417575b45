"""A plan that was edited by hand, and the request for valid plans near it."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from districting.api.edited_zones import rows_for, sites_for
from districting.arrays import Ints
from districting.build.options.locks import read_pairs
from districting.build.options.zones import Names
from districting.build.plans.zones import Assignment
from districting.files.names import comma_separated
from districting.spec import Spec
from districting.territory.core import Territory


class Edit(NamedTuple):
    zones: tuple[str, ...]
    # Each zone's name in the request, before it was renamed. None for a zone that was added.
    origins: tuple[str | None, ...]
    # A zone from 0 for each unit, or -1. A zone may be empty.
    labels: Ints
    # The units that stay where they are, and the zones that neither gain nor lose.
    pinned: Ints
    locked: tuple[int, ...] = ()

    @property
    def known_names(self) -> tuple[str, ...]:
        """What the request of `near` calls each zone."""
        taken = Names(tuple(filter(None, self.origins)))
        spare = (str(number) for number in count(1) if taken.find([number])[0] < 0)
        return tuple(origin or next(spare) for origin in self.origins)


def near(territory: Territory, spec: Spec, edit: Edit, *, pins: bool = True) -> Spec:
    """`spec`, starting from the edited plan. Where the two disagree on a unit, the edit wins.

    Without `pins`, the edit's own pins and locked zones are left out.
    """
    names = Names(edit.known_names)
    held = np.bincount(edit.labels + 1, minlength=len(names.names) + 1)[1:] > 0
    frozen = {*edit.locked, *names.find(comma_separated(spec.freeze, names.names)).tolist()}
    frozen = {zone for zone in frozen if zone >= 0 and held[zone]}
    fixed = np.isin(edit.labels, list(frozen))
    fixed[edit.pinned] = edit.labels[edit.pinned] >= 0

    def still(field: str) -> list[tuple[int, int]]:
        given = read_pairs(territory, getattr(spec, field), field, [])
        pairs = zip(given.units.tolist(), names.find(given.zones).tolist(), strict=True)
        return [(unit, zone) for unit, zone in pairs if zone >= 0 and not fixed[unit]]

    def as_words(pairs: list[tuple[int, int]]) -> tuple[dict[str, list[str]], ...]:
        zones: dict[str, list[str]] = {}
        for unit, zone in pairs:
            zones.setdefault(territory.ids[unit], []).append(names.names[zone])
        return (zones,) if zones else ()

    painted = np.flatnonzero(fixed & ~np.isin(edit.labels, list(frozen)))
    pinned = [pair for pair in still("pin") if pair[1] not in frozen]
    if pins:
        pinned += zip(painted.tolist(), edit.labels[painted].tolist(), strict=True)
    else:
        frozen -= set(edit.locked)
    zoned = spec.updated({"zones": None, "target_size": None})
    zoned = zoned.updated(
        rows_for(territory, spec, names.names) | sites_for(territory, spec, names.names)
    )
    return replace(
        zoned,
        start=Assignment("the edited plan", edit.labels, names.names, names.numbers),
        pin=as_words(pinned),
        bar=as_words(still("bar")),
        freeze=tuple(names.names[zone] for zone in sorted(frozen)),
        # A bound on what moves counts from today's plan, and is checked against that afterwards.
        require=tuple(each for each in spec.require if not _bounds_moved(each)),
    )


def _bounds_moved(requirement: object) -> bool:
    return isinstance(requirement, str) and requirement.strip().lower().startswith("moved")
