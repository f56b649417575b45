"""A zoning problem as plain arrays. Units are row numbers and zones count from 0."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from districting.arrays import Bools, Floats, Ints, Texts
from districting.formats import Form, Format
from districting.model.levels import Level
from districting.model.sites import Candidates, Siting
from districting.model.terms import Term
from districting.model.words import Words

if TYPE_CHECKING:
    from districting.model.shapes import Hulls

# Sums of fractional loads depend on their order, so bounds give way by this share of the ideal.
ROUNDING_SLACK = 1e-9
# What the search takes for the ratio to a zone that has no load.
FAR = 1e9
# Marks a field that the key of a checkpoint holds only where it is set.
IF_SET = {"if_set": True}


def _fitted(values: np.ndarray, rows: int, spare: Any) -> Any:
    more = np.full((max(rows - len(values), 0), *values.shape[1:]), spare, dtype=values.dtype)
    return np.concatenate([values[:rows], more])


class Bounds(NamedTuple):
    """What each zone should and may hold: arrays of zones × loads."""

    target: Floats
    lower: Floats
    upper: Floats

    def excess(self, loads: Floats) -> Floats:
        """How far each load lies outside its bounds; 0 where it is inside."""
        beyond = np.maximum(self.lower - loads, loads - self.upper)
        return np.where(beyond > ROUNDING_SLACK * self.target, beyond, 0.0)


@dataclass(frozen=True, eq=False)
class Load:
    """A quantity to balance, with a relative tolerance, absolute limits, both or neither."""

    name: str
    values: Floats
    tolerance: float | None = None
    minimum: float | None = None
    maximum: float | None = None

    @cached_property
    def total(self) -> float:
        return float(self.values.sum())

    @cached_property
    def whole(self) -> bool:
        return bool(np.all(self.values == np.round(self.values)))

    def limits(self, target: Floats) -> tuple[Floats, Floats]:
        """The least and the most that zones with these ideal loads may hold."""
        lower, upper = np.zeros_like(target), np.full_like(target, np.inf)
        if self.tolerance is not None:
            lower, upper = target * (1 - self.tolerance), target * (1 + self.tolerance)
            if self.whole:
                lower, upper = np.fmin(lower, np.floor(target)), np.fmax(upper, np.ceil(target))
        if self.minimum is not None:
            lower = np.fmax(lower, self.minimum)
        if self.maximum is not None:
            upper = np.fmin(upper, self.maximum)
        return lower, upper


class ZoneFacts(NamedTuple):
    """What a zone table or regions say of each zone. Each is None where they say nothing."""

    seats: Floats | None = None
    # NaN for a zone that has none.
    capacity: Floats | None = None
    # What the zones' sizes are in proportion to, where the table gives sizes.
    size: Floats | None = None
    # False for a zone that has limits alone: its target only guides the search.
    has_ideal: Bools | None = None
    region: Texts | None = None
    # Where sites are chosen: each zone's candidate, its code in `Siting`, and its number in files.
    site: Ints | None = None
    code: Ints | None = None
    number: Ints | None = None
    cost: Floats | None = None
    # The name of the home that was chosen for a row of a zone table, or ''.
    chosen: Texts | None = None
    # The zone of `Candidates.start` that it continues, or -1.
    continues: Ints | None = None

    def fitted(self, zones: int) -> ZoneFacts:
        """For a plan with fewer zones, or with more, of which nothing is known."""
        assert self.size is not None
        aimed = np.ones(len(self.size), dtype=bool) if self.has_ideal is None else self.has_ideal
        spare = (1.0, np.nan, self.size.mean(), False, "", -1, -1, -1, 0.0, "", -1)
        pairs = zip(self._replace(has_ideal=aimed), spare, strict=True)
        return ZoneFacts(*(None if own is None else _fitted(own, zones, s) for own, s in pairs))

    def per_size(self, loads: Floats) -> Floats:
        """Zones' first loads over their shares of the whole territory's, along the last axis."""
        size = np.ones(loads.shape[-1]) if self.size is None else self.size
        ideal = loads.sum(axis=-1, keepdims=True) * size / size.sum()
        return loads / np.where(ideal > 0, ideal, 1.0) + (ideal <= 0)


@dataclass(frozen=True, eq=False)
class ZoneSpecs:
    """Zones that are not interchangeable: each has its own number, name, bounds and home."""

    numbers: tuple[int, ...]
    names: tuple[str, ...]
    bounds: Bounds
    # A unit per zone, or -1. `Locks` is what keeps a home inside its zone, if anything does.
    homes: Ints
    facts: ZoneFacts = field(default=ZoneFacts(), compare=False)


@dataclass(frozen=True, eq=False)
class Locks:
    """Unit u may not join zone z where `banned[rule[u], z]`; units share rows to save memory."""

    rule: Ints
    banned: Bools


@dataclass(frozen=True, eq=False)
class Areas:
    """One kind of area, such as counties. A unit that has none is an area of its own."""

    kind: str
    of_unit: Ints
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Tally:
    """A total per zone or, with a `whole`, a share or a rate. Both are given per unit."""

    text: str
    part: Floats
    whole: Floats | None = None
    # The column that it is the mean of, over a zone's units.
    mean_of: str | None = field(default=None, compare=False)

    @cached_property
    def is_share(self) -> bool:
        """Whether the part is some of the whole, unlike hours per unit."""
        if self.whole is None or self.mean_of or self.part.min() < 0:
            return False
        per_unit = (self.whole == 1).all()
        return bool(
            self.part.max() <= 1 if per_unit else self.part.sum() <= self.whole.sum() * 1.000001
        )


@dataclass(frozen=True, eq=False)
class Band:
    """A range of a share, ends included."""

    figure: Tally
    low: float
    high: float


class Wording(NamedTuple):
    """A score in plain words, for every output."""

    label: str
    # What to call the plan that is best at it.
    best: str
    meaning: str
    form: Form = "amount"
    # It may hold {load}, the first load; {length}, that of coordinates; {trip}, that of a trip as
    # it is shown; and {way}, that of a trip as it is summed.
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Objective:
    """A criterion: its plain score of a plan, and the same score as kernels keep it."""

    name: str
    measure: Callable[[Problem, Ints], float]
    maximise: bool = False
    # What a problem is missing for it, or None.
    lacks: Callable[[Problem], str | None] = lambda problem: None
    # Without a term, the search calls `measure` itself, which is slow.
    term: Callable[[Problem], Term] | None = None
    wording: Wording | None = None
    # The option that adds it to the default objectives.
    option: str | None = None
    # From the territory and that option's value to an entry of `Problem.inputs`, or None. What it
    # assumes, it appends to the list of notes. Criteria that share an option share the entry.
    read: Callable[[Any, Any, list[Any]], Any] | None = None
    # What to give for each zone along with it, from the problem, or from the territory and option.
    tallies: Callable[[Problem], list[Tally]] | None = None
    read_tallies: Callable[[Any, Any], list[Tally]] | None = None
    # What the page is sent to follow edits, if not its option's data: see page/live.py.
    feed: str | None = None
    # The score from the zones' first loads and facts, where those are all that it takes.
    of_loads: Callable[[Floats, ZoneFacts], Floats] | None = None
    # Whether a plan has it without being asked, where the problem allows it.
    given: Callable[[Problem], bool] = lambda problem: True
    # Whether it means little to a reader, and is left out of papers unless it was asked for.
    technical: bool = False
    # Whether a user's own objective may take its name, as it could in an earlier release.
    yields_name: bool = False
    # Whether it measures how even the first load is, which the tolerance also bounds.
    is_balance: bool = False
    # Whether its absolute value is what the search minimises.
    absolute: bool = False
    # Whether its option only reports it, and does not add it to the default objectives.
    report_only: bool = False
    # Where its option is repeatable: for each instance, a label and the problem with only that.
    instances: Callable[[Problem], Mapping[str, Problem]] | None = None
    # By counting, a least and a most that no valid plan with this many zones passes.
    limits: Callable[[Problem, int], tuple[float, float]] | None = None
    # A user's own.
    custom: bool = False

    @property
    def format(self) -> Format:
        return Format(self.wording.form if self.wording else "amount")

    def cost(self, score: Any) -> Any:
        """A score, or an array of them, turned so that less is better."""
        score = np.minimum(score, FAR) if self.of_loads else score
        return abs(score) if self.absolute else -score if self.maximise else score


@dataclass(frozen=True, eq=False)
class Requirement:
    """A hard bound on a score."""

    goal: Objective
    least: float = -np.inf
    most: float = np.inf

    def excess(self, score: Any) -> Any:
        """How far a score, or each of an array, lies outside; 0 where it is inside."""
        with np.errstate(invalid="ignore"):
            beyond = np.maximum(self.least - score, score - self.most)
        return np.where(beyond > 1e-12 + 1e-12 * np.abs(score).clip(max=1e300), beyond, 0.0)


class Apart(NamedTuple):
    """So many plans are wanted, of which any two differ in this share of the first load."""

    share: float
    plans: int

    def __bool__(self) -> bool:
        """A share of 0 only asks to keep the twins on a front."""
        return self.share > 0

    @property
    def sought(self) -> int:
        """How many of them the search works on. The rest are the best that it met."""
        return min(self.plans, 10)


class Adjacency(NamedTuple):
    """The graph in CSR form; `edge` maps each entry to its row of `Problem.edges`."""

    indptr: Ints
    indices: Ints
    edge: Ints


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Everything that decides whether a plan is valid and how good it is.

    A plan is an array with a zone from 0 to k - 1 for each unit; -1 marks an unassigned unit.
    """

    ids: Texts
    edges: Ints
    # The first load is the one that `deviation`, `imbalance`, `inertia` and the like weigh by.
    loads: tuple[Load, ...]
    # The numbers of zones allowed, ascending. With `zone_specs` there is just one.
    zone_counts: tuple[int, ...]
    objectives: tuple[Objective, ...]
    contiguous: bool = True
    no_enclaves: bool = False
    # Max-p: a plan with more zones beats every plan with fewer.
    most_zones: bool = False

    # Per edge: what `cut-weight` counts, and the shared border.
    edge_weight: Floats | None = None
    border: Floats | None = None
    seams: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int32))
    seam_border: Floats = field(default_factory=lambda: np.empty(0))
    # Per unit.
    xy: Floats | None = None
    area: Floats | None = None
    perimeter: Floats | None = None
    outer: Bools | None = None

    # `locks` and `start` name zones, so they come with `zone_specs`.
    zone_specs: ZoneSpecs | None = None
    locks: Locks | None = None
    # Today's zone of each unit, or -1 where it has none among the request's.
    start: Ints | None = None
    # The area of each unit, from 0: those that `never_split` keeps whole, or else the first kind.
    groups: Ints | None = None
    group_names: tuple[str, ...] = ()
    never_split: bool = False
    # What criteria have read for themselves, by their options.
    inputs: Mapping[str, Any] = field(default_factory=dict)
    requirements: tuple[Requirement, ...] = field(default=(), metadata=IF_SET)
    # Every zone's share lies in each of these bands.
    shares: tuple[Band, ...] = field(default=(), metadata=IF_SET)
    # Where zones have identities, each number of a range is a problem of its own.
    by_count: tuple[Problem, ...] = field(default=(), metadata=IF_SET)
    apart: Apart | None = field(default=None, metadata=IF_SET)
    # The units that count toward their zone but need not touch it.
    detached: Bools | None = field(default=None, metadata=IF_SET)
    # A problem that chooses its sites has both, and that of one choice has the candidates alone.
    candidates: Candidates | None = field(default=None, metadata=IF_SET)
    siting: Siting | None = field(default=None, metadata=IF_SET)
    # The objectives that the user went out of their way to ask for.
    named: tuple[str, ...] = field(default=(), compare=False)
    # The units that carry no contiguity. The graph ties each to one shore.
    water: Bools | None = field(default=None, compare=False)
    # Each kind of area that `splits` counts. Without them, it counts `groups`.
    areas: tuple[Areas, ...] = field(default=(), compare=False)
    # Totals and shares to give for each zone.
    tallies: tuple[Tally, ...] = field(default=(), compare=False)
    # Scores to give beside the objectives, where the problem allows them.
    reports: tuple[Objective, ...] = field(default=(), compare=False)
    hulls: Hulls | None = field(default=None, compare=False)
    words: Words = field(default_factory=Words, compare=False)
    levels: tuple[Level, ...] = field(default=(), compare=False)
    # What zones are numbered by: north, west, a rank for each unit, or else reading order.
    number_by: str | Ints | None = field(default=None, compare=False)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def load(self) -> Floats:
        return self.loads[0].values

    @property
    def area_kinds(self) -> tuple[Areas, ...]:
        if self.areas or self.groups is None:
            return self.areas
        return (Areas("", self.groups, self.group_names),)

    def at(self, zones: int) -> Problem:
        """The problem that a plan with this many zones is judged by."""
        return next((each for each in self.by_count if zones in each.zone_counts), self)

    def resolved(self, plan: Ints) -> tuple[Problem, Ints]:
        """The problem that a plan is judged by, and the plan in its zones."""
        if self.siting is None:
            return self.at(int(plan.max()) + 1), plan
        codes, labels = self.siting.decoded(plan)
        return self.siting.problem_of(codes), labels

    def behind(self, zones: int, facts: ZoneFacts) -> Problem:
        """The problem that a scored plan was judged by."""
        return self.at(zones) if self.siting is None else self.siting.problem_of(facts.code)

    def bounds(self, zones: int) -> Bounds:
        """The targets and limits for a plan with this many zones."""
        if (own := self.at(zones)) is not self:
            return own.bounds(zones)
        if self.zone_specs is not None and zones == len(self.zone_specs.numbers):
            return self.zone_specs.bounds
        if self.zone_specs is not None and self.zone_specs.facts.size is not None:
            # Zones keep the sizes that their table gives them, and one that it lacks has none.
            spare = (self.zone_specs.bounds.target.mean(axis=0), 0.0, np.inf)
            pairs = zip(self.zone_specs.bounds, spare, strict=True)
            return Bounds(*(_fitted(side, zones, each) for side, each in pairs))
        target = np.tile([load.total / zones for load in self.loads], (zones, 1))
        limits = [load.limits(target[:, column]) for column, load in enumerate(self.loads)]
        lower, upper = (np.column_stack(side) for side in zip(*limits, strict=True))
        return Bounds(target, lower, upper)

    def facts(self, zones: int) -> ZoneFacts:
        own = self.at(zones).zone_specs
        if own is not None and zones == len(own.names):
            return own.facts
        return ZoneFacts() if own is None or own.facts.size is None else own.facts.fitted(zones)

    def seats(self, zones: int) -> Floats:
        seats = self.facts(zones).seats
        return np.ones(zones) if seats is None else seats

    def zone_names(self, zones: int) -> tuple[str, ...]:
        if self.zone_specs is not None and zones == len(self.zone_specs.names):
            return self.zone_specs.names
        return tuple(str(zone + 1) for zone in range(zones))

    @cached_property
    def adjacency(self) -> Adjacency:
        tails, heads = self.edges.T.ravel(), self.edges[:, ::-1].T.ravel()
        order = np.lexsort((heads, tails))
        indptr = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=len(self)))])
        edge = order % max(len(self.edges), 1)
        return Adjacency(*(part.astype(np.int32) for part in (indptr, heads[order], edge)))
