"""`--gather` for speed, totals and agreement: python -m benchmarks.gather SHARED_DIR

The comparison on Providence needs maup, and is left out without it.
"""

import argparse
import tempfile
import time
import warnings
from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import districting
from districting.build.plans.reading import read_plan


def timed(function, *given, **options):
    start, cpu = time.perf_counter(), time.process_time()
    result = function(*given, **options)
    return result, f"{time.perf_counter() - start:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"


def million_points(shared, count):
    """France's communes, and customers in a CSV file."""
    units = shared / "territories" / "fr_communes_2018.gpkg"
    territory, alone = timed(districting.read, units)
    random = np.random.default_rng(0)
    xy = territory.xy[random.integers(len(territory), size=count)]
    spots = shapely.points(xy + random.normal(0, 1500, xy.shape))
    spots = gpd.GeoSeries(spots, crs=territory.shapes.crs).to_crs(4326)
    sales = random.integers(1, 1000, count)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "customers.csv")
        pd.DataFrame({"lon": spots.x, "lat": spots.y, "sales": sales}).round(6).to_csv(
            file, index=False
        )
        territory, both = timed(districting.read, units, gather=f"{file}:sales")
    print(f"{len(territory):,} units alone: {alone}; with {count:,} points: {both}")
    print(
        f"  {sales.sum():,} in sales.", *(n.message for n in territory.notes if n.kind == "gather")
    )


def denver(shared):
    precincts = shared / "planning" / "DenverCo_precincts2020_orig.zip"
    blocks = shared / "territories" / "DenverCo_blocks.zip"
    load = next(name for name in gpd.read_file(blocks, rows=1) if "pop" in name.lower())
    for balance in (load, None):
        territory, took = timed(
            districting.read, blocks, gather=f"{precincts}:PRES20D", balance=balance
        )
        total = territory.table["PRES20D"].sum()
        print(f"Denver by {balance or 'area'}: {total:,.3f} of 313,293 votes, {took}")


def providence(shared):
    import maup

    warnings.simplefilter("ignore")
    files = [
        shared / "planning" / f"Providence_{n}.zip" for n in ("blocks", "precincts", "districts")
    ]
    blocks, precincts, districts = (gpd.read_file(file).to_crs(32619) for file in files)
    host = maup.assign(blocks, precincts)

    def report(what, ours, theirs):
        theirs = theirs.reindex(ours.index).fillna(0)
        print(
            f"Providence, {what}: {ours.sum():,.1f} against maup's {theirs.sum():,.1f}; "
            f"{(abs(ours - theirs) < 0.01).sum():,} of {len(ours):,} units alike, "
            f"differing by {abs(ours - theirs).sum():,.1f} in all"
        )

    summed = districting.read(files[1], gather=f"{files[0]}:people=TOTPOP").table["people"]
    shared_out = districting.read(files[0], gather=f"{files[1]}:PRES16D", balance="TOTPOP").table
    print(f"Providence's precincts state {precincts['TOTPOP'].sum():,.0f} people")
    # maup gives a precinct the whole of an outlying block that it overlaps by a hair.
    inside = blocks.intersection(precincts.union_all()).area >= blocks.area / 2
    for which, hosts in (("all blocks", host), ("blocks half inside or more", host.where(inside))):
        people = blocks["TOTPOP"].groupby(hosts).sum()
        report(f"{which}, summed", summed, people)
        weights = (blocks["TOTPOP"] / hosts.map(people)).fillna(0)
        votes = maup.prorate(hosts, precincts["PRES16D"], weights)
        report(f"votes over {which}", shared_out["PRES16D"], votes)
    territory = districting.read(files[1])
    plan = read_plan(territory, str(files[2]))
    theirs = maup.assign(precincts, districts).map(districts["id"].astype(int).astype(str))
    alike = (np.array([*plan.zone_names, ""])[plan.labels] == theirs.fillna("")).sum()
    print(f"Providence, districts as a plan of precincts: {alike} of {len(precincts)} as in maup")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--points", type=int, default=1_000_000, help="0 leaves them out")
    arguments = parser.parse_args()
    if find_spec("maup"):
        providence(arguments.shared)
    denver(arguments.shared)
    if arguments.points:
        million_points(arguments.shared, arguments.points)
