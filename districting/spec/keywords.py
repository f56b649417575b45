"""The forms in which Python may give each option, for editors and type checkers."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import (
    TYPE_CHECKING,
    Any,
    Literal,
    Protocol,
    TypeAlias,
    TypedDict,
    TypeVar,
    Union,
    get_args,
)

from districting.spec.core import OPTIONS

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import pyproj

Function = TypeVar("Function", bound=Callable[..., Any])


class Run(Protocol):
    """A `districting.Result`."""

    @property
    def recommended(self) -> str: ...


class Neighbours(Protocol):
    """A libpysal Graph or W."""

    @property
    def neighbors(self) -> Mapping[Any, Sequence[Any]]: ...


File: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Union[File, "pd.DataFrame"]
Layer: TypeAlias = Union[Table, "pd.Series"]
# A column, a file or a run; zones by unit id; or a zone for each row.
Plan: TypeAlias = Union[Layer, Run, "np.ndarray", Mapping[Any, Any], Sequence[Any]]
Words: TypeAlias = str | Sequence[str]
Share: TypeAlias = float | str
Loads: TypeAlias = str | Mapping[str, Share | None] | Sequence[str | Mapping[str, Share | None]]
Goal: TypeAlias = str | Callable[..., Any]
UnitsAndZones: TypeAlias = Table | Mapping[Any, Any] | Sequence[Any]
Joined: TypeAlias = Layer | Mapping[Any, Any]
Gathered: TypeAlias = Layer | tuple[Layer, Words]


class ReadKeywords(TypedDict, total=False):
    id: str | None
    name: str | None
    layer: str | None
    crs: "str | int | pyproj.CRS | None"
    encoding: str | None
    contiguity: Literal["rook", "queen", "strict"]
    snap: float | None
    islands: Literal["bridge", "error", "keep"]
    links: Table | None
    weights: File | Neighbours | None
    water: str | None
    barriers: Layer | Sequence[Layer] | None
    join: Joined | Sequence[Joined] | None
    on: Words | None
    gather: Gathered | Sequence[Gathered] | None
    derive: Words | Mapping[str, str] | None
    where: Words | None


class CriteriaKeywords(TypedDict, total=False):
    zones: int | str | range | Sequence[int] | None
    target_size: float | None
    zone_table: Table | None
    balance: Loads | None
    tolerance: Share | None
    min_size: float | None
    max_size: float | None
    objectives: Goal | Sequence[Goal] | None
    edge_weight: str | None
    similar: Words | Mapping[str, float] | None
    require: Words | Mapping[Any, Words] | None
    no_contiguity: bool
    detach: Layer | Sequence[Layer | int] | None
    no_enclaves: bool
    start: Plan | None
    keep_together: Plan | Sequence[Plan] | None
    never_split: Plan | Sequence[Plan] | None
    within: Plan | None
    apportion: Table | Sequence[Table] | None
    pin: UnitsAndZones | None
    bar: UnitsAndZones | None
    freeze: str | int | Sequence[str | int] | None
    distances: Table | None
    roads: Table | None
    travel_by: str | None
    sites: Table | None
    travel_price: float | None
    tally: Words | None
    share: Words | Mapping[str, str | tuple[Share | None, Share | None]] | None
    majority: Words | Mapping[str, Share] | None
    election: str | Sequence[Words] | None
    incumbents: Table | None
    number_by: str | None
    title: str | None
    label: Words | Mapping[str, str] | None
    zone_word: str | None


class PartitionKeywords(CriteriaKeywords, total=False):
    seed: int
    generations: int | None
    time_limit: float | None
    workers: int | None
    algorithm: str
    steps: int | None
    resume: bool
    edits: Table | None
    plans: int
    apart: Share | None
    compare_with: Plan | Sequence[Plan] | None


class SampleKeywords(CriteriaKeywords, total=False):
    draws: int | None
    chains: int
    crossing_weight: float | None
    rounds: int | None
    seed: int
    time_limit: float | None
    workers: int | None
    resume: bool
    compare_with: Plan | Sequence[Plan] | None


def spelt_out(function: Function) -> Function:
    """Show `**options: Unpack[Group]` as keywords to `help` and to notebooks, as editors do."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    keywords = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None if OPTIONS[name].repeatable else OPTIONS[name].default,
            annotation=hint,
        )
        for name, hint in get_args(rest.annotation)[0].__annotations__.items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
    return function
