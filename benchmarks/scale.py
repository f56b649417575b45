"""From file to run folder on generated blocks: python -m benchmarks.scale FOLDER

The layers are written to FOLDER unless they are there already.
"""

import argparse
import json
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.papers.common import print_header, print_row
from benchmarks.reading import measure

AREAS = ["--keep-together", "county", "--keep-together", "precinct"]
CASES = (
    (50_000, 38, "pop:0.5%", []),
    (700_000, 38, "pop:0.5%", AREAS),
    (50_000, 1000, "capped:5%", []),
)
METHODS = {"moea": [], "metis, 10 s": ["--algorithm", "metis", "--time-limit", 10, "--no-map"]}


def run(layer, zones, balance, method):
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "run"
        settings = ["--id", "id", "--balance", balance, "--zones", zones]
        try:
            usage = measure("-m", "districting", "run", layer, *settings, *method, "--out", out)
        except SystemExit as failure:
            return "", "", "", 0, failure
        searched = json.loads((out / "run.json").read_text())["search_seconds"]
        scores = pd.read_csv(out / "scores.csv")
    cost = (f"{amount:,.0f}" for amount in (usage[0], searched, usage[2]))
    return *cost, len(scores), f"{scores['cut-edges'].min():,.0f}"


def main(folder, sizes):
    columns = ("Units", "Zones", "Balance", "Algorithm", "Whole run, s", "Search, s", "Peak MB")
    print_header("Default objectives", *columns, "Valid plans", "Fewest cut edges")
    folder.mkdir(parents=True, exist_ok=True)
    for case in (case for case in CASES if not sizes or case[0] in sizes):
        units, zones, balance, areas = case
        if not (layer := folder / f"{units}.gpkg").exists():
            measure("-m", "benchmarks.generated", units, layer)
        # METIS runs beside the first case.
        for name, method in list(METHODS.items())[: 2 if case == CASES[0] else 1]:
            cells = run(layer, zones, balance, method + areas)
            print_row(f"{units:,}", zones, balance, name, *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sizes", nargs="+", type=int)
    main(**vars(parser.parse_args()))
