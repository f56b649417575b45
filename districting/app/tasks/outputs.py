"""Files made of the plan on show: exports, and the versions of a named plan."""

import shutil
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from districting.api import exporting
from districting.api.edit_file import read_edit, write_edit
from districting.api.edited_zones import rows_for, site_count
from districting.api.editing import Edit
from districting.api.result import Result
from districting.app.outputs import HEARING, OUTPUTS, PAGE, SETTINGS
from districting.app.project import DONE, ENSEMBLE, EXPORTS, PLANS, Run, file_name, free_names
from districting.app.tasks import results, sampling
from districting.app.tasks.context import Context
from districting.app.tasks.editing import edit_of
from districting.build.options.zones import Names
from districting.build.plans.zones import Assignment
from districting.errors import InputError
from districting.files.scratch import scratch
from districting.files.writing import explained, flush


def _new_file(context: Context, folder: str, name: str) -> Path:
    with explained(place := context.folder / folder):
        place.mkdir(exist_ok=True)
    return place / free_names(place, [file_name(name)])[0]


def _assignment(name: str, edit: Edit) -> Assignment:
    """Files have no empty zones."""
    held = np.unique(edit.labels[edit.labels >= 0])
    if not len(held):
        raise InputError("This plan has no unit in any zone yet.")
    names = Names(tuple(edit.zones[zone] for zone in held))
    labels = np.where(edit.labels < 0, -1, np.searchsorted(held, edit.labels)).astype(np.int32)
    return Assignment(name, labels, names.names, names.numbers)


def _wanted(result: Result, plan: dict[str, Any]) -> str | Assignment:
    """One of the run's own by its name, or else the zones as the page has them."""
    name, edit = str(plan.get("name")), edit_of(plan, len(result.territory))
    for own in result.scored:
        same = own.zone_names == edit.zones and np.array_equal(own.labels, edit.labels)
        if same and own.name == name:
            return name
    return _assignment(name, edit)


def _of_whole_run(context: Context, run: Run, compared: dict[str, str], output: str) -> Path:
    stem = output if output == SETTINGS else f"{run.kind} {run.number} {output}"
    path = _new_file(context, EXPORTS, stem + OUTPUTS[output].suffix)
    with explained(path):
        if output == PAGE:
            path.write_bytes(results.document(context, run, compared))
        elif output == SETTINGS:
            path.write_bytes(results.settings(context, run))
        elif path.suffix == ".pdf":
            sampling.opened(context.folder, run.folder).export(path)
        else:
            shutil.copyfile(context.folder / run.folder / f"{output}.csv", path)
    return path


def export(
    context: Context,
    run: Run,
    compared: dict[str, str],
    output: str,
    plan: dict[str, Any],
    beside: list[str],
) -> dict[str, Any]:
    if (kind := OUTPUTS.get(output)) is None or run.kind not in kind.kinds:
        raise InputError(f"The app makes no {output!r} of this run.")
    if run.state != DONE:
        raise InputError("The search has no result yet. Stop it, or wait for it to end.")
    if output in (PAGE, SETTINGS) or run.kind == ENSEMBLE:
        return {"name": _of_whole_run(context, run, compared, output).name, "notes": []}
    result, notes = results.shown(context, run, compared)
    title = result.record.spec.title or Path(result.territory.name).stem
    wanted = _wanted(result, plan)
    own = results.opened(context, run).result
    others = [
        Assignment(each.name, each.labels, each.zone_names, Names(each.zone_names).numbers)
        for each in result.references[len(own.references) :]
    ]
    plans: list[Any] = [wanted]
    if output == HEARING:
        plans += [own.plan(name).name for name in beside if name != wanted] + others
        if len(plans) < 2:
            raise InputError("Tick the plans to set beside this one, here or under Compare.")
        others = []
    zoned: dict[str, Any] = {}
    if isinstance(wanted, Assignment) and output != HEARING:
        # Who opens or closes a site asks for those zones.
        spec, names = results.opened(context, run).rules.spec, wanted.zone_names
        edit = edit_of(plan, len(own.territory))
        if len(edit.zones) != len(own.plan().zone_names) or None in edit.origins:
            zoned = rows_for(own.territory, spec, names) | site_count(spec, len(names))
    stem = file_name(f"{title} {getattr(wanted, 'name', wanted)} {kind.mark}".replace(".", "_"))
    path = _new_file(context, EXPORTS, stem + (".zip" if kind.suffix == ".shp" else kind.suffix))
    with explained(path), scratch(path.parent) as stage:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            file = stage / (stem + kind.suffix)
            exporting.export(own, file, plan=plans, compare_with=others, **kind.options, **zoned)
        if kind.suffix == ".shp":
            shutil.make_archive(str(path.with_suffix("")), "zip", stage)
        else:
            file.replace(path)
    notes += [str(each.message) for each in caught if each.category is UserWarning]
    return {"name": path.name, "notes": list(dict.fromkeys(notes))}


def save_plan(context: Context, run: Run, name: str, plan: dict[str, Any]) -> str:
    territory = results.opened(context, run).result.territory
    path = _new_file(context, PLANS, f"{name.replace('.', '_')}.csv")
    with explained(path):
        write_edit(territory, edit_of(plan, len(territory)), path)
        flush(path)
    return f"{PLANS}/{path.name}"


def open_plan(context: Context, run: Run, file: str) -> dict[str, Any]:
    edit = read_edit(results.opened(context, run).result.territory, file)
    return edit._asdict() | {"labels": edit.labels.tolist(), "pinned": edit.pinned.tolist()}
