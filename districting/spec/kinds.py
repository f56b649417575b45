"""The forms in which Python may give an option."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, Union

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from districting.api.result import Result

File: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Union[File, "pd.DataFrame"]
# A column, a file or a run; zones by unit id; or a zone for each row.
Plan: TypeAlias = Union[
    Table, "Result", "pd.Series", "np.ndarray", Mapping[Any, Any], Sequence[Any]
]
Names: TypeAlias = str | Sequence[str]
Share: TypeAlias = float | str
Loads: TypeAlias = str | Mapping[str, Share | None] | Sequence[str | Mapping[str, Share | None]]
Goal: TypeAlias = str | Callable[..., Any]
UnitsAndZones: TypeAlias = Table | Mapping[Any, Any] | Sequence[Any]
