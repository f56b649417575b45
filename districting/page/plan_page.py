"""The page for choosing among plans."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from html import escape
from typing import Any, TypedDict, Unpack

import folium
import numpy as np

from districting.arrays import Floats, Ints
from districting.display import highlights
from districting.display.colours import PALETTE
from districting.display.fields import Display, Field
from districting.display.zones import home_names
from districting.formats import PERCENTS, Format
from districting.model.scorer import ScoredPlan
from districting.model.travel import COSTS, HOMES, LONGEST, MEAN
from districting.page import topology
from districting.page.attributes import identities, json_numbers, shading_columns
from districting.page.basemap import basemap
from districting.page.criteria import criteria, groupings
from districting.page.document import document
from districting.page.live import Source, live, rounded
from districting.page.places import places
from districting.page.rebalancing import rebalancing
from districting.page.sites import plan_sites, site_points
from districting.page.sizing import sizing
from districting.results.summary import ProblemSummary
from districting.scores.registry import OBJECTIVES, known
from districting.spec import Spec
from districting.territory.core import Territory


class Listing(TypedDict, total=False):
    """What a page says of its plans."""

    objectives: Sequence[str]
    # The scores for the table of plans.
    listed: Sequence[str] | None
    recommended: str | None
    remarks: Sequence[str]
    # The least that a score can be, where that is proven.
    bounds: Mapping[str, float]
    # Existing plans, to show beside the others.
    references: Sequence[ScoredPlan]
    marks: ProblemSummary


def plan_list(
    territory: Territory,
    plans: Sequence[ScoredPlan],
    *,
    spec: Spec | None = None,
    **listing: Unpack[Listing],
) -> dict[str, Any]:
    """The data that puts other plans on a page of the same units and criteria."""
    listed = _Plans(territory, plans, listing)
    return listed.data(np.arange(len(territory)), set(listed.everything))


def plan_map(
    territory: Territory, plans: Sequence[ScoredPlan], *, cdn: bool = False, **options: Any
) -> folium.Map:
    """The page as one file. `options` are those of `plan_payload`."""
    payload = plan_payload(territory, plans, **options)
    return document("plan", payload, fallback=_score_table(payload), cdn=cdn)


def plan_payload(
    territory: Territory,
    plans: Sequence[ScoredPlan],
    *,
    spec: Spec | None = None,
    title: str | None = None,
    tiles: str | None = None,
    **listing: Unpack[Listing],
) -> dict[str, Any]:
    """`spec` is the request that the plans were made or scored with."""
    listed = _Plans(territory, plans, listing)
    display, marks, everything = listed.display, listed.display.summary, listed.everything
    cells, fitting = _cells(territory, listed.by_interest(), marks)
    drawn = topology.units_are_drawn(territory)
    editable = marks.loads is not None and (drawn or bool(marks.kinds))
    load_names = everything[0].load_names
    unit_loads = np.ones((len(territory), 1)) if marks.loads is None else marks.loads
    columns, left_out = shading_columns(territory, set() if marks.loads is None else {*load_names})
    data = {
        "title": title or display.title(),
        "words": asdict(display.words),
        "tiles": None if tiles is None else basemap(tiles),
        "palette": {"colours": PALETTE},
        "topology": topology.topology(
            territory,
            cells,
            lambda xy: (
                site_points(marks.candidates, xy)
                if marks.candidates
                else marks.home_points(xy)[marks.homes >= 0]
            ),
            opens=editable and not drawn,
        ),
        "units": identities(territory),
        "cellOfUnit": None if drawn else cells,
        # A sketch's borders are made up, so it shows the graph's own edges.
        "edges": territory.edges.ravel() if drawn and territory.packed_shapes is None else [],
        "loadNames": load_names,
        "loadLabels": [display.load(column).label for column in range(len(load_names))],
        "trip": _field(display.trip) if display.anchor.ways else None,
        "loads": [
            {"name": name, "values": json_numbers(values)}
            for name, values in zip(
                ["units"] if marks.loads is None else load_names, unit_loads.T, strict=True
            )
        ],
        "columns": columns,
        "columnsLeftOut": left_out,
        "criteria": criteria(display, spec, next(iter(listed.references), None)),
        "tallies": listed.tallies,
        **listed.data(cells, fitting),
        "editing": None,
    }
    if editable and marks.loads is not None:
        scores = [each["key"] for each in listed.measures]
        data["editing"] = {
            "units": hashlib.sha256(ascii(sorted(territory.ids)).encode()).hexdigest()[:20],
            "key": _key(everything),
            "live": live(Source(territory, marks, load_names), scores),
            "sizing": None if spec is None else sizing(spec, load_names, marks.loads),
            "places": places(territory, set(load_names)) if drawn else [],
            "command": rebalancing(spec, marks.own),
        }
    return data


class _Plans:
    """The part of a page's data that changes as a search goes on."""

    def __init__(self, territory: Territory, plans: Sequence[ScoredPlan], listing: Listing) -> None:
        self.listing, objectives = listing, listing["objectives"]
        self.everything = list(map(_with_deviations, [*plans, *listing.get("references", ())]))
        self.found, self.references = self.everything[: len(plans)], self.everything[len(plans) :]
        name = listing.get("recommended")
        self.recommended = next((plan for plan in self.found if plan.name == name), None)
        marks = listing.get("marks") or ProblemSummary()
        self.display = Display(territory, marks, self.recommended or self.everything[0])
        self.measures = _measures(self.display, self.everything, objectives, listing.get("listed"))
        self.tallies = _tallies(self.display)
        self.badges = highlights.bests(self.display, self.found, objectives, ties=name is None)

    def by_interest(self) -> list[ScoredPlan]:
        found = sorted(self.found, key=lambda p: (p is not self.recommended, p not in self.badges))
        return [*found[:1], *self.references, *found[1:]]

    def data(self, cells: Ints, fitting: set[ScoredPlan]) -> dict[str, Any]:
        display, cell_units = self.display, topology.one_unit_per_cell(cells)
        plans = [plan for plan in self.everything if plan in fitting]
        trips = _trips(plans) if len(cell_units) == len(cells) else [None] * len(plans)
        return {
            "measures": self.measures,
            "remarks": list(self.listing.get("remarks", ())),
            "plans": [
                _plan(plan, self.measures, cell_units)
                | {
                    "tallies": [json_numbers(plan.tallies[each["text"]]) for each in self.tallies],
                    "trips": own,
                    "colours": display.colours(plan),
                    "homeNames": home_names(display, plan),
                    "marked": display.summary.fits(len(plan.zone_names)),
                    "existing": plan in self.references,
                    "recommended": plan is self.recommended,
                    "badges": self.badges.get(plan, []),
                    "optimal": highlights.optimal_in(plan, self.listing.get("bounds", {})),
                }
                | plan_sites(display.summary.candidates, plan)
                for plan, own in zip(plans, trips, strict=True)
            ],
            "plansLeftOut": len(self.everything) - len(plans),
        }


