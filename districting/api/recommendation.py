"""Which plan to recommend, and why.

Every plan is valid, so the user has already called its balance enough. First come the criteria
that they named, then the first other objective; among the plans near the best on those, the knee.
"""

from collections.abc import Sequence

import numpy as np

from districting.arrays import Floats
from districting.model.front import knee
from districting.model.problem import Objective
from districting.scores.registry import wording

_NEAR = 0.1
# A share this small, as of people moved, is near enough to none.
_SMALL_SHARE = 0.05
# What balance beyond the tolerance counts for at the knee, beside any other objective.
_BALANCE_WEIGHT = 0.5


def recommend(goals: Sequence[Objective], costs: Floats, named: Sequence[str]) -> tuple[int, str]:
    """A row of `costs`, and a sentence."""
    if len(goals) == 1:
        return int(costs.argmin()), f"It is the best found on {goals[0].name}."
    if len(costs) == 1:
        return 0, "It is the best found on every objective."
    # Whoever puts balance first does want more of it.
    minor = [goal.is_balance and not goals[0].is_balance for goal in goals]
    first = [column for column, goal in enumerate(goals) if goal.name in named]
    second = [column for column in range(len(goals)) if column not in first and not minor[column]]
    stages = [first] if goals[0].is_balance else [first, second[:1]]
    rows = np.arange(len(costs))
    for columns in filter(None, stages):
        regret = np.max([_regret(goals[n], costs[rows, n]) for n in columns], axis=0)
        rows = rows[regret <= max(_NEAR, regret.min()) + 1e-12]
    row = knee(costs, np.where(minor, _BALANCE_WEIGHT, 1.0), rows)
    leading = next(filter(None, stages), [])
    if not leading:
        return row, "It is the knee of the front, where gaining on one objective costs most."
    standing = " and ".join(_standing(goals[n], costs[:, n], row) for n in leading)
    if len(leading) == len(goals):
        return row, f"It is {standing}, and no plan comes much nearer on all of them."
    return row, f"It is {standing}, and the best trade-off among the plans about as good."


def _regret(goal: Objective, costs: Floats) -> Floats:
    """How much worse than the best each is, as a share of that."""
    least = _SMALL_SHARE if wording(goal.name).form == "share" else 1e-3 * np.ptp(costs)
    return (costs - costs.min()) / (max(abs(costs.min()), least) or 1.0)


def _standing(goal: Objective, costs: Floats, row: int) -> str:
    best, gap = abs(costs.min()), costs[row] - costs.min()
    if gap == 0:
        return f"the best found on {goal.name}"
    if wording(goal.name).form == "share":
        return f"{100 * gap:.2g} points from the best on {goal.name}"
    if gap > best / 2:
        return f"{gap:,.6g} from the best on {goal.name}"
    return f"within {np.ceil(100 * gap / best):.0f}% of the best on {goal.name}"
