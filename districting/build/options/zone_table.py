"""`zone_table`: zones with names, sizes and homes of their own."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Bools, Floats, Ints
from districting.errors import InputError, listing
from districting.files.cells import parse_numbers
from districting.files.tables import match_ids, read_table
from districting.model.problem import Load, ZoneFacts
from districting.naming import option
from districting.notes import Note
from districting.routing.homes import COORDINATE, Sites, read_sites
from districting.spec.sizes import DEFAULT_TOLERANCE, within_limit
from districting.territory.core import Territory
from districting.territory.labels import folded

_HEADINGS = {
    "name": ("name", "zone", "zone_name"),
    "target": ("target",),
    "share": ("share", "seats"),
    "capacity": ("capacity",),
    "minimum": ("minimum",),
    "home": ("home", "home unit", "home_unit"),
}
_OF_CANDIDATES = {
    "name": ("name", "site", "zone", "zone_name"),
    "cost": ("cost",),
    "open": ("open",),
}
_YES, _NO = ("yes", "y", "true", "1", "1.0", "x"), ("no", "n", "false", "0", "0.0", "")


@dataclass(frozen=True, eq=False)
class ZoneTable:
    """A blank cell is NaN, or -1 among the homes."""

    names: tuple[str, ...]
    target: Floats
    share: Floats
    capacity: Floats
    minimum: Floats
    homes: Ints
    # The homes that are given by coordinates.
    sites: Sites | None = None
    # Whether the shares are numbers of seats.
    seated: bool = False
    # Of candidates alone.
    cost: Floats | None = None
    must_stay: Bools | None = None

    def only(self, rows: Ints) -> "ZoneTable":
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays: dict[str, Any] = {
            name: v[rows] for name, v in own.items() if isinstance(v, np.ndarray)
        }
        sites = self.sites and Sites(self.sites.xy[rows], self.sites.units[rows])
        return replace(self, names=tuple(self.names[row] for row in rows), sites=sites, **arrays)

    @property
    def has_sizes(self) -> bool:
        return not np.isnan([self.target, self.share, self.capacity, self.minimum]).all()

    def facts(self, load: Load) -> ZoneFacts:
        """For a load as in `sizes`. A tolerance makes an ideal of a share of the capacities."""
        capped = ~np.isnan(self.capacity)
        aimed = ~np.isnan(self.target) | ~np.isnan(self.share) | (load.tolerance is not None)
        size = self.share if self.seated else self.sizes(load)[0].clip(min=1e-12 * load.total)
        return ZoneFacts(
            seats=self.share if self.seated else None,
            capacity=self.capacity if capped.any() else None,
            size=size if self.has_sizes else None,
            has_ideal=aimed | ~capped,
        )

    def sizes(self, load: Load) -> tuple[Floats, Floats, Floats]:
        """Each zone's target, least and most, for a load that has no default tolerance yet."""
        weight = np.where(np.isnan(self.share), self.capacity, self.share)
        weight = np.where(np.isnan(self.target), np.nan_to_num(weight, nan=1.0), 0.0)
        rest = max(load.total - np.nansum(self.target), 0.0)
        target = np.nan_to_num(self.target) + rest * weight / (weight.sum() or 1.0)
        lower, upper = load.limits(target)
        if (load.tolerance, load.minimum, load.maximum) == (None, None, None):
            aimed = ~np.isnan(self.target) | ~np.isnan(self.share)
            loose = ~aimed & ~np.isnan([self.capacity, self.minimum]).all(axis=0)
            near = Load(load.name, load.values, DEFAULT_TOLERANCE).limits(target)
            lower, upper = np.where(loose, (lower, upper), near)
        return target, np.fmax(lower, self.minimum), np.fmin(upper, self.capacity)


