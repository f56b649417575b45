"""Time saving and loading a large run: python -m benchmarks.saving [--units 500000]

The peer is the plain way with geopandas: `to_csv`, `to_file`, and `dissolve` for the zones.
The plans are nearest-centre zones, since their quality does not matter here.
"""

import argparse
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import districting
from benchmarks import generated
from tests.results.made import result_of


def nearest_centre_result(layer, zones, plans):
    territory = districting.read(layer, id="id")
    rng = np.random.default_rng(1)
    centres = (rng.choice(territory.xy, zones, replace=False) for _ in range(plans))
    labels = [KDTree(points).query(territory.xy)[1].astype(np.int32) for points in centres]
    return result_of(territory, labels, zones=zones, balance="pop", min_size=0, no_contiguity=True)


@contextmanager
def timed(title):
    start, cpu = time.perf_counter(), time.process_time()
    yield
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    print(f"{title:20} {seconds:6.1f} s ({cpu:.1f} s of CPU)", flush=True)


def main(units, zones, plans):
    layer = generated.layer(units)
    result = nearest_centre_result(layer, zones, plans)
    print(f"{units:,} units, {zones} zones, {plans} plans")
    with tempfile.TemporaryDirectory() as scratch:
        run = Path(scratch, "run")
        with timed("save, no map"):
            result.save(run, map=False)
        with timed("load"):
            districting.load(run)
        with timed("plain geopandas"):
            result.plans.to_csv(Path(scratch, "plans.csv"), index=False)
            layer["zone"] = result.plans[result.recommended]
            layer.to_file(Path(scratch, "plain.gpkg"), layer="units")
            layer.dissolve("zone").to_file(Path(scratch, "plain.gpkg"), layer="zones")
        for file in sorted(run.iterdir()):
            print(f"{file.name:20} {file.stat().st_size / 1e6:6.1f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=500_000)
    parser.add_argument("--zones", type=int, default=38)
    parser.add_argument("--plans", type=int, default=50)
    main(**vars(parser.parse_args()))
