"""The plans of a run, as data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from districting.arrays import Ints
from districting.errors import InputError, suggestion
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan
from districting.results.record import Record
from districting.results.summary import ProblemSummary
from districting.results.zones import zone_table
from districting.scores.registry import wording
from districting.territory.core import Territory


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResultData:
    """Valid plans of which none beats another."""

    territory: Territory
    # The name of the plan to look at first, and a sentence on why. Older folders have no sentence.
    recommended: str
    why: str = ""
    objectives: tuple[str, ...]
    scored: tuple[ScoredPlan, ...]
    # Existing plans, shown beside the new ones. They need not be valid.
    references: tuple[ScoredPlan, ...]
    # The number of each zone, where these are not simply 1, 2, 3…
    zone_numbers: tuple[int, ...] | None
    marks: ProblemSummary
    record: Record

    @classmethod
    def of(
        cls,
        territory: Territory,
        problem: Problem,
        scored: Sequence[ScoredPlan],
        *,
        recommended: str,
        why: str,
        references: Sequence[ScoredPlan] = (),
        record: Record,
    ) -> Self:
        if not scored or not all(plan.valid for plan in scored):
            raise ValueError("A result holds valid plans only, and at least one.")
        if recommended not in [plan.name for plan in scored]:
            raise ValueError(f"The recommended plan {recommended!r} is not among the plans.")
        return cls(
            territory=territory,
            recommended=recommended,
            why=why,
            objectives=tuple(goal.name for goal in problem.objectives),
            scored=tuple(scored),
            references=tuple(references),
            zone_numbers=None if problem.zone_specs is None else problem.zone_specs.numbers,
            marks=ProblemSummary.of(problem),
            record=record,
        )

    @property
    def listed(self) -> tuple[str, ...]:
        """The scores that tables give: the objectives, then those required or asked for."""
        return (*self.objectives, *self.record.details.get("reported", ()))

    @property
    def scores(self) -> pd.DataFrame:
        """A row per plan, as in scores.csv: plan, zones, recommended, and each listed score."""
        table = pd.DataFrame(
            {"plan": plan.name, "zones": len(plan.zone_names)}
            | {"recommended": plan.name == self.recommended}
            | {name: plan.scores[name] for name in self.listed}
            for plan in self.scored
        )
        counts = [name for name in self.listed if wording(name, self.marks.own).form == "count"]
        counts = [name for name in counts if not (table[name] % 1).any()]
        return table.astype(dict.fromkeys(counts, int))

    @property
    def zones(self) -> pd.DataFrame:
        """A row per plan and zone, as in zones.csv: its loads, deviation and shape scores."""
        tables = [zone_table(self.territory, plan, self.numbers(plan)) for plan in self.scored]
        return pd.concat(tables, ignore_index=True)

    def plan(self, name: str | int | None = None) -> ScoredPlan:
        return self.scored[
            place_of(
                self.recommended if name is None else name, [plan.name for plan in self.scored]
            )
        ]

    def numbers(self, plan: ScoredPlan) -> Ints:
        """The number that files give each of a plan's zones."""
        if plan.facts.number is not None:
            return plan.facts.number.astype(np.int64)
        return np.array(numbers_for(plan.zone_names, self.zone_numbers), dtype=np.int64)


def numbers_for(names: Sequence[str], known: Sequence[int] | None) -> Sequence[int]:
    """`known` are the recommended plan's numbers. Another count of named zones has its own."""
    if known and len(known) == len(names):
        return known
    own = [int(name) for name in names if known and name.isdecimal()]
    return own if len(set(own)) == len(names) else range(1, len(names) + 1)


def assignments(result: ResultData) -> pd.DataFrame:
    """A row per unit, as in plans.csv: its id, then its zone in each plan."""
    zones = {plan.name: result.numbers(plan)[plan.labels] for plan in result.scored}
    frame = pd.DataFrame(zones, copy=False)
    frame.insert(0, result.territory.id_column, result.territory.ids, allow_duplicates=True)
    return frame


def place_of(name: str | int, names: Sequence[str]) -> int:
    """Where a plan stands among a run's. `3` is short for `plan_3`."""
    for spelling in (str(name), f"plan_{name}"):
        if spelling in names:
            return names.index(spelling)
    raise InputError(f"The run has no plan {name!r}. {suggestion(str(name), names)}")
