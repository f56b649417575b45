"""`cut-weight`: the total weight of the cut edges, Datta et al.'s f1."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import InputError, suggestion
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import CutSum
from districting.model.zones import is_cut
from districting.naming import option
from districting.scores.common import needs
from districting.territory.core import Territory


def edge_weights(territory: Territory, kind: str | None) -> Floats | None:
    distance = None
    if territory.xy is not None:
        distance = np.hypot(*np.diff(territory.xy[territory.edges], axis=1)[:, 0].T)
    kinds = {
        "distance": (distance, "coordinates"),
        "border": (territory.border, "border lengths"),
        "file": (territory.edge_weight, "edge weights of its own"),
    }
    if kind is None:
        return territory.edge_weight if distance is None else distance
    if kind not in kinds:
        message = f"{option('edge_weight')} cannot be {kind!r}. {suggestion(str(kind), kinds)}"
        raise InputError(message, field="edge_weight")
    weights, needed = kinds[kind]
    if weights is None:
        message = f"{option('edge_weight', kind)} cannot be used: {territory.name} has no {needed}."
        raise InputError(message, field="edge_weight")
    return weights


def cut_weight(problem: Problem, plan: Ints) -> float:
    assert problem.edge_weight is not None
    return float(problem.edge_weight[is_cut(problem.edges, plan)].sum())


SCORE = Objective(
    "cut-weight",
    cut_weight,
    term=lambda problem: CutSum(problem.edge_weight),
    lacks=needs("edge_weight", "edge weights"),
    option="edge_weight",
    wording=Wording(
        "Cut weight", "Lightest cut", "Total weight of the links between different zones"
    ),
    technical=True,
)
