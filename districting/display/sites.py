"""Closed sites and units out of reach, in words."""

from collections.abc import Iterator, Sequence

from districting.display.fields import Display
from districting.errors import listing
from districting.formats import exact
from districting.model.scorer import ScoredPlan
from districting.naming import counted
from districting.results.sites import Closure, closures, out_of_reach, reach_of_plan

_MOST_TOLD = 8


def destinations(display: Display, plan: ScoredPlan, closure: Closure) -> str:
    load = display.load()
    pairs = zip(closure.zones, closure.loads, strict=True)
    return listing((f"{load.text(held)} to {plan.zone_names[zone]}" for zone, held in pairs), 6)


def whose(display: Display, references: Sequence[ScoredPlan]) -> str:
    """Which load a closed site is taken to have had."""
    label = display.load().label
    return (
        f"its {label} in the plan {references[0].name}"
        if references
        else f"the {label} nearest to it"
    )


def reach_sentence(display: Display, plan: ScoredPlan) -> str:
    summary = display.summary
    if (reach := reach_of_plan(summary, plan)) is None or summary.loads is None:
        return ""
    limit, load = f"{exact(reach)} {plan.travel_unit}", display.load()
    if not len(far := out_of_reach(summary, plan)):
        return f"Every unit is within {limit} of its home."
    held = load.text(summary.loads[far, 0].sum())
    return f"Over {limit} from home: {counted(len(far), 'unit')}, with {held} of {load.label}."


def site_lines(
    display: Display, plan: ScoredPlan, references: Sequence[ScoredPlan] = ()
) -> Iterator[str]:
    candidates = display.summary.candidates
    if closed := closures(display.territory, display.summary, plan, references):
        assert candidates is not None
        yield f"Closed: {listing((candidates.names[each.site] for each in closed), 20)}."
        for each in closed if len(closed) <= _MOST_TOLD else ():
            if len(each.zones):
                where = destinations(display, plan, each)
                yield f"  {candidates.names[each.site]}, {whose(display, references)}: {where}."
    if len(far := out_of_reach(display.summary, plan)):
        names = listing(display.territory.unit_names[far], 5)
        yield f"{reach_sentence(display, plan)} Farthest: {names}."
