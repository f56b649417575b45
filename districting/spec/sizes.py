"""Numbers of zones and tolerances, as users write them."""

import math
import re
from typing import Any

from districting.errors import InputError
from districting.naming import option

MOST_ZONES = 10_000
DEFAULT_TOLERANCE = 0.05


def is_unbounded(tolerance: str | None) -> bool:
    return str(tolerance).strip().lower() == "none" and tolerance is not None


def parse_tolerance(value: str) -> float:
    text = value.strip()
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


def tolerance_text(value: Any) -> str:
    if not is_unbounded(text := str(value).strip()):
        parse_tolerance(text)
    return text


def parse_apart(text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not 0 <= share < 1:
        raise InputError(
            f"{option('apart')} takes a share of the load below 100%, such as 10% or 0.1; "
            f"not {text!r}."
        )
    return share


def apart_text(value: Any) -> str:
    parse_apart(text := str(value).strip())
    return text


def is_fewest(zones: str | None) -> bool:
    return str(zones).lower() == "min"


def parse_zones(text: str) -> range | None:
    """The numbers of zones allowed, or None for as many as possible."""
    if is_fewest(text):
        return range(1, MOST_ZONES + 1)
    if text.lower() == "max":
        return None
    match = re.fullmatch(r"(\d{1,30})(?:\s*[-–]\s*(\d{1,30}))?", text)
    fewest, most = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if not 1 <= fewest <= most:
        raise InputError(
            f"{option('zones')} takes a number from 1, a rising range such as 4-6, max or min; "
            f"not {text!r}."
        )
    return range(fewest, within_limit(most) + 1)


def zones_text(value: Any) -> str:
    if isinstance(value, range) and value.step == 1:
        value = (value.start, value.stop - 1)
    text = "-".join(map(str, value)) if isinstance(value, tuple | list) else str(value).strip()
    parse_zones(text)
    return text


def within_limit(zones: int) -> int:
    if zones > MOST_ZONES:
        raise InputError(
            f"That makes {zones:,} zones, and the limit is {MOST_ZONES:,}. "
            "Ask for larger zones, or run each part of the territory on its own."
        )
    return zones
