"""What the trials of a race come to: hypervolumes, tables, and each algorithm's best plan."""

from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np
import pandas as pd

from districting.arrays import Floats
from districting.benchmark.trials import Trial
from districting.build.numbering import renumbered
from districting.model.front import non_dominated
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan, score_plan

# The reference point, where 0 is the best and 1 the worst value that any trial ends with.
_REFERENCE = 1.1


class Standings:
    def __init__(self, problem: Problem, trials: Sequence[Trial]) -> None:
        self.problem, self.trials = problem, trials
        self.objectives = [goal.name for goal in problem.objectives]
        # Times a cost, this gives the objective's own value.
        self.signs = np.array([-1.0 if goal.maximise else 1.0 for goal in problem.objectives])
        self.by_algorithm: dict[str, list[Trial]] = {}
        for trial in trials:
            self.by_algorithm.setdefault(trial.algorithm, []).append(trial)
        found = np.vstack([trial.costs for trial in trials])
        self._low = found.min(axis=0, initial=np.inf)
        span = found.max(axis=0, initial=-np.inf) - self._low
        self._span = np.where(span > 0, span, 1.0)

    def _scaled(self, costs: Floats) -> Floats:
        return (costs - self._low) / self._span

    def hypervolume(self, costs: Floats) -> float:
        """The share of the reference box that these costs dominate."""
        points = self._scaled(costs.reshape(-1, len(self.signs))) / _REFERENCE
        points = points[(points < 1).all(axis=1)]
        if points.shape[1] == 1 or not len(points):
            return 1 - float(points.min(initial=1.0))
        return float(moocore.hypervolume(points, ref=np.ones(points.shape[1])))

    def front(self, algorithm: str) -> Floats:
        """The non-dominated costs over all of an algorithm's seeds."""
        costs = np.vstack([trial.costs for trial in self.by_algorithm[algorithm]])
        return costs[non_dominated(costs)]

    def best_plans(self) -> list[ScoredPlan]:
        """For each algorithm with a valid plan, the one nearest the best of every objective."""
        best = []
        for name, trials in self.by_algorithm.items():
            if plans := [plan for trial in trials for plan in trial.plans]:
                scaled = self._scaled(np.vstack([trial.costs for trial in trials]))
                plan = plans[np.linalg.norm(scaled, axis=1).argmin()]
                best.append(score_plan(self.problem, renumbered(self.problem, plan), name))
        return best

    def runs(self) -> pd.DataFrame:
        """A row per trial: its best value of each objective, and that plan's before the repair."""
        rows = []
        for trial in self.trials:
            row: dict[str, Any] = {"algorithm": trial.algorithm, "seed": trial.seed}
            row["plans"] = len(trial.plans)
            for name, sign, column in zip(self.objectives, self.signs, trial.costs.T, strict=True):
                row[name] = sign * column.min() if len(column) else np.nan
                before = trial.unrepaired[column.argmin()] if trial.unrepaired else {}
                row[f"{name} before repair"] = before.get(name, np.nan)
            row["hypervolume"] = self.hypervolume(trial.costs)
            rows.append(row | {"seconds": trial.seconds, "generations": trial.generations})
        return pd.DataFrame(rows)

    def table(self) -> pd.DataFrame:
        """A row per algorithm, best first. In a median, a seed with no valid plan is the worst."""
        rows = []
        for algorithm, runs in self.runs().groupby("algorithm", sort=False):
            row: dict[str, Any] = {"algorithm": algorithm, "seeds": len(runs)}
            row["valid"] = (runs["plans"] > 0).mean()
            for name, sign in zip(self.objectives, self.signs, strict=True):
                costs = (sign * runs[name]).fillna(np.inf).to_numpy()
                row[f"{name} best"] = sign * costs.min()
                row[f"{name} median"] = sign * np.median(costs)
                before = runs[f"{name} before repair"].dropna()
                row[f"{name} before repair"] = before.median() if len(before) else np.nan
            rows.append(row | runs[["hypervolume", "seconds"]].median().to_dict())
        table = pd.DataFrame(rows).replace([np.inf, -np.inf], np.nan)
        return table.sort_values("hypervolume", ascending=False, kind="stable", ignore_index=True)
