"""The project's units: read once, described, and drawn."""

import json
import threading
from functools import lru_cache
from typing import Any

import pandas as pd

from districting.app.confinement import spec_of
from districting.app.project import side_files
from districting.app.tasks.context import Context
from districting.errors import InputError, concerning
from districting.formats import amount
from districting.naming import counted
from districting.page import territory_map
from districting.scores.registry import OBJECTIVES, wording
from districting.spec import Spec
from districting.spec.reading import Reading
from districting.territory import survey
from districting.territory.core import Territory
from districting.territory.reading import read_units

# A second task that wants the same units waits for the first.
_reading = threading.Lock()


def territory_of(spec: Spec) -> Territory:
    if spec.units is None:
        raise InputError("There is no map yet. Drop one on the first step.", field="units")
    options = spec.keywords(Reading) | {"units": spec.units, "no_contiguity": spec.no_contiguity}
    options["balance"] = spec.balance[:1] if spec.gather else None
    with _reading, concerning("units"):
        return _read(json.dumps(options), side_files(spec.folder))


@lru_cache(maxsize=2)
def _read(options: str, _side_files: int) -> Territory:
    spec = Spec.of(json.loads(options))
    return read_units(spec, str(spec.units))


def _groups(column: pd.Series) -> int:
    """How many groups a column makes, if it could be a plan or a kind of area."""
    if pd.api.types.is_float_dtype(column) and (column.dropna() % 1).any():
        return 0
    count = column.nunique()
    numbers = pd.api.types.is_numeric_dtype(column) and not survey.is_named_as_code(
        str(column.name)
    )
    return count if 1 < count <= len(column) / (4 if numbers else 1.5) else 0


def describe(context: Context, options: dict[str, Any]) -> dict[str, Any]:
    territory = territory_of(spec_of(options, context.folder))
    table, totals = territory.table, survey.load_columns(territory)[0]
    ids = survey.id_columns(table)
    ranked = [*totals, *(name for name in table if name not in totals)]
    return {
        "name": territory.name,
        "size": counted(len(territory), "unit"),
        "notes": [
            {"kind": note.kind, "message": note.message, "placed": bool(note.units)}
            for note in territory.notes
        ],
        "matches": [
            {
                "table": match.table,
                "text": f"{match.matched_rows:,} of {counted(match.rows, 'row')} matched by "
                f"{match.key}, for {match.matched_units:,} of {counted(len(territory), 'unit')}.",
                "whole": match.matched_rows == match.rows,
            }
            for match in territory.matches
        ],
        "columns": [
            {
                "name": name,
                "id": name in ids,
                "total": amount(totals[name]) if name in totals else "",
                "likely": name in totals and survey.is_named_as_load(name),
                "groups": _groups(table[name]),
                "examples": [str(value)[:30] for value in table[name].dropna().unique()[:3]],
            }
            for name in ranked
        ],
        "scores": [{"name": name, "label": wording(name).label} for name in OBJECTIVES],
    }


def territory_page(context: Context, options: dict[str, Any]) -> bytes:
    page = territory_map(territory_of(spec_of(options, context.folder)))
    return page.get_root().render().encode(errors="replace")
