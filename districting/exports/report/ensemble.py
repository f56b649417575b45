"""The report of an ensemble: whether to trust it, where plans stand in it, and how it was drawn."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from districting.display.colours import UNASSIGNED, fills
from districting.display.ensemble import charts
from districting.display.ensemble.departure import Departure, departures
from districting.display.ensemble.wording import CAVEATS, CHECKS, Account
from districting.display.fields import Field
from districting.exports.report.document import document
from districting.exports.report.maps import Box, UnitLayer, View
from districting.exports.report.pdf import GREEN, GREY, MARGIN, RED, RULE, WHITE, Pdf, marked
from districting.exports.report.typesetting import POINT, shortened
from districting.version import VERSION

_GAP = 8
_MOST_NOTES = 30


def _draw(pdf: Pdf, sheet: charts.Sheet, left: float, top: float) -> None:
    for mark in sheet.marks:
        if isinstance(mark, charts.Bar):
            pdf.set_fill_color(mark.colour)
            pdf.rect(left + mark.x, top + mark.y, mark.width, mark.height, "F")
        elif isinstance(mark, charts.Line):
            pdf.set_draw_color(mark.colour)
            pdf.set_line_width(mark.width)
            x, y, far_x, far_y = mark.ends
            pdf.line(left + x, top + y, left + far_x, top + far_y)
        elif isinstance(mark, charts.Dot):
            pdf.set_fill_color(mark.colour)
            pdf.set_draw_color(WHITE)
            pdf.set_line_width(0.12)
            pdf.polygon([(left + x, top + y) for x, y in mark.corners], style="DF")
        else:
            pdf.use_font(0.9 * charts.TEXT_SIZE / POINT, colour=mark.colour)
            pdf.text_at(left + mark.x, top + mark.y, mark.text, anchor=mark.anchor)


def _histograms(pdf: Pdf, account: Account, scores: Sequence[Field]) -> None:
    """One row of them."""
    width = (pdf.epw - _GAP) / 2
    sheets = [charts.histogram(account, score, width) for score in scores]
    pdf.use_font(7.5)
    texts = (
        f"{s.meaning}. " * bool(s.meaning) + charts.histogram_caption(account, s) for s in scores
    )
    captions = [pdf.wrapped(shortened(text, 900), width) for text in texts]
    height = 6 + sheets[0].height + 3.5 * max(map(len, captions)) + 4
    pdf.make_room(height)
    for place, (score, sheet, lines) in enumerate(zip(scores, sheets, captions, strict=True)):
        left = MARGIN + place * (width + _GAP)
        pdf.use_font(9.5, bold=True)
        pdf.text_at(left, pdf.y + 2.5, pdf.fitted(score.heading, width))
        _draw(pdf, sheet, left, pdf.y + 6)
        pdf.use_font(7.5, colour=GREY if account.check(score).passes else RED)
        for number, line in enumerate(lines):
            pdf.text_at(left, pdf.y + 7.5 + sheet.height + 3.5 * number, line)
    pdf.y += height


def _table(pdf: Pdf, account: Account) -> None:
    header, rows = account.table()
    for score, row in zip(account.scores, rows, strict=True):
        for place, plan in enumerate(account.ensemble.references):
            if account.is_outlier(plan, score):
                row[5 + 2 * place] = marked(row[5 + 2 * place], charts.PLAN_COLOURS[0])
        if not account.check(score).passes:
            row[-2:] = [marked(cell, RED) for cell in row[-2:]]
    pdf.heading("Scores", keep=50)
    pdf.grid(header, rows)
    pdf.paragraph(CHECKS, 7.5, colour=GREY)


def _departure(pdf: Pdf, layer: UnitLayer, departure: Departure) -> None:
    height = layer.height(pdf.epw, 92)
    pdf.make_room(height + 26)
    pdf.paragraph(shortened(departure.title, 200), 9.5, bold=True)
    view = View(pdf, Box(MARGIN, pdf.y, pdf.epw, height), layer.bounds)
    colours = [colour for _, colour in departure.key]
    layer.paint(view, departure.classes, [*colours, UNASSIGNED], units=False)
    layer.borders(view, departure.plan.labels)
    pdf.y += height + 2
    left = float(MARGIN)
    pdf.use_font(7.5)
    pdf.set_draw_color(RULE)
    pdf.set_line_width(0.15)
    for words, colour in departure.key:
        pdf.set_fill_color(colour)
        pdf.rect(left, pdf.y, 3, 3, "DF")
        pdf.text_at(left + 4, pdf.y + 1.5, words)
        left += 8 + pdf.width_of(words)
    pdf.y += 4.5
    pdf.paragraph(departure.meaning, 7.5, colour=GREY)


def _some_draws(pdf: Pdf, layer: UnitLayer, account: Account) -> None:
    ensemble, width = account.ensemble, (pdf.epw - _GAP) / 2
    height = layer.height(width, 60)
    pdf.heading("The first and the last draw", keep=height + 6)
    for side, number in enumerate((1, len(ensemble))):
        plan, left = ensemble.unscored(number), MARGIN + side * (width + _GAP)
        view = View(pdf, Box(left, pdf.y, width, height), layer.bounds)
        layer.paint(view, plan.labels, fills(account.display.colours(plan)), units=False)
        layer.borders(view, plan.labels)
        pdf.use_font(7.5, colour=GREY)
        pdf.text_at(left + width / 2, pdf.y + height + 2, plan.name, anchor=0.5)
    pdf.y += height + 5


def _opening(pdf: Pdf, account: Account) -> None:
    pdf.paragraph(shortened(account.title, 200), 19, bold=True)
    pdf.paragraph(account.opening, 10)
    for doubt in account.doubts:
        pdf.paragraph(doubt, 10, bold=True, colour=RED)
    if not account.doubts:
        pdf.paragraph(account.assurance, colour=GREEN)
    for plan in account.charted:
        first, *rest = account.findings(plan)
        pdf.heading(shortened(first, 200), size=11, keep=12)
        for line in rest:
            pdf.paragraph(f"• {line}")
    pdf.heading("What an outlier does and does not show", size=11)
    for caveat in CAVEATS:
        pdf.paragraph(account.say(caveat))


def write_ensemble_report(account: Account, path: Path) -> None:
    territory = account.ensemble.territory
    running = "Not to be trusted · " * bool(account.doubts) + account.title
    with document(path, account.title, running) as pdf:
        pdf.add_page()
        _opening(pdf, account)
        _table(pdf, account)
        for tally in account.tallies:
            sheet = charts.box_plots(account, tally, pdf.epw)
            title = account.say("Zones in order of {}", shortened(tally.label, 100))
            pdf.heading(title, keep=sheet.height + 10)
            _draw(pdf, sheet, MARGIN, pdf.y)
            pdf.y += sheet.height + 1
            pdf.paragraph(charts.box_caption(account, tally), 7.5, colour=GREY)
        pdf.heading("Each score over the draws", keep=70)
        for first in range(0, len(account.scores), 2):
            _histograms(pdf, account, account.scores[first : first + 2])
        if territory.xy is not None:
            layer = UnitLayer(territory, None, None)
            for number, departure in enumerate(departures(account)):
                if not number:
                    pdf.heading("Where the plans depart from the draws", keep=120)
                _departure(pdf, layer, departure)
            _some_draws(pdf, layer, account)
        pdf.heading("How the plans were drawn", keep=40)
        pdf.paragraph(" ".join(account.distribution))
        pdf.paragraph(account.method)
        made = ["This report", f"districting {VERSION}, {date.today().isoformat()}"]
        pdf.grid(
            ["Item", "Value"], [*account.criteria, ["Fingerprint", territory.fingerprint], made]
        )
        for note in account.notes[:_MOST_NOTES]:
            pdf.paragraph(f"• {note}", 8)
        if len(account.notes) > _MOST_NOTES:
            pdf.paragraph(f"And {len(account.notes) - _MOST_NOTES:,} more.", 8)
