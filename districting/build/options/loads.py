"""`--balance`, `--tolerance`, `--min-size` and `--max-size`."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from districting.arrays import Floats
from districting.build.options.criteria import (
    DEFAULT_TOLERANCE,
    Criteria,
    is_unbounded,
    parse_tolerance,
)
from districting.display.phrases import figure
from districting.errors import InputError
from districting.files.names import several
from districting.model.problem import Load
from districting.territory.columns import column_name
from districting.territory.columns import loads as load_values
from districting.territory.core import Territory

UNIT_COUNT, AREA = "units", "area"


def read_loads(territory: Territory, criteria: Criteria) -> tuple[Load, ...]:
    """The first load has no tolerance unless one was given; `with_default_tolerance` adds it."""
    least, most = criteria.min_size, criteria.max_size
    if least is not None and most is not None and least > most:
        raise InputError(f"--min-size {figure(least)} is above --max-size {figure(most)}.")
    loads: list[Load] = []
    for column, own in _requests(territory, criteria.balance) or [(None, None)]:
        name, values = _values(territory, column)
        if any(load.name == name for load in loads):
            raise InputError(f"--balance names {name} twice. Give it once, with one tolerance.")
        if not 0 < values.sum() < np.inf:
            raise InputError(
                f"{name} adds up to {figure(values.sum())}, so it cannot be balanced. "
                "Choose another column for --balance."
            )
        given = criteria.tolerance if own is None else own
        if is_unbounded(given):
            # Any size limit drops the default tolerance.
            loads.append(Load(name, values, None, *((0.0,) if loads else (least or 0.0, most))))
            continue
        tolerance = None if given is None else parse_tolerance(given)
        if loads:
            loads.append(Load(name, values, DEFAULT_TOLERANCE if tolerance is None else tolerance))
        else:
            loads.append(Load(name, values, tolerance, least, most))
    return tuple(loads)


def with_default_tolerance(load: Load) -> Load:
    if (load.tolerance, load.minimum, load.maximum) == (None, None, None):
        return Load(load.name, load.values, DEFAULT_TOLERANCE)
    return load


def _requests(territory: Territory, balance: Any) -> list[tuple[Any, Any]]:
    """Each column with its own tolerance, or None."""
    requests: list[tuple[Any, Any]] = []
    for item in several(balance):
        if isinstance(item, Mapping):
            requests += item.items()
        elif not isinstance(item, str | int):
            raise InputError(
                f"--balance takes column names, not a {type(item).__name__}. "
                "Add the values to the layer as a column."
            )
        elif item not in territory.table and (both := re.fullmatch(r"(.+):([^:]*)", str(item))):
            requests.append((both[1], both[2]))
        else:
            requests.append((item, None))
    return requests


def _values(territory: Territory, column: Any) -> tuple[str, Floats]:
    keyword = None if column in territory.table else column
    if column is None or keyword == UNIT_COUNT:
        return UNIT_COUNT, np.ones(len(territory))
    if keyword == AREA:
        if territory.area is None:
            raise InputError(f"--balance area needs polygons, and {territory.name} has none.")
        return AREA, territory.area
    return str(column_name(territory, column)), load_values(territory, column)
