"""What a plan splits, and what it moves from an existing plan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from districting.arrays import Bools, Ints
from districting.display.colours import fills
from districting.errors import listing
from districting.exports.report.content import FAINT, Content
from districting.exports.report.maps import Box, View
from districting.exports.report.pdf import GREY, MARGIN, Pdf
from districting.exports.report.typesetting import shortened
from districting.formats import amount, percent
from districting.model.scorer import ScoredPlan
from districting.naming import counted
from districting.results.summary import area_names

_MOVED = "#e8894a"
_MOST_COMPARED = 3
_MOST_UNITS_NAMED = 150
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
    if not found and content.export.marks.areas is None:
        return
    pdf.heading("What is split", keep=30 if found else 8)
    if not found:
        pdf.paragraph("No area is in more than one zone.")
        return
    for kind in (areas.kind or "Area" for areas in content.export.marks.kinds):
        if not (own := [split for split in found if split.kind == kind]):
            pdf.paragraph(f"{kind}: no area is in more than one zone.")
            continue
        pdf.make_room(30)
        pdf.paragraph(f"{kind}: {counted(len(own), 'area')} in more than one zone.")
        rows = [
            [split.area, str(len(split.zones)), _parts(content, split)]
            for split in own[:_MOST_SPLITS]
        ]
        pdf.grid([kind, "Zones", f"{content.plan.load_names[0]} in each zone"], rows)
        if len(own) > _MOST_SPLITS:
            pdf.paragraph(
                f"These are the first {_MOST_SPLITS:,}. `districting score` lists all.", 8
            )


def _parts(content: Content, split: Split) -> str:
    parts = sorted(zip(split.loads, split.zones, strict=True), reverse=True)
    return listing((f"{amount(load)} in zone {content.keys[zone]}" for load, zone in parts), 20)


def _successors(content: Content, old: ScoredPlan) -> tuple[Ints, bool]:
    """The zone that each of the old plan's has become, or -1, and whether names tell that."""
    plan, start = content.plan, content.export.marks.start
    both = (old.labels >= 0) & (plan.labels >= 0)
    overlap = np.zeros((len(old.zone_names), content.zones))
    np.add.at(overlap, (old.labels[both], plan.labels[both]), content.load[both])
    zones = {name: zone for zone, name in enumerate(plan.zone_names)}
    named = np.array([zones.get(name, -1) for name in old.zone_names])
    if start is not None and (old.labels == start)[start >= 0].all():
        # The score `moved` counts the same way.
        heirs = np.full(len(old.zone_names), -1)
        heirs[start[start >= 0]] = start[start >= 0]
        return np.where(heirs < content.zones, heirs, -1), True
    rows, columns = linear_sum_assignment(overlap, maximize=True)
    if overlap[named >= 0, named[named >= 0]].sum() >= 0.9 * overlap[rows, columns].sum():
        return named, True
    heirs = np.full(len(old.zone_names), -1)
    heirs[rows] = columns
    return heirs, False


def changes(pdf: Pdf, content: Content) -> None:
    for old in content.export.references[:_MOST_COMPARED]:
        heirs, by_name = _successors(content, old)
        labels, load = content.plan.labels, content.load
        moved = np.append(np.where(heirs < 0, -2, heirs), -1)[old.labels] != labels
        half = pdf.epw / 2 - 2
        height = content.layer.height(half, 105) if content.layer and moved.any() else 0
        pdf.heading(f"What moves from {shortened(old.name, 80)}", keep=height + 22)
        if not moved.any():
            pdf.paragraph("Nothing: every unit stays in its zone.")
            continue
        verb = "changes" if moved.sum() == 1 else "change"
        pdf.paragraph(
            f"{moved.sum():,} of {counted(len(labels), 'unit')} {verb} "
            f"zone, with {amount(load[moved].sum())} of {content.plan.load_names[0]}, which is "
            f"{percent(load[moved].sum() / load.sum())} of the total."
            + " The plans name their zones differently, so zones are paired by their overlap."
            * (not by_name)
        )
        if (placed := moved & (old.labels < 0)).any():
            pdf.paragraph(
                f"That includes {counted(placed.sum(), 'unit')}, with "
                f"{amount(load[placed].sum())}, that had no zone. The score Moved leaves out "
                "those that a start leaves blank."
            )
        if height:
            _maps(pdf, content, old, moved, Box(MARGIN, pdf.y + 5, half, height))
        if moved.sum() <= _MOST_UNITS_NAMED:
            header = ["From zone", "To zone", content.plan.load_names[0], "Units that move"]
            pdf.grid(header, list(_moves(content, old, moved)))
        else:
            header = [*content.key_header(), "Was", "Gains", "Loses", "Comes from these old zones"]
            pdf.grid(header, list(_sources(content, old, heirs, moved)))


def _maps(pdf: Pdf, content: Content, old: ScoredPlan, moved: Bools, box: Box) -> None:
    layer, labels = content.layer, content.plan.labels
    assert layer is not None
    before = View(pdf, box, layer.bounds)
    after = View(pdf, box._replace(left=box.left + box.width + 4), layer.bounds)
    layer.paint(before, old.labels, fills(content.display.colours(old)), units=False)
    layer.paint(after, moved.astype(np.int32), [FAINT, _MOVED, FAINT], units=False)
    short = max(map(len, old.zone_names)) <= 12
    for view, own, keys, caption in (
        (before, old.labels, old.zone_names if short else (), old.name),
        (after, labels, content.keys, "This plan, with the units that move in orange"),
    ):
        layer.borders(view, own)
        if 0 < len(keys) <= 60:
            places = layer.places(own)
            xy = np.array(list(places.values())).reshape(-1, 2)
            view.label([keys[zone] for zone in places], xy, 7 if len(keys) < 15 else 5)
        pdf.use_font(8, colour=GREY)
        pdf.text_at(view.box.left, box.top - 2.5, pdf.fitted(caption, box.width))
    pdf.set_y(box.top + box.height + 3)


def _moves(content: Content, old: ScoredPlan, moved: Bools) -> Iterator[list[str]]:
    before, after = (*old.zone_names, "unassigned"), (*content.plan.zone_names, "unassigned")
    rows = pd.Series(np.flatnonzero(moved))
    for (source, zone), own in rows.groupby([old.labels[moved], content.plan.labels[moved]]):
        ids = listing(content.territory.ids[own], 25)
        yield [before[source], after[zone], amount(content.load[own].sum()), ids]


def _sources(content: Content, old: ScoredPlan, heirs: Ints, moved: Bools) -> Iterator[list[str]]:
    labels, load, names = content.plan.labels, content.load, (*old.zone_names, "unassigned")
    was = {zone: source for source, zone in enumerate(heirs.tolist())}
    for zone in range(content.zones):
        inside = labels == zone
        left = moved & (old.labels == was.get(zone, -2))
        if not (left.any() or moved[inside].any()):
            continue
        parts = pd.Series(load[inside]).groupby(old.labels[inside]).sum()
        shares = parts[parts > 0].sort_values(ascending=False) / (parts.sum() or 1.0)
        yield [
            *content.key_cells(zone),
            names[was[zone]] if zone in was else "–",
            amount(load[inside & moved].sum()),
            amount(load[left].sum()),
            listing((f"{names[source]} ({percent(share)})" for source, share in shares.items()), 6),
        ]
