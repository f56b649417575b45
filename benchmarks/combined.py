"""Criteria in combination: python -m benchmarks.combined SHARED_DIR

`trade_offs` asks, for each two objectives of a job, how near a default run comes to what a bound
on one gives for the other.
"""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import districting
from benchmarks.instances import command_line, territory
from benchmarks.papers.common import print_header, print_row
from districting.scores.registry import known

SAMPLES = Path(__file__).parent.parent / "sample_data"
SCHOOLS = {
    "name": ["West", "Centre", "North", "East"],
    "capacity": [70, 80, 70, 60],
    "lon": [-73.62, -73.58, -73.61, -73.55],
    "lat": [45.48, 45.52, 45.55, 45.55],
}


def runs(options, units, seconds, **criteria):
    given = {"time_limit": seconds * options.effort, "workers": options.workers} | criteria
    return [districting.partition(units, seed=seed, **given) for seed in range(options.seeds)]


def providence(shared):
    units = districting.read(shared / "planning" / "Providence_blocks.zip", id="GEOID10")
    areas = f"{shared}/planning/Providence_precincts.zip:NAME"
    return units, {"balance": "TOTPOP", "start": "WARD", "tolerance": "2%", "keep_together": areas}


def jobs(shared):
    """The recipes of the manual, and Providence's wards: units, criteria and seconds."""
    districts, spots = SAMPLES / "montreal_districts.zip", SAMPLES / "montreal_customers.csv"
    units = districting.read(districts, id="DISTRICT")
    today = districting.partition(units, zones=8, objectives="cut-edges", generations=3)
    voters = {"balance": "VOTERS", "keep_together": "BOROUGH"}
    seats = {"zones": 10, "tolerance": "10%", "majority": "JOLY/VOTERS:35%"}
    seats["require"] = ["majority>=3", "split-areas<=8"]
    sales = {"zones": 4, "balance": ["car_hours:5%", "count:15%"]}
    schools = {"zone_table": pd.DataFrame(SCHOOLS), "require": ["longest-travel<=12"]}
    return {
        "Wards": (units, voters | {"start": today, "tolerance": "5%"}, 4),
        "Legislature": (units, voters | seats, 4),
        "Sales": (
            districting.read(districts, id="DISTRICT", gather=f"{spots}:car_hours"),
            sales | {"objectives": "cut-edges,deviation"},
            2,
        ),
        "Schools": (districting.read(spots), schools | {"objectives": "mean-travel,cut-edges"}, 2),
        "Providence": (*providence(shared), 30),
    }


def costs(result, name):
    return known(name).cost(np.array([plan.scores[name] for plan in result.scored]))


def gaps(options, units, criteria, seconds, fronts, sought, bounded):
    """Each front's best under a bound halfway along the two, beside a run with that bound."""
    one, other = (np.concatenate([costs(r, name) for r in fronts]) for name in (sought, bounded))
    most = (other.min() + other[one == one.min()].min()) / 2
    bound = f"{bounded}>={-most:.12f}" if known(bounded).maximise else f"{bounded}<={most:.12f}"
    given = {"objectives": sought, "require": [*criteria.get("require", []), bound]}
    given |= {"time_limit": seconds * options.effort / 8, "workers": options.workers}
    found = np.array(
        [costs(r, sought)[costs(r, bounded) <= most + 1e-9].min(initial=np.inf) for r in fronts]
    )
    try:
        alone = costs(districting.partition(units, **(criteria | given)), sought).min()
    except districting.NoValidPlanError:
        alone = found.min()
    # A gap counts against the bounded run's score, or against 5 points or 5 splits if that is more.
    least = {"share": 0.05, "count": 5}.get(known(sought).format.form, 0)
    return (found - alone) / max(abs(alone), least)


def trade_offs(options):
    columns = (
        "Job",
        "Pairs",
        "Median gap",
        "Pairs within 5%",
        "Worst seed's",
        "Worst gap, and its pair",
    )
    print_header("A default front beside a bounded run", *columns)
    for name, (units, criteria, seconds) in jobs(options.shared).items():
        if options.jobs and name not in options.jobs:
            continue
        fronts = runs(options, units, seconds, **criteria)
        # Balance is always the one that is bounded.
        names = sorted(fronts[0].objectives, key=lambda each: known(each).is_balance)
        pairs = list(combinations(names, 2))
        table = np.array([gaps(options, units, criteria, seconds, fronts, *p) for p in pairs])
        worst = pairs[table.max(axis=1).argmax()]
        near = (np.median(table, axis=1) <= 0.05).sum(), (table <= 0.05).sum(axis=0).min()
        cells = f"{np.median(table):.1%}", *near, f"{table.max():.0%}, {' under '.join(worst)}"
        print_row(name, len(pairs), *cells)
        if name == "Providence":
            least_change(fronts)


def least_change(fronts):
    columns = (
        "Seed",
        "Moved with 4 splits",
        "With none",
        "Recommended: moved",
        "Splits",
        "Cut edges",
    )
    print_header("Providence's wards in 30 s", *columns)
    for seed, result in enumerate(fronts):
        scores, chosen = result.scores, result.plan().scores
        least = (f"{scores['moved'][scores['splits'] <= most].min():.2%}" for most in (4, 0))
        rest = (f"{chosen[name]:.0f}" for name in ("splits", "cut-edges"))
        print_row(seed, *least, f"{chosen['moved']:.2%}", *rest)


def blocks(options):
    columns = ("Zones", "Seed", "Recommended", "Most splits", "Fewest cut edges with those")
    print_header("Connecticut's blocks in 60 s: county + precinct splits", *columns)
    units = territory(options.shared / "blocks" / "CT_blocks.zip")
    given = {"balance": "TOTPOP", "keep_together": ["COUNTY", "PRECINCT"]}
    for zones, tolerance, most in ((5, "0", (4, 4)), (36, "0.5%", (35, 15))):
        for seed, result in enumerate(
            runs(options, units, 60, zones=zones, tolerance=tolerance, **given)
        ):
            names, scores = ["splits:COUNTY", "splits:PRECINCT", "cut-edges"], result.scores
            chosen = "{:.0f} + {:.0f}, {:,.0f}".format(*map(result.plan().scores.get, names))
            cuts = scores["cut-edges"][(scores[names[:2]] <= list(most)).all(axis=1)].min()
            print_row(zones, seed, chosen, "{} + {}".format(*most), f"{cuts:,.0f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (trade_offs, blocks)}
    parser = command_line(__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--effort", type=float, default=1.0, help="a multiple of the seconds")
    parser.add_argument("--jobs", nargs="+", help="of trade_offs, such as Wards")
    arguments = parser.parse_args()
    for chosen in arguments.parts:
        parts[chosen](arguments)
