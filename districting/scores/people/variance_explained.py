"""`variance-explained`: the share of the columns' variance that lies between the zones."""

import numpy as np

from districting.arrays import Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import ZoneSum
from districting.scores.common import scatter, scatter_term
from districting.scores.people.heterogeneity import SCORE as HETEROGENEITY
from districting.scores.people.heterogeneity import heterogeneity


def variance_explained(problem: Problem, plan: Ints) -> float:
    whole = scatter(plan.clip(max=0), problem.inputs["similar"], np.ones(len(plan)))
    return 1 - heterogeneity(problem, plan) / whole if whole else 0.0


def _term(problem: Problem) -> ZoneSum:
    term = scatter_term(problem.inputs["similar"], np.ones(len(problem)))
    return term._replace(scale=1 / term.offset, offset=0.0)


SCORE = Objective(
    "variance-explained",
    variance_explained,
    term=_term,
    maximise=True,
    lacks=HETEROGENEITY.lacks,
    option="similar",
    report_only=True,
    limits=lambda problem, zones: (0.0, 1.0),
    yields_name=True,
    wording=Wording(
        "Variance explained",
        "Most variance explained",
        "Share of the columns' variance that lies between zones, not within them",
        "share",
    ),
)
