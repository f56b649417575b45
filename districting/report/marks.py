"""What a map shows of a problem, beyond what its scored plans hold."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from districting.arrays import Floats, Ints, Texts
from districting.model.problem import Problem


def _no_units() -> Ints:
    return np.empty(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Marks:
    """The criteria that belong to units, and the direction of the user's own objectives."""

    # Units × loads, in the order of `ScoredPlan.load_names`.
    loads: Floats | None = None
    maximised: tuple[str, ...] = ()
    # Row numbers.
    homes: Ints = field(default_factory=_no_units)
    locked: Ints = field(default_factory=_no_units)
    # The name of each unit's keep-together area.
    areas: Texts | None = None

    @classmethod
    def of(cls, problem: Problem) -> Marks:
        homes, locked, areas = _no_units(), _no_units(), None
        if problem.roster is not None:
            homes = problem.roster.homes[problem.roster.homes >= 0]
        if problem.locks is not None:
            # A frozen zone bars every other unit, so only those left with one zone are marked.
            choices = (~problem.locks.banned).sum(axis=1)
            locked = np.setdiff1d(np.flatnonzero(choices[problem.locks.rule] == 1), homes)
        if problem.groups is not None:
            names = problem.group_names or [str(n) for n in range(problem.groups.max() + 1)]
            areas = np.array(names, dtype=object)[problem.groups]
        return cls(
            loads=np.column_stack([load.values for load in problem.loads]),
            maximised=tuple(goal.name for goal in problem.objectives if goal.maximise),
            homes=homes,
            locked=locked,
            areas=areas,
        )
