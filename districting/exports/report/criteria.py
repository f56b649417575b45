"""The criteria and whether each is met, the scores, and how the plan was made."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from districting import __version__
from districting.display.highlights import with_overall
from districting.display.terminal import amount, percent
from districting.errors import listing
from districting.exports.report.content import Content, counted
from districting.exports.report.pdf import GREEN, GREY, RED, Pdf, marked
from districting.exports.report.typesetting import shortened
from districting.files.names import several
from districting.model.scorer import Breach, ScoredPlan
from districting.results.summary import Limit
from districting.results.zones import shape_scores
from districting.spec.flags import flag

SHAPE_WORDS = {
    "polsby-popper": ("Polsby-Popper", "Area over that of a circle with the same perimeter"),
    "reock": ("Reock", "Mean of each zone's area over that of the smallest circle around it"),
    "convex-hull": ("Convex hull", "Mean of each zone's area over that of its convex hull"),
}
# These mean little to a reader, and are given only if they were asked for.
_TECHNICAL = ("cut-weight", "imbalance", "spread", "inertia")
_LOCKING = ("pin", "bar", "freeze", "within")
_MOST_NOTES = 30


def allowed(lower: float, upper: float) -> str:
    if np.isfinite(upper):
        return f"{amount(lower)} to {amount(upper)}"
    return f"{amount(lower)} or more" if lower else "any"


def _spelt(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={_spelt(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_spelt, value))
    return "yes" if value is True else str(value)


def _row(criterion: str, met: bool, finding: str) -> list[str]:
    return [criterion, marked("Met", GREEN) if met else marked("Not met", RED), finding]


def _sizes(plan: ScoredPlan) -> Iterator[list[str]]:
    outside = (plan.bounds.excess(plan.loads) > 0).sum(axis=0)
    for column, name in enumerate(plan.load_names):
        target, lower, upper = (side[:, column] for side in plan.bounds)
        loads, limits = plan.loads[:, column], set(zip(lower, upper, strict=True))
        rule = allowed(*limits.pop()) if len(limits) == 1 else "within its own limits"
        gaps = (loads - target) / np.where(target > 0, target, 1.0)
        finding = (
            f"From {amount(loads.min())} to {amount(loads.max())}, and from "
            f"{percent(gaps.min(), '+')} to {percent(gaps.max(), '+')} of the ideal."
        )
        if outside[column]:
            finding = f"Out of bounds in {counted(outside[column], 'zone')}. {finding}"
        yield _row(f"{name} of each zone: {rule}", not outside[column], finding)


def _range(limit: Limit, form: Callable[[float], str]) -> str:
    _, least, most = limit
    if least is not None and most is not None:
        return form(least) if least == most else f"{form(least)} to {form(most)}"
    return f"at most {form(most or 0.0)}" if least is None else f"at least {form(least)}"


def _limits(content: Content, broken: dict[str, list[Breach]]) -> Iterator[list[str]]:
    """A row for each `--share` and `--require`. Their breaches are taken out of `broken`."""
    plan, marks = content.plan, content.export.marks

    def row(criterion: str, constraint: str, opening: str, finding: str) -> list[str]:
        every = broken.pop(constraint, [])
        own = [breach for breach in every if breach.message.startswith(opening)]
        if others := [breach for breach in every if breach not in own]:
            broken[constraint] = others
        return _row(criterion, not own, f"{own[0].message}." if own else finding)

    for band in dict.fromkeys(marks.shares):
        shares, span = plan.tallies[band.name], _range(band, lambda end: f"{100 * end:g}%")
        finding = f"From {percent(np.nanmin(shares))} to {percent(np.nanmax(shares))}."
        ends = " to ".join(f"{100 * (end or 0):g}%" for end in (band.least, band.most))
        opening = f"{band.name} is outside {ends} "
        yield row(f"{band.name} of each zone: {span}", "share", opening, finding)
    for limit in marks.requirements:
        form = partial(content.score_text, limit.name)
        criterion = f"{content.wording(limit.name).label}: {_range(limit, form)}"
        score = plan.scores.get(limit.name)
        finding = "" if score is None else f"It is {form(score)}."
        yield row(criterion, "require", f"{limit.name} is ", finding)


def _rules(content: Content) -> Iterator[list[str]]:
    plan, settings = content.plan, content.export.settings
    broken: dict[str, list[Breach]] = {}
    for breach in plan.breaches:
        broken.setdefault(breach.constraint, []).append(breach)

    def row(criterion: str, *constraints: str) -> list[str]:
        found = [breach for name in constraints for breach in broken.pop(name, [])]
        return _row(criterion, not found, " ".join(f"{breach.message}." for breach in found))

    yield row("Every unit is in a zone", "unassigned")
    asked = settings.get("zones")
    count = "-".join(map(str, several(asked))) if asked else ""
    if count not in ("", "max") or broken.keys() & {"zones", "empty"}:
        yield row(f"The number of zones is {count or 'as asked'}", "zones", "empty")
    broken.pop("size", None)
    yield from _sizes(plan)
    if not settings.get("no_contiguity"):
        yield row("Each zone is in one piece", "contiguity")
    if settings.get("no_enclaves"):
        yield row("No zone lies wholly inside another", "enclave")
    if kept := settings.get("never_split"):
        yield row(f"No area of {_spelt(kept)} is split", "splits")
    locks = [flag(name) for name in _LOCKING if settings.get(name)]
    locks += ["homes"] * bool((content.export.marks.homes >= 0).any())
    if locks or "locks" in broken:
        yield row(f"Units lie only in the zones open to them ({listing(locks)})", "locks")
    if "reach" in content.export.marks.constraints:
        yield row("Each unit can reach its zone's home", "reach")
    yield from _limits(content, broken)
    if broken:
        yield row("Other requirements", *list(broken))
    for option in content.export.unchecked:
        yield [option, marked("Not checked", RED), "The notes at the end say why."]


def criteria(pdf: Pdf, content: Content) -> None:
    pdf.heading("Criteria", keep=35)
    pdf.grid(["Criterion", "Result", "Finding"], list(_rules(content)))


def scores(pdf: Pdf, content: Content) -> None:
    export = content.export
    plans = with_overall([content.plan, *export.references], export.marks.locks)
    shapes = [content.shapes, *(shape_scores(content.territory, plan) for plan in plans[1:])]
    values = [
        {name: float(each.mean()) for name, each in own.items()} | plan.scores
        for plan, own in zip(plans, shapes, strict=True)
    ]
    rows: list[list[str]] = [
        ["Valid", *(marked("yes", GREEN) if p.valid else marked("no", RED) for p in plans), ""],
        ["Zones", *(f"{len(plan.zone_names):,}" for plan in plans), ""],
    ]
    asked = [*export.objectives, *(limit.name for limit in export.marks.requirements)]
    for name in dict.fromkeys([*asked, *plans[0].scores, *values[0]]):
        if name in _TECHNICAL and name not in asked:
            continue
        label, _, meaning, _ = content.wording(name)
        if meaning == name:
            label, meaning = SHAPE_WORDS.get(name, (label, ""))
        cells = (content.score_text(name, own[name]) if name in own else "–" for own in values)
        aimed = export.record is not None and name in export.objectives
        rows.append([label + " *" * aimed, *cells, meaning])
    pdf.heading("Scores" + " beside other plans" * (len(plans) > 1), keep=min(6 * len(rows), 90))
    names = ["This plan", *(shortened(plan.name, 60) for plan in plans[1:])]
    pdf.grid(["Score", *names, "Meaning"], rows)
    if export.record is not None:
        pdf.paragraph("* An objective of the search.", 7.5, colour=GREY)
    if elections := export.marks.elections:
        shares = "; ".join(f"{label} share is {text}" for label, text in elections.items())
        pdf.paragraph(
            f"The first party's {shares}."
            + " A score that names no election is the mean over them." * (len(elections) > 1)
            + " These scores measure a plan, and do not make it lawful.",
            7.5,
            colour=GREY,
        )
    for plan in plans[1:]:
        if not plan.valid:
            faults = " ".join(f"{breach.message}." for breach in plan.breaches)
            pdf.paragraph(f"By the same criteria, {plan.name} is not valid. {faults}", 8)


def provenance(pdf: Pdf, content: Content) -> None:
    export, territory, record = content.export, content.territory, content.export.record
    pdf.heading("How the plan was made", keep=50)
    pdf.paragraph(" ".join(export.origin))
    size = f"{counted(len(territory), 'unit')}, {len(territory.edges):,} pairs of neighbours"
    rows = [["Input", f"{territory.name}: {size}"], ["Fingerprint", territory.fingerprint]]
    if record is not None:
        effort = f"{record.search_seconds:,.1f} s, {counted(record.generations, 'generation')}"
        rows += [
            ["Search", f"{record.algorithm}, {effort}" + ", stopped early" * record.interrupted],
            ["Seed", str(record.seed)],
            ["Versions", ", ".join(f"{name} {own}" for name, own in record.versions.items())],
        ]
    for name, value in export.settings.items():
        if name not in ("seed", "algorithm") and value not in (None, [], {}) and value is not False:
            rows.append([flag(name), _spelt(value)])
    rows.append(["This report", f"districting {__version__}, {date.today().isoformat()}"])
    pdf.grid(["Item", "Value"], rows)
    notes = list(dict.fromkeys([*export.notes, *(note.message for note in territory.notes)]))
    if notes:
        pdf.make_room(20)
        pdf.paragraph("What was assumed or repaired", bold=True)
        for note in notes[:_MOST_NOTES]:
            pdf.paragraph(f"• {note}", 8)
        if len(notes) > _MOST_NOTES:
            pdf.paragraph(f"And {len(notes) - _MOST_NOTES:,} more.", 8)
