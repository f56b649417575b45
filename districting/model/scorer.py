"""The plain scorer. It shares no code with the kernels and has the last word on every plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from districting.arrays import Bools, Floats, Ints
from districting.errors import listing
from districting.formats import Format, amount, exact_percent
from districting.model import travel
from districting.model.problem import Bounds, Objective, Problem, ZoneFacts
from districting.model.travel import Ways
from districting.model.zones import (
    in_band,
    is_cut,
    zone_count,
    zone_sums,
    zone_tallies,
    zones_per_area,
    zones_per_group,
)


@dataclass(frozen=True)
class Breach:
    """A broken constraint, in words, with the zones and units (row numbers) that break it."""

    constraint: str
    message: str
    zones: tuple[int, ...] = ()
    units: tuple[int, ...] = ()
    # The load, share or score, where the constraint can apply to several.
    subject: str = ""


@dataclass(frozen=True)
class Split:
    """An area in several zones, with its first load in each."""

    kind: str
    area: str
    zones: tuple[int, ...]
    loads: tuple[float, ...]


@dataclass(frozen=True, eq=False, repr=False)
class ScoredPlan:
    """A plan with all that a table or a map says of it."""

    name: str
    labels: Ints
    zone_names: tuple[str, ...]
    # Every objective that the problem allows, the problem's own first.
    scores: dict[str, float]
    load_names: tuple[str, ...]
    loads: Floats
    bounds: Bounds
    pieces: Ints
    breaches: tuple[Breach, ...]
    # Each tally by zone, under its text, and which of them are shares.
    tallies: dict[str, Floats] = field(default_factory=dict)
    share_tallies: tuple[str, ...] = ()
    splits: tuple[Split, ...] = ()
    facts: ZoneFacts = field(default_factory=ZoneFacts)
    ways: Ways | None = None
    # Which zone of a start or a zone table each one is, where there is one. '' is none of them.
    identities: tuple[str, ...] | None = None

    @property
    def valid(self) -> bool:
        return not self.breaches

    @property
    def contiguous(self) -> bool:
        return bool((self.pieces <= 1).all())

    @property
    def travel_unit(self) -> str | None:
        """What `mean-travel` and `longest-travel` are in, such as min or km."""
        return None if self.ways is None else self.ways.unit

    @property
    def travel(self) -> Floats | None:
        """Each unit's way to its zone's home, in `travel_unit`. NaN for one with no load or way."""
        if self.ways is None:
            return None
        trips = self.ways.trips(self.labels)
        return np.where(np.isfinite(trips), trips, np.nan)


def components(units: int, edges: Ints) -> Ints:
    """The connected component of each unit, numbered from 0."""
    tails, heads = edges.T
    if (tails[1:] < tails[:-1]).any():
        tails, heads = edges[np.argsort(tails)].T
    # In the form that SciPy works on, which spares it three passes.
    starts = np.append(0, np.cumsum(np.bincount(tails, minlength=units))).astype(np.int32)
    graph = csr_array((np.ones(len(edges)), heads.astype(np.int32), starts), shape=(units, units))
    return connected_components(graph, directed=False)[1]


def zone_pieces(problem: Problem, plan: Ints) -> Ints:
    """The number of connected pieces of each zone. Water or detached units alone are no piece."""
    piece = components(len(plan), problem.edges.compress(~is_cut(problem.edges, plan), axis=0))
    zone, length = np.empty(piece.max() + 1, dtype=np.intp), zone_count(plan) + 1
    zone[piece] = plan + 1
    pieces = np.bincount(zone, minlength=length)[1:]
    loose = [flags for flags in (problem.water, problem.detached) if flags is not None]
    if not loose:
        return pieces
    counted = np.bincount(piece, ~np.any(loose, axis=0)) > 0
    attached = np.bincount(zone[counted], minlength=length)[1:]
    return np.where(attached > 0, attached, pieces if problem.detached is None else pieces > 0)


def zone_loads(problem: Problem, plan: Ints) -> Floats:
    return np.column_stack([zone_sums(plan, load.values) for load in problem.loads])


def enclaves(problem: Problem, plan: Ints) -> Bools:
    """The zones that touch one other zone and nothing else, not even the outside."""
    assert problem.outer is not None
    sides = plan[problem.edges[is_cut(problem.edges, plan)]]
    meetings = np.unique(np.vstack([sides, sides[:, ::-1]]), axis=0)
    neighbours = np.bincount(meetings[:, 0] + 1, minlength=zone_count(plan) + 1)[1:]
    return (neighbours == 1) & (zone_sums(plan, problem.outer.astype(np.float64)) == 0)


def _rows(flags: Bools) -> tuple[int, ...]:
    return tuple(np.flatnonzero(flags).tolist())


def _zone_breaches(
    problem: Problem, plan: Ints, names: Sequence[str], pieces: Ints
) -> Iterator[Breach]:
    zones, words = zone_count(plan), problem.words
    if zones not in problem.zone_counts:
        wanted = listing(problem.zone_counts)
        yield Breach("zones", f"It has {words.counted(zones)}, where {wanted} are asked for")
    flagged = {"empty": (pieces == 0, "With no unit")}
    if problem.contiguous:
        flagged["contiguity"] = (pieces > 1, "In pieces")
    if problem.no_enclaves:
        flagged["enclave"] = (enclaves(problem, plan), "Wholly inside another")
    for constraint, (flags, what) in flagged.items():
        if rows := _rows(flags):
            named = listing(names[zone] for zone in rows)
            yield Breach(
                constraint, words.say(what + ": zone" + "s" * (len(rows) > 1) + " {}", named), rows
            )
    loads, bounds = zone_loads(problem, plan), problem.bounds(zones)
    for column, excess in enumerate(bounds.excess(loads).T):
        if rows := _rows(excess > 0):
            worst = int(excess.argmax())
            held, load = loads[worst, column], problem.loads[column].name
            side = "over" if held > bounds.upper[worst, column] else "under"
            message = words.say(
                "{} is out of bounds in {:,} of {}, most in zone {} ({}, which is {} {})",
                *(words.label(load), len(rows), words.counted(zones), names[worst]),
                *(amount(held), amount(excess[worst]), side),
            )
            yield Breach("size", message, rows, subject=load)


def _unit_breaches(problem: Problem, plan: Ints) -> Iterator[Breach]:
    if rows := _rows(plan < 0):
        yield Breach("unassigned", f"Unassigned units: {listing(problem.ids[plan < 0])}", (), rows)
    if problem.locks is not None:
        known = (plan >= 0) & (plan < problem.locks.banned.shape[1])
        misplaced = known & problem.locks.banned[problem.locks.rule, np.where(known, plan, 0)]
        if rows := _rows(misplaced):
            what = problem.words.say("Units in a zone they are locked out of")
            yield Breach("locks", f"{what}: {listing(problem.ids[misplaced])}", (), rows)
    by_costs = travel.COSTS in problem.inputs and travel.has_homes(problem)
    if by_costs and (rows := _rows(np.isinf(travel.trips(problem, plan)))):
        lost = listing(problem.ids[list(rows)])
        what = problem.words.say(
            "Units that their zone's home does not reach, and travel leaves out"
        )
        yield Breach("reach", f"{what}: {lost}", (), rows)
    if problem.never_split and (split := _rows(zones_per_group(problem, plan) > 1)):
        names = (problem.group_names[group] if problem.group_names else group for group in split)
        yield Breach("splits", f"Split areas: {listing(names)}")


def _site_breaches(problem: Problem) -> Iterator[Breach]:
    candidates, sites = (
        problem.candidates,
        problem.zone_specs.facts.site if problem.zone_specs else None,
    )
    if candidates is None or sites is None:
        return
    closed = np.setdiff1d(np.flatnonzero(candidates.must_stay), sites)
    if len(closed):
        names = listing(candidates.names[site] for site in closed)
        yield Breach("sites", f"Sites that must stay open are closed: {names}")


def _score_breaches(problem: Problem, plan: Ints, names: Sequence[str]) -> Iterator[Breach]:
    words = problem.words
    for band in problem.shares:
        shares, text = zone_tallies(band.figure, plan), band.figure.text
        if rows := _rows(~in_band(band, plan) & ~np.isnan(shares)):
            worst = int(np.nanargmax(np.maximum(band.low - shares, shares - band.high)))
            message = words.say(
                "{} is outside {} to {} in {:,} of {}, most in zone {} ({})",
                *(words.label(text), exact_percent(band.low), exact_percent(band.high)),
                *(len(rows), words.counted(len(shares)), names[worst]),
                Format("proportion", (band.low, band.high)).text(shares[worst]),
            )
            yield Breach("share", message, rows, subject=text)
    for required in problem.requirements:
        goal = required.goal
        if required.excess(score := goal.measure(problem, plan)):
            over = score > required.most
            side, bound = ("most", required.most) if over else ("least", required.least)
            has, asked = goal.format.beside([bound]).text(score), goal.format.bound(bound)
            if goal.name in (travel.MEAN, travel.LONGEST) and not goal.custom:
                has += f" {travel.unit_of(problem)}"
            message = f"{goal.name} is {has}, where at {side} {asked} is required"
            yield Breach("require", message, subject=goal.name)


def written(goal: Objective, value: float) -> str:
    return goal.format.bound(value)


def breaches(
    problem: Problem, plan: Ints, zone_names: Sequence[str] | None = None
) -> tuple[Breach, ...]:
    """Every constraint that the plan breaks; a valid plan has none."""
    problem, plan = problem.resolved(plan)
    names = zone_names or problem.zone_names(zone_count(plan))
    return _breaches(problem, plan, names, zone_pieces(problem, plan))


def _breaches(
    problem: Problem, plan: Ints, names: Sequence[str], pieces: Ints
) -> tuple[Breach, ...]:
    return (
        *_unit_breaches(problem, plan),
        *_zone_breaches(problem, plan, names, pieces),
        *_site_breaches(problem),
        *_score_breaches(problem, plan, names),
    )


def costs(problem: Problem, plan: Ints) -> Floats:
    """The problem's objectives, turned so that less is always better."""
    problem, plan = problem.resolved(plan)
    return np.array([goal.cost(goal.measure(problem, plan)) for goal in problem.objectives])


