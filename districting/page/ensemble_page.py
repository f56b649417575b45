"""The page of an ensemble. Its text and charts are plain HTML, and a script adds the map."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import folium
import numpy as np

from districting.display.colours import PALETTE, UNASSIGNED
from districting.display.ensemble import charts
from districting.display.ensemble.departure import Departure, departures
from districting.display.ensemble.wording import CAVEATS, CHECKS, Account
from districting.page import topology
from districting.page.attributes import identities
from districting.page.basemap import basemap
from districting.page.bundle import stylesheet
from districting.page.document import document
from districting.results.ensemble import EnsembleData, label_type

# Past this, the page holds evenly spaced draws.
_MOST_BYTES, _BYTES_OF_SCORES = 12_000_000, 100
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}


def _tag(name: str, text: str, kind: str = "") -> str:
    return f"<{name}{f' class={kind}' * bool(kind)}>{escape(text)}</{name}>"


def _each(name: str, texts: Iterable[str], kind: str = "") -> str:
    return "".join(_tag(name, text, kind) for text in texts)


def _mark(mark: charts.Mark) -> str:
    if isinstance(mark, charts.Line):
        path = "M{:.2f} {:.2f}L{:.2f} {:.2f}".format(*mark.ends)
        return f'<path d="{path}" stroke="{mark.colour}" stroke-width="{mark.width:.2f}"/>'
    if isinstance(mark, charts.Text):
        place = f'x="{mark.x:.2f}" y="{mark.y:.2f}" text-anchor="{_ANCHORS[mark.anchor]}"'
        return f'<text {place} fill="{mark.colour}">{escape(mark.text)}</text>'
    hint = _tag("title", mark.hint) * bool(mark.hint)
    if isinstance(mark, charts.Bar):
        box = 'x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}"'.format(*mark[:4])
        return f'<rect {box} fill="{mark.colour}">{hint}</rect>'
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in mark.corners)
    return f'<polygon points="{points}" fill="{mark.colour}">{hint}</polygon>'


def _figure(title: str, meaning: str, sheet: charts.Sheet, caption: str, trusted: bool) -> str:
    box = f'viewBox="0 0 {sheet.width} {sheet.height:.2f}" font-size="{charts.TEXT_SIZE}"'
    drawing = "".join(map(_mark, sheet.marks))
    return (
        f"<figure><header>{_tag('h3', title)}{_tag('small', meaning)}</header>"
        f'<svg {box} role="img" aria-label="{escape(title)}">{drawing}</svg>'
        f"{_tag('figcaption', caption, '' if trusted else 'unsettled')}</figure>"
    )


def _section(title: str, *parts: str) -> str:
    return f"<section>{_tag('h2', title)}{''.join(parts)}</section>"


def _table(header: Sequence[str], rows: Iterable[str], kind: str) -> str:
    head = f"<thead><tr>{_each('th', header)}</tr></thead>" * bool(header)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="{kind}" tabindex="0"><table>{head}<tbody>{body}</tbody></table></div>'


def _scores(account: Account) -> str:
    header, rows = account.table()
    lines = []
    for score, row in zip(account.scores, rows, strict=True):
        kinds = [""] * 3
        for plan in account.ensemble.references:
            kinds += ["", "outlier" * account.is_outlier(plan, score)]
        kinds += ["unsettled" * (not account.check(score).passes)] * 2
        cells = (_tag("td", *pair) for pair in zip(row[1:], kinds, strict=True))
        lines.append(_tag("th", row[0]) + "".join(cells))
    return _table(header, lines, "figures") + _tag("p", CHECKS, "aside")


def _article(account: Account) -> str:
    trust = _each("p", account.doubts)
    parts = [
        f"<header>{_tag('h1', account.title)}{_tag('p', account.opening)}</header>",
        f'<div id="doubts" role="alert">{trust}</div>'
        if trust
        else _tag("p", account.assurance, "sure"),
    ]
    for plan in account.charted:
        first, *rest = account.findings(plan)
        parts.append(_section(first, f"<ul>{_each('li', rest)}</ul>"))
    if account.charted:
        caveats = _each("p", map(account.say, CAVEATS))
        parts.append(_section("What an outlier does and does not show", caveats))
    boxes = [
        _figure(
            *(tally.label, "", charts.box_plots(account, tally, 240)),
            *(charts.box_caption(account, tally), account.rank_check(tally).passes),
        )
        for tally in account.tallies
    ]
    parts += [_section(account.say("The zones in order"), *boxes)] * bool(boxes)
    histograms = "".join(
        _figure(
            *(score.heading, score.meaning, charts.histogram(account, score)),
            *(charts.histogram_caption(account, score), account.check(score).passes),
        )
        for score in account.scores
    )
    criteria = (_tag("th", name) + _tag("td", value) for name, value in account.criteria)
    parts += [
        _section("Each score over the draws", f'<div class="histograms">{histograms}</div>'),
        '<section id="maps" hidden></section>',
        _section("All figures", _scores(account)),
        _section(
            "How the plans were drawn",
            _each("p", [" ".join(account.distribution), account.method]),
            _table((), criteria, "criteria"),
            f"<ul>{_each('li', account.notes, 'aside')}</ul>",
        ),
    ]
    style = f"<style>{stylesheet('ensemble/ensemble.css')}</style>"
    return f'<article id="ensemble">{style}{"".join(parts)}</article>'


def _rounded(values: np.ndarray, places: int) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.round(places).tolist()]


def _departure(account: Account, each: Departure) -> dict[str, Any]:
    found = {
        "plan": account.charted.index(each.plan),
        "title": each.title,
        "meaning": each.meaning,
        "key": each.key,
        "classes": each.classes,
        "values": _rounded(each.values, 1),
        "tally": None,
    }
    if each.tally and each.means is not None:
        own = [each.tally.text(value) for value in each.plan.tallies[each.tally.key]]
        found["tally"] = {
            "label": each.tally.label,
            "own": own,
            "means": _rounded(100 * each.means, 1),
        }
    return found


def _maps(account: Account, tiles: str | None) -> dict[str, Any]:
    ensemble, territory = account.ensemble, account.ensemble.territory
    size = sum(map(len, ensemble.packed)) + _BYTES_OF_SCORES * len(ensemble)
    places = np.arange(0, len(ensemble), -(-size // _MOST_BYTES))
    return {
        "tiles": None if tiles is None else basemap(tiles),
        "topology": topology.topology(territory, np.arange(len(territory)), lambda xy: xy[:0]),
        "units": identities(territory),
        "edges": [],
        "zoneWord": account.say("Zone"),
        "palette": PALETTE,
        "noZone": UNASSIGNED,
        "zoneNames": ensemble.base.plan().zone_names,
        "plans": [{"labels": p.labels, "zoneNames": p.zone_names} for p in account.charted],
        "departures": [_departure(account, each) for each in departures(account)],
        "draws": {
            "count": len(ensemble),
            "numbers": places + 1,
            "chains": ensemble.chain[places] + 1,
            "packed": [base64.b64encode(plan).decode() for plan in ensemble.packed[places]],
            "order": ensemble.order,
            "bytes": label_type(ensemble.zone_count).itemsize,
            "scores": [
                {"label": f.heading, "texts": _texts(f.text, ensemble.values[f.key][places])}
                for f in account.scores
            ],
        },
    }


def _texts(text: Any, values: np.ndarray) -> list[str]:
    distinct, place = np.unique(values, return_inverse=True)
    return np.array([text(value) for value in distinct], dtype=object)[place].tolist()


def ensemble_map(
    ensemble: EnsembleData, *, tiles: str | None = None, cdn: bool = False
) -> folium.Map:
    account = Account(ensemble)
    drawn = topology.units_are_drawn(ensemble.territory)
    payload = {"title": account.title} | (_maps(account, tiles) if drawn else {})
    return document("ensemble", payload, fallback=_article(account), cdn=cdn)
