"""Choosing sites, beside spopt with HiGHS: python -m benchmarks.sites FOLDER [FAMILY ...]

The folder holds `planning`, with the three SF_ files of pysal/spopt, and `sites`, with a folder and
a table of best known values for each of pmed and capacitated (OR-Library; Lorena and Senne),
covering (Lorena and Pereira) and kong (yfkong/Unified). The family `large` is generated.
"""

import argparse
import multiprocessing
import resource
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

import districting
from districting.search.sites import solver

# A gap, in percent, that is only the rounding of a published value.
EQUAL = 1.5e-4
FREE = {"no_contiguity": True, "tolerance": "none"}


class Case(NamedTuple):
    name: str
    territory: Any
    options: dict
    # The best known value of each score. `zones` is their number.
    best: dict
    seconds: float
    # For spopt: the model, units × sites, the loads, the number of sites, and a radius or capacity.
    peer: tuple | None = None
    # Whether no plan beats `best`.
    proven: bool = True


def among_units(name, ways, load, count, score, best, seconds=10, peer=None, **options):
    """The points stand anywhere, since only the table of distances counts."""
    ids = [f"u{row}" for row in range(len(load))]
    points = shapely.points(np.random.default_rng(0).random((len(ids), 2)) * 1e4)
    units = gpd.GeoDataFrame({"id": ids, "load": load}, geometry=points, crs="EPSG:32618")
    distances = pd.DataFrame(ways, ids, ids)
    options = {"sites": "units", "distances": distances, "balance": "load", **FREE, **options}
    options |= {"zones": count, "objectives": score}
    return Case(name, districting.read(units, id="id"), options, {score: best}, seconds, peer)


def san_francisco(folder):
    folder /= "planning"
    tracts = districting.read(folder / "SF_demand_205_centroid_uniform_weight.csv", id="NAME")
    table = folder / "SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    rows = pd.read_csv(table)
    ways = rows.pivot(index="DestinationName", columns="name", values="distance").to_numpy()
    load = rows.groupby("DestinationName")["demand"].first().to_numpy()
    given = {"sites": folder / "SF_store_site_16_longlat.csv", "distances": table, **FREE}
    given["balance"] = "POP2000"
    best = {"travel": 2_848_268_130, "longest-travel": 7403.06, "covered:5000": 875_247 / 955_113}
    options = given | {"zones": 4, "objectives": list(best)}
    yield Case("4 sites", tracts, options, best, 5, ("median", ways, load, 4, None))
    options = given | {"zones": "min", "require": "longest-travel<=5000"}
    yield Case("fewest", tracts, options, {"zones": 8}, 5, ("fewest", ways, load, 0, 5000))


def _networks(folder):
    for row in pd.read_csv(folder / "sites/pmed.csv").itertuples():
        lengths = np.zeros((row.nodes, row.nodes))
        path = folder / f"sites/pmed/{row.instance}.txt"
        for one, other, length in np.loadtxt(path, skiprows=1, dtype=int):
            lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
        yield row, (shortest_path(lengths), np.ones(row.nodes), row.p)


def median(folder):
    for row, given in _networks(folder):
        peer = ("median", *given, None)
        yield among_units(row.instance, *given, "travel", row.median_optimum, peer=peer)


def centre(folder):
    for row, given in _networks(folder):
        peer = ("centre", *given, None)
        yield among_units(row.instance, *given, "longest-travel", row.centre_optimum, peer=peer)


def capacitated(folder):
    for row in pd.read_csv(folder / "sites/capacitated.csv").itertuples():
        path = next((folder / "sites/capacitated").glob(f"{row.instance}.*"))
        city = row.instance.startswith("SJC")
        cells = np.loadtxt(path, skiprows=2 - city)
        xy, load = cells[:, :2] if city else cells[:, 1:3], cells[:, 3]
        # The published cost is not weighted by demand.
        ways = (cdist(xy, xy) if city else np.floor(cdist(xy, xy))) / load[:, None]
        given = row.instance, ways, load, row.p, "travel", row.best_known, 30 if city else 10
        yield among_units(
            *given, ("median", ways, load, row.p, row.capacity), max_size=row.capacity
        )


def covering(folder):
    for row in pd.read_csv(folder / "sites/covering.csv").itertuples():
        cells = np.loadtxt(folder / f"sites/covering/{row.instance}.txt", skiprows=1)
        given = cdist(cells[:, :2], cells[:, :2]), cells[:, 2], row.p
        best, peer = row.covered / row.total_demand, ("covering", *given, row.radius)
        name = f"{row.instance} {row.radius} {row.p}"
        yield among_units(name, *given, f"covered:{row.radius}", best, peer=peer)


def kong(folder):
    """spopt has no contiguity, so the table's values by CPLEX stand in for a peer."""
    for row in pd.read_csv(folder / "sites/kong.csv").itertuples():
        territory = districting.read(folder / f"sites/kong/{row.instance[:2]}.json", id="GEOID")
        count = None if np.isnan(row.sites) else int(row.sites)
        options = {"sites": folder / f"sites/kong/{row.instance}.csv", "zones": count}
        options |= {"balance": "TOTPOP", "objectives": "total-cost", "travel_price": 0.001}
        name = f"{row.instance} {count or 'any'}{' proven' * row.proven}"
        yield Case(name, territory, options, {"total-cost": row.best}, 30, proven=bool(row.proven))


