"""The candidates, and how many of them to open."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from districting.arrays import Floats, Ints
from districting.build.options.travel import places_of, read_travel
from districting.build.options.zone_table import ZoneTable, read_zone_table
from districting.errors import InputError, NoValidPlanError, concerning, listing
from districting.model.sites import COVERED, TOTAL_COST, Candidates
from districting.model.travel import COSTS, UNIT
from districting.naming import counted, option
from districting.notes import Note
from districting.routing.homes import Sites
from districting.routing.limits import MOST_SITE_PAIRS, check_pairs
from districting.spec import Spec
from districting.spec.sizes import MOST_ZONES, is_fewest, parse_zones
from districting.territory.core import Territory

UNITS = "units"
# Of more pairs of units than this, only some units are tried as sites.
_MOST_UNIT_PAIRS, _MOST_FOR_A_ROW = 25_000_000, 5_000_000
_LEAST_TRIED = 200


@dataclass(frozen=True, eq=False)
class SiteTable:
    """A row for each candidate, and the zone table if it is that whose rows need homes."""

    sites: ZoneTable
    anywhere: bool
    zones: ZoneTable | None = None
    # The site of each row of `zones`, or -1.
    rows: Ints | None = None

    def of(self, codes: Ints) -> ZoneTable:
        """The zone table of a plan that uses these codes."""
        rows, sites = np.divmod(codes, len(self.sites.names))
        chosen = self.sites.only(sites)
        if self.zones is None:
            return chosen
        own = self.zones.only(rows)
        capacity, minimum = (
            np.fmin(own.capacity, chosen.capacity),
            np.fmax(own.minimum, chosen.minimum),
        )
        return replace(
            own, homes=chosen.homes, sites=chosen.sites, capacity=capacity, minimum=minimum
        )


def is_anywhere(sites: Any) -> bool:
    return isinstance(sites, str) and sites.lower() == UNITS


def _unplaced(table: ZoneTable) -> np.ndarray:
    return (table.homes < 0) & (table.sites.units < 0 if table.sites else True)


def _seeks_homes(territory: Territory, spec: Spec, table: ZoneTable) -> bool:
    """A table with no home at all is about sizes, and one with distances needs none."""
    words = " ".join(item for item in (*spec.objectives, *spec.require) if isinstance(item, str))
    travels = not spec.objectives or spec.has("roads")
    travels |= any(word in words.lower() for word in ("travel", COVERED, TOTAL_COST))
    lost = _unplaced(table)
    possible = territory.xy is not None and not (spec.has("distances") or spec.has("algorithm"))
    return bool(travels and possible and lost.any() and not lost.all())


def read_site_table(
    territory: Territory, spec: Spec, table: ZoneTable | None, load: Floats, notes: list[Note]
) -> SiteTable | None:
    """None where no site is to be chosen."""
    if spec.sites is None and not (table and _seeks_homes(territory, spec, table)):
        needing = option("travel_price") if spec.has("travel_price") else None
        if needing := option("zones", "min") if is_fewest(spec.zones) else needing:
            raise InputError(
                f"{needing} needs {option('sites')}, the homes to choose from.", field="sites"
            )
        return None
    if spec.has("apportion"):
        raise InputError(
            "Where sites are chosen, they decide how many zones a region has. Drop "
            f"{option('apportion')}.",
            field="apportion",
        )
    anywhere = spec.sites is None or is_anywhere(spec.sites)
    with concerning("sites"):
        if anywhere:
            sites = _units_as_sites(territory, spec, table, load, notes)
        else:
            sites = read_zone_table(territory, spec.sites, notes, candidates=True)
            _check_placed(territory, spec, sites)
    if table is None:
        return SiteTable(sites, anywhere)
    lost = _unplaced(table)
    if not lost.any():
        raise InputError(
            f"Every row of {option('zone_table')} has a home, so {option('sites')} has none to "
            "choose. Add a row with no home for each new zone, or put all the homes in "
            f"{option('sites')}, with yes under open for those that stay.",
            field="sites",
        )
    among = "the units" if anywhere else option("sites")
    names = listing(table.names[row] for row in np.flatnonzero(lost))
    notes.append(Note("homes", f"A home is chosen among {among} for {names}."))
    rows = np.where(lost, -1, len(sites.names) + np.cumsum(~lost) - 1)
    return SiteTable(_joined(sites, table.only(np.flatnonzero(~lost))), anywhere, table, rows)


def _check_placed(territory: Territory, spec: Spec, sites: ZoneTable) -> None:
    if spec.distances is None and (lost := np.flatnonzero(_unplaced(sites))).size:
        raise InputError(
            f"These candidates of {option('sites')} have no position: "
            f"{listing(sites.names[site] for site in lost)}. Give each lon and lat, or a unit's id "
            f"under home; or give {option('distances')}."
        )
    _check_measurable(territory, spec)


def _check_measurable(territory: Territory, spec: Spec) -> None:
    if territory.xy is None and spec.distances is None:
        raise InputError(
            f"{option('sites')} needs coordinates, and {territory.name} has none. Give "
            f"{option('distances')}."
        )


def _units_as_sites(
    territory: Territory, spec: Spec, table: ZoneTable | None, load: Floats, notes: list[Note]
) -> ZoneTable:
    _check_measurable(territory, spec)
    units: Ints = np.arange(len(territory))
    pairs = _MOST_UNIT_PAIRS if table is None else _MOST_FOR_A_ROW
    asked = None if spec.zones is None or is_fewest(spec.zones) else parse_zones(spec.zones)
    most = max(pairs // len(units), _LEAST_TRIED, 2 * asked[-1] if asked else 0)
    most = min(most, MOST_SITE_PAIRS // len(units))
    if len(units) > most and territory.xy is not None and spec.distances is None:
        units = _spread(territory.xy, load, most)
        message = (
            f"Of {len(territory):,} units, {len(units):,} are tried as sites, spread over the "
            f"territory and its load. To try others, list them in a file for {option('sites')}."
        )
        notes.append(Note("sites", message))
    blank = np.full(len(units), np.nan)
    return ZoneTable(tuple(territory.ids[units]), blank, blank, blank, blank, units)


def _spread(xy: Floats, load: Floats, count: int) -> Ints:
    """The unit at the middle of each of so many cells, made by halving the load again and again."""
    weight = load / load.sum() + 0.5 / len(load)
    cells, middles = [(np.arange(len(xy)), count)], []
    for _ in range(2 * count):
        if not cells:
            break
        rows, wanted = cells.pop()
        if wanted == 1 or len(rows) == 1:
            middles.append(np.average(xy[rows], axis=0, weights=weight[rows]))
            continue
        rows = rows[np.argsort(xy[rows, np.ptp(xy[rows], axis=0).argmax()], kind="stable")]
        held = np.cumsum(weight[rows])
        cut = np.searchsorted(held, held[-1] * (wanted // 2) / wanted).clip(1, len(rows) - 1)
        cells += [(rows[:cut], wanted // 2), (rows[cut:], wanted - wanted // 2)]
    return np.unique(KDTree(xy).query(middles)[1])


def _joined(sites: ZoneTable, homed: ZoneTable) -> ZoneTable:
    """The candidates, and after them the homes that rows already have."""
    blank = np.full(len(homed.names), np.nan)

    def both(name: str, spare: Any) -> Any:
        own = getattr(sites, name)
        return None if own is None else np.concatenate([own, spare])

    def points(table: ZoneTable) -> Sites:
        return table.sites or Sites(
            np.full((len(table.names), 2), np.nan), np.full(len(table.names), -1)
        )

    first, second = points(sites), points(homed)
    return ZoneTable(
        (*sites.names, *homed.names),
        **{name: both(name, blank) for name in ("target", "share", "capacity", "minimum")},
        homes=both("homes", homed.homes),
        sites=Sites(np.vstack([first.xy, second.xy]), np.append(first.units, second.units))
        if sites.sites or homed.sites
        else None,
        cost=both("cost", blank),
        must_stay=both("must_stay", np.zeros(len(blank), dtype=bool)),
    )


def site_counts(spec: Spec, found: SiteTable, units: int) -> range | None:
    """None where they are as without sites."""
    if found.zones is not None or spec.target_size is not None:
        if is_fewest(spec.zones):
            raise InputError(f"The number of zones is already set. Drop {option('zones', 'min')}.")
        return None
    if spec.zones is None or is_fewest(spec.zones):
        return range(1, min(len(found.sites.names), units, MOST_ZONES) + 1)
    if parse_zones(spec.zones) is None:
        raise InputError(
            f"{option('sites')} cannot be used with {option('zones', 'max')}. Give a number, a "
            "range or min."
        )
    return None


def read_candidates(
    territory: Territory, spec: Spec, found: SiteTable, load: Floats, notes: list[Note]
) -> Candidates:
    table, count = found.sites, len(found.sites.names)
    check_pairs(len(territory), count, option("sites"), MOST_SITE_PAIRS)
    ways = read_travel(territory, spec, table, load, notes, candidates=True)
    costs = np.ascontiguousarray(ways.pop(COSTS).T) if COSTS in ways else None
    if costs is not None and found.anywhere:
        # A table between units often leaves out the way from each to itself.
        own = np.flatnonzero(table.homes >= 0)
        costs[own, table.homes[own]] = np.nan_to_num(costs[own, table.homes[own]], posinf=0.0)
    stays = np.zeros(count, dtype=bool) if table.must_stay is None else table.must_stay.copy()
    if found.rows is not None:
        stays[found.rows[found.rows >= 0]] = True
    if found.rows is not None and stays.sum() > len(found.rows):
        raise NoValidPlanError(
            f"{counted(stays.sum(), 'site')} must stay open, and {option('zone_table')} has only "
            f"{counted(len(found.rows), 'row')}.",
            field="sites",
        )
    return Candidates(
        names=table.names,
        xy=np.full((count, 2), np.nan) if territory.xy is None else places_of(territory, table),
        units=np.where(table.homes >= 0, table.homes, table.sites.units if table.sites else -1),
        capacity=table.capacity,
        cost=np.full(count, np.nan) if table.cost is None else table.cost,
        must_stay=stays,
        costs=costs,
        unit=ways.get(UNIT, "km"),
        anywhere=found.anywhere,
        for_rows=found.zones is not None,
    )
