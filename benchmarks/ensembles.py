"""Ensembles, against exact distributions and GerryChain: python -m benchmarks.ensembles SHARED"""

import json
import resource
import tempfile
import time
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import districting
from benchmarks.instances import command_line
from benchmarks.papers.common import print_header, print_row

PUBLISHED_SEATS = 7.035
VOTES = {"balance": "TOTPOP", "election": "PRES16D,PRES16R"}
PENNSYLVANIA = "splits/PA_vtd.json"
HARDER = {
    "Pennsylvania, 17, counties": (PENNSYLVANIA, 17, 0.01, VOTES | {"keep_together": "COUNTY"}),
    "Pennsylvania, 203": (PENNSYLVANIA, 203, 0.05, VOTES),
    "Texas, 38": ("splits/TX_vtd.json", 38, 0.01, VOTES),
    "Connecticut's blocks, 5": ("blocks/CT_blocks.zip", 5, 0.01, {"balance": "TOTPOP"}),
}


@cache
def units(path):
    return districting.read(path)


def timed(territory, **options):
    """The ensemble, and the seconds of clock and of CPU of the whole call."""
    wall, cpu = time.perf_counter(), time.process_time()
    ensemble = districting.sample(territory, **options)
    return ensemble, time.perf_counter() - wall, time.process_time() - cpu


def square(side):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "grid.json")).write_text(json.dumps(nx.adjacency_data(graph)))
        return districting.read(path)


def exact_cases(folder):
    grids = pd.read_csv(folder / "grid_histograms.csv")
    for (name, zones), rows in grids.groupby([grids.columns[0], "zones"]):
        side = int(str(name).partition("x")[0])
        yield f"{side}×{side} in {zones}", square(side), {"zones": zones, "tolerance": 0}, rows
    plans = pd.read_csv(folder / "fl25_plans.csv.gz", dtype={"plan": str})
    for tolerance in (0.1, 0.2):
        criteria = {"zones": 3, "balance": "pop", "tolerance": tolerance}
        valid = plans[plans.pop_dev <= tolerance]
        yield f"fl25 at ±{tolerance:.0%}", units(folder / "fl25.json"), criteria, valid


def exact(options):
    print_header("Cut edges of 90,000 draws", "Case", "Exact mean", "Drawn", "Total variation", "s")
    for name, territory, criteria, rows in exact_cases(options.shared / "ensembles"):
        truth = rows.tree_weight.astype(float).groupby(rows.cut_edges).sum()
        truth /= truth.sum()
        ensemble, wall, _ = timed(territory, draws=90_000, workers=options.workers, **criteria)
        cuts = ensemble.scores["cut-edges"]
        apart = cuts.value_counts(normalize=True).sub(truth, fill_value=0).abs().sum() / 2
        mean = truth @ truth.index.to_numpy()
        print_row(name, f"{mean:.3f}", f"{cuts.mean():.3f}", f"{apart:.4f}", f"{wall:.0f}")


def gerrychain_steps(path, plan, seconds):
    """Steps of plain ReCom per second of CPU, from one of our draws."""
    from gerrychain import Graph, MarkovChain, Partition
    from gerrychain.accept import always_accept
    from gerrychain.proposals import recom
    from gerrychain.updaters import Tally

    graph = Graph.from_json(str(path))
    tally = {"population": Tally("TOTPOP", alias="population")}
    first = Partition(graph, dict(enumerate(plan)), tally)
    ideal = sum(first["population"].values()) / len(first)
    proposal = partial(recom, pop_col="TOTPOP", pop_target=ideal, epsilon=0.01)
    chain = MarkovChain(proposal, [], always_accept, first, 10**6, rng=0)
    began = time.process_time()
    for steps, _ in enumerate(chain):
        if (spent := time.process_time() - began) > seconds:
            return steps / spent


def speed(options):
    path = options.shared / PENNSYLVANIA
    criteria = {"zones": 17, "tolerance": 0.01, **VOTES}
    warm = districting.sample(units(path), rounds=4, chains=1, **criteria)
    theirs = gerrychain_steps(path, warm.plans.iloc[:, -1].tolist(), 25)
    columns = ["s", "Moves per s", "Times GerryChain", "Draws", "Effective seats", "Worst R-hat"]
    print_header("Pennsylvania in 17 zones at ±1%", "Run", *columns)
    print_row("GerryChain, ReCom, by CPU", 25, f"{theirs:.1f}", 1, "", "", "")
    for name, limits in {
        "One core, by CPU": {"workers": 1, "time_limit": 20},
        f"{options.workers} cores, default": {"workers": options.workers},
    }.items():
        ensemble, wall, cpu = timed(units(path), **criteria, **limits)
        rate = ensemble.moves / (cpu if limits["workers"] == 1 else wall)
        summary = ensemble.summary.set_index("score")
        cells = (wall, rate, rate / theirs, len(ensemble), summary.effective["seats"])
        print_row(name, *(f"{cell:,.0f}" for cell in cells), f"{summary.r_hat.max():.3f}")


def seats(options):
    territory = units(options.shared / PENNSYLVANIA)
    ensemble = districting.sample(
        territory, zones=18, tolerance=0.01, workers=options.workers, **VOTES
    )
    won, effective = ensemble.scores.seats, ensemble.summary.set_index("score").effective["seats"]
    margin = 2 * won.std() / np.sqrt(effective)
    print(f"\nSeats of 18: {won.mean():.3f} ± {margin:.3f}, and {PUBLISHED_SEATS} is published.")


def harder(options):
    columns = [
        "s",
        "Moves per s",
        "Worst R-hat",
        "Fewest effective",
        "Of seats",
        "Splits",
        "Doubts",
    ]
    print_header("Where chains mix slowly", "Case", *columns)
    for name, (path, zones, tolerance, criteria) in HARDER.items():
        criteria = criteria | {"time_limit": options.seconds or None, "workers": options.workers}
        territory = units(options.shared / path)
        ensemble, wall, _ = timed(territory, zones=zones, tolerance=tolerance, **criteria)
        summary = ensemble.summary.set_index("score")
        every = pd.concat([summary, ensemble.ranks])
        print_row(
            *(name, f"{wall:.0f}", f"{ensemble.moves / wall:,.0f}", f"{every.r_hat.max():.2f}"),
            f"{every.effective.min():,.0f}",
            f"{summary.effective['seats']:,.0f}" if "seats" in summary.index else "",
            f"{summary['mean']['splits']:.1f}" if "splits" in summary.index else "",
            len(ensemble.doubts),
        )


def memory(options):
    """Run it alone: the peak is the process's."""
    criteria = {"zones": 17, "tolerance": 0.01, "workers": options.workers, **VOTES}
    ensemble, wall, _ = timed(units(options.shared / PENNSYLVANIA), draws=100_000, **criteria)
    with tempfile.TemporaryDirectory() as folder:
        ensemble.save(folder)
        disk = sum(path.stat().st_size for path in Path(folder).iterdir())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(
        f"\n{len(ensemble):,} draws in {wall:.0f} s: {peak / 1e6:.0f} MB, {disk / 1e6:.0f} saved."
    )


if __name__ == "__main__":
    tables = {table.__name__: table for table in (exact, speed, seats, harder, memory)}
    parser = command_line(__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables)[:-1])
    parser.add_argument("--seconds", type=float, default=60, help="for harder; 0 for no limit")
    arguments = parser.parse_args()
    for table in arguments.tables:
        tables[table](arguments)