def large(folder):
    """50,000 squares of 100 m, a street every 200 m, and 500 candidates with capacities."""
    rng, crs = np.random.default_rng(0), "EPSG:32618"
    x, y = (side.ravel() * 100.0 for side in np.meshgrid(np.arange(250), np.arange(200)))
    x, y, load = x + 4e5, y + 45e5, rng.poisson(20 + 15 * np.sin(x / 3e3) * np.cos(y / 4e3))
    units = gpd.GeoDataFrame({"load": load}, geometry=shapely.box(x, y, x + 100, y + 100), crs=crs)
    grid = np.stack(np.meshgrid(np.arange(126) * 200 + 4e5, np.arange(101) * 200 + 45e5), axis=-1)
    streets = [*shapely.linestrings(grid), *shapely.linestrings(grid.transpose(1, 0, 2))]
    at = rng.choice(len(x), 500, replace=False)
    sites = {"name": [f"site {n}" for n in at], "capacity": round(1.15 * load.sum() / 50)}
    options = {"zones": 50, "balance": "load", "roads": gpd.GeoDataFrame(geometry=streets, crs=crs)}
    options["sites"] = gpd.GeoDataFrame(
        sites, geometry=shapely.points(x[at] + 50, y[at] + 50), crs=crs
    )
    yield Case("50,000 units", districting.read(units), options, {"mean-travel": np.nan}, 30)


FAMILIES = {
    f.__name__: f for f in (san_francisco, median, centre, capacitated, covering, kong, large)
}


def by_spopt(model, ways, load, count, limit, seconds):
    import pulp
    from spopt import locate

    if model == "median":
        sizes = None if limit is None else np.full(ways.shape[1], limit)
        made = locate.PMedian.from_cost_matrix(ways, load, count, facility_capacities=sizes)
    elif model == "centre":
        made = locate.PCenter.from_cost_matrix(ways, count)
    elif model == "covering":
        made = locate.MCLP.from_cost_matrix(ways, load, limit, count)
    else:
        made = locate.LSCP.from_cost_matrix(ways, limit)
    made.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds))
    if made.problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return np.nan
    return made.problem.objective.value() / (load.sum() if model == "covering" else 1)


def _load_spopt():
    import spopt.locate  # noqa: F401


def peer_text(case):
    """It gets as long to solve as we do, and as long again to build its model."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_load_spopt)
        began = time.perf_counter()
        try:
            value = pool.apply_async(by_spopt, (*case.peer, case.seconds)).get(2 * case.seconds)
        except multiprocessing.TimeoutError:
            value = np.nan
    found = "nothing" if np.isnan(value) else f"{gap(*next(iter(case.best.items())), value):+.3f}%"
    return f"spopt {found} in {time.perf_counter() - began:.1f} s"


def gap(score, best, value):
    return 100 * (value / best - 1) * (-1 if score.startswith("covered") else 1)


def measured(case, seed, given):
    """The gap, and the seconds of search and of the whole call. It ends at the best known."""
    look, aim = solver._Run.look, EQUAL if case.proven else -EQUAL

    def watched(run):
        if (valid := run.schedule.archive.valid) and len(case.best) == 1:
            goal, found = run.problem.objectives[0], min(abs(each.costs[0]) for each in valid)
            if goal.name in case.best:
                run.stop[0] |= gap(goal.name, case.best[goal.name], found) < aim
        look(run)

    began = time.perf_counter()
    budget = {"seed": seed, "time_limit": given.share * case.seconds, "workers": given.workers}
    with mock.patch.object(solver._Run, "look", watched):
        result = districting.partition(case.territory, **case.options, **budget)
    ends = {n: result.scores[n].agg("max" if n.startswith("covered") else "min") for n in case.best}
    worst = max(gap(n, case.best[n], end) for n, end in ends.items())
    return worst, result.record.search_seconds, time.perf_counter() - began


def median_run(case, given):
    """Of three seeds. Where two end at the same value, that is the median without the third."""
    runs = []
    for seed in range(given.seeds):
        runs.append(measured(case, seed, given))
        if len(runs) == 2 == given.seeds - 1 and abs(runs[0][0] - runs[1][0]) < EQUAL:
            return np.max(runs, axis=0)
    return np.median(runs, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("families", nargs="*", default=list(FAMILIES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rows", default="::", help="a slice of each family, as in 0::4")
    parser.add_argument("--share", type=float, default=1.0, help="of each case's time")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--peer-every", type=int, default=1, help="spopt gets each Nth; 0 for none")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    rows = slice(*(int(part) if part else None for part in given.rows.split(":")))
    for family in given.families:
        gaps = []
        for row, case in enumerate(list(FAMILIES[family](given.folder))[rows]):
            worst, search, whole = median_run(case, given)
            every = 1 if family == "san_francisco" and given.peer_every else given.peer_every
            peer = peer_text(case) if case.peer and every and row % every == 0 else ""
            ours = f"{worst:+.3f}% in {search:4.1f} s ({whole:4.1f} in all)"
            print(f"{family} {case.name:18} {ours}  {peer}", flush=True)
            gaps.append(worst)
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(
            f"{family}: mean {np.mean(gaps):+.3f}%, worst {max(gaps):+.3f}%, at the best known in "
            f"{sum(each < EQUAL for each in gaps)} of {len(gaps)}, and past it in "
            f"{sum(each < -EQUAL for each in gaps)}; {memory:.2f} GB at most\n"
        )


if __name__ == "__main__":
    main()
