"""The units' columns as files hold them: with the input's types, under names that fit."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Ints
from districting.files.fields import DATE, stored_as
from districting.model.levels import Level
from districting.model.scorer import ScoredPlan
from districting.territory.core import Territory

# Past this, a real has lost the last digits of an integer.
EXACT = 2**53
_NULLABLE = {"boolean": "boolean", "integer": "Int64"}


def field_names(names: Iterable[object], taken: Iterable[str], most_bytes: int = 200) -> list[str]:
    """Names that differ in more than case and fit the format. Those that already do are kept."""
    texts = [str(name).encode(errors="replace").decode() for name in names]
    used = {name.casefold() for name in taken}
    fields = dict.fromkeys(range(len(texts)), "")
    for place, text in enumerate(texts):
        if text.casefold() not in used and 0 < len(text.encode()) <= most_bytes:
            used.add(text.casefold())
            fields[place] = text
    for place in [place for place, field in fields.items() if not field]:
        endings = (f"_{number}" if number else "" for number in count())
        stem = (texts[place] or "column").encode()
        tries = (stem[: most_bytes - len(end)].decode(errors="ignore") + end for end in endings)
        fields[place] = next(name for name in tries if name.casefold() not in used)
        used.add(fields[place].casefold())
    return list(fields.values())


def is_named(plan: ScoredPlan, numbers: Ints) -> bool:
    return plan.facts.site is not None or plan.zone_names != tuple(
        str(number) for number in numbers
    )


def zone_columns(plan: ScoredPlan, numbers: Ints) -> dict[str, Any]:
    """Each unit's `zone`, and its `zone_name` where zones have names."""
    columns = {"zone": numbers[plan.labels]}
    if is_named(plan, numbers):
        columns["zone_name"] = np.array(plan.zone_names, dtype=object)[plan.labels]
    return columns


def levels_to_write(territory: Territory, levels: Sequence[Level]) -> list[Level]:
    """Those that the input has no column for."""
    return [level for level in levels if level.source not in territory.table]


def unit_extras(territory: Territory, plan: ScoredPlan, levels: Sequence[Level]) -> dict[str, Any]:
    """Each unit's zone of the other level, and its own travel."""
    extras: dict[str, Any] = {each.key: each.labels for each in levels_to_write(territory, levels)}
    if (travel := plan.travel) is not None:
        extras |= {"travel": travel, "travel_unit": np.full(len(travel), plan.travel_unit, object)}
    return extras


def giving_way(
    extras: Mapping[str, Any], taken: Iterable[str], most_bytes: int = 200
) -> dict[str, Any]:
    """Programs rely on the columns that come before these, which therefore keep their names."""
    return dict(zip(field_names(extras, taken, most_bytes), extras.values(), strict=True))


def is_numbered(territory: Territory) -> bool:
    """Whether the ids are the default row numbers, and so no column of the table."""
    column = territory.table.get(territory.id_column)
    return column is None or column.tolist() != territory.ids.tolist()


def unit_columns(territory: Territory) -> list[tuple[str, pd.Series]]:
    """The ids, and then the input's other columns."""
    types, key = stored_as(territory.table).types, territory.id_column
    ids = pd.Series(territory.ids, dtype=object)
    numbered = is_numbered(territory)
    columns = [(key, ids if numbered else restored(ids, types.get(key)))]
    for name, column in territory.table.items():
        if numbered or name != key:
            columns.append((str(name), restored(column, types.get(name))))
    return columns


def restored(column: pd.Series, stored: str | None) -> pd.Series:
    """A column in the type that its file gave it, if its values still fit that."""
    if stored is None or stored == str(column.dtype):
        return column
    if stored == DATE:
        if column.dtype.kind != "M" or (column > column.dt.normalize()).any():
            return column
        return column.dt.date.astype(object).where(column.notna(), None)
    try:
        if column.dtype.kind == "f":
            if column.abs().max() >= EXACT:
                return column
            return column.astype("boolean" if stored == "bool" else stored.capitalize())
        if stored != "bool" and (numbers := column.astype(stored)).astype(str).eq(column).all():
            return numbers
    except (TypeError, ValueError, OverflowError):
        pass
    return column


def storable(column: pd.Series) -> pd.Series:
    """Numbers, dates and text as they are; lists, mixtures and the like as their text."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    column = column.infer_objects()
    kind, found = column.dtype.kind, pd.api.types.infer_dtype(column)
    if kind in "bifM" or (kind == "u" and not column.max() > 2**63 - 1):
        return column.astype("float32") if column.dtype == "float16" else column
    if found in ("string", "empty", "date"):
        return column
    if kind == "O" and found in _NULLABLE and column.dropna().map(abs).max() < 2**63:
        return column.astype(_NULLABLE[found])
    return column.astype(object).map(_text, na_action="ignore").astype(object)


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, list | dict | np.ndarray):
        plain = value.tolist() if isinstance(value, np.ndarray) else value
        return json.dumps(plain, ensure_ascii=False, default=str, skipkeys=True)
    return str(value)


def cells(column: pd.Series) -> list[Any]:
    """Python's own values, with None for a blank."""
    column = storable(column)
    return column.astype(object).where(column.notna(), None).tolist()
