"""Travel against known optima, and the time of routing: python -m benchmarks.travel FOLDER

The folder holds the three SF_ files of pysal/spopt (spopt/tests/test_locate/data), and
poa_osm.pbf and poa_hexgrid.csv of ipeaGIT/r5r (inst/extdata/poa).
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import eye_array, kron

import districting
from districting.build import build_problem
from districting.model.travel import COSTS
from districting.spec import Spec

# Published with the data, for these sites, with no balance and no contiguity.
SITES, OPTIMUM = ["Store_2", "Store_11", "Store_12", "Store_15"], 2_848_268_130


def least_travel(problem):
    """By integer programming, within the zones' sizes and without contiguity."""
    costs, load = problem.inputs[COSTS], problem.load
    (units, zones), (_, lower, upper) = costs.shape, problem.zone_specs.bounds
    rules = [
        LinearConstraint(kron(eye_array(units), np.ones((1, zones))), 1, 1),
        LinearConstraint(kron(load[None], eye_array(zones)), lower[:, 0], upper[:, 0]),
    ]
    prices = (costs * load[:, None]).ravel()
    return milp(prices, constraints=rules, integrality=1, options={"mip_rel_gap": 1e-9}).fun


def san_francisco(folder, generations):
    tracts = districting.read(folder / "SF_demand_205_centroid_uniform_weight.csv", id="NAME")
    sites = pd.read_csv(folder / "SF_store_site_16_longlat.csv")
    criteria = {
        "zone_table": sites[sites["NAME"].isin(SITES)],
        "distances": folder / "SF_network_distance_candidateStore_16_censusTract_205_new.csv",
        "balance": "POP2000",
        "no_contiguity": True,
    }
    free = build_problem(tracts, Spec.of(criteria)).inputs[COSTS].min(axis=1).max()
    even = least_travel(build_problem(tracts, Spec.of(criteria | {"tolerance": "5%"})))
    for goal, tolerance, best in (
        ("travel", "none", OPTIMUM),
        ("longest-travel", "none", free),
        ("travel", "5%", even),
    ):
        options = {"objectives": goal, "tolerance": tolerance, "generations": generations}
        result = districting.partition(tracts, **criteria, **options, workers=1)
        found = result.plan().scores[goal]
        print(f"San Francisco, {goal}, tolerance {tolerance}: {found:,.0f}; optimum {best:,.0f}")


def porto_alegre(folder):
    cells = pd.read_csv(folder / "poa_hexgrid.csv")
    territory = districting.read(cells, id="id")
    homes = cells[cells["schools"] > 0].sample(50, random_state=0)[["lon", "lat"]]
    criteria = {"zone_table": homes.assign(name=range(1, 51)), "roads": folder / "poa_osm.pbf"}
    for mode in ("drive", "walk"):
        began = time.process_time()
        options = {"travel_by": mode, "balance": "population", "tolerance": "none"}
        minutes = build_problem(territory, Spec.of(criteria | options)).inputs[COSTS]
        print(
            f"Porto Alegre, {mode}: {minutes.shape[0]:,} cells to {minutes.shape[1]} homes in "
            f"{time.process_time() - began:.1f} s of CPU; median {np.median(minutes):.1f} min"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--generations", type=int, default=10)
    arguments = parser.parse_args()
    porto_alegre(arguments.folder)
    san_francisco(arguments.folder, arguments.generations)
