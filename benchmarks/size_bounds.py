"""A bound on range or ratio beside a tolerance: python -m benchmarks.size_bounds DATA

Each plan within the tolerance meets the bound too, and the bound should find plans as surely, with
cuts as short. DATA is the folder that holds territories/.
"""

import argparse
import warnings
from pathlib import Path
from statistics import median

import districting

# A layer, its id and load, the criteria, the bound, and the tolerance.
CASES = [
    ("IA_counties.zip", "GEOID10", "TOTPOP", {"zones": 4}, "range<=1%", 0.005),
    ("CT_precincts.zip", "PRECINCT", "TOTPOP", {"zones": 36}, "range<=10%", 0.05),
    ("CT_precincts.zip", "PRECINCT", "TOTPOP", {"zones": 151}, "ratio<=2", 1 / 3),
    ("CT_precincts.zip", "PRECINCT", "TOTPOP", {"zones": 36, "within": "CD"}, "ratio<=2", 0.25),
    ("Chicago_Precincts.zip", "full_text", "TOTPOP", {"zones": 50}, "range<=10%", 0.05),
    ("31-tottori-all.shp", "H27KA31_", "JINKO", {"zones": 9}, "ratio<=2", 1 / 3),
]


def cuts(territory, seeds, **options):
    found = []
    for seed in range(seeds):
        try:
            result = districting.partition(territory, objectives="cut-edges", seed=seed, **options)
            found.append(result.plan().scores["cut-edges"])
        except districting.NoValidPlanError:
            continue
    return f"{median(found):g} ({len(found)} of {seeds})" if found else "none"


def main(data, generations, seeds):
    print(
        "| Layer | Criteria | Bound | Median cut | Tolerance | Median cut |\n" + "| --- " * 6 + "|"
    )
    for name, key, load, criteria, bound, tolerance in CASES:
        territory = districting.read(data / "territories" / name, id=key)
        options = criteria | {"balance": load, "generations": generations, "workers": 1}
        bounded = cuts(territory, seeds, tolerance="none", require=bound, **options)
        peer = cuts(territory, seeds, tolerance=tolerance, **options)
        print(
            f"| {name} | {criteria} | {bound} | {bounded} | {tolerance:.1%} | {peer} |", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--generations", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    warnings.simplefilter("ignore")
    main(**vars(parser.parse_args()))
