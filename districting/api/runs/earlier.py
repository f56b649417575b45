"""What an earlier run remembers, from its folder or its Result."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Texts
from districting.build.plans.zones import Assignment
from districting.errors import InputError
from districting.files.writing import local
from districting.model.problem import Locks
from districting.model.scorer import ScoredPlan
from districting.model.travel import COSTS, HOMES
from districting.results.record import Record
from districting.results.result import ResultData
from districting.results.store import arrays_file, candidates_file, closest, folder, run_files
from districting.results.summary import ProblemSummary
from districting.spec import Spec


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    # What messages call it.
    name: str
    input_name: str
    id_column: str
    ids: Texts
    plans: tuple[ScoredPlan, ...]
    recommended: ScoredPlan
    references: tuple[ScoredPlan, ...]
    marks: ProblemSummary
    record: Record
    # The result, or the folder that holds it.
    source: ResultData | Path

    @classmethod
    def of(cls, result: ResultData, place: Path | None = None) -> "Run":
        return cls(
            name="the result" if place is None else f"the run {place}",
            input_name=result.territory.name,
            id_column=result.territory.id_column,
            ids=result.territory.ids,
            plans=result.scored,
            recommended=result.plan(),
            references=result.references,
            marks=result.marks,
            record=result.record,
            source=result,
        )

    @cached_property
    def spec(self) -> Spec:
        return self.record.spec.seen_from(Path())

    @cached_property
    def _result(self) -> ResultData:
        source = self.source
        return ResultData(**run_files.read(source)) if isinstance(source, Path) else source

    def with_units(self, plan: ScoredPlan) -> ResultData:
        """One of its plans with the run's own units, so that it can be laid over others."""
        return replace(self._result, scored=(plan,), recommended=plan.name)

    def by_id(self, plan: ScoredPlan) -> pd.DataFrame:
        """One of its plans, in a form that is read as any other plan is."""
        return zones_by_id(self.id_column, self.ids, plan)


def zones_by_id(id_column: str, ids: Texts, plan: ScoredPlan | Assignment) -> pd.DataFrame:
    zones = np.array([*plan.zone_names, ""], dtype=object)[plan.labels]
    return pd.DataFrame({id_column: ids, "zone" + "_name" * (id_column == "zone"): zones})


def _is_run(place: Path) -> bool:
    signs = (folder.RUN, folder.SAVED, folder.CHECKPOINT, f"{closest.STEM}.csv")
    return any(os.path.exists(place / sign) for sign in signs)


def run_folder(source: Any) -> Path | None:
    """The run folder that stands in the place of the units. Other folders may be layers."""
    is_run = isinstance(source, str | os.PathLike) and _is_run(local(source))
    return local(source) if is_run else None


def runs_among(specs: Iterable[Any], columns: Iterable[str] = ()) -> list[Run]:
    """The runs that these plans are taken from. A column comes before a folder of its name."""
    found: dict[object, Run] = {}
    for spec in specs:
        if isinstance(spec, ResultData):
            found[id(spec.record)] = Run.of(spec)
        elif isinstance(spec, os.PathLike) or (isinstance(spec, str) and spec not in columns):
            text = str(local(spec))
            place = Path(text if os.path.exists(text) else text.rpartition(":")[0] or text)
            if _is_run(place) and place.resolve() not in found:
                found[place.resolve()] = _read(place)
    return list(found.values())


def _marks(arrays: arrays_file.Stored) -> ProblemSummary:
    """Those that name zones. The rest would need the run's layer, which is slow to read."""
    locked = "locks_rule" in arrays
    texts = arrays_file.as_value(arrays["marks"])
    saved = enumerate(texts.get("inputs", ()))
    return ProblemSummary(
        inputs={key: arrays[f"marks_input_{at}"] for at, key in saved if key in (COSTS, HOMES)},
        zone_names=tuple(texts["zone_names"]),
        homes=arrays["marks_homes"],
        candidates=candidates_file.unpack(arrays),
        start=arrays.get("marks_start"),
        locks=Locks(arrays["locks_rule"], arrays["locks_banned"]) if locked else None,
    )


def _read(place: Path) -> Run:
    with folder.opened(place) as run:
        arrays = run_files.stored_arrays(place, run)
        record = run_files.stored_record(place, run, arrays)
    try:
        plans = arrays_file.unpack_plans("plans", arrays)
        return Run(
            name=f"the run {place}",
            input_name=run["input"]["name"],
            id_column=run["input"]["id_column"],
            ids=arrays_file.unit_ids(arrays),
            plans=plans,
            recommended={plan.name: plan for plan in plans}[run["recommended"]],
            references=arrays_file.unpack_plans("references", arrays),
            marks=_marks(arrays),
            record=record,
            source=place,
        )
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{place / folder.RUN} is not as the run wrote it. Restore it, or give "
            f"{place / folder.PLANS} as the plan."
        ) from error
