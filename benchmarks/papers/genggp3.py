"""Kadłuczka and Wala's two tables: python -m benchmarks.papers.genggp3 SHARED_DIR"""

import argparse
import re
from pathlib import Path

import numpy as np

from benchmarks.papers.common import print_header, print_row
from districting.baselines.genggp3 import solve_generalised
from tests.baselines.generalised_instances import generated, optimum

CAPACITIES = [17, 18, 18, 15, 13, 16]
BETAS = (0.33, 0.67)
COLUMNS = [name for beta in BETAS for name in (f"β = {beta}", "paper")]


def published(shared):
    """Both tables' rows: a label, then f, v and NL for each β."""
    text = (shared / "papers" / "kadluczka-wala-genggp3.txt").read_text()
    rows = re.findall(r"^\| (\d+)" + r" \| (-?[\d.]+)" * 6 + r" \|$", text, re.MULTILINE)
    table = np.array([[int(cell.replace(".", "")) for cell in row] for row in rows])
    return table[:10], table[10:]


def print_table(title, label, ours, theirs):
    """`ours` and `theirs` are rows × β × (f, v, NL), with f as a percentage of the best."""
    print_header(title, label[0], *COLUMNS)
    for name, *rows in zip(label[1], ours, theirs, strict=True):
        cells = [row[beta] for beta in range(len(BETAS)) for row in rows]
        print_row(name, *(f"{f:.1f}, {v:.0f}, {found:.0f}" for f, v, found in cells))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    first, second = published(parser.parse_args().shared)
    instance = generated(30, CAPACITIES, seed=0)
    settings = [{"ordering": "penalty", "penalty": w} for w in first[:, 0]]
    settings += [{"seed": seed} for seed in second[:, 0].tolist()]
    ours = np.array(
        [[solve_generalised(*instance, beta=b, **row)[1:] for b in BETAS] for row in settings]
    )
    theirs = np.vstack([first, second])[:, 1:].reshape(ours.shape).astype(float)
    for whose, table in (("Our", ours), ("The paper's", theirs)):
        best = table[table[..., 1] == 0][:, 0].max()
        print(f"{whose} best feasible f: {best:,.0f}")
        table[..., 0] *= 100 / best
    print_table("Table 1: f as % of the best, v, NL", ("w", first[:, 0]), ours[:10], theirs[:10])
    ours, theirs = (np.vstack([t[10:], t[10:].mean(axis=0, keepdims=True)]) for t in (ours, theirs))
    print_table("Table 2", ("Run", [*second[:, 0], "mean"]), ours, theirs)

    print_header("Against enumeration", "Units × zones", "Optimal", "Worst f / optimum")
    for units, capacities in ((16, [24, 26]), (12, [12, 13, 14]), (10, [7, 8, 8, 9])):
        ratios = []
        for seed in range(10):
            small = generated(units, capacities, seed)
            found = solve_generalised(*small)
            ratios.append((found.v == 0) * found.f / optimum(*small))
        hits = f"{ratios.count(1)} of {len(ratios)}"
        print_row(f"{units} × {len(capacities)}", hits, f"{min(ratios):.3f}")


if __name__ == "__main__":
    main()
