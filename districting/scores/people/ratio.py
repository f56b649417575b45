"""`ratio`: the largest zone's load over the smallest's."""

from districting.model.problem import Wording
from districting.scores.people.sizes import size_score

SCORE = size_score(
    "ratio",
    lambda smallest, largest: largest / smallest,
    lambda most, low, high: (high / max(most, 1.0), low),
    lambda most, least: least * most,
    Wording("Ratio", "Smallest ratio", "Largest zone over the smallest", "ratio"),
)
