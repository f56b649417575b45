"""Criteria become a `Problem`, or a refusal that says why they cannot."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from districting.arrays import Ints
from districting.build import attainable, contradictions, feasibility, radius
from districting.build.apportionment import read_apportionment
from districting.build.homes import hold_homes
from districting.build.numbering import read_number_by
from districting.build.options import objectives, zones
from districting.build.options.areas import read_areas
from districting.build.options.detached import read_detached
from districting.build.options.loads import read_loads, with_default_tolerance
from districting.build.options.locks import Fixtures, Pairs, as_locks, fix_units, read_pairs
from districting.build.options.regions import join_exclaves, read_regions
from districting.build.options.requirements import read_shares, read_tallies
from districting.build.options.travel import read_travel
from districting.build.options.words import read_words
from districting.build.options.zone_table import ZoneTable, read_zone_table
from districting.build.options.zones import Names
from districting.build.parts import Parts, allot, divide
from districting.build.plans.reading import read_plan
from districting.build.plans.zones import Assignment
from districting.build.sites.checks import possible_problem
from districting.build.sites.reading import read_candidates, read_site_table, site_counts
from districting.build.sites.siting import SiteRequest, with_siting
from districting.display.phrases import counted, figure
from districting.errors import DistrictingError, InputError, NoValidPlanError, concerning, listing
from districting.files.names import comma_separated
from districting.model.problem import Apart, Bounds, Problem, ZoneFacts, ZoneSpecs
from districting.model.scorer import components
from districting.model.sites import PRICE
from districting.model.zones import zone_sums
from districting.naming import option
from districting.notes import Note
from districting.results.zones import hulls_of
from districting.scores.registry import OBJECTIVES
from districting.scores.shape.cut_weight import edge_weights
from districting.spec import Spec
from districting.spec.sizes import parse_apart, within_limit
from districting.territory.core import Territory

Read = TypeVar("Read")

_MOST_NAMED_COUNTS = 50
# These give zones identities.
_NAMING = ("zone_table", "start", "within", "pin", "bar", "freeze")


def build_problem(territory: Territory, spec: Spec, notes: list[Note] | None = None) -> Problem:
    """The problem to search. What was assumed on the way is appended to `notes`."""
    request = Request(territory, spec, [] if notes is None else notes)
    if request.counts is None:
        raise InputError(
            f"Say how many zones. Give {option('zones')} as 4, 4-6 or max; or give "
            f"{option('target_size')}, {option('zone_table')} or {option('start')}.",
            field="zones",
        )
    problem = request.problem(request.counts, to_search=True)
    with concerning("require"):
        attainable.check_requirements(problem)
    request.notes += objectives.idle_options(spec, problem)
    request.notes[:] = dict.fromkeys(request.notes)
    if spec.target_size is not None:
        count, load = problem.zone_counts[0], problem.loads[0]
        message = (
            f"A target size of {figure(spec.target_size)} makes {counted(count, 'zone')}, "
            f"with {figure(load.total / count)} of {load.name} on average."
        )
        request.notes.append(Note("zones", message))
    return problem


def _read_start(
    territory: Territory, given: Any, notes: list[Note], balance: Sequence[str]
) -> Assignment:
    start = read_plan(territory, given, balance)
    notes += [Note("start", message) for message in start.notes]
    return start


class Request:
    """The criteria with their columns and files read."""

    def __init__(self, territory: Territory, spec: Spec, notes: list[Note]) -> None:
        if spec.no_enclaves and territory.outer is None:
            raise InputError(
                f"{option('no_enclaves')} needs to know which units touch the outside, and "
                f"{territory.name} does not say. Use a layer of polygons or points.",
                field="no_enclaves",
            )
        self.territory, self.spec, self.notes = territory, spec, notes
        self.naming = [name for name in _NAMING if spec.has(name)]
        with concerning("balance"):
            self.loads = read_loads(territory, spec)
        self.table = self._read("zone_table", read_zone_table)
        self.sites = read_site_table(territory, spec, self.table, self.loads[0].values, notes)
        self.start = self._read("start", partial(_read_start, balance=spec.balance))
        self.regions = self._read("within", read_regions)
        if self.regions is not None and spec.older_defaults:
            names, ranks = np.unique(np.array(self.regions.names, object), return_inverse=True)
            of_unit = ranks.astype(np.int32)[self.regions.of_unit]
            self.regions = replace(self.regions, names=tuple(names), of_unit=of_unit)
        with concerning("apportion"):
            self.rule = read_apportionment(spec.apportion, self.regions, notes)
            if self.rule and self.table and self.table.has_sizes:
                raise InputError(
                    f"The sizes of {option('zone_table')} leave nothing to {option('apportion')}. "
                    "Drop one of the two."
                )
        self.pins = read_pairs(territory, spec.pin, "pin", notes)
        self.bars = read_pairs(territory, spec.bar, "bar", notes)
        self.freeze = comma_separated(spec.freeze, self.start.zone_names if self.start else ())
        region = self.regions.of_unit if self.regions else None
        with concerning("zones"):
            self.counts = site_counts(spec, self.sites, len(territory)) if self.sites else None
            first, *others = self.loads
            if self.sites and self.counts and not self.sites.sites.has_sizes:
                # With no number of zones there is no ideal for a default tolerance to be about.
                self.loads = (replace(first, minimum=first.minimum or 0.0), *others)
            self.counts = self.counts or zones.asked_counts(spec, first, self.table, region)
        if self.counts is None and self.rule and (count := self.rule.total):
            self.counts = range(within_limit(count), count + 1)
        if self.counts is None and self.start is not None:
            count = within_limit(len(self.start.zone_names))
            self.counts = range(count, count + 1)
        self._base = self._without_zones()

    def _read(self, name: str, reader: Callable[[Territory, Any, list[Note]], Read]) -> Read | None:
        if not self.spec.has(name):
            return None
        with concerning(name):
            return reader(self.territory, getattr(self.spec, name), self.notes)

    def _without_zones(self) -> Problem:
        territory, spec = self.territory, self.spec
        with concerning("edge_weight"):
            edge_weight = edge_weights(territory, spec.edge_weight)
        problem = Problem(
            ids=territory.ids,
            edges=territory.edges,
            loads=(with_default_tolerance(self.loads[0]), *self.loads[1:]),
            zone_counts=(),
            objectives=(),
            contiguous=not spec.no_contiguity,
            no_enclaves=spec.no_enclaves,
            most_zones=zones.wants_most(spec),
            edge_weight=edge_weight,
            border=territory.border,
            seams=territory.seams,
            seam_border=territory.seam_border,
            xy=territory.xy,
            area=territory.area,
            perimeter=territory.perimeter,
            outer=territory.outer,
            water=territory.water,
            detached=self._read("detach", read_detached),
            apart=None if spec.apart is None else Apart(parse_apart(spec.apart), spec.plans),
            inputs=objectives.read_inputs(territory, spec, self.notes),
            shares=self._read("share", read_shares) or (),
            reports=tuple(OBJECTIVES.values()),
            hulls=hulls_of(territory),
            number_by=self._read("number_by", read_number_by),
            **read_areas(territory, spec, self.notes),
        )
        with concerning("tally"):
            tallies = read_tallies(territory, spec, problem, self.notes)
        problem = replace(problem, tallies=tallies)
        if self.start is not None and (blank := self.start.labels < 0).any():
            problem = replace(problem, inputs={**problem.inputs, "start": blank})
        if self.sites is not None:
            candidates = read_candidates(territory, spec, self.sites, problem.load, self.notes)
            price = {} if spec.travel_price is None else {PRICE: np.array(float(spec.travel_price))}
            problem = replace(problem, candidates=candidates, inputs={**problem.inputs, **price})
        elif ways := read_travel(territory, spec, self.table, problem.load, self.notes):
            problem = replace(problem, inputs={**problem.inputs, **ways})
        if self.regions is None:
            return problem
        problem = replace(problem, levels=(self.regions, *problem.levels))
        return join_exclaves(problem, self.regions, self.notes) if problem.contiguous else problem

    def problem(self, counts: range, *, to_search: bool, names: Sequence[str] = ()) -> Problem:
        """With `to_search`, impossible sizes are refused. `names` serve where zones have none."""
        if to_search and self._base.most_zones:
            counts = counts[min(zones.surely_reachable(self._base), len(counts)) - 1 :]
        problem = replace(self._base, zone_counts=tuple(counts))
        by_graph = to_search and problem.contiguous
        pieces = components(len(problem), problem.edges).max() + 1 if by_graph else 1
        if self.naming and problem.most_zones:
            raise InputError(
                f"{' and '.join(map(option, self.naming))} cannot be used with "
                f"{option('zones', 'max')}. Give a range."
            )
        # A misspelt objective is the smaller fault, and is reported before impossible sizes.
        sketch = self._sketch(problem)
        problem = objectives.with_objectives(self.territory, self.spec, problem, sketch, self.notes)
        problem = replace(problem, words=read_words(self.territory, self.spec, problem))
        if self.sites is not None:
            read = (
                self.sites,
                self.start,
                self.regions,
                self.pins,
                self.bars,
                self.freeze,
                self.notes,
            )
            own = SiteRequest(self.territory, self.spec, *read, self._with_table, self._bounds_with)
            problem = with_siting(own, problem)
            return possible_problem(self.territory, problem, self.notes) if to_search else problem
        if to_search and self.regions is None and not (self.table and self.table.has_sizes):
            with concerning("zones"):
                possible = feasibility.possible_counts(self.territory, problem, self.notes)
            problem = replace(problem, zone_counts=possible)
        if not self.naming and pieces == 1:
            return problem
        if len(problem.zone_counts) > 1:
            return self._by_count(problem, to_search=to_search)
        zone_names = self._names(problem.zone_counts[0], names)
        return self._with_zone_specs(problem, zone_names, to_search=to_search)

    def _with_table(
        self,
        problem: Problem,
        table: ZoneTable,
        pins: Pairs,
        bars: Pairs,
        freeze: list[str],
        to_search: bool,
    ) -> Problem:
        """As if the sites that were chosen had been given as the zone table."""
        own = copy(self)
        own.table, own.start, own.notes = table, None, []
        own.pins, own.bars, own.freeze = pins, bars, freeze
        return own._with_zone_specs(problem, Names(table.names), to_search=to_search)

    def _bounds_with(self, problem: Problem, table: ZoneTable, homes: Ints) -> Bounds:
        own = copy(self)
        own.table = table
        return own._bounds(problem, homes)

    def _by_count(self, problem: Problem, *, to_search: bool) -> Problem:
        """Zones with identities differ from one number of zones to the next."""
        if problem.most_zones or len(problem.zone_counts) > _MOST_NAMED_COUNTS:
            cause = (
                " and ".join(map(option, self.naming))
                or f"a graph in pieces ({option('links')} would join them)"
            )
            raise InputError(
                f"With {cause}, {option('zones')} takes a range of at most {_MOST_NAMED_COUNTS} "
                "numbers."
            )
        each, refusals = [], {}
        for count in problem.zone_counts:
            said, single = len(self.notes), replace(problem, zone_counts=(count,))
            try:
                each.append(
                    self._with_zone_specs(single, self._names(count, ()), to_search=to_search)
                )
            except DistrictingError as refusal:
                refusals[count] = refusal
                del self.notes[said:]
            self.notes[said:] = [
                replace(note, message=f"With {counted(count, 'zone')}: {note.message}")
                for note in self.notes[said:]
            ]
        if not each:
            raise next(reversed(refusals.values()))
        for count, why in refusals.items():
            self.notes.append(Note("zones", f"{counted(count, 'zone')} cannot be tried. {why}"))
        if len(each) == 1:
            return each[0]
        counts = tuple(single.zone_counts[0] for single in each)
        return replace(each[-1], zone_counts=counts, by_count=tuple(each))

    def _sketch(self, problem: Problem) -> Problem:
        """Enough of a start and of the zones' specs to tell which objectives can be measured."""
        specs = ZoneSpecs((), (), problem.bounds(1), self.table.homes) if self.table else None
        return replace(problem, zone_specs=specs, start=self.start.labels if self.start else None)

    def _names(self, count: int, fallback: Sequence[str]) -> Names:
        if self.table is not None:
            return Names(self.table.names)
        if self.start is not None:
            own = self.start.zone_names
            loads = zone_sums(self.start.labels, self.loads[0].values, len(own))
            named = [*self.freeze, *self.pins.zones, *self.bars.zones]
            return zones.start_names(own, loads, count, named)
        return Names(tuple(fallback) or tuple(str(zone + 1) for zone in range(count)))

    def _with_zone_specs(self, problem: Problem, names: Names, *, to_search: bool) -> Problem:
        territory, table = self.territory, self.table
        if self.start is not None:
            start = zones.start_zones(self.start.labels, self.start.zone_names, names, self.notes)
            problem = replace(problem, start=start)
        homes = table.homes if table else np.full(len(names.names), -1)
        fixtures = fix_units(
            territory,
            names,
            homes=homes,
            pins=self.pins,
            bars=self.bars,
            freeze=self.freeze,
            start=problem.start,
            staying=any(r.goal.option == "start" and r.most <= 0 for r in problem.requirements),
        )
        homes, fixtures = self._with_sites(problem, homes, fixtures)
        parts = divide(
            problem, self.regions, fixtures, names, by_graph=to_search and problem.contiguous
        )
        said: list[Note] = []
        part_of_zone = allot(
            problem,
            parts,
            fixtures,
            names,
            sizes=self._common_sizes(problem),
            regions=self.regions,
            rule=self.rule,
            notes=said,
            by_name=self.spec.older_defaults,
        )
        if to_search and len(empty := np.setdiff1d(np.arange(len(parts)), part_of_zone)):
            raise NoValidPlanError(
                f"With {parts.cause}, no zone lies in {listing(parts.names[n] for n in empty)}. "
                f"Add a zone with its home there, or {parts.remedy}."
            )
        bounds = self._bounds(problem, parts.example[part_of_zone])
        facts = table.facts(self.loads[0]) if table else ZoneFacts()
        if self.regions is not None:
            region = self.regions.of_unit[parts.example[part_of_zone]]
            facts = facts._replace(region=np.array(self.regions.names, dtype=object)[region])
        problem = replace(
            problem,
            zone_specs=ZoneSpecs(names.numbers, names.names, bounds, homes, facts),
            locks=as_locks(fixtures, parts.of_unit, part_of_zone),
        )
        if to_search:
            contradictions.check_areas(problem, parts, fixtures)
            sized = bool(table and table.has_sizes)
            feasibility.check_zone_specs(territory, problem, parts, part_of_zone, from_table=sized)
            problem, fixtures = radius.within_reach(territory, problem, fixtures)
            contradictions.check_locks(territory, problem, fixtures)
            self._note_shares(parts, part_of_zone)
            self.notes += said
        return problem

    def _with_sites(
        self, problem: Problem, homes: Ints, fixtures: Fixtures
    ) -> tuple[Ints, Fixtures]:
        """A home by coordinates ties a unit only where its zone must lie in one place."""
        if self.table is None or (sites := self.table.sites) is None:
            return homes, fixtures
        units = sites.units
        if problem.contiguous or self.regions is not None:
            names = np.array(self.table.names, dtype=object)
            beyond = partial(radius.beyond, self._sketch(problem))
            units, fixtures = hold_homes(self.territory, sites, names, fixtures, beyond, self.notes)
        return np.where(homes >= 0, homes, units), fixtures

    def _common_sizes(self, problem: Problem) -> tuple[float, float] | None:
        load = problem.loads[0]
        if self.table is not None and self.table.has_sizes:
            return None
        if self.regions is not None:
            return load.minimum or 0.0, load.maximum or np.inf
        bounds = problem.bounds(problem.zone_counts[0])
        return bounds.lower[0, 0], bounds.upper[0, 0]

    def _bounds(self, problem: Problem, examples: Ints) -> Bounds:
        """Zones share their region's loads, in the proportions of the table's targets.

        `examples` has a unit of each zone's region.
        """
        region = self.regions.of_unit if self.regions else np.zeros(len(problem), dtype=np.intp)
        place = region[examples]
        sizes = self.table.sizes(self.loads[0]) if self.table and self.table.has_sizes else None
        weight = np.ones(len(place)) if sizes is None else sizes[0]
        weight_of_place = np.bincount(place, weight)[place]
        columns = []
        for load in problem.loads:
            totals = np.bincount(region, load.values) if self.regions else np.array([load.total])
            target = totals[place] * weight / np.where(weight_of_place > 0, weight_of_place, 1.0)
            columns.append((target, *load.limits(target)))
        columns[0] = sizes or columns[0]
        return Bounds(*(np.column_stack(side) for side in zip(*columns, strict=True)))

    def _note_shares(self, parts: Parts, part_of_zone: Ints) -> None:
        if (~parts.frozen).sum() > 1:
            counts = np.bincount(part_of_zone)
            free = np.flatnonzero(~parts.frozen)
            names = (parts.names[n].removeprefix("the region ") for n in free)
            shares = (f"{counts[n]} in {name}" for n, name in zip(free, names, strict=True))
            how = f" {self.rule.words}" if self.rule else ""
            most = len(free) if self.regions else 20
            self.notes.append(Note("zones", f"Zones are shared out{how}: {listing(shares, most)}."))
