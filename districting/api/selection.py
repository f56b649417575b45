"""The valid plans that no other beats, thinned to as many as the user wants."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from districting.api.recommendation import recommend
from districting.arrays import Floats, Ints
from districting.build.numbering import renumbered
from districting.errors import listing
from districting.formats import exact_percent
from districting.model.front import non_dominated_within
from districting.model.overlap import within
from districting.model.preference import Preference
from districting.model.problem import Problem
from districting.model.scorer import ScoredPlan, breaches, costs, score_plan
from districting.model.solver import Outcome
from districting.model.zones import zone_count, zone_sums
from districting.naming import counted, option
from districting.notes import Note

# Each holds a few arrays the size of the graph.
_MOST_THREADS = 8
# Plans that differ in less than this share of the load are twins, as judged on so many units.
_TWINS, _SAMPLE = 0.005, 50_000
_ALL_BUT_EMPTY = 0.1


class Choice(NamedTuple):
    plans: list[ScoredPlan]
    recommended: ScoredPlan
    why: str
    notes: list[Note]


class _Candidates(NamedTuple):
    preference: Preference
    plans: list[Ints]
    costs: Floats
    counts: Ints

    def only(self, rows: Ints | list[int]) -> "_Candidates":
        plans = [self.plans[row] for row in rows]
        return _Candidates(self.preference, plans, self.costs[rows], self.counts[rows])


def best_plans(problem: Problem, outcome: Outcome, most: int, workers: int = 1) -> Choice | None:
    """Up to `most` valid plans, with a front for each number of zones. None if none is valid."""
    # A user's own function may care which zone has which number.
    opaque = problem.start is None and not all(goal.term for goal in problem.objectives)

    def if_valid(plan: Ints) -> Ints | None:
        if breaches(problem, plan):
            return None
        if problem.siting is not None:
            return plan
        numbered = renumbered(problem, plan)
        if opaque and not np.allclose(costs(problem, plan), costs(problem, numbered), 1e-9, 0):
            return plan
        # Other numbers mean another `moved`, which a requirement may bound from below.
        return plan if problem.requirements and breaches(problem, numbered) else numbered

    with ThreadPoolExecutor(min(workers, _MOST_THREADS)) as pool:
        valid = [plan for plan in pool.map(if_valid, outcome.plans) if plan is not None]
        if not valid:
            return None
        if problem.most_zones:
            greatest = max(map(zone_count, valid))
            valid = [plan for plan in valid if zone_count(plan) == greatest]
        table = np.array(list(pool.map(partial(costs, problem), valid)))
        sizes = np.array([zone_count(_labels(problem, plan)) for plan in valid])
        # Where the number of sites is left open, plans with any number are rivals.
        counts = sizes * (not (problem.siting and problem.siting.any_number))
        order = np.lexsort((sizes, *table.T[::-1], counts))
        every = _Candidates(Preference.of(problem), valid, table, counts).only(order)
        front = every.only(non_dominated_within(every.costs, every.counts))
        place, why = recommend(front.preference, front.costs, _fills(problem, front))
        best = front.plans[place]
        if problem.apart:
            kept = _alternatives(problem, every, best)
        else:
            kept = _thinned_by_count(problem, front, most, place)
        names = [f"plan_{number + 1}" for number in range(len(kept.plans))]
        plans = list(pool.map(partial(score_plan, problem), kept.plans, names))
    recommended = next(own for own, plan in zip(plans, kept.plans, strict=True) if plan is best)
    notes = [
        *_absent_counts(problem, counts, kept.counts, most),
        *_left_out(problem, front, kept, most),
        *_emptied(problem, recommended),
    ]
    if outcome.details.get("still_gaining"):
        message = "The plans were still getting better when the search ended, so a longer"
        notes.append(Note("time", f"{message} {option('time_limit')} would clearly help."))
    return Choice(plans, recommended, why, notes)


def _labels(problem: Problem, plan: Ints) -> Ints:
    return plan if problem.siting is None else problem.siting.decoded(plan)[1]


def _fills(problem: Problem, front: _Candidates) -> Floats | None:
    """Where zones have no least size."""
    if problem.siting is not None:
        return None
    if len(set(front.counts)) > 1 or (bounds := problem.bounds(front.counts[0])).lower[:, 0].all():
        return None
    loads = np.array([zone_sums(plan, problem.load) for plan in front.plans])
    return loads / bounds.target[:, 0].clip(min=1e-300)


def _alternatives(problem: Problem, every: _Candidates, best: Ints) -> _Candidates:
    assert problem.apart
    first = next(row for row, plan in enumerate(every.plans) if plan is best)
    too_near = within(
        [_labels(problem, plan) for plan in every.plans], problem.load, problem.apart.share
    )
    return every.only(
        every.preference.alternatives(every.costs, first, problem.apart.plans, too_near)
    )


def _thinned_by_count(
    problem: Problem, front: _Candidates, most: int, recommended: int
) -> _Candidates:
    """The numbers of zones take turns, the recommended plan's first, until `most` are taken."""
    counts, kept = front.counts, []
    turn = np.arange(len(counts)) - np.searchsorted(counts, counts)
    taken = counts[np.lexsort((counts != counts[recommended], turn))[:most]]
    sample = np.random.default_rng(0).permutation(len(problem))[:_SAMPLE]
    for count, share in zip(*np.unique(taken, return_counts=True), strict=True):
        rows = np.flatnonzero(counts == count)
        favourite = int(recommended - rows[0]) if count == counts[recommended] else None
        twins = within([front.plans[row][sample] for row in rows], problem.load[sample], _TWINS)
        # With two objectives, each plan is the answer to some bound on one of them.
        dropping = len(problem.objectives) > 2 and problem.apart is None and not problem.siting
        given = front.costs[rows], share, favourite, twins if dropping else None
        kept.append(rows[front.preference.thinned(*given)])
    return front.only(np.concatenate(kept))


