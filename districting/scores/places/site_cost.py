"""`site-cost`: what the open sites cost."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.sites import SITE_COST
from districting.model.terms import ZoneSum
from districting.scores.common import needs


def _costs(problem: Problem) -> Floats:
    assert problem.zone_specs is not None and problem.candidates is not None
    return np.nan_to_num(problem.candidates.cost[problem.zone_specs.facts.site])


def site_cost(problem: Problem, plan: Ints) -> float:
    return float(_costs(problem).sum())


def _own(sums: Floats, cost: Floats) -> float:
    return cost[0]


def site_term(problem: Problem) -> ZoneSum:
    return ZoneSum(problem.load[:, None], _own, lambda zones: _costs(problem)[:, None])


def has_costs(problem: Problem) -> bool:
    return problem.candidates is not None and not np.isnan(problem.candidates.cost).all()


SCORE = Objective(
    SITE_COST,
    site_cost,
    term=site_term,
    lacks=needs("candidates", "sites to choose from", "sites"),
    given=has_costs,
    yields_name=True,
    wording=Wording("Site cost", "Cheapest sites", "The cost of the sites that are open"),
)
