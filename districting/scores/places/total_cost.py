"""`total-cost`: `site-cost`, and `travel` at its price."""

from dataclasses import replace

from districting.arrays import Ints
from districting.model.problem import Problem, Wording
from districting.model.sites import PRICE, TOTAL_COST
from districting.model.terms import Several
from districting.scores.places import site_cost
from districting.scores.places.travel import travel, travel_term


def _price(problem: Problem) -> float:
    return float(problem.inputs.get(PRICE, 1.0))


def total_cost(problem: Problem, plan: Ints) -> float:
    return site_cost.site_cost(problem, plan) + _price(problem) * travel(problem, plan)


def _term(problem: Problem) -> Several:
    priced = travel_term(problem)._replace(scale=_price(problem))
    return Several((priced, site_cost.site_term(problem)))


SCORE = replace(
    site_cost.SCORE,
    name=TOTAL_COST,
    measure=total_cost,
    term=_term,
    given=lambda problem: PRICE in problem.inputs,
    wording=Wording("Total cost", "Least total cost", "The cost of the open sites and of travel"),
)
