"""Requirements that counting shows no plan can meet, and the nearest that it does not."""

import math

import numpy as np

from districting.display.phrases import rounded_up
from districting.errors import NoValidPlanError
from districting.model.problem import Band, Problem, Requirement
from districting.model.scorer import written
from districting.naming import option


def check_requirements(problem: Problem) -> None:
    for band in problem.shares:
        _check_band(band)
    for required in problem.requirements:
        _check_score(problem, required)


def _check_band(band: Band) -> None:
    assert band.figure.whole is not None
    overall = band.figure.part.sum() / band.figure.whole.sum()
    if not band.low - 1e-9 <= overall <= band.high + 1e-9:
        low = min(100 * band.low, math.floor(1000 * overall) / 10)
        high = max(100 * band.high, math.ceil(1000 * overall) / 10)
        span = f"{band.figure.text}:{low:g}%-{high:g}%"
        raise NoValidPlanError(
            f"No plan has {band.figure.text} from {100 * band.low:g}% to {100 * band.high:g}% in "
            f"every zone, since the whole territory's is {overall:.2%}. What could work: "
            f"{option('share', span)}, or wider.",
            field="share",
        )


def _check_score(problem: Problem, required: Requirement) -> None:
    goal = required.goal
    if required.least > required.most:
        raise NoValidPlanError(
            f"{option('require')} asks for {goal.name} of at least {written(goal, required.least)} "
            f"and at most {written(goal, required.most)}. Drop one of them."
        )
    if goal.custom or problem.siting is not None:
        return
    each = [goal.limits(problem, k) if goal.limits else (0, np.inf) for k in problem.zone_counts]
    least, most = min(low for low, _ in each), max(high for _, high in each)
    whole = goal.wording is not None and goal.wording.form == "count"
    if required.most < least and required.excess(least):
        asked, side, sign = required.most, "least", "<="
        nearest = least if whole else rounded_up(least)
    elif required.least > most and required.excess(most):
        asked, side, sign = required.least, "most", ">="
        nearest = most if whole else -rounded_up(-most)
    else:
        return
    offer = written(goal, nearest)
    raise NoValidPlanError(
        f"No plan has {goal.name}{sign}{written(goal, asked)}: by counting, with these units and "
        f"sizes it is at {side} {offer}. What could work: "
        f"{option('require', f'{goal.name}{sign}{offer}')}."
    )
