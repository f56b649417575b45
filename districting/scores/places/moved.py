"""`moved`: the share of the load whose zone changes."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.model.problem import Objective, Problem, Wording
from districting.model.terms import UnitSum
from districting.model.zones import zone_sums
from districting.scores.common import needs


def _placed_load(problem: Problem) -> Floats:
    """A unit that the start leaves blank has no zone to be moved from."""
    return np.where(problem.inputs.get("start", False), 0.0, problem.load)


def moved(problem: Problem, plan: Ints) -> float:
    assert problem.start is not None
    return float(
        _placed_load(problem)[plan != problem.start].sum() / (problem.loads[0].total or 1.0)
    )


def _load_away(values: Floats, zone: Floats, start: int) -> float:
    return values[0] if start != zone[0] else 0.0


def _term(problem: Problem) -> UnitSum:
    return UnitSum(
        _placed_load(problem)[:, None],
        _load_away,
        lambda zones: np.arange(float(zones))[:, None],
        labels=problem.start,
        scale=1 / (problem.loads[0].total or 1.0),
    )


def _limits(problem: Problem, zones: int) -> tuple[float, float]:
    """Closed zones lose all; and what overfull zones shed may be what others lack."""
    problem, total = problem.at(zones), problem.loads[0].total or 1.0
    assert problem.start is not None
    load, bounds = _placed_load(problem), problem.bounds(zones)
    held = zone_sums(problem.start, load, zones)
    shed = load[problem.start < 0].sum() + (held - bounds.upper[:, 0]).clip(min=0).sum()
    lacking = (bounds.lower[:, 0] - held).clip(min=0).sum() - (total - load.sum())
    return max(shed, lacking) / total * (1 - 1e-6), 1.0


SCORE = Objective(
    "moved",
    moved,
    term=_term,
    lacks=needs("start", "a plan to start from", "start"),
    option="start",
    limits=_limits,
    wording=Wording(
        "Moved", "Least change", "Share of the load that changes zone from the start", "share"
    ),
)
