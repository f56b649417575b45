"""Sizes that no plan can meet, found by counting: the reason, and what would work instead.

Each test is a necessary condition, so a request that has a valid plan is never refused.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from districting.arrays import Floats, Ints
from districting.build.parts import Parts
from districting.display.phrases import counted, figure, percent, rounded_up, unit_names
from districting.errors import NoValidPlanError, listing
from districting.model.problem import ROUNDING_SLACK, Load, Problem
from districting.model.zones import zone_sums
from districting.naming import option
from districting.notes import Note
from districting.spec.sizes import MOST_ZONES
from districting.territory.core import Territory

_BISECTIONS = 50


class _Lumps:
    """What cannot be divided (units, or areas that are never split), heaviest first."""

    def __init__(self, territory: Territory, problem: Problem, load: Load, rows: Ints) -> None:
        self.load = load
        self._territory, self._problem = territory, problem
        self._noun, values = "unit", load.values[rows]
        if problem.never_split and problem.groups is not None:
            _, first, lump = np.unique(problem.groups[rows], return_index=True, return_inverse=True)
            self._noun, values, rows = "whole area", zone_sums(lump, values), rows[first]
        order = np.argsort(-values, kind="stable")
        self._rows, self._values = rows[order], values[order]
        self._ascending = self._values[::-1].copy()
        self._sums = np.concatenate([[0.0], np.cumsum(self._values)])

    def __len__(self) -> int:
        return len(self._values)

    def _named(self, count: int) -> str:
        groups, names = self._problem.groups, self._problem.group_names
        if self._noun == "unit" or groups is None:
            return unit_names(self._territory, self._rows[:count])
        return listing(names[groups[row]] or self._problem.ids[row] for row in self._rows[:count])

    def obstacle(self, zones: int, lower: Floats, upper: Floats) -> Callable[[], str] | None:
        """Why these lumps cannot fill the zones. Bounds are per zone, or one for all."""
        name, total, count = self.load.name, self._sums[-1], counted(zones, "zone")
        if zones > len(self):
            return lambda: f"There are only {counted(len(self), self._noun)} for {count}"
        slack = 2 * ROUNDING_SLACK * self.load.total / zones
        if self.load.whole:
            lower, upper = np.ceil(lower - slack), np.floor(upper + slack)
        if (lower > upper + slack).any():
            zone = (lower - upper).argmax()
            return lambda: (
                f"A zone would need at least {figure(lower[zone])} of {name} and at most "
                f"{figure(upper[zone])}"
            )
        least, most = lower.min() - slack, upper.max() + slack
        if total > (upper.mean() + slack) * zones:
            room = figure(upper.mean() * zones)
            return lambda: f"{name} adds up to {figure(total)}, and {count} can hold only {room}"
        if total < (lower.mean() - slack) * zones:
            need = figure(lower.mean() * zones)
            return lambda: f"{name} adds up to {figure(total)}, and filling {count} takes {need}"
        if self._values[0] > most:
            return lambda: (
                f"The {self._noun} {self._named(1)} alone has {figure(self._values[0])} of {name}, "
                f"and a zone may hold at most {figure(upper.max())}"
            )
        # Of the m × zones + 1 heaviest, some zone holds m + 1.
        last = np.arange(zones, len(self), zones)
        crowd = self._sums[last + 1] - self._sums[last - last // zones]
        if (crowd > most).any():
            step = int((crowd > most).argmax())
            return lambda: (
                f"Some zone must hold {step + 2} of the {last[step] + 1:,} heaviest {self._noun}s, "
                f"so at least {figure(crowd[step])} of {name}, but may hold only "
                f"{figure(upper.max())}"
            )
        heavy = len(self) - int(np.searchsorted(self._ascending, least))
        left = total - self._sums[heavy]
        if heavy < zones and left < (zones - heavy) * least:
            return lambda: (
                f"With the {self._noun}s {self._named(heavy)} each filling a zone, {figure(left)} "
                f"of {name} is left for {counted(zones - heavy, 'zone')} of at least "
                f"{figure(lower.min())}"
            )
        return None

    def evenly(self, zones: int) -> Callable[[], str] | None:
        return self.obstacle(zones, *self.load.limits(np.array([self.load.total / zones])))


def possible_counts(territory: Territory, problem: Problem, notes: list[Note]) -> tuple[int, ...]:
    """Those of the problem's numbers of equal zones that might work; refuses if there are none."""
    rows = np.arange(len(problem))
    lumps = [_Lumps(territory, problem, load, rows) for load in problem.loads]

    def fits(zones: int) -> bool:
        return not any(each.evenly(zones) for each in lumps)

    asked = problem.zone_counts
    if counts := tuple(filter(fits, asked)):
        if len(counts) < len(asked) and not problem.most_zones:
            dropped = listing(sorted(set(asked) - set(counts)))
            notes.append(Note("zones", f"No valid plan can have {dropped} zones; trying the rest."))
        return counts
    zones = asked[0]
    column, reason = next((n, why) for n, each in enumerate(lumps) if (why := each.evenly(zones)))
    fewer = next(filter(fits, range(zones - 1, 0, -1)), None)
    more = next(filter(fits, range(asked[-1] + 1, min(len(lumps[0]), MOST_ZONES) + 1)), None)
    remedies = [option("zones", count) for count in (fewer, more) if count]
    target = np.array([problem.loads[column].total / zones])
    remedies += _looser_limits(lumps[column], column, zones, target)
    remedies.append(f"dropping {option('never_split')}" if problem.never_split else "smaller units")
    load = problem.loads[column]
    span = f"{zones:,} to {asked[-1]:,} zones" if len(asked) > 1 else counted(zones, "zone")
    raise NoValidPlanError(
        f"No plan has {span} with {_limits(load)}. {reason()}. {_offer(remedies)}"
    )


