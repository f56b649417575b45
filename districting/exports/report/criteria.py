"""The criteria and whether each is met, the scores, and how the plan was made."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import PurePath
from typing import Any

import numpy as np

from districting.display.fields import Display
from districting.display.levels import kind_word, level_word
from districting.errors import listing
from districting.exports.report.content import Content
from districting.exports.report.pdf import GREEN, GREY, RED, Pdf, marked
from districting.exports.report.typesetting import shortened
from districting.formats import Format, allowed, amount
from districting.model.scorer import Breach, ScoredPlan
from districting.naming import counted
from districting.results.zones import deviations
from districting.spec import OPTIONS
from districting.spec.criteria import WORDS
from districting.spec.paths import is_file
from districting.version import VERSION

_LOCKING = ("pin", "bar", "freeze")
_MOST_NOTES = 30


def _spelt(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_spelt, value))
    return "yes" if value is True else str(value)


def _row(criterion: str, met: bool, finding: str) -> list[str]:
    return [criterion, marked("Met", GREEN) if met else marked("Not met", RED), finding]


def _sizes(display: Display, plan: ScoredPlan) -> Iterator[list[str]]:
    outside, signed = (plan.bounds.excess(plan.loads) > 0).sum(axis=0), Format("signed").text
    for column, loads in enumerate(plan.loads.T):
        limits = set(map(allowed, plan.bounds.lower[:, column], plan.bounds.upper[:, column]))
        rule = limits.pop() if len(limits) == 1 else "within its own limits"
        capacity = plan.facts.capacity if column == 0 else None
        if capacity is not None and np.array_equal(capacity, plan.bounds.upper[:, 0]):
            rule = rule if plan.bounds.lower[:, 0].any() else "within its capacity"
        finding = f"From {amount(loads.min())} to {amount(loads.max())}"
        if not np.isnan(gaps := deviations(plan, column)).all():
            finding += (
                f", and from {signed(np.nanmin(gaps))} to {signed(np.nanmax(gaps))} of the ideal"
            )
        if outside[column]:
            finding = f"Out of bounds in {display.words.counted(outside[column])}. {finding}"
        criterion = display.say("{} of each zone: {}", display.load(column).label, rule)
        if rule != "any":
            yield _row(criterion, not outside[column], f"{finding}.")


def _limits(display: Display, plan: ScoredPlan) -> Iterator[list[str]]:
    """A row for each range of a share, and for each requirement."""
    for band in dict.fromkeys(display.summary.shares):
        field, shares = display.tally(band.name), plan.tallies[band.name]
        finding = f"From {field.text(np.nanmin(shares))} to {field.text(np.nanmax(shares))}."
        if outside := int((~band.holds(shares)).sum()):
            finding = f"Outside it in {display.words.counted(outside)}. {finding}"
        span = field.format.span(band.least, band.most)
        yield _row(display.say("{} of each zone: {}", field.label, span), not outside, finding)
    for limit in display.summary.requirements:
        field, score = display.score(limit.name), plan.scores.get(limit.name)
        met = limit.name not in (b.subject for b in plan.breaches if b.constraint == "require")
        criterion = f"{field.heading}: {field.format.span(limit.least, limit.most)}"
        yield _row(criterion, met, "" if score is None else f"It is {field.with_unit(score)}.")


def rules(content: Content) -> Iterator[list[str]]:
    plan, spec, say = content.plan, content.export.spec, content.say
    broken: dict[str, list[Breach]] = {}
    for breach in plan.breaches:
        broken.setdefault(breach.constraint, []).append(breach)

    def row(criterion: str, *constraints: str) -> list[str]:
        found = [breach for name in constraints for breach in broken.pop(name, [])]
        return _row(criterion, not found, " ".join(f"{breach.message}." for breach in found))

    yield row(say("Every unit is in a zone"), "unassigned")
    count = spec.zones or ""
    if count not in ("", "max", "min") or broken.keys() & {"zones", "empty"}:
        yield row(say("The number of zones is {}", count or "as asked"), "zones", "empty")
    for constraint in ("size", "share", "require"):
        broken.pop(constraint, None)
    yield from _sizes(content.display, plan)
    if not spec.no_contiguity:
        but = ", but for its detached units" * bool(spec.detach)
        yield row(say("Each zone is in one piece" + but), "contiguity")
    if spec.no_enclaves:
        yield row(say("No zone lies wholly inside another"), "enclave")
    if kept := spec.as_json().get("never_split"):
        kinds = [kind_word(content.display, areas.kind) for areas in content.export.marks.kinds]
        names = (
            [content.display.words.label(each) for each in kept] if spec.keep_together else kinds
        )
        yield row(f"No area of {_spelt(names or kept)} is split", "splits")
    locks = [OPTIONS[name].label.lower() for name in _LOCKING if spec.has(name)]
    locks += ["homes"] * bool((content.export.marks.homes >= 0).any())
    region = level_word(content.display, content.above) if content.above else "region"
    if spec.has("within") and not locks:
        yield row(say("Each zone lies within one {}", region), "locks")
    elif locks or "locks" in broken:
        locks += [region] * spec.has("within")
        yield row(say("Units lie only in the zones open to them ({})", listing(locks)), "locks")
    if "reach" in content.export.marks.constraints:
        yield row(say("Each unit can reach its zone's home"), "reach")
    if "sites" in content.export.marks.constraints:
        yield row("The sites that must stay are open", "sites")
    yield from _limits(content.display, plan)
    if broken:
        yield row("Other requirements", *list(broken))
    for option in content.export.unchecked:
        yield [option, marked("Not checked", RED), "The notes at the end say why."]


def criteria(pdf: Pdf, content: Content) -> None:
    pdf.heading("Criteria", keep=35)
    pdf.grid(["Criterion", "Result", "Finding"], list(rules(content)))


def scores(
    pdf: Pdf, content: Content, own: Sequence[ScoredPlan], others: Sequence[ScoredPlan]
) -> None:
    export, display, plans = content.export, content.display, [*own, *others]
    rows: list[list[str]] = [
        ["Valid", *(marked("yes", GREEN) if p.valid else marked("no", RED) for p in plans), ""],
        [display.say("Zones"), *(f"{len(plan.zone_names):,}" for plan in plans), ""],
    ]
    for name in display.scores_to_show(plans[:1], export.objectives):
        field = display.score(name)
        cells = (field.text(plan.scores.get(name)) for plan in plans)
        aimed = export.record is not None and name in export.objectives
        rows.append([field.heading + " *" * aimed, *cells, field.meaning])
    pdf.heading(
        "Scores" + " beside other plans" * (len(own) == 1 < len(plans)), keep=min(6 * len(rows), 90)
    )
    names = [shortened(plan.name, 60) for plan in plans]
    names[0] = "This plan" if len(own) == 1 else names[0]
    pdf.grid(["Score", *names, "Meaning"], rows)
    if export.record is not None:
        pdf.paragraph("* An objective of the search.", 7.5, colour=GREY)
    if elections := export.marks.elections:
        shares = "; ".join(f"{display.tally(text).label} is {text}" for text in elections.values())
        pdf.paragraph(
            f"The first party's {shares}."
            + " A score that names no election is the mean over them." * (len(elections) > 1)
            + " These scores measure a plan, and do not make it lawful.",
            7.5,
            colour=GREY,
        )
    for plan in others:
        if not plan.valid:
            faults = " ".join(f"{breach.message}." for breach in plan.breaches)
            pdf.paragraph(f"By the same criteria, {plan.name} is not valid. {faults}", 8)


def provenance(pdf: Pdf, content: Content, *, in_full: bool) -> None:
    pdf.heading("How the plan was made", keep=50 if in_full else 10)
    pdf.paragraph(" ".join(content.export.origin))
    if in_full:
        _inputs(pdf, [content])


def shared_provenance(pdf: Pdf, contents: Sequence[Content]) -> None:
    pdf.heading("Input and settings", keep=50)
    _inputs(pdf, contents)


def _inputs(pdf: Pdf, contents: Sequence[Content]) -> None:
    export, territory = contents[0].export, contents[0].territory
    record = export.record
    size = f"{counted(len(territory), 'unit')}, {len(territory.edges):,} pairs of neighbours"
    rows = [["Input", f"{territory.name}: {size}"], ["Fingerprint", territory.fingerprint]]
    if record is not None:
        effort = f"{record.search_seconds:,.1f} s, {counted(record.generations, 'generation')}"
        rows += [
            ["Search", f"{record.algorithm}, {effort}" + ", stopped early" * record.interrupted],
            ["Seed", str(record.seed)],
            ["Versions", ", ".join(f"{name} {own}" for name, own in record.versions.items())],
        ]
    for name, value in export.spec.as_json().items():
        if name not in ("units", "seed", "algorithm", *WORDS):
            option = OPTIONS[name]
            # A paper is made public, and its author's folders are nobody's business.
            items = [
                PurePath(i).name if is_file(option.names, i) else i for i in option.items(value)
            ]
            rows.append([option.label, _spelt(items)])
    rows.append(["This report", f"districting {VERSION}, {date.today().isoformat()}"])
    pdf.grid(["Item", "Value"], rows)
    own = (note for each in contents for note in each.export.notes)
    notes = list(dict.fromkeys([*own, *(note.message for note in territory.notes)]))
    if notes:
        pdf.make_room(20)
        pdf.paragraph("What was assumed or repaired", bold=True)
        for note in notes[:_MOST_NOTES]:
            pdf.paragraph(f"• {note}", 8)
        if len(notes) > _MOST_NOTES:
            pdf.paragraph(f"And {len(notes) - _MOST_NOTES:,} more.", 8)
