"""The areas that a plan splits."""

from typing import NamedTuple

import pandas as pd

from districting.display.levels import kind_word
from districting.errors import listing
from districting.exports.report.content import Content
from districting.exports.report.pdf import Pdf
from districting.formats import amount
from districting.naming import counted, naturally
from districting.results.summary import area_names

_MOST_SPLITS = 1000


class Split(NamedTuple):
    kind: str
    area: str
    zones: list[int]
    loads: list[float]


def splits_of(content: Content) -> list[Split]:
    kinds, labels = content.export.marks.kinds, content.plan.labels
    if (own := content.plan.splits) or len(kinds) != 1:
        return [Split(s.kind or "Area", s.area, list(s.zones), list(s.loads)) for s in own]
    # An older run folder has only its areas.
    kind, areas = kinds[0].kind or "Area", area_names(kinds[0])
    inside = (areas != "") & (labels >= 0)
    parts = pd.Series(content.load[inside]).groupby([areas[inside], labels[inside]]).sum()
    return [
        Split(kind, str(area), own.index.get_level_values(1).tolist(), own.tolist())
        for area, own in parts.groupby(level=0)
        if len(own) > 1
    ]


def splits(pdf: Pdf, content: Content, found: list[Split]) -> None:
    display, say = content.display, content.say
    if not found and content.export.marks.areas is None:
        return
    pdf.heading("What is split", keep=30 if found else 8)
    for kind in (areas.kind or "Area" for areas in content.export.marks.kinds):
        word = kind_word(display, kind)
        if not (own := [split for split in found if split.kind == kind]):
            pdf.paragraph(say("{}: no area is in more than one zone.", word))
            continue
        own.sort(key=lambda split: naturally(split.area))
        pdf.make_room(30)
        pdf.paragraph(say("{}: {} in more than one zone.", word, counted(len(own), "area")))
        rows = [
            [split.area, str(len(split.zones)), _parts(content, split)]
            for split in own[:_MOST_SPLITS]
        ]
        pdf.grid([word, say("Zones"), say("{} in each zone", display.load().label)], rows)
        if len(own) > _MOST_SPLITS:
            pdf.paragraph(f"These are the first {_MOST_SPLITS:,}. The plan's .txt has all.", 8)


def _parts(content: Content, split: Split) -> str:
    parts = sorted(zip(split.loads, split.zones, strict=True), reverse=True)
    said = (content.say("{} in zone {}", amount(load), content.keys[zone]) for load, zone in parts)
    return listing(said, 20)