def check_zone_specs(
    territory: Territory, problem: Problem, parts: Parts, part_of_zone: Ints, *, from_table: bool
) -> None:
    """Refuse if the whole, or one part with its own zones, cannot meet the zones' bounds."""
    assert problem.zone_specs is not None
    target, lower, upper = problem.zone_specs.bounds
    order = np.argsort(parts.of_unit, kind="stable")
    members = np.split(order, np.cumsum(np.bincount(parts.of_unit))[:-1])
    # A frozen zone that is out of bounds is the plainest cause, so it goes first.
    for part in np.argsort(~parts.frozen, kind="stable"):
        own = np.flatnonzero(part_of_zone == part)
        for column, load in enumerate(problem.loads):
            lumps = _Lumps(territory, problem, load, members[part])
            reason = lumps.obstacle(len(own), lower[own, column], upper[own, column])
            if reason is None:
                continue
            if from_table and column == 0:
                limits = f"the sizes in {option('zone_table')}"
                remedies = ["other sizes", "heading them share, to scale them to the total"]
            else:
                limits = _limits(load)
                remedies = list(_looser_limits(lumps, column, len(own), target[own, column]))
            where = ""
            if len(parts) > 1:
                where = f" in {parts.names[part]}"
                if not parts.frozen[part]:
                    where += f", where {parts.cause} leaves {counted(len(own), 'zone')}"
                    remedies.append("another number of zones")
                remedies.append(f"or else {parts.remedy}")
            raise NoValidPlanError(f"No plan meets {limits}{where}. {reason()}. {_offer(remedies)}")


def _offer(remedies: list[str]) -> str:
    return f"What could work: {'; '.join(remedies or ['fewer zones'])}."


def _limits(load: Load) -> str:
    given = [] if load.tolerance is None else [f"a tolerance of {percent(load.tolerance)}"]
    given += [option("min_size", load.minimum)] if load.minimum else []
    given += [option("max_size", load.maximum)] if load.maximum else []
    return f"{' and '.join(given) or 'any size'} on {load.name}"


def _looser_limits(lumps: _Lumps, column: int, zones: int, target: Floats) -> Iterator[str]:
    """For each limit that is the only obstacle, the nearest value at which it is none."""
    load = lumps.load
    loosest = {
        "tolerance": load.total / (target.min() or 1.0),
        "minimum": 0.0,
        "maximum": load.total,
    }
    for limit, passing in loosest.items():

        def passes(value: float, limit: str = limit) -> bool:
            return not lumps.obstacle(zones, *replace(load, **{limit: value}).limits(target))  # type: ignore[arg-type]

        if (failing := getattr(load, limit)) is None or not passes(passing):
            continue
        for _ in range(_BISECTIONS):
            middle = (passing + failing) / 2
            passing, failing = (middle, failing) if passes(middle) else (passing, middle)
        if limit == "tolerance":
            share = percent(rounded_up(passing))
            offer = option("balance", f"{load.name}:{share}") if column else option(limit, share)
            yield f"{offer} or more"
        elif limit == "maximum":
            yield f"{option('max_size', rounded_up(passing))} or more"
        else:
            yield f"{option('min_size', -rounded_up(-passing))} or less"