def _left_out(problem: Problem, front: _Candidates, kept: _Candidates, most: int) -> Iterator[Note]:
    apart, lost = problem.apart, kept.costs.min(axis=0) > front.costs.min(axis=0)
    names = [goal.name for goal in compress(problem.objectives, lost) if goal.name in problem.named]
    if names:
        cause = option("apart") if apart else option("plans", most)
        yield Note("plans", f"{cause} leaves out the best plan found on {listing(names)}.")
    if apart and len(kept.plans) < apart.plans:
        yield Note(
            "plans",
            f"The search found {counted(len(kept.plans), 'plan')} that can stand "
            f"{exact_percent(apart.share)} of the load apart. Lower {option('apart')} for more.",
        )


def _emptied(problem: Problem, plan: ScoredPlan) -> Iterator[Note]:
    load, (target, lower, _) = plan.loads[:, 0], (side[:, 0] for side in plan.bounds)
    if (small := (lower <= 0) & (load < _ALL_BUT_EMPTY * target)).any():
        yield Note(
            "sizes",
            problem.words.say(
                "In {}, these zones hold under a tenth of their share of the load: {}. "
                "{} would fill them.",
                *(plan.name, listing(compress(plan.zone_names, small)), option("min_size")),
            ),
        )


def _absent_counts(problem: Problem, found: Ints, kept: Ints, most: int) -> Iterator[Note]:
    sought = problem.most_zones or (
        problem.siting and (problem.siting.fewest or problem.siting.any_number)
    )
    if not sought and len(absent := np.setdiff1d(problem.zone_counts, found)):
        yield Note("zones", f"No valid plan was found with {listing(absent)} zones.")
    if len(absent := np.setdiff1d(found, kept)):
        cause = option("apart") if problem.apart else option("plans", most)
        yield Note("zones", f"{cause} leaves out the plans with {listing(absent)} zones.")
