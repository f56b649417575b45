"""The sections of a report, in order."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from districting.exports.fonts import UNPRINTABLE
from districting.exports.plan_export import PlanExport
from districting.exports.report import changes, criteria, hearing, overview, sites, splits, zones
from districting.exports.report.content import Content
from districting.exports.report.pdf import RED, Pdf
from districting.exports.report.typesetting import shortened
from districting.version import VERSION

# It reports each table of a font that it has no use for.
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


@contextmanager
def document(path: Path, title: str, running_title: str) -> Iterator[Pdf]:
    pdf = Pdf(running_title)
    pdf.set_title(title.encode(errors="replace").decode())
    pdf.set_creator(f"districting {VERSION}")
    pdf.set_lang("en")
    yield pdf
    if pdf.installed.missing:
        remark = "stands for a character that no font had where this report was written."
        pdf.paragraph(f"{UNPRINTABLE} {remark}", 8, colour=RED)
        pdf.installed.warn_of_missing(path.name)
    path.write_bytes(pdf.output())


def _running_title(export: PlanExport, title: str) -> str:
    # The footer cuts a long title short, which must not lose the verdict.
    return title if export.plan.valid else f"Not valid · {title}"


@contextmanager
def _of_one_plan(export: PlanExport, path: Path) -> Iterator[Pdf]:
    title = export.display.title(export.plan, verdict=False)
    with document(path, export.display.title(export.plan), _running_title(export, title)) as pdf:
        pdf.add_page()
        pdf.paragraph(shortened(title, 200), 19, bold=True)
        yield pdf


def _sections(pdf: Pdf, content: Content, *, alone: bool, zone_pages: bool) -> None:
    found = splits.splits_of(content)
    overview.opening(pdf, content)
    overview.overview(pdf, content)
    criteria.criteria(pdf, content)
    if alone:
        criteria.scores(pdf, content, [content.plan], content.export.references)
    zones.zone_table(pdf, content)
    zones.levels(pdf, content)
    sites.sites(pdf, content)
    zones.farthest(pdf, content)
    sites.reach(pdf, content)
    splits.splits(pdf, content, found)
    for each in content.changes:
        changes.summary(pdf, content, each)
    criteria.provenance(pdf, content, in_full=alone)
    for each in content.changes if alone else ():
        changes.unit_list(pdf, content, each)
    if zone_pages:
        zones.zone_pages(pdf, content, found)


def write_report(export: PlanExport, path: Path, *, zone_pages: bool) -> None:
    with _of_one_plan(export, path) as pdf:
        _sections(pdf, Content(export), alone=True, zone_pages=zone_pages)


def write_handouts(export: PlanExport, path: Path) -> None:
    """The changes from the first plan compared: in sum, and then for each zone."""
    content = Content(export)
    with _of_one_plan(export, path) as pdf:
        overview.opening(pdf, content)
        changes.summary(pdf, content, content.changes[0])
        changes.handouts(pdf, content, content.changes[0])


def write_comparison(exports: Sequence[PlanExport], path: Path, *, zone_pages: bool) -> None:
    first, title = Content(exports[0]), exports[0].display.title()
    contents = [first, *(Content(each, first.layer) for each in exports[1:])]
    with document(path, title, title) as pdf:
        pdf.add_page()
        pdf.paragraph(shortened(title, 200), 19, bold=True)
        hearing.side_by_side(pdf, contents)
        criteria.shared_provenance(pdf, contents)
        for content in contents:
            name = shortened(content.plan.name, 80)
            pdf.add_page()
            pdf.running_title = _running_title(content.export, f"{name} · {title}")
            pdf.heading(name, size=19)
            _sections(pdf, content, alone=False, zone_pages=zone_pages)
