"""A report's first page: whether the plan is valid, and its map with a legend and a scale."""

from pathlib import Path

import numpy as np

from districting.display.terminal import amount
from districting.exports.report.maps import AREA_LINE, Box, View
from districting.exports.report.paper import (
    GREEN,
    GREY,
    INK,
    MARGIN,
    RED,
    Paper,
    shortened,
)
from districting.exports.report.subject import UNASSIGNED, Subject, counted

_MOST_IN_LEGEND = 60
_LEGEND_LINE = 4.6


def opening(paper: Paper, subject: Subject) -> None:
    plan, territory = subject.plan, subject.territory
    paper.words(shortened(f"{Path(territory.name).stem}: {plan.name}", 200), 19, bold=True)
    if plan.valid:
        which = "could be checked" if subject.given.unchecked else "was set"
        paper.words(f"This plan meets every criterion that {which}.", 11, bold=True, colour=GREEN)
    else:
        paper.words("This plan is not valid.", 13, bold=True, colour=RED)
        for breach in plan.breaches:
            paper.words(shortened(f"• {breach.message}.", 400), colour=RED)
    if unchecked := subject.given.unchecked:
        paper.words(shortened(f"Not checked: {'; '.join(unchecked)}.", 400), colour=RED)
    facts = f"{counted(subject.zones, 'zone')} from {counted(len(territory), 'unit')}"
    if plan.load_names[0] != "units":
        facts += f", with a total of {amount(subject.load.sum())} in {plan.load_names[0]}"
    paper.words(f"{facts}.", colour=GREY)


def overview(paper: Paper, subject: Subject) -> None:
    if (ground := subject.ground) is None:
        paper.words(
            f"There is no map, as {subject.territory.name} has no coordinates.", colour=GREY
        )
        return
    labels, entries = subject.plan.labels, _entries(subject)
    paper.pen(8)
    widest = max((paper.width_of(shortened(text, 80)) for _, text in entries), default=0) + 9
    across = max(int(paper.epw // widest), 2 if len(entries) <= 24 else 3)
    lines = -(-len(entries) // across)
    below = 24 + lines * _LEGEND_LINE
    paper.need(below + 90)
    box = Box(MARGIN, paper.y + 1, paper.epw, ground.height(paper.epw, paper.room - below))
    view = View(paper, box, ground.bounds)
    ground.paint(view, labels, subject.colours, units=True)
    ground.borders(view, labels, areas=True)
    homes = subject.homes_in(view)
    places = ground.places(labels)
    size = float(np.clip(50 / np.sqrt(subject.zones), 5, 11))
    xy = np.array(list(places.values())).reshape(-1, 2)
    unlabelled = view.label([subject.keys[zone] for zone in places], xy, size)
    view.dots(homes, [INK] * len(homes), 0.9, "#ffffff")

    top = box.top + box.height + 5
    if ground.in_metres:
        view.scale_bar(MARGIN, top)
    _symbols(paper, subject, top, homes=len(homes) > 0)
    paper.pen(8)
    for place, (colour, text) in enumerate(entries):
        column, line = divmod(place, lines)
        x, y = MARGIN + column * paper.epw / across, top + 7.5 + line * _LEGEND_LINE
        _swatch(paper, x, y, colour)
        paper.put(x + 5.5, y, paper.fitted(text, paper.epw / across - 7.5))
    paper.set_y(top + 6.5 + lines * _LEGEND_LINE)
    remarks = {
        "The table of zones has each one's colour and name.": not entries,
        "Each point stands in the area that is nearest to it.": ground.dotted
        and ground.shapes is not None,
        "There is no scale, as the input has no coordinate system.": not ground.in_metres,
        f"There is no room for {counted(unlabelled, 'label')}.": unlabelled > 0,
    }
    if said := [remark for remark, applies in remarks.items() if applies]:
        paper.words(" ".join(said), 7.5, colour=GREY)


def _entries(subject: Subject) -> list[tuple[str, str]]:
    if subject.zones > _MOST_IN_LEGEND:
        return []
    names = zip(subject.keys, subject.plan.zone_names, strict=True)
    texts = (f"{key}  {name}" if subject.keyed else key for key, name in names)
    return list(zip(subject.colours, texts, strict=False))


def _swatch(paper: Paper, x: float, y: float, colour: str) -> None:
    paper.set_draw_color(INK)
    paper.set_line_width(0.15)
    paper.set_fill_color(colour)
    paper.rect(x, y - 1.5, 4, 3, "DF")


def _symbols(paper: Paper, subject: Subject, y: float, *, homes: bool) -> None:
    """What the lines and marks mean, from the right edge leftwards."""
    assert subject.ground is not None
    paper.pen(8)
    x = paper.w - MARGIN

    def explained(text: str) -> float:
        nonlocal x
        paper.put(x, y, text, anchor=1)
        x -= paper.width_of(text) + 10
        return x + 4.5

    if (subject.plan.labels < 0).any():
        _swatch(paper, explained("Unassigned"), y, UNASSIGNED)
    if homes:
        left = explained("Home")
        paper.set_fill_color(INK)
        paper.circle(left + 3, y, 0.9, "F")
    kind = shortened(subject.drawn.kind, 24) if subject.drawn else ""
    lines = [(f"{kind or 'Area'} border", AREA_LINE, 0.18, 0.8)] * (
        subject.ground.areas is not None
    )
    lines += [("Zone border", INK, 0.35, 0.0)] * (subject.ground.shapes is not None)
    for text, colour, width, dash in lines:
        left = explained(text)
        paper.set_draw_color(colour)
        paper.set_line_width(width)
        paper.set_dash_pattern(dash, dash * 0.75)
        paper.line(left, y, left + 4, y)
        paper.set_dash_pattern()
