"""A report's first page: whether the plan is valid, and its map with a legend and a scale."""

import numpy as np

from districting.display.colours import UNASSIGNED
from districting.display.levels import level_word
from districting.errors import listing
from districting.exports.landmarks import AREA_LINE, REGION_LINE
from districting.exports.report.content import Content
from districting.exports.report.maps import Box, View, home_mark
from districting.exports.report.pdf import GREEN, GREY, MARGIN, RED, Pdf
from districting.exports.report.typesetting import INK, shortened
from districting.formats import amount
from districting.naming import counted

_MOST_IN_LEGEND = 60
_LEGEND_LINE = 4.6


def opening(pdf: Pdf, content: Content) -> None:
    """What follows the title."""
    plan, territory = content.plan, content.territory
    if plan.valid:
        which = "could be checked" if content.export.unchecked else "was set"
        pdf.paragraph(f"This plan meets every criterion that {which}.", 11, bold=True, colour=GREEN)
    else:
        pdf.paragraph("This plan is not valid.", 13, bold=True, colour=RED)
        for breach in plan.breaches:
            pdf.paragraph(shortened(f"• {breach.message}.", 400), colour=RED)
    if unchecked := content.export.unchecked:
        pdf.paragraph(shortened(f"Not checked: {'; '.join(unchecked)}.", 400), colour=RED)
    facts = f"{content.display.words.counted(content.zones)} from {counted(len(territory), 'unit')}"
    if plan.load_names[0] != "units":
        facts += f" ({content.display.load().label}: {amount(content.load.sum())})"
    pdf.paragraph(f"{shortened(plan.name, 80)}: {facts}.", colour=GREY)


def overview(pdf: Pdf, content: Content) -> None:
    if (layer := content.layer) is None:
        pdf.paragraph(
            f"There is no map, as {content.territory.name} has no coordinates.", colour=GREY
        )
        return
    labels, entries = content.plan.labels, _entries(content)
    pdf.use_font(8)
    widest = max((pdf.width_of(shortened(text, 80)) for _, text in entries), default=0) + 9
    across = max(int(pdf.epw // widest), 2 if len(entries) <= 24 else 3)
    lines = -(-len(entries) // across)
    below = 29 + lines * _LEGEND_LINE
    pdf.make_room(below + 90)
    box = Box(MARGIN, pdf.y + 1, pdf.epw, layer.height(pdf.epw, pdf.room - below))
    view = View(pdf, box, layer.bounds)
    layer.paint(view, labels, content.colours, units=True)
    layer.borders(view, labels, areas=True)
    size = float(np.clip(50 / np.sqrt(content.zones), 5, 11))
    unlabelled = view.homes(content.homes, min(size, 7))
    unlabelled += content.label_zones(view, labels, content.keys, size)
    unlabelled += content.label_levels(view)
    seen = view.shows(content.homes.xy)

    top = box.top + box.height + 5
    if layer.in_metres:
        view.scale_bar(MARGIN, top)
    _symbols(pdf, content, top, homes=bool(seen.any()))
    pdf.use_font(8, bold=True)
    pdf.text_at(MARGIN, top + 7.5, content.say("Zones") * bool(entries))
    pdf.use_font(8)
    for place, (colour, text) in enumerate(entries):
        column, line = divmod(place, lines)
        x, y = MARGIN + column * pdf.epw / across, top + 12 + line * _LEGEND_LINE
        swatch(pdf, x, y, colour)
        pdf.text_at(x + 5.5, y, pdf.fitted(text, pdf.epw / across - 7.5))
    pdf.set_y(top + 6.5 + (lines + bool(entries)) * _LEGEND_LINE)
    far = listing(name for name, shown in zip(content.homes.names, seen, strict=True) if not shown)
    remarks = {
        content.say("The table of zones has each one's colour and name."): not entries,
        f"These homes lie beyond the map: {far}.": not seen.all(),
        "Each point stands in the area that is nearest to it.": layer.dotted
        and layer.shapes is not None,
        "There is no scale, as the input has no coordinate system.": not layer.in_metres,
        f"There is no room for {counted(unlabelled, 'label')}.": unlabelled > 0,
    }
    if said := [remark for remark, applies in remarks.items() if applies]:
        pdf.paragraph(" ".join(said), 7.5, colour=GREY)


def _entries(content: Content) -> list[tuple[str, str]]:
    if content.zones > _MOST_IN_LEGEND:
        return []
    names = zip(content.keys, content.plan.zone_names, strict=True)
    texts = (f"{key}  {name}" if content.keyed else key for key, name in names)
    return list(zip(content.colours, texts, strict=False))


def swatch(pdf: Pdf, x: float, y: float, colour: str) -> None:
    pdf.set_draw_color(INK)
    pdf.set_line_width(0.15)
    pdf.set_fill_color(colour)
    pdf.rect(x, y - 1.5, 4, 3, "DF")


def _symbols(pdf: Pdf, content: Content, y: float, *, homes: bool) -> None:
    """What the lines and marks mean, from the right edge leftwards."""
    assert content.layer is not None
    pdf.use_font(8)
    x = pdf.w - MARGIN

    def explained(text: str) -> float:
        nonlocal x
        pdf.text_at(x, y, text, anchor=1)
        x -= pdf.width_of(text) + 10
        return x + 4.5

    if (content.plan.labels < 0).any():
        swatch(pdf, explained("Unassigned"), y, UNASSIGNED)
    if (content.homes.zones < 0).any():
        home_mark(pdf, explained("Closed") + 3, y, 1.4, closed=True)
    if homes:
        home_mark(pdf, explained("Home") + 3, y, 1.4)
    layer, lines = content.layer, []
    if layer.areas is not None:
        lines.append((shortened(content.drawn, 18), AREA_LINE, 0.18, 0.8))
    if layer.shapes is not None:
        lines.append((shortened(content.say("Zone"), 18), INK, 0.35, 0.0))
        if content.above is not None:
            region = level_word(content.display, content.above)
            lines.append((shortened(region, 18), REGION_LINE, 0.84, 0.0))
    for text, colour, width, dash in lines:
        left = explained(text)
        pdf.set_draw_color(colour)
        pdf.set_line_width(width)
        pdf.set_dash_pattern(dash, dash * 0.75)
        pdf.line(left, y, left + 4, y)
        pdf.set_dash_pattern()