def _splits(problem: Problem, plan: Ints) -> Iterator[Split]:
    zones = zone_count(plan)
    for areas in problem.area_kinds:
        split = np.flatnonzero(zones_per_area(areas.of_unit, plan) > 1)
        rows = np.isin(areas.of_unit, split) & (plan >= 0)
        keys = areas.of_unit[rows].astype(np.int64) * zones + plan[rows]
        pairs, pair = np.unique(keys, return_inverse=True)
        loads = np.bincount(pair, problem.load[rows])
        ends = np.searchsorted(pairs // zones, split, side="right")
        for area, first, end in zip(split, [0, *ends], ends, strict=False):
            name = areas.names[area] if areas.names else str(area)
            held = tuple((pairs[first:end] % zones).tolist())
            yield Split(areas.kind, name, held, tuple(loads[first:end].tolist()))


def _identities(problem: Problem, zones: int) -> tuple[str, ...] | None:
    """Regions alone give zones numbers of our own, which say nothing."""
    specs = problem.zone_specs
    if specs is None:
        return None
    placed = (specs.homes >= 0).any() or travel.is_given(problem)
    if problem.start is None and specs.facts.size is None and not placed:
        return None
    return (specs.names + ("",) * zones)[:zones]


def goals_of(problem: Problem) -> list[Objective]:
    """The scores that a plan is given, the problem's own first."""
    goals = {goal.name: goal for goal in problem.objectives}
    given = (goal for goal in problem.reports if goal.given(problem))
    for goal in (*given, *(required.goal for required in problem.requirements)):
        if goal.custom or goal.name not in goals:
            goals[goal.name] = goal
    return [goal for goal in goals.values() if not goal.lacks(problem)]


def score_plan(
    problem: Problem, plan: Ints, name: str, zone_names: Sequence[str] | None = None
) -> ScoredPlan:
    """Score a plan, valid or not, that has at least one assigned unit."""
    problem, plan = problem.resolved(plan)
    zones = zone_count(plan)
    names = tuple(zone_names or problem.zone_names(zones))
    scores = {goal.name: goal.measure(problem, plan) for goal in goals_of(problem)}
    pieces = zone_pieces(problem, plan)
    tallies = {tally.text: zone_tallies(tally, plan) for tally in problem.tallies}
    if travel.has_homes(problem):
        tallies |= travel.zone_travel(problem, plan)
    return ScoredPlan(
        name=name,
        labels=plan,
        zone_names=names,
        scores=scores,
        load_names=tuple(load.name for load in problem.loads),
        loads=zone_loads(problem, plan),
        bounds=problem.bounds(zones),
        pieces=pieces,
        breaches=_breaches(problem, plan, names, pieces),
        tallies=tallies,
        share_tallies=tuple(each.text for each in problem.tallies if each.is_share),
        splits=tuple(_splits(problem, plan)),
        facts=problem.facts(zones),
        ways=Ways.of(problem) if travel.has_homes(problem) else None,
        identities=_identities(problem, zones),
    )
