"""Tables for the terminal: plain text that is never read as markup, wrapped or cut short."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape

from rich.cells import cell_len

from districting.display.highlights import (
    OVERALL,
    bests,
    optimal_in,
    proven_bounds,
    remarks,
    with_overall,
    wording,
)
from districting.model.scorer import ScoredPlan
from districting.model.travel import LONGEST, MEAN, tally_name
from districting.results.result import ResultData

# Scores from 0 to 1 that are no criteria.
_SHAPE_SCORES = ("reock", "convex-hull")

# A longer table scrolls, so the recommended plan is repeated below it.
_ROWS_IN_VIEW = 20

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"|yes|no|[-+]?[\d,.]+(e[-+]\d+)?(%| trillion)?")


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a terminal does not obey them."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def amount(value: float) -> str:
    if abs(value) >= 1e12:
        return (
            f"{amount(float(f'{value / 1e12:.5g}'))} trillion"
            if abs(value) < 1e21
            else f"{value:.4g}"
        )
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def percent(share: float, sign: str = "") -> str:
    """Three significant digits, which tell 0.00535% from 0.0054%."""
    value = round(share * 100, 8)
    exponent = int(f"{value:.2e}".partition("e")[2])
    return f"{value:{sign},.{min(max(2 - exponent, 0), 8)}f}%" if value else "0%"


def shown(objective: str, value: float) -> str:
    form = "ratio" if objective in _SHAPE_SCORES else wording(objective).form
    if form == "share":
        return percent(value)
    return f"{value:.3f}" if form == "ratio" else amount(value)


def titled(score: str, travel_unit: str | None) -> str:
    """A score's name, with its unit where that depends on the run."""
    return tally_name(score, travel_unit) if travel_unit and score in (MEAN, LONGEST) else score


def tallied(value: float | None, is_share: bool) -> str:
    """A zone with none of a share's base has no share."""
    if value is None or value != value:
        return ""
    return f"{value:,.2%}" if is_share else amount(value)


def _tally_lines(plan: ScoredPlan) -> list[str]:
    if not plan.tallies:
        return []
    rows = (
        [
            name,
            amount(plan.loads[zone, 0]),
            *(
                tallied(values[zone], text in plan.share_tallies)
                for text, values in plan.tallies.items()
            ),
        ]
        for zone, name in enumerate(plan.zone_names)
    )
    header = ["zone", plan.load_names[0], *plan.tallies]
    return ["", f"The zones of {plan.name}:", table_text(header, rows), ""]


def table_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns of numbers are set to the right, and others to the left."""
    columns = []
    for title, *cells in zip(header, *rows, strict=True):
        texts = [printable(str(cell)) for cell in (title, *cells)]
        width = max(map(cell_len, texts))
        right = all(_NUMBER.fullmatch(text) for text in texts[1:])
        pads = [" " * (width - cell_len(text)) for text in texts]
        padded = [p + t if right else t + p for p, t in zip(pads, texts, strict=True)]
        columns.append([padded[0], "-" * width if title else " " * width, *padded[1:]])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(table_text(header, rows))


def breach_lines(plans: Iterable[ScoredPlan]) -> list[str]:
    return [printable(f"{plan.name}: {each.message}.") for plan in plans for each in plan.breaches]


def _result_table(result: ResultData) -> tuple[list[str], list[list[str]]]:
    """The plans of a run, with the recommended one and the best at each objective marked."""
    plans = with_overall([*result.scored, *result.references], result.marks.locks)
    new, existing = plans[: len(result.scored)], plans[len(result.scored) :]
    bounds = proven_bounds(result)
    names = list(dict.fromkeys([*result.listed, *bounds, *{OVERALL} & set(new[0].scores)]))
    best = bests(new, result.objectives, result.marks.maximised, ties=False, own=result.marks.own)

    def row(plan: ScoredPlan, tags: list[str]) -> list[str]:
        cells = (shown(name, plan.scores[name]) if name in plan.scores else "" for name in names)
        remark = ", ".join(tag[0].lower() + tag[1:] for tag in tags)
        return [plan.name, str(len(plan.zone_names)), *cells, remark]

    rows = []
    for plan in new:
        tags = ["recommended"] * (plan.name == result.recommended)
        rows.append(row(plan, [*tags, *best.get(plan, []), *optimal_in(plan, bounds)]))
    rows += [row(plan, ["existing"] + ["not valid"] * (not plan.valid)) for plan in existing]
    return ["plan", "zones", *(titled(name, new[0].travel_unit) for name in names), ""], rows


def result_text(result: ResultData) -> str:
    header, rows = _result_table(result)
    lines = [table_text(header, rows), *breach_lines(result.references)]
    lines += _tally_lines(result.plan())
    if len(rows) > _ROWS_IN_VIEW:
        own = next(row for row in rows if row[0] == result.recommended)
        scores = [f"{name} {cell}" for name, cell in zip(header[2:-1], own[2:-1], strict=True)]
        if len({len(plan.zone_names) for plan in result.scored}) > 1:
            scores.insert(0, f"{own[1]} zones")
        lines.append(printable(f"Recommended: {result.recommended}, with {', '.join(scores)}."))
    return "\n".join([*lines, *map(printable, remarks(result))])


def result_html(result: ResultData) -> str:
    """The same for a notebook."""
    header, rows = _result_table(result)

    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    words = "".join(
        f"<p>{escape(text)}</p>" for text in (*breach_lines(result.references), *remarks(result))
    )
    # Without these classes, Jupyter typesets what stands between two dollar signs.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>{words}</div>"
    )


def print_result(result: ResultData) -> None:
    print(result_text(result))
