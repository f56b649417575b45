"""Which columns could serve as ids and as loads."""

import re

import numpy as np
import pandas as pd

from districting.arrays import Floats
from districting.errors import InputError
from districting.files.cells import as_texts
from districting.territory.columns import loads
from districting.territory.core import Territory

_ID_HINTS = (
    "geoid",
    "fips",
    "id$|^id",
    "code(?![a-z])",
    "key",
    "^(district|precinct|tract|ward)$",
    "name",
)
_LOAD_HINTS = (
    r"^tot.?pop|^pop.?tot|^pop(ulation)?[_0-9]*$|^jinko$|^p0*10*1n?$|^p1_001n$|^b01003_001e$",
    r"cens\w*\.total$",
    "pop|resident|inhabitant|habitant|einwohner|people|persons",
    "voters|electors|registered|household|pupils|students|customers|demand",
    "vap|load|weight|tot",
)
_NO_LOAD = re.compile(
    r"^(x|y|id|lon|lng|lat\w*|long\w*|unit|zone|ward|cd\d*|hdist|send|sld\w+|region|county|state)_*$"
    r"|_id$|geoid|fips|fp\d*$|code\d*$|key$|intpt|pct|perim|^shape_|^boundary_"
    r"|(^|[_. ])(no|nr|nbr|num|number|cod|year|label[xy]|zip|phone|fax)$|^(object|f|g|o)id"
    r"|^(precinct|pct|prec|vtd(st)?|dist(rict)?|tract(ce)?|block(ce)?|blkgrp(ce)?|zip|zcta|plan"
    r"|beat|sector|division|section|route)(no|nr|num|id)?[_0-9]*$",
    re.IGNORECASE,
)
# What a GIS or pandas calls its own count of the rows.
_ROW_NUMBER = re.compile(
    r"(ogc_|orig_|target_)?fid(_\d+)?|objectid(_\d+)?|oid_?|gid|row_?id|\(column 1\)",
    re.IGNORECASE,
)


def _rank(name: str, hints: tuple[str, ...]) -> int:
    found = (at for at, hint in enumerate(hints) if re.search(hint, name, re.IGNORECASE))
    return next(found, len(hints))


def id_columns(table: pd.DataFrame) -> list[str]:
    """The columns with a different value for every unit, the likeliest first."""
    found = []
    for name, values in table.items():
        if pd.api.types.is_float_dtype(values) and (values % 1 != 0).any():
            continue
        # Most columns repeat early, which spares turning all of them into text.
        if all(len(set(as_texts(part)) - {""}) == len(part) for part in (values[:2000], values)):
            found.append(str(name))
    # Counts of people differ too, by chance.
    named = [name for name in found if is_named_as_id(name)]
    textual = [name for name in found if not pd.api.types.is_numeric_dtype(table[name])]
    likely = list(dict.fromkeys(named + textual)) or found
    return sorted(likely, key=lambda name: _rank(name, _ID_HINTS))


def load_columns(territory: Territory) -> tuple[dict[str, float], list[str]]:
    """The columns of amounts with their totals, likeliest first, and the faults of likely ones."""
    totals, ranks, faults = {}, {}, []
    for name, column in territory.table.items():
        if name == territory.id_column or _NO_LOAD.search(str(name)):
            continue
        if not pd.api.types.is_numeric_dtype(column):
            start = as_texts(column[:200])
            if any(re.match(r"0\d|[^\W\d]", text) for text in start):
                continue
        try:
            values = loads(territory, str(name), quietly=True)
        except InputError as error:
            faults += [str(error)] * is_named_as_load(str(name))
            continue
        ordered = np.sort(values)
        if values.sum() > 0 and not (len(values) > 3 and (np.diff(ordered) == 1).all()):
            totals[str(name)] = float(values.sum())
            ranks[str(name)] = _rank(str(name), _LOAD_HINTS), _looks_like_codes(ordered)
    return dict(sorted(totals.items(), key=lambda item: ranks[item[0]])), faults


def _looks_like_codes(ordered: Floats) -> bool:
    """Whole numbers above 0 that come in runs, or of which there are only a few."""
    distinct = np.unique(ordered)
    if ordered[0] <= 0 or (distinct % 1).any():
        return False
    return bool(
        len(distinct) <= len(ordered) / 4 or (np.diff(distinct) == 1).sum() > len(distinct) * 0.6
    )


def is_id_like(column: pd.Series) -> bool:
    return is_named_as_id(str(column.name)) or not pd.api.types.is_numeric_dtype(column)


def is_named_as_id(name: str) -> bool:
    return _rank(name, _ID_HINTS) < len(_ID_HINTS)


def is_named_as_code(name: str) -> bool:
    """Or as a coordinate, or as something else that is no amount."""
    return bool(_NO_LOAD.search(name))


def is_named_as_row_number(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(name))


def is_named_as_load(name: str) -> bool:
    return _rank(name, _LOAD_HINTS) < len(_LOAD_HINTS)
