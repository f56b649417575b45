"""What a page knows of each unit: its id, a name for tooltips, and columns to shade by."""

from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Floats
from districting.page.topology import units_are_drawn
from districting.territory.core import Territory

# Columns are taken in the table's order until they hold this many values.
MOST_VALUES = 600_000
_MOST_CATEGORIES = 500
_DIGITS_KEPT = 7


def json_numbers(values: Floats) -> list[float | None]:
    """Whole numbers without their '.0', and None where JSON has no word for a value."""
    if (np.abs(values) < 1e15).all() and not (values % 1).any():
        return values.astype(np.int64).tolist()
    return [
        None if not finite else int(value) if value.is_integer() and abs(value) < 1e15 else value
        for value, finite in zip(values.tolist(), np.isfinite(values).tolist(), strict=True)
    ]


def identities(territory: Territory) -> dict[str, Any]:
    named = (territory.unit_names != territory.ids).any()
    return {
        "count": len(territory),
        "drawn": units_are_drawn(territory),
        "idColumn": territory.id_column,
        "ids": territory.ids,
        "names": territory.unit_names if named else None,
    }


def shading_columns(territory: Territory, skip: set[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """Columns of numbers or of categories, and words on each column that is left out."""
    if not units_are_drawn(territory):
        return [], ["Columns: there are too many units"]
    columns: list[dict[str, Any]] = []
    left_out = []
    for name, values in territory.table.items():
        if str(name) in {*skip, territory.id_column}:
            continue
        full = len(columns) >= MOST_VALUES // len(territory)
        column = "the page has no room" if full else _column(values)
        if isinstance(column, str):
            left_out.append(f"{name}: {column}")
        else:
            columns.append({"name": str(name), **column})
    return columns, left_out


def cell_texts(values: pd.Series) -> pd.Series:
    return values.astype(object).where(values.notna(), "").map(str).str.strip()


def _column(values: pd.Series) -> dict[str, Any] | str:
    """The column, or why it cannot be shaded by."""
    if values.dtype.kind not in "iuf":
        texts = cell_texts(values)
        filled = texts[texts != ""]
        # A leading zero marks a code, not an amount.
        if not filled.str.fullmatch(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]+)?").all():
            codes, categories = pd.factorize(texts.where(texts != ""), sort=True)
            if len(categories) > _MOST_CATEGORIES or len(categories) == len(filled) > 12:
                return f"{len(categories):,} different texts"
            column = {"categories": categories.tolist(), "values": codes}
            return column if len(np.unique(codes)) > 1 else "one value"
        values = pd.to_numeric(texts, errors="coerce")
    numbers = values.to_numpy(dtype=np.float64, na_value=np.nan)
    if len(np.unique(numbers[np.isfinite(numbers)])) < 2:
        return "one value"
    fractional = np.isfinite(numbers) & (numbers != np.round(numbers))
    numbers = numbers.copy()
    numbers[fractional] = [float(f"{value:.{_DIGITS_KEPT}g}") for value in numbers[fractional]]
    return {"values": json_numbers(numbers)}
