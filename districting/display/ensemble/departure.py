"""Where on the map a plan departs from the draws."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.display.ensemble.wording import Account
from districting.display.fields import Field
from districting.model.scorer import ScoredPlan
from districting.results.ensemble import HIGH, LOW, TALLY, ZoneFigure

_MOST_DRAWS, _MOST_CELLS = 1000, 20_000_000
_BY_PERCENTILE = (
    ("Lower than 97.5% of the draws", "#b35806"),
    ("Lower than 90%", "#f6c68c"),
    ("As in most draws", "#f1f1f1"),
    ("Higher than 90%", "#bdb7da"),
    ("Higher than 97.5%", "#5e3c99"),
)
_BY_SHARE = (
    ("Under 20%", "#0b5d6b"),
    ("20% to 35%", "#4c9ca6"),
    ("35% to 50%", "#a5d0d2"),
    ("50% to 65%", "#d9eaea"),
    ("65% or more", "#f6f6f6"),
)


class Departure(NamedTuple):
    plan: ScoredPlan
    title: str
    meaning: str
    # Each class's words and colour, and each unit's class, or -1.
    key: tuple[tuple[str, str], ...]
    classes: Ints
    # By unit: a percentile, or else a share in per cent.
    values: Floats
    # Where it is of a tally: that, and its mean over the draws in each unit's zone.
    tally: Field | None = None
    means: Floats | None = None


def departures(account: Account) -> list[Departure]:
    """For each plan on the charts, a map of each share, and one of its zones as such."""
    ensemble = account.ensemble
    if not account.charted:
        return []
    count = min(len(ensemble), _MOST_DRAWS, max(_MOST_CELLS // len(ensemble.territory), 100))
    places = np.linspace(0, len(ensemble) - 1, count).round().astype(np.intp)
    labels = np.array([ensemble.labels(place).astype(np.int16) for place in places])
    shares = [each for each in account.tallies if each.key in ensemble.base.plan().share_tallies]
    found = []
    for plan in (p for p in account.charted if len(p.zone_names) == ensemble.zone_count):
        found += [_of_share(account, plan, tally, places, labels) for tally in shares]
        found.append(_of_zones(account, plan, labels))
    return found


def _of_share(
    account: Account, plan: ScoredPlan, tally: Field, places: Ints, labels: Ints
) -> Departure:
    own = np.append(plan.tallies[tally.key], np.nan)[plan.labels]
    lead, total, known = np.zeros((3, len(own)))
    by_zone = account.ensemble.figures[ZoneFigure(TALLY, tally.key)][places]
    for zones, draw in zip(by_zone, labels, strict=True):
        has = ~np.isnan(drawn := zones[draw])
        lead += np.where(has, np.sign((own - drawn).round(9)), 0)
        total += np.where(has, drawn, 0)
        known += has
    known[known == 0] = np.nan
    place = 50 * (1 + lead / known)
    classes = np.sum([place >= LOW, place >= 10, place > 90, place > HIGH], axis=0)
    meaning = account.say(
        "Each unit is coloured by the {} of its zone in {}, beside that of the zones that it lies "
        "in over {:,} draws.",
        *(tally.label, account.name(plan), len(places)),
    )
    classes[np.isnan(place)] = -1
    title = f"{account.name(plan)}: {tally.label}"
    return Departure(plan, title, meaning, _BY_PERCENTILE, classes, place, tally, total / known)


def _of_zones(account: Account, plan: ScoredPlan, labels: Ints) -> Departure:
    loads = account.ensemble.base.marks.loads
    # Every unit counts a little, so that a zone with no load has a share too.
    load = (
        np.ones(len(plan.labels))
        if loads is None
        else loads[:, 0] + 1e-9 * (loads[:, 0].mean() or 1)
    )
    zone, kept = plan.labels.astype(np.int64) + 1, np.zeros(len(load))
    for draw in labels:
        piece = pd.factorize(zone * account.ensemble.zone_count + draw)[0]
        kept += np.bincount(piece, load)[piece]
    share = np.where(zone > 0, 100 * kept / len(labels) / np.bincount(zone, load)[zone], np.nan)
    meaning = account.say(
        "How much of a unit's zone in {} shares a zone with it, on average over {:,} draws. Dark "
        "units are joined to places that the draws seldom join them to.",
        *(account.name(plan), len(labels)),
    )
    classes = np.where(zone > 0, np.digitize(share, [20, 35, 50, 65]), -1)
    title = account.say("{}: how much of each zone stays together", account.name(plan))
    return Departure(plan, title, meaning, _BY_SHARE, classes, share)
