"""One plan with all that its files say of it, whether a search made it or a person did."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.display.fields import Display
from districting.display.zones import zone_title
from districting.model.problem import Bounds
from districting.model.scorer import ScoredPlan
from districting.results.columns import is_named, unit_extras
from districting.results.record import Record
from districting.results.result import ResultData
from districting.results.summary import ProblemSummary
from districting.spec import Spec
from districting.territory.core import Territory
from districting.territory.pieces import scattered_note

# What files give as the zone of a unit that has none. Plans are read back the same way.
NO_ZONE = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanExport:
    territory: Territory
    # It need not be valid.
    plan: ScoredPlan
    numbers: Ints
    # The plans to compare it with, the start first.
    references: tuple[ScoredPlan, ...]
    marks: ProblemSummary
    objectives: tuple[str, ...]
    # The request that it is judged by.
    spec: Spec
    # The sheet `plans` of a workbook.
    scores: pd.DataFrame
    # Sentences on where it comes from, and the search that found it, if one did.
    origin: tuple[str, ...]
    record: Record | None = None
    notes: tuple[str, ...] = ()
    # Options of its run that it could not be judged by.
    unchecked: tuple[str, ...] = ()
    # The plan whose colours it follows, as on its run's page.
    anchor: ScoredPlan | None = None
    # Where the streets that its borders follow are named, if not in the spec's roads.
    streets: Any = None

    @cached_property
    def display(self) -> Display:
        return Display(self.territory, self.marks, self.anchor or self.plan)

    @property
    def unit_extras(self) -> dict[str, Any]:
        return unit_extras(self.territory, self.plan, self.marks.levels)

    def zone_title(self, zone: int) -> str:
        """'Ward 7', or a name that is no mere number or letter as it is."""
        return zone_title(self.display, self.plan.zone_names[zone])

    def for_readers(self) -> PlanExport:
        """With the user's words for the plans, and this plan's notes, not the recommended one's."""
        label, anchor, notes = self.marks.words.label, self.anchor or self.plan, self.notes
        plan, *others = (replace(p, name=label(p.name)) for p in (self.plan, *self.references))
        if anchor.name != self.plan.name:
            # A run keeps its notes as sentences, and names the plan in those that are of one.
            mention = re.compile(rf"\b{re.escape(anchor.name)}\b")
            own = scattered_note(self.territory, plan.labels, plan.zone_names, self.plan.name)
            notes = (
                *(each for each in notes if not mention.search(each)),
                *(n.message for n in own),
            )
        return replace(self, plan=plan, references=tuple(others), anchor=anchor, notes=notes)

    @classmethod
    def of(cls, result: ResultData, plan: ScoredPlan) -> PlanExport:
        origin = [f"It is the only plan that the search kept, as {plan.name}."]
        if len(result.scored) > 1:
            origin = [
                f"It is one of {len(result.scored):,} valid plans that the search kept, of which "
                "none beats another on every objective."
            ]
            if plan.name != result.recommended:
                origin.append(f"The search recommended another, {result.recommended}.")
            elif result.why:
                origin.append(f"Why the search recommended it: {result.why}")
        marks = result.marks.for_plan(plan)
        fits = marks.fits(len(plan.zone_names))
        return cls(
            territory=result.territory,
            plan=plan,
            numbers=result.numbers(plan),
            references=result.references,
            marks=marks if fits else replace(marks, start=None),
            objectives=result.objectives,
            spec=result.record.spec,
            scores=result.scores,
            origin=tuple(origin),
            record=result.record,
            notes=result.record.warnings,
            anchor=result.plan(),
        )

    def in_rows(self) -> tuple[ScoredPlan, Ints]:
        """The plan and its numbers for a table, where unassigned units make up a last zone."""
        plan, loose = self.plan, self.plan.labels < 0
        if not loose.any():
            return plan, self.numbers
        assert self.marks.loads is not None

        def blank(values: Floats) -> Floats:
            return np.concatenate([values, np.full_like(values[:1], np.nan, dtype=float)])

        name = "" if is_named(plan, self.numbers) else str(NO_ZONE)
        whole = replace(
            plan,
            labels=np.where(loose, len(plan.zone_names), plan.labels),
            zone_names=(*plan.zone_names, name),
            loads=np.vstack([plan.loads, self.marks.loads[loose].sum(axis=0)]),
            bounds=Bounds(*map(blank, plan.bounds)),
            pieces=np.append(plan.pieces, 0),
        )
        if tallies := plan.tallies:
            padded: dict[str, Any] = {"tallies": {text: blank(v) for text, v in tallies.items()}}
            whole = replace(whole, **padded)
        return whole, np.append(self.numbers, NO_ZONE)
