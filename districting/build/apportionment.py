"""How many zones each region gets: the usual methods, within minimums and caps."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from districting.arrays import Floats, Ints
from districting.build.options.zones import Names
from districting.errors import InputError, NoValidPlanError, listing, suggestion
from districting.files.cells import parse_numbers
from districting.files.names import find_name
from districting.files.tables import read_table
from districting.model.levels import Level
from districting.naming import counted, option
from districting.notes import Note
from districting.spec.paths import on_disk
from districting.spec.sizes import MOST_ZONES

# A region that has n zones claims the next with its load over this.
_DIVISORS: dict[str, Callable[[int], float]] = {
    "webster": lambda n: n + 0.5,
    "hill": lambda n: math.sqrt(n * (n + 1)),
    "adams": lambda n: n,
    "dhondt": lambda n: n + 1,
}
METHODS = {
    "webster": "Webster's method",
    "hill": "the Huntington-Hill method",
    "adams": "Adams's method",
    "dhondt": "D'Hondt's method",
    "hamilton": "Hamilton's method",
}
_OTHER_NAMES = {
    "sainte-lague": "webster",
    "huntington-hill": "hill",
    "d'hondt": "dhondt",
    "jefferson": "dhondt",
    "largest-remainder": "hamilton",
}
_HEADINGS = {
    "zones": ("zones", "seats"),
    "minimum": ("minimum", "min"),
    "maximum": ("maximum", "max"),
}


def apportion(
    loads: Floats, zones: int, least: Ints, most: Ints, method: str = "webster"
) -> tuple[Ints, list[int]]:
    """Each region's zones, and the regions that tie for the last. The first of those win."""
    zones = min(zones, int(most.sum()))
    if method == "hamilton":
        quotas = _quotas(loads, zones, least, most)
        first = np.floor(quotas + 1e-9).astype(np.intp).clip(least, most)

        def claim(region: int, held: int) -> float:
            return quotas[region] - held
    else:
        first = least

        def claim(region: int, held: int) -> float:
            return loads[region] / _DIVISORS[method](held)

    counts, last = first.copy(), math.inf
    queue = [(-claim(n, counts[n]), n) for n in np.flatnonzero(counts < most).tolist()]
    heapq.heapify(queue)
    for _ in range(zones - counts.sum()):
        last, region = heapq.heappop(queue)
        counts[region] += 1
        if counts[region] < most[region]:
            heapq.heappush(queue, (-claim(region, counts[region]), region))
    losers = [region for next_claim, region in queue if math.isclose(next_claim, last)]
    gained = np.flatnonzero(counts > first).tolist()
    winners = [n for n in gained if math.isclose(-claim(n, counts[n] - 1), last)]
    return counts, sorted(winners + losers) if losers else []


def _quotas(loads: Floats, zones: int, least: Ints, most: Ints) -> Floats:
    """In proportion to the loads, but for the regions that a minimum or a cap holds."""

    def spare(per_load: float) -> float:
        return float((loads * per_load).clip(least, most).sum() - zones)

    highest = 2 * zones / loads[loads > 0].min()
    per_load = (
        brentq(spare, 0, highest, xtol=1e-300, maxiter=2000) if spare(highest) > 0 else highest
    )
    return (loads * per_load).clip(least, most)


@dataclass(frozen=True, eq=False)
class Apportionment:
    """What `apportion` asks for. `least` and `most` are by region."""

    method: str
    least: Ints
    most: Ints
    # The table that gave them, if one did.
    source: str = ""

    @property
    def total(self) -> int | None:
        """The number of zones, where the table leaves no choice."""
        return int(self.least.sum()) if (self.least == self.most).all() else None

    @property
    def words(self) -> str:
        if self.total is not None:
            return f"as {self.source} says"
        return f"by {METHODS[self.method]}" + f", within {self.source}" * bool(self.source)

    def limits(
        self, names: Sequence[str], least: Ints, most: Ints, zones: int
    ) -> tuple[Ints, Ints]:
        """Its own, within those that the regions' units and locks set."""
        for region in np.flatnonzero((self.least > most) | (self.most < least))[:1]:
            asked, clash = f"at most {self.most[region]:,}", f"need {least[region]:,}"
            if self.least[region] > most[region]:
                asked, clash = f"at least {self.least[region]:,}", f"allow {most[region]:,}"
            raise NoValidPlanError(
                f"{self.source} gives the region {names[region]} {asked} of the zones, and its "
                f"units, locks and sizes {clash}. Change that row.",
                field="apportion",
            )
        least, most = np.maximum(least, self.least), np.minimum(most, self.most)
        if self.source and not least.sum() <= zones <= most.sum():
            side, bound = ("least", least.sum()) if zones < least.sum() else ("most", most.sum())
            raise NoValidPlanError(
                f"By {self.source} the regions have at {side} {counted(bound, 'zone')}, not "
                f"{zones:,}. Change that table, or {option('zones')}.",
                field="apportion",
            )
        return least, most


