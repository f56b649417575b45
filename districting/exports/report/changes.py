"""What moves from an existing plan: in sum, unit by unit, and on a page for each zone."""

from collections.abc import Iterable

import numpy as np

from districting.arrays import Floats, Ints
from districting.display.fields import Field
from districting.display.zones import zone_title
from districting.exports.changes import Changes, Turnover
from districting.exports.report.content import FAINT, Content
from districting.exports.report.maps import Box, View
from districting.exports.report.overview import swatch
from districting.exports.report.pdf import GREY, MARGIN, RULE, Pdf
from districting.exports.report.typesetting import INK, shortened
from districting.formats import BLANK, amount, percent
from districting.naming import counted

_MOVED, _KEPT, _GAINED = "#e8894a", "#cfd6de", "#4a9be0"
_HANDOUT_MAP = 105
_MOST_NAMES_DRAWN = 30


def summary(pdf: Pdf, content: Content, changes: Changes) -> None:
    old, moved, load, say = changes.old, changes.moved, content.load, content.say
    half = pdf.epw / 2 - 2
    height = content.layer.height(half, 105) if content.layer and moved.any() else 0
    title = f"What moves from {shortened(old.name, 80)}"
    pdf.heading(title, keep=height + 22)
    if not moved.any():
        pdf.paragraph(say("Nothing: every unit stays in its zone."))
        return
    changed, placed, label = moved & ~changes.placed, changes.placed, content.display.load().label
    text = say(
        "{:,} of {} {} zone",
        changed.sum(),
        counted(len(load), "unit"),
        "changes" if changed.sum() == 1 else "change",
    )
    if content.plan.load_names[0] != "units":
        text += f" ({label}: {amount(load[changed].sum())})"
    text += f", which is {percent(load[changed].sum() / (load.sum() or 1.0))} of the total."
    if placed.any():
        units = counted(placed.sum(), "unit")
        text += say(" Besides, {} with {} had no zone.", units, amount(load[placed].sum()))
    if not changes.by_name:
        text += say(
            " The plans name their zones differently, so zones are paired by their overlap."
        )
    pdf.paragraph(text)
    if height:
        box = Box(MARGIN, pdf.y + 5, half, height)
        content.small_map(pdf, box, old.name, old)
        box, caption = box._replace(left=MARGIN + half + 4), "This plan, with what moves in orange"
        shading = moved.astype(np.int32), [FAINT, _MOVED, FAINT]
        content.small_map(pdf, box, caption, content.plan, shading)
        pdf.set_y(box.top + height + 3)
    _balances(pdf, content, changes)


def _balances(pdf: Pdf, content: Content, changes: Changes) -> None:
    turnovers, names = changes.turnovers, (*changes.old.zone_names, "–")
    renamed = any(each.zone < 0 or names[each.was] != each.name for each in turnovers)
    keys = content.key_header()

    def key(each: Turnover) -> list[str]:
        cells = content.key_cells(each.zone) if each.zone >= 0 else ["Closed", ""][: len(keys)]
        return [*cells, *[names[each.was]] * renamed]

    for column, name in enumerate(content.plan.load_names):
        field, counts = content.display.load(column), column == 0 and name != "units"
        rows = [
            [*key(each), *map(field.text, changes.balance(each)[:, column])]
            + [amount(len(each.gained)), amount(len(each.lost))] * counts
            for each in turnovers
        ]
        pdf.make_room(32)
        pdf.paragraph(f"Gains and losses of {field.label}", bold=True)
        header = [*keys, *["Was"] * renamed, "Before", "Gains", "Loses", "After"]
        pdf.grid(header + ["Units gained", "Units lost"] * counts, rows, keys=len(keys))


def _zone(content: Content, names: tuple[str, ...], zone: int) -> str:
    if zone < 0:
        return content.say("no zone")
    return zone_title(content.display, shortened(names[zone], 80), "zone")


def _table(
    pdf: Pdf, content: Content, changes: Changes, rows: Ints, ends: dict[str, list[str]]
) -> None:
    """Each unit with its loads, and any `ends`: a heading, and a cell for each."""
    territory, display = content.territory, content.display
    table = (
        {"Name": territory.unit_names[rows]}
        if (territory.unit_names != territory.ids).any()
        else {}
    )
    columns: list[tuple[str, Iterable[str]]] = [
        *table.items(),
        (display.words.label(territory.id_column), territory.ids[rows]),
        *ends.items(),
    ]
    columns += [
        (field.label, map(field.text, own[rows])) for field, own in _loads(content, changes)
    ]
    header, cells = zip(*columns, strict=True)
    pdf.columns(header, list(zip(*cells, strict=True)))


