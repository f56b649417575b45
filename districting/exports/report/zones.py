"""The tables of zones, regions and the longest trips, and a page for each zone."""

from collections.abc import Iterator

import numpy as np
import shapely

from districting.display.colours import UNASSIGNED
from districting.display.levels import kind_word, level_word, subzones
from districting.display.regions import region_columns
from districting.display.zones import home_names, zone_columns
from districting.errors import listing
from districting.exports.report.content import FAINT, Content
from districting.exports.report.maps import Box, View
from districting.exports.report.pdf import GREY, MARGIN, RED, RULE, Pdf, marked
from districting.exports.report.splits import Split
from districting.exports.report.typesetting import INK, shortened
from districting.formats import amount
from districting.naming import naturally

Column = tuple[str, list[str]]

_FARTHEST = 10
_MOST_NAMES_DRAWN = 40
_MAP_HEIGHTS = 70, 125
# What a zone's page keeps free for its units, and for a line on those that it has no room for.
_UNITS, _LAST_LINE = 45, 8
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
    pdf.heading(content.say("Zones"), keep=min(5 * len(rows) + 18, 70))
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


def levels(pdf: Pdf, content: Content) -> None:
    """The regions with their zones, and the zones with those of the level below."""
    display, plan = content.display, content.plan
    if columns := region_columns(display, plan):
        assert plan.facts.region is not None
        keys, header = np.array(content.keys), [column.field.heading for column in columns]
        rows = [
            [*row, listing(keys[plan.facts.region == row[0]], 100)]
            for row in zip(*(column.texts for column in columns), strict=True)
        ]
        pdf.heading(content.say("Zones by {}", header[0]), keep=min(5 * len(rows) + 18, 60))
        said = (f"{c.field.label}: {c.field.meaning.lower()}." for c in columns if c.field.meaning)
        pdf.paragraph(" ".join(said), 8, colour=GREY)
        pdf.grid([*header, "Which"], rows)
    if content.below is not None and (held := subzones(display, plan)):
        pdf.heading(content.say("What each zone is made of"))
        rows = [[*content.key_cells(zone), listing(own, 100)] for zone, own in enumerate(held)]
        header = content.key_header()
        pdf.grid([*header, level_word(display, content.below)], rows, keys=len(header))


def farthest(pdf: Pdf, content: Content) -> None:
    if (trips := content.plan.travel) is None or np.isnan(trips).all():
        return
    display, territory, load = content.display, content.territory, content.display.load()
    homes = home_names(display, content.plan)
    rows = [
        [
            _unit(content, row),
            homes[content.plan.labels[row]],
            load.text(content.load[row]),
            display.trip.text(trips[row]),
        ]
        for row in np.argsort(-trips, kind="stable")[:_FARTHEST]
        if not np.isnan(trips[row])
    ]
    pdf.heading("Who travels farthest", keep=5 * len(rows) + 8)
    unit = display.words.label(territory.id_column)
    pdf.grid([unit, "To", load.label, display.trip.heading], rows)


def _unit(content: Content, row: int) -> str:
    key, name = content.territory.ids[row], content.territory.unit_names[row]
    return key if name == key else f"{name} ({key})"


def zone_pages(pdf: Pdf, content: Content, splits: list[Split]) -> None:
    """One page each. The map takes the room that the figures leave."""
    plan, say, display = content.plan, content.say, content.display
    columns = list(_columns(content, every=True))
    for zone, name in enumerate(plan.zone_names):
        rows = np.flatnonzero(plan.labels == zone)
        pdf.add_page()
        title = say("Zone {}", content.keys[zone]) + f": {name}" * content.keyed
        pdf.heading(shortened(title, 200), size=16)
        for breach in plan.breaches:
            if zone in breach.zones or (plan.labels[list(breach.units)] == zone).any():
                text = say("This zone is part of a breach. {}.", breach.message)
                pdf.paragraph(shortened(text, 400), colour=RED)
        pdf.grid([title for title, _ in columns], [[cells[zone] for _, cells in columns]], keys=0)
        for kind in dict.fromkeys(split.kind for split in splits):
            if shared := [each.area for each in splits if each.kind == kind and zone in each.zones]:
                words = kind_word(display, kind), listing(shared, 30)
                pdf.paragraph(say("{} shared with other zones: {}.", *words), 8)
        if not len(rows):
            continue
        if content.layer is not None:
            pdf.make_room(_MAP_HEIGHTS[0] + 25)
            _zone_map(pdf, content, zone, rows, float(np.clip(pdf.room - _UNITS, *_MAP_HEIGHTS)))
        pdf.paragraph(f"Units, by {display.words.label(content.territory.id_column)}", 8, bold=True)
        units = ", ".join(sorted((_unit(content, row) for row in rows[:3000]), key=naturally))
        if not pdf.paragraph(units, 7, reserve=_LAST_LINE):
            text = (
                f"The page has no room for all {len(rows):,}. The plan's .txt and .csv have them."
            )
            pdf.paragraph(text, 7, bold=True)


def _zone_map(pdf: Pdf, content: Content, zone: int, rows: np.ndarray, height: float) -> None:
    layer, labels, names = content.layer, content.plan.labels, content.territory.unit_names
    assert layer is not None
    box = Box(MARGIN, pdf.y + 1, pdf.epw - _LOCATOR - 3, height)
    view = View(pdf, box, layer.extent(rows), margin=0.08)
    colours = [*[FAINT] * content.zones, UNASSIGNED]
    colours[zone] = content.colours[zone]
    with pdf.local_context(), pdf.rect_clip(*box):
        layer.paint(view, labels, colours, units=True)
        layer.borders(view, labels, areas=True)
    view.homes(content.homes, 7)
    content.label_neighbours(view, zone)
    if len(rows) <= _MOST_NAMES_DRAWN:
        view.label([shortened(name, 24) for name in names[rows]], layer.xy[rows], 5.5, bold=False)
    pdf.set_draw_color(RULE)
    pdf.set_line_width(0.2)
    pdf.rect(*box)

    left = pdf.w - MARGIN - _LOCATOR
    small = Box(left, box.top, _LOCATOR, layer.height(_LOCATOR, height - 15))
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