def read_apportionment(
    given: Sequence[Any], regions: Level | None, notes: list[Note]
) -> Apportionment | None:
    if not given:
        return None
    if regions is None:
        raise InputError(
            f"{option('apportion')} shares zones out among regions. Name those with "
            f"{option('within')}."
        )
    known = {name: name for name in METHODS} | _OTHER_NAMES
    found = [find_name(item, known) if isinstance(item, str) else None for item in given]
    methods = {known[name] for name in found if name}
    tables = [item for item, name in zip(given, found, strict=True) if not name]
    for word in tables:
        if isinstance(word, str) and word.replace("-", "").isalpha() and not on_disk(word):
            raise InputError(
                f"{option('apportion')} takes a method or a table, and {word!r} is neither. "
                f"{suggestion(word, METHODS)}"
            )
    if len(methods) > 1 or len(tables) > 1:
        raise InputError(f"{option('apportion')} takes one method, one table, or one of each.")
    method, count = next(iter(methods), "webster"), len(regions.names)
    if not tables:
        return Apportionment(method, np.ones(count, np.intp), np.full(count, MOST_ZONES))
    return Apportionment(method, *_read_limits(tables[0], regions, notes))


def _read_limits(source: Any, regions: Level, notes: list[Note]) -> tuple[Ints, Ints, str]:
    expected = [heading for headings in _HEADINGS.values() for heading in headings]
    table = read_table(source, expect=expected).without_total()
    notes += table.notes
    found = {field: table.find(*headings) for field, headings in _HEADINGS.items()}
    others = [column for column in table.frame.columns if column not in found.values()]
    if not others or not any(found.values()):
        raise InputError(
            f"{table.name} needs a column of regions, and one headed zones, or minimum and "
            f"maximum. It has: {listing(table.frame.columns)}."
        )
    matches = {column: Names(regions.names).find(list(table.column(column))) for column in others}
    key = table.find("region") or max(others, key=lambda column: (matches[column] >= 0).sum())
    labels, region = table.column(key), matches[key]
    if (region < 0).any():
        unknown = listing(map(repr, labels[region < 0]))
        hint = suggestion(labels[region.argmin()], regions.names)
        raise InputError(f"{table.name}: {option('within')} has no region {unknown}. {hint}")
    times, names = np.bincount(region, minlength=len(regions.names)), np.array(regions.names)
    if times.max() > 1:
        raise InputError(
            f"{table.name} repeats {listing(names[times > 1])}. Keep one row for each."
        )
    if others := [column for column in others if column != key]:
        notes.append(Note("apportion", f"{table.name}: ignored the columns {listing(others)}."))

    values = np.full((len(_HEADINGS), len(names)), np.nan)
    for row, column in enumerate(found.values()):
        if column:
            what, cells = f"{column} in {table.name}", table.column(column)
            values[row, region] = parse_numbers(cells, labels, what, blanks=True, mark=table.mark)
    zones, minimum, maximum = values
    least, most = np.fmax(np.fmax(zones, minimum), 1), np.fmin(np.fmin(zones, maximum), MOST_ZONES)
    faults = {
        "a number that is not whole": (values % 1 > 0).any(axis=0),
        "no zone, and each needs one": most == 0,
        "limits that no number of zones meets": least > most,
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{table.name}: these regions have {fault}: {listing(names[rows])}.")
    if (free := np.isnan(values).all(axis=0)).any():
        message = f"{table.name} sets no number for {listing(names[free])}, so load decides it."
        notes.append(Note("apportion", message))
    return least.astype(np.intp), most.astype(np.intp), table.name
