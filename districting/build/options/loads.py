"""`balance`, `tolerance`, `min_size` and `max_size`."""

import re

import numpy as np

from districting.arrays import Floats
from districting.display.phrases import figure
from districting.errors import InputError
from districting.model.problem import Load
from districting.naming import option
from districting.spec import Spec
from districting.spec.sizes import DEFAULT_TOLERANCE, is_unbounded, parse_tolerance
from districting.territory.columns import column_name
from districting.territory.columns import loads as load_values
from districting.territory.core import Territory

UNIT_COUNT, AREA = "units", "area"


def read_loads(territory: Territory, spec: Spec) -> tuple[Load, ...]:
    """The first load has no tolerance unless one was given; `with_default_tolerance` adds it."""
    least, most = spec.min_size, spec.max_size
    if least is not None and most is not None and least > most:
        raise InputError(
            f"{option('min_size', least)} is above {option('max_size', most)}.", field="min_size"
        )
    loads: list[Load] = []
    requests: list[tuple[str | None, str | None]]
    requests = [with_tolerance(territory, word) for word in spec.balance]
    for column, own in requests or [(None, None)]:
        name, values = _values(territory, column)
        if any(load.name == name for load in loads):
            raise InputError(
                f"{option('balance')} names {name} twice. Give it once, with one tolerance."
            )
        if not 0 < values.sum() < np.inf:
            raise InputError(
                f"{name} adds up to {figure(values.sum())}, so it cannot be balanced. Choose "
                f"another column for {option('balance')}."
            )
        given = spec.tolerance if own is None else own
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


def with_tolerance(territory: Territory, word: str) -> tuple[str, str | None]:
    """A column with its own tolerance, or None."""
    both = None if word in territory.table else re.fullmatch(r"(.+):([^:]*)", word)
    return (both[1], both[2]) if both else (word, None)


def _values(territory: Territory, column: str | None) -> tuple[str, Floats]:
    keyword = None if column in territory.table else column
    if column is None or keyword == UNIT_COUNT:
        return UNIT_COUNT, np.ones(len(territory))
    if keyword == AREA:
        if territory.area is None:
            raise InputError(
                f"{option('balance', AREA)} needs polygons, and {territory.name} has none."
            )
        return AREA, territory.area
    return str(column_name(territory, column)), load_values(territory, column)
