"""`majority`: the seats of the zones where a group's share is at or above a threshold."""

from collections import Counter
from typing import Any

import numpy as np

from districting.arrays import Ints
from districting.model.problem import ROUNDING_SLACK, Band, Objective, Problem, Wording
from districting.model.terms import Count
from districting.model.zones import in_band, zone_count
from districting.naming import option
from districting.notes import Note
from districting.scores.common import (
    combined,
    each_input,
    most_seats,
    most_zones_reaching,
    needs_input,
    table_seats,
)
from districting.scores.tallies import parse_share, read_share, with_suffix
from districting.territory.core import Territory

_NAME = "majority"


def _read(territory: Territory, given: Any, notes: list[Note]) -> dict[str, Band]:
    bands = {}
    for text, threshold in with_suffix(territory, given):
        low = 0.5 if threshold is None else parse_share(threshold, option(_NAME, text))
        tally = read_share(territory, text, _NAME, notes)
        bands[tally.text, low] = Band(tally, low, np.inf)
    times = Counter(text for text, _ in bands)
    return {
        text if times[text] == 1 else f"{text}:{100 * low:g}%": band
        for (text, low), band in bands.items()
    }


def majority(problem: Problem, plan: Ints) -> float:
    seats = problem.seats(zone_count(plan))
    return float(sum(seats[in_band(band, plan)].sum() for band in problem.inputs[_NAME].values()))


def _counts(problem: Problem) -> list[Count]:
    return [
        Count(
            band.figure.part,
            band.figure.whole,
            band.low - ROUNDING_SLACK,
            seats=table_seats(problem),
        )
        for band in problem.inputs[_NAME].values()
    ]


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    margins = [count.part - count.low * count.whole for count in _counts(problem)]
    fewest = sum(margin.sum() > 0 for margin in margins)
    counts = (most_zones_reaching(problem, zones, margin) for margin in margins)
    return fewest, sum(most_seats(problem, zones, count) for count in counts)


SCORE = Objective(
    _NAME,
    majority,
    maximise=True,
    term=lambda problem: combined(_counts(problem)),
    lacks=needs_input(_NAME, "a group's share"),
    option=_NAME,
    read=_read,
    tallies=lambda problem: [band.figure for band in problem.inputs[_NAME].values()],
    instances=each_input(_NAME),
    limits=_limits,
    wording=Wording(
        "Majority zones", "Most majorities", "Zones where the group reaches its threshold", "count"
    ),
)
