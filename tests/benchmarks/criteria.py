"""Connecticut with whole counties and with least change, and the cost of a Python objective.

python -m tests.benchmarks.criteria SHARED_DIR [--seconds 5] [--seeds 3]
"""

import argparse
import statistics
from pathlib import Path

import districting
from districting.report.tables import print_table, shown

CASES = {
    "splits": ({"zones": 5, "tolerance": "1%", "keep_together": "COUNTYFP10"}, "at most 4"),
    "moved": ({"start": "CD", "tolerance": "0.25%"}, "under 1%"),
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
    for objective, (criteria, target) in CASES.items():
        alone = runs(territory, options, objectives=objective, compare_with="CD", **criteria)
        with_defaults = runs(territory, options, **criteria)
        enacted = shown(objective, alone[0].references[0].scores[objective])
        found = (median_best(results, objective) for results in (alone, with_defaults))
        yield [objective, target, enacted, *found]


def python_cost(territory, options):
    """The same objective, compiled and as a function."""
    tails, heads = territory.edges.T.copy()

    def cuts(plan):
        return (plan[tails] != plan[heads]).sum()

    for label, objective, name in (
        ("compiled", "cut-edges", "cut-edges"),
        ("Python", cuts, "cuts"),
    ):
        results = runs(territory, options, zones=5, tolerance="1%", objectives=objective)
        pace = [each.record.generations / each.record.search_seconds for each in results]
        moves = [
            each.record.details["moves_tried"] / each.record.search_seconds for each in results
        ]
        medians = (f"{statistics.median(pace):.1f}", f"{statistics.median(moves):,.0f}")
        yield [label, median_best(results, name), *medians]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    territory = districting.read(options.shared / "territories" / "CT_precincts.zip")
    header = ["objective", "target", "enacted", "alone", "with the default three"]
    print_table(header, list(targets(territory, options)))
    print()
    header = ["cut edges as", "best", "generations/s", "moves/s"]
    print_table(header, list(python_cost(territory, options)))


if __name__ == "__main__":
    main()
