"""The unit that a zone must hold, where its home is given by coordinates."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from districting.arrays import Bools, Ints, Texts
from districting.build.options.locks import HOME, Fixtures
from districting.display.phrases import unit_names
from districting.notes import Note
from districting.routing.homes import Sites
from districting.territory.core import Territory


def hold_homes(
    territory: Territory,
    sites: Sites,
    names: Texts,
    fixtures: Fixtures,
    beyond: Callable[[int], Bools],
    notes: list[Note],
) -> tuple[Ints, Fixtures]:
    """Tie each zone to the unit that its home stands in, or else to the nearest that it may have.

    `beyond` gives the units that are out of a zone's reach.
    """
    assert territory.xy is not None
    only, cause, units = fixtures.only.copy(), fixtures.cause.copy(), sites.units.copy()

    def free_for(zone: int) -> Bools:
        free = (only == zone) | ((only < 0) & ~fixtures.frozen[zone])
        free[fixtures.bars[fixtures.bars[:, 1] == zone, 0]] = False
        return free & ~beyond(zone)

    def tie(zone: int) -> None:
        only[units[zone]], cause[units[zone]] = zone, cause[units[zone]] or HOME

    placed, waiting = np.flatnonzero(units >= 0), []
    offsets = np.hypot(*(territory.xy[units[placed]] - sites.xy[placed]).T)
    for zone in placed[np.argsort(offsets, kind="stable")]:
        if free_for(zone)[units[zone]]:
            tie(zone)
        else:
            waiting.append(zone)
    for zone in waiting:
        if not (free := np.flatnonzero(free_for(zone))).size:
            continue
        own = units[zone]
        units[zone] = free[np.hypot(*(territory.xy[free] - sites.xy[zone]).T).argmin()]
        tie(zone)
        why = f"goes to {names[only[own]]}" if only[own] not in (-1, zone) else "it may not have"
        message = (
            f"The home of {names[zone]} is at {unit_names(territory, [own])}, which {why}. Its "
            f"zone holds {unit_names(territory, [units[zone]])} instead, the nearest that it can."
        )
        notes.append(Note("homes", message))
    return units, replace(fixtures, only=only, cause=cause)
