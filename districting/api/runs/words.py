"""Options as a user would type them."""

from collections.abc import Iterator, Mapping
from typing import Any

from districting.spec.flags import flag

_MOST_SHOWN = 4


def _words(name: str, value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        mark = ":" if name == "balance" else "="
        yield from (f"{key}{mark}{item}" if item else str(key) for key, item in value.items())
    elif isinstance(value, list | tuple) and name in ("zones", "objectives"):
        yield ("-" if name == "zones" else ",").join(map(str, value))
    elif isinstance(value, list | tuple):
        yield from (word for item in value for word in _words(name, item))
    else:
        yield f"{value:.15g}" if isinstance(value, float) else str(value)


def as_typed(options: Mapping[str, Any]) -> str:
    parts = []
    for name, value in options.items():
        words = [""] if value is True else list(_words(name, value))
        parts += [f"{flag(name)} {word}".strip() for word in words[:_MOST_SHOWN]]
        if len(words) > _MOST_SHOWN:
            parts.append(f"(and {len(words) - _MOST_SHOWN:,} more)")
    return " ".join(parts)
