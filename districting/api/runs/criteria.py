"""A run's criteria, under those that the user states."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from districting.api.runs.earlier import Run, is_path, was_in_memory
from districting.api.runs.remembered import remembered, start_of
from districting.api.runs.words import as_typed
from districting.build import Evaluator
from districting.build.options.criteria import Criteria, settings
from districting.errors import DistrictingError, listing
from districting.files.names import comma_separated, find_name, several
from districting.scores import NAMES
from districting.spec.flags import flag, flags_of
from districting.spec.problem import ProblemKeywords
from districting.territory.core import Territory

_FLAGS = flags_of(ProblemKeywords)
_COUNTING = ("zones", "target_size", "zone_table")
# These are amounts of the first load, and mean nothing beside another.
_SIZES = ("min_size", "max_size", "target_size")
_OWN_TOLERANCE = re.compile(r":\s*([\d.]+(e-?\d+)?\s*%?|none)$", re.IGNORECASE)
_PYTHON_FILE = re.compile(r"\.py\s*(:|$)", re.IGNORECASE)
# A longer list is taken or left as a whole.
_MOST_TRIED = 12


@dataclass(frozen=True, eq=False)
class Rules:
    judge: Evaluator
    # The criteria in force, as run.json would have them.
    settings: dict[str, Any]
    notes: list[str]
    # The run's criteria that could not be used, as they are typed.
    unchecked: tuple[str, ...] = ()


def rules_for(territory: Territory, runs: Sequence[Run], stated: Mapping[str, Any]) -> Rules:
    """What cannot be taken from the run is left out, with a note."""
    own = Criteria.of(stated)
    if not runs:
        return Rules(Evaluator(territory, own), settings(own), [])
    heir = _Heir(territory, runs[0], stated)
    heir.yield_to_others(runs[1:])
    heir.yield_to_stated()
    heir.leave_code()
    heir.find_files()
    judge = heir.judge()
    if not stated and not heir.unchecked:
        heir.check(judge)
    said = heir.spelt()
    taken = f"Criteria taken from {heir.run.name}: {as_typed(said)}."
    notes = [taken] * bool(said) + heir.notes
    return Rules(judge, said | settings(own), notes, tuple(heir.unchecked))


def _criteria_of(run: Run) -> dict[str, Any]:
    given = {name: run.settings.get(name) for name in _FLAGS}
    return {name: v for name, v in given.items() if v is not None and v is not False and v != []}


def _load_names(balance: Any) -> list[str]:
    items = (
        key for item in several(balance) for key in (item if isinstance(item, Mapping) else [item])
    )
    return [_OWN_TOLERANCE.sub("", str(item)) for item in items] or ["units"]


class _Heir:
    def __init__(self, territory: Territory, run: Run, stated: Mapping[str, Any]) -> None:
        self.territory, self.run, self.stated = territory, run, stated
        self.taken = {name: v for name, v in _criteria_of(run).items() if name not in stated}
        # How to speak of the options that the run's arrays stand in for.
        self.stand_ins: dict[str, Any] = {}
        self.notes: list[str] = []
        self.unchecked: list[str] = []

    def spelt(self) -> dict[str, Any]:
        said = {name: self.stand_ins.get(name, value) for name, value in self.taken.items()}
        return {name: value for name, value in said.items() if value is not None}

    def _leave_out(self, name: str, value: Any, why: str) -> None:
        self.unchecked.append(as_typed({name: value}))
        self.notes.append(f"Left out {as_typed({name: value})} of {self.run.name}: {why}")

    def _keep(self, name: str, items: list[Any]) -> None:
        if items:
            self.taken[name] = items if _FLAGS[name].kind == list[str] else items[0]
        else:
            del self.taken[name]

    def _items(self, name: str) -> list[Any]:
        value = self.taken[name]
        return several(value) if _FLAGS[name].kind == list[str] else [value]

    def yield_to_others(self, others: Sequence[Run]) -> None:
        own = _criteria_of(self.run)
        for other in others:
            theirs = _criteria_of(other)
            names = [n for n in _FLAGS if own.get(n) != theirs.get(n) and n not in self.stated]
            if not names:
                continue
            message = (
                f"The criteria of {other.name} differ in {listing(map(flag, names))}, and all "
                f"plans are judged by those of {self.run.name}"
            )
            if {"zones", "target_size"} & set(names) & set(self.taken):
                self.taken = {n: v for n, v in self.taken.items() if n not in _COUNTING[:2]}
                message += ", but for the number of zones"
            self.notes.append(f"{message}.")

    def yield_to_stated(self) -> None:
        stated = self.stated
        if any(stated.get(name) is not None for name in _COUNTING):
            # A table has more to say than the count, and is left out later if it contradicts one.
            self.taken = {n: v for n, v in self.taken.items() if n not in _COUNTING[:2]}
        if stated.get("tolerance") is not None and "balance" in self.taken:
            self.taken["balance"] = _load_names(self.taken["balance"])
        first = _load_names(self.run.settings.get("balance"))[0]
        if "balance" in stated and not find_name(_load_names(stated["balance"])[0], [first]):
            sized = bool(
                self.run.plans and np.ptp(self.run.plans[0].bounds.upper[:, 0].clip(0, 1e300))
            )
            for name in (*_SIZES, *["zone_table"] * sized):
                if name in self.taken:
                    self._leave_out(name, self.taken.pop(name), f"it counts {first}.")

    def leave_code(self) -> None:
        """A folder may come from anyone, so no file that it names is ever run."""
        for name in list(self.taken):
            items = comma_separated(self.taken[name]) if name == "objectives" else self._items(name)
            code = [item for item in items if _is_code(name, item)]
            for item in code:
                why = f"a run's own code is used only if you name it again in {flag(name)}."
                self._leave_out(name, item, why)
            if code:
                self._keep(name, [item for item in items if item not in code])

    def find_files(self) -> None:
        for name in [name for name in self.taken if name != "objectives"]:
            if name in self.stand_ins:
                continue
            items = self._items(name)
            if name == "start" and not self._is_column(name, items[0]):
                # Its file may have changed since, as when a run replaces the one it started from.
                start = start_of(self.run)
                if start and self._remember(name, items[0] if is_path(items[0]) else start.name):
                    continue
            found = [self._found(name, item) for item in items]
            lost = [item for item, now in zip(items, found, strict=True) if now is None]
            fate = "was data in memory" if any(map(was_in_memory, lost)) else "is not to be found"
            if lost and self._remember(name, self.taken[name]):
                self.notes.append(
                    f"{as_typed({name: lost})} {fate}, so what {self.run.name} kept of it is used."
                )
                continue
            for item in lost:
                self._leave_out(name, item, f"it {fate}. Give {flag(name)} to have it count.")
            self._keep(name, [item for item in found if item is not None])

    def _is_column(self, name: str, item: Any) -> bool:
        return (
            "COL" in _FLAGS[name].metavar and isinstance(item, str) and item in self.territory.table
        )

    def _found(self, name: str, item: Any) -> Any:
        """The item, with the path that its file has now, or None."""
        if was_in_memory(item):
            return None
        form = _FLAGS[name].metavar
        if not isinstance(item, str) or self._is_column(name, item):
            return item
        if "FILE" in form:
            alone = form == "FILE" or (is_path(item) and not ("=" in form and "=" in item))
            plain = "=" in form and "=" in item and not is_path(item)
            return item if plain else self.run.located(item) or (None if alone else item)
        return self.run.located(item) or item if form == "COL" and is_path(item) else item

    def _remember(self, name: str, spelling: Any) -> bool:
        if (options := remembered(self.run, name, self.territory)) is None:
            return False
        for option, value in options.items():
            if option not in self.stated:
                self.stand_ins[option] = spelling if option == name else self.taken.get(option)
                self.taken[option] = value
        return True

    def _attempt(self, taken: Mapping[str, Any]) -> Evaluator | DistrictingError:
        try:
            judge = Evaluator(self.territory, Criteria.of({**taken, **self.stated}))
            _ = judge.problem
        except DistrictingError as error:
            return error
        return judge

    def judge(self) -> Evaluator:
        """With all the run's criteria if they can be used, and else with as many as can."""
        if isinstance(judge := self._attempt(self.taken), Evaluator):
            return judge
        waiting: list[tuple[str, Any]] = []
        for name in self.taken:
            items = self._items(name)
            apart = _FLAGS[name].kind == list[str] and len(items) <= _MOST_TRIED
            apart &= name not in self.stand_ins
            waiting += [(name, [item]) for item in items] if apart else [(name, self.taken[name])]
        kept: dict[str, Any] = {}
        # One option may need another that comes after it.
        for _ in range(3):
            failed = []
            for name, value in waiting:
                trial = kept | {name: kept[name] + value if name in kept else value}
                if isinstance(outcome := self._attempt(trial), Evaluator):
                    kept = trial
                else:
                    failed.append((name, value, outcome))
            if len(failed) in (0, len(waiting)):
                break
            waiting = [(name, value) for name, value, _ in failed]
        self.taken = kept
        for name, value, error in failed:
            self._leave_out(name, self.stand_ins.get(name) or value, str(error))
        return Evaluator(self.territory, Criteria.of({**kept, **self.stated}))

    def check(self, judge: Evaluator) -> None:
        """The run's own plan shows whether a file or the layer has changed since."""
        if not np.array_equal(self.run.ids, self.territory.ids):
            return
        then = self.run.plans[0]
        now = judge.score(then.name, then.labels, then.zone_names)
        shared = [name for name in then.scores if name in now.scores]
        changed = [
            n for n in shared if not np.isclose(then.scores[n], now.scores[n], 1e-6, 1e-9, True)
        ]
        old, new = (np.array(plan.bounds[1:]) for plan in (then, now))
        if not now.valid or old.shape != new.shape or not np.allclose(old, new):
            changed.append("what is allowed")
        if changed:
            self.notes.append(
                f"{then.name} no longer scores as in {self.run.name} ({listing(changed)}), so the "
                "input, the way it is read or one of these files has changed since."
            )


def _is_code(option: str, item: Any) -> bool:
    if _PYTHON_FILE.search(str(item)):
        return True
    known = str(item).partition(":")[0].lower().replace("_", "-") in NAMES
    return option == "objectives" and not known
