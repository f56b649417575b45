"""The failures a user can act on, and the phrasing their messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class DistrictingError(Exception):
    """A failure whose message names the cause and the remedy."""

    exit_status = 1

    def __init__(self, *message: object, field: str | None = None) -> None:
        super().__init__(*message)
        # The option at fault, by its keyword, where there is one.
        self.field = field


class InputError(DistrictingError, ValueError):
    """A file, column or option cannot be used as given."""

    exit_status = 2


class NoValidPlanError(DistrictingError):
    """The request is impossible, or the search found nothing valid."""

    exit_status = 3
    # After a search, the plan that came closest: each unit's id and `zone`. It is not valid.
    closest: "pd.DataFrame | None" = None


@contextmanager
def concerning(field: str) -> Iterator[None]:
    """Put a failure inside down to this option, unless it names one itself."""
    try:
        yield
    except DistrictingError as error:
        error.field = error.field or field
        raise


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items for a message: 'a, b, c and 12 more'."""
    names = [str(item) for item in items]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def suggestion(wrong: str, choices: Iterable[object]) -> str:
    """A sentence with the choices nearest to a wrong name, or else the choices themselves."""
    by_folded = {str(choice).casefold(): str(choice) for choice in choices}
    near = get_close_matches(wrong.casefold(), by_folded, n=3)
    if near:
        return f"Did you mean {' or '.join(by_folded[name] for name in near)}?"
    return f"Choose from: {listing(by_folded.values(), 20)}."
