"""How messages about criteria write amounts, shares and units."""

import math
import re
from collections.abc import Iterable

from districting.errors import listing
from districting.territory.core import Territory

_NAME_COLUMN = re.compile(r"(name|nome?|nombre)\d*", re.IGNORECASE)


def figure(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1e4 else f"{amount:,.6g}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def rounded_up(value: float) -> float:
    """To three figures, and never less, so that a limit on offer is loose enough."""
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2) if value else 1.0
    return math.ceil(value / step - 1e-4) * step


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unit_names(territory: Territory, rows: Iterable[int]) -> str:
    """Ids, each with its name where the layer has a column of names."""
    columns = (name for name in territory.table.columns if _NAME_COLUMN.fullmatch(str(name)))
    column = next((name for name in columns if name != territory.id_column), None)
    if column is None:
        return listing(territory.ids[row] for row in rows)
    names = territory.table[column].to_numpy()
    return listing(f"{territory.ids[row]} ({names[row]})" for row in rows)
