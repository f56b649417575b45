"""Compactness, and what a default run offers: python -m benchmarks.choice SHARED_DIR"""

import numpy as np

import districting
from benchmarks.instances import command_line, territory
from benchmarks.papers.common import print_header, print_row
from districting.display.terminal import shown

SHAPES = (("DenverCo_blocks.zip", "TOTPOP20", 11), ("fr_communes_2018.gpkg", "pop", 13))
DEFAULT_RUNS = {
    "graphs/PA_tract.json": ({"zones": 18, "tolerance": 0.005}, ["cut-edges"]),
    "territories/CT_precincts.zip": ({"zones": 5}, ["cut-edges", "polsby-popper"]),
    "splits/LA_vtd.json": ({"zones": 39, "keep_together": "COUNTY"}, ["splits"]),
}


def runs(options, path, **criteria):
    units, criteria = territory(options.shared / path), {"balance": "TOTPOP"} | criteria
    return [
        districting.partition(units, seed=seed, workers=options.workers, **criteria)
        for seed in range(options.seeds)
    ]


def median_best(results, name):
    best = max if name in results[0].marks.maximised else min
    return shown(name, np.median([best(result.scores[name]) for result in results]))


def compactness(options):
    print_header("Polsby-Popper alone at ±5%, in 30 s", "Layer", "Zones", "Polsby-Popper")
    for file, load, zones in SHAPES:
        criteria = {"zones": zones, "balance": load, "objectives": "polsby-popper"}
        results = runs(options, f"territories/{file}", time_limit=30, **criteria)
        print_row(file, zones, median_best(results, "polsby-popper"))


def default_runs(options):
    columns = ("Input", "Objective", "Recommended plan", "Best on the front", "Alone")
    print_header("Runs that stop by themselves", *columns)
    for path, (criteria, names) in DEFAULT_RUNS.items():
        results = runs(options, path, **criteria)
        for name in names:
            chosen = shown(name, np.median([result.plan().scores[name] for result in results]))
            alone = median_best(runs(options, path, objectives=name, **criteria), name)
            print_row(path.partition("/")[2], name, chosen, median_best(results, name), alone)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (compactness, default_runs)}
    parser = command_line(__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for chosen in arguments.parts:
        parts[chosen](arguments)
