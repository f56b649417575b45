"""All that `score` says of a plan: as data for JSON, and as text made from the same data."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from districting.arrays import Floats, Ints
from districting.display.highlights import with_overall
from districting.display.terminal import (
    amount,
    percent,
    printable,
    shown,
    table_text,
    tallied,
    titled,
)
from districting.errors import listing
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan, components
from districting.model.zones import is_cut
from districting.results.record import plain
from districting.results.summary import constraints_of
from districting.results.zones import deviations, shape_scores, travel_scores
from districting.scores.registry import is_count
from districting.territory.core import Territory

Card = dict[str, Any]

_SHAPES = ("polsby-popper", "reock", "convex-hull")
_MOST_NAMED = 20
_MOST_SPLITS = 60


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


def _zones(problem: Problem, plan: ScoredPlan, shapes: dict[str, Floats]) -> Iterator[Card]:
    sizes = np.bincount(plan.labels + 1, minlength=len(plan.zone_names) + 1)[1:]
    strays, deviation = _cut_off(problem, plan), deviations(plan)
    roster = problem.roster
    homes = dict(zip(roster.names, roster.homes.tolist(), strict=True)) if roster else {}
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
            **({"home": problem.ids[homes[name]]} if homes.get(name, -1) >= 0 else {}),
            **(
                {"tallies": {text: own[zone] for text, own in plan.tallies.items()}}
                if plan.tallies
                else {}
            ),
            **{score: values[zone] for score, values in (shapes | travel_scores(plan)).items()},
        }


def _constraints(problem: Problem, plan: ScoredPlan) -> dict[str, bool]:
    """Each constraint that applies, and whether the plan meets it."""
    met = dict.fromkeys(constraints_of(problem), True)
    return met | {breach.constraint: False for breach in plan.breaches}


def _whole_if_counted(name: str, value: float) -> float:
    return int(value) if is_count(name) and value % 1 == 0 else value


def scorecard(territory: Territory, problem: Problem, plan: ScoredPlan) -> Card:
    problem, shapes = problem.at(len(plan.zone_names)), shape_scores(territory, plan)
    scores = dict(with_overall([plan], problem.locks)[0].scores)
    scores |= {name: float(values.mean()) for name, values in shapes.items() if name not in scores}
    card = {
        "plan": plan.name,
        "zones": len(plan.zone_names),
        "contiguous": plan.contiguous,
        "valid": plan.valid,
        **{name: _whole_if_counted(name, value) for name, value in scores.items()},
        **({"travel_unit": plan.travel_unit} if plan.travel_unit else {}),
        "constraints": _constraints(problem, plan),
        "breaches": [breach.message for breach in plan.breaches],
        "unassigned": problem.ids[plan.labels < 0],
        "disconnected": [plan.zone_names[zone] for zone in np.flatnonzero(plan.pieces > 1)],
        "per_zone": list(_zones(problem, plan, shapes)),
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
    if plan.share_tallies:
        card["shares"] = plan.share_tallies
    return plain(card)


def totals(card: Card) -> Card:
    """The facts of a plan that fit in one row of a table."""
    return {name: value for name, value in card.items() if not isinstance(value, list | dict)}


def _allowed(load: Card) -> str:
    if load["max"] is None:
        return f"{amount(load['min'])} or more" if load["min"] else "any"
    return f"{amount(load['min'])} to {amount(load['max'])}"


def _zone_cells(zone: Card, homes: bool, shares: Sequence[str]) -> Iterator[tuple[str, object]]:
    yield "zone", zone["zone"]
    if homes:
        yield "home", zone.get("home", "")
    if "units" not in zone["loads"]:
        yield "units", amount(zone["units"])
    for name, load in zone["loads"].items():
        yield name, amount(load["load"])
        yield "allowed", _allowed(load)
    yield "deviation", percent(zone["deviation"], "+")
    yield "pieces", zone["pieces"]
    yield from ((name, shown(name, zone[name])) for name in _SHAPES if name in zone)
    for text, value in zone.get("tallies", {}).items():
        yield text, tallied(value, text in shares)


def _findings(card: Card) -> Iterator[str]:
    if met := [name for name, kept in card["constraints"].items() if kept]:
        yield f"Constraints met: {', '.join(met)}."
    yield from (f"Not valid: {message}." for message in card["breaches"])
    for zone in card["per_zone"]:
        if zone["cut_off"]:
            strays = listing(zone["cut_off"], _MOST_NAMED)
            yield f"Zone {zone['zone']} is in {zone['pieces']} pieces. Cut off: {strays}."
    if card.get("split_areas"):
        yield f"Areas in more than one zone: {listing(card['split_areas'], _MOST_NAMED)}."
    for split in card.get("per_split", ())[:_MOST_SPLITS]:
        shares = (f"{amount(load)} in zone {zone}" for zone, load in split["zones"].items())
        yield f"  {split['kind']} {split['area']}: {listing(shares)}."
    if (more := len(card.get("per_split", ())) - _MOST_SPLITS) > 0:
        yield f"  --json lists {more:,} more."


def _plan_text(card: Card) -> str:
    homes = any("home" in zone for zone in card["per_zone"])
    rows = [list(_zone_cells(zone, homes, card.get("shares", ()))) for zone in card["per_zone"]]
    table = table_text([title for title, _ in rows[0]], ([cell for _, cell in row] for row in rows))
    return "\n".join([printable(card["plan"]), table, *map(printable, _findings(card))])


def _cell(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return shown(name, value) if isinstance(value, int | float) else str(value or "")


def cards_text(cards: Sequence[Card]) -> str:
    """Each plan's zones, and last, where it stays in view, a table of the plans."""
    rows = [totals(card) for card in cards]
    names = list(dict.fromkeys(name for row in rows for name in row))
    unit = next((card["travel_unit"] for card in cards if "travel_unit" in card), None)
    names = [name for name in names if name != "travel_unit"]
    titles = [titled(name, unit) for name in names]
    lines = [titles, *([_cell(name, row.get(name)) for name in names] for row in rows)]
    if len(rows) < len(names) / 2:
        # There are many scores, so a few plans fit a terminal better side by side.
        lines = [list(line) for line in zip(*lines, strict=True)]
    return "\n\n".join([*map(_plan_text, cards), table_text(lines[0], lines[1:])])
