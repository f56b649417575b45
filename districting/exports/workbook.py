"""One plan as a workbook. Sheets have the headings of the CSV files, or the user's labels."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from districting.display.fields import Field
from districting.exports.changes import Changes, zone_cells
from districting.exports.plan_export import PlanExport
from districting.files.spreadsheet import Column, Sheet, write_workbook
from districting.formats import PERCENTS, Format
from districting.model.scorer import ScoredPlan
from districting.results import frames
from districting.results.columns import cells
from districting.results.layers import Fields
from districting.results.sites import out_of_reach, site_table
from districting.results.zones import zone_table

_MOST_PLACES, _MOST_SAMPLED = 6, 2000
_ZONES = ("zone", "was", "from", "to")
_OURS = {
    "deviation": Format("signed"),
    "full": Format("share"),
    **dict.fromkeys(("polsby-popper", "reock", "convex-hull"), Format("ratio")),
}


def _code(form: Format, values: list[Any]) -> str:
    """Excel's format with as many decimals as other outputs give the column's typical figure."""
    numbers = [each for each in values if type(each) in (int, float) and np.isfinite(each) and each]
    texts = (form.text(each) for each in numbers[:: len(numbers) // _MOST_SAMPLED + 1])
    places = sorted(sum(map(str.isdigit, text.partition(".")[2])) for text in texts) or [0]
    # A column that is mostly whole numbers must not hide the others' decimals.
    shown = min(places[len(places) // 2] or min(places[-1], 2), _MOST_PLACES)
    code = "#,##0" + f".{'0' * shown}" * bool(shown) + "%" * (form.form in PERCENTS)
    return f"+{code};-{code};{code}" if form.form == "signed" else code


def _sheet(table: pd.DataFrame, forms: dict[str, Format], marked: int | None = None) -> Sheet:
    """Columns with no format, such as ids and the input's, are shown as they are."""
    columns = []
    for name, column in table.items():
        values, form = cells(column), forms.get(str(name))
        columns.append(
            Column(str(name), values, "General" if form is None else _code(form, values))
        )
    return Sheet(columns, marked)


def _all_amounts(table: pd.DataFrame) -> dict[str, Format]:
    return {str(name): Format() for name in table.columns if name not in _ZONES}


def _plans(export: PlanExport) -> Sheet:
    """The run's plans, or the one given, and then those that it is compared with."""
    table, display = export.scores, export.display
    keys = [name for name in table.columns if name in export.plan.scores]
    absent = [each for each in export.references if each.name not in set(table["plan"])]
    added = [
        {"plan": each.name, "zones": len(each.zone_names), "valid": each.valid}
        | {"recommended": False}
        | {key: each.scores.get(key) for key in keys}
        for each in absent
    ]
    rows = [{**row, "valid": row.get("valid", True)} for row in table.to_dict("records")]
    table = pd.DataFrame(rows + added, columns=list(dict.fromkeys([*table.columns, "valid"])))
    exported = int(np.argmax(table["plan"] == export.plan.name))
    table["exported"] = table.index == exported
    table["compared"] = table["plan"].isin([each.name for each in export.references])
    table.loc[exported, "compared"] = False
    return _sheet(table, {key: display.score(key).format for key in keys}, exported)


def _facts(export: PlanExport, plans: list[ScoredPlan]) -> Iterator[tuple[Field, list[Any]]]:
    display = export.display
    yield Field("", "Valid"), ["yes" if plan.valid else "no" for plan in plans]
    yield Field("", display.say("Zones")), [len(plan.zone_names) for plan in plans]
    for key in display.scores_to_show(plans[:1], export.objectives):
        yield display.score(key), [plan.scores.get(key) for plan in plans]
    if not all(plan.valid for plan in plans):
        faults = [" ".join(f"{each.message}." for each in plan.breaches) for plan in plans]
        yield Field("", "What it breaks"), [text or None for text in faults]


def _summary(export: PlanExport) -> Sheet:
    """The scores in words, beside those of the plans compared."""
    plans = [export.plan, *export.references]
    fields, rows = zip(*_facts(export, plans), strict=True)
    columns = [Column(export.display.title(export.plan), [field.heading for field in fields])]
    for plan, values in zip(plans, zip(*rows, strict=True), strict=True):
        plain = [_plain(value) for value in values]
        codes = [_code(field.format, [value]) for field, value in zip(fields, plain, strict=True)]
        columns.append(Column(export.display.words.label(plan.name), plain, codes))
    columns.append(Column("Meaning", [field.meaning or None for field in fields]))
    return Sheet(columns, prose=True)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str):
        return value
    return None if np.isnan(value) else float(value)


def write_plan_workbook(export: PlanExport, path: Path, *, dissolve: bool) -> Fields:
    """Gives the fields of the input's columns."""
    territory, display, (plan, numbers) = export.territory, export.display, export.in_rows()
    changes = Changes(export, export.references[0]) if export.references else None
    label = display.words.label
    zones = zone_table(territory, plan, numbers)
    forms = _all_amounts(zones) | {text: display.tally(text).format for text in plan.tallies}
    sheets = {"zones": _sheet(zones, forms | _OURS), "plans": _plans(export)}
    fields: Fields = []
    if not dissolve:
        extra = export.unit_extras
        if changes:
            old = zone_cells(changes.old)[changes.old.labels]
            extra |= {"was": old, "moves": changes.moved}
        if (territory.unit_names != territory.ids).any():
            extra = {"name": territory.unit_names} | extra
        # The first sheet is the one that a plan is read from.
        units = frames.assignment(territory, plan, numbers, extra)
        whole = frames.unit_frame(territory, plan, numbers)
        fields = whole.attrs[frames.FIELDS]
        first = _sheet(units, {"travel": display.trip.format})
        sheets = {"units": first, **sheets, "input": _sheet(whole, {})}
    if changes:
        moves, balance = changes.unit_table(), changes.zone_table(label)
        sheets["changes"] = _sheet(moves, _all_amounts(moves))
        sheets["gains and losses"] = _sheet(balance, _all_amounts(balance))
    if export.marks.candidates is not None:
        sites = site_table(territory, export.marks, export.plan, export.references)
        sheets["sites"] = _sheet(sites, _all_amounts(sites) | _OURS)
    if len(far := out_of_reach(export.marks, export.plan)) and export.marks.loads is not None:
        extra = {"name": territory.unit_names, "load": export.marks.loads[:, 0]}
        units = frames.assignment(territory, plan, numbers, extra | export.unit_extras).iloc[far]
        sheets["out of reach"] = _sheet(units, {"travel": display.trip.format})
    for name in sheets.keys() - {"units", "input"}:
        columns = [each._replace(heading=label(each.heading)) for each in sheets[name].columns]
        sheets[name] = sheets[name]._replace(columns=columns)
    write_workbook(sheets | {"summary": _summary(export)}, path, display.title(export.plan))
    return fields
