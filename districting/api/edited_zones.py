"""The criteria for an edited plan whose zones are not those of its zone table, or of its search."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting.build.options.zone_table import ZoneTable, read_zone_table
from districting.build.options.zones import Names
from districting.build.sites.reading import is_anywhere
from districting.errors import InputError, listing
from districting.spec import Spec
from districting.spec.sizes import is_fewest
from districting.territory.core import Territory


def as_frame(territory: Territory, table: ZoneTable) -> pd.DataFrame:
    """What reads as this table again."""
    sizes = {"target": table.target, "seats" if table.seated else "share": table.share}
    sizes |= {"capacity": table.capacity, "minimum": table.minimum}
    columns: dict[str, Any] = {
        "name": table.names,
        "home": np.append(territory.ids, "")[table.homes],
    }
    columns |= {name: own for name, own in sizes.items() if not np.isnan(own).all()}
    if table.cost is not None and not np.isnan(table.cost).all():
        columns["cost"] = table.cost
    if table.must_stay is not None:
        columns["open"] = np.where(table.must_stay, "yes", "")
    if table.sites is None or territory.packed_shapes is None:
        return pd.DataFrame(columns)
    points = np.where(table.sites.units < 0, None, shapely.points(np.nan_to_num(table.sites.xy)))
    return gpd.GeoDataFrame(columns, geometry=points, crs=territory.packed_shapes.crs)


def rows_for(territory: Territory, spec: Spec, names: Sequence[str]) -> dict[str, Any]:
    """A removed zone loses its row. An added one has the others' mean size, and no home yet."""
    if spec.zone_table is None:
        return {}
    table = read_zone_table(territory, spec.zone_table, [])
    rows = Names(table.names).find(names)
    if sorted(rows) == list(range(len(table.names))):
        return {}
    new, own = rows < 0, table.only(rows)
    sizes: dict[str, Any] = {}
    for field in ("target", "share", "capacity", "minimum"):
        given = getattr(table, field)
        usual = np.nan if np.isnan(given).any() else given.mean()
        sizes[field] = np.where(
            new, np.round(usual) if table.seated else usual, getattr(own, field)
        )
    if not np.isnan(sizes["target"]).any():
        # The targets were shares of the whole, which other zones now divide.
        sizes |= {"share": sizes["target"], "target": sizes["share"]}
    sites = own.sites and replace(own.sites, units=np.where(new, -1, own.sites.units))
    homes = np.where(new, -1, own.homes)
    own = replace(own, names=tuple(names), homes=homes, sites=sites, **sizes)
    homed = (homes >= 0) | (sites is not None and sites.units >= 0)
    return {"zone_table": as_frame(territory, own), "zones": None} | (
        {"sites": None} if homed.all() else {}
    )


def sites_for(territory: Territory, spec: Spec, names: Sequence[str]) -> dict[str, Any]:
    """Just the sites of these names are open."""
    if spec.sites is None or spec.zone_table is not None:
        return {}
    if is_anywhere(spec.sites):
        known = Names(tuple(territory.ids))
        frame = pd.DataFrame(
            {"name": names, "home": territory.ids[known.find(names)], "open": "yes"}
        )
    else:
        table = read_zone_table(territory, spec.sites, [], candidates=True)
        known = Names(table.names)
        stays = np.isin(np.arange(len(table.names)), known.find(names))
        frame = as_frame(territory, replace(table, must_stay=stays | np.asarray(table.must_stay)))
    if strange := [name for name, site in zip(names, known.find(names), strict=True) if site < 0]:
        raise InputError(
            f"Each zone has the name of its site, and no site is called {listing(strange)}."
        )
    return {"sites": frame, **site_count(spec, len(names))}


def site_count(spec: Spec, zones: int) -> dict[str, Any]:
    """Where the number was left open, fixing it must not bring in the default tolerance."""
    if spec.sites is None or spec.zone_table is not None:
        return {}
    was_open = spec.target_size is None and (spec.zones is None or is_fewest(spec.zones))
    unsized = was_open and not any(map(spec.has, ("tolerance", "min_size", "max_size")))
    return {"zones": str(zones), "target_size": None} | ({"min_size": 0} if unsized else {})
