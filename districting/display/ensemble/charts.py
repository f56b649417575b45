"""Histograms and box plots as marks on a sheet, which the page and the report both draw.

Lengths are in millimetres from the top left.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from districting.arrays import Floats
from districting.display.colours import INK
from districting.display.ensemble.wording import Account, percentile_text
from districting.display.fields import Field
from districting.results.ensemble import HIGH, LOW, percentile, quantiles

DRAWS, TAILS, GRID, AXIS = "#9fb4cc", "#d3dce8", "#e4e8ed", "#5a6572"
# Each plan compared has a colour and an outline of its own, given as its number of corners.
PLAN_COLOURS = ("#c4460a", "#0b6b53", "#7a3fa0", "#1d2733", "#a3175a", "#7a6200")
CORNERS = (16, 4, 3, 16, 4, 3)
TEXT_SIZE = 2.7
_BINS, _MOST_VALUES = 32, 45
# A plan farther out than this many widths of the draws is marked at the chart's edge.
_FARTHEST = 3


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    colour: str
    hint: str = ""


class Line(NamedTuple):
    ends: tuple[float, float, float, float]
    colour: str
    width: float = 0.2


class Dot(NamedTuple):
    corners: list[tuple[float, float]]
    colour: str
    hint: str = ""


class Text(NamedTuple):
    x: float
    y: float
    text: str
    # The share of it that lies left of x: 0, 0.5 or 1.
    anchor: float = 0.5
    colour: str = AXIS


Mark = Bar | Line | Dot | Text


class Sheet(NamedTuple):
    width: float
    height: float
    marks: list[Mark]


def dot(x: float, y: float, plan: int, radius: float = 1.1, hint: str = "") -> Dot:
    turns = np.arange(corners := CORNERS[plan]) * 2 * np.pi / corners
    reach = radius * (1.35 if corners < 5 else 1)
    points = zip(x + reach * np.sin(turns), y - reach * np.cos(turns), strict=True)
    return Dot(list(points), PLAN_COLOURS[plan], hint)


def bins(values: Floats) -> tuple[Floats, Floats, Floats]:
    """The middle, the width and the share of the draws of each bar. Few values get a bar each."""
    known = values[np.isfinite(values)]
    if not len(known):
        return np.zeros(1), np.ones(1), np.zeros(1)
    distinct, times = np.unique(known.astype(np.float32), return_counts=True)
    span, gap = float(np.ptp(distinct)), float(np.diff(distinct).min(initial=np.inf))
    if len(distinct) == 1:
        size = 1.0 if distinct[0] % 1 == 0 else abs(float(distinct[0])) / 10
        return known[:1], np.array([size]), times / len(values)
    if span <= _MOST_VALUES * gap:
        return distinct.astype(np.float64), np.full(len(distinct), gap), times / len(values)
    # Whole numbers need bars of a whole width, or some would hold more of them than others.
    whole = not (distinct % 1).any()
    width = np.ceil(span / _BINS) if whole else span / _BINS * (1 + 1e-6)
    first = known.min() - 0.5 * whole
    times = np.bincount(((known - first) // width).astype(np.intp))
    middles = first + width * (np.arange(len(times)) + 0.5)
    return middles, np.full(len(times), width), times / len(values)


def _ticks(low: float, high: float, most: int, whole: bool) -> list[float]:
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1).tick_values(
        low, high
    )
    return [round(float(tick), 12) + 0.0 for tick in ticks if low <= tick <= high]


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    return lambda value: float(
        start + (np.clip(value, low, high) - low) / (high - low) * (end - start)
    )


def histogram(account: Account, score: Field, width: float = 84) -> Sheet:
    values = account.ensemble.values[score.key]
    middles, widths, shares = bins(values)
    own = [plan.scores.get(score.key, np.nan) for plan in account.charted]
    first, last = (middles - widths / 2).min(), (middles + widths / 2).max()
    near = [x for x in own if abs(x - np.clip(x, first, last)) <= _FARTHEST * (last - first)]
    low, high = min([first, *near]), max([last, *near])
    margin = (high - low) * (0.04 if len(near) == len(own) and len(middles) > 1 else 0.5)
    low, high = low - margin, high + margin
    top, left, right = 3.0 + 3.6 * len(own), 9.0, width - 2
    floor = top + 26
    x, y = _scale(low, high, left, right), _scale(0, shares.max() or 1, floor, top)

    marks: list[Mark] = []
    for tick in _ticks(0, shares.max() or 1, 3, False):
        marks += [Line((left, y(tick), right, y(tick)), GRID)]
        marks += [Text(left - 1, y(tick), f"{100 * tick:g}%", 1)]
    least, most = quantiles(values, [LOW, HIGH])
    for middle, size, share in zip(middles, widths, shares, strict=True):
        colour = DRAWS if least - size / 2 <= middle <= most + size / 2 else TAILS
        start, across = x(middle - 0.45 * size), x(middle + 0.45 * size) - x(middle - 0.45 * size)
        hint = f"{score.text(middle)}: {100 * share:.3g}% of the draws"
        tall = max(floor - y(share), 0.25)
        marks += [Bar(start, floor - tall, across, tall, colour, hint)] * bool(share)
    marks.append(Line((left, floor, right, floor), AXIS))
    crowded = len(score.format.bound(float(f"{high:.2g}"))) > 7
    for tick in _ticks(
        low, high, 3 if crowded else 6, not (np.nan_to_num(values, posinf=0) % 1).any()
    ):
        marks += [Line((x(tick), floor, x(tick), floor + 0.9), AXIS)]
        text = score.format.bound(tick)
        marks += [Text(x(tick), floor + 3, text, 1 if x(tick) + 0.8 * len(text) > width else 0.5)]
    labels: list[Mark] = []
    for place, (plan, value) in enumerate(zip(account.charted, own, strict=True)):
        if not np.isnan(value):
            at, level, colour = x(value), 2 + 3.6 * place, PLAN_COLOURS[place]
            shown = low <= value <= high
            marks += [Line((at, level, at, floor), colour, 0.45)] * int(shown)
            text = f"{account.name(plan)[:22]}: {score.text(value)}" + ", off the chart" * (
                not shown
            )
            leftward = at > width / 2
            labels += [
                dot(at, level, place),
                Text(at + 2 - 4 * leftward, level, text, leftward, colour),
            ]
    return Sheet(width, floor + 5.5, marks + labels)


def histogram_caption(account: Account, score: Field) -> str:
    standings = [
        f"{account.name(plan)} is at percentile {percentile_text(place)}."
        for plan in account.charted
        if not np.isnan(place := account.percentile(plan, score))
    ]
    mean, _, middle = account.spread(score)
    doubt = [] if account.check(score).passes else ["The chains have not settled on this score."]
    return " ".join([*doubt, f"Draws: mean {mean}, middle 95% {middle}.", *standings])


def boxes(account: Account, tally: Field) -> Floats:
    """For each rank: the ends of the middle 95% and of the middle half, around the median."""
    ranks = account.ensemble.ranked(tally.key).T
    return np.array([quantiles(values, [LOW, 25, 50, 75, HIGH]) for values in ranks])


def box_plots(account: Account, tally: Field, width: float = 176) -> Sheet:
    ensemble, stats = account.ensemble, boxes(account, tally)
    own = [ensemble.ranked_in(plan, tally.key) for plan in account.charted]
    low, high = (float(end(np.append(stats, own))) for end in (np.nanmin, np.nanmax))
    margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    low, high, ranks = low - margin, high + margin, len(stats)
    ticks = _ticks(low, high, 8, False)
    left = 3 + 1.6 * max(len(tally.format.bound(tick)) for tick in ticks)
    top, floor, right = 7.0 if own else 2.0, 72.0, width - 1
    x, y = _scale(-0.5, ranks - 0.5, left, right), _scale(low, high, floor, top)
    half = min(0.32 * (right - left) / ranks, 5)

    marks: list[Mark] = []
    for tick in ticks:
        marks += [Line((left, y(tick), right, y(tick)), GRID)]
        marks += [Text(left - 1, y(tick), tally.format.bound(tick), 1)]
    # Of an election's three limits, the even vote.
    limits = [0.5] if tally.key in ensemble.base.marks.elections.values() else tally.format.limits
    marks += [Line((left, y(n), right, y(n)), AXIS, 0.25) for n in limits if low < n < high]
    for rank, (least, lower, median, upper, most) in enumerate(stats):
        if not np.isnan(median):
            at = x(rank)
            hint = f"Rank {rank + 1}: middle 95% {tally.text(least)} to {tally.text(most)}"
            marks += [
                Line((at, y(least), at, y(most)), AXIS, min(0.25, half / 2)),
                Bar(at - half, y(upper), 2 * half, y(lower) - y(upper), DRAWS, hint),
                Line((at - half, y(median), at + half, y(median)), INK, 0.3),
            ]
    ranked, key_at = ensemble.ranked(tally.key), left + 1
    for place, (plan, values) in enumerate(zip(account.charted, own, strict=True)):
        name, aside = account.name(plan)[:22], half * (2 * (place + 1) / (len(own) + 1) - 1)
        for rank in np.flatnonzero(~np.isnan(values)).tolist():
            standing = percentile_text(percentile(ranked[:, rank], values[rank]))
            hint = f"{name}: {tally.text(values[rank])}, percentile {standing}"
            size = float(np.clip(half, 0.4, 1))
            marks.append(dot(x(rank) + aside, y(values[rank]), place, size, hint))
        if not np.isnan(values).all():
            marks += [dot(key_at, 2.5, place), Text(key_at + 2, 2.5, name, 0, PLAN_COLOURS[place])]
            key_at += 7 + 1.6 * len(name)
    marks.append(Line((left, floor, right, floor), AXIS))
    numbers = range(1, ranks + 1) if ranks <= 30 else _ticks(1, ranks, 12, True)
    marks += [Text(x(number - 1), floor + 2.6, f"{number:,.0f}") for number in numbers]
    axis = account.say("Zones, from the lowest to the highest")
    return Sheet(width, floor + 9, [*marks, Text((left + right) / 2, floor + 6.8, axis)])


def box_caption(account: Account, tally: Field) -> str:
    check = account.rank_check(tally)
    return account.say(
        "{}Each plan's zones are put in order. A box holds the middle half of the draws at that "
        "place in the order, and its line the middle 95%. R-hat is at most {}, with at least {} "
        "effective draws.",
        "The chains have not settled on this order. " * (not check.passes),
        *check.texts,
    )
