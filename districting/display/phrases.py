"""How messages and tables name units."""

from collections.abc import Iterable

from districting.errors import listing
from districting.formats import rounded_up
from districting.naming import counted
from districting.territory.core import Territory

__all__ = ["counted", "figure", "percent", "rounded_up", "unit_names"]


def figure(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1e4 else f"{amount:,.6g}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def unit_names(territory: Territory, rows: Iterable[int]) -> str:
    """Ids, each with its name where it has one."""
    both = ((territory.ids[row], territory.unit_names[row]) for row in rows)
    return listing(key if name == key else f"{key} ({name})" for key, name in both)
