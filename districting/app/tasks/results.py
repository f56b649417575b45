"""A run's plans, beside those that the user compares them with."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from districting.api.result import Result, load, page_options
from districting.api.runs import earlier
from districting.api.runs.criteria import Rules, rules_for
from districting.app.confinement import check_path, confined
from districting.app.project import ENSEMBLE, Run
from districting.app.tasks import sampling
from districting.app.tasks.context import Context
from districting.build.plans.reading import read_plan
from districting.errors import DistrictingError, InputError
from districting.model.scorer import ScoredPlan
from districting.naming import quoted
from districting.page import payload_json, plan_list
from districting.page.topology import units_are_drawn
from districting.results.record import Record
from districting.spec.settings_file import as_toml

# By its number, the running search's function for its plans so far.
FOUND_SO_FAR: dict[int, Callable[[], Result | None]] = {}

_DRAWN_AS_CELLS: set[int] = set()
_MOST_KEPT = 3
_kept: dict[int, "Opened"] = {}
_opening = threading.RLock()


class Opened:
    """A result, with what is slow to work out from it."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self._scored: dict[str, ScoredPlan] = {}

    @cached_property
    def rules(self) -> Rules:
        return rules_for(self.result.territory, [earlier.Run.of(self.result)], {})

    def _score(self, source: str, name: str) -> ScoredPlan:
        if source not in self._scored:
            plan = read_plan(self.result.territory, source, self.result.record.spec.balance)
            self._scored[source] = self.rules.evaluator.score(name, plan.labels, plan.zone_names)
        return self._scored[source]

    def beside(self, context: Context, compared: dict[str, str]) -> tuple[Result, list[str]]:
        """With these plans among its references, and why any cannot be."""
        references, notes = list(self.result.references), []
        for source, name in compared.items():
            try:
                references.append(self._score(check_path(source, context.folder), name))
            except DistrictingError as error:
                notes.append(f"{name} cannot be compared with these plans. {error}")
        return replace(self.result, references=tuple(references)), notes


def remember(run: Run, result: Result) -> Opened:
    with _opening:
        _kept[run.number] = Opened(result)
        for number in list(_kept)[:-_MOST_KEPT]:
            del _kept[number]
        return _kept[run.number]


def opened(context: Context, run: Run) -> Opened:
    if so_far := FOUND_SO_FAR.get(run.number):
        if (result := so_far()) is None:
            raise InputError("The search has found no valid plan yet.")
        return Opened(result)
    with _opening:
        if run.number in _kept:
            return _kept[run.number]
        result = load(context.folder / run.folder)
        confined(result.record.spec.seen_from(context.folder), context.folder)
        return remember(run, result)


def shown(context: Context, run: Run, compared: dict[str, str]) -> tuple[Result, list[str]]:
    others = {source: name for source, name in compared.items() if source != run.folder}
    return opened(context, run).beside(context, {} if run.number in FOUND_SO_FAR else others)


def document(context: Context, run: Run, compared: dict[str, str]) -> bytes:
    """Never the page that lies in the folder, which could hold anyone's scripts."""
    source = (
        sampling.opened(context.folder, run.folder)
        if run.kind == ENSEMBLE
        else shown(context, run, compared)[0]
    )
    return source.explore().get_root().render().encode(errors="replace")


def plans_so_far(context: Context, run: Run, compared: dict[str, str]) -> str:
    """Null where the page is cut along its own plans, and must be loaded anew."""
    if (number := run.number) in _DRAWN_AS_CELLS:
        return "null"
    result = shown(context, run, compared)[0]
    if not units_are_drawn(result.territory):
        _DRAWN_AS_CELLS.add(number)
        return "null"
    return payload_json(plan_list(result.territory, result.scored, **page_options(result)))


def _record(context: Context, run: Run) -> Record:
    if run.kind == ENSEMBLE:
        return sampling.opened(context.folder, run.folder).base.record
    return opened(context, run).result.record


def _command(run: Run) -> str:
    return "sample" if run.kind == ENSEMBLE else "run"


def settings(context: Context, run: Run) -> bytes:
    """For a file at the top of the project folder."""
    use = f"districting {_command(run)} --config settings.toml --out FOLDER"
    spec = _record(context, run).spec.seen_from(context.folder)
    return as_toml(spec, [f"In the project's folder: {use}"]).encode(errors="backslashreplace")


def details(context: Context, run: Run, compared: dict[str, str]) -> dict[str, Any]:
    record = _record(context, run)
    words = record.spec.seen_from(context.folder).command(_command(run))
    found = {"notes": record.warnings, "command": " ".join(map(quoted, [*words, "--out", "zones"]))}
    if run.kind == ENSEMBLE:
        return found | {"unfit": [], "plans": []}
    result, unfit = shown(context, run, compared)
    return found | {"unfit": unfit, "plans": [plan.name for plan in result.scored]}
