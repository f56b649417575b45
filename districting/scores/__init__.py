"""One module for each score: its name, needs, wording, plain score and compiled term."""

# The registry of scores, in the order that scores are listed, each with its folder. It is
# `SCORE` in the module of its name. Only names stand here, so that `--help` loads no NumPy.
NAMES = {
    "cut-edges": "shape",
    "cut-weight": "shape",
    "imbalance": "people",
    "spread": "shape",
    "deviation": "people",
    "overall-deviation": "people",
    "range": "people",
    "ratio": "people",
    "polsby-popper": "shape",
    "reock": "shape",
    "convex-hull": "shape",
    "inertia": "shape",
    "travel": "places",
    "splits": "places",
    "moved": "places",
    "heterogeneity": "people",
    "variance-explained": "people",
    "split-areas": "places",
    "majority": "people",
    "pairings": "people",
    "seats": "elections",
    "competitive": "elections",
    "efficiency-gap": "elections",
    "mean-median": "elections",
    "partisan-bias": "elections",
    "mean-travel": "places",
    "longest-travel": "places",
}
