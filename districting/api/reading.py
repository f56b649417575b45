"""`read`: any input to a Territory."""

import os
from typing import IO, Unpack

import pandas as pd

from districting.spec import Spec
from districting.spec.core import refuse_unknown
from districting.spec.keywords import Loads, ReadKeywords, spelt_out
from districting.territory.core import Territory
from districting.territory.reading import read_units


@spelt_out
def read(
    source: str | os.PathLike[str] | pd.DataFrame | pd.Series | IO[bytes],
    *,
    balance: Loads | None = None,
    **options: Unpack[ReadKeywords],
) -> Territory:
    """Read units and find their neighbours. The input is never changed.

    `source` is a GeoDataFrame, a file that geopandas reads, a table with coordinates, NetworkX
    JSON or a METIS graph. The keywords are the command line's options of the same names.
    `gather` shares large polygons out by the first load of `balance`, which has no other use here.
    Whatever was repaired or assumed is in the result's `notes`.
    """
    refuse_unknown(options, [*ReadKeywords.__annotations__, "balance"])
    units = source if isinstance(source, str | os.PathLike) else None
    return read_units(Spec.of({**options, "balance": balance, "units": units}), source)
