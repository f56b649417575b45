"""Tables for the terminal: plain text that is never read as markup, and fits a screen."""

from __future__ import annotations

import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from html import escape

from rich.cells import cell_len

from districting.display.fields import Display
from districting.display.highlights import bests, listed, optimal_in, proven_bounds, remarks
from districting.display.sites import site_lines
from districting.display.zones import Column, zone_columns
from districting.formats import BLANK, Format, amount
from districting.model.scorer import ScoredPlan
from districting.naming import counted
from districting.results.result import ResultData
from districting.scores.registry import wording

__all__ = ["amount"]

# Of a longer front only the plans that stand out are listed, and of more zones the extremes.
_MOST_PLANS, _MOST_ZONES = 8, 20
_WIDTH_IN_A_PIPE = 120

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NUMBER = re.compile(rf"|yes|no|infinite|{BLANK}|[-+]?[\d,.]+(%| trillion)*")


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a terminal does not obey them."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def shown(score: str, value: float) -> str:
    return Format(wording(score).form).text(value)


def table_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Numbers are set to the right. What is too wide goes on below, beside the first column.

    A last column with no heading holds remarks.
    """
    columns = []
    for title, *cells in zip(header, *rows, strict=True):
        texts = [printable(str(cell)) for cell in (title, *cells)]
        width = max(map(cell_len, texts))
        right = all(_NUMBER.fullmatch(text) for text in texts[1:])
        pads = [" " * (width - cell_len(text)) for text in texts]
        padded = [p + t if right else t + p for p, t in zip(pads, texts, strict=True)]
        columns.append([padded[0], "-" * width if title else " " * width, *padded[1:]])
    room = shutil.get_terminal_size((_WIDTH_IN_A_PIPE, 0)).columns
    remarks = [] if header[-1] else columns.pop()
    blocks = [columns[:1]]
    for column in columns[1:]:
        if len(blocks[-1]) > 1 and sum(len(c[1]) + 2 for c in (*blocks[-1], column)) - 2 > room:
            blocks.append(columns[:1])
        blocks[-1].append(column)
    tables = [["  ".join(line) for line in zip(*block, strict=True)] for block in blocks]
    for row, remark in enumerate(map(str.rstrip, remarks)):
        fits = not sys.stdout.isatty() or cell_len(tables[0][row] + remark) + 2 <= room
        tables[0][row] += f"  {remark}" if fits else f"\n  {remark}"
    return "\n\n".join("\n".join(map(str.rstrip, table)) for table in tables)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(table_text(header, rows))


def breach_lines(plans: Iterable[ScoredPlan]) -> list[str]:
    return [printable(f"{plan.name}: {each.message}.") for plan in plans for each in plan.breaches]


def zones_text(
    display: Display, plan: ScoredPlan, columns: Sequence[Column], zones: Iterable[int]
) -> str:
    columns = [each for each in columns if each.field.short != "ideal"]
    header = [display.say("zone"), *(each.field.short_heading for each in columns)]
    rows = list(zip(plan.zone_names, *(each.texts for each in columns), strict=True))
    return table_text(header, (rows[zone] for zone in zones))


def _zone_lines(display: Display, plan: ScoredPlan) -> list[str]:
    columns = [each for each in zone_columns(display, plan, shapes=False) if not each.uniform]
    zones = list(range(len(plan.zone_names)))
    opening = display.say("The zones of {}:", plan.name)
    if len(zones) > _MOST_ZONES:
        sizes = plan.facts.per_size(plan.loads[:, 0])
        zones.sort(key=lambda zone: sizes[zone])
        zones = zones[:3] + zones[-3:]
        ends = "smallest and largest" if plan.facts.capacity is None else "emptiest and fullest"
        opening = f"The {ends} of the {display.words.counted(len(sizes))} of {plan.name}:"
    return ["", printable(opening), zones_text(display, plan, columns, zones)]


def _result_table(result: ResultData, most: int) -> tuple[list[str], list[list[str]]]:
    """The plans of a run, with the recommended one and the best at each objective marked."""
    display, plans, bounds = Display.of(result), result.scored, proven_bounds(result)
    bounded = (key for key in bounds if key in result.plan().scores)
    fields = [display.score(key) for key in listed(display, [*result.listed, *bounded])]
    best = bests(display, plans, result.objectives, ties=False)

    def row(plan: ScoredPlan, tags: list[str]) -> list[str]:
        cells = (f.text(plan.scores[f.key]) if f.key in plan.scores else "" for f in fields)
        remark = ", ".join(tag[0].lower() + tag[1:] for tag in tags)
        return [plan.name, str(len(plan.zone_names)), *cells, remark]

    # Each number of zones has its best plans, and a long range then has too many.
    leading = {len(plan.zone_names): plan for plan in reversed(plans)}.values()
    few = set(best if len(best) <= 2 * most else ()) | {*leading, result.plan()}
    few = {*best, result.plan()} if len(leading) == 1 else few
    rows = []
    for plan in plans if len(plans) <= most else (plan for plan in plans if plan in few):
        tags = ["recommended"] * (plan.name == result.recommended)
        rows.append(row(plan, [*tags, *best.get(plan, []), *optimal_in(plan, bounds)]))
    rows += [row(p, ["existing"] + ["not valid"] * (not p.valid)) for p in result.references]
    return ["plan", display.say("zones"), *(field.short_heading for field in fields), ""], rows


def result_text(result: ResultData) -> str:
    display = Display.of(result)
    header, rows = _result_table(result, _MOST_PLANS)
    lines = [printable(display.words.title)] if display.words.title else []
    lines.append(table_text(header, rows))
    if hidden := len(result.scored) + len(result.references) - len(rows):
        verb = "is" if hidden == 1 else "are"
        lines.append(f"{counted(hidden, 'more plan')} {verb} on the map and among the scores.")
    lines += [*breach_lines(result.references), *map(printable, remarks(result))]
    sites = map(printable, site_lines(display, result.plan(), result.references))
    return "\n".join([*lines, *_zone_lines(display, result.plan()), *sites])


def result_html(result: ResultData) -> str:
    """The same for a notebook."""
    header, rows = _result_table(result, len(result.scored))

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
