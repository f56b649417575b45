"""A run's criteria, under those that the user states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from districting.api.runs.earlier import Run
from districting.api.runs.remembered import remembered, start_of
from districting.build import Evaluator
from districting.build.options.loads import with_tolerance
from districting.errors import DistrictingError, listing
from districting.files.names import find_name
from districting.naming import option
from districting.spec import OPTIONS, Spec
from districting.spec.core import in_words
from districting.spec.criteria import WORDS, Criteria
from districting.spec.declaration import Names, options_of
from districting.spec.paths import is_code, is_file, is_lost
from districting.spec.values import is_placeholder
from districting.territory.core import Territory

_COUNTS = ("zones", "target_size")
# These are amounts of the first load, and mean nothing beside another.
_SIZES = ("min_size", "max_size", "target_size")
# A longer list is taken or left as a whole.
_MOST_TRIED = 12


@dataclass(frozen=True, eq=False)
class Rules:
    evaluator: Evaluator
    # The criteria in force.
    spec: Spec
    notes: list[str]
    # The run's criteria that could not be used, as they are typed.
    unchecked: tuple[str, ...] = ()


def rules_for(territory: Territory, runs: Sequence[Run], stated: Mapping[str, Any]) -> Rules:
    """What cannot be taken from the run is left out, with a note."""
    own = Spec.of(stated, territory.table)
    if not runs:
        return Rules(Evaluator(territory, own), own, [])
    taken = _Inherited(territory, runs[0], own, set(stated))
    taken.yield_to_others(runs[1:])
    taken.yield_to_stated()
    taken.leave_code()
    taken.replace_lost_files()
    evaluator = taken.evaluator()
    evaluator.keep_homes_of(plan for run in runs for plan in run.plans)
    if set(stated) <= set(WORDS) and not taken.unchecked:
        taken.check(evaluator)
    said = taken.as_given()
    rules = {name: value for name, value in said.items() if name not in WORDS}
    notes = [f"Criteria taken from {taken.run.name}: {in_words(rules)}."] * bool(rules)
    return Rules(evaluator, taken.own.updated(said), notes + taken.notes, tuple(taken.unchecked))


class _Inherited:
    def __init__(self, territory: Territory, run: Run, own: Spec, stated: set[str]) -> None:
        self.territory, self.run, self.own, self.stated = territory, run, own, stated
        self.taken = {n: v for n, v in run.spec.keywords(Criteria).items() if n not in stated}
        if own.label and run.spec.label:
            # Of two labels for one name the later holds.
            self.own = own.updated({"label": [*run.spec.label, *own.label]})
        # How to speak of the options that the run's arrays stand in for.
        self.stand_ins: dict[str, Any] = {}
        self.notes: list[str] = []
        self.unchecked: list[str] = []

    def as_given(self) -> dict[str, Any]:
        said = {name: self.stand_ins.get(name, value) for name, value in self.taken.items()}
        return {name: value for name, value in said.items() if value is not None}

    def _items(self, name: str) -> list[Any]:
        return list(OPTIONS[name].items(self.taken[name]))

    def _leave_out(self, name: str, value: Any, why: str) -> None:
        self.unchecked.append(in_words({name: value}))
        self.notes.append(f"Left out {self.unchecked[-1]} of {self.run.name}: {why}")

    def _drop(self, name: str, unwanted: Sequence[Any], why: str) -> None:
        for item in unwanted:
            self._leave_out(name, OPTIONS[name].value([item]), why)
        if rest := [item for item in self._items(name) if all(item is not u for u in unwanted)]:
            self.taken[name] = rest if OPTIONS[name].repeatable else rest[0]
        else:
            del self.taken[name]

    def _drop_counts(self) -> None:
        self.taken = {name: value for name, value in self.taken.items() if name not in _COUNTS}

    def yield_to_others(self, others: Sequence[Run]) -> None:
        own = self.run.spec.as_json(Criteria)
        for other in others:
            theirs = other.spec.as_json(Criteria)
            names = [n for n in options_of(Criteria) if own.get(n) != theirs.get(n)]
            if not (names := [name for name in names if name not in (*self.stated, *WORDS)]):
                continue
            message = (
                f"The criteria of {other.name} differ in {listing(map(option, names))}, and all "
                f"plans are judged by those of {self.run.name}"
            )
            if set(_COUNTS) & set(names) & set(self.taken):
                self._drop_counts()
                message += ", but for the number of zones"
            self.notes.append(f"{message}.")

    def _loads(self, spec: Spec) -> list[str]:
        return [with_tolerance(self.territory, word)[0] for word in spec.balance] or ["units"]

    def yield_to_stated(self) -> None:
        if any(map(self.own.has, (*_COUNTS, "zone_table"))):
            # A table has more to say than the count, and is left out later if it contradicts one.
            self._drop_counts()
        loads = self._loads(self.run.spec)
        if self.own.has("tolerance") and "balance" in self.taken:
            self.taken["balance"] = loads
        if "balance" in self.stated and not find_name(self._loads(self.own)[0], loads[:1]):
            sized = bool(np.ptp(self.run.plans[0].bounds.upper[:, 0].clip(0, 1e300)))
            for name in (*_SIZES, *["zone_table"] * sized):
                if name in self.taken:
                    self._drop(name, self._items(name), f"it counts {loads[0]}.")

    def leave_code(self) -> None:
        """A folder may come from anyone, so no file that it names is ever run."""
        for name in list(self.taken):
            code = [item for item in self._items(name) if is_code(OPTIONS[name].names, item)]
            why = f"a run's own code is used only if you name it again in {option(name)}."
            self._drop(name, code, why)

    def replace_lost_files(self) -> None:
        for name in list(self.taken):
            names, items = OPTIONS[name].names, self._items(name)
            if Names.FILE not in names or name in self.stand_ins:
                continue
            if name == "start" and not (
                isinstance(items[0], str) and items[0] in self.territory.table
            ):
                # Its file may have changed since.
                start = start_of(self.run)
                if start and self._remember(
                    name, items[0] if is_file(names, items[0]) else start.name
                ):
                    continue
            if not (lost := [item for item in items if is_lost(names, item)]):
                continue
            fate = "was data in memory" if any(map(is_placeholder, lost)) else "is not to be found"
            if self._remember(name, self.taken[name]):
                gone = in_words({name: OPTIONS[name].value(lost)})
                self.notes.append(f"{gone} {fate}, so what {self.run.name} kept of it is used.")
            else:
                self._drop(name, lost, f"it {fate}. Give {option(name)} to have it count.")

    def _remember(self, name: str, spelling: Any) -> bool:
        if (options := remembered(self.run, name, self.territory)) is None:
            return False
        for each, value in options.items():
            if each not in self.stated:
                self.stand_ins[each] = spelling if each == name else self.taken.get(each)
                self.taken[each] = value
        return True

    def _attempt(self, taken: Mapping[str, Any]) -> Evaluator | DistrictingError:
        try:
            evaluator = Evaluator(self.territory, self.own.updated(taken))
            _ = evaluator.problem
        except DistrictingError as error:
            return error
        return evaluator

    def evaluator(self) -> Evaluator:
        """With all the run's criteria if they can be used, and else with as many as can."""
        if isinstance(whole := self._attempt(self.taken), Evaluator):
            return whole
        waiting: list[tuple[str, Any]] = []
        for name, value in self.taken.items():
            apart = OPTIONS[name].repeatable and name not in self.stand_ins
            apart = apart and len(value) <= _MOST_TRIED
            waiting += [(name, [item]) for item in value] if apart else [(name, value)]
        kept: dict[str, Any] = {}
        failed: list[tuple[str, Any, DistrictingError]] = []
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
        return Evaluator(self.territory, self.own.updated(kept))

    def check(self, evaluator: Evaluator) -> None:
        """The run's own plan shows whether a file or the layer has changed since."""
        if not np.array_equal(self.run.ids, self.territory.ids):
            return
        then = self.run.plans[0]
        now = evaluator.score(then.name, then.labels, then.zone_names)
        shared = [name for name in then.scores if name in now.scores]
        changed = [
            n for n in shared if not np.isclose(then.scores[n], now.scores[n], 1e-6, 1e-9, True)
        ]
        old, new = (
            np.array(plan.bounds[1:])[:, np.argsort(plan.zone_names)] for plan in (then, now)
        )
        if not now.valid or old.shape != new.shape or not np.allclose(old, new):
            changed.append("what is allowed")
        if changed:
            self.notes.append(
                f"{then.name} no longer scores as in {self.run.name} ({listing(changed)}), so the "
                "input, the way it is read or one of these files has changed since."
            )
