"""What sets a plan apart from the others, for the terminal and the page alike."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from districting.display.fields import Display
from districting.errors import listing
from districting.model.scorer import ScoredPlan
from districting.results.result import ResultData
from districting.scores import registry

# Tables of plans give these beside the objectives, where the plans have them.
ALWAYS_LISTED = ("overall-deviation", "range", "ratio")


def listed(display: Display, asked: Sequence[str]) -> list[str]:
    """The columns of a table of plans. Zones with no ideal are not compared by size."""
    always = ALWAYS_LISTED if display.has_ideal else ()
    return list(dict.fromkeys([*asked, *(key for key in always if key in display.anchor.scores)]))


def bests(
    display: Display, plans: Sequence[ScoredPlan], objectives: Sequence[str], *, ties: bool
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
        among = f" of {display.words.counted(count)}" if len(by_count) > 1 else ""
        for name in objectives:
            costs = np.array([plan.scores.get(name, np.nan) for plan in rivals], dtype=float)
            if goal := registry.known(name, display.summary.own):
                costs = goal.cost(costs)
            elif name in display.summary.maximised:
                costs = -costs
            if len(np.unique(costs)) > 1:
                for row in np.flatnonzero(costs == np.nanmin(costs))[: None if ties else 1]:
                    found.setdefault(rivals[row], []).append(display.score(name).best + among)
    return found


def proven_bounds(result: ResultData) -> dict[str, float]:
    """The best that each score can be, where the search proved it.

    One that holds for plans with 4 zones alone is under a key such as `travel@4`.
    """
    details, scores = result.record.details, result.plan().scores
    bounds = {name: own for name, own in (details.get("bounds") or {}).items() if name in scores}
    for zones, each in details.get("bounds_by_zones", {}).items():
        bounds |= {f"{name}@{zones}": own for name, own in each.items()}
    return bounds


def _is_maximised(name: str) -> bool:
    return bool((goal := registry.known(name)) and goal.maximise)


def optimal_in(plan: ScoredPlan, bounds: Mapping[str, float]) -> list[str]:
    own = {
        name: bounds.get(name, bounds.get(f"{name}@{len(plan.zone_names)}")) for name in plan.scores
    }
    return [
        f"Optimal in {name}"
        for name, bound in own.items()
        if plan.valid and bound is not None
        if (plan.scores[name] >= bound if _is_maximised(name) else plan.scores[name] <= bound)
    ]


def uncontested(display: Display, plan: ScoredPlan) -> Iterator[str]:
    for party, text in display.summary.elections.items():
        name = display.words.label(party)
        for share, loser in ((1, f"The opponent of {name}"), (0, name)):
            if len(zones := np.flatnonzero(plan.tallies[text] == share)):
                where = display.say("zones" if len(zones) > 1 else "zone")
                yield (
                    f"{loser} has no votes in {where} {listing(plan.zone_names[n] for n in zones)} "
                    f"of {plan.name}, as in an uncontested race. That skews the election scores. "
                    "Use a race that both parties fought everywhere, or estimate the missing votes."
                )


def remarks(result: ResultData) -> Iterator[str]:
    """What is said beside the plans."""
    display = Display.of(result)
    counts = {len(plan.zone_names) for plan in result.scored}
    any_number = result.marks.candidates is not None and result.record.spec.zones is None
    if len(counts) > 1 and not any_number:
        yield display.say("Each plan is compared only with those that have as many zones.")
    if least := result.record.details.get("fewest_zones"):
        gap = (
            "so that is optimal"
            if least == min(counts)
            else f"and the fewest found is {min(counts):,}"
        )
        yield f"No plan has fewer than {display.words.counted(least)} under these criteria, {gap}."
    for name, bound in proven_bounds(result).items():
        if bound > 0 and name in result.plan().scores:
            field, rising = display.score(name), _is_maximised(name)
            claim = f"{name} {'above' if rising else 'below'} {field.text(bound)}"
            if field.format.form == "count":
                claim = f"fewer than {field.text(bound)} {name}"
            best = (max if rising else min)(plan.scores[name] for plan in result.scored)
            gap = f"so those that have no {'less' if rising else 'more'} are optimal in that"
            if best < bound if rising else best > bound:
                gap = f"and the best found has {field.format.beside([bound]).text(best)}"
            yield f"No plan has {claim} under these criteria, {gap}."
    yield from uncontested(display, result.plan())
    if result.why:
        yield f"Why {result.recommended}: {result.why}"