def read_zone_table(
    territory: Territory, source: Any, notes: list[Note], *, candidates: bool = False
) -> ZoneTable:
    known = _HEADINGS | (_OF_CANDIDATES if candidates else {})
    table = read_table(source, expect=known["name"]).without_total()
    notes += table.notes
    found = {field: table.find(*headings) for field, headings in known.items()}
    if found["name"] is None or len(table.frame) == 0:
        *first, last = list(known)[1:]
        raise InputError(
            f"{table.name} needs a row for each {'site' if candidates else 'zone'}, under the "
            "headings name, and any of "
            f"{', '.join(first)} and {last}. It has: {listing(table.frame.columns)}."
        )
    names = table.column(found["name"])
    within_limit(len(names))
    distinct, times = np.unique(names, return_counts=True)
    if "" in distinct or times.max() > 1:
        faulty = listing(name or "(blank)" for name in distinct[(times > 1) | (distinct == "")])
        raise InputError(f"{table.name}: each zone needs a name of its own. Mend: {faulty}.")
    spellings = pd.Series(names).map(folded).duplicated(keep=False).to_numpy()
    if spellings.any():
        alike = listing(map(repr, names[spellings]))
        message = f"{table.name}: {alike} are spelt alike, and each is a zone of its own."
        notes.append(Note("spellings", message))

    def cells(field: str) -> Any:
        column = found[field]
        return np.full(len(names), "", dtype=object) if column is None else table.column(column)

    sizes = {
        field: parse_numbers(
            cells(field), names, f"{field} in {table.name}", blanks=True, mark=table.mark
        )
        for field in ("target", "share", "capacity", "minimum", *["cost"] * candidates)
    }
    homes = np.where(cells("home") == "", -1, match_ids(territory.ids, cells("home")))
    if (lost := (homes < 0) & (cells("home") != "")).any():
        raise InputError(
            f"{table.name}: the homes {listing(cells('home')[lost])} are not among the ids in "
            f"{territory.id_column}. Use {option('id')} to name the column that holds them."
        )
    sites = read_sites(territory, source, table, found["name"], homes < 0, notes)
    unused = [column for column in table.frame.columns if column not in found.values()]
    if unused := [column for column in unused if not (sites and COORDINATE.fullmatch(column))]:
        read = f"{', '.join(known)}, and for a zone with no home, lon and lat"
        message = f"{table.name}: ignored the columns {listing(unused)}. Those read are {read}."
        notes.append(Note("zone-table", message))
    seated = table.find("seats") is not None and found["share"] == table.find("seats")
    if seated and not (sizes["share"] % 1 == 0).all():
        seated = False
        message = f"{table.name}: not every zone has whole seats, so they count only as shares."
        notes.append(Note("zone-table", message))
    stays = _must_stay(cells("open"), table.name) if candidates else None
    if candidates and 0 < (blank := np.isnan(sizes["cost"])).sum() < len(names):
        message = f"{table.name} has no cost for {listing(names[blank])}, which count as free."
        notes.append(Note("sites", message))
    zones = ZoneTable(
        tuple(names), homes=homes, sites=sites, seated=seated, must_stay=stays, **sizes
    )
    _check_sizes(zones, table.name)
    return zones


def _must_stay(cells: Any, source: str) -> Bools:
    words = np.array([cell.lower() for cell in cells])
    if (unknown := ~np.isin(words, _YES + _NO)).any():
        raise InputError(
            f"{source}: under open, write yes for a site that must stay open, and else no or "
            f"nothing; not {listing(dict.fromkeys(cells[unknown]))}."
        )
    return np.isin(words, _YES)


def _check_sizes(zones: ZoneTable, source: str) -> None:
    target, share, capacity = (~np.isnan(a) for a in (zones.target, zones.share, zones.capacity))
    sized = target | share | capacity
    faults = {
        "a size of 0": (zones.target == 0) | (zones.share == 0) | (zones.capacity == 0),
        "a minimum above the capacity": zones.minimum > zones.capacity,
        "a target above the capacity": zones.target > zones.capacity,
        "a target below the minimum": zones.target < zones.minimum,
        "both a target and a share": target & share,
        "no share, though other zones have one": ~target & ~share & share.any(),
        "no target or capacity, though other zones have one": ~sized & sized.any(),
    }
    for fault, rows in faults.items():
        if rows.any():
            names = listing(np.array(zones.names, dtype=object)[rows])
            raise InputError(f"{source}: these zones have {fault}: {names}.")
