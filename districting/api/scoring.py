"""Existing plans, judged by the criteria of a run."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, Unpack

import pandas as pd

from districting.api.result import Result, load
from districting.api.runs.criteria import Rules, rules_for
from districting.api.runs.earlier import Run, run_folder, runs_among
from districting.build.plans.reading import read_plans
from districting.build.plans.zones import Assignment
from districting.display.scorecard import Card, scorecard, totals
from districting.errors import InputError
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan
from districting.results.ensemble import EnsembleData, names_a_draw
from districting.results.store import ensemble_files
from districting.scores.elections.votes import uncontested
from districting.spec.core import refuse_unknown
from districting.spec.keywords import CriteriaKeywords, File, Plan, spelt_out
from districting.territory.core import Territory
from districting.territory.pieces import scattered_note


@dataclass(frozen=True, eq=False)
class Source:
    """The units that plans are of, and the run that holds them, if they come from one."""

    territory: Territory
    result: Result | None = None
    run: Run | None = None
    # In the place of `result`.
    ensemble: EnsembleData | None = None

    @classmethod
    def of(cls, units: Territory | Result | EnsembleData | File) -> "Source":
        if isinstance(units, Territory):
            return cls(units)
        if isinstance(units, Result):
            return cls(units.territory, units, Run.of(units))
        if isinstance(units, EnsembleData):
            return cls._of_ensemble(units, "the ensemble")
        if (place := run_folder(units)) is None:
            given = (
                f"{units}" if isinstance(units, str | os.PathLike) else f"a {type(units).__name__}"
            )
            raise InputError(
                f"Expected a Territory, a Result or a run folder, not {given}. "
                "Make a Territory with districting.read(...)."
            )
        if ensemble_files.is_ensemble(place):
            drawn = EnsembleData(**ensemble_files.read(place))
            return cls._of_ensemble(drawn, f"the ensemble {place}")
        result = load(place)
        return cls(result.territory, result, Run.of(result, place))

    @classmethod
    def _of_ensemble(cls, drawn: EnsembleData, name: str) -> "Source":
        return cls(drawn.territory, None, replace(Run.of(drawn.base), name=name), drawn)

    def is_draw(self, given: Any) -> bool:
        """Whether it names one of the ensemble's draws, as `draw_3` or `3` does."""
        if self.ensemble is None or not isinstance(given, str | Integral):
            return False
        other = given in self.territory.table or os.path.exists(str(given))
        return bool(names_a_draw(given)) and not other

    def own_plan(self, given: Any) -> ScoredPlan | None:
        """The run's plan that `plan_3` or `3` names."""
        if self.result is None or not isinstance(given, str | int):
            return None
        named = any(plan.name in (given, f"plan_{given}") for plan in self.result.scored)
        other = given in self.territory.table or os.path.exists(str(given))
        meant = named or (re.fullmatch(r"(plan_)?\d+", str(given)) and not other)
        return self.result.plan(given) if meant else None

    def readable(self, given: Any) -> Any:
        if self.ensemble is not None and self.is_draw(given):
            drawn = self.ensemble.unscored(given)
            numbers = tuple(self.ensemble.base.numbers(drawn).tolist())
            return Assignment(drawn.name, drawn.labels, drawn.zone_names, numbers)
        if (plan := self.own_plan(given)) is None:
            return given
        assert self.result is not None
        return replace(self.result, scored=(plan,), recommended=plan.name)

    def runs(self, plans: Iterable[Any]) -> list[Run]:
        """Its own run, or else those that the plans come from."""
        return [self.run] if self.run else runs_among(plans, self.territory.table.columns)


@dataclass(frozen=True, eq=False)
class Verdict:
    territory: Territory
    rules: Rules
    plans: list[ScoredPlan]
    notes: list[str]

    @property
    def problem(self) -> Problem:
        return self.rules.evaluator.problem

    @cached_property
    def cards(self) -> list[Card]:
        return [scorecard(self.territory, self.problem, plan) for plan in self.plans]

    @property
    def table(self) -> pd.DataFrame:
        rows = [totals(card) | {"breaches": "; ".join(card["breaches"])} for card in self.cards]
        return pd.DataFrame(rows)


def judged(territory: Territory, rules: Rules, given: Sequence[Assignment]) -> Verdict:
    plans = [rules.evaluator.score(plan.name, plan.labels, plan.zone_names) for plan in given]
    notes = [*rules.notes, *rules.evaluator.notes, *(note for plan in given for note in plan.notes)]
    for plan in plans:
        scattered = scattered_note(territory, plan.labels, plan.zone_names, plan.name)
        notes += [note.message for note in scattered]
        notes += uncontested(rules.evaluator.problem, rules.spec.election, plan)
    return Verdict(territory, rules, plans, list(dict.fromkeys(notes)))


def verdict(source: Source, plans: Sequence[Any], stated: Mapping[str, Any]) -> Verdict:
    """With no plan named, those of the source's run are judged."""
    if source.ensemble is not None and not plans:
        raise InputError(
            f"Say which of the ensemble's {len(source.ensemble):,} draws to score, such as draw_1. "
            "Its scores.csv has the scores of all.",
            field="plan",
        )
    rules = rules_for(source.territory, source.runs(plans), stated)
    wanted = [source.readable(given) for given in plans] or [source.result] * bool(source.result)
    return judged(source.territory, rules, read_plans(source.territory, wanted, rules.spec.balance))


@spelt_out
def score(
    territory: Territory | Result | EnsembleData | File,
    *plans: Plan | int,
    **criteria: Unpack[CriteriaKeywords],
) -> pd.DataFrame:
    """A row for each existing plan: whether it is valid, and every score that the input allows.

    A plan is a column's name, an assignment file, a run folder, a Result, zones by unit id, or a
    zone for each row. The criteria are those of `partition`, and none is required.

    A run folder or a Result may stand for the territory. There or as a plan, it brings its own
    criteria, under those that are stated. So does an ensemble, whose draws go by name or number.
    """
    refuse_unknown(criteria, CriteriaKeywords.__annotations__)
    found = verdict(Source.of(territory), plans, criteria)
    for note in found.notes:
        warnings.warn(note, stacklevel=2)
    return found.table
