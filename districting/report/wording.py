"""The objectives in plain words, for pages and figures."""

from typing import NamedTuple


class Wording(NamedTuple):
    label: str
    # What to call the plan that is best at it.
    best: str
    meaning: str
    share: bool = False


_WORDING = {
    "cut-edges": Wording(
        "Cut edges", "Fewest cut edges", "Pairs of neighbouring units that lie in different zones"
    ),
    "cut-weight": Wording(
        "Cut weight", "Lightest cut", "Total weight of the links between different zones"
    ),
    "imbalance": Wording(
        "Imbalance", "Least imbalance", "Difference in load, summed over all pairs of zones"
    ),
    "spread": Wording("Spread", "Least spread out", "Sum of the zones' longer sides"),
    "deviation": Wording(
        "Deviation", "Most even", "Largest gap between a zone's load and its ideal", share=True
    ),
    "polsby-popper": Wording(
        "Polsby-Popper", "Most compact", "Mean compactness, from 0 to 1 for a circle"
    ),
    "inertia": Wording(
        "Inertia", "Most centred", "Load-weighted squared distance to each zone's centre"
    ),
    "travel": Wording("Travel", "Least travel", "Load-weighted distance to each zone's home"),
    "splits": Wording("Splits", "Fewest splits", "Extra pieces that zones cut the areas into"),
    "moved": Wording(
        "Moved", "Least change", "Share of the load that changes zone from the start", share=True
    ),
    "heterogeneity": Wording(
        "Heterogeneity", "Most alike within", "How much the units within a zone differ"
    ),
}


def wording(objective: str) -> Wording:
    """A user's own objective goes by the name that they gave it."""
    return _WORDING.get(objective) or Wording(objective, f"Best {objective}", objective)
