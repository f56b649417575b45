"""The plan to recommend, and the reason in a sentence."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.preference import Preference
from districting.model.problem import Objective
from districting.scores import NAMES

# A zone is emptied if it holds less than this share of what it could.
EMPTIED = 0.5


def recommend(
    preference: Preference, costs: Floats, fills: Floats | None = None
) -> tuple[int, str]:
    """A row of `costs`, and why. `fills` are plans × zones: loads as shares of the ideal."""
    goals = preference.goals
    full = None if fills is None else _not_emptied(preference, costs, fills)
    row = preference.favourite(costs, full)
    if len(goals) == 1:
        return row, f"It is the best found on {goals[0].name}."
    if len(costs) == 1:
        return row, "It is the best found on every objective."
    leading = next(iter(preference.stages), [])
    standing = " and ".join(_standing(goals[n], costs[:, n], row) for n in leading)
    if not leading:
        why = "It is the knee of the front, where gaining on one objective costs most."
    elif preference.is_as_today(costs, row):
        why = f"It is {standing}, and about as good as the start on all else, or better."
    elif len(leading) == len(goals):
        why = f"It is {standing}, and no plan comes much nearer on all of them."
    else:
        why = f"It is {standing}, and the best trade-off among the plans about as good."
    if full is not None and preference.favourite(costs) not in full:
        why += " Plans that all but empty a zone for a shorter border were passed over."
    return row, why


def _not_emptied(preference: Preference, costs: Floats, fills: Floats) -> Ints:
    """A zone may be as small as it is in the best plan on anything but borders and balance."""
    goals, fills = preference.goals, np.sort(fills, axis=1)
    purposes = [n for n, goal in enumerate(goals) if NAMES.get(goal.name) != "shape"]
    purposes = [n for n in purposes if not goals[n].is_balance]
    models = costs[:, purposes].argmin(axis=0) if purposes else [fills[:, 0].argmax()]
    return np.flatnonzero((fills >= EMPTIED * fills[models].min(axis=0).clip(max=1)).all(axis=1))


def _standing(goal: Objective, costs: Floats, row: int) -> str:
    best, gap = abs(costs.min()), costs[row] - costs.min()
    if gap == 0:
        return f"the best found on {goal.name}"
    if goal.format.form == "share":
        return f"{100 * gap:.2g} points from the best on {goal.name}"
    if gap > best / 2:
        return f"{gap:,.6g} from the best on {goal.name}"
    return f"within {np.ceil(100 * gap / best):.0f}% of the best on {goal.name}"
