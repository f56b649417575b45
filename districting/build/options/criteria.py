"""The criteria as a user gives them, and the reading of those that need no territory."""

import math
import os
import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from districting.errors import InputError
from districting.spec.flags import flag, refuse_unknown, with_defaults
from districting.spec.problem import ProblemKeywords

MOST_ZONES = 10_000
DEFAULT_TOLERANCE = 0.05
_MOST_LISTED = 200


class Criteria:
    """An attribute for each of `ProblemKeywords`."""

    def __init__(self, **given: Any) -> None:
        self.values = with_defaults(ProblemKeywords, given)

    def __getattr__(self, name: str) -> Any:
        if name not in ProblemKeywords.__annotations__:
            raise AttributeError(name)
        return self.values[name]

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Criteria":
        refuse_unknown(options, ProblemKeywords.__annotations__)
        sizes: dict[str, Any] = {
            name: amount(name, options[name], zero_allowed=name == "min_size")
            for name in ("target_size", "min_size", "max_size")
            if options.get(name) is not None
        }
        if options.get("zones") is not None:
            parse_zones(options["zones"])
        if options.get("tolerance") is not None and not is_unbounded(options["tolerance"]):
            parse_tolerance(options["tolerance"])
        given = {name: value for name, value in options.items() if not _is_empty(name, value)}
        return cls(**given | sizes)


def _is_empty(name: str, value: Any) -> bool:
    return name != "objectives" and isinstance(value, list | tuple | dict) and not value


def settings(criteria: Criteria) -> dict[str, Any]:
    """The criteria that were given, as JSON can hold them."""
    return {
        name: plain(value)
        for name, value in criteria.values.items()
        if value is not None and value is not False
    }


def plain(value: Any) -> Any:
    """A setting for JSON. Functions are named, and data given in memory is only described."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, range):
        return f"{value.start}-{value.stop - 1}"
    if isinstance(value, Mapping | list | tuple) and len(value) <= _MOST_LISTED:
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        return [plain(item) for item in value]
    return getattr(value, "__name__", f"<{type(value).__name__}>")


def amount(name: str, value: Any, *, zero_allowed: bool = False) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number < math.inf or (number == 0 and not zero_allowed):
        wanted = "0 or more" if zero_allowed else "above 0"
        raise InputError(f"{flag(name)} takes a finite number, {wanted}, not {value!r}.")
    return number


def whole(name: str, value: Any, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{flag(name)} takes a whole number, {least} or more, not {value!r}.")
    return int(value)


def is_unbounded(tolerance: Any) -> bool:
    return isinstance(tolerance, str) and tolerance.strip().lower() == "none"


def parse_tolerance(value: float | str) -> float:
    text = str(value).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(
            f"A tolerance is written as 0.5% or 0.005, not {text!r}. For no balance, write none."
        )
    if text.endswith("%"):
        return number / 100
    if number >= 1:
        raise InputError(
            f"A tolerance of {text} is ambiguous. Write {number:g}% or {number / 100:g}."
        )
    return number


def parse_zones(value: Any) -> range | None:
    """The numbers of zones allowed, or None for as many as possible."""
    if isinstance(value, range) and value.step == 1:
        value = (value.start, value.stop - 1)
    pair = isinstance(value, tuple | list)
    text = "-".join(map(str, value)) if pair else str(value).strip()
    if text.lower() == "max":
        return None
    match = re.fullmatch(r"(\d{1,30})(?:\s*[-–]\s*(\d{1,30}))?", text)
    fewest, most = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if not 1 <= fewest <= most:
        raise InputError(
            f"--zones takes a number from 1, a rising range such as 4-6, or max; not {value!r}."
        )
    return range(fewest, within_limit(most) + 1)


def within_limit(zones: int) -> int:
    if zones > MOST_ZONES:
        raise InputError(
            f"That makes {zones:,} zones, and the limit is {MOST_ZONES:,}. "
            "Ask for larger zones, or run each part of the territory on its own."
        )
    return zones
