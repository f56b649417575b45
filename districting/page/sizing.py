"""What bounds each load in equal zones, so that a page can bound any number of them."""

from collections.abc import Sequence
from typing import Any

from districting.arrays import Floats
from districting.spec import Spec
from districting.spec.sizes import DEFAULT_TOLERANCE, is_unbounded, parse_tolerance


def sizing(spec: Spec, names: Sequence[str], loads: Floats) -> list[dict[str, Any]]:
    """The page uses these only where they give the bounds that a scored plan has."""
    found = []
    for place, (name, values) in enumerate(zip(names, loads.T, strict=True)):
        word = spec.balance[place] if place < len(spec.balance) else name
        own = word.rpartition(":")[2] if word.count(":") > name.count(":") else spec.tolerance
        least, most = (None, None) if place else (spec.min_size, spec.max_size)
        if own is None:
            tolerance = DEFAULT_TOLERANCE if least is None and most is None else None
        else:
            tolerance = None if is_unbounded(own) else parse_tolerance(own)
        limits = {"tolerance": tolerance, "minimum": least, "maximum": most}
        found.append({"total": values.sum(), "whole": not (values % 1).any(), **limits})
    return found
