"""Existing plans, to be shown beside new ones."""

import re

import numpy as np

from districting.build import Evaluator
from districting.build.plans.reading import read_plan, read_plans
from districting.errors import concerning
from districting.model.scorer import ScoredPlan
from districting.notes import Note
from districting.spec import Spec
from districting.territory.core import Territory


def references_of(
    territory: Territory, spec: Spec, notes: list[Note], taken: str = r"plan_\d+"
) -> list[ScoredPlan]:
    """Those to compare with, and the start. `taken` matches the names of the new plans."""
    with concerning("compare_with"):
        existing = read_plans(territory, spec.compare_with, spec.balance)
    notes += [Note("compare-with", message) for plan in existing for message in plan.notes]
    if spec.start is not None:
        start = read_plan(territory, spec.start, spec.balance)
        if not any(np.array_equal(start.labels, plan.labels) for plan in existing):
            existing.insert(0, start)
    if not existing:
        return []
    evaluator, names = Evaluator(territory, spec), [plan.name for plan in existing]
    for place, name in enumerate(names):
        if re.fullmatch(taken, name) or name in names[:place]:
            names[place] = f"earlier {name}"
    said = len(evaluator.notes)
    scored = [
        evaluator.score(name, plan.labels, plan.zone_names)
        for name, plan in zip(names, existing, strict=True)
    ]
    notes += [Note("compare-with", message) for message in evaluator.notes[said:]]
    return scored
