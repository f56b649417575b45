"""`range`: the largest zone's load less the smallest's, as a share of the ideal."""

from districting.model.problem import Wording
from districting.scores.people.sizes import size_score

SCORE = size_score(
    "range",
    lambda smallest, largest: largest - smallest,
    lambda most, low, high: (max(high - most, 0.0), low),
    lambda most, least: least + most,
    Wording(
        "Range",
        "Smallest range",
        "Largest zone less the smallest, as a share of the whole territory's ideal",
        "share",
    ),
)