def _trips(plans: Sequence[ScoredPlan]) -> list[list[float | None] | None]:
    """Each unit's travel in each plan, with -1 where it is as in the plan before."""
    packed: list[list[float | None] | None] = []
    before: Floats | None = None
    for plan in plans:
        trips = plan.travel
        packed.append(None if trips is None else rounded(np.where(trips == before, -1.0, trips)))
        before = before if trips is None else trips
    return packed


def _key(plans: Sequence[ScoredPlan]) -> str:
    """What a page knows its own edits by, after it has been moved to another folder."""
    digest = hashlib.sha256()
    for plan in plans:
        digest.update(plan.labels.astype("<i4").tobytes())
    return digest.hexdigest()[:20]


def _with_deviations(plan: ScoredPlan) -> ScoredPlan:
    """`deviation` is the first load's. Add that of each other load."""
    target = plan.bounds.target
    worst = (np.abs(plan.loads - target) / np.where(target > 0, target, 1.0)).max(axis=0)
    keys = [f"deviation:{name}" for name in plan.load_names]
    return replace(plan, scores=plan.scores | dict(zip(keys[1:], worst[1:].tolist(), strict=True)))


def _field(field: Field) -> dict[str, Any]:
    """What assets/format.js needs to write a figure."""
    words = {"label": field.heading, "unit": field.unit or None, "meaning": field.meaning}
    return words | field.format._asdict() | {"share": field.format.form in PERCENTS}


