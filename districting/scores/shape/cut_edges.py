"""`cut-edges`: adjacent pairs in different zones."""

from districting.arrays import Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.scorer import components
from districting.model.terms import CutSum
from districting.model.zones import is_cut


def cut_edges(problem: Problem, plan: Ints) -> float:
    return float(is_cut(problem.edges, plan).sum())


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    pieces = components(len(problem), problem.edges).max() + 1
    return max(zones - pieces, 0), len(problem.edges)


SCORE = Objective(
    "cut-edges",
    cut_edges,
    term=lambda problem: CutSum(),
    limits=_limits,
    wording=Wording(
        "Cut edges",
        "Fewest cut edges",
        "Pairs of neighbouring units that lie in different zones",
        "count",
    ),
)
