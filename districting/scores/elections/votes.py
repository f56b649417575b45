"""What the election scores share: two parties' votes, by unit and by zone."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import InputError, listing
from districting.model.problem import ROUNDING_SLACK, Objective, Problem, Tally, Wording
from districting.model.scorer import ScoredPlan
from districting.model.terms import Count, SingleTerm, Summary
from districting.model.zones import zone_count, zone_sums
from districting.naming import option
from districting.notes import Note
from districting.scores.common import combined, each_input, needs_input, table_seats
from districting.scores.tallies import total_of
from districting.spec.values import several
from districting.territory.core import Territory

_OPTION = "election"
# The least share that wins. A tie is no win, even in the last bits of fractional votes.
WINNING = 0.5 + ROUNDING_SLACK


class Election(NamedTuple):
    """The first party's votes, and both parties' together."""

    text: str
    first: Floats
    both: Floats


def by_seat(votes: Floats, seats: Floats | None) -> Floats:
    """A zone of several seats counts as so many equal zones. Zones run along the last axis."""
    return votes if seats is None else np.repeat(votes / seats, seats.astype(int), axis=-1)


def _pairs(given: Any) -> list[tuple[str, ...]]:
    pairs = []
    for item in several(given):
        names = tuple(name.strip() for name in item.split(","))
        if len(names) != 2 or len(set(names) - {""}) != 2:
            raise InputError(
                f"{option(_OPTION)} takes two parties' vote columns, as in A,B; not {item!r}.",
                field=_OPTION,
            )
        pairs.append(names)
    return list(dict.fromkeys(pairs))


def _read(territory: Territory, given: Any, notes: list[Note]) -> dict[str, Election]:
    pairs, elections = _pairs(given), {}
    times = Counter(first for first, _ in pairs)
    for first, second in pairs:
        ours, theirs = (total_of(territory, name, _OPTION) for name in (first, second))
        if not (ours + theirs).any():
            given = option(_OPTION, f"{first},{second}")
            raise InputError(f"{given} has no votes: both are 0 in every unit.", field=_OPTION)
        part = f"({first})" if "+" in first else first
        label = first if times[first] == 1 else f"{first}-{second}"
        elections[label] = Election(f"{part}/({first}+{second})", ours, ours + theirs)
    return elections


def uncontested(problem: Problem, given: Any, plan: ScoredPlan) -> Iterator[str]:
    """A sentence on each party that has no votes in a zone where the other has some."""
    for names, election in zip(
        _pairs(given), problem.inputs.get(_OPTION, {}).values(), strict=False
    ):
        first, both = (zone_sums(plan.labels, votes) for votes in (election.first, election.both))
        for party, votes in zip(names, (first, both - first), strict=True):
            if len(zones := np.flatnonzero((votes <= 1e-9 * both) & (both > 0))):
                yield (
                    f"In {plan.name}, {party} has no votes in zone{'s' * (len(zones) > 1)} "
                    f"{listing(plan.zone_names[zone] for zone in zones)}. If it did not stand "
                    "there, the election scores mislead: use a contest that both parties fought "
                    "everywhere, or estimate its votes."
                )


def shares_of(first: Floats, both: Floats) -> Floats:
    """NaN for a zone with no votes."""
    return first / np.where(both > 1e-9, both, np.nan)


def election_score(
    name: str,
    of_zones: Callable[[Floats, Floats], float],
    term: Callable[[Election], Count | Summary],
    wording: Wording,
    limits: Callable[[Problem, int, Election], tuple[float, float]],
    *,
    absolute: bool = False,
) -> Objective:
    """`of_zones` takes the two parties' votes for each seat that has any."""

    def measure(problem: Problem, plan: Ints) -> float:
        scores = []
        for election in problem.inputs[_OPTION].values():
            sums = (zone_sums(plan, votes) for votes in (election.first, election.both))
            first, both = (by_seat(each, problem.facts(zone_count(plan)).seats) for each in sums)
            voted = both > 0
            scores.append(of_zones(first[voted], (both - first)[voted]) if voted.any() else 0.0)
        return float(np.mean(scores))

    def seated(problem: Problem, election: Election) -> SingleTerm:
        plain = term(election)
        if (seats := table_seats(problem)) is None:
            return plain
        if isinstance(plain, Count):
            return plain._replace(seats=seats)
        return plain._replace(
            function=lambda first, both: plain.function(by_seat(first, seats), by_seat(both, seats))
        )

    def mean_limits(problem: Problem, zones: int) -> tuple[float, float]:
        each = [limits(problem, zones, election) for election in problem.inputs[_OPTION].values()]
        return float(np.mean([low for low, _ in each])), float(np.mean([high for _, high in each]))

    return Objective(
        name,
        measure,
        maximise=not absolute,
        absolute=absolute,
        term=lambda problem: combined(
            (seated(problem, each) for each in problem.inputs[_OPTION].values()), mean=True
        ),
        lacks=needs_input(_OPTION, "two parties' votes"),
        option=_OPTION,
        report_only=True,
        read=_read,
        tallies=lambda problem: [Tally(*each) for each in problem.inputs[_OPTION].values()],
        instances=each_input(_OPTION),
        limits=mean_limits,
        wording=wording,
    )
