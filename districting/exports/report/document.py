"""The sections of a report, in order."""

import logging
import warnings
from pathlib import Path

from districting import __version__
from districting.errors import listing
from districting.exports.plan_export import PlanExport, title
from districting.exports.report import changes, criteria, overview, zones
from districting.exports.report.paper import RED, Paper
from districting.exports.report.subject import Subject

# It reports each table of a font that it has no use for.
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


def write_report(given: PlanExport, path: Path, *, zone_pages: bool) -> None:
    subject, name = Subject(given), title(given.territory, given.plan)
    # The footer cuts a long title short, which must not lose the verdict.
    paper = Paper(name if given.plan.valid else f"Not valid · {name.rpartition(' (')[0]}")
    paper.set_title(name.encode(errors="replace").decode())
    paper.set_creator(f"districting {__version__}")
    paper.set_lang("en")
    paper.add_page()
    splits = changes.splits_of(subject)
    overview.opening(paper, subject)
    overview.overview(paper, subject)
    criteria.criteria(paper, subject)
    criteria.scores(paper, subject)
    zones.zone_table(paper, subject)
    changes.splits(paper, subject, splits)
    changes.changes(paper, subject)
    criteria.making(paper, subject)
    if zone_pages:
        zones.zone_pages(paper, subject, splits)
    if missing := list(paper.letters.missing):
        paper.words(
            "\ufffd stands for a character that no font had where this report was written.",
            8,
            colour=RED,
        )
        shown = listing(each if each.isprintable() else ascii(each) for each in missing)
        warnings.warn(
            f"No font on this computer has the characters {shown}, so {path.name} shows \ufffd in "
            "their place. Install one that does, such as Noto Sans for that script, and export "
            "again.",
            stacklevel=4,
        )
    path.write_bytes(paper.output())
