"""How messages and tables name units."""

import re
from collections.abc import Iterable

from districting.arrays import Texts
from districting.errors import listing
from districting.formats import rounded_up
from districting.naming import counted
from districting.territory.core import Territory

__all__ = ["counted", "figure", "percent", "rounded_up", "unit_labels", "unit_names"]

_NAME_COLUMN = re.compile(r"(name|nome?|nombre)\d*", re.IGNORECASE)


def figure(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1e4 else f"{amount:,.6g}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def unit_labels(territory: Territory) -> Texts | None:
    """Each unit's name, where the layer has a column of names."""
    columns = (name for name in territory.table.columns if _NAME_COLUMN.fullmatch(str(name)))
    column = next((name for name in columns if name != territory.id_column), None)
    return None if column is None else territory.table[column].astype(str).to_numpy(dtype=object)


def unit_names(territory: Territory, rows: Iterable[int]) -> str:
    """Ids, each with its name where there are names."""
    if (names := unit_labels(territory)) is None:
        return listing(territory.ids[row] for row in rows)
    return listing(f"{territory.ids[row]} ({names[row]})" for row in rows)
