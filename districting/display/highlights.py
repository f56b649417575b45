"""What sets a plan apart from the others, for the terminal and the page alike."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from districting.model.problem import Locks, Wording
from districting.model.scorer import ScoredPlan, components
from districting.results.result import ResultData
from districting.scores import registry as table

OVERALL = "overall-deviation"
_OVERALL_WORDING = Wording(
    "Overall deviation",
    "Most even overall",
    "Largest gap between a zone's load and the mean of the whole territory's zones",
    "share",
)


def wording(name: str, own: Collection[str] = ()) -> Wording:
    """`own` are the user's scores, as in `ProblemSummary`."""
    if name in own:
        return Wording(name, f"Best {name}", name)
    return _OVERALL_WORDING if name == OVERALL else table.wording(name)


def _is_regional(locks: Locks | None) -> bool:
    """Whether some border is closed to every zone."""
    if locks is None:
        return False
    allowed = ~locks.banned[np.unique(locks.rule)]
    rules, zones = allowed.shape
    region = components(rules + zones, np.argwhere(allowed) + np.array([0, rules]))
    return len(np.unique(region[:rules])) > 1


def with_overall(plans: Sequence[ScoredPlan], locks: Locks | None) -> list[ScoredPlan]:
    """Where regions have ideals of their own, `deviation` hides how they differ. Add that."""
    if not any(np.ptp(plan.bounds.target[:, 0]) for plan in plans) or not _is_regional(locks):
        return list(plans)

    def overall(plan: ScoredPlan) -> float:
        mean = plan.bounds.target[:, 0].mean()
        return float(np.abs(plan.loads[:, 0] - mean).max() / (mean or 1.0))

    return [replace(plan, scores=plan.scores | {OVERALL: overall(plan)}) for plan in plans]


def bests(
    plans: Sequence[ScoredPlan],
    objectives: Sequence[str],
    maximised: Sequence[str],
    *,
    ties: bool,
    own: Collection[str] = (),
) -> dict[ScoredPlan, list[str]]:
    """The valid plan that is best at each objective, among those with as many zones.

    A tie is shared if `ties`, and else goes to the first.
    """
    by_count: dict[int, list[ScoredPlan]] = {}
    for plan in plans:
        if plan.valid:
            by_count.setdefault(len(plan.zone_names), []).append(plan)
    found: dict[ScoredPlan, list[str]] = {}
    for count, rivals in by_count.items():
        among = f" of {count:,} zones" if len(by_count) > 1 else ""
        for name in objectives:
            scores = np.array([plan.scores.get(name, np.nan) for plan in rivals], dtype=float)
            scores = np.abs(scores) if table.is_absolute(name) and name not in own else scores
            if len(np.unique(scores)) > 1:
                best = np.nanmax(scores) if name in maximised else np.nanmin(scores)
                for row in np.flatnonzero(scores == best)[: None if ties else 1]:
                    found.setdefault(rivals[row], []).append(wording(name, own).best + among)
    return found


def proven_bounds(result: ResultData) -> dict[str, float]:
    """The least that each score can be, where the search proved it."""
    bounds = result.record.details.get("bounds") or {}
    return {name: bound for name, bound in bounds.items() if name in result.plan().scores}


def optimal_in(plan: ScoredPlan, bounds: Mapping[str, float]) -> list[str]:
    return [
        f"Optimal in {name}"
        for name, bound in bounds.items()
        if plan.valid and plan.scores.get(name, np.inf) <= bound
    ]


def remarks(result: ResultData) -> Iterator[str]:
    """What is said beside the plans."""
    if len({len(plan.zone_names) for plan in result.scored}) > 1:
        yield "Each plan is compared only with those that have as many zones."
    for name, bound in proven_bounds(result).items():
        if bound > 0:
            counted = wording(name.partition(":")[0]).form == "count"
            claim = f"fewer than {bound:,.0f} {name}" if counted else f"{name} below {bound:,.6g}"
            best = min(plan.scores[name] for plan in result.scored)
            gap = "so those that have no more are optimal in that"
            if best > bound:
                gap = f"and the best found has {best:,.6g}"
            yield f"No plan has {claim} under these criteria, {gap}."
    if result.why:
        yield f"Why {result.recommended}: {result.why}"
