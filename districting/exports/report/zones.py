"""The table of every zone, and a page for each."""

from collections.abc import Iterator

import numpy as np
import shapely

from districting.display.colours import UNASSIGNED
from districting.display.zones import zone_columns
from districting.errors import listing
from districting.exports.report.changes import Split
from districting.exports.report.content import FAINT, Content
from districting.exports.report.maps import Box, View
from districting.exports.report.pdf import GREY, MARGIN, RED, RULE, WHITE, Pdf, marked
from districting.exports.report.typesetting import INK, shortened
from districting.formats import amount

Column = tuple[str, list[str]]

_MOST_IDS_LISTED = 1500
_MOST_IDS_DRAWN = 40
_MAP_HEIGHT = 125
_LOCATOR = 52


def _columns(content: Content, *, every: bool) -> Iterator[Column]:
    """Without `every`, what is the same for all zones is left to the table of criteria."""
    shapes = not (content.layer and content.layer.dotted)
    for column in zone_columns(content.display, content.plan, shapes=shapes):
        if every or not column.uniform:
            broken = [False] * content.zones if column.broken is None else column.broken
            cells = zip(column.texts, broken, strict=True)
            yield column.field.heading, [marked(text, RED) if out else text for text, out in cells]


def zone_table(pdf: Pdf, content: Content) -> None:
    titles, columns = zip(*_columns(content, every=False), strict=True)
    rows = [[*content.key_cells(zone), *row] for zone, row in enumerate(zip(*columns, strict=True))]
    pdf.heading("Zones", keep=min(5 * len(rows) + 18, 70))
    display, target = content.display, content.plan.bounds.target[:, 0]
    ideal = "its ideal" if np.ptp(target) else f"the ideal of {amount(target[0])}"
    faults = any(getattr(cell, "colour", None) for column in columns for cell in column)
    pdf.paragraph(
        display.say("Deviation is how far a zone's {} is from {}.", display.load().label, ideal)
        * display.has_ideal
        + " Figures in bold red break a criterion." * faults,
        8,
        colour=GREY,
    )
    pdf.grid([*content.key_header(), *titles], rows, keys=len(content.key_header()))


def zone_pages(pdf: Pdf, content: Content, splits: list[Split]) -> None:
    plan, ids = content.plan, content.territory.ids
    columns = list(_columns(content, every=True))
    for zone, name in enumerate(plan.zone_names):
        rows = np.flatnonzero(plan.labels == zone)
        pdf.add_page()
        title = f"Zone {content.keys[zone]}" + f": {name}" * content.keyed
        pdf.heading(shortened(title, 200), size=16)
        for breach in plan.breaches:
            if zone in breach.zones or (plan.labels[list(breach.units)] == zone).any():
                pdf.paragraph(
                    shortened(f"This zone is part of a breach. {breach.message}.", 400), colour=RED
                )
        if content.layer is not None and len(rows):
            _zone_map(pdf, content, zone, rows)
        pdf.grid([title for title, _ in columns], [[cells[zone] for _, cells in columns]], keys=0)
        for kind in dict.fromkeys(split.kind for split in splits):
            shared = [each.area for each in splits if each.kind == kind and zone in each.zones]
            if shared:
                pdf.paragraph(f"Areas of {kind} shared with other zones: {listing(shared, 60)}.", 8)
        if len(rows):
            pdf.paragraph(f"Units, by {content.territory.id_column}", 8, bold=True)
            pdf.paragraph(listing(ids[rows], _MOST_IDS_LISTED), 7)


def _zone_map(pdf: Pdf, content: Content, zone: int, rows: np.ndarray) -> None:
    layer, labels, ids = content.layer, content.plan.labels, content.territory.ids
    assert layer is not None
    box = Box(MARGIN, pdf.y + 1, pdf.epw - _LOCATOR - 3, _MAP_HEIGHT)
    view = View(pdf, box, layer.extent(rows), margin=0.08)
    colours = [*[FAINT] * content.zones, UNASSIGNED]
    colours[zone] = content.colours[zone]
    with pdf.local_context(), pdf.rect_clip(*box):
        layer.paint(view, labels, colours, units=True)
        layer.borders(view, labels, areas=True)
    if len(rows) <= _MOST_IDS_DRAWN and max(map(len, ids[rows])) <= 12:
        view.label(ids[rows].tolist(), layer.xy[rows], 5.5, bold=False)
    places = layer.places_in(view, labels)
    others = [other for other in places if other != zone]
    xy = np.array([places[other] for other in others]).reshape(-1, 2)
    view.label([content.keys[other] for other in others], xy, 8)
    if len(home := content.homes_in(view, slice(zone, zone + 1))):
        view.dots(home, [INK], 1.1, WHITE)
    pdf.set_draw_color(RULE)
    pdf.set_line_width(0.2)
    pdf.rect(*box)

    left = pdf.w - MARGIN - _LOCATOR
    small = Box(left, box.top, _LOCATOR, layer.height(_LOCATOR, 80))
    locator = View(pdf, small, layer.bounds)
    if layer.shapes is not None:
        locator.fill(layer.silhouette, [RULE])
        locator.fill(layer.merged(labels)[[zone + 1]], [INK])
    else:
        some = layer.xy[:: len(layer.xy) // 1500 + 1]
        locator.dots(some, [RULE] * len(some), 0.5, None)
    window = shapely.box(*view.bounds)
    locator.outline(np.array([window & shapely.box(*layer.bounds)]), RED, 0.25)
    if layer.in_metres:
        view.scale_bar(left + 2, box.top + box.height - 4)
    pdf.set_y(box.top + box.height + 4)
