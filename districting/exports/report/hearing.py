"""The first pages of a report on several plans, which set them side by side."""

from collections.abc import Sequence

from districting.exports.report import criteria
from districting.exports.report.content import Content
from districting.exports.report.maps import Box
from districting.exports.report.pdf import GREY, MARGIN, RED, Pdf, marked
from districting.exports.report.typesetting import INK, shortened
from districting.model.scorer import ScoredPlan
from districting.naming import counted

_GAP, _CAPTION = 4, 8
_MOST_ROWS_ON_PAGE = 3


def side_by_side(pdf: Pdf, contents: Sequence[Content]) -> None:
    first = contents[0]
    shown = {each.plan.name for each in contents}
    others = {old.name: old for each in contents for old in each.export.references}
    existing = [old for name, old in others.items() if name not in shown]
    facts = f"{counted(len(contents), 'plan')} for {counted(len(first.territory), 'unit')}"
    pdf.paragraph(f"{facts}, judged by the same criteria. Each has its own pages.", colour=GREY)
    _maps(pdf, [*((each, each.plan) for each in contents), *((first, old) for old in existing)])
    _criteria(pdf, contents)
    criteria.scores(pdf, first, [each.plan for each in contents], existing)


def _maps(pdf: Pdf, plans: Sequence[tuple[Content, ScoredPlan]]) -> None:
    if (layer := plans[0][0].layer) is None:
        return
    width, rows = (pdf.epw - _GAP) / 2, min(-(-len(plans) // 2), _MOST_ROWS_ON_PAGE)
    height = layer.height(width, min(max(pdf.room, 200) / rows - _CAPTION - 1, 150))
    for place, (content, plan) in enumerate(plans):
        if place % 2 == 0:
            pdf.make_room(height + _CAPTION)
            top = pdf.y + _CAPTION - 1
        caption = shortened(plan.name, 40) + " (for comparison)" * (plan is not content.plan)
        caption = marked(caption, INK) if plan.valid else marked(f"Not valid: {caption}", RED)
        box = Box(MARGIN + place % 2 * (width + _GAP), top, width, height)
        content.small_map(pdf, box, caption, plan)
        pdf.set_y(top + height + 1)


def _criteria(pdf: Pdf, contents: Sequence[Content]) -> None:
    results = [{rule: met for rule, met, _ in criteria.rules(each)} for each in contents]
    rules = dict.fromkeys(rule for own in results for rule in own)
    pdf.heading("Criteria", keep=35)
    rows = [[rule, *(own.get(rule, "–") for own in results)] for rule in rules]
    pdf.grid(["Criterion", *(shortened(each.plan.name, 60) for each in contents)], rows)
