"""How many zones there are, and what they are called."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from districting.arrays import Floats, Ints
from districting.build.options.zone_table import ZoneTable
from districting.display.phrases import counted
from districting.errors import InputError, listing, suggestion
from districting.model.problem import ROUNDING_SLACK, Load, Problem
from districting.model.zones import zone_sums
from districting.naming import option
from districting.notes import Note
from districting.spec import Spec
from districting.spec.sizes import MOST_ZONES, parse_zones, within_limit
from districting.territory.labels import folded

_COUNTING = ("zones", "target_size", "zone_table")


def zone_number(name: Any) -> int | None:
    whole = re.fullmatch(r"([0-9]{1,9})(\.0*)?", str(name).strip())
    return int(whole[1]) if whole else None


@dataclass(frozen=True)
class Names:
    """The zones' names, which users may write as 7 for 07 or in another letter case."""

    names: tuple[str, ...]

    @property
    def numbers(self) -> tuple[int, ...]:
        """The names themselves where all are distinct whole numbers, and else 1, 2, 3 and so on."""
        own = [number for name in self.names if (number := zone_number(name)) is not None]
        return tuple(own if len(set(own)) == len(self.names) else range(1, len(self.names) + 1))

    def find(self, words: Iterable[Any]) -> Ints:
        """The zone of each word, or -1."""
        exact = {name: zone for zone, name in enumerate(self.names)}
        loose: dict[str, int] = {}
        for name, zone in exact.items():
            loose[folded(name)] = -1 if folded(name) in loose else zone
        found = [exact.get(str(word), loose.get(folded(word), -1)) for word in words]
        return np.array(found, dtype=np.int32)

    def by_number(self, words: Sequence[Any]) -> Ints:
        """The zone that has each word as its number in a run's files, or -1."""
        zones: dict[int | None, int] = {number: zone for zone, number in enumerate(self.numbers)}
        return np.array([zones.get(zone_number(word), -1) for word in words], dtype=np.int32)

    @property
    def numbered(self) -> bool:
        return any(zone_number(name) is not None for name in self.names)

    def require(self, words: Sequence[Any], field: str) -> Ints:
        zones = self.find(words)
        if not self.numbered:
            zones = np.where(zones < 0, self.by_number(words), zones)
        if (zones < 0).any():
            wrong = str(words[int(zones.argmin())])
            raise InputError(
                f"There is no zone {wrong!r} for {option(field)}. {suggestion(wrong, self.names)}",
                field=field,
            )
        return zones


def wants_most(spec: Spec) -> bool:
    return spec.zones is not None and parse_zones(spec.zones) is None


def asked_counts(
    spec: Spec, load: Load, table: ZoneTable | None, regions: Ints | None
) -> range | None:
    """The numbers of zones that the criteria ask for, or None where they do not say."""
    given = [option(name) for name in _COUNTING if spec.has(name)]
    if len(given) > 1:
        if table is None or spec.target_size is not None or wants_most(spec):
            raise InputError(f"{' and '.join(given)} each set the number of zones. Give one.")
        if parse_zones(str(spec.zones)) != _just(len(table.names)):
            raise InputError(
                f"{option('zones', spec.zones)} contradicts {option('zone_table')}, which lists "
                f"{counted(len(table.names), 'zone')}. Drop {option('zones')}."
            )
    if table is not None:
        return _just(len(table.names))
    if spec.target_size is not None:
        totals = np.array([load.total]) if regions is None else zone_sums(regions, load.values)
        with np.errstate(over="ignore"):
            shares = np.floor(totals / spec.target_size + 0.5).clip(1, 1e15)
        return _just(within_limit(int(shares.sum())))
    if spec.zones is None:
        return None
    return parse_zones(spec.zones) or range(1, _most_possible(load) + 1)


def _just(zones: int) -> range:
    return range(zones, zones + 1)


def _most_possible(load: Load) -> int:
    if not load.minimum:
        raise InputError(
            f"{option('zones', 'max')} needs {option('min_size')}, the least load that a zone may "
            "have."
        )
    # What a unit holds beyond the minimum helps no other zone.
    most = int(np.minimum(load.values / load.minimum, 1.0).sum() * (1 + ROUNDING_SLACK))
    if most > MOST_ZONES:
        raise InputError(
            f"{option('min_size', load.minimum)} allows up to {most:,} zones, and the limit is "
            f"{MOST_ZONES:,}. Raise it, or run each part of the territory on its own."
        )
    return max(most, 1)


def surely_reachable(problem: Problem) -> int:
    """A number of zones that some valid plan has, for a search for the most to start from.

    Where a least load is the only bound, zones can be cut from a spanning tree, leaves first.
    """
    load = problem.loads[0]
    bounds = (load.tolerance, load.maximum, *problem.loads[1:])
    if any(each is not None for each in bounds) or problem.never_split or problem.no_enclaves:
        return 1
    indptr, indices, _ = problem.adjacency
    graph = csr_array((np.ones(len(indices)), indices, indptr), shape=(len(problem), len(problem)))
    order, parents = (part.tolist() for part in breadth_first_order(graph, 0))
    carried, zones = load.values.tolist(), 0
    for unit in reversed(order):
        if carried[unit] >= load.minimum:
            zones += 1
        elif unit != 0:
            carried[parents[unit]] += carried[unit]
    return max(zones, 1)


def start_names(names: Sequence[str], loads: Floats, zones: int, named: Sequence[Any]) -> Names:
    """The start's zones, with new ones added or the lightest dropped, but none that is `named`."""
    if zones <= len(names):
        wanted = np.isin(np.arange(len(names)), Names(tuple(names)).find(named))
        kept = np.sort(np.lexsort((-loads, ~wanted))[:zones])
        return Names(tuple(names[zone] for zone in kept))
    first = max(len(names), *(zone_number(name) or 0 for name in names)) + 1
    return Names((*names, *(str(first + extra) for extra in range(zones - len(names)))))


def start_zones(labels: Ints, own: Sequence[str], names: Names, notes: list[Note]) -> Ints:
    """The start in the run's zones: -1 for a unit with none, or whose zone is closed."""
    zones = names.find(own)
    if (zones < 0).all() and (names.by_number(own) >= 0).all():
        zones = names.by_number(own)
        taken = listing(
            f"{number} is {names.names[z]}" for number, z in zip(own, zones, strict=True)
        )
        message = (
            f"{option('start')} has only numbers, which count the rows of {option('zone_table')}: "
            f"{taken}."
        )
        notes.append(Note("start", message))
    if (zones < 0).all():
        raise InputError(
            f"The zones of {option('start')} ({listing(own)}) are not those of "
            f"{option('zone_table')} ({listing(names.names)}). Give them the same names."
        )
    if closed := [name for name, zone in zip(own, zones, strict=True) if zone < 0]:
        message = (
            f"These zones of {option('start')} are closed, and their units move: {listing(closed)}."
        )
        if new := [name for zone, name in enumerate(names.names) if zone not in zones]:
            message += f" If they go on as {listing(new)}, give them the same names."
        notes.append(Note("start", message))
    if unassigned := int((labels < 0).sum()):
        message = (
            f"{option('start')} has no zone for {counted(unassigned, 'unit')}. Placing those is no "
            "move."
        )
        notes.append(Note("start", message))
    return np.append(zones, -1).astype(np.int32)[labels]
