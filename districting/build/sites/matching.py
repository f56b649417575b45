"""Which site, or row, each zone of a plan from elsewhere is."""

from collections.abc import Sequence

import numpy as np

from districting.arrays import Ints
from districting.build.options.zones import Names
from districting.errors import listing
from districting.model.placement import best_sites, misfits
from districting.model.problem import Problem


def coded(
    problem: Problem,
    known: Names,
    name: str,
    labels: Ints,
    zone_names: Sequence[str],
    homes: Sequence[str],
) -> tuple[Ints, list[str]]:
    """The plan in codes, and what was assumed. `known` names the rows, or else the sites.

    `homes` names the site of each zone that is known to have had one chosen.
    """
    siting = problem.siting
    assert siting is not None
    candidates, rows, zones = siting.candidates, siting.rows, len(zone_names)
    named = known.find(zone_names)
    if len(rows) and (named < 0).all() and zones == len(rows):
        named = known.by_number(zone_names)
    named[np.setdiff1d(np.arange(zones), np.unique(named, return_index=True)[1])] = -1
    if candidates.anywhere and not len(rows):
        # Zone 3 need not be the unit 3.
        at_home = (named >= 0) & (labels[candidates.units[named]] == np.arange(zones))
        named[:] = named if at_home.mean() > 0.5 else -1
    codes: Ints
    if len(rows):
        fit = misfits(problem, labels, zones)
        by_row = np.where(
            rows >= 0, fit[:, rows], np.delete(fit, rows[rows >= 0], 1).min(1)[:, None]
        )
        keys = best_sites(by_row, named)
        sites = np.where(rows[keys] < 0, Names(candidates.names).find(homes), rows[keys])
        sites[keys < 0] = np.argmax(candidates.must_stay)
        codes = keys * len(candidates) + best_sites(fit, sites, np.append(rows, sites))
    else:
        codes = keys = best_sites(misfits(problem, labels, zones), named) if -1 in named else named
    guessed = [
        f"{zone_names[z]} as {known.names[keys[z]]}" for z in np.flatnonzero(named < 0).tolist()
    ]
    what = "row" if len(rows) else "site"
    message = (
        f"Zones of {name} that do not have a {what}'s name are scored as the {what}s that fit them "
        f"best: {listing(guessed)}. To pair them otherwise, give them the same names."
    )
    notes = [message] * bool(guessed)
    if spare := [own for own, key in zip(zone_names, keys, strict=True) if key < 0]:
        notes.append(
            f"No {what} is left for these zones of {name}, whose units count as unassigned: "
            f"{listing(spare)}."
        )
    return np.append(np.where(keys < 0, -1, codes), -1).astype(np.int32)[labels], notes
