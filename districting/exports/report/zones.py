"""The table of every zone, and a page for each."""

from collections.abc import Iterator

import numpy as np
import shapely

from districting.display.terminal import amount, percent, shown
from districting.errors import listing
from districting.exports.report.changes import Split
from districting.exports.report.criteria import SHAPE_WORDS, allowed
from districting.exports.report.maps import Box, View
from districting.exports.report.paper import (
    GREY,
    INK,
    MARGIN,
    RED,
    RULE,
    WHITE,
    Paper,
    marked,
    shortened,
)
from districting.exports.report.subject import FAINT, UNASSIGNED, Subject
from districting.results.zones import deviations

Column = tuple[str, list[str]]

_MOST_IDS_LISTED = 1500
_MOST_IDS_DRAWN = 40
_MAP_HEIGHT = 125
_LOCATOR = 52


def _columns(subject: Subject, *, every: bool) -> Iterator[Column]:
    """Without `every`, what is the same for all zones is left to the table of criteria."""
    plan, marks = subject.plan, subject.given.marks
    if (marks.homes >= 0).any():
        homes = [subject.territory.ids[row] if row >= 0 else "" for row in marks.homes]
        yield "Home", [*homes, *[""] * subject.zones][: subject.zones]
    if "units" not in plan.load_names:
        yield "Units", [amount(size) for size in subject.sizes]
    for column, outside in enumerate((plan.bounds.excess(plan.loads) > 0).T):
        loads = zip(map(amount, plan.loads[:, column]), outside, strict=True)
        yield plan.load_names[column], [marked(text, RED) if out else text for text, out in loads]
        target, lower, upper = (side[:, column] for side in plan.bounds)
        limits = list(map(allowed, lower, upper))
        if column == 0 and (every or np.ptp(target)):
            yield "Ideal", list(map(amount, target))
        if every or len(set(limits)) > 1:
            yield "Allowed", limits
        if column == 0:
            yield "Deviation", [percent(share, "+") for share in deviations(plan)]
    votes = {text: f"{label} share" for label, text in marks.elections.items()}
    for text, values in plan.tallies.items():
        form = percent if text in plan.share_tallies else amount
        cells = [form(value) if np.isfinite(value) else "–" for value in values]
        for breach in plan.breaches:
            if breach.constraint == "share" and breach.message.startswith(f"{text} is "):
                cells = [marked(c, RED) if n in breach.zones else c for n, c in enumerate(cells)]
        yield votes.get(text, text), cells
    if every or (plan.pieces != 1).any():
        colour = None if subject.given.settings.get("no_contiguity") else RED
        yield "Pieces", [str(n) if n == 1 else marked(str(n), colour) for n in plan.pieces]
    if not (subject.ground and subject.ground.dotted):
        for name, values in subject.shapes.items():
            yield SHAPE_WORDS[name][0], [shown(name, value) for value in values]


def zone_table(paper: Paper, subject: Subject) -> None:
    titles, columns = zip(*_columns(subject, every=False), strict=True)
    rows = [[*subject.key_cells(zone), *row] for zone, row in enumerate(zip(*columns, strict=True))]
    paper.heading("Zones", keep=min(5 * len(rows) + 18, 70))
    plan, target = subject.plan, subject.plan.bounds.target[:, 0]
    ideal = "its ideal" if np.ptp(target) else f"the ideal of {amount(target[0])}"
    faults = any(getattr(cell, "colour", None) for column in columns for cell in column)
    paper.words(
        f"Deviation is how far a zone's {plan.load_names[0]} is from {ideal}."
        + " Figures in bold red break a criterion." * faults,
        8,
        colour=GREY,
    )
    paper.grid([*subject.key_header(), *titles], rows, keys=len(subject.key_header()))


def zone_pages(paper: Paper, subject: Subject, splits: list[Split]) -> None:
    plan, ids = subject.plan, subject.territory.ids
    columns = list(_columns(subject, every=True))
    for zone, name in enumerate(plan.zone_names):
        rows = np.flatnonzero(plan.labels == zone)
        paper.add_page()
        title = f"Zone {subject.keys[zone]}" + f": {name}" * subject.keyed
        paper.heading(shortened(title, 200), size=16)
        for breach in plan.breaches:
            if zone in breach.zones or (plan.labels[list(breach.units)] == zone).any():
                paper.words(
                    shortened(f"This zone is part of a breach. {breach.message}.", 400), colour=RED
                )
        if subject.ground is not None and len(rows):
            _zone_map(paper, subject, zone, rows)
        paper.grid([title for title, _ in columns], [[cells[zone] for _, cells in columns]], keys=0)
        for kind in dict.fromkeys(split.kind for split in splits):
            shared = [each.area for each in splits if each.kind == kind and zone in each.zones]
            if shared:
                paper.words(f"Areas of {kind} shared with other zones: {listing(shared, 60)}.", 8)
        if len(rows):
            paper.words(f"Units, by {subject.territory.id_column}", 8, bold=True)
            paper.words(listing(ids[rows], _MOST_IDS_LISTED), 7)


def _zone_map(paper: Paper, subject: Subject, zone: int, rows: np.ndarray) -> None:
    ground, labels, ids = subject.ground, subject.plan.labels, subject.territory.ids
    assert ground is not None
    box = Box(MARGIN, paper.y + 1, paper.epw - _LOCATOR - 3, _MAP_HEIGHT)
    view = View(paper, box, ground.extent(rows), margin=0.08)
    colours = [*[FAINT] * subject.zones, UNASSIGNED]
    colours[zone] = subject.colours[zone]
    with paper.local_context(), paper.rect_clip(*box):
        ground.paint(view, labels, colours, units=True)
        ground.borders(view, labels, areas=True)
    if len(rows) <= _MOST_IDS_DRAWN and max(map(len, ids[rows])) <= 12:
        view.label(ids[rows].tolist(), ground.xy[rows], 5.5, bold=False)
    places = ground.places_in(view, labels)
    others = [other for other in places if other != zone]
    xy = np.array([places[other] for other in others]).reshape(-1, 2)
    view.label([subject.keys[other] for other in others], xy, 8)
    if len(home := subject.homes_in(view, slice(zone, zone + 1))):
        view.dots(home, [INK], 1.1, WHITE)
    paper.set_draw_color(RULE)
    paper.set_line_width(0.2)
    paper.rect(*box)

    left = paper.w - MARGIN - _LOCATOR
    small = Box(left, box.top, _LOCATOR, ground.height(_LOCATOR, 80))
    locator = View(paper, small, ground.bounds)
    if ground.shapes is not None:
        locator.fill(ground.silhouette, [RULE])
        locator.fill(ground.merged(labels)[[zone + 1]], [INK])
    else:
        some = ground.xy[:: len(ground.xy) // 1500 + 1]
        locator.dots(some, [RULE] * len(some), 0.5, None)
    window = shapely.box(*view.bounds)
    locator.outline(np.array([window & shapely.box(*ground.bounds)]), RED, 0.25)
    if ground.in_metres:
        view.scale_bar(left + 2, box.top + box.height - 4)
    paper.set_y(box.top + box.height + 4)
