"""The sections of a report, in order."""

import logging
from pathlib import Path

from districting.exports.fonts import UNPRINTABLE
from districting.exports.plan_export import PlanExport
from districting.exports.report import changes, criteria, overview, zones
from districting.exports.report.content import Content
from districting.exports.report.pdf import RED, Pdf
from districting.version import VERSION

# It reports each table of a font that it has no use for.
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


def write_report(export: PlanExport, path: Path, *, zone_pages: bool) -> None:
    content, name = Content(export), export.display.title(export.plan, verdict=False)
    # The footer cuts a long title short, which must not lose the verdict.
    pdf = Pdf(name if export.plan.valid else f"Not valid · {name}")
    pdf.set_title(export.display.title(export.plan).encode(errors="replace").decode())
    pdf.set_creator(f"districting {VERSION}")
    pdf.set_lang("en")
    pdf.add_page()
    splits = changes.splits_of(content)
    overview.opening(pdf, content)
    overview.overview(pdf, content)
    criteria.criteria(pdf, content)
    criteria.scores(pdf, content)
    zones.zone_table(pdf, content)
    changes.splits(pdf, content, splits)
    changes.changes(pdf, content)
    criteria.provenance(pdf, content)
    if zone_pages:
        zones.zone_pages(pdf, content, splits)
    if pdf.installed.missing:
        remark = "stands for a character that no font had where this report was written."
        pdf.paragraph(f"{UNPRINTABLE} {remark}", 8, colour=RED)
        pdf.installed.warn_of_missing(path.name)
    path.write_bytes(pdf.output())