def _loads(content: Content, changes: Changes) -> list[tuple[Field, Floats]]:
    fields = map(content.display.load, range(len(content.plan.load_names)))
    return [pair for pair in zip(fields, changes.loads.T, strict=True) if pair[0].key != "units"]


def _units(pdf: Pdf, content: Content, changes: Changes, title: str, rows: Ints) -> None:
    sums = "".join(f"; {f.label} {f.text(own[rows].sum())}" for f, own in _loads(content, changes))
    pdf.make_room(30)
    pdf.paragraph(f"{title}: {counted(len(rows), 'unit')}{sums}", 8.5, bold=True)
    _table(pdf, content, changes, rows, {})


def unit_list(pdf: Pdf, content: Content, changes: Changes) -> None:
    if not changes.moved.any():
        return
    old, new, rows = changes.old, content.plan, changes.rows
    pdf.heading(shortened(f"Every unit that moves from {old.name} to {new.name}", 160), keep=35)
    ends = {
        heading: [(*plan.zone_names, BLANK)[zone] for zone in plan.labels[rows]]
        for heading, plan in (("From", old), ("To", new))
    }
    _table(pdf, content, changes, rows, ends)


def handouts(pdf: Pdf, content: Content, changes: Changes) -> None:
    """Each zone starts a page, and its pages need no other to be understood."""
    old, new, say, title = changes.old, content.plan, content.say, pdf.running_title
    for each in changes.turnovers:
        own = content.export.zone_title(each.zone) if each.zone >= 0 else f"Closed: {each.name}"
        pdf.add_page()
        pdf.running_title = f"{shortened(own, 40)} · {title}"
        pdf.heading(shortened(own, 200), size=16)
        about = f"{content.display.title(new)}. Changes from {old.name}."
        if each.was < 0:
            about += say(" This zone is new.")
        elif old.zone_names[each.was] != each.name:
            about += f" It takes over from {_zone(content, old.zone_names, each.was)}."
        pdf.paragraph(shortened(about, 500), colour=GREY)
        units = [len(each.had), len(each.gained), len(each.lost)]
        rows = [["Units", *map(amount, [*units, units[0] + units[1] - units[2]])]]
        for column, figures in enumerate(changes.balance(each).T):
            if (field := content.display.load(column)).key != "units":
                rows.append([field.label, *map(field.text, figures)])
        pdf.grid(["Figure", "Before", "Gains", "Loses", "After"], rows)
        if content.layer is not None and (len(each.had) or len(each.gained)):
            _handout_map(pdf, content, each)
        if not (len(each.gained) or len(each.lost)):
            pdf.paragraph("Nothing changes.")
        for was, _, units_moved in changes.grouped(each.gained):
            source = _zone(content, old.zone_names, was)
            _units(pdf, content, changes, f"Gains from {source}", units_moved)
        for _, zone, units_moved in changes.grouped(each.lost):
            _units(
                pdf,
                content,
                changes,
                f"Loses to {_zone(content, new.zone_names, zone)}",
                units_moved,
            )


def _handout_map(pdf: Pdf, content: Content, turnover: Turnover) -> None:
    layer, labels = content.layer, content.plan.labels
    assert layer is not None
    fate = np.full(len(labels), -1, dtype=np.int32)
    fate[turnover.had], fate[turnover.gained], fate[turnover.lost] = 0, 1, 2
    pdf.make_room(_HANDOUT_MAP + 12)
    box = Box(MARGIN, pdf.y, pdf.epw, _HANDOUT_MAP)
    view = View(pdf, box, layer.extent(np.flatnonzero(fate >= 0)), margin=0.06)
    with pdf.local_context(), pdf.rect_clip(*box):
        layer.paint_some(view, fate, [_KEPT, _GAINED, _MOVED])
        layer.borders(view, labels)
    view.homes(content.homes, 7)
    content.label_neighbours(view, None)
    if len(moved := np.flatnonzero(fate > 0)) <= _MOST_NAMES_DRAWN:
        names = [shortened(name, 24) for name in content.territory.unit_names[moved]]
        view.label(names, layer.xy[moved], 5.5, bold=False)
    pdf.set_draw_color(RULE)
    pdf.set_line_width(0.2)
    pdf.rect(*box)
    y = box.top + box.height + 5
    if layer.in_metres:
        view.scale_bar(pdf.w - MARGIN - 45, y)
    pdf.use_font(8, colour=INK)
    for place, (colour, text) in enumerate(
        ((_KEPT, "Stays"), (_GAINED, "Gained"), (_MOVED, "Lost"))
    ):
        swatch(pdf, MARGIN + 24 * place, y, colour)
        pdf.text_at(MARGIN + 24 * place + 5.5, y, text)
    pdf.set_y(y + 6)
