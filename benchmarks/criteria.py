"""Connecticut with whole counties and with least change, and the cost of a Python objective.

python -m benchmarks.criteria SHARED_DIR [--seconds 5] [--seeds 3]
"""

import argparse
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.stats import zscore

import districting
from districting.display.terminal import print_table, shown

CASES = {
    "splits": {"zones": 5, "tolerance": "1%", "keep_together": "COUNTYFP10"},
    "moved": {"start": "CD", "tolerance": "0.25%"},
}


def runs(territory, options, **criteria):
    return [
        districting.partition(
            territory, balance="TOTPOP", seed=seed, time_limit=options.seconds, **criteria
        )
        for seed in range(options.seeds)
    ]


def median_best(results, objective):
    return shown(objective, statistics.median(each.scores[objective].min() for each in results))


def targets(territory, options):
    for objective, criteria in CASES.items():
        alone = runs(territory, options, objectives=objective, compare_with="CD", **criteria)
        with_defaults = runs(territory, options, **criteria)
        enacted = shown(objective, alone[0].references[0].scores[objective])
        found = (median_best(results, objective) for results in (alone, with_defaults))
        yield [objective, enacted, *found]


def own_objective(territory, options):
    """`heterogeneity` built in, as a function of a zone's sums, and as a function of the plan."""
    trait = zscore(territory.table["HISP"].to_numpy(dtype=float))
    territory = replace(territory, table=territory.table.assign(z=trait, zz=trait**2))

    @districting.objective(sums=["units", "z", "zz"])
    def of_sums(units, z, zz):
        return zz - z * z / units

    def of_plan(plan):
        return len(plan) - (np.bincount(plan, trait)[1:] ** 2 / np.bincount(plan)[1:]).sum()

    common = {"zones": 5, "tolerance": "1%", "similar": "HISP"}
    for objective in ("heterogeneity", of_sums, of_plan):
        results = runs(territory, options, objectives=objective, **common)
        yield [name := results[0].objectives[0], median_best(results, name)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    territory = districting.read(options.shared / "territories" / "CT_precincts.zip")
    header = ["objective", "enacted", "alone", "with the default three"]
    print_table(header, list(targets(territory, options)))
    print()
    print_table(["objective", "best"], list(own_objective(territory, options)))


if __name__ == "__main__":
    main()