def _measures(
    display: Display,
    plans: Sequence[ScoredPlan],
    objectives: Sequence[str],
    listed: Sequence[str] | None,
) -> list[dict[str, Any]]:
    """Every score that the chart can show, in the order of the table of plans."""
    summary = display.summary
    required = [limit.name for limit in summary.requirements]
    scored = dict.fromkeys(key for plan in plans for key in plan.scores)
    if listed is None:
        reported = (key for key, goal in OBJECTIVES.items() if goal.report_only and key in scored)
        travel = (MEAN, LONGEST) if summary.inputs.keys() & {COSTS, HOMES} else ()
        listed = [*required, *reported, *(key for key in travel if key in scored)]
    columns = highlights.listed(display, [*objectives, *listed])

    def measure(key: str) -> dict[str, Any]:
        goal, field = known(key, summary.own), display.score(key)
        return _field(field) | {
            "key": key,
            "best": field.best,
            "maximise": key in summary.maximised or bool(goal and goal.maximise),
            "absolute": bool(goal and goal.absolute),
            "objective": key in objectives,
            "headline": key in highlights.listed(display, [*objectives, *required]),
            "listed": key in columns,
            "balance": bool(goal and goal.name == "deviation"),
        }

    return [measure(key) for key in dict.fromkeys([*columns, *scored])]


def _tallies(display: Display) -> list[dict[str, Any]]:
    summary = display.summary
    return [
        _field(display.tally(text))
        | {
            "text": text,
            "travel": display.trip_score(text),
            "name": display.tally(text).heading,
            "election": text in summary.elections.values(),
            "thresholds": [each.least for each in summary.majorities.values() if each.name == text],
            "bands": [limit for limit in summary.shares if limit.name == text],
        }
        for text in display.anchor.tallies
    ]


def _cells(
    territory: Territory, plans: Sequence[ScoredPlan], marks: ProblemSummary
) -> tuple[Ints, set[ScoredPlan]]:
    """The cell of each unit, and as many of the plans, from the first, as a page can hold."""
    if topology.units_are_drawn(territory):
        return np.arange(len(territory)), set(plans)
    cells: Ints = plans[0].labels + 1
    for groups in [plans[0].labels, *groupings(marks)]:
        cells = topology.divided(cells, groups)
    for count, plan in enumerate(plans[1:], start=1):
        finer = topology.divided(cells, plan.labels)
        if finer.max() >= topology.MOST_UNITS_DRAWN and count >= 2:
            return cells, set(plans[:count])
        cells = finer
    return cells, set(plans)


def _plan(plan: ScoredPlan, measures: list[dict[str, Any]], cell_units: Ints) -> dict[str, Any]:
    scores = np.array([plan.scores.get(measure["key"], np.nan) for measure in measures], float)
    facts = plan.facts
    amounts = {"loads": plan.loads, **plan.bounds._asdict()}
    return {
        "name": plan.name,
        "zoneOf": plan.labels[cell_units],
        "zoneNames": plan.zone_names,
        "scores": json_numbers(scores),
        **{key: [json_numbers(load) for load in table.T] for key, table in amounts.items()},
        "outside": (plan.bounds.excess(plan.loads) > 0).T.astype(int),
        "pieces": plan.pieces,
        "identities": plan.identities,
        "regions": facts.region,
        "hasIdeal": facts.has_ideal,
        **{
            key: None if values is None else json_numbers(values)
            for key, values in zip(("seats", "capacity", "size"), facts[:3], strict=True)
        },
        "breaches": [
            {
                "constraint": breach.constraint,
                "subject": breach.subject,
                "message": breach.message,
                "zones": breach.zones,
                "cells": breach.units,
            }
            for breach in plan.breaches
        ],
    }


def _score_table(payload: dict[str, Any]) -> str:
    goals = {at: each for at, each in enumerate(payload["measures"]) if each["objective"]}
    rows = [["plan", payload["words"]["zones"], *(goal["label"] for goal in goals.values())]]
    for plan in payload["plans"]:
        scores = (Format(goal["form"]).text(plan["scores"][at]) for at, goal in goals.items())
        rows.append([plan["name"], str(len(plan["zoneNames"])), *scores])
    cells = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"
