"""Who moves between an existing plan and a new one, and what each zone gains and loses."""

import re
import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.exports.plan_export import PlanExport
from districting.model.scorer import ScoredPlan
from districting.model.shapes import members
from districting.naming import naturally
from districting.results import frames


class Turnover(NamedTuple):
    """One zone, with the rows of the units that it had, gains and loses."""

    name: str
    # Its place in the new plan and in the old one. A zone that opens or closes has -1 for one.
    zone: int
    was: int
    had: Ints
    gained: Ints
    lost: Ints


class Changes:
    def __init__(self, export: PlanExport, old: ScoredPlan) -> None:
        self.territory, self.plan, self.old = export.territory, export.plan, old
        loads = export.marks.loads
        self.loads: Floats = np.ones((len(self.territory), 1)) if loads is None else loads
        found = export.display.changes(old, self.plan)
        self.successors, self.by_name = found.successors, found.by_name
        # The score `moved` leaves out units that had no zone, but a list must have them.
        self.placed, self.moved = found.placed, found.moved | found.placed

    @cached_property
    def rows(self) -> Ints:
        """The units that move, by their old zone, their new one and their name."""
        old, new, names = self.old.labels, self.plan.labels, self.territory.unit_names
        order = sorted(
            np.flatnonzero(self.moved).tolist(), key=lambda row: naturally(str(names[row]))
        )
        rows = np.array(order, dtype=np.intp)
        return rows[np.lexsort((new[rows], old[rows]))]

    def grouped(self, rows: Ints) -> Iterator[tuple[int, int, Ints]]:
        """Some of `rows`, for each old zone and new zone."""
        pairs = np.column_stack([self.old.labels[rows], self.plan.labels[rows]])
        starts = np.flatnonzero(np.diff(pairs, axis=0).any(axis=1)) + 1
        for own in np.split(rows, starts) if len(rows) else ():
            yield int(self.old.labels[own[0]]), int(self.plan.labels[own[0]]), own

    @cached_property
    def turnovers(self) -> list[Turnover]:
        """The new plan's zones, and then those that close."""
        old, new, rows, none = self.old, self.plan, self.rows, np.empty(0, dtype=np.intp)
        had = [*members(old.labels, len(old.zone_names)), none]
        lost = [*(rows[own] for own in members(old.labels[rows], len(old.zone_names))), none]
        gained = [*(rows[own] for own in members(new.labels[rows], len(new.zone_names))), none]
        before = {zone: was for was, zone in enumerate(self.successors.tolist())}
        pairs = [(name, zone, before.get(zone, -1)) for zone, name in enumerate(new.zone_names)]
        pairs += [
            (old.zone_names[was], -1, was) for was in np.flatnonzero(self.successors < 0).tolist()
        ]
        return [Turnover(name, z, was, had[was], gained[z], lost[was]) for name, z, was in pairs]

    def balance(self, turnover: Turnover) -> Floats:
        """A row each for before, gains, losses and after, and a column per load."""
        before, gains, losses = (self.loads[rows].sum(axis=0) for rows in turnover[3:])
        after = self.plan.loads[turnover.zone] if turnover.zone >= 0 else 0 * before
        return np.array([before, gains, losses, after])

    def unit_table(self) -> pd.DataFrame:
        """A row per unit that moves: id, name, from, to, loads."""
        if not self.by_name:
            warnings.warn(
                f"{self.old.name} and {self.plan.name} name their zones differently, so the zones "
                "are paired by their overlap. Under from and to, each has its own plan's name.",
                stacklevel=2,
            )
        rows, territory = self.rows, self.territory
        own = {
            "name": territory.unit_names[rows],
            "from": zone_cells(self.old)[self.old.labels[rows]],
            "to": zone_cells(self.plan)[self.plan.labels[rows]],
        }
        loads = zip(self.plan.load_names, self.loads[rows].T, strict=True)
        theirs = [(name, pd.Series(_whole(load))) for name, load in loads]
        table = frames.beside([(territory.id_column, pd.Series(territory.ids[rows])), *theirs], own)
        return table[[table.columns[0], *own, *table.columns[1 : -len(own)]]]

    def zone_table(self, label: Callable[[str], str] = str) -> pd.DataFrame:
        """A row per zone: its name then and now, and its units and loads before and after."""
        turnovers = self.turnovers
        table = {
            "zone": zone_cells(self.plan)[[each.zone for each in turnovers]],
            "was": zone_cells(self.old)[[each.was for each in turnovers]],
            "units gained": [len(each.gained) for each in turnovers],
            "units lost": [len(each.lost) for each in turnovers],
        }
        balances = np.array([self.balance(each) for each in turnovers])
        steps = ("before", "gained", "lost", "after")
        return pd.DataFrame(table).assign(
            **{
                f"{label(load)} {step}": _whole(balances[:, place, column])
                for column, load in enumerate(self.plan.load_names)
                for place, step in enumerate(steps)
            }
        )


def zone_cells(plan: ScoredPlan) -> np.ndarray:
    """Each zone's name, as a number if all are, and last a blank for no zone."""
    numbered = all(re.fullmatch(r"0|[1-9][0-9]{0,8}", name) for name in plan.zone_names)
    return np.array([*map(int if numbered else str, plan.zone_names), None], dtype=object)


def _whole(values: Floats) -> np.ndarray:
    exact = not (values % 1).any() and np.abs(values).max(initial=0) < 2**53
    return values.astype(np.int64) if exact else values
