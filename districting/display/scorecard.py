"""All that `score` says of a plan: as data for JSON, and as text."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from districting.arrays import Ints
from districting.display.fields import Display
from districting.display.highlights import uncontested
from districting.display.regions import region_columns
from districting.display.sites import site_lines
from districting.display.terminal import printable, table_text, zones_text
from districting.display.zones import home_names, zone_columns
from districting.errors import listing
from districting.formats import amount
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan, components
from districting.model.zones import is_cut
from districting.naming import option
from districting.results.record import plain
from districting.results.summary import ProblemSummary, constraints_of
from districting.results.zones import deviations, fact_columns, shape_scores, travel_scores
from districting.territory.core import Territory


class Card(dict[str, Any]):
    source: tuple[Territory, Problem, ScoredPlan]


_MOST_NAMED = 20
_MOST_SPLITS = 60
# Of more plans than this, only those that are not valid have their zones listed.
_MOST_IN_FULL = 5


def _cut_off(problem: Problem, plan: ScoredPlan) -> Sequence[Ints]:
    """For each zone, the units outside its largest piece."""
    labels = plan.labels
    strays = [np.empty(0, dtype=np.intp)] * len(plan.zone_names)
    if plan.contiguous:
        return strays
    piece = components(len(labels), problem.edges[~is_cut(problem.edges, labels)])
    for zone in np.flatnonzero(plan.pieces > 1):
        rows = np.flatnonzero(labels == zone)
        strays[zone] = rows[piece[rows] != np.bincount(piece[rows]).argmax()]
    return strays


def _zones(display: Display, problem: Problem, plan: ScoredPlan) -> Iterator[dict[str, Any]]:
    figures = fact_columns(plan) | shape_scores(display.territory, plan) | travel_scores(plan)
    named = home_names(display, plan)
    sizes = np.bincount(plan.labels + 1, minlength=len(plan.zone_names) + 1)[1:]
    strays, deviation = _cut_off(problem, plan), deviations(plan)
    specs = problem.zone_specs
    homes = dict(zip(specs.names, specs.homes.tolist(), strict=True)) if specs else {}
    for zone, name in enumerate(plan.zone_names):
        loads = {
            load: {
                "load": plan.loads[zone, column],
                "target": plan.bounds.target[zone, column],
                "min": plan.bounds.lower[zone, column],
                "max": plan.bounds.upper[zone, column],
            }
            for column, load in enumerate(plan.load_names)
        }
        yield {
            "zone": name,
            "units": sizes[zone],
            "loads": loads,
            "deviation": deviation[zone],
            "pieces": plan.pieces[zone],
            "cut_off": problem.ids[strays[zone]],
            **(
                {"home": problem.ids[homes[name]], "home_name": named[zone]}
                if homes.get(name, -1) >= 0
                else {}
            ),
            **(
                {"tallies": {text: own[zone] for text, own in plan.tallies.items()}}
                if plan.tallies
                else {}
            ),
            **{score: values[zone] for score, values in figures.items()},
        }


def _constraints(problem: Problem, plan: ScoredPlan) -> dict[str, bool]:
    """Each constraint that applies, and whether the plan meets it."""
    met = dict.fromkeys(constraints_of(problem), True)
    return met | {breach.constraint: False for breach in plan.breaches}


def _whole_if_counted(display: Display, name: str, value: float) -> float:
    return int(value) if display.score(name).format.form == "count" and value % 1 == 0 else value


def scorecard(territory: Territory, problem: Problem, plan: ScoredPlan) -> Card:
    problem = problem.behind(len(plan.zone_names), plan.facts)
    display = Display(territory, ProblemSummary.of(problem), plan)
    for name, values in shape_scores(territory, plan).items():
        plan.scores.setdefault(name, float(values.mean()))
    card = {
        "plan": plan.name,
        "zones": len(plan.zone_names),
        "contiguous": plan.contiguous,
        "valid": plan.valid,
        **{name: _whole_if_counted(display, name, value) for name, value in plan.scores.items()},
        **({"travel_unit": plan.travel_unit} if plan.travel_unit else {}),
        "constraints": _constraints(problem, plan),
        "breaches": [breach.message for breach in plan.breaches],
        "unassigned": problem.ids[plan.labels < 0],
        "disconnected": [plan.zone_names[zone] for zone in np.flatnonzero(plan.pieces > 1)],
        "per_zone": list(_zones(display, problem, plan)),
    }
    if problem.groups is not None:
        card["split_areas"] = [split.area for split in plan.splits]
        card["per_split"] = [
            {"kind": split.kind, "area": split.area}
            | {
                "zones": dict(
                    zip((plan.zone_names[z] for z in split.zones), split.loads, strict=True)
                )
            }
            for split in plan.splits
        ]
    if problem.candidates is not None and plan.facts.site is not None:
        closed = problem.candidates.closed(plan.facts.site)
        card["closed_sites"] = [problem.candidates.names[site] for site in closed]
    if plan.share_tallies:
        card["shares"] = plan.share_tallies
    found = Card(plain(card))
    found.source = territory, problem, plan
    return found


def totals(card: Card) -> dict[str, Any]:
    """The facts of a plan that fit in one row of a table."""
    return {name: value for name, value in card.items() if not isinstance(value, list | dict)}


def _findings(display: Display, card: Card) -> Iterator[str]:
    say = display.say
    if met := [name for name, kept in card["constraints"].items() if kept]:
        yield f"Constraints met: {', '.join(met)}."
    yield from (f"Not valid: {message}." for message in card["breaches"])
    for zone in card["per_zone"]:
        if zone["cut_off"]:
            strays = listing(zone["cut_off"], _MOST_NAMED)
            yield say("Zone {} is in {} pieces. Cut off: {}.", zone["zone"], zone["pieces"], strays)
    if card.get("split_areas"):
        yield say("Areas in more than one zone: {}.", listing(card["split_areas"], _MOST_NAMED))
    for split in card.get("per_split", ())[:_MOST_SPLITS]:
        shares = (say("{} in zone {}", amount(load), zone) for zone, load in split["zones"].items())
        yield f"  {display.words.label(split['kind'])} {split['area']}: {listing(shares)}."
    if (more := len(card.get("per_split", ())) - _MOST_SPLITS) > 0:
        yield f"  {option('json')} lists {more:,} more."


def _plans_table(display: Display, cards: Sequence[Card]) -> str:
    rows = [totals(card) for card in cards]
    facts = ("plan", "zones", "contiguous", "valid")
    keys = dict.fromkeys(key for row in rows for key in row if key not in (*facts, "travel_unit"))
    if not display.has_ideal:
        keys.pop("deviation", None)
    fields = [display.score(key) for key in keys]
    lines = [[*map(display.say, facts), *(field.short_heading for field in fields)]]
    for row in rows:
        flags = ("yes" if row[name] else "no" for name in facts[2:])
        scores = (field.text(row[field.key]) if field.key in row else "" for field in fields)
        lines.append([row["plan"], amount(row["zones"]), *flags, *scores])
    if len(rows) < len(lines[0]) / 2:
        # There are many scores, so a few plans fit a terminal better side by side.
        lines = [list(line) for line in zip(*lines, strict=True)]
    return table_text(lines[0], lines[1:])


def cards_text(cards: Sequence[Card]) -> str:
    return scores_text(*cards[0].source[:2], [card.source[2] for card in cards])


def scores_text(territory: Territory, problem: Problem, plans: Sequence[ScoredPlan]) -> str:
    """Each plan's zones, and last, where it stays in view, a table of the plans."""
    display = Display(territory, ProblemSummary.of(problem), plans[0])
    cards = [scorecard(territory, problem, plan) for plan in plans]
    parts = [printable(display.words.title)] if display.words.title else []
    for plan, card in zip(plans, cards, strict=True):
        if len(plans) <= _MOST_IN_FULL or not plan.valid:
            zones = range(len(plan.zone_names))
            table = zones_text(display, plan, zone_columns(display, plan), zones)
            if regions := region_columns(display, plan):
                rows = zip(*(each.texts for each in regions), strict=True)
                table += "\n\n" + table_text([each.field.short_heading for each in regions], rows)
            findings = [
                *_findings(display, card),
                *site_lines(display, plan),
                *uncontested(display, plan),
            ]
            parts.append("\n".join([printable(plan.name), table, *map(printable, findings)]))
    parts.append(_plans_table(display, cards))
    if len(plans) > _MOST_IN_FULL:
        parts.append(display.say("For a plan's zones, name it with {}.", option("plan")))
    return "\n\n".join(parts)
